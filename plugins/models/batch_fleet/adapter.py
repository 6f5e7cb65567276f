"""Choose stations and vehicles so that the most calls are answered at once."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from plugins.models.batch_fleet import remedies
from plugins.models.batch_fleet.parameters import FleetParameters
from plugins.models.batch_fleet.scoring import caps_of, rules_of
from solvers.arrays import TOLERANCE, Bools, Ints
from solvers.fleet.auto import best_fleet
from solvers.fleet.columns import list_catchments, whole_model
from solvers.fleet.enumeration import enumerate_plans
from solvers.fleet.genetic import Breeding, evolve
from solvers.fleet.problem import FleetProblem, ValuedPlan
from solvers.fleet.queue import Queue
from solvers.fleet.simplified import simplified_stations
from solvers.mip import as_pulp
from solvers.watch import Outcome, Watch
from stationplan import Area, InputError, Solution, kit
from stationplan.kit import calls_per_hour, with_vehicles
from stationplan.words import count, number, percent, sentence

if TYPE_CHECKING:
    from pulp import LpProblem

_MOST_TO_ENUMERATE = 24


def problem_of(area: Area, parameters: FleetParameters) -> FleetProblem:
    return FleetProblem(
        kit.harmless_times(area, parameters),
        calls_per_hour(area.demand(parameters.demand), parameters.total_calls),
        parameters.urgent,
        parameters.ordinary,
        parameters.fleet,
        caps_of(area, parameters),
        Queue(parameters.service_rate, parameters.batch),
        rules_of(area, parameters),
    )


def solve(area: Area, parameters: FleetParameters, watch: Watch) -> Solution:
    problem = problem_of(area, parameters)
    named = partial(with_vehicles, area)
    if refusal := kit.harm_conflict(area, parameters, problem.rules, watch) or remedies.too_far(
        area, problem, parameters.keep_stations
    ):
        return refusal
    if parameters.method == "simplified":
        return _simplified(area, parameters, problem, watch)
    if parameters.target:
        return _smallest_fleet(area, parameters, problem, watch)
    found = _search(problem, parameters, watch.relay(named))
    if found.plan is None and not watch.expired:
        return remedies.why_not(area, problem, found.status == "infeasible", watch)
    return Solution.of(found, named)


def formulate(area: Area, parameters: FleetParameters) -> LpProblem:
    problem = problem_of(area, parameters)
    if refusal := kit.rule_conflict(area, problem.rules) or remedies.too_far(area, problem):
        raise InputError(refusal.message)
    catchments = list_catchments(problem)
    if catchments is None:
        raise InputError(
            "This city has too many catchments to write down as one model. Shorten the ordinary "
            "standard, or bar some sites."
        )
    names = [f"open_{site + 1}" for site in range(len(area.sites))]
    return as_pulp(whole_model(problem, catchments), "fleet", names, maximise=True)


def _search(problem: FleetProblem, parameters: FleetParameters, watch: Watch) -> Outcome[Ints]:
    if parameters.method == "genetic":
        settings = parameters.model_dump(include=set(Breeding.__annotations__))
        return evolve(problem, Breeding(**settings), parameters.seed, watch)
    if parameters.method == "auto":
        return best_fleet(problem, parameters.seed, watch)
    if (free := int((problem.rules.usable & ~problem.rules.pinned).sum())) > _MOST_TO_ENUMERATE:
        raise InputError(
            f"Enumeration takes up to {_MOST_TO_ENUMERATE} free sites, and there are {free}. "
            "Use the method auto, which also proves its plan."
        )
    return enumerate_plans(problem, watch)


def _smallest_fleet(
    area: Area, parameters: FleetParameters, problem: FleetProblem, watch: Watch
) -> Solution:
    """Bisect on the fleet: a further vehicle never lowers the best response."""
    target = parameters.target or 0.0
    named = partial(with_vehicles, area)
    needed = target * problem.calls.sum() * (1 - TOLERANCE)
    best = _search(problem, parameters, watch.quiet())
    if best.plan is None:
        return remedies.why_not(area, problem, best.status == "infeasible", watch)
    if (best.objective or 0) < needed:
        return remedies.below_target(problem, best, target, watch)
    low = 0
    high = int(best.plan.sum())
    proven = True
    while best.plan is not None:
        watch.anew()
        watch.plan(named(best.plan), best.objective or 0)
        if high - low <= 1 or watch.expired:
            break
        middle = (low + high) // 2
        watch.step(f"Trying a fleet of {middle}")
        found = _search(replace(problem, fleet=middle), parameters, watch.quiet())
        if found.plan is not None and (found.objective or 0) >= needed:
            best = found
            high = int(found.plan.sum())
        else:
            low = middle
            proven = found.status == "infeasible" or (
                found.bound is not None and found.bound < needed
            )
    proven = proven and high - low <= 1
    solution = Solution.of(best, named)
    claim = "No smaller fleet reaches" if proven else "No smaller fleet was found that reaches"
    details = {"smallest_fleet": high, "smallest_fleet_proven": proven}
    solution = replace(
        solution, message=f"{claim} the target of {percent(target)}.", details=details
    )
    return solution if proven else replace(solution, status="feasible", bound=None)


def _simplified(
    area: Area, parameters: FleetParameters, problem: FleetProblem, watch: Watch
) -> Solution:
    if parameters.target:
        raise InputError(
            "The simplified method has one vehicle per station. Clear Target response."
        )

    def under_full_model(opened: Bools) -> ValuedPlan | None:
        """One vehicle each, and more only where larger calls would swamp a station."""
        loads = problem.loads(np.flatnonzero(opened))
        fewest = int(problem.queue.fewest_vehicles(loads.calls).sum()) if loads else 0
        return replace(problem, fleet=min(fewest, problem.fleet)).share_out(opened)

    def pass_on(kind: str, news: tuple[Bools, float]) -> None:
        if kind == "plan" and (valued := under_full_model(news[0])):
            watch.plan(with_vehicles(area, valued.plan), valued.value)

    found = simplified_stations(problem, Watch(watch.remaining, pass_on))
    valued = None if found.plan is None else under_full_model(found.plan)
    if found.plan is None or valued is None:
        reason = "The simplified model, with one vehicle per station, gives no plan that keeps up."
        return Solution(
            "stopped", message="" if watch.expired else f"{reason} Use the method auto."
        )
    shared = problem.share_out(found.plan)
    details = {
        "simplified_objective": found.objective,
        "simplified_status": found.status,
        "objective_with_whole_fleet": shared and shared.value,
    }
    message = (
        "The simplified model, with one vehicle per call, values it at "
        f"{number(found.objective or 0)}."
    )
    if extra := int(valued.plan.sum() - found.plan.sum()):
        message += f" {sentence(count(extra, 'vehicle'))} had to be added to keep up."
    return Solution(
        "feasible", with_vehicles(area, valued.plan), valued.value, None, message, details
    )
