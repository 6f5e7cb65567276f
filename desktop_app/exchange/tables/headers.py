"""Find a table's header among the titles and remarks above it, and name its columns."""

from __future__ import annotations

import re
import unicodedata

from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.roles import known_names
from desktop_app.exchange.tables.text_tables import TextRow


def header_row(source: Source, name: str, rows: list[TextRow]) -> int:
    """Return the first row that is nearly as full as those below, unless the next reads better."""
    filled = _possible_headers(source, name, rows)
    widest = max(filled.values())
    first = min(filled)
    if widest == 2 and filled[first] == 1 and not rows[first][0].strip():
        # A matrix of one column, with a blank corner.
        return first
    enough = min(widest, max(2, 0.5 * widest))
    full = [at for at, size in filled.items() if size >= enough or known_names(rows[at]) > 1]
    wordy = [at for at in full[:6] if not _has_number(rows[at])]
    best = max(wordy, key=lambda at: known_names(rows[at]), default=full[0])
    if known_names(rows[best]) > max(1, known_names(rows[full[0]])):
        return best
    # Remarks above a table are narrower than it, and often set apart by an empty row.
    usual = usual_width([rows[at] for at in full])
    least_width = usual - 1 if usual > 3 else usual
    return next((at for at in full[:6] if row_width(rows[at]) >= least_width), full[0])


def _possible_headers(source: Source, name: str, rows: list[TextRow]) -> dict[int, int]:
    """Return the rows that could be the header, each with its number of filled cells."""
    sizes = [sum(1 for cell in row if cell.strip()) for row in rows[:1200]]
    filled = [at for at, size in enumerate(sizes) if size]
    given = source.reading.header_row
    if given:
        filled = [at for at in filled if at == given - 1]
    if not filled:
        where = f" in row {given}" if given else ""
        raise InputError(f"{name} has no header{where}. Give it a row of names on top.")
    uncommented = [at for at in filled if not rows[at][0].startswith("# ")]
    return {at: sizes[at] for at in (uncommented or filled)[:60]}


def _has_number(row: TextRow) -> bool:
    return any(re.fullmatch(r"[-\d.,]+", cell.strip()) for cell in row)


def row_width(row: TextRow) -> int:
    return next((at for at in range(len(row), 0, -1) if row[at - 1].strip()), 0)


def usual_width(rows: list[TextRow]) -> int:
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
        name = "" if name == "*" else name.lstrip("^")
        name = name or f"column {at}"
        while name in found:
            name += f" (column {at})"
        found[name] = None
    return list(found)
