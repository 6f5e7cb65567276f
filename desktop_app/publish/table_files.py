"""Write tables as CSV and XLSX. Users' text stays text."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from desktop_app.base import limits
from desktop_app.base.atomic import replacing, replacing_all
from desktop_app.sdk.view_api import Table

Cell = str | float | None
_SHEET_COLUMNS = 16_384
_SHEET_ROWS = 1_048_576
_AS_CSV = "A workbook holds no more. Export it as CSV."
# A spreadsheet runs text that starts with one of these, also after blanks and apostrophes.
_FORMULA = re.compile(r"[\s']*[=+\-@]|'*[\t\r]")


def write_csv(tables: dict[Path, Table]) -> None:
    with replacing_all(list(tables)) as drafts:
        for table, draft in zip(tables.values(), drafts):
            # The mark at the start tells Excel that the file is UTF-8.
            draft.write_bytes(csv_text(table).encode("utf-8-sig", "backslashreplace"))


def csv_text(table: Table, separator: str = ",") -> str:
    return rows_text([[guarded(cell) for cell in row] for row in rows_of(table)], separator)


def rows_text(rows: Iterable[Sequence[Cell]], separator: str) -> str:
    """The csv module would leave a bare carriage return unquoted, and that starts a new row."""
    needs_quotes = re.compile(f'["\r\n{separator}]')

    def written(cell: Cell) -> str:
        text = "" if cell is None else str(cell)
        return '"{}"'.format(text.replace('"', '""')) if needs_quotes.search(text) else text

    return "".join(separator.join(map(written, row)) + "\n" for row in rows)


def guarded(cell: Cell) -> Cell:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    """Undo `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def tab_name(title: str) -> str:
    """Return a name that Excel takes for a sheet."""
    return "".join(letter for letter in title if letter not in "[]:*?/\\'")[:31]


def write_workbook(tables: dict[str, Table], path: Path) -> None:
    import xlsxwriter

    for title, table in tables.items():
        limits.check_count(len(table.columns), _SHEET_COLUMNS, f"{title}, columns", _AS_CSV)
        limits.check_count(len(table) + 1, _SHEET_ROWS, f"{title}, rows", _AS_CSV)
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        share = book.add_format({"num_format": "0.0%"})
        for title, table in tables.items():
            sheet = book.add_worksheet(tab_name(title))
            for row, cells in enumerate(rows_of(table)):
                for at, (cell, column) in enumerate(zip(cells, table.columns)):
                    if isinstance(cell, str):
                        sheet.write_string(row, at, cell, None if row else bold)
                    elif cell is not None:
                        sheet.write_number(row, at, cell, share if column.unit == "%" else None)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    with replacing(path) as draft:
        draft.write_bytes(buffer.getvalue())


def rows_of(table: Table) -> list[Sequence[Cell]]:
    columns = [[_plain(cell) for cell in column.values] for column in table.columns]
    return [[column.heading for column in table.columns], *zip(*columns)]


def _plain(cell: Cell | np.generic) -> Cell:
    value: Cell = cell.item() if isinstance(cell, np.generic) else cell
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
