"""Write a document as DOCX, with Word's own styles, so that a council can go on editing it."""

import io
import itertools
import unicodedata
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from desktop_app.base.values import Json
from desktop_app.publish.typesetting.document import (
    MARGIN,
    CoverPage,
    Document,
    clean,
    reads_leftwards,
)
from desktop_app.publish.typesetting.rasters import page_image

# A paragraph, a run or a cell of python-docx.
Part = Any
# Word refuses a paragraph's properties in another order.
_AFTER_BIDI = ("w:spacing", "w:ind", "w:jc", "w:outlineLvl", "w:rPr")


def as_docx(document: Document) -> bytes:
    writer = _Writer(document)
    if document.cover:
        writer.cover(document.cover)
    for at, chapter in enumerate(document.chapters):
        writer.heading(chapter.label, chapter.heading, at)
        for piece in chapter.pieces:
            getattr(writer, piece["kind"])(piece)
    buffer = io.BytesIO()
    writer.file.save(buffer)
    return buffer.getvalue()


class _Writer:
    """It has a method for each kind of piece."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._room = document.page.room[0]
        self.file: Any = docx.Document()
        facts = self.file.core_properties
        facts.title = clean(document.title)[:255]
        facts.author = clean(document.cover.author)[:255] if document.cover else ""
        facts.comments = ""
        facts.created = facts.modified = datetime.now(UTC)
        self._set_styles()
        self._set_page()

    def cover(self, cover: CoverPage) -> None:
        if cover.logo:
            logo = self.file.add_picture(io.BytesIO(cover.logo))
            scale = min(Pt(200) / logo.width, Pt(64) / logo.height)
            logo.width = round(logo.width * scale)
            logo.height = round(logo.height * scale)
        self._add(cover.service, "Label").paragraph_format.space_before = Pt(70)
        self._add(cover.title, "Title")
        self._add(cover.subtitle, "Subtitle")
        for line in filter(None, (cover.author, cover.date)):
            self._add(line)

        self._add("Contents", "Label").paragraph_format.space_before = Pt(50)
        entries = [self._add("", "toc 1") for _ in self._document.chapters]
        _start_field(entries[0], r'TOC \o "1-1" \h')
        for at, (entry, chapter) in enumerate(zip(entries, self._document.chapters)):
            link = _element("w:hyperlink", anchor=f"_Toc{at}")
            link.extend(run.element for run in _write(entry, chapter.heading))
            entry._p.append(link)
        _mark_field(entries[-1], "end")

    def heading(self, label: str, text: str, at: int) -> None:
        lines = [self._add(label, "Label")] if label else []
        lines.append(self._add(text, "Heading 1"))
        lines[0].paragraph_format.page_break_before = bool(self._document.cover) and not at
        lines[0].paragraph_format.space_before = Pt(24)
        lines[-1]._p.append(_element("w:bookmarkStart", id=str(at), name=f"_Toc{at}"))
        lines[-1]._p.append(_element("w:bookmarkEnd", id=str(at)))

    def subheading(self, piece: Json) -> None:
        self._add(piece["text"], "Heading 2")

    def paragraph(self, piece: Json) -> None:
        self._add(piece["text"], "Note" if piece["small"] else "Normal")

    def points(self, piece: Json) -> None:
        for at, line in enumerate(piece["lines"], 1):
            # Word's own numbers would run on from one list to the next.
            if piece["numbered"]:
                self._add(f"{at}.\t{line}", "List")
            else:
                self._add(line, "List Bullet")

    def figures(self, piece: Json) -> None:
        grid = self.file.add_table(1, len(piece["figures"]))
        for cell, figure in zip(grid.rows[0].cells, piece["figures"]):
            cell.paragraphs[0].style = "Figure"
            _write(cell.paragraphs[0], figure["value"])
            for line in filter(None, (figure["label"], figure["change"])):
                _write(cell.add_paragraph(style="Cell"), line)
        self._add(piece["note"], "Note")

    def picture(self, piece: Json) -> None:

        before = self.file.paragraphs[-1]
        before.paragraph_format.keep_with_next = bool(before.text) and before.style.name == "Normal"
        buffer = io.BytesIO()
        page_image(piece["pdf"], piece["page"] - 1, 220).save(buffer, "png", compress_level=3)
        self.file.add_picture(buffer, width=Pt(self._room))
        self.file.paragraphs[-1].alignment = WD_ALIGN_PARAGRAPH.CENTER

    def table(self, piece: Json) -> None:
        columns = piece["columns"]
        if piece["title"]:
            self._add(piece["title"], "Caption").paragraph_format.keep_with_next = True
        grid = self.file.add_table(0, len(columns), "Light List Accent 1")
        grid.autofit = False
        wrapping = sum(column["wraps"] for column in columns)
        fixed = sum(column["wide"] for column in columns if not column["wraps"])
        # Word pads its cells more.
        scale = 1.15 if wrapping else self._room / fixed
        for column, cells in zip(grid.columns, columns):
            wide = (
                (self._room - scale * fixed) / wrapping if cells["wraps"] else scale * cells["wide"]
            )
            column.width = Pt(max(wide, 30))

        plain = self.file.styles["Cell"].style_id
        figure = self.file.styles["Cell Figure"].style_id
        for texts in zip(*([column["heading"], *column["cells"]] for column in columns)):
            for cell, text, column in zip(grid.add_row().cells, texts, columns):
                # Looking a style up by its name is too slow for thousands of cells.
                cell.paragraphs[0]._p.style = figure if column["right"] else plain
                _write(cell.paragraphs[0], text)
        grid.rows[0]._tr.get_or_add_trPr().append(_element("w:tblHeader"))
        self._add(piece["note"], "Note")

    def _add(self, text: str, style: str = "Normal") -> Part:
        paragraph = self.file.add_paragraph(style=style)
        _write(paragraph, text)
        return paragraph

    def _set_styles(self) -> None:
        look = self._document.page.look
        styles = self.file.styles
        for name, size, color, bold, after in (
            ("Normal", 10.5, look.ink, False, 6),
            ("Title", 30, look.deep, True, 10),
            ("Subtitle", 15, look.muted, False, 18),
            ("Heading 1", 18, look.deep, True, 8),
            ("Heading 2", 13, look.deep, True, 4),
            ("Caption", 9.5, look.ink, True, 3),
            ("Label", 10, look.muted, True, 0),
            ("Note", 8.5, look.muted, False, 8),
            ("Figure", 24, look.deep, True, 0),
            ("Cell", 8.5, None, None, 1),
            ("Cell Figure", 8.5, None, None, 1),
            ("toc 1", 10.5, look.ink, False, 4),
        ):
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style = styles[name]
            style.font.size = Pt(size)
            style.font.bold = bold
            style.font.name = "Calibri"
            # Right-to-left letters have a weight and a size of their own.
            style.font.cs_bold = bold
            style.element.rPr.remove_all("w:szCs")
            style.element.rPr.sz.addnext(_element("w:szCs", val=str(round(2 * size))))
            style.paragraph_format.space_after = Pt(after)
            style.paragraph_format.line_spacing = 1
            if color:
                style.font.color.rgb = RGBColor.from_string(color[1:])
        styles["Heading 1"].paragraph_format.space_before = Pt(2)
        styles["Label"].paragraph_format.keep_with_next = True
        styles["Cell Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT

    def _set_page(self) -> None:
        section = self.file.sections[0]
        section.page_width = Pt(self._document.page.wide)
        section.page_height = Pt(self._document.page.high)
        for side in ("left", "right", "top", "bottom"):
            setattr(section, f"{side}_margin", Pt(MARGIN))
        section.different_first_page_header_footer = self._document.cover is not None

        footer = section.footer.paragraphs[0]
        footer.style = "Note"
        footer.paragraph_format.tab_stops.add_tab_stop(Pt(self._room), WD_TAB_ALIGNMENT.RIGHT)
        _write(footer, self._document.footer)
        footer.add_run("\tPage ")
        _start_field(footer, "PAGE")
        _mark_field(footer, "end")


def _write(paragraph: Part, text: str) -> list[Part]:
    """Word orders right-to-left words properly only in a run that is marked as such."""
    if reads_leftwards(text):
        paragraph._p.get_or_add_pPr().insert_element_before(_element("w:bidi"), *_AFTER_BIDI)
    runs = []
    is_leftwards = False

    def direction(letter: str) -> bool:
        nonlocal is_leftwards
        kind = unicodedata.bidirectional(letter)
        if kind not in ("WS", "NSM", "BN"):
            is_leftwards = kind in ("R", "AL", "AN")
        return is_leftwards

    for leftwards, letters in itertools.groupby(clean(text), direction):
        runs.append(paragraph.add_run("".join(letters)))
        if leftwards:
            runs[-1].font.rtl = True
    return runs


def _start_field(paragraph: Part, code: str) -> None:
    _mark_field(paragraph, "begin")
    instruction = _element("w:instrText")
    instruction.text = code
    paragraph.add_run().element.append(instruction)
    _mark_field(paragraph, "separate")


def _mark_field(paragraph: Part, kind: str) -> None:
    paragraph.add_run().element.append(_element("w:fldChar", fldCharType=kind))


def _element(tag: str, **attributes: str) -> Part:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
