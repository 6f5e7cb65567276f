"""Turn a call log into totals. No single call is kept: a call's address is a patient's."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import choose_from, count, number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.readers.call_rows import TIMES, call_rows
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import locate
from desktop_app.exchange.readers.periods import Period
from desktop_app.exchange.tables import dates
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.exchange.tables.text_tables import long_cells
from solvers.arrays import Ints
from solvers.fleet.queue import MOST_VEHICLES
from solvers.watch import Watch

_STEP = 0.25
_LONGEST_RESPONSE = 180
_LONGEST_JOB = 1440


@dataclass(frozen=True)
class Tally:
    """The calls in each zone, the totals for the project, and what to tell the user."""

    per_zone: list[float]
    totals: dict[str, Any]
    notes: list[str]


class CallFile:
    def __init__(self, records: Records, settings: Settings, watch: Watch) -> None:
        self.records = records
        self.settings = settings
        self.roles = call_roles(records)
        filters = [_filter(records, text) for text in settings.where]
        self.frame = records.load([*self.roles.values(), *(column for column, _ in filters)], watch)
        self.located = locate(records, self.frame, self.roles)
        if self.located is None and "zone" not in self.roles:
            raise InputError(
                f"{records.name}: no column gives the calls' places. Choose columns for x and y, "
                "for a point such as (51.5, -0.1), or for the zone."
            )
        self.kept = np.ones(len(self.frame), dtype=bool)
        for column, values in filters:
            cells = self.frame[column].fill_null("").str.to_lowercase()
            for value in values:
                if not (cells == value.lower()).any():
                    known = (
                        self.frame[column].drop_nulls().value_counts(sort=True)[column].to_list()
                    )
                    raise InputError(
                        f'{records.name}: no row has "{value}" under "{column}". '
                        f"{choose_from(value, known)}"
                    )
            self.kept &= cells.is_in([value.lower() for value in values]).to_numpy()

    def tally(self, zone: Ints, zones: int) -> Tally:
        """Count the calls, given each row's zone or -1."""
        written = [self.frame[self.roles[role]] for role in TIMES if role in self.roles]
        orders = [self.settings.dates] if self.settings.dates else dates.possible_orders(written)
        if len(orders) == 1:
            return self._tally(zone, zones, orders[0])
        found: list[Tally | None] = []
        for order in orders:
            try:
                found.append(self._tally(zone, zones, order))
            except InputError:
                if found == [None]:
                    raise
                found.append(None)
        first, second = found
        if (
            first
            and second
            and (first.per_zone, first.totals | {"source": ""})
            == (second.per_zone, second.totals | {"source": ""})
        ):
            return first
        raise Unsettled(
            f'{self.records.name}: in dates such as "{written[0].drop_nulls()[0]}" either number '
            "could be "
            "the month, and it changes the call rate. Say which comes first.",
            "dates",
            {"The day comes first": "dmy", "The month comes first": "mdy"},
        )

    def _tally(self, zone: Ints, zones: int, order: str) -> Tally:
        records = self.records
        notes = list[str]()
        rows = call_rows(records, self.frame, self.roles, order, notes)
        rows = rows.with_columns(zone=pl.Series(zone), kept=pl.Series(self.kept) & ~rows["repeat"])
        period = self._period(rows, notes)
        rows = rows.filter("kept", period.holds(pl.col("start")) if period else True)
        size = pl.col("count").max() if "count" in rows.columns else pl.len()
        weight = pl.col("calls").max() if "calls" in rows.columns else pl.lit(1)
        times = [pl.col(role).min() for role in ("start", "arrival") if role in rows.columns]
        placed = pl.col("zone").filter(pl.col("zone") >= 0).first()
        calls = (
            rows.group_by("call")
            .agg(placed, *times, size=size, weight=weight.fill_null(0))
            .drop_nulls("zone")
        )
        if not (total := int(calls["weight"].sum())):
            raise InputError(
                f"{records.name}: no call is left after the filters and within the zones. Widen "
                "them."
            )
        span = f" from {period.first} to {period.last}" if period else ""
        source = f"{count(total, 'call')} in {records.name}{span}"
        totals: dict[str, Any] = {"source": ", ".join([source, *self._filters()]), "calls": total}
        if hours := self._hours(period):
            totals |= {"hours": hours, "calls_per_hour": total / hours}
            notes.append(
                f"From {count(len(rows), 'row')}, {source}: {number(total / hours)} an hour over "
                f"{number(hours)} hours."
            )
        else:
            notes.append(
                f"{records.name} has no dates, so demand is the number of calls. Give its period "
                "for calls an hour."
            )
        if {"incident", "count"} & self.roles.keys():
            totals |= _batch(calls["size"], notes)
        if {"dispatch", "clear"} <= set(rows.columns):
            totals |= _service_rate(rows, notes)
        if period:
            totals |= _by_hour(calls, period) | _observed(calls)
        return Tally(
            np.bincount(calls["zone"].to_numpy(), calls["weight"].to_numpy(), zones).tolist(),
            totals,
            notes,
        )

    def _period(self, rows: pl.DataFrame, notes: list[str]) -> Period | None:
        records = self.records
        settings = self.settings
        if "start" not in rows.columns:
            if settings.first_day or settings.last_day or settings.weekdays or settings.hours:
                raise InputError(
                    f"{records.name} has no times to filter by. Choose a column for the time "
                    "received."
                )
            return None
        if undated := rows.filter(pl.col("start").is_null(), "kept")[ROW].to_list():
            notes.append(
                f"{records.name}, {records.rows_text(undated)}: no time of call, so skipped."
            )
        days = rows["start"].dt.date().drop_nulls().unique().sort()
        gap = days.diff().dt.total_days().max() or 0
        if isinstance(gap, int) and gap > max(30, len(days)):
            notes.append(
                f"{records.name} has no calls for {gap:,} days on end, which count towards its "
                "period. If that is a slip, set the first and last day."
            )
        return Period.of(settings, days[0], days[-1])

    def _hours(self, period: Period | None) -> float | None:
        """Return the hours that the kept calls came in."""
        if period is None:
            return self.settings.period
        hours = period.days * len(period.hours)
        whole = 24 * ((period.last - period.first).days + 1)
        return hours * (self.settings.period or whole) / whole

    def _filters(self) -> list[str]:
        settings = self.settings
        return [
            *settings.where,
            *filter(None, [settings.weekdays, settings.hours and f"hours {settings.hours}"]),
        ]


