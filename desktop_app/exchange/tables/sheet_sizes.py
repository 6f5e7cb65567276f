"""Refuse a workbook that would fill the memory, before its reader expands it."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import IO

from desktop_app.base import limits
from desktop_app.exchange.tables.archives import File, opened_zip
from desktop_app.exchange.tables.xlsx_details import column_number


def check_sizes(path: File) -> None:
    """A sheet is read as a full rectangle, and each cell gets its own copy of a shared text."""
    cells = 0
    letters = 0
    with opened_zip(path) as archive:
        names = archive.namelist()
        shared = b"".join(
            archive.read(name) for name in names if name.lower().endswith("strings.xml")
        )
        lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si[ >/]", shared)[1:]]
        for name in names:
            if name == "content.xml" or (name.endswith(".xml") and "sheets/" in name):
                with archive.open(name) as file:
                    size = _ods_size(file) if name == "content.xml" else _xlsx_size(file, lengths)
                cells += size[0]
                letters += size[1]
    remedy = "Clear stray cells far from the table, or save it as CSV."
    limits.check_count(cells, limits.SHEET_CELLS, f"{path.name}, cells in its sheets", remedy)
    what = f"{path.name}, letters in its cells"
    limits.check_count(letters, limits.SHEET_LETTERS, what, "Delete the columns of long text.")


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := file.read(1 << 22):
        whole, mark, tail = (rest + block).rpartition(b"<")
        yield whole
        rest = (mark + tail)[:100_000]


def _xlsx_size(file: IO[bytes], lengths: list[int]) -> tuple[int, int]:
    """Return a sheet's cells and letters. `lengths` are those of the shared texts."""
    rows = 0
    columns = 0
    letters = 0
    for block in _blocks(file):
        places = re.findall(rb"""[<:]c [^>]*?\br=["']([A-Z]+)(\d{1,12})["'][^>]*(?<!/)>""", block)
        if places:
            used = {column for column, _ in places}
            last = max(used, key=lambda column: (len(column), column))
            columns = max(columns, column_number(last[:8]))
            rows = max(rows, *(int(row) for _, row in places))
        texts = re.findall(rb"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>\s*(\d{1,12})""", block)
        uses = Counter(map(int, texts))
        letters += sum(lengths[at] * times for at, times in uses.items() if at < len(lengths))
    return rows * columns, letters


def _ods_size(file: IO[bytes]) -> tuple[int, int]:
    """Return the cells of the largest sheet, and the letters of all."""
    row = column = rows = columns = letters = 0
    tall = wide = 1
    for block in _blocks(file):
        for tag, details, text in re.findall(rb"<([\w:-]*)([^<>]*)>([^<]*)", block):
            repeated = re.search(rb'(?:repeated|text:c)=["\'](\d{1,12})', details)
            step = int(repeated[1]) if repeated else 1
            if tag.endswith(b"table-cell"):
                wide = step
                column += step
                if b"value" in details:
                    rows = max(rows, row)
                    columns = max(columns, column)
                    letters += tall * wide * len(details) * (b"string-value" in details)
            elif tag == b"table:table-row":
                tall = step
                row += step
                column = 0
            elif tag == b"table:table":
                row = 0
            else:
                letters += tall * wide * (len(text.strip()) + step * (tag == b"text:s"))
    return rows * columns, letters
