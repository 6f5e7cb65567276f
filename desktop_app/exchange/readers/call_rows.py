"""A log's rows with their times read, and with the rows of one call joined."""

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, sentence
from desktop_app.exchange.tables import dates
from desktop_app.exchange.tables.numbers import MISSING, amounts
from desktop_app.exchange.tables.records import ROW, Records

TIMES = ("date", "received", "dispatch", "arrival", "clear")
# Rows of one number further apart than this are two calls: many services number each day anew.
_SAME_CALL = pl.duration(hours=6)


def call_rows(
    records: Records, frame: pl.DataFrame, roles: dict[str, str], order: str, notes: list[str]
) -> pl.DataFrame:
    """Return `call`, `repeat`, the roles' values, and `start` where the log has times."""
    rows = frame.select(ROW).with_columns(**_times(records, frame, roles, order, notes))
    for role in {"count", "calls"} & roles.keys():
        values = amounts(records, frame, roles[role], whole=True)
        rows = rows.with_columns(pl.Series(role, values).fill_nan(None))
    start = [role for role in ("received", "dispatch", "date") if role in rows.columns]
    if start:
        rows = rows.with_columns(
            start=pl.coalesce(start[:2] if "date" not in start[:2] else start[:1])
        )
        rows = _without_stray_dates(records, rows, notes)
    if "incident" not in roles:
        return rows.with_columns(call=pl.col(ROW), repeat=False)
    numbers = frame[roles["incident"]]
    numbers = numbers.set(numbers.str.to_lowercase().is_in([*MISSING, "0"]).fill_null(False), None)
    # A row without an incident number is a call of its own.
    rows = rows.with_columns(call=numbers.rank("dense").cast(pl.Int64).fill_null(-frame[ROW]))
    if start:
        first = pl.col("start").min().over("call")
        if rows.select((pl.col("start") - first > _SAME_CALL).any()).item():
            fresh = (pl.col("call").diff() != 0) | (pl.col("start").diff() > _SAME_CALL)
            rows = rows.sort("call", "start").with_columns(call=fresh.fill_null(False).cum_sum())
            rows = rows.sort(ROW)
        rows = rows.with_columns(first)
    if "unit" not in roles:
        return rows.with_columns(repeat=False)
    again = ~pl.struct("call", "unit").is_first_distinct() & pl.col("unit").is_not_null()
    rows = rows.with_columns(unit=frame[roles["unit"]]).with_columns(repeat=again)
    if repeats := rows.filter("repeat")[ROW].to_list():
        notes.append(
            f"{records.name}, {records.rows_text(repeats)}: the same vehicle at the same call "
            "again, so skipped."
        )
    return rows


def _times(
    records: Records, frame: pl.DataFrame, roles: dict[str, str], order: str, notes: list[str]
) -> dict[str, pl.Series]:
    found: dict[str, pl.Series] = {}
    day = None
    for role in (role for role in TIMES if role in roles):
        cells = frame[roles[role]]
        if not dates.is_clock(cells):
            found[role] = dates.parse_times(cells, order)
        elif day is not None:
            found[role] = dates.on_day(cells, day)
        else:
            continue
        _check(records, frame[ROW], cells, found[role], notes)
        if role in ("date", "received") or day is None:
            day = found[role]
    return found


def _check(
    records: Records, rows: pl.Series, cells: pl.Series, times: pl.Series, notes: list[str]
) -> None:
    wrong = (times.is_null() & cells.str.contains(r"\d")).fill_null(False)
    if wrong.any() or times.count() == 0:
        at = (wrong if wrong.any() else cells.is_not_null()).arg_max() or 0
        problem = f'{records.where(rows[at], cells.name)}: "{cells[at]}" is not a date and time'
        if wrong.sum() > cells.count() / 20 or times.count() == 0:
            raise InputError(
                f"{problem}. Write it such as 2026-01-31 14:05, or choose another column."
            )
        notes.append(f"{problem}. {sentence(count(int(wrong.sum()), 'such cell'))} read as blank.")


def _without_stray_dates(records: Records, rows: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """One slip such as 1900-01-01 would spread the calls over a century."""
    start = pl.col("start")
    low = start.quantile(0.05, "higher")
    high = start.quantile(0.95, "lower")
    margin = (high - low) * 2 + pl.duration(days=180)
    stray = ~start.is_between(low - margin, high + margin)
    if far := rows.filter(stray)[ROW].to_list():
        notes.append(
            f"{records.name}, {records.rows_text(far)}: dated far from all the other calls, so "
            "the date is read as blank."
        )
    return rows.with_columns(pl.when(~stray).then(start))
