"""A fleet in places: where vehicles stand, of which type they are, and when they are on duty."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from desktop_app.base.values import digest_of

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
    """Like vehicles at one site. `hours` is as in 8-20, and `weekdays` as in mon-fri."""

    model_config = ConfigDict(frozen=True, extra="allow")

    site: Annotated[str, Field(min_length=1)]
    vehicles: Annotated[int, Field(ge=0, le=MOST_AT_A_SITE)] = 1
    type: str = ""
    hours: str = ""
    weekdays: str = ""

    @property
    def kind(self) -> UnitKind:
        return UnitKind(self.type, self.hours, self.weekdays)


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
