"""One view on a page of its own: as PDF, SVG or PNG."""

import io
from collections.abc import Callable
from datetime import date
from html import escape
from pathlib import Path

from matplotlib.figure import Figure, FigureBase

from desktop_app.base.atomic import replacing
from desktop_app.base.words import day_words, short
from desktop_app.drawing.frame import in_points, panel
from desktop_app.drawing.text import Text, Texts, printable, wrap
from desktop_app.drawing.theme import LIGHT, Theme, themed
from desktop_app.model.project import UNTITLED
from desktop_app.publish.endings import suffix_of
from desktop_app.publish.sheets import Sheet
from desktop_app.publish.typesetting.document import Document, Page, chapters_of, clean
from desktop_app.publish.typesetting.pdf import typeset
from desktop_app.sdk.blocks import Block, Paragraph, Picture, Rows

FORMATS = (".pdf", ".svg", ".png")

_EDGE = 30


def sheet_pdf(sheet: Sheet, project_name: str, paper: str, look: Theme = LIGHT) -> bytes:
    return typeset(_document(sheet, project_name, paper, look))


def save_sheet(
    sheet: Sheet, project_name: str, path: Path, paper: str = "A4", look: Theme = LIGHT
) -> None:
    suffix = suffix_of(path, FORMATS)
    if suffix == ".pdf":
        content = sheet_pdf(sheet, project_name, paper, look)
    elif sheet.draw:
        content = _drawn(sheet, sheet.draw, Page.of(paper, look, landscape=True), suffix[1:])
    else:
        document = _document(sheet, project_name, paper, look)
        content = _as_svg(document) if suffix == ".svg" else typeset(document, "png")
    with replacing(path) as draft:
        draft.write_bytes(content)


def _document(sheet: Sheet, project_name: str, paper: str, look: Theme) -> Document:
    page = Page.of(paper, look, landscape=bool(sheet.draw))
    blocks: list[Block] = [
        Paragraph(sheet.caption.sentence),
        Paragraph(sheet.caption.settings, small=True),
    ]
    if sheet.draw:
        blocks.append(Picture(sheet.draw, 0.78, fills=True))
    elif sheet.table:
        blocks.append(Rows(sheet.table()))
    names = [] if project_name == UNTITLED else [short(project_name, 80)]
    footer = " · ".join([*names, "Stationplan", day_words(date.today())])
    return Document(_title(sheet), footer, page, chapters_of([(_title(sheet), blocks)], page))


def _as_svg(document: Document) -> bytes:
    """Typst draws letters as shapes, so the table's words are added for searches and readers."""
    tables = [piece for piece in document.chapters[0].pieces if piece["kind"] == "table"]
    columns = [
        [column["heading"], *column["cells"]] for table in tables for column in table["columns"]
    ]
    words = "".join(f"<desc>{escape(clean(cell))}</desc>" for row in zip(*columns) for cell in row)
    drawing = typeset(document, "svg").decode().rstrip().removesuffix("</svg>")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{drawing}{words}</svg>\n'.encode()


def _drawn(sheet: Sheet, draw: Callable[[FigureBase], object], page: Page, kind: str) -> bytes:
    """Matplotlib's own SVG keeps its shapes open to a drawing program."""
    captions = (
        (_title(sheet), 15, True, page.look.deep),
        (sheet.caption.sentence, 10, False, page.look.ink),
        (sheet.caption.settings, 8, False, page.look.muted),
    )
    buffer = io.BytesIO()
    with themed(page.look):
        top = page.high - _EDGE
        texts = []
        for words, size, bold, color in captions:
            for line in wrap(words, page.wide - 2 * _EDGE, size, bold)[:8]:
                texts.append(Text(_EDGE, top, line, size, bold, color=color))
                top -= 1.45 * size
        figure = Figure((page.wide / 72, page.high / 72), dpi=72)
        draw(panel(figure, 0.025, 0.02, 0.95, top / page.high - 0.02))
        figure.add_artist(Texts(texts, in_points(figure)))
        figure.savefig(buffer, format=kind, dpi=200)
    # Legends, ticks and a plugin's own texts are written by Matplotlib, which lets anything by.
    return printable(buffer.getvalue().decode()).encode() if kind == "svg" else buffer.getvalue()


def _title(sheet: Sheet) -> str:
    return f"{sheet.caption.subject}: {sheet.title}"
