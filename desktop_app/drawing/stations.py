"""Stations on a map. Kept, new and closed ones differ in shape as well as in colour."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from desktop_app.drawing.frame import Key, Style, labels_of, marker
from desktop_app.drawing.text import Text, Texts
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.sdk.view_api import StationMark
from solvers.arrays import Bools, Floats

# A smaller mark has no room for a number.
_LEAST_COUNTED = 8.5


def todays_marks(area: Area) -> list[StationMark]:
    sites = area.sites
    return [StationMark(sites.labels[at], *sites.xy[at]) for at in np.flatnonzero(sites.existing)]


def site_style(opened: bool, crowded: bool = False) -> Style:
    if opened:
        edge = {"markeredgecolor": theme().paper, "markeredgewidth": 1}
        return marker("s", theme().ink, 8 if crowded else 11) | edge
    return marker("o", theme().muted, 3.5 if crowded else 5.5, hollow=True)


class Stations:
    """Marks shrink with their number, and with the `room` of their map, in points."""

    def __init__(self, marks: Sequence[StationMark], room: float = 500) -> None:
        self.marks = marks
        self.xy = np.reshape([(mark.x, mark.y) for mark in marks], (-1, 2))
        before = np.array([mark.before for mark in marks], dtype=np.intp)
        self._after = after = np.array([mark.after for mark in marks], dtype=np.intp)
        self.is_open: Bools = after > 0
        self.changed: Bools = before != after
        self._size = size = float(np.clip(room / 5.5 / np.sqrt(len(marks) + 1), 3, 11))
        self._counted = bool((after > 1).any()) and size >= _LEAST_COUNTED
        look = theme()
        kept = (before > 0) & self.is_open
        self._is_new = self.is_open & ~kept
        # What changes stands out, unless nearly everything does.
        self._large = large = 1.5 * (max(size, 7) if self.changed.sum() <= 12 else size)
        rim: Style = {"markeredgecolor": look.paper, "markeredgewidth": large / 11}
        ring: Style = {"markerfacecolor": "none", "markeredgewidth": large / 7}
        square = site_style(True) | {"markersize": size, "markeredgewidth": size / 11}
        classes = [
            ("Station, and its vehicles if several" if self._counted else "Station", kept, square),
            (
                "Gains a vehicle",
                kept & (after > before),
                marker("o", look.accent, 1.3 * large, True) | ring,
            ),
            ("Loses a vehicle", kept & (after < before), marker("D", look.ink, large, True) | ring),
            (
                "Closed station",
                ~self.is_open,
                marker("x", look.ink, 0.65 * large) | {"markeredgewidth": large / 6},
            ),
            ("New station", self._is_new, marker("o", look.accent, large) | rim),
        ]
        self._classes = [group for group in classes if group[1].any()]

    @property
    def keys(self) -> list[Key]:
        return [Key(label, style) for label, _, style in self._classes]

    def draw(self, axes: Axes, points: Floats) -> None:
        """`points` are the stations' places on these axes."""
        # Only a number needs the room.
        is_plain = (self._after == 1) & (len(self.marks) > 15)
        for _, picked, style in self._classes:
            if style["marker"] == "s":
                plain: Style = style | {"markersize": min(self._size, 7)}
                axes.add_artist(Line2D(*points[picked & is_plain].T, zorder=5, **plain))
                picked = picked & ~is_plain
            axes.add_artist(Line2D(*points[picked].T, zorder=5, **style))
        texts = []
        for (x, y), vehicles, is_new in zip(points, self._after, self._is_new):
            if self._counted and vehicles > 1:
                texts.append(Text(x, y, str(vehicles), 0.75 * self._size, True, 0.5, theme().paper))
            elif is_new:
                texts.append(Text(x, y, "+", 0.65 * self._large, True, 0.5, theme().paper))
        axes.add_artist(Texts(texts, axes.transData))

    def name(self, axes: Axes, points: Floats, every: bool) -> None:
        """Those that change are always named, and first."""
        labels = labels_of(axes)
        labels.landmarks = points
        groups = [
            (self.changed, 0.6 * self._large + 3, True),
            (~self.changed & every, self._size / 2 + 2.5, False),
        ]
        for picked, gap, bold in groups:
            names = [self.marks[at].name for at in np.flatnonzero(picked).tolist()]
            labels.add(points[picked], names, strong=True, gap=gap, bold=bold, thins=not bold)
