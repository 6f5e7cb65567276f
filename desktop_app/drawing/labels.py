"""Names beside points, which never pile up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from desktop_app.base.words import short
from desktop_app.drawing import fonts
from desktop_app.drawing.text import Text, pixels_per_point, width, write_with_halo
from desktop_app.drawing.theme import theme
from solvers.arrays import Floats


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float


@dataclass(frozen=True)
class _Group:
    xy: Floats
    names: Sequence[str]
    strong: bool
    gap: float
    first_side: int
    bold: bool
    thins: bool


@dataclass(frozen=True)
class _Label:
    """`spot` is the place of the named point on the figure, in points."""

    spot: Floats
    name: str
    group: _Group

    @property
    def mark(self) -> Box:
        """The room that the point's own mark takes."""
        return Box(*(self.spot - self.group.gap + 2), *(self.spot + self.group.gap - 2))


class Labels(Artist):
    """Names beside points, the first ones first. One with no room waits for a closer zoom."""

    MOST = 60
    SIZE = 8.0

    def __init__(self) -> None:
        super().__init__()
        self.groups: list[_Group] = []
        self.placed: list[Box] = []
        # All the room that names and marks take, which street names keep out of.
        self.taken: Floats = np.zeros((0, 4))
        # A name stands nearer to its own point than to any of these, or else has a line to it.
        self.landmarks: Floats = np.zeros((0, 2))
        self.keep_clear: Box | None = None
        # What the map is about, which a name covers only if it must.
        self.subjects: Floats = np.zeros((0, 2))
        self.theme = theme()
        self.set_zorder(19)

    def add(
        self,
        xy: Floats,
        names: Sequence[str],
        strong: bool = False,
        gap: float = 6,
        first_side: int = 0,
        bold: bool = True,
        thins: bool = False,
    ) -> None:
        """A strong group may be bold, and is named however crowded, unless it `thins`.

        The sides are tried in turn: right, left, above and below.
        """
        self.groups.append(
            _Group(xy, names, strong, gap, first_side, strong and bold, thins or not strong)
        )

    def draw(self, renderer: RendererBase) -> None:
        self.placed = []
        clear = [self.keep_clear] if self.keep_clear else []
        assert self.axes is not None
        spots = self.axes.transData.transform(self.subjects) / pixels_per_point(renderer)
        taken = np.vstack([np.reshape(clear, (-1, 4)), np.hstack([spots - 2, spots + 2])])
        # A station's name may cover a candidate's mark, but never the other way round.
        for strong in (True, False):
            seen = self._in_view(strong, pixels_per_point(renderer))
            seen.sort(key=lambda label: not label.group.bold)
            taken = np.vstack([taken, np.reshape([label.mark for label in seen], (-1, 4))])
            bold_marks = [label.mark for label in seen if label.group.bold]
            with fonts.quietly():
                for label in seen:
                    if len(self.placed) >= self.MOST:
                        break
                    box = self._place(renderer, label, taken)
                    if box is None and label.group.bold:
                        # What the map is about may cover a plain mark, though never a name.
                        room = np.reshape([*self.placed, *bold_marks, *clear], (-1, 4))
                        box = self._place(renderer, label, room)
                    if box:
                        taken = np.vstack([taken, box])
                        self.placed.append(box)
        self.taken = taken

    def _in_view(self, strong: bool, point: float) -> list[_Label]:
        assert self.axes is not None
        low, high = self.axes.bbox.get_points() / point
        seen = []
        for group in self.groups:
            if group.strong != strong:
                continue
            spots = self.axes.transData.transform(group.xy) / point
            inside = np.flatnonzero(((spots >= low) & (spots <= high)).all(axis=1)).tolist()
            # Naming a few of hundreds of like points would only mislead.
            if not group.thins or len(inside) <= self.MOST:
                seen += [
                    _Label(spots[at], group.names[at], group) for at in inside[: 3 * self.MOST]
                ]
        return seen

    def _place(self, renderer: RendererBase, label: _Label, taken: Floats) -> Box | None:
        """Write a name in the first free place round its point, and return its box."""
        assert self.axes is not None
        point = pixels_per_point(renderer)
        view = Box(*np.divide(self.axes.bbox.extents, point))
        name = short(" ".join(label.name.split()), 36)
        text = Text(0, 0, name, size=self.SIZE, bold=label.group.bold)
        wide = width(text.text, text.size, text.bold) + 3
        high = text.size + 3
        others = self.axes.transData.transform(self.landmarks) / point
        others = others[np.linalg.norm(others - label.spot, axis=1) > 0.5]
        for further in (0, 9, 22, 40) if label.group.bold else (0,):
            for box in _boxes_round(label, wide, high, label.group.gap + further):
                if not is_inside(box, view) or crosses(box, taken):
                    continue
                own, *rest = _apart(box, np.vstack([label.spot, others]))
                if not further and min(rest, default=np.inf) < own + 3:
                    continue
                if further:
                    self._lead(renderer, label, box)
                text = replace(text, x=(box.left + box.right) / 2, y=box.bottom + high / 2)
                write_with_halo(renderer, text, self.theme.ink, self.theme.paper)
                return box
        return None

    def _lead(self, renderer: RendererBase, label: _Label, box: Box) -> None:
        end = label.spot.clip(box[:2], box[2:])
        way = (end - label.spot) / np.linalg.norm(end - label.spot)
        ends = np.array([label.spot + way * max(label.group.gap - 5, 0), end])
        scale = Affine2D().scale(pixels_per_point(renderer))
        Line2D(*ends.T, transform=scale, color=self.theme.ink, linewidth=0.8).draw(renderer)


def _apart(box: Box, spots: Floats) -> Floats:
    return np.asarray(np.linalg.norm(spots - spots.clip(box[:2], box[2:]), axis=1))


def _boxes_round(label: _Label, wide: float, high: float, gap: float) -> list[Box]:
    """Return the places for a name, best first: the four sides, then the corners."""
    x, y = label.spot
    east = x + gap
    west = x - gap - wide
    north = y + gap
    south = y - gap - high
    sides = [
        (east, y - high / 2),
        (west, y - high / 2),
        (x - wide / 2, north),
        (x - wide / 2, south),
    ]
    corners = [(left, low) for left in (east - 3, west + 3) for low in (north - 1, south + 1)]
    first = label.group.first_side
    return [
        Box(left=left, bottom=low, right=left + wide, top=low + high)
        for left, low in (*sides[first:], *sides[:first], *corners)
    ]


def is_inside(box: Box, view: Box) -> bool:
    across = view.left <= box.left and box.right <= view.right
    return across and view.bottom <= box.bottom and box.top <= view.top


def crosses(box: Box, others: Floats) -> bool:
    start_before_its_end = others[:, :2] < (box.right, box.top)
    end_after_its_start = others[:, 2:] > (box.left, box.bottom)
    return bool((start_before_its_end & end_after_its_start).all(axis=1).any())
