"""Turn a call log into totals. No single call is kept: a call's address is a patient's."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from desktop_app.errors import InputError, Unsettled
from desktop_app.exchange import dates
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.locating import locate
from desktop_app.exchange.numbers import amounts
from desktop_app.exchange.periods import Period
from desktop_app.exchange.records import ROW, Records
from desktop_app.exchange.roles import roles_of
from desktop_app.words import choose_from, count, number
from solvers.arrays import Ints
from solvers.fleet.queue import MOST_VEHICLES
from solvers.watch import Watch

_TIMES = ("received", "dispatch", "arrival", "clear")
_STEP, _LONGEST_RESPONSE, _LONGEST_JOB = 0.25, 180, 1440


@dataclass(frozen=True)
class Tally:
    """The calls in each zone, the totals for the project, and what to tell the user."""

    per_zone: list[int]
    totals: dict[str, Any]
    notes: list[str]


class CallFile:
    def __init__(self, records: Records, settings: Settings, watch: Watch) -> None:
        self.records, self.settings, self.roles = records, settings, call_roles(records)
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
        written = [self.frame[self.roles[role]] for role in ("date", *_TIMES) if role in self.roles]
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
        records, settings, notes = self.records, self.settings, list[str]()
        rows = self._rows(zone, order, notes)
        start = [role for role in ("received", "dispatch") if role in rows.columns]
        period = None
        if start:
            rows = rows.with_columns(start=pl.coalesce(start)).with_columns(
                pl.col("start").min().over("call")
            )
            if (undated := rows.filter(pl.col("start").is_null() & pl.col("kept"))[ROW]).len():
                notes.append(
                    f"{records.name}, {records.rows_text(undated.to_list())}: no time of call, so "
                    "skipped."
                )
            period = Period.of(settings, *self._span(rows, notes))
            rows = rows.filter(period.holds(pl.col("start")))
        elif settings.first_day or settings.last_day or settings.weekdays or settings.hours:
            raise InputError(
                f"{records.name} has no times to filter by. Choose a column for the time received."
            )
        rows = rows.filter("kept")
        size = pl.col("count").max() if "count" in rows.columns else pl.len()
        times = [pl.col(role).min() for role in ("start", "arrival") if role in rows.columns]
        placed = pl.col("zone").filter(pl.col("zone") >= 0).first()
        calls = rows.group_by("call").agg(placed, size.alias("size"), *times).drop_nulls("zone")
        if calls.is_empty():
            raise InputError(
                f"{records.name}: no call is left after the filters and within the zones. Widen "
                "them."
            )
        hours = settings.period or (period and period.days * len(period.hours))
        span = f" from {period.first} to {period.last}" if period else ""
        source = f"{count(len(calls), 'call')} in {records.name}{span}"
        totals: dict[str, Any] = {
            "source": source + "".join(f", {text}" for text in self._filters()),
            "calls": len(calls),
        }
        if hours:
            totals |= {"hours": hours, "calls_per_hour": len(calls) / hours}
            notes.append(
                f"{len(rows):,} rows give {source}: {number(len(calls) / hours)} an hour over "
                f"{number(hours)} hours."
            )
        else:
            notes.append(
                f"{records.name} has no times, so demand is the number of calls. Give its period "
                "for calls an hour."
            )
        if {"incident", "count"} & self.roles.keys():
            totals |= _batch(calls["size"], notes)
        if {"dispatch", "clear"} <= set(rows.columns):
            totals |= _service_rate(rows, notes)
        if period:
            totals |= _by_hour(calls, period) | _observed(calls)
        return Tally(np.bincount(calls["zone"].to_numpy(), minlength=zones).tolist(), totals, notes)

    def _rows(self, zone: Ints, order: str, notes: list[str]) -> pl.DataFrame:
        frame, roles = self.frame, self.roles
        # A row without an incident number is a call of its own.
        call = -frame[ROW]
        if "incident" in roles:
            call = frame[roles["incident"]].rank("dense").cast(pl.Int64).fill_null(call)
        columns = {
            ROW: frame[ROW],
            "call": call,
            "zone": pl.Series(zone),
            "kept": pl.Series(self.kept),
        }
        if "count" in roles:
            columns["count"] = pl.Series(
                amounts(self.records, frame, roles["count"], whole=True)
            ).fill_nan(None)
        day = None
        for role in ("date", *_TIMES):
            if role not in roles:
                continue
            cells = frame[roles[role]]
            if not dates.is_clock(cells):
                columns[role] = self._times(cells, order, notes)
            elif day is not None:
                since = (
                    self._times("2000-01-01 " + cells, order, notes, cells)
                    .dt.time()
                    .cast(pl.Duration("ms"))
                )
                time = day.dt.truncate("1d") + since
                # A later step with an earlier clock time is on the next day.
                columns[role] = time + ((time < day).cast(pl.Int64) * 86_400_000).cast(
                    pl.Duration("ms")
                )
            if role in ("date", "received") or day is None:
                day = columns.get(role, day)
        if "date" in columns and not {"received", "dispatch"} & columns.keys():
            columns["received"] = columns["date"]
        return pl.DataFrame(columns)

    def _times(
        self, cells: pl.Series, order: str, notes: list[str], written: pl.Series | None = None
    ) -> pl.Series:
        times, cells = dates.parse_times(cells, order), cells if written is None else written
        wrong = (times.is_null() & cells.str.contains(r"\d")).fill_null(False)
        if wrong.any() or times.count() == 0:
            at = (wrong if wrong.any() else cells.is_not_null()).arg_max() or 0
            problem = (
                f'{self.records.where(self.frame[ROW][at], cells.name)}: "{cells[at]}" is not a '
                "date and time"
            )
            if wrong.sum() > cells.count() / 20 or times.count() == 0:
                raise InputError(
                    f"{problem}. Write it such as 2026-01-31 14:05, or choose another column."
                )
            notes.append(
                f"{problem}. {count(int(wrong.sum()), 'such cell').capitalize()} read as blank."
            )
        return times

    def _span(self, rows: pl.DataFrame, notes: list[str]) -> tuple[Any, Any]:
        days = rows["start"].dt.date().drop_nulls().unique().sort()
        gap = days.diff().dt.total_days().max() or 0
        if isinstance(gap, int) and gap > max(30, len(days)):
            notes.append(
                f"{self.records.name} has no calls for {gap:,} days on end, which count towards "
                "its "
                "period. If that is a slip in a date, set the first and last day."
            )
        return days[0], days[-1]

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
    return roles


def _filter(records: Records, text: str) -> tuple[str, list[str]]:
    column, sign, values = text.partition("=")
    if not sign:
        raise InputError(f'"{text}" is not a filter. Write it as COLUMN=A,B.')
    return records.column(column), [value.strip() for value in next(csv.reader([values]))] or [""]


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
    shown = ", ".join(f"{calls:,} with {size}" for size, calls in enumerate(counts[:4], 1))
    notes.append(
        "Calls by vehicles sent: "
        f"{shown}{f', and up to {len(counts)} vehicles' * (len(counts) > 4)}."
    )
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
