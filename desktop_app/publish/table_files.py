"""Write tables as CSV and XLSX. Users' text stays text."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.base.atomic import replacing
from desktop_app.sdk.plugin_api import Table


def write_csv(table: Table, path: Path) -> None:
    with replacing(path) as draft:
        # The mark at the start tells Excel that the file is UTF-8.
        draft.write_text(csv_text(table), "utf-8-sig")


def csv_text(table: Table, separator: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows([guarded(cell) for cell in row] for row in rows_of(table))
    return text.getvalue()


def guarded(cell: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
        else cell
    )


def write_workbook(tables: dict[str, Table], path: Path) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        share = book.add_format({"num_format": "0.0%"})
        for title, table in tables.items():
            sheet = book.add_worksheet("".join(c for c in title if c not in "[]:*?/\\'")[:31])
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


def rows_of(table: Table) -> list[Sequence[Any]]:
    columns = [[_plain(cell) for cell in column.values] for column in table.columns]
    return [[column.heading for column in table.columns], *zip(*columns)]


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, float):
        return (
            None
            if not math.isfinite(cell)
            else int(cell)
            if cell.is_integer() and abs(cell) < 1e15
            else cell
        )
    return cell
