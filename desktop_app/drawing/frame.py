"""Lay out a view: its heading, its axes and its legend, with margins fixed in points."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from desktop_app.base.words import number, short
from desktop_app.drawing.labels import Labels
from desktop_app.drawing.text import Text, Texts, fit, width, wrap
from desktop_app.drawing.theme import SIZE, theme
from solvers.arrays import Floats

_EDGE = 8.0
_LINE = 14.0
_SMALLEST_LABEL = 7
# Matplotlib's keywords for a line, a marker or a patch.
Style = dict[str, Any]


@dataclass(frozen=True)
class Key:
    """A legend entry: a line or marker in Matplotlib's style words, or a `patch`."""

    label: str
    style: Style = field(default_factory=dict)
    patch: bool = False


class Targets(Artist):
    """Points of a view that can be hovered and clicked. `at` holds positions along a ring."""

    def __init__(
        self,
        axes: Axes,
        kind: str,
        ids: Sequence[str],
        xy: Floats,
        describe: Callable[[int], str],
        at: Floats | None = None,
        finder: Callable[[Floats], int | None] = lambda point: None,
    ) -> None:
        super().__init__()
        self.kind = kind
        self.ids = ids
        self.xy = xy
        self.describe = describe
        self.at = at
        # The points that can be dragged on to another.
        self.movable: Collection[int] = ()
        # Those that are not drawn. They can only be dragged to.
        self.unseen: Collection[int] = ()
        self._finder = finder
        self._to_data = axes.transData.inverted
        axes.add_artist(self)

    def holding(self, pixel: Floats) -> int | None:
        """Return the target whose outline holds this pixel, where they have outlines."""
        return self._finder(self._to_data().transform(pixel))


def size_of(figure: FigureBase) -> tuple[float, float]:
    """Return a figure's width and height in points."""
    drawn: Any = figure
    return drawn.bbox.width * 72 / drawn.dpi, drawn.bbox.height * 72 / drawn.dpi


def in_points(figure: FigureBase) -> Transform:
    """Return the transform from points, counted from a figure's bottom left."""
    drawn: Any = figure
    corner = ScaledTranslation(0, 0, drawn.transSubfigure)
    return Affine2D().scale(1 / 72) + drawn.dpi_scale_trans + corner


def panel(figure: FigureBase, left: float, low: float, wide: float, high: float) -> SubFigure:
    """Return a part of a figure, given as fractions of it."""
    grid = figure.add_gridspec(
        3,
        3,
        width_ratios=np.maximum([left, wide, 1 - left - wide], 0),
        height_ratios=np.maximum([1 - low - high, high, low], 0),
    )
    return figure.add_subfigure(grid[1, 1], facecolor="none")


