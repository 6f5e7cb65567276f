"""Prove the best fleet plan, where each site's possible catchments can be listed.

A column is a site, a catchment and a number of vehicles, with its exact value.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Bools, Floats, Ints
from solvers.fleet.pairs import Pairs
from solvers.fleet.problem import BestPlan, FleetProblem
from solvers.watch import GAP, Outcome, Watch, gap_closed

MOST_CATCHMENTS = 60_000
_MOST_ENTRIES = 6_000_000
_MANY_COLUMNS = 80_000
_NEW_PER_SITE = 40


@dataclass(frozen=True)
class Catchments:
    """`holds` has a row per pair and a column per catchment."""

    pairs: Pairs
    site: Ints
    holds: sparse.csc_array


@dataclass(frozen=True)
class _Relaxed:
    """The bound with fractions, what each column loses from it, and each site's use."""

    bound: float
    loss: Floats
    use: Floats


def list_catchments(problem: FleetProblem) -> Catchments | None:
    """Return every catchment that a site can have, or None if there are too many."""
    pairs = Pairs(problem)
    rules = problem.rules
    by_site = np.argsort(pairs.site, kind="stable")
    starts = np.searchsorted(pairs.site[by_site], np.arange(pairs.sites + 1))
    sites: list[int] = []
    members = []
    sizes = []
    entries = 0
    for site in np.flatnonzero(rules.usable).tolist():
        site_pairs = by_site[starts[site] : starts[site + 1]]
        rank = problem.rank[pairs.zone[site_pairs]]
        keeps = rank[:, site, None] <= rank
        rivals = np.flatnonzero(rules.usable & ~keeps.all(axis=0))
        masks = _as_numbers(keeps[:, rivals].T)
        largest = keeps[:, rules.pinned].all(axis=1)
        found = set(_as_numbers(np.atleast_2d(largest)))
        for mask in set(masks):
            found |= {catchment & mask for catchment in found}
            if (
                len(sites) + len(found) > MOST_CATCHMENTS
                or len(found) * len(site_pairs) > _MOST_ENTRIES
            ):
                return None
        holds = _as_rows(sorted(found), len(site_pairs))
        members.append(site_pairs[np.nonzero(holds)[1]])
        sizes.append(holds.sum(axis=1))
        sites += [site] * len(found)
        entries += len(members[-1])
        if entries > _MOST_ENTRIES:
            return None
    ends = np.append(0, np.cumsum(np.concatenate(sizes)))
    matrix = (np.ones(entries), np.concatenate(members), ends)
    return Catchments(pairs, np.array(sites), sparse.csc_array(matrix, (pairs.count, len(sites))))


def best_columns(problem: FleetProblem, catchments: Catchments, best: BestPlan) -> Outcome[Ints]:
    watch = best.watch
    columns = _Columns(problem, catchments)
    relaxed = columns.relaxed(best.plan, watch)
    if relaxed is None:
        return best.outcome(None)
    bound = relaxed.bound
    loss = relaxed.loss
    if math.isinf(bound):
        return Outcome("infeasible")
    watch.bound(bound)
    best.offer(relaxed.use > 0.5)
    # A column that loses more than the gap is in no better plan, so try a narrow gap first.
    margin = 5e-4 * bound
    least_margin = 1e-9 * problem.calls.sum()
    while best.plan is None or not gap_closed(best.value, bound):
        margin = min(margin, relaxed.bound - best.value)
        kept = np.flatnonzero(loss <= margin + GAP * 1e-2 * bound)
        outside = relaxed.bound - loss[loss > margin].min(initial=np.inf)
        found = mip.solve(columns.model(kept), _reporting_to(best, outside))
        if found.plan is not None:
            best.offer(found.plan[: len(problem.caps)] > 0.5)
        if found.status not in ("optimal", "infeasible"):
            inside = -found.bound if found.bound else bound
            return best.outcome(min(bound, max(outside, inside)))
        bound = max(min(bound, outside), best.value)
        if math.isinf(bound):
            return Outcome("infeasible")
        watch.bound(bound)
        margin = max(4 * margin, least_margin) if best.plan is None else math.inf
    return best.outcome(bound)


def whole_model(problem: FleetProblem, catchments: Catchments) -> mip.Model:
    """Return the model with every column. It minimises the negated value."""
    columns = _Columns(problem, catchments)
    return columns.model(np.arange(len(columns.value)))


def _reporting_to(best: BestPlan, outside: float) -> Watch:
    """Pass on what HiGHS finds. Plans with columns that it was not given may reach `outside`."""

    def on_report(kind: str, news: tuple[Floats, float] | float) -> None:
        if isinstance(news, tuple):
            columns, _ = news
            best.offer(columns[: len(best.problem.caps)] > 0.5)
        else:
            best.watch.bound(max(-news, outside, best.value))

    return Watch(best.watch.remaining, on_report if best.watch.heard else None)


