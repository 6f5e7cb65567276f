"""Read a large text table in parts: with Polars where it can, else with the csv module."""

from collections.abc import Iterator, Sequence

import polars as pl

from desktop_app.base import limits
from desktop_app.exchange.tables.frames import frame_of_rows, stripped
from desktop_app.exchange.tables.headers import header_row
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.text_tables import TextTable
from solvers.watch import Watch


def read_in_parts(
    table: TextTable, records: Records, columns: Sequence[str], watch: Watch
) -> pl.DataFrame:
    wanted = list(dict.fromkeys([records.header[0], *columns]))
    skip = header_row(records.source, records.name, table.head) + 1
    first = 1
    parts = []
    for at, text in enumerate(_head_then_rest(table)):
        part = None if at == 0 else _by_polars(text, table.separator, records.header, wanted)
        if part is None:
            rows = table.rows(text, first)
            parts.append(frame_of_rows(records, rows[skip:], first + skip, wanted))
            first += len(rows)
            skip = 0
        else:
            numbers = pl.int_range(first, first + len(part)).alias(ROW)
            parts.append(stripped(part.with_columns(numbers)))
            first += len(part)
        limits.check_count(first, limits.ROWS, f"{records.name}, rows", "Split the file.")
        watch.step(f"Reading {records.name}: {first - 1:,} rows")
    return pl.concat(parts)


def _head_then_rest(table: TextTable) -> Iterator[str]:
    """Yield the first rows on their own, since titles there would upset Polars."""
    head = next(table.chunks(400_000))
    yield head
    for at, text in enumerate(table.chunks()):
        rest = text[len(head) :] if at == 0 else text
        if rest:
            yield rest


def _by_polars(
    text: str, separator: str, header: list[str], wanted: list[str]
) -> pl.DataFrame | None:
    """Return None where Polars cannot read the text as the csv module would."""
    if separator == " " or f'{separator} "' in text[:100_000]:
        return None
    # The header goes first, so that a short first row cannot narrow the table.
    names = separator.join(f"c{at}" for at in range(len(header)))
    places = {f"c{header.index(name)}": name for name in wanted}
    try:
        data = f"{names}\n{text}".encode()
        frame = pl.read_csv(data, separator=separator, infer_schema=False, columns=list(places))
    except pl.exceptions.PolarsError:
        return None
    return frame.rename(places).select(wanted)
