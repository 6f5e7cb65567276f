"""Make the longest trip as short as it can be."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from solvers.arrays import within
from solvers.covering.p_center import least_longest
from solvers.covering.set_cover import Cover, without_spares
from solvers.watch import Watch
from stationplan import Area, Evaluation, SitePlan, Solution, Station, kit
from stationplan.kit import StationsParameters, standards
from stationplan.words import every, span

if TYPE_CHECKING:
    from pulp import LpProblem


def solve(area: Area, parameters: StationsParameters, watch: Watch) -> Solution:
    rules = parameters.rules(area, parameters.stations)
    if conflict := kit.harm_conflict(area, parameters, rules, watch):
        return conflict
    times = kit.harmless_times(area, parameters)
    named = partial(kit.stations_at, area)
    found = least_longest(times, rules, watch.relay(named))
    if found.status == "infeasible":
        return kit.routes_missing(area, times, np.ones(len(times), dtype=bool), rules, watch)
    if found.plan is None or found.status != "optimal":
        return Solution.of(found, named)
    cover = Cover(times <= times[:, found.plan].min(axis=1).max(), np.ones(times.shape[1]), rules)
    needed = without_spares(cover, found.plan)
    opened = kit.topped_up(times, area.demand(parameters.demand), needed, rules)
    message = ""
    if needed.sum() < rules.limit:
        message = f"{kit.stations_do(int(needed.sum()), 'is', 'are')} enough for that."
    return Solution(found.status, named(opened), found.objective, found.bound, message)


def evaluate(area: Area, parameters: StationsParameters, stations: list[Station]) -> Evaluation:
    standard = standards(area, parameters.standard)
    plan = SitePlan.of(area, parameters, stations, standard, parameters.stations)
    sites = plan.sites
    service = plan.service
    faults = plan.faults
    demand = plan.service.demand
    if (lost := service.station < 0).any():
        text = kit.unserved_text(area, service, lost)
        faults.append(f"It has no route to {kit.zone_names(area, lost)}.")
        return Evaluation(None, text, service, faults)
    longest = float(service.time.max())
    furthest = np.flatnonzero(within(longest, service.time))
    text = (
        f"{kit.stations_do(len(sites), 'reaches', 'reach')} {every(len(demand), 'zone')} within "
        f"{span(longest, area.unit)}, set by {kit.zone_names(area, furthest)}."
    )
    details = {"furthest": [area.zones.ids[zone] for zone in furthest[:100]]}
    return Evaluation(longest, text, service, faults, details=details)


def formulate(area: Area, parameters: StationsParameters) -> LpProblem:
    times = kit.harmless_times(area, parameters)
    rules = parameters.rules(area, parameters.stations)
    routes = np.isfinite(times)
    model, opened = kit.site_model("p_center", rules, routes)
    longest = model.add_variable("longest", 0)
    model += longest
    for zone, choices in kit.assignments(model, opened, routes).items():
        trip = kit.total(list(choices.values()), times[zone, list(choices)])
        model += trip <= longest, f"trip_{zone + 1}"
    kit.need_routes(model, opened, routes.sum(axis=1) == 0)
    return model
