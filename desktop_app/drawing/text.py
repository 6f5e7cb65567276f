"""Measure, fit and write short texts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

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
