"""Place the fleet, or say why it cannot be done."""

from dataclasses import replace
from typing import Any

import numpy as np

from plugins.models.deployment.orders import orders_between, orders_text
from plugins.models.deployment.parameters import DeploymentParameters
from plugins.models.deployment.plans import FleetRules
from plugins.models.deployment.units import Units
from solvers.arrays import Floats, Ints
from solvers.deployment.covering import any_plan, capacity, least_size
from solvers.deployment.placement import Placement, PlacementTask, place
from solvers.deployment.problem import OfferedLoad, PlacementProblem, remote_works, sampled_work
from solvers.deployment.rules import Rules
from stationplan import Area, InputError, Solution, Watch, kit
from stationplan.evaluation import (
    Basis,
    Deployment,
    Estimate,
    Outcome,
    Samples,
    change_text,
    defence,
    deployment_of,
    is_gain,
    outcome_of,
    required_basis,
    screened,
)
from stationplan.words import count, listing, number, percent

# More vehicles at a site than it could ever need, for the best that its place allows.
_PLENTY = 60
_NEAR_THE_LIMIT = 0.015


def solve(area: Area, given: DeploymentParameters, watch: Watch) -> Solution:
    if not (given.fleet or given.target or given.keeps_today):
        raise InputError(
            "Give one of Fleet (fleet), Add (add), Move (relocate) and Target (target)."
        )
    basis = required_basis(area, given)
    units = Units(basis, given)
    layout = FleetRules.of(area, given, units)
    rules = layout.rules
    if conflict := kit.rule_conflict(area, rules.sites):
        return conflict
    if given.floor and not basis.model.demand.places.districts:
        raise InputError(
            "Floor (floor): no districts are known. Give the zones theirs under Zones."
        )
    if rules.size < 1:
        return kit.no_plan(
            f"No plan exists: that leaves none of today's {_crews(given, int(rules.today.sum()))}."
        )
    problem = layout.space.problem(rules.sites.usable, watch)
    works = _works(basis, problem, rules)
    first = least_size(rules, works) if given.target else any_plan(rules, works)
    if first is None or first.sum() > rules.size:
        return kit.no_plan(_why_not(area, given, basis, rules, works))
    if given.goal == "mean" and not given.target:
        # A call that is not reached has no part in the mean, so none may be left out by choice.
        reaching = [*works, *remote_works(problem)]
        if len(reaching) > len(works) and (everywhere := any_plan(rules, reaching)) is not None:
            works = reaching
            first = everywhere
    floors = None
    notes: list[str] = []
    if given.target or given.floor:
        best = _at_best(layout)
        share = best.estimate("in-time")
        if given.target and given.target > share.high + (share.high - share.low):
            return kit.no_plan(
                f"No fleet has {percent(given.target)} of calls in time. With a vehicle always "
                f"free at every usable site, {percent(share.value)} are. Lower the target, "
                "lengthen the standard, or add candidate sites."
            )
        if given.target and given.target > share.value - _NEAR_THE_LIMIT:
            notes.append(
                f"The target is near the most that these sites allow, {percent(share.value)}, "
                "so the last vehicles add very little."
            )
        if given.floor:
            floors, hopeless = _floors(basis, best, given.floor)
            notes += hopeless

    def found(plan: Ints, share: float) -> None:
        watch.anew()
        watch.plan(layout.stations(plan), share)

    task = PlacementTask(
        problem, rules, works, given.goal, first, floors, given.target, given.effort
    )
    answer = place(task, basis.search_seed, watch, found)
    details = {} if watch.expired else _beside(layout, units, answer)
    if given.goal == "in-time" and (others := details.get("runners_up")):
        rivals = [deployment_of(basis, other["stations"]) for other in others]
        chosen = layout.space.deployment(answer.plan)
        tried = defence(basis, problem, chosen, rivals, [other["instead"] for other in others])
        details = tried | details
    notes += _notes(layout, given, answer, details)
    return Solution(
        "feasible", layout.stations(answer.plan), message=" ".join(notes), details=details
    )


def _works(basis: Basis, problem: PlacementProblem, rules: Rules) -> list[OfferedLoad]:
    """Return the work that a plan must keep up with."""
    calibration = basis.model.calibration
    calls_a_minute = basis.model.calls_an_hour / 60
    if calibration and not calibration.knows_fleet and calibration.knows_jobs:
        # The fit has lighter jobs than the log's. Those bind unless they swamp today's stand-in.
        logged = sampled_work(replace(problem, downtime=problem.downtime.loaded(1)), calls_a_minute)
        if all(
            (capacity(rules.kinds, work) * rules.today).sum() > 1 for work in logged if work.asked
        ):
            return logged
    return sampled_work(problem, calls_a_minute)


def _why_not(
    area: Area, given: DeploymentParameters, basis: Basis, rules: Rules, works: list[OfferedLoad]
) -> str:
    if given.target:
        unloaded = least_size(rules, ())
        fits = unloaded is not None and unloaded.sum() <= rules.size
    else:
        fits = any_plan(rules, ()) is not None
    least = least_size(rules, works)
    calls = f"{number(basis.model.calls_an_hour)} calls an hour"
    if not (area.calibration or given.total_calls or area.call_totals(given.demand)):
        calls += ", which is the zones' demand (if that is people, give total_calls)"
    if not fits:
        return _broken_rule(area, given, rules)
    if least is None:
        return (
            f"No plan exists: no fleet within the caps and the other rules keeps up with {calls}. "
            "Raise Cap or Stations, or allow every type that the calls need."
        )
    size = int(least.sum())
    if size <= rules.size:
        return (
            f"No plan exists: some type has too few vehicles to keep up with {calls}. Change the "
            "numbers under Types."
        )
    change = size - int(rules.today.sum())
    remedy = f"Set Add to {change} or more." if given.keeps_today else f"Raise Fleet to {size:,}."
    return (
        f"No plan exists: {_crews(given, rules.size)} cannot keep up with {calls}. To answer all "
        f"that the sites can reach takes at least {size:,}, and waits would be long. {remedy}"
    )


