"""A fleet in places: where vehicles stand, of which type they are, and when they are on duty."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from desktop_app.base.values import digest_of
from desktop_app.base.words import count
from desktop_app.model.costs import MOST_MONEY
from desktop_app.model.forces import People
from desktop_app.model.sparse import Sparse
from desktop_app.model.week import shares_by_span, slots_of, span_of
from solvers.arrays import Bools, Floats, Ints
from solvers.simulation.inputs import WEEK_HOURS, WEEK_SLOTS

MOST_AT_A_SITE = 1000
# A crew that takes this long to turn out comes from home or work.
ON_CALL_MINUTES = 3
ClosedVehicles = Literal["withdrawn", "moved"]


class UnitKind(NamedTuple):
    """A type of vehicle on a shift, with its crew."""

    type: str
    hours: str = ""
    weekdays: str = ""
    staff: int | None = None
    available: float = 1.0
    turnout: float | None = None
    crew: str = ""
    available_at: str = ""
    crewed: str = ""

    def at(self, site: str, vehicles: int = 1) -> UnitGroup:
        return UnitGroup(site=site, vehicles=vehicles, **self._asdict())

    @property
    def duty(self) -> Bools:
        """Its half hours of the week."""
        return slots_of(self.hours, self.weekdays)

    @property
    def weekly_hours(self) -> float:
        return float(self.duty.sum() / 2)

    @property
    def has_crew(self) -> bool:
        """Whether anything is said of its people."""
        return self != UnitKind(*self[:3])

    @property
    def is_on_call(self) -> bool:
        """Whether its crew must be raised, in some hours at least."""
        is_slow = (self.turnout or 0) >= ON_CALL_MINUTES
        return is_slow or self.available < 1 or bool(self.available_at)

    @property
    def crewing(self) -> str:
        if not self.is_on_call:
            return "whole-time"
        return "day-crewed" if self.crewed else "on call"

    @property
    def by_hour(self) -> tuple[Floats, Floats]:
        """For each hour of the week, the chance of its crew, and its own turnout or NaN."""
        available = np.full(WEEK_HOURS, self.available)
        for span, share in shares_by_span(self.available_at).items():
            available[span_of(span)] = share
        turnout = np.full(WEEK_HOURS, self.turnout, dtype=float)
        if self.crewed:
            available[span_of(self.crewed)], turnout[span_of(self.crewed)] = 1, np.nan
        # A queue would wait for years on a rarer crew.
        return available.round(3), turnout


class UnitGroup(Sparse):
    """Like vehicles at one site. `hours` is as in 8-20, and `weekdays` as in mon-fri.

    They were in service from `first_day` to `last_day`, both included. Today's have no last day.
    Each has `staff` people, who are `available` in that share of its hours, or as `available_at`
    says of some, and may take their own `turnout`. In the hours that it is `crewed`, they are at
    the station, and neither holds. Of a site's rows with one name of `crew`, only one can be out.
    """

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)
    added = ("staff", "available", "turnout", "crew", "available_at", "crewed", "yearly_cost")

    site: Annotated[str, Field(min_length=1)]
    vehicles: Annotated[int, Field(ge=0, le=MOST_AT_A_SITE)] = 1
    type: str = ""
    hours: str = ""
    weekdays: str = ""
    first_day: date | None = None
    last_day: date | None = None
    staff: People | None = None
    available: Annotated[float, Field(ge=0, le=1)] = 1.0
    turnout: Annotated[float, Field(ge=0, le=240)] | None = None
    crew: str = ""
    available_at: str = ""
    crewed: str = ""
    # Of each vehicle, with its crews.
    yearly_cost: Annotated[float, Field(ge=0, le=MOST_MONEY)] | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValueError("its last day is before its first")
        return self

    @property
    def kind(self) -> UnitKind:
        return UnitKind(*(getattr(self, name) for name in UnitKind._fields))

    def serves_within(self, first: date, last: date) -> bool:
        return (self.first_day or first) <= last and (self.last_day or last) >= first


class MoveUp(NamedTuple):
    """With k of its vehicles free, they wait at the first k `posts`.

    Its vehicles are those of these `types`, and each makes at most so many moves a shift.
    """

    posts: tuple[str, ...]
    types: tuple[str, ...]
    most_moves: int | None = None


@dataclass(frozen=True)
class Deployment:
    """The vehicles of each kind at each site, in one fixed order, so that like fleets are equal."""

    counts: tuple[tuple[str, UnitKind, int], ...] = ()
    move_up: MoveUp | None = None

    @staticmethod
    def of(units: Iterable[UnitGroup]) -> Deployment:
        counts: Counter[tuple[str, UnitKind]] = Counter()
        for unit in units:
            counts[unit.site, unit.kind] += unit.vehicles
        return Deployment.of_counts(counts)

    @staticmethod
    def of_counts(counts: Counter[tuple[str, UnitKind]]) -> Deployment:
        rows = ((*key, size) for key, size in (+counts).items())
        return Deployment(tuple(sorted(rows, key=lambda row: (row[0], *row[1][:3], repr(row[1])))))

    def __bool__(self) -> bool:
        return bool(self.counts)

    @cached_property
    def units(self) -> list[UnitGroup]:
        return [kind.at(site, vehicles) for site, kind, vehicles in self.counts]

    @property
    def tally(self) -> Counter[tuple[str, UnitKind]]:
        return Counter({(site, kind): vehicles for site, kind, vehicles in self.counts})

    @property
    def vehicles(self) -> int:
        return sum(vehicles for *_, vehicles in self.counts)

    @property
    def by_site(self) -> Counter[str]:
        return Counter(site for site, _, vehicles in self.counts for _ in range(vehicles))

    @property
    def hours_by_site(self) -> dict[str, float]:
        """The hours a week for which each site's vehicles are on duty, all told."""
        hours: dict[str, float] = defaultdict(float)
        for site, kind, vehicles in self.counts:
            hours[site] += vehicles * kind.weekly_hours
        return hours

    @property
    def on_duty(self) -> Ints:
        """The vehicles on duty in each half hour of the week."""
        return sum(
            (size * kind.duty for _, kind, size in self.counts), np.zeros(WEEK_SLOTS, np.intp)
        )

    @property
    def is_by_shifts(self) -> bool:
        """Whether so many of its rows follow one another that they count shifts, not vehicles."""
        return bool(self.vehicles > 1.2 * self.on_duty.max() + 2)

    @property
    def size(self) -> int:
        """The vehicles that it takes: where its rows are shifts, the most on duty at once."""
        return int(self.on_duty.max()) if self.is_by_shifts else self.vehicles

    @property
    def posts_in_use(self) -> tuple[str, ...]:
        """Its table, as far as there can be vehicles free to fill it."""
        if self.move_up is None:
            return ()
        return self.move_up.posts[: self.of_types(self.move_up.types).on_duty.max()]

    @property
    def sites(self) -> set[str]:
        """Those at which its vehicles can wait."""
        return {*self.by_site, *(self.move_up.posts if self.move_up else ())}

    @property
    def by_type(self) -> Counter[str]:
        return Counter(kind.type for _, kind, vehicles in self.counts for _ in range(vehicles))

    @property
    def commonest_type(self) -> str:
        return next((name for name, _ in self.by_type.most_common(1)), "")

    @property
    def digest(self) -> str:
        return digest_of(
            [
                ((site, *(kind if kind.has_crew else kind[:3])), vehicles)
                for site, kind, vehicles in self.counts
            ]
        )

    @property
    def has_staff(self) -> bool:
        return any(kind.staff for _, kind, _ in self.counts)

    @property
    def staff(self) -> float:
        """The people at stations, on average over the week. A shared crew counts once."""
        people: dict[object, Floats] = {}
        for at, (site, kind, vehicles) in enumerate(self.counts):
            crews = 1 if kind.crew else vehicles
            week = crews * (kind.staff or 0) * kind.duty
            if kind.is_on_call:
                week = week * (span_of(kind.crewed).repeat(2) if kind.crewed else 0)
            key = (site, kind.crew) if kind.crew else at
            people[key] = np.maximum(people.get(key, 0), week)
        return float(sum(week.mean() for week in people.values()))

    def usual_kind(self, name: str | None = None) -> UnitKind:
        """Return a new vehicle of a type, or the commonest: always on duty, crewed as most are."""
        name = self.commonest_type if name is None else name
        crews: Counter[UnitKind] = Counter()
        for _, kind, vehicles in self.counts:
            if kind.type.casefold() == name.casefold():
                hours = vehicles * int(kind.duty.sum())
                crews[kind._replace(type=name, hours="", weekdays="", crew="")] += hours
        return crews.most_common(1)[0][0] if crews else UnitKind(name)

    def of_types(self, types: Sequence[str]) -> Deployment:
        """Return the vehicles of these types, or all if none is named. A blank type suits any."""
        wanted = {"", *(name.casefold() for name in types)}
        suiting = (row for row in self.counts if row[1].type.casefold() in wanted)
        return Deployment(tuple(suiting)) if types else self

    def resized(self, vehicles: Mapping[str, int]) -> Deployment:
        """Return so many vehicles at each site, with their types and shifts taken from these.

        A site keeps its own, as far as its number allows. Those that leave fill the gaps
        elsewhere, and any more are of the commonest type, and always on duty.
        """
        room = Counter(vehicles)
        counts: Counter[tuple[str, UnitKind]] = Counter()
        leaving: list[UnitKind] = []
        for site, kind, present in self.counts:
            counts[site, kind] = min(present, room[site])
            room[site] -= counts[site, kind]
            leaving += [kind] * (present - counts[site, kind])
        new = self.usual_kind()
        for site in sorted(room.elements()):
            counts[site, leaving.pop(0) if leaving else new] += 1
        return Deployment.of_counts(counts)


