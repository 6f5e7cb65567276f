"""Between a deployment and the stations that a result lists."""

from collections.abc import Sequence

import numpy as np
from pydantic import ValidationError

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.calls.fleets import site_index
from desktop_app.model.area import Area
from desktop_app.model.deployment import MOST_AT_A_SITE, Deployment, UnitGroup, UnitKind
from desktop_app.model.scenario import Station
from desktop_app.sdk.call_rates import vehicles_at
from solvers.arrays import Ints


def sites_of(area: Area, stations: list[Station]) -> Ints:
    names = [station.get("site") for station in stations]
    for name in names:
        if not isinstance(name, str) or name not in area.sites.index:
            hint = choose_from(str(name), area.sites.ids)
            raise InputError(f'The plan has a station at "{name}", which is no site. {hint}')
    if theirs := [
        str(name) for name in names if area.sites.neighbours[area.sites.index[str(name)]]
    ]:
        raise InputError(
            f"{theirs[0]} is a neighbour's station, and can be in no plan. Leave it out."
        )
    if len(set(names)) < len(names):
        raise InputError("The plan has two stations at one site. List each site once.")
    return np.array([area.sites.index[str(name)] for name in names], dtype=np.intp)


def stations_of(area: Area, deployment: Deployment) -> list[Station]:
    """Return the stations in order. They list `crews` if any has a type, a shift or staff."""
    is_plain = all(kind == UnitKind("") for _, kind, _ in deployment.counts)
    vehicles = deployment.by_site
    stations = []
    for site in sorted(vehicles, key=lambda site: site_index(area, site)):
        station: Station = {"site": site, "vehicles": vehicles[site]}
        if not is_plain:
            units = (unit for unit in deployment.units if unit.site == site)
            station["crews"] = [unit.model_dump(exclude={"site"}) for unit in units]
        stations.append(station)
    return stations


def listed_in(stations: Sequence[Station], today: Deployment) -> Deployment:
    """Return the vehicles of stations that give their number. Those not listed are like today's."""
    vehicles = vehicles_at(stations, MOST_AT_A_SITE).tolist()
    listed = [unit for station in stations if station.get("crews") for unit in _crews_of(station)]
    named = {unit.site for unit in listed}
    rest = {
        station["site"]: size
        for station, size in zip(stations, vehicles)
        if station["site"] not in named
    }
    others = Deployment.of(unit for unit in today.units if unit.site not in named)
    return Deployment.of([*listed, *others.resized(rest).units])


def _crews_of(station: Station) -> list[UnitGroup]:
    try:
        units = [
            UnitGroup.model_validate(crew | {"site": station["site"]}) for crew in station["crews"]
        ]
    except (TypeError, ValidationError):
        units = []
    if sum(unit.vehicles for unit in units) != station["vehicles"]:
        raise InputError(
            f'The "crews" of station {station["site"]} do not add up to its "vehicles".'
        )
    return units
