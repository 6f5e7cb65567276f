"""A log's rows with their times read, and with the rows of one call joined."""

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, sentence
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.tables import dates
from desktop_app.exchange.tables.numbers import MISSING, amounts
from desktop_app.exchange.tables.records import ROW, Records

TIMES = ("date", "received", "dispatch", "arrival", "clear")
# Rows of one number further apart than this are two calls: many services number each day anew.
_SAME_CALL = pl.duration(hours=6)


def call_rows(
    records: Records, frame: pl.DataFrame, roles: dict[str, str], order: str
) -> Noted[pl.DataFrame]:
    """Return `call`, `repeat`, the roles' values, and `start` where the log has times."""
    times = _times(records, frame, roles, order)
    notes = list(times.notes)
    rows = frame.select(ROW).with_columns(**times.value)
    for role in {"count", "calls"} & roles.keys():
        values = amounts(records, frame, roles[role], whole=True)
        rows = rows.with_columns(pl.Series(role, values).fill_nan(None))
    if starts := _start_columns(rows):
        dated = _without_stray_dates(records, rows.with_columns(start=pl.coalesce(starts)))
        rows = dated.value
        notes += dated.notes
    if "incident" not in roles:
        return Noted(rows.with_columns(call=pl.col(ROW), repeat=False), notes)
    rows = _with_call_numbers(rows, frame[roles["incident"]])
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


def _start_columns(rows: pl.DataFrame) -> list[str]:
    """Return the columns that can say when a call began, the best first."""
    timed: list[str] = [role for role in ("received", "dispatch") if role in rows.columns]
    if not timed and "date" in rows.columns:
        return ["date"]
    return timed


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


def _times(
    records: Records, frame: pl.DataFrame, roles: dict[str, str], order: str
) -> Noted[dict[str, pl.Series]]:
    found: dict[str, pl.Series] = {}
    notes = []
    day = None
    for role in TIMES:
        if role not in roles:
            continue
        cells = frame[roles[role]]
        if not dates.is_clock(cells):
            found[role] = dates.parse_times(cells, order)
        elif day is not None:
            found[role] = dates.on_day(cells, day)
        else:
            continue
        notes += _check_unread(records, frame[ROW], cells, found[role])
        if role in ("date", "received") or day is None:
            day = found[role]
    return Noted(found, notes)


def _check_unread(
    records: Records, rows: pl.Series, cells: pl.Series, times: pl.Series
) -> list[str]:
    """Return a note if a few cells gave no time, and refuse the column if many did."""
    wrong = (times.is_null() & cells.str.contains(r"\d")).fill_null(False)
    none_read = times.count() == 0
    if not (wrong.any() or none_read):
        return []
    examples = wrong if wrong.any() else cells.is_not_null()
    at = examples.arg_max() or 0
    problem = f'{records.where(rows[at], cells.name)}: "{cells[at]}" is not a date and time'
    if wrong.sum() > cells.count() / 20 or none_read:
        raise InputError(f"{problem}. Write it such as 2026-01-31 14:05, or choose another column.")
    return [f"{problem}. {sentence(count(int(wrong.sum()), 'such cell'))} read as blank."]


def _without_stray_dates(records: Records, rows: pl.DataFrame) -> Noted[pl.DataFrame]:
    """One slip such as 1900-01-01 would spread the calls over a century."""
    start = pl.col("start")
    low = start.quantile(0.05, "higher")
    high = start.quantile(0.95, "lower")
    margin = (high - low) * 2 + pl.duration(days=180)
    stray = ~start.is_between(low - margin, high + margin)
    notes = []
    if far := rows.filter(stray)[ROW].to_list():
        notes.append(
            f"{records.name}, {records.rows_text(far)}: dated far from all the other calls, so "
            "the date is read as blank."
        )
    return Noted(rows.with_columns(pl.when(~stray).then(start)), notes)
