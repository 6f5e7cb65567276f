"""Between a deployment and the stations that a result lists."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter, ValidationError

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.calls.fleets import site_index
from desktop_app.model.area import Area
from desktop_app.model.deployment import MOST_AT_A_SITE, Deployment, MoveUp, UnitGroup, UnitKind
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
    for site in sorted(deployment.sites, key=lambda site: site_index(area, site)):
        station: Station = {"site": site, "vehicles": vehicles[site]}
        if not is_plain:
            units = (unit for unit in deployment.units if unit.site == site)
            station["crews"] = [unit.model_dump(exclude={"site"}) for unit in units]
        if move_up := deployment.move_up:
            entries = [at for at, post in enumerate(move_up.posts, 1) if post == site]
            rule = {"types": list(move_up.types), "most_moves": move_up.most_moves}
            station["move_up"] = {"entries": entries} | rule
        stations.append(station)
    return stations


def listed_in(stations: Sequence[Station], today: Deployment) -> Deployment:
    """Return the vehicles of stations that give their number. Those not listed are like today's."""
    move_up = _move_up_of(stations)
    stations = [station for station in stations if station.get("vehicles") != 0 or not move_up]
    vehicles = vehicles_at(stations, MOST_AT_A_SITE).tolist()
    listed = [unit for station in stations if station.get("crews") for unit in _crews_of(station)]
    named = {unit.site for unit in listed}
    rest = {
        station["site"]: size
        for station, size in zip(stations, vehicles)
        if station["site"] not in named
    }
    others = Deployment.of(unit for unit in today.units if unit.site not in named)
    return replace(Deployment.of([*listed, *others.resized(rest).units]), move_up=move_up)


def _move_up_of(stations: Sequence[Station]) -> MoveUp | None:
    """Each post has its `entries` in the table, which count from 1."""
    posts = [station for station in stations if station.get("move_up")]
    if not posts:
        return None
    try:
        entries = sorted((at, post["site"]) for post in posts for at in post["move_up"]["entries"])
        rule = posts[0]["move_up"]
        table = [site for _, site in entries], rule["types"], rule.get("most_moves")
        return TypeAdapter(MoveUp).validate_python(table)
    except (TypeError, KeyError, ValidationError):
        raise InputError('A station\'s "move_up" needs its "entries" and its "types".') from None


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
