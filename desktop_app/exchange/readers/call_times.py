"""Read a log's times onto the service's own clock, so that hours and lengths both come right."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from zoneinfo import available_timezones

import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import count, sentence
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.columns import Roles
from desktop_app.exchange.readers.timeline import DATE_PARTS, STEP_TITLES
from desktop_app.exchange.tables import clocks, dates
from desktop_app.exchange.tables.months import month_numbers
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.call_log import NO_DAY

TIMES = ("date", *STEP_TITLES)
_MINUTE = 60_000
_LONGEST_STEP_MINUTES = 240
_FROM_1904 = 1462 * 1440 * _MINUTE


@dataclass(frozen=True)
class CallTimes:
    """All of a row's times are on the clock of its first, which is `offset` minutes ahead of UTC.

    `timed` names the roles with a time of day, and `exact` those that have the minute too.
    """

    by_role: dict[str, pl.Series]
    offset: pl.Series | None
    timed: frozenset[str]
    exact: frozenset[str]
    has_dates: bool


def dated_columns(frame: pl.DataFrame, roles: Roles) -> list[pl.Series]:
    return [dates.spelled_out(frame[roles[role]]) for role in TIMES if role in roles]


def read_times(
    records: Records, frame: pl.DataFrame, roles: Roles, order: str, timezone: str | None
) -> Noted[CallTimes]:
    profiles = Profiles(records)
    found: dict[str, pl.Series] = {}
    offsets: dict[str, pl.Series] = {}
    notes = []
    timed = set()
    coarse = set()
    day = None
    if "day" in roles:
        day = _from_parts(frame, roles)
        found["date"] = day
        notes += _check_unread(records, frame[ROW], frame[roles["day"]], day)
    columns = {role: roles[role] for role in TIMES if role in roles}
    has_dates = day is not None or any(
        profiles[name].timing_if_chosen != "clock" for name in columns.values()
    )
    if not has_dates:
        day = pl.repeat(NO_DAY, len(frame), eager=True).cast(pl.Datetime("ms"))
    for role, name in columns.items():
        cells = frame[name]
        if profiles[cells.name].timing_if_chosen != "clock":
            cells = dates.spelled_out(cells)
            found[role] = dates.parse_times(cells, order)
            if records.from_1904:
                is_day_number = cells.cast(pl.Float64, strict=False) < 80_000
                found[role] += (is_day_number.fill_null(False).cast(pl.Int64) * _FROM_1904).cast(
                    pl.Duration("ms")
                )
            if (offset := dates.utc_offsets(cells)) is not None:
                offsets[role] = offset
        elif day is not None:
            found[role] = clocks.on_day(cells, day)
            if (offset := dates.utc_offsets(cells, of_numbers=False)) is not None:
                offsets[role] = offset
            if clocks.are_whole_hours(cells):
                coarse.add(role)
            elif role != "received" and "received" in timed and _is_apart(found[role], day):
                found[role] = day + _as_durations(records, role, cells)
                notes.append(_durations_note(records, cells.name))
        else:
            notes.append(_without_day(records, cells.name))
            continue
        notes += _check_unread(records, frame[ROW], cells, found[role])
        if found[role].dt.time().cast(pl.Int64).max():
            timed.add(role)
        if role in ("date", "received" if "received" in roles else "dispatch") or day is None:
            day = found[role]
    if {"received", "arrival"} <= timed and _is_apart(found["arrival"], found["received"]):
        text = (
            f'{records.name}: "{roles["arrival"]}" is usually hours from "{roles["received"]}", '
            "which is too long for a response. Check those columns."
        )
        notes.append(warning(text, {"Leave out the arrivals": {"calls.column.arrival": ""}}))
    in_utc = {role for role in timed if re.search("utc|gmt", plain(columns.get(role, "")))}
    offsets = dict.fromkeys(in_utc, pl.zeros(len(frame), pl.Int64, eager=True)) | offsets
    offsets = {role: offsets[role] for role in TIMES if role in timed and role in offsets}
    if not timezone and in_utc and any("local" in plain(columns.get(role, "")) for role in timed):
        raise Unsettled(
            f"{records.name} has some times in UTC and others on the local clock. Give its time "
            "zone, such as Europe/Paris.",
            "timezone",
            {},
        )
    if timezone and has_dates:
        _check_timezone(timezone)
        steps = {role: times for role, times in found.items() if role in timed}
        for role, is_second in zip(steps, _in_second_hour(list(steps.values()), timezone)):
            found[role], offsets[role] = _in_zone(
                found[role], offsets.get(role), timezone, is_second
            )
    elif offsets and not any(offset.abs().max() for offset in offsets.values()):
        text = (
            f"{records.name}: its times are in UTC, so the hours of the day may not be the "
            "service's own. Give its time zone (--timezone), such as America/Chicago."
        )
        notes.append(warning(text))
    first = next(iter(offsets.values()), None)
    for role, offset in offsets.items():
        assert first is not None
        found[role] += ((first - offset).fill_null(0) * _MINUTE).cast(pl.Duration("ms"))
    return Noted(
        CallTimes(found, first, frozenset(timed), frozenset(timed - coarse), has_dates), notes
    )


def _is_apart(times: pl.Series, start: pl.Series) -> bool:
    """Return whether the times do not keep in step with the start of their calls."""
    minutes = (times - start).dt.total_minutes()
    apart = ~minutes.is_between(-5, _LONGEST_STEP_MINUTES)
    return apart.count() > 9 and apart.sum() > apart.count() / 2


def _as_durations(records: Records, role: str, cells: pl.Series) -> pl.Series:
    lengths = clocks.since_midnight(cells)
    is_short = (lengths < _LONGEST_STEP_MINUTES * _MINUTE).sum() > 0.9 * lengths.count()
    if not (is_short and cells.str.contains(r"^\d+:\d\d:\d\d").sum() > cells.count() / 2):
        raise Unsettled(
            f'{records.name}: as times of day, "{cells.name}" does not follow the time received. '
            "It may hold lengths of time. Choose another column, or none.",
            f"calls.column.{role}",
            {"None": ""},
        )
    return lengths.cast(pl.Duration("ms"))


def _durations_note(records: Records, column: str) -> str:
    return warning(f'{records.name}: "{column}" holds lengths of time, counted here from the call.')


def _from_parts(frame: pl.DataFrame, roles: Roles) -> pl.Series:
    day, month, year = (frame[roles[role]] for role in DATE_PARTS)
    names = month_numbers(month.drop_nulls().unique().head(200))
    named = month.replace_strict(names, default=None, return_dtype=pl.Int64)
    day, month, year = (
        part.cast(pl.Float64, strict=False).cast(pl.Int64, strict=False)
        for part in (day, month, year)
    )
    year += 2000 * (year < 100).cast(pl.Int64)
    parts = [part.cast(pl.String) for part in (year, month.fill_null(named), day)]
    written = parts[0] + "-" + parts[1] + "-" + parts[2]
    return written.str.to_datetime("%Y-%m-%d", time_unit="ms", strict=False)


def _without_day(records: Records, column: str) -> str:
    return f'{records.name}: "{column}" holds times of day with no date, so it went unused.'


def _check_timezone(name: str) -> None:
    try:
        pl.Series([0], dtype=pl.Datetime("ms")).dt.replace_time_zone(name)
    except (pl.exceptions.PolarsError, ValueError):
        by_town = {zone.rpartition("/")[2]: zone for zone in sorted(available_timezones())}
        close = get_close_matches(name.rpartition("/")[2].title(), by_town, 1)
        example = by_town[close[0]] if close else "Europe/London"
        raise InputError(f'"{name}" is not a time zone. Write one such as {example}.') from None


def _in_second_hour(steps: list[pl.Series], timezone: str) -> list[pl.Series]:
    """For the hour that comes twice, mark the times that make each row's job the shortest."""
    if not steps:
        return []
    backwards = [(times < steps[0]).fill_null(False) for times in steps]
    table = pl.DataFrame({str(at): times for at, times in enumerate(steps)})
    first, last = (
        times.dt.replace_time_zone(timezone, ambiguous="null", non_existent="null")
        for times in (steps[0], table.max_horizontal())
    )
    # A row that begins in that hour, and runs on past it with no step back, began in the second.
    goes_back = pl.select(pl.any_horizontal(backwards)).to_series()
    runs_on = first.is_null() & last.is_not_null() & ~goes_back
    return [back | runs_on for back in backwards]


