"""Why a fleet has no plan, and the least fleet, cap or standard that gives one."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from solvers.arrays import Ints
from solvers.covering.max_cover import most_demand
from solvers.covering.set_cover import Cover, any_cover
from solvers.fleet.auto import best_fleet
from solvers.fleet.least_fleet import least_fleet
from solvers.fleet.problem import FleetProblem
from solvers.fleet.queue import MOST_VEHICLES
from solvers.watch import Outcome, Watch
from stationplan import Area, Solution, kit
from stationplan.kit import no_plan, zone_names
from stationplan.words import at_least, count, number, percent, verb


def too_far(area: Area, problem: FleetProblem, kept: bool = False) -> Solution | None:
    """With `kept`, only today's stations are usable."""
    standard = np.full(len(problem.calls), problem.ordinary)
    usable = problem.rules.usable
    name = "the ordinary standard"
    message = kit.out_of_reach(area, problem.times, usable, standard, name=name, by_zone=False)
    if not message:
        return None
    if kept:
        message += " Keep today's stations bars every other site."
    if np.isfinite(least := kit.time_needed(problem.times, usable).max()):
        message += _further_need(replace(problem, ordinary=least), Watch())
    return no_plan(message)


def why_not(area: Area, problem: FleetProblem, proven: bool, watch: Watch) -> Solution:
    """Explain a search that found nothing; unless `proven`, a plan may yet exist."""
    brief = watch.quiet(kit.REMEDY_SECONDS)
    if not proven and least_fleet(problem, brief, enough=True).status != "infeasible":
        return Solution(
            "stopped", message="This method found no plan. Try the method auto, or more time."
        )
    calls = problem.calls.sum(keepdims=True)
    work = problem.queue.work(calls)[0]
    fewest = problem.queue.fewest_vehicles(calls)[0]
    load = (
        f"The calls keep {number(work)} vehicles busy on average, and each station needs more "
        "than its load."
    )
    cause = f"No plan exists with {count(problem.fleet, 'vehicle')}. {load}"
    if work > 100 * problem.fleet:
        return no_plan(f"{cause} If demand is people and not calls an hour, give Total calls.")
    to_least = f" to at least {fewest}" if fewest > problem.fleet else ""
    watch.impossible(f"{cause} Raise the fleet{to_least} or the cap.")
    cover = Cover(problem.reach, np.ones(len(problem.caps)), problem.rules)
    if any_cover(cover, brief).status == "infeasible":
        goal = f"reaches every zone within {area.trip(problem.ordinary)}"
        message, enough = kit.too_few_stations(problem.reach, problem.rules, goal, watch)
        more = replace(problem, rules=replace(problem.rules, most=enough))
        return no_plan(message + _further_need(more, brief))
    found = least_fleet(problem, brief)
    if found.plan is not None and found.objective is not None:
        size = round(found.objective)
        need = (
            f"At least {size} vehicles are needed"
            if found.status == "optimal"
            else f"{size} would do"
        )
        return no_plan(
            f"{cause} {need}: raise the fleet to {size}{_or_standard(area, problem, brief)}."
        )
    if found.status == "infeasible" and (message := _least_cap(area, problem, brief)):
        return no_plan(message)
    return no_plan(f"{cause} Raise the fleet, the cap or the ordinary standard.")


def below_target(
    problem: FleetProblem, best: Outcome[Ints], target: float, watch: Watch
) -> Solution:
    total = problem.calls.sum()
    proven = best.bound is not None and best.bound < target * total
    plan = "the best plan" if proven else "the best plan found"
    cause = (
        f"With {count(problem.fleet, 'vehicle')}, {plan} answers "
        f"{percent((best.objective or 0) / total)} at once, short of {percent(target)}."
    )
    if proven:
        watch.impossible(f"{cause} Lower the target, or allow more.")
    fix = _for_target(problem, target * total, watch.quiet(kit.REMEDY_SECONDS))
    return Solution("infeasible" if proven else "stopped", message=f"{cause} {fix}")


