"""Choose among changes to crews on the simulator, and score any fleet."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from plugins.models.crews.levers import after_moves, choice_of, without
from plugins.models.crews.parameters import CrewParameters
from solvers.arrays import Ints
from solvers.deployment.levers import LeverSearch
from stationplan import Area, Evaluation, Solution, Station, Watch
from stationplan.evaluation import (
    Basis,
    Choice,
    Deployment,
    Move,
    SearchSpace,
    check_load,
    defence,
    deployment_of,
    evaluation_of,
    moves_of,
    orders_between,
    outcome_of,
    performance_of,
    reporter,
    required_basis,
    screened,
    station_named,
    stations_of,
    vehicles_text,
)
from stationplan.words import count, listing, percent, sentence

_MOST_SPELT_OUT = 5
_MOST_RANKED = 30


def solve(area: Area, given: CrewParameters, watch: Watch) -> Solution:
    basis = required_basis(area, given)
    choice = choice_of(basis, given)
    check_load(basis, choice.start.vehicles)
    space = SearchSpace(basis, ())
    watch.step("Measuring the trips")
    problem = space.problem(np.isin(area.sites.ids, list(basis.today.by_site)), watch)
    with space.evaluator(problem, partial(_fleet, choice)) as evaluator:
        search = LeverSearch(
            evaluator,
            np.array([lever.cost for lever in choice.levers]),
            lambda plan: choice.fleet(plan) is not None,
            choice.must_spend,
            watch,
            given.effort,
            reporter(area, partial(_fleet, choice), watch),
        )
        plan = search.best(choice.budget)
        if given.staff and not search.gains(plan):
            plan = 0 * plan
        rivals = [] if watch.expired else search.rivals(plan, choice.budget)
    chosen = _fleet(choice, plan)
    others = [_fleet(choice, other) for other in rivals]
    instead = [" ".join(orders_between(area, chosen, other)) for other in others]
    details: dict[str, Any] = defence(basis, problem, chosen, others, instead)
    watch.step("Scoring each change")
    if given.out:
        details["card"] = _card(basis, choice, chosen)
    elif not watch.expired:
        details["each"] = _each(basis, choice, search.ranked(_MOST_RANKED))
    stations = stations_of(area, chosen)
    return Solution("feasible", stations, message=_left_over(given, choice, plan), details=details)


def evaluate(area: Area, given: CrewParameters, stations: list[Station]) -> Evaluation:
    basis = required_basis(area, given)
    fleet = deployment_of(basis, stations)
    performance = performance_of(basis, fleet)
    is_covering = bool(given.out) and fleet != basis.today
    start = without(basis.today, given.out) if is_covering else basis.today
    changes = orders_between(area, start, fleet)
    lead = " ".join(changes) or ("Move nothing." if is_covering else "Keep the crews as they are.")
    if len(changes) > _MOST_SPELT_OUT:
        lead = f"It makes {count(len(changes), 'change')}."
    remark = ""
    if is_covering and start:
        out = listing(station_named(area, site) for site in given.out)
        lead = f"{sentence(out)} {'is' if len(given.out) == 1 else 'are'} out. {lead}"
        if changes:
            uncovered = outcome_of(basis, start).values["in-time"]
            remark = f"With no cover, they would be {percent(uncovered)}."
    return evaluation_of(performance, lead, changes, remark)


def _fleet(choice: Choice, plan: Ints) -> Deployment:
    fleet = choice.fleet(plan)
    assert fleet is not None
    return fleet


def _each(basis: Basis, choice: Choice, levers: Sequence[int]) -> list[dict[str, Any]]:
    """Score the likeliest changes one at a time, on the calls that give every figure."""
    fleets = [
        _fleet(choice, np.bincount([lever], minlength=len(choice.levers))) for lever in levers
    ]
    today, *scores = screened(basis, [choice.start, *fleets])
    rows: list[dict[str, Any]] = [
        {
            "order": " ".join(orders_between(basis.area, choice.start, fleet)),
            "cost": choice.levers[lever].cost,
            "change": score.change_from(today, "in-time")._asdict(),
        }
        for lever, fleet, score in zip(levers, fleets, scores)
    ]
    return sorted(rows, key=lambda row: -row["change"]["value"] / max(row["cost"], 1e-9))


def _card(basis: Basis, choice: Choice, fleet: Deployment) -> list[dict[str, Any]]:
    """Return the moves, each the best of those that are left, with the share in time after it."""
    area = basis.area
    start = choice.start.tally
    left = list(moves_of(area, start - fleet.tally, fleet.tally - start).elements())
    made: list[Move] = []
    rows = []
    while left:
        fleets = [after_moves(choice.start, [*made, move]) for move in left]
        shares = [score.values["in-time"] for score in screened(basis, fleets)]
        source, goal, kind = move = left.pop(int(np.argmax(shares)))
        made.append(move)
        rows.append(
            {
                "vehicle": sentence(vehicles_text(kind, 1).removeprefix("one ")),
                "from": sentence(station_named(area, source)),
                "to": sentence(station_named(area, goal)),
                "in_time": max(shares),
            }
        )
    return rows


def _left_over(given: CrewParameters, choice: Choice, plan: Ints) -> str:
    left = int(
        choice.budget - sum(lever.cost * times for lever, times in zip(choice.levers, plan)) + 1e-9
    )
    if left < 1 or given.crewing:
        return ""
    if given.out:
        return "No further move was found to help." if plan.any() else "No move was found to help."
    text = f"No place was found where {count(left, 'more person', 'more people')} would help."
    advice = " Try more, or check under Response plans that these calls are sent enough vehicles."
    return text + advice * (not plan.any())