class _Columns:
    """The model's own columns come after those of the sites and the pairs."""

    def __init__(self, problem: FleetProblem, catchments: Catchments) -> None:
        self.problem = problem
        self.pairs = catchments.pairs
        pairs = self.pairs
        holds = catchments.holds
        load = holds.T @ problem.calls[pairs.zone]
        urgent = holds.T @ problem.urgent_calls[pairs.zone, pairs.site]
        counts = np.arange(1, problem.most + 1)
        fewest = problem.queue.fewest_vehicles(load)
        fits = (counts >= fewest[:, None]) & (counts <= problem.caps[catchments.site, None])
        # Without urgent calls, further vehicles gain nothing.
        fits &= (urgent > 0)[:, None] | (counts == fewest[:, None])
        self.catchment, step = np.nonzero(fits)
        self.site = catchments.site[self.catchment]
        self.vehicles = step + 1.0
        self.value = (urgent[:, None] * problem.queue.responses(load, problem.most))[fits]
        count = len(catchments.site)
        opens = mip.entries(catchments.site, np.arange(count), 1, (pairs.sites, count))
        self.links = sparse.vstack([opens, holds], format="csc")
        self.shared = (*pairs.rows(), *problem.rules.rows())

    def model(self, kept: Ints) -> mip.Model:
        width = self.pairs.width
        links = sparse.hstack([sparse.eye_array(width), -self.links[:, self.catchment[kept]]])
        fleet = np.append(np.zeros(width), self.vehicles[kept])
        rows = (mip.Rows(links, low=0, high=0), mip.Rows(fleet[None], high=self.problem.fleet))
        whole = np.ones(width + len(kept), dtype=bool)
        whole[self.pairs.sites : width] = False
        low, high = self.problem.rules.limits(self.pairs.count + len(kept))
        cost = np.append(np.zeros(width), -self.value[kept])
        return mip.Model(cost, (*rows, *self.shared), low=low, high=high, whole=whole)

    def relaxed(self, plan: Ints | None, watch: Watch) -> _Relaxed | None:
        """Solve with fractions allowed; None if time runs out.

        Where columns are many, start from those of a plan and add those that the prices favour.
        """
        sites = self.pairs.sites
        width = self.pairs.width
        kept = np.arange(len(self.value))
        options: dict[str, str] = {}
        if plan is not None and len(self.value) > _MANY_COLUMNS:
            kept = self._columns_of(plan)
            # Prices from the middle of the optimal face settle in far fewer rounds than a corner's.
            options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
        while True:
            model = self.model(kept)
            shared_high = np.broadcast_to(model.high, len(model.cost))[:width]
            model = replace(model, high=np.append(shared_high, np.full(len(kept), np.inf)))
            found = mip.relax(model, watch, **options) or mip.relax(model, watch)
            if found is None:
                return None
            if math.isinf(found.value):
                return _Relaxed(bound=-math.inf, loss=np.zeros(0), use=np.zeros(0))
            loss = (self.links.T @ found.prices[:width])[self.catchment]
            loss -= self.value + found.prices[width] * self.vehicles
            # Each site has one column at most, so its best one says how much is still to gain.
            gain = np.zeros(sites)
            np.minimum.at(gain, self.site, loss)
            # No plan is worth less than 0, so a bound below that is rounding error.
            bound = max(0.0, -found.value - gain.sum())
            watch.bound(bound)
            fresh = np.setdiff1d(np.flatnonzero(loss < 0), kept)
            if len(fresh) == 0 or -gain.sum() < GAP / 10 * bound:
                return _Relaxed(bound=bound, loss=loss - gain[self.site], use=found.x[:sites])
            fresh = fresh[np.lexsort((loss[fresh], self.site[fresh]))]
            place = np.arange(len(fresh)) - np.searchsorted(self.site[fresh], self.site[fresh])
            kept = np.append(kept, fresh[place < _NEW_PER_SITE])

    def _columns_of(self, plan: Ints) -> Ints:
        stations = np.flatnonzero(plan)
        nearest = stations[self.problem.times[:, stations].argmin(axis=1)]
        used = np.append(plan > 0, nearest[self.pairs.zone] == self.pairs.site)
        sizes = np.diff(self.links.indptr)
        all_used = (self.links.T @ used.astype(float) == sizes)[self.catchment]
        zones_served = np.bincount(nearest, minlength=len(plan))
        same_size = sizes[self.catchment] == 1 + zones_served[self.site]
        return np.flatnonzero(all_used & same_size)


def _as_numbers(rows: Bools) -> list[int]:
    return [int.from_bytes(row.tobytes()) for row in np.packbits(rows, axis=1)]


def _as_rows(numbers: list[int], size: int) -> Bools:
    length = (size + 7) // 8
    data = np.frombuffer(b"".join(number.to_bytes(length) for number in numbers), np.uint8)
    return np.unpackbits(data.reshape(len(numbers), length), axis=1, count=size).astype(bool)