def _for_target(problem: FleetProblem, needed: float, watch: Watch) -> str:
    covered = most_demand(problem.urgent_calls > 0, problem.calls, problem.rules, watch).bound
    if covered is not None and covered <= needed:
        limit = "Stations or that standard" if problem.calls_in_reach > needed else "that standard"
        return (
            f"At most {percent(covered / problem.calls.sum())} of calls can lie within the urgent "
            f"standard, so no fleet will do. Raise {limit}, or lower the target."
        )

    def reaches(fleet: int, cap: int = 0) -> bool:
        larger = replace(
            problem, fleet=fleet, caps=np.where(problem.caps > 0, np.maximum(problem.caps, cap), 0)
        )
        return not watch.expired and (best_fleet(larger, 0, watch).objective or 0) >= needed

    fleet = 8 * problem.fleet
    usable = problem.caps[problem.rules.usable]
    caps = (cap for cap in range(usable.min() + 1, 4 * usable.min() + 4) if cap <= MOST_VEHICLES)
    cap = next((cap for cap in (0, *caps) if reaches(fleet, cap)), None)
    if cap is None:
        return "Raise the fleet and the cap together, or lower the target."
    least = problem.fleet + bisect_left(
        range(problem.fleet, fleet), True, key=lambda size: reaches(size, cap)
    )
    fixes = []
    if cap:
        fixes.append(f"the cap to {cap}")
    if least > problem.fleet:
        fixes.append(f"the fleet to {least}")
    return f"Raise {' and '.join(fixes) or 'the time limit'}, or lower the target."


def _further_need(problem: FleetProblem, watch: Watch) -> str:
    """Warn where a remedy would only uncover the next obstacle."""
    if least_fleet(problem, watch.quiet(2), enough=True).status != "infeasible":
        return ""
    return " That alone is not enough: the fleet, the cap or the limit on stations must rise too."


def _or_standard(area: Area, problem: FleetProblem, watch: Watch) -> str:
    """Offer the least ordinary standard that the present fleet can meet, if one is soon found."""
    steps = np.unique(
        problem.times[np.isfinite(problem.times) & (problem.times > problem.ordinary)]
    )
    brief = watch.quiet(3)

    def works(standard: float) -> bool:
        return least_fleet(replace(problem, ordinary=standard), brief, enough=True).plan is not None

    if problem.times.size > 20_000 or len(steps) == 0 or not works(steps[-1]):
        return ""
    least = steps[bisect_left(steps, True, hi=len(steps) - 1, key=works)]
    return f", or the ordinary standard to {at_least(least)} {area.unit}"


def _least_cap(area: Area, problem: FleetProblem, watch: Watch) -> str:
    def needs(cap: int) -> float | None:
        return least_fleet(replace(problem, caps=np.maximum(problem.caps, cap)), watch).objective

    top = min(
        MOST_VEHICLES, int(problem.queue.fewest_vehicles(problem.calls.sum(keepdims=True))[0])
    )
    cap = 1 + bisect_left(range(1, top), True, key=lambda cap: needs(cap) is not None)
    if (fleet := needs(cap)) is None:
        return ""
    room = problem.caps.max(where=problem.rules.usable, initial=0)
    heavy = problem.queue.fewest_vehicles(problem.calls) > room
    cause = "wherever the stations stand, one gets more calls than its cap of vehicles can serve"
    if heavy.any():
        cause = (
            f"{zone_names(area, heavy)} alone {verb(int(heavy.sum()), 'needs', 'need')} more "
            "vehicles than the cap"
        )
    more = f" and the fleet to {round(fleet)}" if fleet > problem.fleet else ""
    return (
        f"No plan exists: {cause}. At least {round(fleet)} vehicles are needed. Raise the cap to "
        f"{cap}{more}."
    )
