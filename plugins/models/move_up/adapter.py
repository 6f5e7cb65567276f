"""Search for a table on the simulator, and score any."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln, xlogy

from plugins.models.move_up.form import MoveUpParameters
from solvers.arrays import Floats, Ints
from solvers.deployment.posts import TableSearch
from stationplan import Area, Evaluation, Solution, Station, Watch
from stationplan.evaluation import (
    Deployment,
    MoveUp,
    Posting,
    check_load,
    deployment_of,
    evaluation_of,
    outcome_of,
    performance_of,
    required_basis,
    runners_up,
    stations_of,
)
from stationplan.kit import station_title
from stationplan.words import count, listing, number


def solve(area: Area, given: MoveUpParameters, watch: Watch) -> Solution:
    basis = required_basis(area, given)
    posting = Posting(basis, given.type, given.posts)
    check_load(basis, basis.required_today().vehicles)
    problem = posting.problem(watch, moves_up=True)
    cover = posting.cover(problem)

    def fleet(table: Ints) -> Deployment:
        # With shifts, not all can be free at once, and the last entries are never used.
        posts = np.resize(table, posting.vehicles.vehicles)
        ids = tuple(area.sites.ids[site] for site in posts)
        return replace(basis.today, move_up=MoveUp(ids, posting.types, given.most_moves))

    with posting.space.evaluator(problem, fleet) as evaluator:
        search = TableSearch(evaluator, cover, posting.room, _free(posting), watch, given.effort)
        table, rivals = search.best(posting.homes[posting.room[posting.homes] > 0])
    chosen = fleet(table)
    assert chosen.move_up is not None
    instead = [_instead(area, table, other) for other in rivals]
    details = {
        "table": list(chosen.move_up.posts),
        "runners_up": runners_up(basis, chosen, list(map(fleet, rivals)), instead),
    }
    return Solution("feasible", stations_of(area, chosen), details=details)


def evaluate(area: Area, given: MoveUpParameters, stations: list[Station]) -> Evaluation:
    basis = required_basis(area, given)
    fleet = deployment_of(basis, stations)
    performance = performance_of(basis, fleet)
    if fleet.move_up is None:
        return evaluation_of(performance, "Vehicles keep to their own stations.")
    figures = {measure.key: measure.value or 0 for measure in performance.plan.measures}
    posts = fleet.posts_in_use
    moves = f"about {number(figures['moves'], 1)} moves in a crew's 12 hours"
    if (most := fleet.move_up.most_moves) is not None:
        moves = f"at most {count(most, 'move')} a shift"
    order = (
        f"Post free vehicles by a table of {count(len(posts), 'entry', 'entries')}, with {moves}."
    )
    return evaluation_of(performance, order, [order])


def _free(posting: Posting) -> Floats:
    """Return about the share of calls that find 1, 2, 3… of the vehicles free."""
    basis = posting.basis
    on_duty = posting.vehicles.on_duty
    loads = [
        load for load in outcome_of(basis, basis.today).workloads if load.unit.type in posting.types
    ]
    busy = sum(load.busy * load.unit.vehicles * load.unit.kind.duty.mean() for load in loads)
    calls = basis.model.week.repeat(2) / basis.model.week.mean()
    free = np.arange(1, on_duty.max() + 1)
    return np.asarray(calls @ _poisson(on_duty[:, None] - free, busy * calls[:, None]) + 1e-12)


def _poisson(counts: Ints, mean: Floats) -> Floats:
    """scipy.stats would add half a second to each worker's start. A count below 0 gets 0."""
    return np.asarray(np.exp(xlogy(counts.clip(0), mean) - mean - gammaln(counts + 1)))


def _instead(area: Area, table: Ints, other: Ints) -> str:
    places = (
        f"{station_title(area.sites.labels[other[at]])} as entry {at + 1}"
        for at in np.flatnonzero(table != other)
    )
    return f"Have {listing(places)}."
