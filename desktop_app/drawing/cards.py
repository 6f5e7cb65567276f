"""The heading, legend and scale that lie over a map."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.transforms import Affine2D

from desktop_app.base.words import number
from desktop_app.drawing.frame import Key, Style, in_points, size_of, swatch
from desktop_app.drawing.labels import Box
from desktop_app.drawing.text import Text, Texts, fit, pixels_per_point, width, wrap
from desktop_app.drawing.theme import SIZE, theme
from desktop_app.model.area import Area
from desktop_app.model.travel import KM_PER, DistanceTravel

# How far a legend reaches into the map, at the most.
LEGEND_POINTS = 165.0
_EDGE = 8.0
_LINE = 14.0


def add_legend_card(figure: FigureBase, heading: str, keys: Sequence[Key]) -> Box:
    """Put the heading and keys in the bottom left, where they stay, and return their room."""
    look = theme()
    points = in_points(figure)
    room = min(LEGEND_POINTS, size_of(figure)[0] / 2.2) - 2 * _EDGE
    rows: list[tuple[str, Key | None, bool]] = [
        (line, None, True) for line in wrap(heading, room, SIZE - 0.5, bold=True)
    ]
    for key in keys:
        lines = wrap(key.label, room - 21, SIZE - 1)[:3]
        rows += [(line, None if at else key, False) for at, line in enumerate(lines)]
    step = min(_LINE - 1, (size_of(figure)[1] - 4 * _EDGE) / max(len(rows), 1))
    high = len(rows) * step + _EDGE
    plate: Style = {"facecolor": look.paper, "edgecolor": look.faint, "alpha": 0.94}
    box = (_EDGE, _EDGE), room + 1.5 * _EDGE, high, "round,pad=0,rounding_size=4"
    parts: list[Artist] = [FancyBboxPatch(*box, transform=points, linewidth=0.8, **plate)]
    texts = []
    left = 1.75 * _EDGE
    for at, (line, sample, is_heading) in enumerate(rows):
        y = _EDGE / 2 + high - (at + 0.5) * step
        if is_heading:
            texts.append(Text(left, y, line, SIZE - 0.5, bold=True))
        else:
            texts.append(Text(left + 21, y, fit(line, room - 20, SIZE - 1), SIZE - 1))
        if sample:
            parts.append(swatch(sample, left, y, points))
    for part in (*parts, Texts(texts, points)):
        part.set_animated(True)
        figure.add_artist(part)
    return Box(0, 0, room + 2.5 * _EDGE, high + _EDGE)


class ScaleBar(Artist):
    """Chooses its length when drawn, so that it follows the zoom. It starts `inset` points in."""

    def __init__(self, area: Area, inset: float = 0) -> None:
        super().__init__()
        self.theme = theme()
        self.unit = "map units"
        self.per_unit = 1.0
        self.inset = inset
        if area.crs:
            self.unit = "mi" if area.unit == "mi" else "km"
            self.per_unit = KM_PER[self.unit]
        elif isinstance(area.travel, DistanceTravel):
            self.unit = area.unit
            self.per_unit = 1 / area.travel.scale
        self.set_zorder(30)

    def draw(self, renderer: RendererBase) -> None:
        axes = self.axes
        assert axes is not None
        across = np.ptp(axes.get_xlim()) / self.per_unit
        power = 10.0 ** math.floor(math.log10(across / 5))
        length = max(step * power for step in (1, 2, 5) if step * power <= across / 4.99)
        point = pixels_per_point(renderer)
        points = Affine2D().translate(self.inset, _EDGE if self.inset else 0).scale(point)
        points.translate(axes.bbox.x0, axes.bbox.y0)
        end = 4 + axes.bbox.width / point * length / across
        label = f"{number(length, 4)} {self.unit}"
        plate: Style = {"facecolor": self.theme.paper, "alpha": 0.8, "linewidth": 0}
        Rectangle((0, 0), end + width(label, 8) + 9, 14, transform=points, **plate).draw(renderer)
        bar = Line2D(
            [4, 4, end, end], [9, 5, 5, 9], linewidth=1.2, color=self.theme.ink, transform=points
        )
        bar.draw(renderer)
        Texts([Text(end + 5, 7, label, 8, color=self.theme.ink)], points).draw(renderer)
