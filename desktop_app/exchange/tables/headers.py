"""Find a table's header among the titles and remarks above it, and name its columns."""

from __future__ import annotations

import re
import unicodedata

from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.roles import known_names
from desktop_app.exchange.tables.text_tables import Row


def header_row(source: Source, name: str, rows: list[Row]) -> int:
    """Return the first row that is nearly as full as those below, unless the next reads better."""
    filled = [
        (at, size)
        for at, row in enumerate(rows[:1200])
        if (size := sum(1 for cell in row if cell.strip()))
    ]
    if given := source.reading.header_row:
        filled = [(at, size) for at, size in filled if at == given - 1]
    if not filled:
        raise InputError(
            f"{name} has no header{f' in row {given}' * bool(given)}. Give it a row of names on "
            "top."
        )
    filled = [(at, size) for at, size in filled if not rows[at][0].startswith("# ")] or filled
    widest = max(size for _, size in filled[:60])
    full = [
        at
        for at, size in filled[:60]
        if size >= min(widest, max(2, 0.5 * widest)) or known_names(rows[at]) > 1
    ]
    if widest == 2 and filled[0][1] == 1 and not rows[filled[0][0]][0].strip():
        return filled[0][0]
    wordy = [
        at
        for at in full[:6]
        if not any(re.fullmatch(r"[-\d.,]+", cell.strip()) for cell in rows[at])
    ]
    best = max(wordy, key=lambda at: known_names(rows[at]), default=full[0])
    if known_names(rows[best]) > max(1, known_names(rows[full[0]])):
        return best
    # Remarks above a table are narrower than it, and often set apart by an empty row.
    usual = usual_width([rows[at] for at in full])
    return next((at for at in full[:6] if row_width(rows[at]) >= usual - (usual > 3)), full[0])


def row_width(row: Row) -> int:
    return next((at for at in range(len(row), 0, -1) if row[at - 1].strip()), 0)


def usual_width(rows: list[Row]) -> int:
    widths = sorted(filter(None, map(row_width, rows[:200])))
    return widths[len(widths) // 2] if widths else 0


def clean_name(cell: str) -> str:
    return unicodedata.normalize(
        "NFC", " ".join(cell.replace("\ufeff", "").replace("\0", "").split())
    )


def unique_names(names: list[str]) -> list[str]:
    found: dict[str, None] = {}
    for at, name in enumerate(names, 1):
        # Polars reads "*" and "^…$" as patterns, not names.
        name = f"column {at}" if name in ("", "*") else name.lstrip("^") or f"column {at}"
        while name in found:
            name += f" (column {at})"
        found[name] = None
    return list(found)
