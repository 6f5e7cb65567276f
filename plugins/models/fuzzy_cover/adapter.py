"""Open the cheapest stations that reach every zone, or a share of demand, in time."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plugins.models.fuzzy_cover.parameters import CoverParameters
from solvers.arrays import TOLERANCE, Bools, Floats, Ints, within
from solvers.covering.alternatives import optimal_covers
from solvers.covering.set_cover import Cover, cheapest_cover
from solvers.watch import Watch
from stationplan import Area, Evaluation, InputError, Measure, SitePlan, Solution, Station, kit
from stationplan.kit import standards
from stationplan.words import at_least, count, every, number, percent, span

if TYPE_CHECKING:
    from pulp import LpProblem, LpVariable


def solve(area: Area, parameters: CoverParameters, watch: Watch) -> Solution:
    times = parameters.times(area)
    problem = _problem(area, parameters, times)
    if conflict := kit.harm_conflict(area, parameters, problem.rules, watch):
        return conflict
    named = partial(kit.stations_at, area)
    found = cheapest_cover(problem, watch.relay(named))
    if found.status == "infeasible":
        free = parameters.model_copy(update={"most_harm": None})
        return kit.no_plan(_why_not(area, free, times, _problem(area, free, times)))
    solution = Solution.of(found, named)
    if parameters.alternatives and found.plan is not None and found.status == "optimal":
        watch.bound(found.objective or 0)
        return _with_alternatives(area, parameters, times, problem, found.plan, solution, watch)
    return solution


def evaluate(area: Area, parameters: CoverParameters, stations: list[Station]) -> Evaluation:
    standard = standards(area, parameters.standard)
    plan = SitePlan.of(area, parameters, stations, standard)
    sites = plan.sites
    service = plan.service
    faults = plan.faults
    demand = plan.service.demand
    reached = within(plan.times, standard[:, None]).sum(axis=1)
    counted = reached >= parameters.cover
    cost = float(area.sites.numbers("cost", 1)[sites].sum())
    share = service.share_of_demand(counted)
    if parameters.share == 1 and not counted.all():
        faults.append(f"It misses {kit.zone_names(area, ~counted)}.")
    elif share is not None and share < parameters.share * (1 - TOLERANCE):
        faults.append(f"It falls short of {percent(parameters.share)} of demand.")
    whom = every(len(demand), "zone") if counted.all() else f"{percent(share or 0)} of demand"
    text = (
        f"{kit.stations_do(len(sites), 'reaches', 'reach')} {whom} "
        f"{kit.within_words(area, standard)}"
    )
    if parameters.cover > 1:
        text += f", from at least {count(parameters.cover, 'station')} each"
    measures = [
        Measure(
            "backup",
            "Demand with backup in time",
            service.share_of_demand(reached > 1),
            "%",
            "no demand",
        )
    ]
    if is_uncertain(area, parameters):
        sure = service.share_of_demand(certainty(area, parameters, sites) == 3)
        measures.insert(0, Measure("surely", "Demand surely in time", sure, "%", "no demand"))
    if (area.sites.numbers("cost", 1) != 1).any():
        text += f", at a cost of {number(cost)}"
        measures.insert(0, Measure("cost", "Cost", cost))
    text += "."
    return Evaluation(cost, text, service, faults, measures)


def is_uncertain(area: Area, parameters: CoverParameters) -> bool:
    return area.fuzzy or parameters.spread is not None


def certainty(area: Area, parameters: CoverParameters, sites: Ints) -> Ints:
    """Return 3, 2, 1 or 0 for each zone: surely, probably, possibly or never in time."""
    best = parameters.uncertain_times(area, sites).min(axis=1, initial=np.inf)
    return within(best[:, [0, 2, 3]], standards(area, parameters.standard)[:, None]).sum(axis=1)


def formulate(area: Area, parameters: CoverParameters) -> LpProblem:
    problem = _problem(area, parameters, parameters.times(area))
    model, opened = kit.site_model("cover", problem.rules, problem.reach)
    model += kit.total(opened, problem.cost)
    counts: list[int | LpVariable] = [1] * len(problem.reach)
    if problem.demand is not None:
        counts = [
            model.add_variable(f"counts_{z + 1}", 0, 1, "Integer") for z in range(len(counts))
        ]
        model += kit.total(counts, problem.demand) >= problem.needed, "share"
    for zone, sites in enumerate(problem.reach):
        model += kit.total(opened, sites) >= problem.times * counts[zone], f"reach_{zone + 1}"
    return model


def _problem(area: Area, parameters: CoverParameters, times: Floats) -> Cover:
    reach = within(times, standards(area, parameters.standard)[:, None])
    if parameters.most_harm is not None:
        if parameters.share < 1 or parameters.cover > 1:
            return _within_harm(area, parameters, reach)
        reach = reach & parameters.harmless(area)
    problem = Cover(reach, area.sites.numbers("cost", 1), parameters.rules(area), parameters.cover)
    if parameters.share == 1:
        return problem
    demand = area.demand(parameters.demand)
    return replace(problem, demand=demand, needed=parameters.share * demand.sum())


def _within_harm(area: Area, parameters: CoverParameters, reach: Bools) -> Cover:
    """Each set of sites of which one must open is a zone that no plan can afford to miss."""
    if parameters.cover > 1:
        raise InputError("No place loses over (most_harm) goes only with a Cover of 1. Clear one.")
    rules, demand = parameters.rules(area), area.demand(parameters.demand)
    rows = kit.harm_rows(area, parameters, rules)
    heavy = np.full(len(rows), demand.sum())
    problem = Cover(np.vstack([reach, rows]), area.sites.numbers("cost", 1), rules)
    needed = parameters.share * demand.sum() + heavy.sum()
    return replace(problem, demand=np.append(demand, heavy), needed=needed)


def _why_not(area: Area, parameters: CoverParameters, times: Floats, problem: Cover) -> str:
    usable = problem.rules.usable
    standard = standards(area, parameters.standard)
    if problem.demand is None:
        return kit.out_of_reach(area, times, usable, standard, parameters.cover)
    needed = kit.time_needed(times, usable, parameters.cover)
    counted = within(needed, standard)
    demand = problem.demand
    most = math.floor(1000 * demand[counted].sum() / demand.sum() + 1e-9) / 1000
    share = percent(most) if area.response_spread else f"{most:g}"
    fixes = [f"Lower the share to {share}"] if most > 0 else ["Allow more sites"]
    # Only zones without a standard of their own gain from a longer one.
    gain = np.flatnonzero(~counted & np.isnan(area.zones.numbers("standard")) & np.isfinite(needed))
    gain = gain[np.argsort(needed[gain])]
    enough = demand[counted].sum() + np.cumsum(demand[gain]) >= problem.needed * (1 - TOLERANCE)
    if enough.any():
        least = needed[gain[enough.argmax()]]
        longer = (
            span(math.ceil(60 * least) / 60)
            if area.response_spread
            else f"{at_least(least)} {area.unit}"
        )
        fixes.append(f"raise the standard to {longer}")
    whole = (
        " A zone counts whole if its usual response is in time, and else not at all."
        if area.response_spread
        else ""
    )
    return (
        f"No plan reaches {percent(parameters.share)} of demand "
        f"{kit.within_words(area, standard)}."
        f" Even with every usable site open, {kit.zone_names(area, ~counted & (demand > 0))} "
        f"would be missed.{whole} {', or '.join(fixes)}."
    )


def _with_alternatives(
    area: Area,
    parameters: CoverParameters,
    times: Floats,
    problem: Cover,
    best: Bools,
    solution: Solution,
    watch: Watch,
) -> Solution:
    found = optimal_covers(problem, best, parameters.alternatives or 1, watch)
    demand = area.demand(parameters.demand)
    ids = np.array(area.sites.ids)
    wanted = demand > 0
    totals = [times[wanted][:, p].min(axis=1, initial=np.inf) @ demand[wanted] for p in found.plans]
    means = np.array(totals) / max(demand.sum(), 1e-300)
    order = np.argsort(means, kind="stable")
    listed = [
        {
            "sites": ids[found.plans[at]].tolist(),
            "mean": float(means[at]) if np.isfinite(means[at]) else None,
        }
        for at in order
    ]
    details = {
        "plans": listed,
        "complete": found.complete,
        "in_all": ids[found.in_all].tolist(),
        "in_some": ids[found.in_some & ~found.in_all].tolist(),
        "in_none": ids[~found.in_some].tolist(),
        "sites_settled": found.sites_settled,
    }
    size = len(listed)
    if not found.complete:
        message = (
            f"Of {count(size, 'optimal plan')} listed, it has the shortest mean; there may be more."
        )
    elif size == 1:
        message = "No other plan is optimal."
    else:
        message = f"Of all {count(size, 'optimal plan')}, it has the shortest mean."
    stations = kit.stations_at(area, found.plans[order[0]])
    return replace(solution, stations=stations, message=message, details={"alternatives": details})
