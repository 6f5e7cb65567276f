"""A fleet in places: where vehicles stand, of which type they are, and when they are on duty."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from desktop_app.base.values import digest_of
from desktop_app.model.week import duty_of

MOST_AT_A_SITE = 1000
ClosedVehicles = Literal["withdrawn", "moved"]


class UnitKind(NamedTuple):
    """A type of vehicle on a shift."""

    type: str
    hours: str = ""
    weekdays: str = ""

    def at(self, site: str, vehicles: int = 1) -> UnitGroup:
        return UnitGroup(site=site, vehicles=vehicles, **self._asdict())


class UnitGroup(BaseModel):
    """Like vehicles at one site. `hours` is as in 8-20, and `weekdays` as in mon-fri.

    They were in service from `first_day` to `last_day`, both included. Today's have no last day.
    """

    model_config = ConfigDict(frozen=True, extra="allow")

    site: Annotated[str, Field(min_length=1)]
    vehicles: Annotated[int, Field(ge=0, le=MOST_AT_A_SITE)] = 1
    type: str = ""
    hours: str = ""
    weekdays: str = ""
    first_day: date | None = None
    last_day: date | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValueError("its last day is before its first")
        return self

    @property
    def kind(self) -> UnitKind:
        return UnitKind(self.type, self.hours, self.weekdays)

    def serves_within(self, first: date, last: date) -> bool:
        return (self.first_day or first) <= last and (self.last_day or last) >= first


@dataclass(frozen=True)
class Deployment:
    """The vehicles of each kind at each site, in one fixed order, so that like fleets are equal."""

    counts: tuple[tuple[str, UnitKind, int], ...] = ()

    @staticmethod
    def of(units: Iterable[UnitGroup]) -> Deployment:
        counts: Counter[tuple[str, UnitKind]] = Counter()
        for unit in units:
            counts[unit.site, unit.kind] += unit.vehicles
        return Deployment.of_counts(counts)

    @staticmethod
    def of_counts(counts: Counter[tuple[str, UnitKind]]) -> Deployment:
        return Deployment(tuple(sorted((*key, size) for key, size in (+counts).items())))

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
    def hours_by_site(self) -> Counter[str]:
        """The hours a week for which each site's vehicles are on duty, all told."""
        hours: Counter[str] = Counter()
        for site, kind, vehicles in self.counts:
            hours[site] += vehicles * int(duty_of(kind.hours, kind.weekdays).sum())
        return hours

    @property
    def by_type(self) -> Counter[str]:
        return Counter(kind.type for _, kind, vehicles in self.counts for _ in range(vehicles))

    @property
    def commonest_type(self) -> str:
        return next((name for name, _ in self.by_type.most_common(1)), "")

    @property
    def digest(self) -> str:
        return digest_of([((site, *kind), vehicles) for site, kind, vehicles in self.counts])

    def of_types(self, types: Sequence[str]) -> Deployment:
        """Return the vehicles of these types, or all if none is named. A blank type suits any."""
        wanted = {"", *(name.casefold() for name in types)}
        suiting = (count for count in self.counts if count[1].type.casefold() in wanted)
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
        new = UnitKind(self.commonest_type)
        for site in sorted(room.elements()):
            counts[site, leaving.pop(0) if leaving else new] += 1
        return Deployment.of_counts(counts)


def at_stations(units: Iterable[UnitGroup], stations: Collection[str]) -> Deployment:
    """Return those that are at these stations. One that has none gets one of the usual type."""
    known = Deployment.of(unit for unit in units if unit.site in stations)
    usual = UnitKind(known.commonest_type)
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
