"""Read XLSX, XLS and ODS workbooks as rows of text."""

import math
import re
import zipfile
from collections.abc import Iterator
from datetime import time, timedelta
from pathlib import Path
from typing import IO

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.tables.archives import opened_zip

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


def read_workbook(path: Path) -> dict[str, list[list[str]]]:
    """Return the rows of each sheet that has any."""
    from python_calamine import CalamineWorkbook

    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    if zipped:
        _check_extent(path)
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = {
                n: book.get_sheet_by_name(n).to_python(skip_empty_area=False)
                for n in book.sheet_names
            }
    except KeyboardInterrupt:
        raise
    # A panic in the reader is no Exception.
    except BaseException as error:
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Save it again as XLSX or CSV."
        ) from None
    return {
        name: [[cell_text(cell) for cell in row] for row in rows]
        for name, rows in sheets.items()
        if rows
    }


def broken_cells(path: Path) -> list[str]:
    """Return the cells of an XLSX file that the reader gives as blank, though they are not."""
    if path.suffix.lower() not in (".xlsx", ".xlsm") or not zipfile.is_zipfile(path):
        return []
    error = rb'<c r="(\w+)"[^>]*(?: t="e"|>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)'
    with opened_zip(path) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name)
        return [cell.decode() for sheet in sheets for cell in re.findall(error, sheet)]


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        if math.isnan(cell):
            return ""
        if cell.is_integer() and abs(cell) < 1e16:
            return str(int(cell))
        return repr(cell)
    if isinstance(cell, time):
        cell = timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        # A typed 7:30 is stored as hours and minutes, whichever was meant, so keep it in doubt.
        return text.removesuffix(":00") if minutes >= 60 else text
    return "" if cell is None else str(cell)


def _check_extent(path: Path) -> None:
    """A sheet is read as a full rectangle, so one far cell could take all the memory."""
    with opened_zip(path) as archive:
        for name in archive.namelist():
            if name == "content.xml" or (name.endswith(".xml") and "sheets/" in name):
                with archive.open(name) as file:
                    cells = _ods_extent(file) if name == "content.xml" else _xlsx_extent(file)
                remedy = "Clear stray cells far from the table, or save it as CSV."
                limits.check_count(
                    cells, limits.SHEET_CELLS, f"{path.name}, cells in a sheet", remedy
                )


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := file.read(1 << 22):
        whole, mark, tail = (rest + block).rpartition(b"<")
        yield whole
        rest = (mark + tail)[:100_000]


def _xlsx_extent(file: IO[bytes]) -> int:
    rows = 0
    columns = 0
    for block in _blocks(file):
        places = re.findall(rb"""[<:]c [^>]*?\br=["']([A-Z]+)(\d{1,12})["'][^>]*(?<!/)>""", block)
        if places:
            used = {letters for letters, _ in places}
            last = max(used, key=lambda letters: (len(letters), letters))
            columns = max(columns, _column_number(last[:8]))
            rows = max(rows, *(int(row) for _, row in places))
    return rows * columns


def _column_number(letters: bytes) -> int:
    """Return 1 for A, and 27 for AA."""
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _ods_extent(file: IO[bytes]) -> int:
    row = 0
    column = 0
    rows = 0
    columns = 0
    for block in _blocks(file):
        for kind, details in re.findall(
            rb"<table:(?:covered-)?table(-row|-cell)?[ >/]([^<]*)", block
        ):
            repeated = re.search(rb'repeated=["\'](\d{1,12})', details)
            step = int(repeated[1]) if repeated else 1
            if kind == b"-cell":
                column += step
            elif kind == b"-row":
                row += step
                column = 0
            else:
                # A new sheet starts.
                row = 0
                column = 0
            if kind == b"-cell" and b"value" in details:
                rows = max(rows, row)
                columns = max(columns, column)
    return rows * columns
