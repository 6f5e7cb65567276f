"""Turn blocks into plain pieces, with their pictures drawn and their tables written out.

Every format starts from these, and they can pass from one process to another.
"""

import io
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from
from desktop_app.drawing.text import printable
from desktop_app.drawing.theme import LIGHT, Theme, themed
from desktop_app.sdk.blocks import Block, Heading, Headlines, Paragraph, Picture, Points, Rows
from desktop_app.sdk.view_api import cell_text, is_numeric

PAPERS = {"A4": (595.28, 841.89), "Letter": (612.0, 792.0)}
MARGIN = 56.0
MOST_ROWS = 400

_MOST_PARTS = 3
# Of a table's text, in points. A longer cell is wrapped.
_LETTER = 4.9
_PADDING = 10
_MOST_LETTERS = 24
_FEWEST_LETTERS = 14


@dataclass(frozen=True)
class Page:
    """Lengths are in points."""

    wide: float
    high: float
    look: Theme = LIGHT

    @staticmethod
    def of(paper: str, look: Theme = LIGHT, landscape: bool = False) -> "Page":
        wide, high = sorted(PAPERS[paper_named(paper)], reverse=landscape)
        return Page(wide, high, look)

    @property
    def room(self) -> tuple[float, float]:
        return self.wide - 2 * MARGIN, self.high - 2 * MARGIN


@dataclass(frozen=True)
class CoverPage:
    title: str
    subtitle: str = ""
    service: str = ""
    author: str = ""
    date: str = ""
    logo: bytes = b""


@dataclass(frozen=True)
class Chapter:
    """`label` says what it is about, above a `heading` that says what was found."""

    label: str
    heading: str
    pieces: Sequence[Json]
    key: str = ""


@dataclass(frozen=True)
class Document:
    title: str
    footer: str
    page: Page
    chapters: Sequence[Chapter]
    cover: CoverPage | None = None


def paper_named(paper: str) -> str:
    for name in PAPERS:
        if name.casefold() == paper.casefold():
            return name
    raise InputError(f'"{paper}" is not a paper size. {choose_from(paper, list(PAPERS))}')


def chapters_of(sections: Sequence[tuple[str, Sequence[Block]]], page: Page) -> list[Chapter]:
    """Each section has a label, which is also its heading unless its first block is one."""
    chapters = []
    # Embedding the fonts is slow, so all the pictures are pages of one PDF.
    buffer = io.BytesIO()
    with themed(page.look), PdfPages(buffer) as pictures:
        for label, blocks in sections:
            first, *rest = blocks
            if isinstance(first, Heading):
                chapter = Chapter(label, first.text, _all_pieces(rest, page, pictures))
            else:
                chapter = Chapter("", label, _all_pieces(blocks, page, pictures))
            chapters.append(chapter)

    pdf = buffer.getvalue()
    for piece in (piece for chapter in chapters for piece in chapter.pieces):
        if piece["kind"] == "picture":
            piece["pdf"] = pdf
    return chapters


def paragraphs_of(text: str, small: bool = False) -> list[Json]:
    lines = filter(str.strip, text.splitlines())
    return [{"kind": "paragraph", "text": line.strip(), "small": small} for line in lines]


def clean(text: str) -> str:
    """Neither format can hold a control character, or half of a pair."""
    return printable(text.encode(errors="replace").decode())


def reads_leftwards(text: str) -> bool:
    """The first letter decides, as in Unicode's own rule."""
    directions = (unicodedata.bidirectional(letter) for letter in text)
    return (
        next((direction for direction in directions if direction in ("L", "R", "AL")), "L") != "L"
    )


def _all_pieces(blocks: Sequence[Block], page: Page, pictures: PdfPages) -> list[Json]:
    return [piece for block in blocks for piece in _pieces(block, page, pictures)]


def _pieces(block: Block, page: Page, pictures: PdfPages) -> list[Json]:
    match block:
        case Heading(text):
            return [{"kind": "subheading", "text": text}]
        case Paragraph(text, small):
            return paragraphs_of(text, small)
        case Points(lines, numbered):
            return [{"kind": "points", "lines": list(lines), "numbered": numbered}] if lines else []
        case Headlines():
            return [figures_piece(block)] if block.figures else []
        case Picture():
            return [_picture(block, page, pictures)]
        case Rows():
            return _tables(block, page)
    raise TypeError(f"{type(block).__name__} is not a block of a report")


def figures_piece(headlines: Headlines) -> Json:
    figures = []
    for figure in headlines.figures:
        was = headlines.earlier(figure)
        change = figure.change_from(was) if was else ""
        if was and figure.differs_from(was):
            change += f", {'from' if headlines.judged else 'against'} {was.text}"
        figures.append(
            {
                "value": figure.text,
                "label": figure.label,
                "change": "no change" if change == "same" else change,
                "verdict": headlines.verdict(figure),
            }
        )
    return {"kind": "figures", "figures": figures, "note": headlines.note}


def _picture(picture: Picture, page: Page, pictures: PdfPages) -> Json:
    wide, high = page.room
    high *= min(max(picture.share, 0.1), 0.92)
    figure = Figure((wide / 72, high / 72), dpi=72)
    picture.draw(figure)
    # Drawing it may have found letters that need further fonts.
    with themed(page.look):
        pictures.savefig(figure, dpi=200)
    place = pictures.get_pagecount()
    return {
        "kind": "picture",
        "page": place,
        "high": high,
        "fills": picture.fills,
    }


def _tables(rows: Rows, page: Page, most_letters: int = _MOST_LETTERS) -> list[Json]:
    """A table too wide for the page goes on below, with its first column repeated."""
    table = rows.table.for_reading
    size = min(len(table), MOST_ROWS)
    parts: list[list[Json]] = [[]]
    for column in table.columns:
        cells = [cell_text(column, row) for row in range(size)]
        heading = column.shown_heading.replace("\u00a0", " ")
        longest = max([4, *map(len, cells), *(len(word) + 1 for word in heading.split())])
        written = {
            "heading": heading,
            "cells": cells,
            "right": is_numeric(column) or all(map(_is_figure, cells)),
            "wide": min(longest, most_letters) * _LETTER + _PADDING,
            "wraps": longest > most_letters,
        }
        if sum(column["wide"] for column in (*parts[-1], written)) > page.room[0]:
            parts.append([parts[0][0]])
        if len(parts) > _MOST_PARTS:
            break
        parts[-1].append(written)

    if len(parts) > 1 and most_letters > _FEWEST_LETTERS:
        return _tables(rows, page, _FEWEST_LETTERS)
    note = table.note
    if size < len(table) or len(parts) > _MOST_PARTS:
        whole = f"{len(table):,} rows and {len(table.columns):,} columns"
        note += f" This is the start of a table of {whole}. Export it to a spreadsheet for all."
    pieces = [
        {"kind": "table", "title": "", "note": "", "columns": part} for part in parts[:_MOST_PARTS]
    ]
    pieces[0]["title"] = rows.title
    pieces[-1]["note"] = note.strip()
    return pieces


def _is_figure(text: str) -> bool:
    """Such as "7:42" or "+1.2 points", among figures that came as text."""
    return text in ("", "same", "–") or (text.lstrip("+−<")[:1].isdigit() and len(text) < 18)
