"""A log's rows with their times read, and with the rows of one call joined."""

from datetime import timedelta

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
from desktop_app.exchange.tables.roles import ADDRESS
from desktop_app.model.call_log import STEPS

# Rows of one number further apart than this are two calls: many services number each day anew.
_SAME_CALL = timedelta(hours=6)
_SAME_MOMENT = timedelta(minutes=10)
_PLACEHOLDER = pl.duration(days=366)
_COPIED = 0.1
_LIKELY = dict.fromkeys(("dispatch", "en_route", "arrival"), timedelta(hours=1))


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
        rows = dated.value.with_columns(
            pl.when(~_is_placeholder(rows[role], role in times.exact)).then(role)
            for role in STEPS
            if role in rows.columns
        )
        notes += dated.notes
        if {"dispatch", "arrival"} <= set(rows.columns) and _copies_dispatch(rows):
            rows = rows.with_columns(
                pl.when(pl.col("arrival") != pl.col("dispatch")).then("arrival")
            )
            text = f'"{roles["arrival"]}" often repeats "{roles["dispatch"]}" to the second'
            notes.append(
                warning(f"{records.name}: {text}. Those rows are read as having no arrival.")
            )
    if "incident" not in roles:
        return Noted(rows.with_columns(call=pl.col(ROW), repeat=False), notes)
    incidents = frame[roles["incident"]]
    columns = [roles[role] for role in ("x", "y", "point", "zone") if role in roles]
    columns = columns or [roles[role] for role in ADDRESS if role in roles][:1]
    if "agency" in roles and "received" in rows.columns and frame[roles["agency"]].n_unique() > 1:
        incidents = _by_agency(incidents, frame[roles["agency"]], rows["received"])
    place = frame.select(pl.concat_str(columns, separator="|")).to_series() if columns else None
    if place is not None and roles["incident"] == roles.get("received"):
        # Two calls can come at one moment, but not at one place too.
        incidents = incidents + "|" + place.fill_null("")
    rows = _with_call_numbers(rows, incidents, place)
    if "unit" in roles:
        rows = rows.with_columns(unit=frame[roles["unit"]])
        again = _is_not_the_one_that_came(rows) & pl.col("unit").is_not_null()
        told = "the same vehicle at the same call again, so skipped. One that arrived is kept."
    elif "arrival" in rows.columns and "count" not in roles:
        # A row for each patient or exposure repeats the call's own times.
        again = (
            ~pl.struct("call", *times.by_role).is_first_distinct() & pl.col("arrival").is_not_null()
        )
        told = "the same call with the same times again, so skipped."
    else:
        return Noted(rows.with_columns(repeat=False), notes)
    rows = rows.with_columns(repeat=again)
    if repeats := rows.filter("repeat")[ROW].to_list():
        notes.append(f"{records.name}, {records.rows_text(repeats)}: {told}")
    return Noted(rows, notes)


def _is_placeholder(times: pl.Series, is_exact: bool) -> pl.Expr:
    """For a step that never came, systems write a day such as 1900-01-01, or midnight."""
    time = pl.col(times.name)
    after = time - pl.col("start")
    at_midnight = (time.dt.hour() == 0) & (time.dt.minute() == 0) & (time.dt.second() == 0)
    at_midnight |= (time.dt.hour() == 23) & (time.dt.minute() == 59) & (time.dt.second() == 59)
    is_unlikely = at_midnight & ~after.is_between(timedelta(), _LIKELY.get(times.name, _SAME_CALL))
    # One may be chance. Where many are placeholders, one that falls soon after its call is too.
    is_midnight = is_unlikely & (is_unlikely.sum() > 1)
    is_midnight |= at_midnight & (is_unlikely.sum() > 4 + pl.len() / 200)
    return ((after.abs() > _PLACEHOLDER) | (is_midnight & is_exact)).fill_null(False)


def _copies_dispatch(rows: pl.DataFrame) -> bool:
    """A few crews come upon a call themselves. Where many seem to, the arrival was filled in."""
    arrival = rows["arrival"]
    has_seconds = (arrival.dt.second() != 0).sum() > arrival.count() / 2
    return has_seconds and (arrival == rows["dispatch"]).sum() >= max(5, _COPIED * arrival.count())


def _by_agency(incidents: pl.Series, agencies: pl.Series, received: pl.Series) -> pl.Series:
    """Two agencies at one call have one time received. With two times, they have two calls."""
    table = pl.DataFrame({"incident": incidents, "agency": agencies, "received": received})
    first = pl.col("received").min().over("incident", "agency").cast(pl.String).fill_null("")
    is_shared = pl.col("agency").n_unique().over("incident") > 1
    named = pl.when(is_shared).then(pl.col("incident") + "|" + first).otherwise("incident")
    return table.select(named).to_series()


def _is_not_the_one_that_came(rows: pl.DataFrame) -> pl.Series:
    """A vehicle that is stood down and sent again has two rows, and only one arrival."""
    order = rows.with_row_index("at")
    if "arrival" in rows.columns:
        order = order.sort("arrival", nulls_last=True, maintain_order=True)
    marked = order.select("at", again=~pl.struct("call", "unit").is_first_distinct())
    return marked.sort("at")["again"]


def start_columns(rows: pl.DataFrame) -> list[str]:
    """Return the columns that can say when a call began, the best first."""
    filled = [name for name in rows.columns if rows[name].count()]
    timed: list[str] = [role for role in ("received", "dispatch") if role in filled]
    others: list[str] = [role for role in ("date", "arrival", "clear") if role in filled]
    return timed or others[:1]


def _with_call_numbers(
    rows: pl.DataFrame, incidents: pl.Series, place: pl.Series | None
) -> pl.DataFrame:
    """Give the rows of one call the same `call`, and the same `start`."""
    unknown = incidents.str.to_lowercase().is_in([*MISSING, "0"]).fill_null(False)
    numbers = incidents.set(unknown, None).rank("dense").cast(pl.Int64)
    # A row without an incident number is a call of its own.
    rows = rows.with_columns(call=numbers.fill_null(-rows[ROW]))
    if "start" not in rows.columns:
        return rows
    first = pl.col("start").min().over("call")
    spread = rows.select((pl.col("start") - first).max()).item() or timedelta()
    if place is not None and "received" in rows.columns and spread > _SAME_MOMENT:
        # Agencies that share a log may share numbers. Their calls differ in time and in place.
        rows = rows.with_columns(place=place.rank("dense"))
        is_later = pl.col("start") - first > _SAME_MOMENT
        is_elsewhere = pl.col("place") != pl.col("place").sort_by("start").first().over("call")
        other = pl.when(is_later & is_elsewhere).then("place")
        rows = (
            rows.with_columns(other=other)
            .with_columns(call=pl.struct("call", "other").rank("dense").cast(pl.Int64))
            .drop("place", "other")
        )
    if spread > _SAME_CALL:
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
