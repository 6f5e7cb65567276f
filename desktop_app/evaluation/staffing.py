"""The one rule by which a plan of stations gets its vehicles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from desktop_app.base.memo import Memo
from desktop_app.base.words import count, verb
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.search import SearchSpace
from desktop_app.model.deployment import MOST_AT_A_SITE, Deployment, UnitKind
from desktop_app.model.pairs import nearest_pairs
from solvers.arrays import Bools, Ints
from solvers.deployment.search import FleetSearch
from solvers.watch import Watch

# So many likely stations are simulated for each vehicle that moves.
_TRIED = 6


class Staffing(NamedTuple):
    """The vehicles that have their place, and those of the stations that `close` for good."""

    placed: Counter[tuple[str, UnitKind]]
    spare: list[UnitKind]
    close: int

    @staticmethod
    def of(basis: Basis, sites: Collection[str]) -> Staffing:
        """A station that stays keeps its vehicles, and one that moves takes them along."""
        places = basis.area.sites
        today = basis.today
        staffed = today.by_site
        closing = [site for site in staffed if site not in sites]
        opening = [
            site
            for site in sites
            if site not in staffed and not places.existing[places.index[site]]
        ]
        points = {site: places.xy[places.index[site]].tolist() for site in (*closing, *opening)}
        moves = dict(nearest_pairs(closing, opening, points))
        placed: Counter[tuple[str, UnitKind]] = Counter()
        spare = []
        for site, kind, vehicles in today.counts:
            if site in sites or site in moves:
                placed[moves.get(site, site), kind] = vehicles
            else:
                spare += [kind] * vehicles
        for site in set(opening) - set(moves.values()):
            placed[site, today.usual_kind()] = basis.parameters.new_vehicles
        return Staffing(placed, spare, len(closing) - len(moves))

    def words(self, basis: Basis) -> str:
        if not self.spare:
            return ""
        size = len(self.spare)
        whose = f"of the closed {verb(self.close, 'station', 'stations')}"
        fate = f"{verb(size, 'is', 'are')} withdrawn"
        if basis.parameters.closed_vehicles == "moved":
            fate = verb(size, "moves to where it helps most", "move to where they help most")
        return f"The {count(size, 'vehicle')} {whose} {fate}."


_staffed: Memo[Deployment] = Memo(256)


def staffed(basis: Basis, sites: Collection[str]) -> Deployment:
    """Return the vehicles of a plan that names only its sites."""
    staffing = Staffing.of(basis, sites)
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
    staffing = Staffing.of(basis, {basis.area.sites.ids[site] for site in np.flatnonzero(opened)})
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
