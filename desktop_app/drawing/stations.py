"""Stations on a map. Kept, new and closed ones differ in shape as well as in colour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from desktop_app.drawing.frame import Key, Style, labels_of, marker
from desktop_app.drawing.text import Text, Texts
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from solvers.arrays import Bools, Floats

_MOST_COUNTED = 120


class StationMark(NamedTuple):
    """`before` and `after` are its vehicles, or 1 for open; 0 is closed."""

    name: str
    x: float
    y: float
    before: int = 1
    after: int = 1


def todays_marks(area: Area) -> list[StationMark]:
    sites = area.sites
    return [StationMark(sites.labels[at], *sites.xy[at]) for at in np.flatnonzero(sites.existing)]


def site_style(opened: bool, crowded: bool = False) -> Style:
    if opened:
        edge = {"markeredgecolor": theme().paper, "markeredgewidth": 1}
        return marker("s", theme().ink, 8 if crowded else 11) | edge
    return marker("o", theme().muted, 3.5 if crowded else 5.5, hollow=True)


class Stations:
    def __init__(self, marks: Sequence[StationMark], small: bool = False) -> None:
        self.marks = marks
        self.xy = np.reshape([(mark.x, mark.y) for mark in marks], (-1, 2))
        before = np.array([mark.before for mark in marks], dtype=np.intp)
        self._after = after = np.array([mark.after for mark in marks], dtype=np.intp)
        self.is_open: Bools = after > 0
        self._changed = before != after
        self._counted = bool((after > 1).any()) and len(marks) <= _MOST_COUNTED and not small
        look = theme()
        kept = (before > 0) & self.is_open
        crowded = small or (len(marks) > 15 and not self._counted) or len(marks) > _MOST_COUNTED
        rim: Style = {"markeredgecolor": look.paper, "markeredgewidth": 1.5}
        ring: Style = {"markerfacecolor": "none", "markeredgewidth": 2.4}
        name = "Station, and its vehicles if several" if self._counted else "Station"
        classes = [
            (name, kept, site_style(True, crowded)),
            ("Gains a vehicle", kept & (after > before), marker("o", look.accent, 22, True) | ring),
            ("Loses a vehicle", kept & (after < before), marker("D", look.ink, 17, True) | ring),
            ("Closed station", ~self.is_open, marker("X", look.ink, 14, hollow=True)),
            ("New station", self.is_open & ~kept, marker("o", look.accent, 17) | rim),
        ]
        self._is_new = self.is_open & ~kept
        self._small = kept & (after == 1) & (len(marks) > 15)
        self._classes = [call_class for call_class in classes if call_class[1].any()]

    @property
    def keys(self) -> list[Key]:
        return [Key(label, style) for label, _, style in self._classes]

    def draw(self, axes: Axes, points: Floats) -> None:
        """`points` are the stations' places on these axes."""
        for _, picked, style in self._classes:
            if style["marker"] == "s":
                # Only a number needs the room.
                plain = site_style(True, crowded=True)
                axes.add_artist(Line2D(*points[self._small].T, zorder=5, **plain))
                picked = picked & ~self._small
            axes.add_artist(Line2D(*points[picked].T, zorder=5, **style))
        texts = []
        for (x, y), vehicles, is_new in zip(points, self._after, self._is_new):
            if self._counted and vehicles > 1:
                texts.append(Text(x, y, str(vehicles), 8, True, 0.5, theme().paper))
            elif is_new:
                texts.append(Text(x, y, "+", 11, True, 0.5, theme().paper))
        axes.add_artist(Texts(texts, axes.transData))

    def name(self, axes: Axes, points: Floats, every: bool) -> None:
        """Those that change are always named, and first."""
        groups = [(self._changed, 14, True), (~self._changed & every, 8, False)]
        for picked, gap, bold in groups:
            names = [self.marks[at].name for at in np.flatnonzero(picked).tolist()]
            labels_of(axes).add(points[picked], names, strong=True, gap=gap, bold=bold)