def call_roles(records: Records) -> dict[str, str]:
    roles = roles_of(records)
    if {"x", "y"} <= roles.keys() or records.shapes is not None:
        roles.pop("point", None)
    if "received" in roles and not dates.is_clock(records.sample[roles["received"]]):
        roles.pop("date", None)
    if plain(roles.get("count", "")) == "count" and not {"incident", "received", "count"} & (
        roles.keys() - {"count"} | records.source.columns.keys()
    ):
        # With no number or time of its own, a row is a day's total and not one call.
        roles["calls"] = roles.pop("count")
    return roles


def _filter(records: Records, text: str) -> tuple[str, list[str]]:
    column, sign, values = text.partition("=")
    if not sign:
        raise InputError(f'"{text}" is not a filter. Write it as COLUMN=A,B.')
    name = records.column(column)
    with long_cells():
        cells = next(csv.reader([values]))
    return name, [cell.strip() for cell in cells] or [""]


def _batch(sizes: pl.Series, notes: list[str]) -> dict[str, Any]:
    known = sizes.drop_nulls().to_numpy().astype(np.intp)
    known = known[(known >= 1) & (known <= MOST_VEHICLES)]
    if len(known) < len(sizes):
        notes.append(
            f"{count(len(sizes) - len(known), 'call').capitalize()} with no fit number of "
            "vehicles left out of the shares."
        )
    if len(known) == 0:
        return {}
    counts = np.bincount(known)[1:]
    shown = [f"{calls:,} with {size}" for size, calls in enumerate(counts, 1) if calls]
    more = f", and up to {len(counts)} vehicles" * (len(shown) > 4)
    notes.append(f"Calls by vehicles sent: {', '.join(shown[:4])}{more}.")
    return {"batch": (counts / counts.sum()).tolist()}


def _service_rate(rows: pl.DataFrame, notes: list[str]) -> dict[str, Any]:
    minutes = (rows["clear"] - rows["dispatch"]).dt.total_milliseconds().to_numpy() / 60_000
    fit = minutes[(minutes >= 0) & (minutes <= _LONGEST_JOB)]
    if not fit.any():
        return {}
    odd = len(minutes) - len(fit)
    left = (
        f" {count(odd, 'row').capitalize()} with a missing, negative or day-long time did not "
        "count." * bool(odd)
    )
    notes.append(f"From dispatch to clear takes {number(fit.mean(), 1)} min on average.{left}")
    return {"service_rate": float(60 / fit.mean())}


def _by_hour(calls: pl.DataFrame, period: Period) -> dict[str, Any]:
    if calls["start"].dt.time().n_unique() == 1:
        return {}
    return {
        "by_hour": (
            np.bincount(calls["start"].dt.hour().to_numpy(), minlength=24) / period.days
        ).tolist()
    }


def _observed(calls: pl.DataFrame) -> dict[str, Any]:
    if "arrival" not in calls.columns:
        return {}
    minutes = (calls["arrival"] - calls["start"]).dt.total_milliseconds().to_numpy() / 60_000
    steps = (np.minimum(minutes[minutes >= 0], _LONGEST_RESPONSE) / _STEP).astype(np.intp)
    return (
        {"observed": {"step": _STEP, "counts": np.bincount(steps).tolist()}} if len(steps) else {}
    )
