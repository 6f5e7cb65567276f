"""Bring a log of another shape to a row for each vehicle: two files, or a row for each status."""

import re
from dataclasses import replace

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing
from desktop_app.exchange.noted import warning
from desktop_app.exchange.tables.dates import parse_times
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import guess, plain
from solvers.watch import Watch

_SAMPLE = 3000
_STATUS = re.compile("(unit|vehicle)?(status|state|event|activity)(code|type|name)?")
_MOST_STATUSES = 40
# Radio codes that mean one thing wherever they are used, and the heading that each gets.
_CODES = {
    "dispatched": "dp|dsp|disp",
    "en route": "er|enr|enrt",
    "on scene": "os|ons|onsc|arr|arrv",
    "available": "av|avl|avail|clr",
}


def are_of_one_kind(first: Records, second: Records) -> bool:
    """Two months of a log share most of their headings. Its calls and its vehicles do not."""
    ours, theirs = (set(map(plain, records.header)) for records in (first, second))
    return len(ours & theirs) > min(len(ours), len(theirs)) / 2


def calls_with_vehicles(first: Records, second: Records, whole: Records) -> Records:
    """Join the two on the incident. `whole` lends its name and its source."""
    shared = [name for name in first.header if name in second.header]
    tables = []
    for part in (first, second):
        key = _incident(part, shared)
        # A spreadsheet drops the zeros in front of a number.
        number = pl.col(key).str.replace(r"^0*(\d+)(\.0)?$", "${1}")
        tables.append((part, part.load(part.header, Watch()).with_columns(number), key))
    # The calls are the table in which fewer numbers repeat.
    tables.sort(
        key=lambda table: (
            table[1][table[2]].is_duplicated().sum(),
            bool(guess("calls", "unit", table[0].header)),
        )
    )
    (of_calls, calls, key), (of_vehicles, vehicles, other_key) = tables
    vehicles = vehicles.select(
        pl.col(other_key).alias(key),
        *(name for name in of_vehicles.header if name not in (other_key, key)),
        ROW,
    )
    keys = [key]
    if calls[key].drop_nulls().is_duplicated().any():
        # Agencies, days or exposures may share a number.
        keys += [name for name in of_calls.header if name in vehicles.columns and name != key]
        calls = calls.unique(of_calls.header, keep="first", maintain_order=True)
    if calls.drop_nulls(key).select(keys).is_duplicated().any():
        raise InputError(
            f'{of_calls.name}: a number under "{key}" comes twice, so its vehicles cannot be told '
            "apart. Export a number that is unique, or one file with a row for each vehicle."
        )
    numbered = vehicles.drop_nulls(key)
    joined = calls.join(
        numbered,
        on=keys,
        how="left",
        suffix=" of the vehicle",
        nulls_equal=True,
        maintain_order="left_right",
    )
    own_row = f"{ROW} of the vehicle"
    joined = joined.with_columns(pl.coalesce(own_row, ROW).alias(ROW)).drop(own_row)
    quoted = listing(f'"{name}"' for name in keys)
    notes = [*first.notes, *second.notes, f"{whole.name} are joined on {quoted}."]
    if strays := len(vehicles) - len(numbered.join(calls, on=keys, how="semi", nulls_equal=True)):
        if strays == len(vehicles):
            raise InputError(
                f'{of_vehicles.name}: no number under "{other_key}" is one of those under "{key}" '
                "in "
                f"{of_calls.name}. Export both for the same days, with the same numbers."
            )
        notes.append(warning(f"{of_vehicles.name}: {count(strays, 'row')} of no call, so skipped."))
    return _of_frame(whole, joined, notes)


def by_vehicle(records: Records) -> Records:
    """Give each status a column of its own times, if the log has a row for each."""
    header = records.header
    status = next((name for name in header if _holds_statuses(records, name)), None)
    incident = guess("calls", "incident", header)
    time = guess("calls", "received", header) or next(
        (name for name in header if re.search("time|stamp", plain(name))), None
    )
    if not (status and incident and time) or guess("calls", "arrival", header):
        return records
    unit = guess("calls", "unit", header)
    # A column of outcomes has the same words, but a vehicle has only one of those.
    if (
        len(records.sample)
        < 1.5 * records.sample.select(incident, *[unit] if unit else []).n_unique()
    ):
        return records
    frame = records.load(header, Watch())
    frame = frame.with_columns(_headings(frame[status])).drop_nulls([status, incident])
    frame = frame.sort(parse_times(frame[time], "dmy"), nulls_last=True, maintain_order=True)
    statuses = [name for name in frame[status].unique(maintain_order=True) if name not in header]
    others = [name for name in header if name not in (status, time, incident, unit)]
    rows = frame.group_by(incident, *[unit] if unit else [], maintain_order=True).agg(
        pl.col([*others, ROW]).drop_nulls().first(),
        *(pl.col(time).filter(pl.col(status) == name).first().alias(name) for name in statuses),
    )
    if unit:
        # What befell the call itself, such as its receipt, names no vehicle.
        is_of_call = pl.col(unit).is_null()
        shared = [*others, *statuses]
        of_call = (
            pl.col(name).fill_null(pl.col(name).filter(is_of_call).first().over(incident))
            for name in shared
        )
        rows = rows.with_columns(of_call).filter(~is_of_call | is_of_call.all().over(incident))
    note = (
        f'{records.name} has a row for each "{status}", so each is read as a column: '
        f"{listing(statuses)}."
    )
    return _of_frame(records, rows.sort(ROW), [*records.notes, note])


def _incident(records: Records, shared: list[str]) -> str:
    chosen = records.source.columns.get("incident")
    if column := chosen if chosen in records.header else guess("calls", "incident", records.header):
        return column
    if len(shared) == 1:
        return shared[0]
    raise InputError(
        f"{records.name} has other columns than the rest of the log, and none that numbers the "
        "calls, to join them on. Choose it (--column calls.incident=NAME), under one heading in "
        "both."
    )


def _holds_statuses(records: Records, column: str) -> bool:
    if not _STATUS.fullmatch(plain(column)):
        return False
    names = _headings(records.sample[column].drop_nulls().unique()).to_list()
    steps = (guess("calls", role, names) for role in ("dispatch", "arrival"))
    return len(names) <= _MOST_STATUSES and all(steps)


def _headings(statuses: pl.Series) -> pl.Series:
    spelt = {
        code: heading
        for code in statuses.drop_nulls().unique()
        for heading, pattern in _CODES.items()
        if re.fullmatch(pattern, plain(code))
    }
    return statuses.replace(spelt)


def _of_frame(records: Records, frame: pl.DataFrame, notes: list[str]) -> Records:
    return replace(
        records,
        header=[name for name in frame.columns if name != ROW],
        sample=frame.head(_SAMPLE),
        load=lambda columns, _: frame.select(*dict.fromkeys(columns), ROW),
        notes=notes,
    )
