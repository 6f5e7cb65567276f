"""The cheapest stations that reach every zone, or a share of the demand."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import TOLERANCE, Bools, Floats, Ints, mask_of
from solvers.covering.reduce import hardest_zones, merge_zones, useful_sites
from solvers.site_rules import SiteRules
from solvers.watch import GAP, Outcome, Watch, gap_closed, settled


@dataclass(frozen=True)
class Cover:
    """A zone counts once `times` stations reach it. With no `demand`, every zone must count."""

    reach: Bools
    cost: Floats
    rules: SiteRules
    times: int = 1
    demand: Floats | None = None
    needed: float = 0.0

    def met_by(self, opened: Bools) -> bool:
        return self.met_with(self.reach[:, opened].sum(axis=1))

    def met_with(self, stations_per_zone: Ints) -> bool:
        counted = stations_per_zone >= self.times
        if self.demand is None:
            return bool(counted.all())
        return bool(self.demand[counted].sum() >= self.needed * (1 - TOLERANCE))

    def among(self, sites: Ints) -> "Cover":
        return replace(
            self, reach=self.reach[:, sites], cost=self.cost[sites], rules=self.rules.among(sites)
        )

    def with_fewer_zones(self) -> "Cover":
        """Return an equal problem: the same plans meet it."""
        reach = self.reach & self.rules.usable
        done = reach[:, self.rules.pinned].sum(axis=1) >= self.times
        if self.demand is None:
            reach = reach[~done]
            return replace(self, reach=reach[hardest_zones(reach)])
        matters = (self.demand > 0) & (reach.sum(axis=1) >= self.times)
        reach[done] = self.rules.pinned
        reach, demand = merge_zones(reach[matters], self.demand[matters])
        return replace(self, reach=reach, demand=demand)

    def model(self) -> mip.Model:
        zones, sites = self.reach.shape
        reach = sparse.csr_array(self.reach)
        if self.demand is None:
            rows = (mip.Rows(reach, low=self.times), *self.rules.rows())
            low, high = self.rules.limits()
            return mip.Model(self.cost, rows, low=low, high=high)
        scale = zones / (self.demand.sum() or 1.0)
        share = np.concatenate([np.zeros(sites), scale * self.demand])
        rows = (
            mip.Rows(sparse.hstack([reach, -self.times * sparse.eye_array(zones)]), low=0),
            mip.Rows(share[None, :], low=scale * self.needed * (1 - TOLERANCE)),
            *self.rules.rows(),
        )
        whole = np.concatenate([np.ones(sites, dtype=bool), np.full(zones, self.times > 1)])
        cost = np.concatenate([self.cost, np.zeros(zones)])
        low, high = self.rules.limits(zones)
        return mip.Model(cost, rows, low=low, high=high, whole=whole)

    def columns(self, opened: Bools) -> Floats:
        """Return a plan as values for the model's columns."""
        if self.demand is None:
            return opened.astype(float)
        counted = self.reach[:, opened].sum(axis=1) >= self.times
        return np.concatenate([opened, counted]).astype(float)


def cheapest_cover(problem: Cover, watch: Watch) -> Outcome[Bools]:
    if not problem.rules.possible or not problem.met_by(problem.rules.usable):
        return Outcome("infeasible")
    core, sites = reduced(problem)

    def widen(opened: Bools) -> Bools:
        return mask_of(sites[opened], len(problem.cost))

    found = _solve_core(core, watch.relay(widen))
    return found if found.plan is None else replace(found, plan=widen(found.plan))


def any_cover(problem: Cover, watch: Watch, is_unlikely: bool = False) -> Outcome[Bools]:
    """Return the first plan found within the limit on stations, or prove that there is none."""
    if not problem.rules.possible or not problem.met_by(problem.rules.usable):
        return Outcome("infeasible")
    core, sites = reduced(problem)
    opened = greedy_cover(core)
    if opened is None:
        model = core.model()
        relaxed = mip.relax(model, watch)
        if relaxed is None:
            return Outcome("stopped")
        if math.isinf(relaxed.value):
            return Outcome("infeasible")
        opened = greedy_cover(core, favour=relaxed.x[: len(sites)] + 1e-3)
    if opened is None:
        found = mip.solve(
            model,
            watch.quiet(),
            mip_max_improving_sols=1,
            **(mip.ONLY_PROVING if is_unlikely else {}),
        )
        if found.plan is None:
            return Outcome(found.status)
        opened = found.plan[: len(sites)] > 0.5
    return Outcome("feasible", mask_of(sites[opened], len(problem.cost)))


def reduced(problem: Cover) -> tuple[Cover, Ints]:
    """Return a smaller problem with the same optimum, and the sites that it keeps."""
    sites = np.flatnonzero(problem.rules.usable)
    core = problem.among(sites).with_fewer_zones()
    # With backup, a plan may need both a site and the one that could replace it.
    while problem.times == 1:
        kept = useful_sites(core.reach, core.cost, core.rules.special)
        if len(kept) == len(sites):
            break
        core = core.among(kept).with_fewer_zones()
        sites = sites[kept]
    return core, sites


