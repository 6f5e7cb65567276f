"""The least radius on any rings: set covers on a growing few zones decide each trial radius."""

import numpy as np

from solvers import mip
from solvers.arrays import Bools, Floats, Ints, within
from solvers.covering.reduce import equal_rows, useful_sites
from solvers.ring.one_center import best_position
from solvers.ring.problem import Center, RingProblem, unserved
from solvers.watch import Outcome, Watch

# A radius is proven when this much less is impossible. It must exceed the tolerance of "within".
_LESS = 1 - 4e-9


class _OutOfTime(Exception):
    pass


def least_radius(problem: RingProblem, watch: Watch) -> Outcome[list[Center]]:
    """Return the fewest centers that give the least radius, the fixed ones first."""
    search = _Search(problem, watch)
    low = float(problem.weighted(closest_possible(problem)).max())
    if np.isinf(low):
        return Outcome("infeasible")
    watch.bound(low)
    try:
        if search.plan_within(_any_route(problem)) is None:
            return Outcome("infeasible")
        trial = low
        halve = True
        while search.radius * _LESS > low:
            if search.plan_within(trial) is None:
                low = trial
                watch.bound(low)
            # Halving bounds the number of steps; trying just below the best plan ends them.
            halve = not halve
            trial = (low + search.radius) / 2 if halve else search.radius * _LESS
        low = search.radius
        watch.bound(low)
        fewest = search.plan_within(search.radius, fewest=True)
        centers = search.best if fewest is None else search.polished(fewest)
        return Outcome("optimal", centers, problem.radius(centers), low)
    except _OutOfTime:
        if np.isinf(search.radius):
            return Outcome("stopped", bound=low)
        return Outcome("feasible", search.best, search.radius, low)


def fewest_centers(problem: RingProblem, radius: float, watch: Watch) -> list[Center] | None:
    """Return the fewest centers within `radius`; None if there are none, or time runs out."""
    try:
        radius = min(radius, _any_route(problem))
        return _Search(problem, watch.quiet()).plan_within(radius, fewest=True)
    except _OutOfTime:
        return None


def closest_possible(problem: RingProblem) -> Floats:
    """Return each zone's distance from the nearest place where a center is or may be."""
    closest = problem.nearest(problem.fixed)
    room = problem.most is None or problem.most > len(problem.fixed)
    for ring in problem.rings:
        if room and len(ring.fixed) < problem.per_ring:
            spots = np.unique(ring.pieces)
            closest = np.minimum(closest, ring.distances(spots).min(axis=0, initial=np.inf))
    return closest


def _any_route(problem: RingProblem) -> float:
    """Return a radius that any zone with a route meets."""
    longest = max(
        ring.length + ring.access.max(where=np.isfinite(ring.access), initial=0)
        for ring in problem.rings
    )
    return float(longest * max(1.0, problem.weight.max()))


class _Search:
    def __init__(self, problem: RingProblem, watch: Watch) -> None:
        self.problem = problem
        self.watch = watch
        self.from_fixed = problem.nearest(problem.fixed)
        self.zones: Ints = np.zeros(0, dtype=np.intp)
        self.best: list[Center] = []
        self.radius = np.inf

    def plan_within(self, radius: float, fewest: bool = False) -> list[Center] | None:
        problem = self.problem
        reach = problem.reach(radius)
        while True:
            zones = self.zones[unserved(self.from_fixed[self.zones], reach[self.zones])]
            added = self._cover(zones, reach[zones], fewest)
            if added is None:
                return None
            centers = problem.fixed + added
            distances = problem.distances(centers)
            nearest = distances.min(axis=0, initial=np.inf)
            missed = unserved(nearest, reach)
            if not fewest:
                better = self.polished(centers)
                if self._offer(better) <= radius:
                    return better
            if len(missed) == 0:
                return centers
            with np.errstate(over="ignore"):
                excess = nearest[missed] / np.maximum(reach[missed], 1e-300)
            missed = missed[np.argsort(-excess, kind="stable")]
            # The worst zone of each center, so that one round mends every part of the map.
            owner = distances[:, missed].argmin(axis=0) if centers else np.zeros(len(missed))
            _, first_of_center = np.unique(owner, return_index=True)
            self.zones = np.union1d(self.zones, missed[first_of_center])

    def polished(self, centers: list[Center]) -> list[Center]:
        """Move each free center to the exact best position for the zones nearest to it."""
        problem = self.problem
        centers = list(centers)
        if not centers or np.isinf(problem.radius(centers)):
            return centers
        distances = problem.distances(centers)
        owner = distances.argmin(axis=0)
        for index in range(len(problem.fixed), len(centers)):
            ring_index, _ = centers[index]
            ring = problem.rings[ring_index]
            served = np.flatnonzero(owner == index)
            pieces = ring.pieces
            if np.isfinite(problem.threshold):
                pieces = ring.serving(served, np.full(len(served), problem.threshold))
            served = served[problem.weight[served] > 0]
            if len(served) and len(pieces):
                at = best_position(ring, served, problem.weight[served], pieces)
                centers[index] = ring_index, at
        return centers

    def _offer(self, centers: list[Center]) -> float:
        radius = self.problem.radius(centers)
        if radius < self.radius:
            self.best = centers
            self.radius = radius
            self.watch.plan(centers, radius)
        return radius

    def _cover(self, zones: Ints, reach: Floats, fewest: bool) -> list[Center] | None:
        """Return new centers that bring `zones` within `reach`, or None if none can."""
        if self.watch.expired:
            raise _OutOfTime
        if len(zones) == 0:
            return []
        problem = self.problem
        spots, serves = self._candidates(zones, reach)
        if not serves.any(axis=1).all():
            return None
        on_ring = np.arange(len(problem.rings))[:, None] == [ring for ring, _ in spots]
        room = np.array([problem.per_ring - len(ring.fixed) for ring in problem.rings], dtype=float)
        most = np.inf if problem.most is None else problem.most - len(problem.fixed)
        rows = (
            mip.Rows(serves, low=1),
            mip.Rows(on_ring, high=room),
            mip.Rows(np.ones((1, len(spots))), high=most),
        )
        cost = np.ones(len(spots)) if fewest else np.zeros(len(spots))
        model = mip.Model(cost, rows)
        found = mip.solve(model, self.watch.quiet())
        if found.status == "infeasible":
            return None
        if found.plan is None or found.status != "optimal":
            raise _OutOfTime
        return [spots[spot] for spot in np.flatnonzero(found.plan > 0.5)]

    def _candidates(self, zones: Ints, reach: Floats) -> tuple[list[Center], Bools]:
        """Return the positions worth trying, and the zones that each serves.

        A center can slide anticlockwise until it is about to lose a zone or meets a piece's end.
        """
        spots: list[Center] = []
        serves = [np.zeros((len(zones), 0), dtype=bool)]
        for index, ring in enumerate(self.problem.rings):
            if len(ring.fixed) >= self.problem.per_ring or len(ring.pieces) == 0:
                continue
            start, end = ring.pieces.T
            last = start[:, None] + (reach - ring.distances(start, zones))
            inside = (last > start[:, None]) & (last < end[:, None])
            at = np.concatenate([start, end, last[inside]])
            served = within(ring.distances(at, zones), reach)
            kept, _ = equal_rows(served)
            kept = kept[useful_sites(served[kept].T)]
            spots += [(index, float(spot) % ring.length) for spot in at[kept]]
            serves.append(served[kept].T)
        return spots, np.hstack(serves)
