"""Calls by district and year, low, middle and high."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt, count, percent
from desktop_app.calls.history import History, logged_districts
from desktop_app.model.area import Area
from desktop_app.model.future import Future, Prospects
from desktop_app.sdk.parameters import Outlook
from solvers.arrays import Floats
from solvers.fitting.trends import FEWEST_YEARS, BackTest, Trend, back_test, trend_of

_FURTHEST = 60
# The share of a suburb's people that each forecast expects.
_BUILT = {"low": 0.5, "middle": 1.0, "high": 1.25}
NO_RATE = (
    "A forecast needs three whole years of kept calls, a table under Population, or the growth "
    "of calls a year under Study area (forecast --rate 2% --save)."
)


class Growth(NamedTuple):
    """Factors on the calls of some days. Each suburb that is begun adds a share of those calls."""

    by_district: dict[str, float]
    of_others: float
    suburbs: list[float]


@dataclass(frozen=True, eq=False)
class Forecast:
    """`counts` has a row for each of `years`, and a column for each district, and last for none.

    They are calls a year, unless the project has no log to say so.
    """

    prospects: Prospects
    districts: list[str]
    years: Floats
    counts: Floats
    history: History | None
    is_calls: bool

    @staticmethod
    def of(area: Area) -> Forecast:
        """Raise InputError if there is nothing to go by."""
        forecast = Forecast.unchecked(area)
        if forecast.source is None:
            raise InputError(NO_RATE)
        return forecast

    @staticmethod
    def unchecked(area: Area) -> Forecast:
        prospects = area.prospects
        if area.call_log and area.call_log.has_dates:
            history = History.of(area.call_log)
            if not history.districts and any(area.zones.districts[: area.zones_today]):
                history = history.by_zones(area)
            return Forecast(prospects, history.districts, *history.years(), history, True)
        of_zones = area.zones.districts[: area.zones_today]
        names = sorted(filter(None, set(of_zones)))
        column = [names.index(name) if name else len(names) for name in of_zones]
        a_year = area.calls_a_year()
        demand = area.demand()[: area.zones_today] * (a_year or 1)
        counts = np.bincount(np.array(column, dtype=np.intp), demand, len(names) + 1).astype(float)
        dated = [min(years) for years in prospects.population.values() if years]
        base = prospects.base_year or min(dated, default=np.nan)
        return Forecast(prospects, names, np.array([base + 0.5]), counts[None], None, bool(a_year))

    @property
    def source(self) -> Literal["population", "rate", "trend"] | None:
        if self.prospects.population:
            return "population"
        if self.prospects.rate is not None:
            return "rate"
        return "trend" if len(self.years) >= FEWEST_YEARS else None

    @property
    def base_year(self) -> int:
        if np.isnan(self.years[-1]):
            raise InputError(
                "No log says which year the demand is of. Give its Base year under Study area "
                "(forecast --base-year YEAR --save)."
            )
        return int(self.years[-1])

    @property
    def method(self) -> str:
        rate = self.prospects.rate or 0
        change = f"{'grow' if rate > 0 else 'fall'} by {percent(abs(rate))} a year"
        if self.source == "population":
            each = (
                f"calls for each person {change}" if rate else "each person calls as often as now"
            )
            return f"Calls follow the table of population, and {each}."
        if self.source == "rate":
            return f"Calls {change if rate else 'stay level'} from {self.base_year}, as assumed."
        slope = float(np.expm1(self._trend.slope))
        return (
            f"Calls follow the trend of {count(len(self.years), 'year')} of the log: "
            f"{percent(abs(slope))} {'more' if slope > 0 else 'fewer'} a year at first, and "
            "slowing."
        )

    @cached_property
    def back_test(self) -> list[BackTest]:
        """That of the log's trend, whichever source is used."""
        return back_test(self.years, self.counts)

    @property
    def people(self) -> float | None:
        """Those that are served today."""
        if self.prospects.people or not self.prospects.population:
            return self.prospects.people or (None if self.is_calls else self.counts[-1].sum())
        named = self.population
        is_whole = "" in named or set(self.districts) <= named.keys()
        return self._all_people(self.years[-1] - 0.5) if is_whole else None

    def calls(self, year: int, future: Future = "middle") -> Floats:
        """Return those of today's districts, and last of none. New suburbs are apart."""
        middle = self._middle(year)
        if future == "middle":
            return middle
        ends = self._range(year, whole=True)
        return np.asarray(middle * ends[future == "high"] / max(middle.sum(), 1e-300))

    def range_of_districts(self, year: int) -> tuple[Floats, Floats]:
        """Each district's own range is wider than its part of the total's."""
        return self._range(year, whole=False)

    def suburbs(self, year: int, future: Future = "middle") -> list[float]:
        """Return the calls of each that is begun. Its people call as often as others do today."""
        begun = self.prospects.suburbs_by(year)
        if begun and not self.people:
            raise InputError(
                f"The calls of {begun[0].name} follow from its people. Give People served under "
                "Study area (forecast --people NUMBER --save)."
            )
        others = self.calls(year, future).sum() / max(self.calls(year).sum(), 1e-300)
        each = _BUILT[future] * others * self._trend.level.sum() / (self.people or 1)
        return [float(each * suburb.people_in(year)) for suburb in begun]

    def total(self, year: int, future: Future = "middle") -> float:
        return float(self.calls(year, future).sum() + sum(self.suburbs(year, future)))

    def growth(
        self, year: int, future: Future, first_day: str | None = None, last_day: str | None = None
    ) -> Growth:
        """Return what turns the calls of these days, or of the whole log, into that year's."""
        then = self.history.rates(first_day, last_day) if self.history else self.counts[-1]
        calls = self.calls(year, future)
        factors = np.divide(calls, then, out=np.ones(len(then)), where=then > 0).tolist()
        whole = max(then.sum(), 1e-300)
        others = factors[-1] if then[-1] else float(calls.sum() / whole)
        shares = [calls / whole for calls in self.suburbs(year, future)]
        return Growth(dict(zip(self.districts, factors)), others, shares)

    @cached_property
    def _trend(self) -> Trend:
        if len(self.years) < FEWEST_YEARS:
            return Trend(self.counts[-1], 0)
        return trend_of(self.years, self.counts)

    def _range(self, year: int, whole: bool) -> tuple[Floats, Floats]:
        """A trend may stall, but the planner's own figure is the middle of its range."""
        middle = self._middle(year)
        trend = self._trend if self.source == "trend" else self._trend._replace(level=middle)
        return trend.range_of(middle, self._ahead(year), whole)

    def _ahead(self, year: int) -> float:
        if not self.base_year <= year <= self.base_year + _FURTHEST:
            raise InputError(
                f"The forecast starts from {self.base_year}, and goes {_FURTHEST} years ahead. It "
                f"has nothing for {year}."
            )
        return float(year + 0.5 - self.years[-1])

    def _middle(self, year: int) -> Floats:
        ahead = self._ahead(year)
        if self.source == "trend":
            return self._trend.middle(ahead)
        calls = self._trend.level * (1 + (self.prospects.rate or 0)) ** ahead
        if self.source == "rate":
            return calls
        base = self.years[-1] - 0.5
        named = self.population
        whole = self._all_people(year) / self._all_people(base)
        factors = [
            _people_in(named[name], year) / _people_in(named[name], base)
            if name in named
            else whole
            for name in self.districts
        ]
        return np.asarray(calls * [*factors, whole])

    @cached_property
    def population(self) -> dict[str, dict[int, float]]:
        """A row with no name is of the whole area. Without districts, all rows add up to it."""
        complaint = "Population: there is no district"
        return {
            as_spelt(name, self.districts, complaint) if name and self.districts else name: years
            for name, years in self.prospects.population.items()
            if years
        }

    def _all_people(self, year: float) -> float:
        named = self.population
        rows = [named[""]] if "" in named else named.values()
        return sum(_people_in(years, year) for years in rows)


