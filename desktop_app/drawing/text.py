"""Many short texts as one artist, and labels that never pile up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

from desktop_app.base.words import short
from desktop_app.drawing import fonts
from desktop_app.drawing.theme import SIZE, theme
from solvers.arrays import Floats

# No font draws these, and XML cannot hold them, even escaped.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Text:
    """`y` is the middle of the line; `align` runs from 0 (left) to 1 (right)."""

    x: float
    y: float
    text: str
    size: float = SIZE
    bold: bool = False
    align: float = 0.0
    color: str | None = None


def printable(text: str) -> str:
    """Return a text with a space for each control character."""
    return _UNPRINTABLE.sub(" ", text)


@lru_cache(maxsize=50_000)
def width(text: str, size: float = SIZE, bold: bool = False) -> float:
    """Return a text's width in points."""
    fonts.cover(text)
    with fonts.quietly():
        wide, _, _ = text_to_path.get_text_width_height_descent(
            printable(text), _font(size, bold), ismath=False
        )
    return wide


def fit(text: str, room: float, size: float = SIZE, bold: bool = False) -> str:
    """Shorten a text to one line of `room` points."""
    text = " ".join(text.split())
    if len(text) * size * 1.1 <= room and text.isascii():
        return text
    while len(text) > 2:
        needed = width(text, size, bold)
        if needed <= room:
            break
        letters = min(len(text) - 1, int(len(text) * room / needed))
        text = short(text, max(2, letters))
    return text


def wrap(text: str, room: float, size: float = SIZE, bold: bool = False) -> list[str]:
    lines: list[str] = []
    used = np.inf
    space = 0.4 * size
    for word in text.split():
        for part in _parts(word, room, size, bold):
            needed = width(part, size, bold)
            if used + space + needed <= room:
                lines[-1] = f"{lines[-1]} {part}"
                used = used + space + needed
            else:
                lines.append(part)
                used = needed
    return lines


class Texts(Artist):
    """Far quicker than a Matplotlib Text each, which matters for tables and for what-ifs."""

    def __init__(self, texts: Sequence[Text], transform: Transform) -> None:
        super().__init__()
        self.texts = texts
        self.ink = theme().ink
        self.set_transform(transform)
        self.set_zorder(20)

    def draw(self, renderer: RendererBase) -> None:
        points = np.reshape([(text.x, text.y) for text in self.texts], (-1, 2))
        spots = self.get_transform().transform(points)
        with fonts.quietly():
            for text, (x, y) in zip(self.texts, spots):
                if self.axes is None or self.axes.bbox.contains(x, y):
                    _write(renderer, text, x, y, self.ink)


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
    ) -> None:
        """A strong group may be bold, and is named however many of its points are in view.

        The sides are tried in turn: right, left, above and below.
        """
        self.groups.append(_Group(xy, names, strong, gap, first_side, strong and bold))

    def draw(self, renderer: RendererBase) -> None:
        self.placed = []
        taken = np.zeros((0, 4))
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
                        room = np.reshape([*self.placed, *bold_marks], (-1, 4))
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
            if strong or len(inside) <= self.MOST:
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
        for box in _boxes_round(label, wide, high):
            if is_inside(box, view) and not crosses(box, taken):
                text = replace(text, x=(box.left + box.right) / 2, y=box.bottom + high / 2)
                write_with_halo(renderer, text, self.theme.ink, self.theme.paper)
                return box
        return None


def write_with_halo(
    renderer: RendererBase, text: Text, ink: str, halo: str, degrees: float = 0
) -> None:
    """Write a text centred on its place, which is in points."""
    fonts.cover(text.text)
    words = printable(text.text)
    outline = _outline(words, tuple(fonts.families()), text.bold)
    if outline is None:
        return
    place = Affine2D().translate(-width(words, text.size, text.bold) / 2, -0.35 * text.size)
    place = place.rotate_deg(degrees).translate(text.x, text.y).scale(pixels_per_point(renderer))
    scaled = Affine2D().scale(text.size / text_to_path.FONT_SCALE) + place
    pen = renderer.new_gc()
    pen.set_foreground(to_rgba(halo, 0.85), isRGBA=True)
    pen.set_linewidth(2.4)
    pen.set_joinstyle("round")
    pen.set_snap(False)
    renderer.draw_path(pen, outline, scaled)
    pen.set_linewidth(0)
    pen.set_foreground(ink)
    if isinstance(renderer, RendererAgg):
        # On pixels, letters are nudged to the grid, and would part from their halo.
        renderer.draw_path(pen, outline, scaled, to_rgba(ink))
    else:
        x, y = place.transform((0, 0))
        y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
        renderer.draw_text(pen, x, y, words, _font(text.size, text.bold), degrees)
    pen.restore()


@lru_cache(maxsize=5000)
def _outline(text: str, families: tuple[str, ...], bold: bool) -> Path | None:
    corners, codes = text_to_path.get_text_path(_font_of(families, SIZE, bold), text)
    return Path(np.asarray(corners), codes) if len(codes) else None


def pixels_per_point(renderer: RendererBase) -> float:
    return float(cast(float, renderer.points_to_pixels(1.0)))


def _boxes_round(label: _Label, wide: float, high: float) -> list[Box]:
    """Return the places for a name, best first: the four sides, then the corners."""
    x, y = label.spot
    gap = label.group.gap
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


def _parts(word: str, room: float, size: float, bold: bool) -> list[str]:
    if len(word) < 2 or width(word, size, bold) <= room:
        return [word]
    half = len(word) // 2
    return _parts(word[:half], room, size, bold) + _parts(word[half:], room, size, bold)


def _font(size: float, bold: bool) -> FontProperties:
    return _font_of(tuple(fonts.families()), size, bold)


@lru_cache(maxsize=64)
def _font_of(families: tuple[str, ...], size: float, bold: bool) -> FontProperties:
    return FontProperties(family=list(families), size=size, weight="bold" if bold else "normal")


def _write(renderer: RendererBase, text: Text, x: float, y: float, ink: str) -> None:
    if not text.text:
        return
    fonts.cover(text.text)
    point = pixels_per_point(renderer)
    if text.align:
        x -= text.align * width(text.text, text.size, text.bold) * point
    y -= 0.35 * text.size * point
    if renderer.flipy():
        y = renderer.get_canvas_width_height()[1] - y
    pen = renderer.new_gc()
    pen.set_foreground(text.color or ink)
    renderer.draw_text(pen, x, y, printable(text.text), _font(text.size, text.bold), 0)
    pen.restore()