def at_stations(units: Iterable[UnitGroup], stations: Collection[str]) -> Deployment:
    """Return those that are at these stations. One that has none gets one of the usual type."""
    known = Deployment.of(unit for unit in units if unit.site in stations)
    usual = known.usual_kind()
    others = set(stations) - set(known.by_site)
    return Deployment.of([*known.units, *map(usual.at, others)])


def eras_of(units: Sequence[UnitGroup], first: date, last: date) -> dict[date, Deployment]:
    """Return each fleet that there was between two days, under the day on which it began."""
    ends = (
        unit.last_day + timedelta(1) for unit in units if unit.last_day and unit.last_day < last
    )
    starts = {first, *ends, *(unit.first_day for unit in units if unit.first_day)}
    eras: dict[date, Deployment] = {}
    for day in sorted(day for day in starts if first <= day <= last):
        fleet = Deployment.of(unit for unit in units if unit.serves_within(day, day))
        if fleet != next(reversed(eras.values()), None):
            eras[day] = fleet
    return eras


def vehicles_text(kind: UnitKind, number: int) -> str:
    """A code such as ALS is no noun."""
    name = kind.type
    if not name:
        return count(number, "vehicle")
    is_noun = name.isalpha() and len(name) > 3 and name[-1].casefold() not in "sxy"
    return count(number, name.lower() if is_noun else f"{name} vehicle")
