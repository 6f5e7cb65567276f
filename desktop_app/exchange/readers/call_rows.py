"""A log's rows with their times read, and with the rows of one call joined."""

import polars as pl

from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.call_times import CallTimes
from desktop_app.exchange.tables.numbers import (
    MISSING,
    amounts,
    numbers_but_for_slips,
    parse_number,
)
from desktop_app.exchange.tables.records import ROW, Records

# Rows of one number further apart than this are two calls: many services number each day anew.
_SAME_CALL = pl.duration(hours=6)


def call_rows(
    records: Records, frame: pl.DataFrame, roles: dict[str, str], times: CallTimes
) -> Noted[pl.DataFrame]:
    """Return `call`, `repeat`, the roles' values, and `start` where the log has times."""
    notes = []
    rows = frame.select(ROW).with_columns(**times.by_role)
    if times.offset is not None:
        rows = rows.with_columns(offset=times.offset)
    if "calls" in roles:
        calls = amounts(records, frame, roles["calls"], whole=True)
        rows = rows.with_columns(pl.Series("calls", calls).fill_nan(None))
    if "count" in roles:
        spare = max(1, len(frame) // 10)
        sent = numbers_but_for_slips(records, frame, roles["count"], spare, parse_number)
        rows = rows.with_columns(pl.Series("count", sent.value).fill_nan(None))
        notes += sent.notes
    if starts := start_columns(rows):
        dated = _without_stray_dates(records, rows.with_columns(start=pl.coalesce(starts)))
        rows = dated.value
        notes += dated.notes
    if "incident" not in roles:
        return Noted(rows.with_columns(call=pl.col(ROW), repeat=False), notes)
    incidents = frame[roles["incident"]]
    if roles["incident"] == roles.get("received"):
        # Two calls can come at one moment, but not at one place too.
        place = [roles[role] for role in ("x", "y", "point", "zone") if role in roles]
        joined = pl.concat_str(incidents, *frame.select(place), separator="|", ignore_nulls=True)
        incidents = pl.select(joined).to_series().set(incidents.is_null(), None)
    rows = _with_call_numbers(rows, incidents)
    if "unit" not in roles:
        return Noted(rows.with_columns(repeat=False), notes)
    again = ~pl.struct("call", "unit").is_first_distinct() & pl.col("unit").is_not_null()
    rows = rows.with_columns(unit=frame[roles["unit"]]).with_columns(repeat=again)
    if repeats := rows.filter("repeat")[ROW].to_list():
        notes.append(
            f"{records.name}, {records.rows_text(repeats)}: the same vehicle at the same call "
            "again, so skipped."
        )
    return Noted(rows, notes)


def start_columns(rows: pl.DataFrame) -> list[str]:
    """Return the columns that can say when a call began, the best first."""
    filled = [name for name in rows.columns if rows[name].count()]
    timed: list[str] = [role for role in ("received", "dispatch") if role in filled]
    others: list[str] = [role for role in ("date", "arrival", "clear") if role in filled]
    return timed or others[:1]


def _with_call_numbers(rows: pl.DataFrame, incidents: pl.Series) -> pl.DataFrame:
    """Give the rows of one call the same `call`, and the same `start`."""
    unknown = incidents.str.to_lowercase().is_in([*MISSING, "0"]).fill_null(False)
    numbers = incidents.set(unknown, None).rank("dense").cast(pl.Int64)
    # A row without an incident number is a call of its own.
    rows = rows.with_columns(call=numbers.fill_null(-rows[ROW]))
    if "start" not in rows.columns:
        return rows
    first = pl.col("start").min().over("call")
    if rows.select((pl.col("start") - first > _SAME_CALL).any()).item():
        fresh = (pl.col("call").diff() != 0) | (pl.col("start").diff() > _SAME_CALL)
        rows = rows.sort("call", "start").with_columns(call=fresh.fill_null(False).cum_sum())
        rows = rows.sort(ROW)
    return rows.with_columns(first)


def _without_stray_dates(records: Records, rows: pl.DataFrame) -> Noted[pl.DataFrame]:
    """One slip such as 1900-01-01 would spread the calls over a century."""
    start = pl.col("start")
    low = start.quantile(0.05, "higher")
    high = start.quantile(0.95, "lower")
    margin = (high - low) * 2 + pl.duration(days=180)
    stray = ~start.is_between(low - margin, high + margin)
    notes: list[str] = []
    if far := rows.filter(stray)[ROW].to_list():
        where = f"{records.name}, {records.rows_text(far)}"
        notes.append(warning(f"{where}: dated far from all the other calls, so read as undated."))
    return Noted(rows.with_columns(pl.when(~stray).then(start)), notes)
