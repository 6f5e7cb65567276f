"""Draw a view's picture in a thread of its own, so that a large map never holds the window."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase
from PySide6.QtGui import QImage

from desktop_app.base.log import for_user
from desktop_app.drawing.frame import notice
from desktop_app.drawing.map_options import MapOptions, maps_with
from desktop_app.drawing.theme import Theme, themed
from desktop_app.ui.widgets.tasks import courier

Paint = Callable[[FigureBase], object]
_thread = ThreadPoolExecutor(1)


class AxisLimits(NamedTuple):
    """What one axes shows."""

    x: tuple[float, float]
    y: tuple[float, float]


@dataclass(frozen=True)
class RenderRequest:
    """`pixels` are the device's. `limits` holds each axes that the user has moved, by its place."""

    paint: Paint
    theme: Theme
    pixels: tuple[int, int]
    dpi: float
    limits: Mapping[int, AxisLimits]
    maps: MapOptions


@dataclass(frozen=True)
class Rendering:
    """Once it is handed over, its figure belongs to the window's thread.

    `cards` is what stays in place over a map that is being moved.
    """

    figure: Figure
    image: QImage
    cards: QImage | None
    limits: list[AxisLimits]


def draw_later(order: RenderRequest, done: Callable[[Rendering], object]) -> None:
    send = courier()

    def draw() -> None:
        picture = drawn(order)
        send(lambda: done(picture))

    _thread.submit(draw)


def drawn(order: RenderRequest) -> Rendering:
    """A view that fails gives a picture of its message."""
    try:
        return _drawn(order, order.paint)
    except Exception as error:
        text = str(for_user(error))
        return _drawn(order, lambda figure: notice(figure, text))


def set_limits(figure: Figure, limits: Mapping[int, AxisLimits]) -> None:
    for index, axes in enumerate(figure.axes):
        if index in limits:
            x, y = limits[index]
            if axes.get_aspect() == 1:
                # Keep a map filling its frame, whatever shape that now has.
                half = np.ptp(x) * np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()) / 2
                y = float(np.mean(y) - half), float(np.mean(y) + half)
            axes.set(xlim=x, ylim=y)


def _drawn(order: RenderRequest, paint: Paint) -> Rendering:
    wide, high = order.pixels
    cards = None
    with themed(order.theme), maps_with(order.maps):
        figure = Figure((wide / order.dpi, high / order.dpi), dpi=order.dpi)
        canvas = FigureCanvasAgg(figure)
        paint(figure)
        set_limits(figure, order.limits)
        canvas.draw()
        image = _image(canvas, QImage.Format.Format_RGB32)
        artists = [*figure.artists, *(artist for axes in figure.axes for artist in axes.artists)]
        if floating := [artist for artist in artists if artist.get_animated()]:
            canvas.get_renderer().clear()
            for artist in floating:
                artist.draw(canvas.get_renderer())
            cards = _image(canvas, QImage.Format.Format_ARGB32_Premultiplied)
    limits = [AxisLimits(axes.get_xlim(), axes.get_ylim()) for axes in figure.axes]
    return Rendering(figure, image, cards, limits)


def _image(canvas: FigureCanvasAgg, kind: QImage.Format) -> QImage:
    pixels = np.asarray(canvas.buffer_rgba())
    high, wide, _ = pixels.shape
    return QImage(pixels.data, wide, high, QImage.Format.Format_RGBA8888).convertToFormat(kind)
