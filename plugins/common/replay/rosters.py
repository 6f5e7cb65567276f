"""Today's vehicles, and any plan's, as the dispatch engine takes them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np
from pydantic import ValidationError

from desktop_app.base.errors import InputError
from desktop_app.base.values import digest_of
from desktop_app.base.words import choose_from, listing
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.fleet import MOST_AT_A_SITE, crews_of_types
from desktop_app.model.fleet import Crew as Crew
from desktop_app.model.scenario import Station
from desktop_app.model.week import duty_of as duty_of
from plugins.common.calls import vehicles_at
from solvers.arrays import Floats, Ints
from solvers.dispatch.system import ANY_TYPE, MOST_TYPES, Fleet


@dataclass(frozen=True)
class Roster:
    """The engine's columns are these `sites` of the area, and its types these `types`."""

    sites: Ints
    types: tuple[str, ...]
    fleet: Fleet

    @staticmethod
    def of(
        area: Area, crews: Sequence[Crew], others: Sequence[Crew] = (), types: Sequence[str] = ()
    ) -> "Roster":
        """Make room for the sites and types of `others` too, so that both meet the same luck."""
        every = [*crews, *others]
        sites = np.unique([_site_of(area, crew) for crew in every]).astype(np.intp)
        types = tuple(types or sorted({crew.type.casefold() for crew in every}))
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


def suiting(types: Sequence[str], wanted: str) -> int:
    """Return the bits of the types that can go. A blank type, asked for or owned, matches any."""
    if not wanted:
        return ANY_TYPE
    return sum(1 << at for at, own in enumerate(types) if own in ("", wanted.casefold()))


def todays_crews(area: Area, types: Sequence[str] = ()) -> list[Crew]:
    """Return the fleet table's vehicles of these types, or else those of the sites."""
    if area.fleet:
        crews = crews_of_types(area.fleet, types)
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


def tallied(crews: Sequence[Crew]) -> Counter[tuple[str, str, str, str]]:
    """Count the vehicles by site, type, hours and weekdays."""
    found: Counter[tuple[str, str, str, str]] = Counter()
    for crew in crews:
        found[crew.site, crew.type, crew.hours, crew.weekdays] += crew.vehicles
    return +found


def fleet_digest(crews: Sequence[Crew]) -> str:
    return digest_of(sorted(tallied(crews).items()))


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


def crews_in(stations: Sequence[Station], today: Sequence[Crew]) -> list[Crew]:
    """Return a plan's crews. Each station has `vehicles`, and may list them as `crews`."""
    vehicles = vehicles_at(stations, MOST_AT_A_SITE).tolist()
    listed = []
    for station in (own for own in stations if own.get("crews")):
        try:
            crews = [
                Crew.model_validate(own | {"site": station["site"]}) for own in station["crews"]
            ]
        except (TypeError, ValidationError):
            crews = []
        if sum(crew.vehicles for crew in crews) != station["vehicles"]:
            raise InputError(
                f'The "crews" of station {station["site"]} do not add up to its "vehicles".'
            )
        listed += crews
    rest = {own["site"]: size for own, size in zip(stations, vehicles) if not own.get("crews")}
    named = {crew.site for crew in listed}
    return [*listed, *crews_for(rest, [crew for crew in today if crew.site not in named])]


def shared_out(sites: Sequence[str], demand: Floats, today: Mapping[str, int]) -> dict[str, int]:
    """For a plan that names no vehicles: stations keep theirs, and new ones share the rest."""
    vehicles = {site: today.get(site, 1) for site in sites}
    new = [sites[at] for at in np.argsort(-demand, kind="stable") if sites[at] not in today]
    spare = sum(today.values()) - sum(vehicles.values())
    for site in islice(cycle(new), max(spare, 0)):
        vehicles[site] += 1
    return vehicles


def unit_types(calibration: Calibration | None) -> list[str]:
    """Return the types of vehicle that a calibration is for; none if it is for all."""
    if calibration is None:
        return []
    from desktop_app.model.selection import wishes_of

    return wishes_of(calibration.where).get("unit_type", [])


def night_of(day: str) -> str:
    """Return the hours that a day shift, such as 8-20, leaves."""
    duty = duty_of(day, "")[:24]
    ends = np.flatnonzero(duty != np.roll(duty, 1))
    if len(ends) != 2:
        raise InputError(
            f'Day shift (day): "{day}" is not one stretch of the day. Write it as 8-20.'
        )
    start, end = ends[::-1] if duty[ends[0]] else ends
    return f"{start}-{end}"