def _people_in(table: dict[int, float], year: float) -> float:
    """Between the table's years, and beyond them, people change at a steady rate."""
    years = sorted(table)
    if len(years) == 1:
        return table[years[0]]
    later = int(np.clip(np.searchsorted(years, year), 1, len(years) - 1))
    first, second = years[later - 1], years[later]
    share = (year - first) / (second - first)
    return float(table[first] * (table[second] / table[first]) ** share)


def can_forecast(area: Area) -> bool:
    return Forecast.unchecked(area).source is not None


def zone_growth(area: Area, future: Future) -> tuple[Floats, Floats]:
    """For an area in its year: each zone's factor, and the share of all demand that it adds."""
    assert area.year is not None
    growth = Forecast.of(area).growth(area.year, future)
    factors = [
        growth.by_district.get(name or "", growth.of_others) for name in logged_districts(area)
    ]
    return np.array(factors), np.append(np.zeros(area.zones_today), growth.suburbs)


def total_growth(area: Area, outlook: Outlook) -> float:
    """Return the factor from the project's demand to that of the outlook's year."""
    if outlook.year is None:
        return 1.0
    forecast = Forecast.of(area)
    now = forecast.history.rates() if forecast.history else forecast.counts[-1]
    return forecast.total(outlook.year, outlook.future) / max(now.sum(), 1e-300)
