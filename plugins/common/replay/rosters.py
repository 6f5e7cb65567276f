"""Today's vehicles, and any plan's, as the dispatch engine takes them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.model.area import Area
from desktop_app.model.fleet import MOST_AT_A_SITE, Crew
from desktop_app.model.week import duty_of
from solvers.arrays import Ints
from solvers.dispatch.system import ANY_TYPE, MOST_TYPES, Fleet


@dataclass(frozen=True)
class Roster:
    """The engine's columns are these `sites` of the area, and its types these `types`."""

    sites: Ints
    types: tuple[str, ...]
    fleet: Fleet

    @staticmethod
    def of(area: Area, crews: Sequence[Crew], others: Sequence[Crew] = ()) -> "Roster":
        """Make room for the sites and types of `others` too, so that both meet the same luck."""
        every = [*crews, *others]
        sites = np.unique([_site_of(area, crew) for crew in every]).astype(np.intp)
        types = tuple(sorted({crew.type.casefold() for crew in every}))
        if len(types) > MOST_TYPES:
            raise InputError(f"The fleet has {len(types)} types. Use at most {MOST_TYPES}.")
        shifts = list(dict.fromkeys((crew.hours, crew.weekdays) for crew in crews))

        def each(values: list[int]) -> Ints:
            return np.repeat(np.array(values, dtype=np.intp), [crew.vehicles for crew in crews])

        fleet = Fleet.of(
            len(sites),
            np.searchsorted(sites, each([_site_of(area, crew) for crew in crews])),
            each([types.index(crew.type.casefold()) for crew in crews]),
            each([shifts.index((crew.hours, crew.weekdays)) for crew in crews]),
            [duty_of(*shift) for shift in shifts],
        )
        return Roster(sites, types, fleet)

    @property
    def vehicles(self) -> Ints:
        return np.diff(self.fleet.first)

    def suits(self, wanted: str) -> int:
        """Return the types that can go. A blank type, asked for or owned, matches any."""
        if not wanted:
            return ANY_TYPE
        return sum(1 << at for at, own in enumerate(self.types) if own in ("", wanted.casefold()))


def knows_fleet(area: Area) -> bool:
    return bool(area.fleet) or bool((area.sites.numbers("vehicles", 0) > 0).any())


def todays_crews(area: Area, types: Sequence[str] = ()) -> list[Crew]:
    """Return the fleet table's vehicles of these types, or else those of the sites."""
    if area.fleet:
        wanted = {"", *(own.casefold() for own in types)}
        crews = [own for own in area.fleet if not types or own.type.casefold() in wanted]
        lack = f"The fleet has no vehicle{f' of type {listing(types)}' if types else ''}."
        remedy = "Add some under Fleet."
    else:
        given = area.sites.numbers("vehicles")
        vehicles = np.where(np.isnan(given), area.sites.existing, given).clip(max=MOST_AT_A_SITE)
        # A candidate that is marked as such has no vehicle today, whatever its number.
        vehicles *= [row.get("existing") is not False for row in area.sites.rows]
        crews = [
            Crew(site=area.sites.ids[at], vehicles=vehicles[at]) for at in np.flatnonzero(vehicles)
        ]
        lack = "The project has no stations today."
        remedy = "Mark them as existing under Sites, or import them with --sites and --existing."
    crews = [crew for crew in crews if crew.vehicles]
    if not crews:
        raise InputError(f"{lack} {remedy}")
    return crews


def vehicles_by_site(crews: Sequence[Crew]) -> dict[str, int]:
    found: Counter[str] = Counter()
    for crew in crews:
        found[crew.site] += crew.vehicles
    return dict(found)


def crews_for(plan: Mapping[str, int], today: Sequence[Crew]) -> list[Crew]:
    """Give a plan's numbers their types and shifts.

    A site keeps its vehicles of today, as far as its number allows. Those that leave fill the
    gaps elsewhere, and any more are of the commonest type, and always on duty.
    """
    room = dict(plan)
    crews = []
    leaving = []
    for crew in today:
        staying = min(crew.vehicles, room.get(crew.site, 0))
        room[crew.site] = room.get(crew.site, 0) - staying
        crews.append(crew.model_copy(update={"vehicles": staying}))
        leaving += [crew] * (crew.vehicles - staying)
    types = Counter(crew.type for crew in today for _ in range(crew.vehicles))
    usual = types.most_common(1)[0][0] if types else ""
    for site, wanted in room.items():
        moved = leaving[:wanted]
        leaving = leaving[wanted:]
        crews += [crew.model_copy(update={"site": site, "vehicles": 1}) for crew in moved]
        crews.append(Crew(site=site, vehicles=wanted - len(moved), type=usual))
    return [crew for crew in crews if crew.vehicles]


def _site_of(area: Area, crew: Crew) -> int:
    if crew.site not in area.sites.index:
        hint = choose_from(crew.site, area.sites.ids)
        raise InputError(f'The fleet has vehicles at "{crew.site}", which is no site. {hint}')
    return area.sites.index[crew.site]
