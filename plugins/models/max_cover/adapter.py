"""Reach the most demand within the standard."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plugins.models.max_cover.parameters import MaxCoverParameters
from solvers.arrays import Floats, Ints, within
from solvers.covering.max_cover import most_demand, most_likely, quickest_of_equals
from solvers.covering.set_cover import Cover, without_spares
from solvers.site_rules import SiteRules
from solvers.watch import GAP, Watch
from stationplan import Area, Curve, Evaluation, Measure, SitePlan, Solution, Station, kit
from stationplan.kit import (
    CALLS_AN_HOUR,
    HOURS_A_YEAR,
    around,
    defence_by_driving,
    standards,
    stations_curves,
)
from stationplan.words import at_least, count, number, percent

if TYPE_CHECKING:
    from pulp import LpProblem, LpVariable


def solve(area: Area, parameters: MaxCoverParameters, watch: Watch) -> Solution:
    rules = parameters.rules(area, parameters.stations)
    if conflict := kit.harm_conflict(area, parameters, rules, watch):
        return conflict
    times = parameters.times(area)
    demand = area.demand(parameters.demand)
    named = partial(kit.stations_at, area)
    if parameters.most_harm is not None:
        return _within_harm(area, parameters, rules, watch)
    if (chances := _chances(area, parameters)) is not None:
        likely = most_likely(chances, demand, rules, watch.relay(named))
        if likely.plan is not None and parameters.starts_from_today:
            opened = quickest_of_equals(times, chances, demand, likely.plan, rules)
            likely = replace(likely, plan=opened)
        return Solution.of(likely, named)
    reach = within(times, standards(area, parameters.standard)[:, None])
    found = most_demand(reach, demand, rules, watch.relay(named))
    assert found.plan is not None
    covered = reach[:, found.plan].any(axis=1) & (demand > 0)
    needed = without_spares(Cover(reach[covered], np.ones(reach.shape[1]), rules), found.plan)
    message = ""
    if not covered.any():
        nearest = times.min(where=rules.usable & (demand > 0)[:, None], initial=np.inf)
        message = "No usable site reaches any demand within the standard."
        if np.isfinite(nearest):
            message += f" The least standard that reaches any is {at_least(nearest)} {area.unit}."
    elif needed.sum() < rules.limit:
        message = f"{kit.stations_do(int(needed.sum()), 'is', 'are')} enough for that."
    opened = kit.topped_up(times, demand, needed, rules)
    if parameters.starts_from_today:
        opened = quickest_of_equals(times, reach, demand, opened, rules)
    details = {}
    if parameters.starts_from_today and found.status == "optimal":
        details = defence_by_driving(area, parameters, rules, opened)
    return Solution(found.status, named(opened), found.objective, found.bound, message, details)


def _within_harm(
    area: Area, parameters: MaxCoverParameters, rules: SiteRules, watch: Watch
) -> Solution:
    """Each set of sites of which one must open is a zone that outweighs all real demand."""
    times, demand = parameters.times(area), area.demand(parameters.demand)
    chances = _chances(area, parameters)
    if chances is None:
        chances = within(times, standards(area, parameters.standard)[:, None]).astype(float)
    rows = kit.harm_rows(area, parameters, rules)
    heavy = 2 * demand.sum() + 1e-300
    chances, weight = np.vstack([chances, rows]), np.append(demand, np.full(len(rows), heavy))
    found = most_likely(chances, weight, rules, watch.quiet())
    assert found.plan is not None and found.bound is not None
    padded = np.vstack([times, np.zeros(rows.shape)])
    opened = quickest_of_equals(padded, chances, weight, found.plan, rules)
    reached = float(demand @ chances[: len(demand), opened].max(axis=1, initial=0))
    # Its own gap is one of the heavy total, and so says too little of the real demand.
    most = found.bound - heavy * len(rows)
    is_proven = most <= reached * (1 + GAP) + 1e-12 * heavy * len(rows)
    bound = reached if is_proven else most
    return Solution(
        "optimal" if is_proven else "feasible", kit.stations_at(area, opened), reached, bound
    )


def evaluate(area: Area, parameters: MaxCoverParameters, stations: list[Station]) -> Evaluation:
    standard = standards(area, parameters.standard)
    plan = SitePlan.of(area, parameters, stations, standard, parameters.stations)
    sites = plan.sites
    service = plan.service
    faults = plan.faults
    demand = plan.service.demand
    chances = _chances(area, parameters, sites)
    if chances is None:
        covered = float(demand[service.in_time].sum())
    else:
        covered = float(demand @ chances.max(axis=1, initial=0))
    share = percent(covered / max(demand.sum(), 1e-300))
    reached = f"a demand of {number(covered)} out of {number(demand.sum())}"
    if area.counts_people(parameters.demand):
        reached = f"{number(covered, 0)} of {number(demand.sum(), 0)} people"
    measure = Measure("covered", "Demand covered", covered)
    if a_year := area.calls_a_year(parameters.demand):
        reached = (
            f"{number(covered * a_year, 0)} of {number(demand.sum() * a_year, 0)} calls a year"
        )
        measure = Measure(
            "covered", "Calls covered", covered * a_year / HOURS_A_YEAR, CALLS_AN_HOUR
        )
    zones = f" and {service.in_time.sum():,} of {count(len(demand), 'zone', digits=True)}"
    text = (
        f"{kit.stations_do(len(sites), 'reaches', 'reach')} {reached} ({share})"
        f"{zones if chances is None else ''} {kit.within_words(area, standard)}."
    )
    return Evaluation(covered, text, service, faults, [measure])


def curves(area: Area, parameters: MaxCoverParameters) -> list[Curve]:
    standard = Curve("Demand covered against the standard", "standard", around(parameters.standard))
    return [*stations_curves(area, parameters), standard]


def formulate(area: Area, parameters: MaxCoverParameters) -> LpProblem:
    if (chances := _chances(area, parameters)) is not None:
        return _model_of_chances(area, parameters, chances)
    reach = within(parameters.times(area), standards(area, parameters.standard)[:, None])
    rules = parameters.rules(area, parameters.stations)
    model, opened = kit.site_model("max_cover", rules, reach, maximise=True)
    _keep_from_harm(model, opened, area, parameters)
    covered = [model.add_variable(f"covered_{zone + 1}", 0, 1) for zone in range(len(reach))]
    model += kit.total(covered, area.demand(parameters.demand))
    for zone, sites in enumerate(reach):
        model += kit.total(opened, sites) >= covered[zone], f"reach_{zone + 1}"
    return model


def _model_of_chances(area: Area, parameters: MaxCoverParameters, chances: Floats) -> LpProblem:
    import pulp

    pairs = np.ones(chances.shape, dtype=bool)
    rules = parameters.rules(area, parameters.stations)
    model, opened = kit.site_model("max_cover", rules, pairs, maximise=True)
    _keep_from_harm(model, opened, area, parameters)
    worth = chances * area.demand(parameters.demand)[:, None]
    model += pulp.lpSum(
        kit.total(list(choices.values()), worth[zone])
        for zone, choices in kit.assignments(model, opened, pairs).items()
    )
    return model


def _keep_from_harm(
    model: LpProblem, opened: list[LpVariable], area: Area, parameters: MaxCoverParameters
) -> None:
    for at, sites in enumerate(kit.harm_rows(area, parameters, parameters.rules(area)), 1):
        model += kit.total(opened, sites) >= 1, f"harm_{at}"


def _chances(
    area: Area, parameters: MaxCoverParameters, sites: Ints | None = None
) -> Floats | None:
    if not (parameters.chances and area.response_spread):
        return None
    return area.response_spread.chances(standards(area, parameters.standard), sites)
