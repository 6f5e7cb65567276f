"""The vehicles of the plan to predict: today's, a scenario's, or those that were typed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.model.area import Area
from desktop_app.model.changes import with_sites
from desktop_app.model.fleet import MOST_AT_A_SITE, Crew
from desktop_app.model.scenario import free_name
from desktop_app.model.selection import site_ids
from desktop_app.routing.bases import takes_points
from desktop_app.sdk.study_api import NamedPlan
from plugins.common.replay.rosters import crews_in, shared_out, vehicles_by_site


@dataclass(frozen=True)
class Plan:
    """`area` has a site for each of its stations, and `note` says what had to be assumed."""

    name: str
    area: Area
    vehicles: dict[str, int]
    closed: Sequence[str] = ()
    note: str = ""
    # Where the plan has its own types and shifts.
    crews: Sequence[Crew] = ()


def typed_plan(area: Area, entries: Sequence[str], start: dict[str, int]) -> dict[str, int]:
    """Read SITE=N. If every entry has a sign, as in SITE=+1, they change the `start`."""
    ids = site_ids(area)
    numbers: dict[str, str] = {}
    for entry in entries:
        name, sign, number = (part.strip() for part in entry.rpartition("="))
        if not sign or not re.fullmatch(r"[+-]?[0-9]{1,9}", number):
            raise InputError(
                f'Vehicles (plan): "{entry}" is not a site and a whole number. Write it as '
                "SITE=2, or as SITE=+1 or SITE=-1 for a change."
            )
        if name not in ids:
            hint = choose_from(name, list(ids))
            raise InputError(f'Vehicles (plan): there is no site "{name}". {hint}')
        if ids[name] in numbers:
            raise InputError(f'Vehicles (plan): "{name}" is named twice. Name each site once.')
        numbers[ids[name]] = number
    signed = [number[0] in "+-" for number in numbers.values()]
    if any(signed) and not all(signed):
        raise InputError(
            "Vehicles (plan): give every site its whole number, or give only changes, each with "
            "+ or -."
        )
    plan = dict(start) if any(signed) else {}
    for site, number in numbers.items():
        before = plan.get(site, 0)
        plan[site] = before + int(number)
        if not 0 <= plan[site] <= MOST_AT_A_SITE:
            raise InputError(
                f'Vehicles (plan): "{site}" has {start.get(site, 0)} and would be left with '
                f"{plan[site]}. A site holds 0 to {MOST_AT_A_SITE:,} vehicles."
            )
    return plan


def scenario_plan(area: Area, named: NamedPlan, today: Sequence[Crew]) -> Plan:
    shown = named.shown
    stations = shown.stations
    sites = [station.get("site", "") for station in stations]
    if not all(sites):
        area, sites = _with_centers(area, named)
    if (
        shown.result.is_today
        and area.sites.existing[[area.sites.index[own] for own in sites]].all()
    ):
        return Plan(named.name, area, vehicles_by_site(today), shown.conditions.closed)
    if all("vehicles" in station for station in stations):
        vehicles = {site: int(station["vehicles"]) for site, station in zip(sites, stations)}
        crews = crews_in([own | {"site": site} for site, own in zip(sites, stations)], today)
        return Plan(named.name, area, vehicles, shown.conditions.closed, crews=crews)
    load = shown.service.per_station(shown.service.demand)
    vehicles = shared_out(sites, load, vehicles_by_site(today))
    note = (
        "The plan names no vehicles, so stations that stay keep theirs, and new ones share those "
        "of the stations that close, with at least one each."
    )
    return Plan(named.name, area, vehicles, shown.conditions.closed, note)


def _with_centers(area: Area, named: NamedPlan) -> tuple[Area, list[str]]:
    """A center on a ring road becomes a site on the same spot."""
    shown = named.shown
    points = shown.area.station_points(shown.stations)
    if not (takes_points(area) and np.isfinite(points).all()):
        raise InputError(
            f'The centers of "{named.name}" are not on the map, or trips come from a typed table, '
            "so their trips to the calls cannot be measured. Predict a plan on sites."
        )
    rows = list(area.sites.rows)
    for label, (x, y) in zip(shown.service.stations, points.tolist()):
        rows.append({"id": free_name(label, [row["id"] for row in rows]), "x": x, "y": y})
    # The table is never read for the new sites, since trips are measured to each call's place.
    return with_sites(area, rows), [row["id"] for row in rows[len(area.sites) :]]
