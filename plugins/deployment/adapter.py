"""Place the fleet, or say why it cannot be done."""

from dataclasses import replace
from typing import Any

import numpy as np

from plugins.common import plans
from plugins.deployment import wording
from plugins.deployment.orders import orders_between, orders_text
from plugins.deployment.parameters import DeploymentParameters
from plugins.deployment.plans import Layout
from plugins.deployment.playing import CALLS, IN_TIME, Score, grouped, score_of
from plugins.deployment.setting import REPORT_RUNS, Kind, Setting, setting_of
from solvers.arrays import Floats, Ints
from solvers.deployment.covering import any_plan, capacity, least_size
from solvers.deployment.placing import Answer, Question, place
from solvers.deployment.rules import Rules
from solvers.deployment.trials import Work, World, remote_works
from stationplan import Area, InputError, Solution, Watch
from stationplan.words import count, listing, number, percent

# More vehicles at a site than it could ever need, for the best that its place allows.
_PLENTY = 60
_NEAR_THE_LIMIT = 0.015


def solve(area: Area, given: DeploymentParameters, watch: Watch) -> Solution:
    if not (given.fleet or given.target or given.keeps_today):
        raise InputError(
            "Give one of Fleet (fleet), Add (add), Move (relocate) and Target (target)."
        )
    setting = setting_of(area, given)
    layout = Layout.of(area, given, setting)
    rules = layout.rules
    if conflict := plans.rule_conflict(area, rules.sites):
        return conflict
    if given.floor and not setting.source.places.districts:
        raise InputError(
            "Floor (floor): no districts are known. Give the zones theirs under Zones."
        )
    if rules.size < 1:
        return plans.no_plan(
            f"No plan exists: that leaves none of today's {_crews(given, int(rules.today.sum()))}."
        )
    world = setting.source.world(rules.sites.usable, watch)
    works = _works(area, setting, world, rules)
    first = least_size(rules, works) if given.target else any_plan(rules, works)
    if first is None or first.sum() > rules.size:
        return plans.no_plan(_why_not(area, given, setting, rules, works))
    if given.goal == "mean" and not given.target:
        # A call that is not reached has no part in the mean, so none may be left out by choice.
        reaching = [*works, *remote_works(world, works)]
        if len(reaching) > len(works) and (everywhere := any_plan(rules, reaching)) is not None:
            works = reaching
            first = everywhere
    floors = None
    notes: list[str] = []
    if given.target or given.floor:
        best = _at_best(layout)
        share = best.figure("in-time")
        if given.target and given.target > share["high"] + (share["high"] - share["low"]):
            return plans.no_plan(
                f"No fleet has {percent(given.target)} of calls in time. With a vehicle always "
                f"free at every usable site, {percent(share['value'])} are. Lower the target, "
                "lengthen the standard, or add candidate sites."
            )
        if given.target and given.target > share["value"] - _NEAR_THE_LIMIT:
            notes.append(
                f"The target is near the most that these sites allow, {percent(share['value'])}, "
                "so the last vehicles add very little."
            )
        if given.floor:
            floors, hopeless = _floors(setting, best, given.floor)
            notes += hopeless

    def found(plan: Ints, share: float) -> None:
        watch.anew()
        watch.plan(layout.stations(plan), share)

    question = Question(world, rules, works, given.goal, first, floors, given.target)
    answer = place(question, setting.search_seed, watch, found)
    details = {} if watch.expired else _beside(layout, given, answer)
    notes += _notes(layout, given, answer, details)
    return Solution(
        "feasible", layout.stations(answer.plan), message=" ".join(notes), details=details
    )


def _works(area: Area, setting: Setting, world: World, rules: Rules) -> list[Work]:
    """Return the work that a plan must keep up with."""
    calibration = area.calibration
    if calibration and not calibration.knows_fleet and calibration.knows_jobs:
        # The fit played lighter jobs than the log's. Those bind unless they swamp today's stand-in.
        logged = setting.source.works(replace(world, load=1.0))
        if all((capacity(rules, own) * rules.today).sum() > 1 for own in logged if own.asked):
            return logged
    return setting.source.works(world)


