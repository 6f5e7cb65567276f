"""Give a plan of stations its vehicles, and move spare ones to where they help most."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from desktop_app.base.memo import Memo
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.search import SearchSpace
from desktop_app.model.deployment import MOST_AT_A_SITE, Deployment, UnitKind
from desktop_app.model.staffing import Staffing
from solvers.arrays import Bools, Ints
from solvers.deployment.search import FleetSearch
from solvers.watch import Watch

# So many likely stations are simulated for each vehicle that moves.
_TRIED = 6


_staffed: Memo[Deployment] = Memo(256)


def staffing_of(basis: Basis, sites: Collection[str]) -> Staffing:
    return Staffing.of(basis.area, basis.today, sites, basis.parameters.new_vehicles)


def staffed(basis: Basis, sites: Collection[str]) -> Deployment:
    """Return the vehicles of a plan that names only its sites."""
    staffing = staffing_of(basis, sites)
    if not (staffing.spare and staffing.placed and basis.parameters.closed_vehicles == "moved"):
        return Deployment.of_counts(staffing.placed)

    def with_spare_moved() -> Deployment:
        space = station_space(basis)
        plan = space.plan(staffing.placed)
        problem = space.problem(plan.sum(axis=0) > 0, Watch())
        with space.search(problem, basis.today.vehicles, "in-time", Watch()) as search:
            return space.deployment(_moved(space, search, plan, staffing.spare, _TRIED))

    return _staffed.recall((basis.key, frozenset(sites)), with_spare_moved)


def station_space(basis: Basis) -> SearchSpace:
    """Return the kinds of vehicle that a plan of stations can have."""
    kinds = [basis.today.usual_kind(), *(kind for _, kind, _ in basis.today.counts)]
    return SearchSpace(basis, list(dict.fromkeys(kinds)))


def roughly_staffed(space: SearchSpace, search: FleetSearch, opened: Bools) -> Ints:
    """As `staffed`, for a search: vehicles that move go where estimates alone send them."""
    basis = space.basis
    staffing = staffing_of(basis, {basis.area.sites.ids[site] for site in np.flatnonzero(opened)})
    plan = space.plan(staffing.placed)
    is_moved = basis.parameters.closed_vehicles == "moved"
    return _moved(space, search, plan, staffing.spare, 1) if is_moved else plan


def _moved(
    space: SearchSpace, search: FleetSearch, plan: Ints, spare: list[UnitKind], tried: int
) -> Ints:
    """Add each vehicle in turn, at an open station that has room."""
    caps = space.basis.area.sites.numbers("cap", MOST_AT_A_SITE)
    for kind in spare:
        row = space.kinds.index(kind)
        vehicles = plan.sum(axis=0)
        has_room = (vehicles > 0) & (vehicles < caps)
        sites = np.flatnonzero(has_room if has_room.any() else vehicles > 0)
        gains = search.estimates.additions(plan, row)[sites]
        plans = []
        for site in sites[np.argsort(-gains, kind="stable")[:tried]]:
            plans.append(plan.copy())
            plans[-1][row, site] += 1
        plan = search.best_of(plans, 18) if tried > 1 else plans[0]
    return plan
