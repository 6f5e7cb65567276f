"""How a plan serves each zone, and the planner's figures that follow, the same for every model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.base.words import clock, money, number, percent, points
from desktop_app.model.week import HOURS_A_YEAR
from solvers.arrays import Bools, Floats, Ints, within

NO_STANDARD_SET = "no standard set"
# A figure in this unit is shown as calls a year.
CALLS_AN_HOUR = "calls an hour"


@dataclass(frozen=True)
class Measure:
    """One figure of a result. The unit "%" marks a share from 0 to 1."""

    key: str
    label: str
    value: float | None
    unit: str = ""
    missing: str = ""

    @property
    def applies(self) -> bool:
        return self.value is not None or self.missing != NO_STANDARD_SET

    @property
    def text(self) -> str:
        if self.value is None:
            return self.missing
        if self.unit == "%":
            return percent(self.value)
        return self._written(self.value)

    def differs_from(self, other: Measure) -> bool:
        return bool(self._change(other))

    def change_from(self, other: Measure) -> str:
        change = self._change(other)
        if not change:
            return "" if change is None else "same"
        size = (
            f"{number(abs(change), 1)} points" if self.unit == "%" else self._written(abs(change))
        )
        return f"{'+' if change > 0 else '−'}{'1 point' if size == '1 points' else size}"

    def _written(self, value: float) -> str:
        if self.unit == CALLS_AN_HOUR:
            return f"{number(value * HOURS_A_YEAR, 0)} a year"
        return clock(value) if self.unit == "min" else f"{number(value)} {self.unit}".strip()

    def _change(self, other: Measure) -> float | None:
        """Subtract the figures as they are printed, so that a reader's sum agrees."""
        if self.value is None or other.value is None:
            return None
        if self.unit == "%":
            return round(points(self.value) - points(other.value), 1)
        if self.unit == CALLS_AN_HOUR:
            return (
                round(self.value * HOURS_A_YEAR) - round(other.value * HOURS_A_YEAR)
            ) / HOURS_A_YEAR
        if self.unit == "min" and ":" in self.text and ":" in other.text:
            return (round(60 * self.value) - round(60 * other.value)) / 60
        smaller = min(abs(self.value), abs(other.value))
        if smaller < 1:
            return 0.0 if self.text == other.text else self.value - other.value
        return round(round(self.value, 2) - round(other.value, 2), 2)


class Money(Measure):
    """Its unit is the currency."""

    def _written(self, value: float) -> str:
        return money(value, self.unit)


@dataclass(frozen=True, eq=False)
class Service:
    """Per zone: its `station` and `backup` as indexes into `stations` (-1: none), and their times.

    `standard` is NaN for a zone that has none. Where it is simulated, `chance` is that
    of a call being in time.
    """

    stations: list[str]
    station: Ints
    time: Floats
    backup: Ints
    backup_time: Floats
    demand: Floats
    standard: Floats
    chance: Floats | None = None
    # How far chance may have moved each simulated `time`.
    doubt: Floats | float = 0.0
    # That of the times, if it is not the area's.
    unit: str = ""
    # The calls a year for each unit of `demand`, if that is not the area's own.
    calls_a_year: float | None = None

    @staticmethod
    def of(
        stations: list[str],
        times: Floats,
        demand: Floats,
        standard: Floats | float | None = None,
        station: Ints | None = None,
    ) -> Service:
        """Send each zone to its nearest station, unless given its `station`.

        `times` has a row per zone and a column per station. Ties go to the first.
        """
        zones = np.arange(len(demand))
        # A last column without routes keeps this right for a plan with no stations.
        times = np.column_stack([times, np.full(len(zones), np.inf)])
        first = times.argmin(axis=1) if station is None else station
        time = times[zones, first]
        times[zones, first] = np.inf
        second = times.argmin(axis=1)
        backup_time = times[zones, second]
        return Service(
            stations=stations,
            station=np.where(np.isfinite(time), first, -1),
            time=time,
            backup=np.where(np.isfinite(backup_time), second, -1),
            backup_time=backup_time,
            demand=demand,
            standard=np.full(len(zones), np.nan if standard is None else standard),
        )

    @cached_property
    def has_standard(self) -> bool:
        return bool(np.isfinite(self.standard).all())

    @property
    def standards(self) -> list[float]:
        """The few standards worth marking on a chart."""
        return np.unique(self.standard)[:4].tolist() if self.has_standard else []

    @cached_property
    def in_time(self) -> Bools:
        return within(self.time, self.standard)

    @property
    def share_in_time(self) -> Floats:
        """Of each zone's demand: its calls' chance where that is known, and else all or none."""
        return self.in_time.astype(float) if self.chance is None else np.nan_to_num(self.chance)

    def per_station(self, values: Floats | Bools) -> Floats:
        served = self.station >= 0
        return np.bincount(self.station[served], values[served], len(self.stations)).astype(float)

    def share_of_demand(self, zones: Bools) -> float | None:
        total = self.demand.sum()
        return float(self.demand[zones].sum() / total) if total > 0 else None

    def among(self, zones: Bools) -> Service:
        return Service(
            stations=self.stations,
            station=self.station[zones],
            time=self.time[zones],
            backup=self.backup[zones],
            backup_time=self.backup_time[zones],
            demand=self.demand[zones],
            standard=self.standard[zones],
        )

    def reached(self) -> tuple[Floats, Floats]:
        """Return times in order, and the share of all demand reached by each."""
        order = np.argsort(self.time)
        return self.time[order], np.cumsum(self.demand[order]) / max(self.demand.sum(), 1e-300)

    def measures(self, unit: str) -> list[Measure]:
        word = "time" if unit == "min" else "distance"
        wanted = self.demand > 0
        times, shares = self.reached()
        mean = np.nan
        p90 = np.nan
        if wanted.any():
            mean = self.time[wanted] @ self.demand[wanted] / self.demand.sum()
            p90 = times[np.searchsorted(shares, 0.9 - 1e-12)]

        def timed(key: str, label: str, value: float) -> Measure:
            if np.isfinite(value):
                return Measure(key, label, float(value), unit)
            return Measure(key, label, None, unit, "no route" if np.isinf(value) else "no demand")

        def share(key: str, label: str, value: float | None) -> Measure:
            if self.has_standard:
                return Measure(key, label, value, "%", "no demand")
            return Measure(key, label, None, "%", NO_STANDARD_SET)

        return [
            Measure("stations", "Stations", len(self.stations)),
            share(
                "demand_within", "Demand within the standard", self.share_of_demand(self.in_time)
            ),
            share("zones_within", "Zones within the standard", float(self.in_time.mean())),
            timed("mean", f"Mean {word}", mean),
            timed("p90", "Nine in ten are within", p90),
            timed("longest", f"Longest {word}, any zone", self.time.max()),
        ]