def _broken_rule(area: Area, given: DeploymentParameters, rules: Rules) -> str:
    sites = rules.sites
    shifts_each = 2 if given.day else 1
    roomiest = np.sort(rules.caps[sites.usable])[::-1][: sites.limit]
    room = shifts_each * int(roomiest.sum())
    crews = _crews(given, rules.size)
    if rules.size > room and not given.target:
        return (
            f"No plan exists: the sites have room for {room:,}, and not for {crews}. Raise Cap or "
            "Stations, or allow more sites. A site's own cap, under Sites, overrides Cap."
        )
    if rules.size < sites.fewest:
        return (
            f"No plan exists: {count(sites.fewest, 'station')} must be open, with {crews}. Free "
            "some, or raise the fleet."
        )
    return (
        f"No plan places {crews} under all of these rules: the vehicles that must stay, the sites "
        "that must open or close, the caps, the types and the number of stations. Loosen one."
    )


def _at_best(layout: FleetRules) -> Outcome:
    """Score a vehicle that is always free, of every type, at every usable site."""
    space = layout.space
    rules = layout.rules
    sites = np.array(space.basis.area.sites.ids)[rules.sites.usable].tolist()
    types = dict.fromkeys(kind.type for kind, most in zip(space.kinds, rules.high) if most.any())
    plenty = Deployment.of(
        space.basis.today.usual_kind(name).at(site, _PLENTY) for site in sites for name in types
    )
    return outcome_of(space.basis, plenty)


def _floors(basis: Basis, best: Outcome, floor: float) -> tuple[Floats, list[str]]:
    """A district that no fleet could lift would only draw vehicles to no purpose."""
    hopeless = [
        name
        for name, group in best.districts.items()
        if (group.figures.within_standard or 0) < floor
    ]
    floors = np.where(np.isin(basis.model.demand.places.districts, hopeless), 0.0, floor)
    note = f"Of those, no fleet at these sites could lift {listing(hopeless, 4)}."
    return floors, [note] if hopeless else []


def _beside(layout: FleetRules, units: Units, answer: Placement) -> dict[str, Any]:
    """Score the other plans that the search found, on the calls that give every figure."""
    space = layout.space
    basis = space.basis
    goal = units.given.goal
    chosen = space.deployment(answer.plan)
    others = [*answer.runners_up, *([] if answer.unfair is None else [answer.unfair])]
    planned, *scores = screened(basis, [chosen, *map(space.deployment, [*others, *answer.sizes])])

    def choice(plan: Ints, score: Samples) -> dict[str, Any]:
        orders = orders_between(basis.area, units, chosen, space.deployment(plan))
        return {
            "crews": int(plan.sum()),
            "change": score.change_from(planned, goal)._asdict(),
            "instead": orders_text(basis.area, units, orders),
            "stations": layout.stations(plan),
        }

    choices = list(map(choice, others, scores))
    sign = 1 if goal == "mean" else -1
    return {
        "goal": goal,
        "crews_placed": int(answer.plan.sum()),
        "runners_up": sorted(
            choices[: len(answer.runners_up)], key=lambda other: sign * other["change"]["value"]
        ),
        "sizes": [
            {
                "crews": int(plan.sum()),
                "in_time_change": score.change_from(planned, "in-time")._asdict(),
            }
            for plan, score in zip(answer.sizes, scores[len(others) :])
        ],
        "without_floor": None if answer.unfair is None else choices[-1],
    }


def _notes(
    layout: FleetRules, given: DeploymentParameters, answer: Placement, details: dict[str, Any]
) -> list[str]:
    notes = []
    size = int(answer.plan.sum())
    if given.target:
        share = outcome_of(layout.space.basis, layout.space.deployment(answer.plan)).estimate(
            "in-time"
        )
        target = f"the target of {percent(given.target)}"
        if (
            given.keeps_today
            and (answer.plan == layout.rules.today).all()
            and share.high >= given.target
        ):
            notes.append(f"Today's fleet already meets {target}.")
        elif share.high >= given.target:
            notes.append(
                f"No fleet of fewer than {_crews(given, size)} was found to meet {target} with a "
                "margin for chance, of a few tenths of a point."
            )
        else:
            notes.append(
                f"This misses {target}, and no plan within the limits was found to meet it."
            )
    moved = int((layout.rules.today - answer.plan).clip(0).sum())
    if given.relocate and moved < (layout.rules.leaving or 0):
        notes.append("No further move was found to help.")
    if unfair := details.get("without_floor"):
        price = Estimate(**unfair["change"])
        if unfair["crews"] < size:
            notes.append(f"The floor costs {_crews(given, size - unfair['crews'])} more.")
        elif price.is_clear and is_gain(given.goal, price):
            notes.append(
                "The price of the floor: a plan without it would give "
                f"{change_text(given.goal, price)}."
            )
        else:
            notes.append("The floor costs nothing that can be measured.")
    return notes


def _crews(given: DeploymentParameters, number: int) -> str:
    return count(number, "shift" if given.day else "vehicle")
