"""Search for the stations to open and close, and score any plan of them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from plugins.models.stations.parameters import StationParameters
from solvers.arrays import Bools, Ints
from solvers.deployment.estimates import Estimates
from solvers.deployment.harm import LocalHarm
from solvers.deployment.problem import PlacementProblem
from solvers.deployment.stations import StationSearch
from solvers.site_rules import SiteRules
from stationplan import (
    Area,
    Edit,
    Evaluation,
    InputError,
    Shown,
    Solution,
    Station,
    Target,
    Watch,
    kit,
)
from stationplan.evaluation import (
    Basis,
    Deployment,
    SearchSpace,
    Setup,
    at_other_standards,
    changes_of,
    check_load,
    defence,
    deployment_of,
    evaluation_of,
    outcome_of,
    performance_of,
    required_basis,
    roughly_staffed,
    shown_of,
    staffed,
    station_space,
    stations_of,
)
from stationplan.kit import Json, site_edits, sites_of, swap_words
from stationplan.words import count, percent, span

_CALLS_TO_SEARCH = 1.5e7
_MOST_SPELT_OUT = 12


def solve(area: Area, given: StationParameters, watch: Watch) -> Solution:
    basis = required_basis(area, given)
    rules = _rules(area, given, basis)
    if conflict := kit.rule_conflict(area, rules):
        return conflict
    check_load(basis, basis.today.vehicles + rules.limit * given.new_vehicles)
    target = given.share or basis.standard.share or 0.9
    if not given.starts_from_today:
        most = outcome_of(basis, _fleet(basis, rules.usable)).values["in-time"]
        if most < target:
            return kit.no_plan(
                f"No plan has {percent(target)} of calls within {basis.standard.limit}. With all "
                f"{count(rules.limit, 'usable site')} open, {percent(most)} are. Lower Share, "
                "lengthen the standard, or add candidate sites."
            )

    def report(plan: Ints) -> None:
        watch.anew()
        watch.plan(
            stations_of(area, space.deployment(plan)), search.evaluator.shares(plan, range(3))[0]
        )

    space = station_space(basis)
    watch.step("Measuring the trips")
    problem = space.problem(rules.usable, watch)
    if problem.harm and not given.add:
        rules = _keeping_the_needed(space, problem.harm, rules)
        if not rules.possible:
            spare = count(int((rules.today & ~rules.pinned).sum()), "station")
            return kit.no_plan(
                f"No plan was found in which no place loses over {span(given.most_harm or 0)}: "
                f"{spare} could close within that. Close fewer, or allow more harm."
            )
    with space.search(problem, max(basis.today.vehicles, 1), "in-time", watch) as search:
        search.budget = given.effort * _CALLS_TO_SEARCH
        search.effort = given.effort
        search.found = report
        chooser = StationSearch(search, partial(roughly_staffed, space, search))
        opened = chooser.best(rules) if given.starts_from_today else chooser.fewest(rules, target)
        alike = replace(rules, most=int(opened.sum()))
        others = [] if watch.expired else chooser.runners_up(opened, alike)
        for other in () if watch.expired else at_other_standards(problem):
            estimates = Estimates.of(other, space.rows, "in-time")
            others += StationSearch(
                replace(search, estimates=estimates), chooser.staffed
            ).likeliest(opened, alike)
    fleet = _fleet(basis, opened)
    details: dict[str, Any] = _defence(basis, problem, opened, others)
    message = ""
    if not given.starts_from_today:
        message = (
            f"No plan of fewer stations was found to have {percent(target)} in time, with a margin "
            "for chance."
        )
    elif (given.add or 0) > (rules.usable & ~rules.today).sum():
        message = "There are too few candidate sites for that. Add some."
        details["lacks_sites"] = True
    return Solution("feasible", stations_of(area, fleet), message=message, details=details)


def evaluate(area: Area, given: StationParameters, stations: list[Station]) -> Evaluation:
    basis = required_basis(area, given)
    performance = performance_of(basis, deployment_of(basis, stations))
    plan = performance.plan
    changes = changes_of(shown_of(Setup(area, given), performance))
    lead = " ".join(changes)
    if plan is performance.today or len(changes) > _MOST_SPELT_OUT:
        whose = "Today there are" if plan is performance.today else "The plan has"
        vehicles = count(plan.deployment.vehicles, "vehicle")
        lead = f"{whose} {vehicles} at {count(len(plan.stations), 'station')}."
    faults = kit.rule_faults(area, _rules(area, given, basis), sites_of(area, stations))
    return replace(
        evaluation_of(performance, f"{lead} {performance.staffing}".strip()), faults=faults
    )


def edits(shown: Shown[StationParameters], target: Target) -> list[Edit]:
    """The vehicles follow from the sites, so an edit names only those."""
    return [
        replace(edit, stations=[{"site": station["site"]} for station in edit.stations])
        for edit in site_edits(shown, target)
        if edit.stations
    ]


def _rules(area: Area, given: StationParameters, basis: Basis) -> SiteRules:
    """Today's stations are those that have vehicles of the kind that is simulated."""
    today = np.isin(area.sites.ids, list(basis.today.by_site))
    stations = int(today.sum())
    rules = kit.with_room(
        area, given.rules(area), area.sites.numbers("cap", 1).astype(np.intp) + today
    )
    rules = replace(rules, today=today, usable=rules.usable & (today | ~area.sites.existing))
    if not given.starts_from_today:
        return replace(rules, keep=0 if given.moves is None else max(stations - given.moves, 0))
    keep = stations - (given.close or 0)
    if keep < 0 or keep + (given.add or 0) < 1:
        raise InputError(
            f"Close (close): there are {stations:,} stations today, and one must be left. Close "
            "fewer, or mark today's stations as existing under Sites."
        )
    # Without Add, a candidate cannot open.
    usable = rules.usable & (today | rules.pinned | bool(given.add))
    return replace(rules, usable=usable, keep=keep, most=keep + (given.add or 0))


def _keeping_the_needed(space: SearchSpace, harm: LocalHarm, rules: SiteRules) -> SiteRules:
    """Pin each station whose closure alone would pass the limit on harm."""
    basis = space.basis
    pinned = rules.pinned.copy()
    for at in np.flatnonzero(rules.today & rules.usable):
        others = (unit for unit in basis.today.units if unit.site != basis.area.sites.ids[at])
        pinned[at] |= harm.excess(space.fleet(Deployment.of(others))) > 0
    return replace(rules, pinned=pinned) if rules.usable.sum() == rules.today.sum() else rules


def _fleet(basis: Basis, opened: Bools) -> Deployment:
    return staffed(basis, {basis.area.sites.ids[site] for site in np.flatnonzero(opened)})


def _defence(basis: Basis, problem: PlacementProblem, opened: Bools, others: list[Bools]) -> Json:
    area = basis.area
    others = list({other.tobytes(): other for other in others}.values())
    fleets = [_fleet(basis, sites) for sites in others]
    instead = [swap_words(area, opened, other) for other in others]
    return defence(basis, problem, _fleet(basis, opened), fleets, instead)
