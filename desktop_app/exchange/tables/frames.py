"""Turn rows of text into a frame, and drop the rows that are no part of the table."""

import re
from collections.abc import Sequence

import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import short
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.tables.headers import row_width
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.text_tables import TextRow

_TOTAL = re.compile(
    r"(grand |sub)?(totals?|average|mean|sum|summe|gesamt|totaal|totale|total "
    r"général)\b[\s:]*(\(.*\))?",
    re.I,
)
_UNIT = re.compile(r"-+|[(\[][^\d]*[)\]]|min|minutes|km|deg|degrees|°", re.I)


def frame_of_rows(
    records: Records, rows: list[TextRow], first: int, wanted: Sequence[str]
) -> pl.DataFrame:
    """Return the `wanted` columns of rows whose numbers start at `first`."""
    size = len(records.header)
    limits.check_count(
        len(rows) * size, 2 * limits.TRAVEL_CELLS, f"{records.name}, cells", "Use fewer."
    )
    for number, row in enumerate(rows, first):
        if len(row) > size and row_width(row) > size:
            raise InputError(
                f"{records.where(number)} has {row_width(row)} cells, and the header has {size}. "
                "Put quotes round cells that hold the separator, or choose another separator."
            )
    places = {name: at for at, name in enumerate(records.header)}
    columns = {}
    for name in wanted:
        at = places[name]
        columns[name] = [row[at] if at < len(row) else "" for row in rows]
    return frame_of_columns(columns, range(first, first + len(rows)))


def frame_of_columns(columns: dict[str, list[str]], numbers: range) -> pl.DataFrame:
    series = [pl.Series(name, cells, pl.String) for name, cells in columns.items()]
    return stripped(pl.DataFrame([*series, pl.Series(ROW, numbers, pl.Int64)]))


def stripped(frame: pl.DataFrame) -> pl.DataFrame:
    """Strip the spaces round each cell, and make the empty ones null."""
    text = pl.col(pl.String).str.strip_chars(" \t\r\n\u00a0\u200b\u200e\u200f\ufeff\x1a")
    return frame.with_columns(text.replace("", None))


def trim(records: Records, frame: pl.DataFrame) -> Noted[pl.DataFrame]:
    """Drop empty rows, repeats of the header, and totals and notes at the foot."""
    notes = []
    names = [name for name in frame.columns if name != ROW]
    filled = pl.any_horizontal(pl.col(pl.String).is_not_null())
    frame = frame.filter(filled & ~_repeats_header(names))
    says_subtotal = pl.col(names[:3]).str.contains(r"(?i)\bsub-?totals?\b")
    subtotal = pl.any_horizontal(says_subtotal).fill_null(False)
    if rows := frame.filter(subtotal)[ROW].to_list():
        notes.append(f"{records.name}, {records.rows_text(rows)}: skipped as subtotals.")
        frame = frame.filter(~subtotal)
    if len(frame) > 1 and all(_UNIT.fullmatch(cell) for cell in frame.row(0)[:-1] if cell):
        notes.append(f"{records.where(frame[ROW][0])} was skipped as a row of units.")
        frame = frame.slice(1)
    while len(frame) > 1:
        *cells, number = frame.row(-1)
        texts = [cell for cell in cells if cell]
        set_apart = number > frame[ROW][-2] + 1
        if not (_is_remark(cells, set_apart) or texts == ["```"] or _TOTAL.fullmatch(texts[0])):
            break
        notes.append(
            f'{records.where(number)} was skipped as a total or a note: "{short(texts[0])}".'
        )
        frame = frame.head(-1)
    return Noted(frame, notes)


def _repeats_header(names: list[str]) -> pl.Expr:
    named = [name for name in names if not re.fullmatch(r"column \d+", name)][:3]
    if not named:
        return pl.lit(False)
    return pl.all_horizontal(pl.col(name).eq_missing(name) for name in named)


def _is_remark(cells: list[str | None], set_apart: bool) -> bool:
    """A remark is several words, alone in the first of several cells."""
    first, *others = cells
    if not first or not others or any(others) or len(first.split()) < 2:
        return False
    return set_apart or bool(re.search(r"^[#*(]|:|\.$|rows?\b", first))
