"""Read XLSX, XLS and ODS workbooks as rows of text."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import time, timedelta

from desktop_app.base.errors import InputError
from desktop_app.exchange.tables.archives import File, is_zip, names_inside
from desktop_app.exchange.tables.sheet_sizes import check_sizes
from desktop_app.exchange.tables.xlsx_details import add_leading_zeros

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_Place = tuple[int, int]


@dataclass(frozen=True)
class Workbook:
    """The rows of each sheet that has any, as they are shown."""

    sheets: dict[str, list[list[str]]]
    hidden: set[str]


def read_workbook(path: File) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    zipped = is_zip(path)
    if zipped:
        check_sizes(path)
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
                _leave_in_doubt(cells, rows)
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


def _leave_in_doubt(cells: Sequence[Sequence[object]], rows: list[list[str]]) -> None:
    """A typed 7:30 is stored as hours and minutes, whichever was meant, so it loses its ":00".

    Such a column has no seconds, and mostly runs to hours.
    """
    clocks: defaultdict[int, list[list[str]]] = defaultdict(list)
    for values, row in zip(cells, rows):
        for column, cell in enumerate(values):
            if isinstance(cell, time | timedelta):
                clocks[column].append(row)
    for column, timed in clocks.items():
        short = sum(row[column].startswith("0:") for row in timed)
        if short < len(timed) / 2 and all(row[column].endswith(":00") for row in timed):
            for row in timed:
                row[column] = row[column].removesuffix(":00")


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
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return "" if cell is None else str(cell)
