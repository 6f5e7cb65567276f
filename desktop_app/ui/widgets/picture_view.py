"""A picture on screen that can be moved and zoomed. It is drawn again once it comes to rest."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PySide6.QtCore import QEvent, QPointF, QRectF, QTimer, Signal
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget
from shiboken6 import isValid

from desktop_app.drawing.frame import notice
from desktop_app.drawing.map_options import MapOptions
from desktop_app.drawing.theme import Theme
from desktop_app.ui.widgets.looks import look
from desktop_app.ui.widgets.pictures import (
    AxisLimits,
    Paint,
    Rendering,
    RenderRequest,
    draw_later,
    set_limits,
)
from solvers.arrays import Floats

_DPI = 96
_REST_MS = 90


class PictureView(QWidget):
    """`figure` is that of the picture on screen. Its pixels count from the bottom left."""

    drawn = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.figure = Figure()
        self._picture: Rendering | None = None
        self._paint: Paint = lambda figure: None
        self._limits: dict[int, AxisLimits] = {}
        self._limits_by_key: dict[object, dict[int, AxisLimits]] = {}
        self.maps = MapOptions(fills=True)
        self._stale = False
        self._drawing = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._order)
        self.setMinimumSize(300, 220)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def theme(self) -> Theme:
        return look()

    @property
    def busy(self) -> bool:
        return self._drawing or (self._stale and self.isVisible())

    def show_picture(self, paint: Paint, key: object = None) -> None:
        """Pictures with the same `key` share their zoom."""
        self._limits = {} if key is None else self._limits_by_key.setdefault(key, {})
        self._paint = paint
        self._redraw()

    def show_notice(self, text: str) -> None:
        """The zoom is kept for the picture that comes back."""
        self._paint = partial(notice, text=text)
        self._redraw()

    def show_layers(self, options: MapOptions) -> None:
        self.maps = options
        self._redraw()

    def fit(self) -> None:
        self._limits.clear()
        self._redraw()

    def forget_zooms(self) -> None:
        self._limits_by_key.clear()
        self.fit()

    def zoom(self, factor: float, shift: tuple[float, float] = (0, 0)) -> None:
        """Show `factor` times as much, moved by so many pixels."""
        for axes in self.figure.axes:
            self.move_axes(axes, np.array(shift), factor, axes.bbox.get_points().mean(axis=0))

    def move_axes(self, axes: Axes, shift: Floats, zoom: float, centre: Floats) -> None:
        corners = centre + (axes.bbox.get_points() - shift - centre) * zoom
        low, high = axes.transData.inverted().transform(corners)
        if 1e-7 < abs(high[0] - low[0]) < 1e13:
            limits = AxisLimits((low[0], high[0]), (low[1], high[1]))
            self._limits[self.figure.axes.index(axes)] = limits
            axes.set(xlim=limits.x, ylim=limits.y)
            self.update()
            self._redraw(_REST_MS)

    def point_at(self, pixel: Floats) -> QPointF:
        x, y = pixel / self.devicePixelRatioF()
        return QPointF(x, self.figure.bbox.height / self.devicePixelRatioF() - y)

    def pixel_at(self, point: QPointF) -> Floats:
        ratio = self.devicePixelRatioF()
        return np.array([point.x() * ratio, self.figure.bbox.height - point.y() * ratio])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.paper))
            if picture := self._picture:
                painter.drawImage(self._box(self.figure.bbox.get_points()), picture.image)
                for axes, limits in zip(self.figure.axes, picture.limits):
                    if (axes.get_xlim(), axes.get_ylim()) != limits:
                        self._paint_moved(painter, picture, axes, limits)
                if picture.cards:
                    painter.drawImage(self._box(self.figure.bbox.get_points()), picture.cards)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def hideEvent(self, event: QHideEvent) -> None:
        # What comes back may be another view altogether.
        self._picture = None
        self.figure = Figure()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()
        super().changeEvent(event)

    def _paint_moved(
        self, painter: QPainter, picture: Rendering, axes: Axes, was: AxisLimits
    ) -> None:
        frame = self._box(axes.bbox.get_points())
        ratio = self.devicePixelRatioF()
        source = QRectF(frame.topLeft() * ratio, frame.size() * ratio)
        target = self._box(axes.transData.transform(np.transpose(was)))
        painter.save()
        painter.setClipRect(frame)
        painter.fillRect(frame, QColor(self.theme.land if picture.cards else self.theme.paper))
        painter.drawImage(target, picture.image, source)
        painter.restore()

    def _box(self, corners: Floats) -> QRectF:
        return QRectF(*map(self.point_at, corners)).normalized()

    def _redraw(self, after_ms: int = 0) -> None:
        self._stale = True
        self._timer.start(after_ms)

    def _order(self) -> None:
        if self._drawing or not (self._stale and self.isVisible()):
            return
        ratio = self.devicePixelRatioF()
        pixels = round(self.width() * ratio), round(self.height() * ratio)
        order = RenderRequest(
            self._paint, self.theme, pixels, _DPI * ratio, dict(self._limits), self.maps
        )
        self._stale = False
        self._drawing = True
        draw_later(order, partial(self._take, order))

    def _take(self, order: RenderRequest, picture: Rendering) -> None:
        if not isValid(self):
            return
        self._drawing = False
        if order.paint is self._paint:
            self._picture = picture
            self.figure = picture.figure
            if order.limits != self._limits:
                set_limits(self.figure, self._limits)
            self.update()
            self.drawn.emit()
        if not self._timer.isActive():
            self._order()
