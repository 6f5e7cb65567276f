"""Turn a call log into totals, which hold no single call."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import count, number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.model.periods import Period
from desktop_app.model.standards import Start
from solvers.arrays import Floats
from solvers.fleet.queue import MOST_VEHICLES

# In minutes.
_STEP = 0.25
_LONGEST_RESPONSE = 180
_LONGEST_JOB = 1440
# So many days without a call, in which so many calls were due, are missing from the log.
_GAP_DAYS = 7
_GAP_CALLS = 25

# By the names that the project file gives them.
Totals = dict[str, object]


@dataclass(frozen=True)
class Tally:
    """The calls in each zone, the totals for the project, and what to tell the user."""

    per_zone: list[float]
    hours: float | None
    totals: Totals
    notes: list[str]
    # What was counted from, before any filter.
    rows: pl.DataFrame
    holds: Holds
    period: Period | None

    @property
    def demand(self) -> list[float]:
        """Each zone's calls an hour, or its calls where the log has no period."""
        return [calls / (self.hours or 1) for calls in self.per_zone]

    def same_figures(self, other: Tally) -> bool:
        unnamed = {"source": ""}
        first, second = (
            (tally.per_zone, tally.totals | unnamed, tally.period and len(tally.period.spans))
            for tally in (self, other)
        )
        return first == second


@dataclass(frozen=True)
class Holds:
    """What a log really shows: vehicles a call, times of day, responses, jobs, and days."""

    sizes: bool
    hours: bool
    responses: bool
    jobs: bool
    dates: bool
    starts: Start


def tally_calls(
    records: Records,
    settings: Settings,
    rows: pl.DataFrame,
    zones: int,
    holds: Holds,
    kept_period: Period | None = None,
) -> Tally:
    """Count the rows of `call_rows`, to which `zone` and `kept` have been added.

    Kept calls bring their own period, since these rows may be only some of them.
    """
    if settings.hours and not holds.hours:
        raise _no_times(records, "times of day")
    every_row = rows
    period = kept_period or _period(records, settings, rows, holds)
    clocks_gained = _clocks_gained(rows, period) if period else 0
    notes = []
    if period:
        notes += [] if kept_period else _date_notes(records, rows, period)
        if holds.hours and not (
            kept_period or settings.period or settings.first_day or settings.last_day
        ):
            notes += _part_days(records, rows)
        rows = rows.filter("kept", period.holds(pl.col("start")))
    else:
        rows = rows.filter("kept")
    calls = _one_row_per_call(rows)
    total = int(calls["weight"].sum())
    if not total:
        raise InputError(
            f"{records.name}: no call is left after the filters and within the zones. Widen them."
        )
    span = f" from {period.first} to {period.last}" if period else ""
    source = f"{count(total, 'call')} in {records.name}{span}"
    totals: Totals = {"source": ", ".join([source, *_filter_texts(settings)]), "calls": total}
    hours = _hours(settings, period, clocks_gained)
    if hours:
        totals |= {"hours": hours, "calls_per_hour": total / hours}
        notes.append(
            f"From {count(len(rows), 'row')}, {source}: {number(total / hours)} an hour over "
            f"{number(hours)} hours."
        )
    else:
        text = (
            f"{records.name}: no column was read as the calls' dates, so demand is the number of "
            "calls. Choose one, or give the log's period (--period), for calls an hour."
        )
        notes.append(warning(text))
    if holds.sizes:
        batch = _batch(calls["size"])
        totals |= batch.value
        notes += batch.notes
    if holds.jobs:
        service = _service_rate(rows)
        totals |= service.value
        notes += service.notes
    if period and holds.hours:
        totals |= _by_hour(calls, period)
    if holds.responses:
        totals |= _observed(calls, holds.starts)
    per_zone = np.bincount(calls["zone"].to_numpy(), calls["weight"].to_numpy(), zones)
    return Tally(per_zone.tolist(), hours, totals, notes, every_row, holds, period)


def _one_row_per_call(rows: pl.DataFrame) -> pl.DataFrame:
    """`size` is the vehicles sent, and `weight` the number of calls that the row stands for."""
    size = pl.col("count").max() if "count" in rows.columns else pl.len()
    weight = pl.col("calls").max() if "calls" in rows.columns else pl.lit(1)
    times = [
        pl.col(role).min() for role in ("start", "received", "arrival") if role in rows.columns
    ]
    zone = pl.col("zone").filter(pl.col("zone") >= 0).first()
    calls = rows.group_by("call").agg(zone, *times, size=size, weight=weight.fill_null(0))
    return calls.drop_nulls("zone")


def _period(
    records: Records, settings: Settings, rows: pl.DataFrame, holds: Holds
) -> Period | None:
    if holds.dates:
        days = _days(rows)
        spans = [] if settings.period else _spans(days, rows["call"].n_unique())
        return replace(Period.of(settings, days[0], days[-1]), spans=spans)
    if settings.first_day or settings.last_day or settings.weekdays or settings.hours:
        raise _no_times(records, "dates")
    return None


def _no_times(records: Records, what: str) -> Unsettled:
    return Unsettled(
        f"{records.name}: no column was read as {what}, and the filter needs them. Choose the "
        "column for the time received.",
        "calls.column.received",
        {name: name for name in records.header},
    )


