"""Try a plan against its nearest rivals: on other standards, other periods and resampled calls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desktop_app.base.values import Json
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.search import SearchSpace, goal_samples, screened
from desktop_app.model.deployment import Deployment
from desktop_app.model.trials import OTHER_STANDARDS, resamplings, standard_trial, verdicts
from solvers.deployment import goals
from solvers.deployment.problem import PlacementProblem, Replication
from solvers.second_core import all_cores

# The other standards are tried on every so many of the replications.
_EVERY = 3


def at_other_standards(problem: PlacementProblem) -> list[PlacementProblem]:
    def scaled(factor: float) -> PlacementProblem:
        return replace(problem, draw=lambda *given: _scaled(problem.draw(*given), factor))

    return list(map(scaled, OTHER_STANDARDS))


def defence(
    basis: Basis,
    problem: PlacementProblem,
    plan: Deployment,
    rivals: Sequence[Deployment],
    instead: Sequence[str],
) -> Json:
    """Return `runners_up` and `trials`, for a result's details. `instead` words each rival.

    The problem must have routes from all of their sites.
    """
    if not rivals:
        return {"runners_up": []}
    space = SearchSpace(basis, [unit.kind for fleet in (plan, *rivals) for unit in fleet.units])
    fleets = [space.fleet(fleet) for fleet in (plan, *rivals)]
    demand = basis.model.demand
    # Each logged call is a group of its own, whose calls in time can then be weighed anew.
    problem = replace(problem, districts=demand.logged)
    runs, by_call = [], np.zeros((len(fleets), demand.logged + 1))
    others = np.zeros((len(OTHER_STANDARDS), len(fleets), 2))
    with all_cores() as threads:
        for at, draw in enumerate(draw for draws in basis.blocks() for draw in draws):
            group = np.where(draw.pattern < demand.logged, draw.pattern, -1)
            usual = space.replication(draw, space.types)._replace(district=group)
            for row, factor in enumerate((1, *OTHER_STANDARDS) if at % _EVERY == 0 else (1,)):
                replications = [_scaled(usual, factor)] * len(fleets)
                totals = np.array(list(threads.map(problem.totals, fleets, replications)))
                in_time = problem.in_time(totals)
                if row:
                    others[row - 1] += np.column_stack(
                        [in_time.sum(axis=1), totals[:, goals.JUDGED]]
                    )
                else:
                    by_call += in_time
                    runs.append(np.column_stack([totals[:, : goals.IN_TIME], in_time.sum(axis=1)]))
    planned, *scores = map(goal_samples, np.swapaxes(runs, 0, 1))
    judged = max(np.sum(runs, axis=0)[0, goals.JUDGED], 1)
    trials = {
        standard_trial(basis.standard.minutes * factor): found[:, 0] / found[:, 1].clip(1)
        for factor, found in zip(OTHER_STANDARDS, others)
    }
    resampled = None
    if demand.logged:
        logged, rest = by_call[:, :-1] / judged, by_call[:, -1] / judged
        for name, half in zip(("earlier", "later"), np.array_split(logged, 2, axis=1)):
            trials[f"the {name} half of the calls"] = 2 * half.sum(axis=1) + rest
        resampled = resamplings(demand.logged, 1.0) @ logged.T + rest
    mine = set(plan.by_site)
    runners_up: list[Json] = [
        {
            "instead": words,
            "change": score.change_from(planned, "in-time")._asdict(),
            "opens": sorted(set(rival.by_site) - mine),
            "closes": sorted(mine - set(rival.by_site)),
        }
        for words, rival, score in zip(instead, rivals, scores)
    ]
    runners_up.sort(key=lambda other: -other["change"]["value"])
    return {"runners_up": runners_up} | verdicts(trials, resampled, instead)


def _scaled(replication: Replication, factor: float) -> Replication:
    target = replication.target
    return replication._replace(target=target._replace(minutes=target.minutes * factor))


def runners_up(
    basis: Basis, plan: Deployment, rivals: Sequence[Deployment], instead: Sequence[str]
) -> list[Json]:
    """Score rivals that differ by a table or by shifts, and so have no site to defend."""
    if not rivals:
        return []
    planned, *scores = screened(basis, [plan, *rivals])
    found: list[Json] = [
        {"instead": words, "change": score.change_from(planned, "in-time")._asdict()}
        for words, score in zip(instead, scores)
    ]
    return sorted(found, key=lambda other: -other["change"]["value"])