def panels(figure: FigureBase, count: int, shape: float = 1.0) -> list[SubFigure]:
    """Split a figure into `count` parts, as large as can be at about `shape` wide to 1 high."""
    wide, high = size_of(figure)
    across = max(range(1, count + 1), key=lambda n: min(wide / n / shape, high / -(-count // n)))
    down = -(-count // across)
    return [
        panel(figure, at % across / across, 1 - (at // across + 1) / down, 1 / across, 1 / down)
        for at in range(count)
    ]


def caption(figure: FigureBase, heading: str, keys: Sequence[Key] = ()) -> tuple[float, float]:
    """Write a heading on top and a legend below, and return the heights that they take."""
    wide, high = size_of(figure)
    lines = wrap(heading, wide - 2 * _EDGE, SIZE + 1, bold=True)
    texts = [
        Text(_EDGE, high - _EDGE - (at + 0.5) * _LINE, line, SIZE + 1, bold=True)
        for at, line in enumerate(lines)
    ]
    spots = []
    x = _EDGE
    row = 0
    for key in keys:
        needed = 32 + width(key.label, SIZE - 0.5)
        if x + needed > wide and x > _EDGE:
            x = _EDGE
            row = row + 1
        spots.append((x, row))
        x += needed
    points = in_points(figure)
    for key, (x, line) in zip(keys, spots):
        y = _EDGE + (row - line + 0.3) * _LINE
        texts.append(Text(x + 20, y, fit(key.label, wide - x - 22, SIZE - 0.5), SIZE - 0.5))
        figure.add_artist(swatch(key, x, y, points))
    figure.add_artist(Texts(texts, points))
    legend_lines = row + 1 if keys else 0
    return _EDGE + len(lines) * _LINE + 4, _EDGE + legend_lines * _LINE


def swatch(key: Key, x: float, y: float, points: Transform) -> Artist:
    """Return a key's sample, 16 points wide."""
    if key.patch:
        return Rectangle((x + 1, y - 4.5), 14, 9, transform=points, **key.style)
    style: Any = key.style | {"solid_capstyle": "butt", "markevery": [1]}
    style["markersize"] = min(style.get("markersize", 6), _LINE - 2)
    return Line2D([x, x + 8, x + 16], [y] * 3, transform=points, **style)


def framed_box(
    figure: FigureBase,
    heading: str,
    keys: Sequence[Key],
    left: float = 0,
    bottom: float = 0,
    right: float = 0,
) -> tuple[float, float, float, float]:
    """Caption a figure, and return what is left of it inside these margins, as fractions."""
    wide, high = size_of(figure)
    top, legend = caption(figure, heading, keys)
    left = left + _EDGE
    bottom = bottom + legend
    across = max(10, wide - left - right - _EDGE)
    up = max(10, high - bottom - top)
    return min(left / wide, 0.9), min(bottom / high, 0.9), across / wide, up / high


def plain_axes(figure: FigureBase, heading: str, keys: Sequence[Key] = ()) -> Axes:
    """Return axes without ticks, for a map or a diagram."""
    axes = figure.add_axes(framed_box(figure, heading, keys))
    axes.set_axis_off()
    axes.set_autoscale_on(False)
    return axes


def chart_axes(
    figure: FigureBase, heading: str, x: str, y: str, keys: Sequence[Key] = (), left: float = 52
) -> Axes:
    """Return axes for a chart, with these titles on its axes."""
    axes = figure.add_axes(framed_box(figure, heading, keys, left, 36, 14))
    axes.set(xlabel=x, ylabel=y)
    axes.grid(True, linewidth=0.6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 3)))
    return axes


def row_axes(
    figure: FigureBase, heading: str, x: str, names: Sequence[str], keys: Sequence[Key] = ()
) -> Axes:
    """Return axes with a row for each name, from the top. Zooming in shows more of the names."""
    room = min(size_of(figure)[0] / 4, max(map(width, sorted(names, key=len)[-5:]), default=0))
    axes = chart_axes(figure, heading, x, "", keys, left=room + 10)
    axes.grid(False, axis="y")
    axes.set_ylim(len(names) - 0.4, -0.6)
    fitting = max(1, int((size_of(figure)[1] * axes.get_position().height) / 13))
    axes.yaxis.set_major_locator(MaxNLocator(fitting, integer=True, min_n_ticks=1))

    def name(row: float, _: object) -> str:
        return fit(names[int(row)], room + 1) if row % 1 == 0 and 0 <= row < len(names) else ""

    axes.yaxis.set_major_formatter(FuncFormatter(name))
    axes.tick_params(axis="y", length=0)
    return axes


def name_every_row(axes: Axes, names: Sequence[str]) -> None:
    """Shrink the names of `row_axes` if that lets all of them show."""
    points_a_row = room_in(axes)[1] / len(names)
    if _SMALLEST_LABEL <= points_a_row < 14:
        size = min(9, points_a_row - 1)
        axes.set_yticks(range(len(names)), [short(name, 30) for name in names], fontsize=size)


def as_percent(axis: Axis) -> None:
    """Label an axis of shares from 0 to 1 in per cent."""
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{round(100 * share, 3):g}%"))


def labels_of(axes: Axes) -> Labels:
    """Return the axes' one set of labels, so that all of them avoid each other."""
    for artist in axes.artists:
        if isinstance(artist, Labels):
            return artist
    axes.add_artist(labels := Labels())
    return labels


def label_points(
    axes: Axes,
    xy: Floats,
    names: Sequence[str],
    strong: bool = False,
    gap: float = 6,
    side: int = 0,
) -> None:
    """Name points where there is room, `strong` ones first, `gap` points away.

    The `side` to try first is 0 for right, 1 for left, 2 for above and 3 for below.
    """
    labels_of(axes).add(xy, names, strong, gap, side)


def write(
    axes: Axes,
    x: float,
    y: float,
    text: str,
    size: float = SIZE,
    bold: bool = False,
    align: float = 0.5,
    color: str | None = None,
    room: float = math.inf,
) -> None:
    """Write one line at a point, cut to `room` points. `align` runs from 0 (left) to 1 (right)."""
    line = Text(x, y, fit(text, room, size, bold), size, bold, align, color)
    axes.add_artist(Texts([line], axes.transData))


def room_in(axes: Axes) -> tuple[float, float]:
    """Return the width and height of the axes in points."""
    wide, high = size_of(axes.figure)
    box = axes.get_position()
    return wide * box.width, high * box.height


def marker(shape: str, color: str, size: float = 6, hollow: bool = False) -> Style:
    """Return the style of unjoined points."""
    return {
        "linestyle": "",
        "marker": shape,
        "markersize": size,
        "markerfacecolor": theme().paper if hollow else color,
        "markeredgecolor": color,
        "markeredgewidth": 1.2 if hollow or shape in "x+" else 0,
    }


def segments(starts: Floats, ends: Floats) -> Floats:
    """Return separate lines as x and y rows of one, broken by NaN; far quicker to draw."""
    return np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2).T


def fit_to(axes: Axes, points: Floats, margin: float = 0.05) -> None:
    """Show all these points, at one scale both ways."""
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
    room = np.array(size_of(axes.figure)) * axes.get_position().size
    scale = ((high - low) / (room * (1 - 2 * margin))).max() or 1 / room.min()
    x, y = (low + high) / 2
    across, up = scale * room / 2
    axes.set(xlim=(x - across, x + across), ylim=(y - up, y + up))
    axes.set_aspect("equal", adjustable="box")


def notice(figure: FigureBase, text: str) -> None:
    """Fill a figure with a remark, where there is nothing to draw."""
    wide, high = size_of(figure)
    lines = wrap(text, min(wide - 40, 420), SIZE + 2)
    texts = [
        Text(
            wide / 2, high / 2 + 9 * len(lines) - 18 * at, line, SIZE + 2, False, 0.5, theme().muted
        )
        for at, line in enumerate(lines)
    ]
    figure.add_artist(Texts(texts, in_points(figure)))
