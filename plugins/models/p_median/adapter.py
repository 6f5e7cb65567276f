"""Make the total of demand × time as small as it can be."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plugins.models.p_median.parameters import MedianParameters
from solvers.arrays import Floats, Ints, within
from solvers.capacities.assigned import Assigned
from solvers.capacities.least_time import least_time_within_capacity
from solvers.covering.p_median import least_time
from solvers.site_rules import SiteRules
from solvers.watch import Watch
from stationplan import (
    Area,
    Evaluation,
    InputError,
    Measure,
    Reads,
    Service,
    SitePlan,
    Solution,
    Station,
    kit,
)
from stationplan.kit import standards
from stationplan.words import at_least, count, listing, number, sentence, span, verb

if TYPE_CHECKING:
    from pulp import LpProblem


def solve(area: Area, parameters: MedianParameters, watch: Watch) -> Solution:
    rules = parameters.rules(area, parameters.stations)
    if conflict := kit.harm_conflict(area, parameters, rules, watch):
        return conflict
    times = kit.harmless_times(area, parameters)
    demand = area.demand(parameters.demand)
    if parameters.capacities:
        named = partial(_assigned_stations, area, parameters.times(area))
        found = least_time_within_capacity(
            times, demand, capacities(area), rules, watch.relay(named)
        )
        if found.status == "infeasible":
            return _no_room(area, times, demand, rules, watch)
        return Solution.of(found, named)
    if parameters.most_harm is not None:
        # A zone without demand adds nothing to the total, and must still be kept from harm.
        times = np.where((demand == 0)[:, None] & np.isfinite(times), 0.0, times)
        demand = np.where((demand == 0) & np.isfinite(times).any(axis=1), 1.0, demand)
    opened = partial(kit.stations_at, area)
    free = least_time(times, demand, rules, watch.relay(opened))
    if free.status == "infeasible":
        return kit.routes_missing(area, times, demand > 0, rules, watch)
    return Solution.of(free, opened)


def evaluate(area: Area, parameters: MedianParameters, stations: list[Station]) -> Evaluation:
    standard = standards(area, parameters.standard)
    plan = SitePlan.of(area, parameters, stations, standard, parameters.stations)
    sites = plan.sites
    service = plan.service
    faults = plan.faults
    demand = plan.service.demand
    note = ""
    if parameters.capacities:
        station = _with_diversions(area, stations, service)
        if sent := int((station != service.station).sum()):
            note = f" Capacity sends {count(sent, 'zone')} past the nearest station."
        service = Service.of(service.stations, plan.times, demand, standard, station)
        if (over := ~within(service.per_station(demand), capacities(area)[sites])).any():
            faults.append(f"It loads {kit.site_names(area, sites[over])} past capacity.")
    wanted = demand > 0
    if (lost := wanted & (service.station < 0)).any():
        faults.append(f"It has no route to {kit.zone_names(area, lost)}.")
        text = kit.unserved_text(area, service, lost)
        return Evaluation(None, text, service, faults)
    total = float(service.time[wanted] @ demand[wanted])
    word = "time" if area.unit == "min" else "distance"
    mean = span(total / demand.sum() if wanted.any() else 0, area.unit)
    text = (
        f"{kit.stations_do(len(sites), 'gives', 'give')} a mean {word} of {mean} over all demand."
    )
    measure = Measure("total", f"Total of demand × {word}", total)
    return Evaluation(total, text + note, service, faults, [measure])


def reads(parameters: MedianParameters) -> Reads:
    return Reads(zones=["standard"], sites=["capacity"] if parameters.capacities else [])


def capacities(area: Area) -> Floats:
    capacity = area.sites.numbers("capacity", np.inf)
    if np.isinf(capacity).all():
        raise InputError(
            "No site has a capacity. Enter them under Sites, or untick Use capacities."
        )
    return capacity


def formulate(area: Area, parameters: MedianParameters) -> LpProblem:
    import pulp

    times = kit.harmless_times(area, parameters)
    demand = area.demand(parameters.demand)
    pairs = np.isfinite(times) & (demand > 0)[:, None]
    model, opened = kit.site_model("p_median", parameters.rules(area, parameters.stations), pairs)
    serve = kit.assignments(model, opened, pairs, whole=parameters.capacities)
    costs = [
        demand[z] * times[z, s] * v for z, choices in serve.items() for s, v in choices.items()
    ]
    model += pulp.lpSum(costs) + 0 * opened[0]
    kit.need_routes(model, opened, (demand > 0) & ~pairs.any(axis=1))
    for site, capacity in enumerate(capacities(area) if parameters.capacities else ()):
        if np.isfinite(capacity):
            load = pulp.lpSum(
                demand[z] * serve[z][site] for z in np.flatnonzero(pairs[:, site]).tolist()
            )
            model += load <= capacity * opened[site], f"capacity_{site + 1}"
    return model


def _assigned_stations(area: Area, times: Floats, plan: Assigned) -> list[Station]:
    """A station `takes` the zones that come to it past their nearest one."""
    opened, site = plan
    sites = np.flatnonzero(opened)
    sent = (site >= 0) & (site != sites[times[:, sites].argmin(axis=1)])
    stations = kit.stations_at(area, opened)
    for station, index in zip(stations, sites):
        if taken := [area.zones.ids[zone] for zone in np.flatnonzero(sent & (site == index))]:
            station["takes"] = taken
    return stations


def _with_diversions(area: Area, stations: list[Station], service: Service) -> Ints:
    station = service.station.copy()
    for at, record in enumerate(stations):
        for zone in record.get("takes", ()):
            if zone not in area.zones.index:
                raise InputError(f'Station {record["site"]} takes "{zone}", which is no zone.')
            station[area.zones.index[zone]] = at
    return station


def _no_room(area: Area, times: Floats, demand: Floats, rules: SiteRules, watch: Watch) -> Solution:
    capacity = capacities(area)
    brief = watch.quiet(kit.REMEDY_SECONDS)
    if least_time(times, demand, rules, brief.quiet(2)).status == "infeasible":
        return kit.routes_missing(area, times, demand > 0, rules, watch)
    largest = np.where(np.isfinite(times) & rules.usable, capacity, 0).max(axis=1)
    if (large := ~within(demand, largest)).any():
        return kit.no_plan(
            f"No plan exists. {sentence(kit.zone_names(area, large))} "
            f"{verb(int(large.sum()), 'has', 'have')} more demand than any site can take, and a "
            f"zone is not split. Raise a capacity to {at_least(demand[large].max())}."
        )
    room = capacity[rules.best(-capacity, rules.limit)].sum()
    cause = f"No plan with {count(rules.limit, 'station')} has room for all demand"
    if not within(demand.sum(), room):
        cause += f": they hold at most {number(room)} of {number(demand.sum())}."
    else:
        cause += " without splitting a zone."
    watch.impossible(f"{cause} Raise Stations or the capacities.")
    fixes = ["raise the capacities"]
    for most in range(rules.limit + 1, int(rules.usable.sum()) + 1):
        more = replace(rules, most=most)
        found = least_time_within_capacity(times, demand, capacity, more, brief.quiet(3))
        if found.plan is not None:
            fixes.insert(0, f"raise Stations to {most}")
        if found.plan is not None or brief.expired:
            break
    return kit.no_plan(f"{cause} {sentence(listing(fixes, joint='or'))}.")