def _why_not(
    area: Area, given: DeploymentParameters, setting: Setting, rules: Rules, works: list[Work]
) -> str:
    if given.target:
        unloaded = least_size(rules, ())
        fits = unloaded is not None and unloaded.sum() <= rules.size
    else:
        fits = any_plan(rules, ()) is not None
    least = least_size(rules, works)
    calls = f"{number(setting.source.counted_an_hour)} calls an hour"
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


def _at_best(layout: Layout) -> Score:
    """Score a vehicle that is always free, of every type, at every usable site."""
    setting = layout.setting
    rules = layout.rules
    usable = np.flatnonzero(rules.sites.usable)
    types = dict.fromkeys(kind.type for kind, most in zip(layout.kinds, rules.high) if most.any())
    crews = [
        Kind(name).at(layout.area.sites.ids[site], _PLENTY) for site in usable for name in types
    ]
    return score_of(layout.area, setting, crews, 10)


def _floors(setting: Setting, best: Score, floor: float) -> tuple[Floats, list[str]]:
    """A district that no fleet could lift would only draw vehicles to no purpose."""
    places = setting.source.places
    tally = grouped(best.total("by_place"), places.district, len(places.districts))
    hopeless = tally[IN_TIME] < floor * tally[CALLS]
    names = listing((name for name, own in zip(places.districts, hopeless) if own), 4)
    note = f"Of those, no fleet at these sites could lift {names}."
    return np.where(hopeless, 0.0, floor), [note] if hopeless.any() else []


def _beside(layout: Layout, given: DeploymentParameters, answer: Answer) -> dict[str, Any]:
    """Score the other plans that the search found, on the report's calls."""
    area = layout.area
    setting = layout.setting
    crews = layout.crews(answer.plan)
    own = score_of(area, setting, crews, brief=True)

    def against(plan: Ints, runs: int = REPORT_RUNS) -> dict[str, Any]:
        score = score_of(area, setting, layout.crews(plan), runs, brief=True)
        return {
            "crews": int(plan.sum()),
            "change": score.change_from(own, given.goal),
            "in_time_change": score.change_from(own, "in-time"),
        }

    def choice(plan: Ints) -> dict[str, Any]:
        orders = orders_between(area, setting, crews, layout.crews(plan))
        return against(plan) | {
            "instead": orders_text(area, setting, orders),
            "stations": layout.stations(plan),
        }

    sign = 1 if given.goal == "mean" else -1
    return {
        "crews_placed": int(answer.plan.sum()),
        "runners_up": sorted(
            map(choice, answer.runners_up), key=lambda own: sign * own["change"]["value"]
        ),
        "sizes": [against(plan, REPORT_RUNS // 4) for plan in answer.sizes],
        "without_floor": None if answer.unfair is None else choice(answer.unfair),
    }


def _notes(
    layout: Layout, given: DeploymentParameters, answer: Answer, details: dict[str, Any]
) -> list[str]:
    notes = []
    size = int(answer.plan.sum())
    if given.target:
        score = score_of(layout.area, layout.setting, layout.crews(answer.plan), brief=True)
        share = score.figure("in-time")
        target = f"the target of {percent(given.target)}"
        if share["high"] >= given.target:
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
        price = unfair["change"]
        if unfair["crews"] < size:
            notes.append(f"The floor costs {_crews(given, size - unfair['crews'])} more.")
        elif wording.is_clear(price) and wording.is_gain(given.goal, price):
            notes.append(
                "The price of the floor: a plan without it would give "
                f"{wording.change_text(given.goal, price)}."
            )
        else:
            notes.append("The floor costs nothing that can be measured.")
    return notes


def _crews(given: DeploymentParameters, number: int) -> str:
    return count(number, "shift" if given.day else "vehicle")
