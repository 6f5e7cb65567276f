"""Choose among priced changes on the simulator, and score any fleet against the money."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from plugins.models.budget.form import BudgetParameters
from plugins.models.budget.levers import Priced, has_assumed_posts, priced_levers
from solvers.arrays import Bools, Ints
from solvers.deployment.levers import LeverSearch
from stationplan import Area, Evaluation, InputError, Solution, Station, Watch, kit
from stationplan.evaluation import (
    Basis,
    Choice,
    Cost,
    Costing,
    Deployment,
    Estimate,
    Lever,
    SearchSpace,
    change_words,
    check_load,
    defence,
    deployment_of,
    evaluation_of,
    orders_between,
    outcome_of,
    performance_of,
    reporter,
    required_basis,
    screened,
    stations_of,
    usual_changes,
)
from stationplan.kit import Json
from stationplan.words import count, listing, money, sentence, uncapitalised

_MOST_SPELT_OUT = 5
_RANKED_OF_A_KIND = 3
# A change that brings a smaller share of calls within the standard is not worth making.
LEAST_GAIN = 0.001


def solve(area: Area, given: BudgetParameters, watch: Watch) -> Solution:
    if (given.yearly, given.capital, given.saving) == (None, None, None):
        raise InputError(
            "Give the money: To spend each year (yearly), Capital, or To save (saving)."
        )
    basis = required_basis(area, given)
    today = basis.required_today()
    check_load(basis, today.vehicles)
    space = SearchSpace(basis, ())
    watch.step("Measuring the trips")
    is_station = np.isin(area.sites.ids, list(today.by_site))
    problem = space.problem(is_station | given.rules(area).usable & (given.saving is None), watch)
    every = priced_levers(basis, given, problem)
    levers = _usable(every, given)
    if not levers:
        lacking = listing(dict.fromkeys(what for one in every for what in one.cost.unpriced))
        raise InputError(
            f"No change has a price{f': it lacks those of {lacking}' if lacking else ''}. Enter "
            "them under Costs (costs --set crew_yearly=AMOUNT --save)."
        )
    choice = Choice(today, [Lever(one.pull) for one in levers], 0)
    costing = Costing(area)
    weights = np.array([_weight(one.cost, given) for one in levers])

    annual = np.array([one.cost.annual or 0 for one in levers])

    def fleet(plan: Ints) -> Deployment:
        return choice.fleet(plan) or today

    def allows(plan: Ints) -> bool:
        changed = choice.fleet(plan)
        if changed is None:
            return False
        cost = costing.between(today, changed)
        if given.saving is None:
            return not _over(given, cost)
        # Two savings on one vehicle would count its crew twice.
        return bool(np.isclose(-(cost.yearly or 0), weights @ plan))

    with space.evaluator(problem, fleet) as evaluator:
        search = LeverSearch(
            evaluator,
            weights,
            allows,
            given.saving is not None,
            watch,
            given.effort,
            reporter(area, fleet, watch),
        )
        if given.saving is not None:
            plan = search.least_harm(given.saving) if given.saving else 0 * weights.astype(np.intp)
        else:
            plan = search.worthwhile(search.best(np.inf), LEAST_GAIN)
            plan = search.cheapest(plan, annual, LEAST_GAIN)
        rivals = [] if plan is None or given.saving else search.rivals(plan, np.inf)
        watch.step("Scoring each change")
        alone = search.alone()
    if plan is None:
        return kit.no_plan(
            f"No way was found to save {money(given.saving or 0, area.prices.currency)} a year. "
            "Ask for less, or leave fewer stations alone."
        )
    ranked = _ranked(basis, given, [levers[at] for at in alone], plan[alone] > 0)
    unpriced = {one.kind for one in every if one.cost.unpriced} - {one.kind for one in levers}
    left_out = sorted(map(str.lower, unpriced))
    lines = [_verdict(given, fleet(plan), today, ranked)]
    lines += [f"Not weighed, for want of a price: {listing(left_out)}."] * bool(left_out)
    stations = stations_of(area, fleet(plan))
    others = [fleet(rival) for rival in rivals]
    instead = [f"In its place: {' '.join(_orders(basis, one))}" for one in others]
    details = {"levers": ranked} | defence(basis, problem, fleet(plan), others, instead)
    return Solution("feasible", stations, message=" ".join(lines).strip(), details=details)


def evaluate(area: Area, given: BudgetParameters, stations: list[Station]) -> Evaluation:
    basis = required_basis(area, given)
    fleet = deployment_of(basis, stations)
    changes = _orders(basis, fleet)
    lead = " ".join(changes) or "Change nothing."
    if len(changes) > _MOST_SPELT_OUT:
        lead = f"It makes {count(len(changes), 'change')}."
    faults = _over(given, Costing(area).between(basis.today, fleet))
    return replace(evaluation_of(performance_of(basis, fleet), lead, changes), faults=faults)


def _usable(levers: Sequence[Priced], given: BudgetParameters) -> list[Priced]:
    """A change whose crews or building have no price would seem a bargain."""
    minor = {"what a closed site would fetch", "buying vehicles", "running vehicles"}
    minor |= {"running a station"} if given.saving is not None else set()
    priced = [one for one in levers if set(one.cost.unpriced) <= minor]
    if given.saving is not None:
        return [one for one in priced if (one.cost.yearly or 0) < 0]
    return [one for one in priced if one.cost.annual is not None and one.cost.annual > 0]


def _weight(cost: Cost, given: BudgetParameters) -> float:
    """Return a saving, or the larger share that it takes of either budget."""
    if given.saving is not None:
        return -(cost.yearly or 0)
    parts = (cost.yearly, given.yearly), (cost.capital, given.capital)
    shares = [(amount or 0) / budget for amount, budget in parts if budget]
    return max([*shares, 1e-6])


def _over(given: BudgetParameters, cost: Cost) -> list[str]:
    yearly, capital = cost.yearly or 0, cost.capital or 0
    if given.saving is not None:
        is_short = -yearly < given.saving * (1 - 1e-9)
        return [f"It saves only {cost.text(-yearly)} a year."] * is_short
    return [
        f"It needs {cost.text(amount)} {what}, which is over the budget."
        for amount, budget, what in (
            (yearly, given.yearly, "a year"),
            (capital, given.capital, "in capital"),
        )
        if amount > (budget or 0) * (1 + 1e-9)
    ]


def _ranked(
    basis: Basis, given: BudgetParameters, levers: Sequence[Priced], chosen: Bools
) -> list[Json]:
    """Score the chosen levers, the best of each kind, and a quicker process, each alone."""
    area, today = basis.area, basis.today
    kinds = dict.fromkeys(one.kind for one in levers)
    best = [
        one
        for kind in kinds
        for one in [one for one in levers if one.kind == kind][:_RANKED_OF_A_KIND]
    ]
    taken = list(compress(levers, chosen))
    best += [one for one in taken if one not in best]
    before, *after = screened(basis, [today, *(one.fleet for one in best)])
    calls = outcome_of(basis, today).calls_a_year or 0

    def row(kind: str, order: str, cost: Cost, change: Estimate) -> Json:
        return {
            "kind": kind,
            "order": order,
            "capital": cost.capital,
            "yearly": cost.yearly,
            "annual": cost.annual if given.saving is None else cost.yearly,
            "change": change._asdict(),
            "calls": calls * change.value,
        }

    rows = [
        row(
            one.kind,
            " ".join(_orders(basis, one.fleet)),
            one.cost,
            score.change_from(before, "in-time"),
        )
        | {"chosen": one in taken}
        for one, score in zip(best, after)
    ]
    for name, minutes in usual_changes(basis).items() if given.saving is None else ():
        if not getattr(given, name):
            quicker = basis.with_process(given.process_changes | {name: minutes})
            alone = given.with_process({name: minutes})
            words = sentence(change_words(area, alone))
            cost = Costing(area).between(today, today, process=alone)
            change = screened(quicker, [today])[0].change_from(before, "in-time")
            rows.append(row("A quicker process", f"{words}.", cost, change))
    # The most calls for the money come first, or the fewest lost for it.
    return sorted(
        rows, key=lambda one: -one["calls"] / abs(one["annual"]) if one["annual"] else np.inf
    )


def _verdict(
    given: BudgetParameters, fleet: Deployment, today: Deployment, ranked: list[Json]
) -> str:
    if given.saving is not None:
        return ""
    built = [one for one in ranked if one["kind"] in ("A new station", "A station moved")]
    worthwhile = [one for one in ranked if one["change"]["value"] >= LEAST_GAIN]
    lines = []
    if built and not any(one in worthwhile for one in built):
        lines.append(
            "Nothing is worth building: no station would bring one call in a thousand within the "
            "standard."
        )
    if fleet == today:
        too_dear = any(one["kind"] != "A quicker process" for one in worthwhile)
        lines.append(
            "What would help costs more than this budget." if too_dear else "Keep the money."
        )
    thriftiest = next((one for one in worthwhile if "chosen" in one), None)
    if thriftiest and not thriftiest["chosen"] and fleet != today:
        lines.append(
            "One change that the plan leaves out would gain fewer calls, "
            f"but more for its cost: {_within_a_line(thriftiest)}."
        )
    gain = max((one["calls"] for one in ranked if one["kind"] != "A quicker process"), default=0)
    quicker = max(
        (one for one in ranked if one["kind"] == "A quicker process"),
        key=lambda one: one["calls"],
        default=None,
    )
    if quicker and quicker["calls"] > max(gain, 0):
        lines.append(
            f"A quicker process, with {_within_a_line(quicker)}, would gain more than any one "
            "station or vehicle."
        )
    return " ".join(lines)


def _within_a_line(lever: Json) -> str:
    return uncapitalised(lever["order"].removesuffix("."))


def _orders(basis: Basis, fleet: Deployment) -> list[str]:
    return orders_between(basis.area, basis.today, fleet, opens=not has_assumed_posts(basis))