def _in_zone(
    times: pl.Series, offset: pl.Series | None, timezone: str, is_second: pl.Series
) -> tuple[pl.Series, pl.Series]:
    """Return the times on this zone's clock, and its offsets."""
    turn = is_second.replace_strict({True: "latest"}, default="earliest")
    zoned = times.dt.replace_time_zone(timezone, ambiguous=turn, non_existent="null")
    utc = zoned.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    if offset is not None:
        utc = (times - (offset * _MINUTE).cast(pl.Duration("ms"))).fill_null(utc)
    local = (
        utc.dt.replace_time_zone("UTC").dt.convert_time_zone(timezone).dt.replace_time_zone(None)
    )
    return local.fill_null(times), (local - utc).dt.total_minutes()


def _check_unread(
    records: Records, rows: pl.Series, cells: pl.Series, times: pl.Series
) -> list[str]:
    """Return a warning if a few cells gave no time, and refuse the column if many did."""
    wrong = (times.is_null() & cells.str.contains("[1-9]")).fill_null(False)
    none_read = times.count() == 0 and cells.count() > 0
    if not (wrong.any() or none_read):
        return []
    examples = wrong if wrong.any() else cells.is_not_null()
    at = examples.arg_max() or 0
    problem = f'{records.where(rows[at], cells.name)}: "{cells[at]}" is not a date and time'
    if wrong.sum() > max(1, cells.count() / 20) or none_read:
        raise InputError(f"{problem}. Write it such as 2026-01-31 14:05, or choose another column.")
    return [warning(f"{problem}. {sentence(count(int(wrong.sum()), 'such cell'))} read as blank.")]
