"""Read XLSX, XLS and ODS workbooks as rows of text."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import time, timedelta
from pathlib import Path
from typing import IO

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.tables.archives import names_inside, opened_zip
from desktop_app.exchange.tables.xlsx_details import add_leading_zeros, column_number

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_Place = tuple[int, int]


@dataclass(frozen=True)
class Workbook:
    """The rows of each sheet that has any, as they are shown."""

    sheets: dict[str, list[list[str]]]
    hidden: set[str]


def read_workbook(path: Path) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    if zipped:
        _check_extent(path)
    # The reader cannot tell which cells of an ODS file are merged.
    merges = not (zipped and "content.xml" in names_inside(path))
    sheets = {}
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            visible = SheetVisibleEnum.Visible
            hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != visible}
            for name in book.sheet_names:
                sheet = book.get_sheet_by_name(name, load_merged_cells=merges)
                cells = sheet.to_python(skip_empty_area=False)
                rows = [[cell_text(cell) for cell in row] for row in cells]
                _fill_merged(rows, sheet.merged_cell_ranges if merges else ())
                if rows:
                    sheets[name] = rows
    except KeyboardInterrupt:
        raise
    # A panic in the reader is no Exception.
    except BaseException as error:
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Save it again as XLSX or CSV."
        ) from None
    if zipped:
        add_leading_zeros(path, sheets)
    return Workbook(sheets, hidden)


def _fill_merged(rows: list[list[str]], ranges: Iterable[tuple[_Place, _Place]]) -> None:
    """A cell that is merged over several rows holds its value for each of them."""
    for (top, left), (bottom, right) in ranges:
        is_banner = right > left
        for row in [] if is_banner else rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]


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
            columns = max(columns, column_number(last[:8]))
            rows = max(rows, *(int(row) for _, row in places))
    return rows * columns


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
