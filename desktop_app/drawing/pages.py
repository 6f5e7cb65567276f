"""Flow headings, paragraphs, tables and pictures over pages. Lengths are in points."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.drawing import fonts
from desktop_app.drawing.frame import in_points, panel, segments
from desktop_app.drawing.text import Text, Texts, fit, printable, width, wrap
from desktop_app.drawing.theme import LIGHT, SIZE, Theme, themed
from desktop_app.sdk.view_api import Column, Table, cell_text, is_numeric

PAPERS = {"A4": (595.28, 841.89), "Letter": (612.0, 792.0)}
FORMATS = (".pdf", ".svg", ".png")
MOST_ROWS = 400
_MOST_PARTS = 3
_MARGIN = 42.0
_ROW = 13.0
_HEADING_ROW = 11.0
_CELL = 8.0
_PAD = 12.0

Draw = Callable[[FigureBase], object]


@dataclass(frozen=True)
class _Picture:
    draw: Draw
    top: float
    height: float


@dataclass(frozen=True)
class _SetColumn:
    """A column as it is printed. `align` runs from 0 (left) to 1 (right)."""

    heading: str
    cells: list[str]
    wide: float
    align: float


@dataclass
class _Page:
    """Heights count down from the top."""

    texts: list[Text] = field(default_factory=list)
    rules: list[float] = field(default_factory=list)
    pictures: list[_Picture] = field(default_factory=list)


class Pages:
    """An `endless` document is one page as tall as its content, for SVG and PNG."""

    def __init__(
        self, paper: str, footer: str, landscape: bool = False, endless: bool = False
    ) -> None:
        sizes = {name.lower(): size for name, size in PAPERS.items()}
        if paper.lower() not in sizes:
            raise InputError(f'"{paper}" is not a paper size. {choose_from(paper, list(PAPERS))}')
        self.wide, self.high = sorted(sizes[paper.lower()], reverse=landscape)
        self.room = self.wide - 2 * _MARGIN
        self._footer = footer
        self._endless = endless
        self._pages = [_Page()]
        self._y = _MARGIN

    @property
    def left(self) -> float:
        """The height still free on this page."""
        return self.high - _MARGIN - self._y

    def new_page(self) -> None:
        if self._y > _MARGIN and not self._endless:
            self._pages.append(_Page())
            self._y = _MARGIN

    def keep(self, height: float) -> None:
        """Start a new page unless this much fits."""
        if height > self.left:
            self.new_page()

    def title(self, text: str) -> None:
        self.paragraph(text, 17, bold=True)

    def heading(self, text: str) -> None:
        self.keep(90)
        self._y += 8
        self.paragraph(text, 11.5, bold=True)

    def paragraph(
        self, text: str, size: float = SIZE, bold: bool = False, muted: bool = False
    ) -> None:
        color = LIGHT.muted if muted else None
        for part in text.split("\n"):
            for line in wrap(part, self.room, size, bold):
                self.keep(1.4 * size)
                y = self._y + 0.7 * size
                self._pages[-1].texts.append(
                    Text(_MARGIN, y, line, size=size, bold=bold, color=color)
                )
                self._y += 1.4 * size
        self._y += 4

    def picture(self, draw: Draw, height: float) -> None:
        self.keep(height)
        self._pages[-1].pictures.append(_Picture(draw, top=self._y, height=height))
        self._y += height + 4

    def table(self, table: Table, heading: str = "") -> None:
        table = table.for_reading
        rows = min(len(table), MOST_ROWS)
        if heading:
            self.keep(100 + _unbroken_height(rows))
            self.heading(heading)
        parts = self._parts(table, rows)
        if table.note:
            self.paragraph(table.note, _CELL, muted=True)
        for part in parts[:_MOST_PARTS]:
            scale = (self.room + _PAD) / sum(column.wide for column in part)
            self._table_part([replace(column, wide=column.wide * scale) for column in part])
        if rows < len(table) or len(parts) > _MOST_PARTS:
            size = f"{len(table):,} rows and {len(table.columns):,} columns"
            note = f"This is the start of a table of {size}. Export it to a spreadsheet for all."
            self.paragraph(note, _CELL, muted=True)

    def figures(self, look: Theme = LIGHT) -> list[Figure]:
        high = max(self._y + _MARGIN, 200) if self._endless else self.high
        with themed(look):
            return [self._figure(page, at + 1, high) for at, page in enumerate(self._pages)]

    def _parts(self, table: Table, rows: int) -> list[list[_SetColumn]]:
        """A table too wide for the page goes on below, with its first column repeated."""
        parts: list[list[_SetColumn]] = [[]]
        for column in table.columns:
            measured = self._measured(column, rows)
            if sum(earlier.wide for earlier in parts[-1]) + measured.wide > self.room + _PAD:
                parts.append([parts[0][0]])
            if len(parts) > _MOST_PARTS:
                break
            parts[-1].append(measured)
        return parts

    def _measured(self, column: Column, rows: int) -> _SetColumn:
        cells = [cell_text(column, row) for row in range(rows)]
        longest = [width(text, _CELL) for text in sorted(cells, key=len)[-4:]]
        words = [width(word, _CELL, bold=True) for word in column.shown_heading.split()]
        needed = max([10, *longest, *words])
        return _SetColumn(
            heading=column.shown_heading,
            cells=cells,
            wide=min(needed, self.room * 0.38) + _PAD + 1,
            align=1.0 if is_numeric(column) else 0.0,
        )

    def _table_part(self, columns: Sequence[_SetColumn]) -> None:
        heading_lines = _heading_lines(columns)
        rows = list(zip(*(column.cells for column in columns)))
        self.keep(_HEADING_ROW * len(heading_lines) + _unbroken_height(len(rows)))
        for at, row in enumerate(rows):
            self.keep(_ROW)
            if at == 0 or self._y == _MARGIN:
                for texts in heading_lines:
                    self._table_line(columns, texts, _HEADING_ROW, bold=True)
                self._y += 2
                self._pages[-1].rules.append(self._y)
            self._table_line(columns, row, _ROW)
            self._pages[-1].rules.append(self._y)
        self._y += 8

    def _table_line(
        self, columns: Sequence[_SetColumn], texts: Sequence[str], height: float, bold: bool = False
    ) -> None:
        before = 0.0
        y = self._y + height / 2
        for column, text in zip(columns, texts):
            room = column.wide - _PAD
            x = _MARGIN + before + column.align * room
            fitted = fit(text, room, _CELL, bold)
            self._pages[-1].texts.append(
                Text(x, y, fitted, size=_CELL, bold=bold, align=column.align)
            )
            before += column.wide
        self._y += height

    def _figure(self, page: _Page, at: int, high: float) -> Figure:
        figure = Figure((self.wide / 72, high / 72), dpi=72)
        left = (_MARGIN - 8) / self.wide
        for picture in page.pictures:
            bottom = 1 - (picture.top + picture.height) / high
            picture.draw(panel(figure, left, bottom, 1 - 2 * left, picture.height / high))
        texts = [replace(text, y=high - text.y) for text in page.texts]
        count = f"Page {at} of {len(self._pages)}"
        footer = fit(self._footer, self.room - 70, 7.5)
        if lost := fonts.cover("".join(text.text for text in texts)):
            footer = f"No installed font has {len(lost)} of these letters. Install Noto fonts."
        texts.append(Text(_MARGIN, 26, footer, size=7.5, color=LIGHT.muted))
        texts.append(Text(self.wide - _MARGIN, 26, count, size=7.5, align=1, color=LIGHT.muted))
        figure.add_artist(Texts(texts, in_points(figure)))
        starts = np.array([(_MARGIN, high - y) for y in page.rules]).reshape(-1, 2)
        x, y = segments(starts, starts + np.array([self.room, 0]))
        figure.add_artist(
            Line2D(x, y, linewidth=0.5, color=LIGHT.faint, transform=in_points(figure))
        )
        return figure


def _unbroken_height(rows: int) -> float:
    """A heading stays with its first rows, and a short table stays whole."""
    return _ROW * (rows + 1 if rows < 12 else 4)


def _heading_lines(columns: Sequence[_SetColumn]) -> list[tuple[str, ...]]:
    """Return the wrapped headings line by line, with the short ones at the bottom."""
    wrapped = [wrap(column.heading, column.wide - _PAD, _CELL, bold=True)[:4] for column in columns]
    most = max(map(len, wrapped))
    padded = [[""] * (most - len(lines)) + lines for lines in wrapped]
    return list(zip(*padded))


def picture_format(path: Path, allowed: Sequence[str] = FORMATS) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path.name}: end the file's name with {' or '.join(allowed)}.")
    return path.suffix.lower()[1:]


def save_pages(figures: Sequence[Figure], path: Path) -> None:
    """Write a PDF of all pages, or an SVG or PNG of an endless one."""
    from matplotlib.backends.backend_pdf import PdfPages

    kind = picture_format(path)
    buffer = io.BytesIO()
    with themed():
        if kind == "pdf":
            details = {"Creator": "Stationplan", "Title": path.stem}
            with PdfPages(buffer, metadata=details) as pdf:
                for figure in figures:
                    pdf.savefig(figure)
        else:
            figure = figures[0]
            figure.savefig(buffer, format=kind, dpi=min(200, 30000 / figure.get_figheight()))
    content = buffer.getvalue()
    if kind == "svg":
        # Legends, ticks and a plugin's own texts are written by Matplotlib, which lets them by.
        content = printable(content.decode()).encode()
    with replacing(path) as draft:
        draft.write_bytes(content)