def greedy_cover(problem: Cover, favour: Floats | float = 1.0) -> Bools | None:
    """Return a good plan, or None if none was found within the limit on stations."""
    rules = replace(problem.rules, most=None)
    by_site = sparse.csr_array(problem.reach.T, dtype=float)
    weight = np.ones(len(problem.reach)) if problem.demand is None else problem.demand
    price = np.maximum(problem.cost, _next_to_nothing(problem.cost))
    opened = rules.best(price / (by_site @ weight + _next_to_nothing(weight)), 0)
    count = problem.reach[:, opened].sum(axis=1)
    while not problem.met_with(count):
        gain = favour * (by_site @ (weight * (count < problem.times))) / price
        site = np.argmax(np.where(rules.usable & ~opened, gain, -1))
        opened[site] = True
        count += problem.reach[:, site]
    opened = without_spares(problem, opened)
    return opened if problem.rules.allow(opened) else None


def without_spares(problem: Cover, opened: Bools) -> Bools:
    """Close each station that the plan can do without, dearest first."""
    opened = opened.copy()
    count = problem.reach[:, opened].sum(axis=1)
    stations = np.flatnonzero(opened)
    for site in stations[np.argsort(-problem.cost[stations], kind="stable")]:
        rest = count - problem.reach[:, site]
        if problem.met_with(rest) and problem.rules.may_drop(opened)[site]:
            opened[site] = False
            count = rest
    return opened


def solve_exactly(
    problem: Cover, model: mip.Model, watch: Watch, start: Bools | None = None
) -> Outcome[Bools]:
    """Solve a cover's model, refusing plans that pass only by the solver's tolerance."""
    sites = len(problem.cost)

    def screen(kind: str, news: tuple[Floats, float]) -> None:
        if kind != "plan":
            watch.tell(kind, news)
            return
        columns, _ = news
        opened = columns[:sites] > 0.5
        if problem.met_by(opened):
            watch.plan(opened, problem.cost[opened].sum())

    first_columns = None if start is None else problem.columns(start)
    while True:
        inner = Watch(watch.remaining, screen if watch.heard else None)
        found = mip.solve(model, inner, first_columns)
        if found.plan is None:
            return Outcome(found.status, bound=found.bound)
        opened = found.plan[:sites] > 0.5
        if problem.met_by(opened):
            return Outcome(
                found.status, opened, objective=problem.cost[opened].sum(), bound=found.bound
            )
        model = model.with_rows(mip.Rows(~opened[None, :], low=1))


def _solve_core(core: Cover, watch: Watch) -> Outcome[Bools]:
    rounded = _bound_rounding(core.cost)
    bound = rounded(_simple_bound(core))
    watch.bound(bound)
    best = None
    least = math.inf

    def offer(opened: Bools | None) -> None:
        nonlocal best, least
        if opened is not None and core.cost[opened].sum() < least:
            best = opened
            least = float(core.cost[opened].sum())
            watch.plan(best, least)

    offer(greedy_cover(core))
    if best is not None and gap_closed(least, bound):
        return settled(best, least, bound)
    model = core.model()
    sites = len(core.cost)
    method = "ipm" if len(core.reach) > 3000 else "simplex"
    relaxed = mip.relax(model, watch, solver=method)
    if relaxed is not None:
        if math.isinf(relaxed.value):
            return Outcome("infeasible")
        bound = max(bound, rounded(relaxed.value))
        watch.bound(bound)
        offer(greedy_cover(core, favour=relaxed.x[:sites] + 1e-3))
    if best is None or not gap_closed(least, bound):
        found = solve_exactly(core, model, watch, best)
        if found.status == "infeasible":
            return found
        if found.plan is not None:
            offer(without_spares(core, found.plan))
        bound = max(bound, rounded(found.bound or 0.0))
    if best is None:
        return Outcome("stopped", bound=bound)
    # No cost is negative, so a plan that costs nothing needs no other proof.
    return settled(best, least, bound if least else 0.0)


def _bound_rounding(cost: Floats) -> Callable[[float], float]:
    if (cost == cost.round()).all():
        # The allowance for error stops at a half, or with large costs it would use up the gap.
        return lambda bound: float(math.ceil(bound - min(GAP * max(1.0, bound), 0.5)))
    return float


def _next_to_nothing(amounts: Floats) -> float:
    """Return a stand-in for 0 to divide by, in the unit of `amounts`."""
    positive = amounts[amounts > 0]
    return TOLERANCE * float(positive.min()) if len(positive) else 1.0


def _simple_bound(core: Cover) -> float:
    """Return the cost of the forced sites, or of the need if no two sites overlapped."""
    forced = core.cost[core.rules.best(core.cost, 0)].sum()
    weight = np.ones(len(core.reach)) if core.demand is None else core.demand
    need = core.times * (weight.sum() if core.demand is None else core.needed * (1 - TOLERANCE))
    gain = sparse.csr_array(core.reach.T, dtype=float) @ weight
    useful = np.flatnonzero(gain > 0)
    order = useful[np.argsort(core.cost[useful] / gain[useful])]
    gained = np.cumsum([0, *gain[order]])
    spent = np.cumsum([0, *core.cost[order]])
    return float(max(forced, np.interp(need, gained, spent)))