def _clocks_gained(rows: pl.DataFrame, period: Period) -> float:
    """Return the hours by which the clocks went forward within the period, where the log shows."""
    if "offset" not in rows.columns:
        return 0
    known = (
        rows.select("start", "offset")
        .drop_nulls()
        .sort(pl.col("start") - pl.duration(minutes="offset"))
    )
    # Clocks change in the small hours.
    night = pl.col("start").dt.truncate("1d") + pl.duration(hours=2)
    steps = known.with_columns(step=pl.col("offset").diff()).filter(period.holds(night))["step"]
    return float(steps.filter(steps.abs() == 60).sum()) / 60


def _days(rows: pl.DataFrame) -> pl.Series:
    return rows["start"].dt.date().drop_nulls().unique().sort()


def _spans(days: pl.Series, calls: int) -> list[tuple[date, date]]:
    """Return the stretches that a log covers, or none if it has no gap."""
    empty = days.diff().dt.total_days().to_numpy()[1:] - 1
    # The longest wait is left out of the rate, or it would hide itself.
    daily = calls / (len(days) + empty.sum() - empty.max(initial=0))
    is_gap = (empty > _GAP_DAYS) & (empty * daily >= _GAP_CALLS)
    ends = np.flatnonzero(is_gap).tolist()
    edges = pairwise([-1, *ends, len(days) - 1])
    return [(days[before + 1], days[last]) for before, last in edges] if ends else []


def _date_notes(records: Records, rows: pl.DataFrame, period: Period) -> list[str]:
    notes: list[str] = []
    if undated := rows.filter(pl.col("start").is_null(), "kept")[ROW].to_list():
        where = f"{records.name}, {records.rows_text(undated)}"
        notes.append(warning(f"{where}: no time of call, so skipped."))
    if gaps := [f"{end} and {start}" for (_, end), (start, _) in pairwise(period.spans)]:
        notes.append(
            f"{records.name} has no calls between {'; '.join(gaps[:4])}, so those days do not "
            "count."
        )
    return notes


def _part_days(records: Records, rows: pl.DataFrame) -> list[str]:
    """A log that was cut at noon, or on another zone's midnight, would have too low a rate."""
    starts = rows.unique("call")["start"].drop_nulls().sort()
    span = (starts[-1] - starts[0]).total_seconds() / 3600
    whole = 24 * ((starts[-1].date() - starts[0].date()).days + 1)
    empty = 1 - span / whole
    if empty < 0.03 or empty * len(starts) < 30 or span < 1:
        return []
    text = (
        f"{records.name} has calls over {number(span, 0)} of the {whole:,} hours of its days. If "
        "it starts or ends within a day, its rate is too low."
    )
    return [warning(text, {f"It covers {number(span, 0)} hours": {"period": round(span)}})]


def _hours(settings: Settings, period: Period | None, clocks_gained: float) -> float | None:
    """Return the hours that the kept calls came in."""
    if period is None:
        return settings.period
    hours = period.days * len(period.hours)
    whole = 24 * ((period.last - period.first).days + 1)
    return hours * settings.period / whole if settings.period else hours - clocks_gained


def _filter_texts(settings: Settings) -> list[str]:
    texts = list(settings.where)
    if settings.weekdays:
        texts.append(settings.weekdays)
    if settings.hours:
        texts.append(f"hours {settings.hours}")
    return texts


def _batch(sizes: pl.Series) -> Noted[Totals]:
    known = sizes.drop_nulls().to_numpy().astype(np.intp)
    known = known[(known >= 1) & (known <= MOST_VEHICLES)]
    notes = []
    if len(known) < len(sizes):
        notes.append(
            f"{count(len(sizes) - len(known), 'call').capitalize()} with no fit number of "
            "vehicles left out of the shares."
        )
    if len(known) == 0:
        return Noted({}, notes)
    counts = np.bincount(known)[1:]
    shown = [f"{calls:,} with {size}" for size, calls in enumerate(counts, 1) if calls]
    more = f", and up to {len(counts)} vehicles" if len(shown) > 4 else ""
    notes.append(f"Calls by vehicles sent: {', '.join(shown[:4])}{more}.")
    return Noted({"batch": (counts / counts.sum()).tolist()}, notes)


def _service_rate(rows: pl.DataFrame) -> Noted[Totals]:
    minutes = _minutes(rows["clear"] - rows["dispatch"])
    fit = minutes[(minutes >= 0) & (minutes <= _LONGEST_JOB)]
    if not fit.any():
        return Noted({})
    note = f"From dispatch to clear takes {number(fit.mean(), 1)} min on average."
    if len(fit) < len(minutes):
        odd = count(len(minutes) - len(fit), "row").capitalize()
        note += f" {odd} with a missing, negative or day-long time did not count."
    return Noted({"service_rate": float(60 / fit.mean())}, [note])


def _by_hour(calls: pl.DataFrame, period: Period) -> Totals:
    if calls["start"].dt.time().n_unique() == 1:
        return {}
    counts = np.bincount(calls["start"].dt.hour().to_numpy(), minlength=24)
    return {"by_hour": (counts / period.days).tolist()}


def _observed(calls: pl.DataFrame, starts: Start) -> Totals:
    if starts == "received" and "received" in calls.columns:
        calls = calls.drop_nulls("received")
    minutes = _minutes(calls["arrival"] - calls["start"])
    steps = (np.minimum(minutes[minutes >= 0], _LONGEST_RESPONSE) / _STEP).astype(np.intp)
    if len(steps) == 0:
        return {}
    return {"observed": {"step": _STEP, "counts": np.bincount(steps).tolist()}, "starts": starts}


def _minutes(durations: pl.Series) -> Floats:
    return durations.dt.total_milliseconds().to_numpy() / 60_000
