"""The stations with the least total cost, proven. p-median and maximal covering both end here."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from solvers import mip
from solvers.arrays import Bools, Floats, mask_of
from solvers.covering.branch import Bound, Branch
from solvers.covering.swaps import filled, paid_by_zones, swapped
from solvers.site_rules import SiteRules
from solvers.watch import GAP, Outcome, Watch

# Branching wins with few stations to place. With many, HiGHS's cuts mend many small gaps at once.
_FEW_STATIONS = 16
_BRANCHES_FIRST = 60


def least_total(
    costs: Floats,
    rules: SiteRules,
    watch: Watch,
    start: Bools | None = None,
    size: Callable[[float], float] = abs,
) -> Outcome[Bools]:
    """Solve for finite `costs`, a row per site. The gap is relative to `size` of the total."""
    search = _Search(costs, rules, watch, size)
    search.offer(filled(costs, rules.pinned if start is None else start, rules))
    watch.bound(search.low)
    search.offer(swapped(costs, search.best, rules, watch))
    if search.prove():
        return Outcome("optimal", search.best, search.total, search.total)
    return Outcome("feasible", search.best, search.total, min(search.low, search.total))


@dataclass(frozen=True)
class _Bounded:
    branch: Branch
    bound: Bound


@dataclass(frozen=True, order=True)
class _Waiting:
    """A branch as its choices among the root's sites: its tables would fill the memory."""

    bound: float
    turn: int
    opened: Bools = field(compare=False)
    closed: Bools = field(compare=False)


class _Search:
    def __init__(
        self, costs: Floats, rules: SiteRules, watch: Watch, size: Callable[[float], float]
    ) -> None:
        self.costs = costs
        self.rules = rules
        self.watch = watch
        self.size = size
        self.best = rules.pinned
        self.total = math.inf
        self.low = float(costs.min(axis=0, where=rules.usable[:, None], initial=np.inf).sum())
        self.whole = all((row == row.round()).all() for row in costs)

    @property
    def enough(self) -> float:
        """A bound this high leaves no room for a better plan."""
        noise = 1e-12 * self.total
        slack = max(GAP / 2 * self.size(self.total), noise)
        if self.whole:
            # With whole costs, a better plan is better by at least 1.
            slack = max(slack, 1 - 1e-6 - 100 * noise)
        return self.total - slack

    def offer(self, opened: Bools) -> None:
        total = float(paid_by_zones(self.costs, opened).sum())
        if total < self.total and self.rules.allow(opened):
            self.best = opened
            self.total = total
            self.watch.plan(opened, total)

    def prove(self) -> bool:
        if self.low >= self.enough:
            return True
        rules = self.rules
        ceiling = self.costs.max(axis=0)
        everything = Branch(
            costs=self.costs,
            ceiling=ceiling,
            offset=0.0,
            sites=np.arange(len(self.costs)),
            opened=np.zeros(0, dtype=np.intp),
            rules=replace(rules, most=rules.limit),
            prices=paid_by_zones(self.costs, self.best),
            all_or_nothing=all(((row == 0) | (row == ceiling)).all() for row in self.costs),
        )
        root = self._tightened(everything.deciding(rules.pinned, ~rules.usable), first=True)
        if root is None:
            return True
        few = root.branch.rules.limit <= _FEW_STATIONS
        if self._branch(root, most=math.inf if few else _BRANCHES_FIRST):
            return True
        return self._by_mip(root.branch, root.bound)

    def _offer_in(self, branch: Branch, chosen: Bools, improve: bool = False) -> None:
        if improve:
            chosen = swapped(branch.costs, chosen, branch.rules, self.watch)
        if branch.total(chosen) < self.total:
            self.offer(mask_of(np.append(branch.opened, branch.sites[chosen]), len(self.costs)))

    def _raise_low(self, value: float) -> None:
        if min(value, self.enough) > self.low:
            self.low = min(value, self.enough)
            self.watch.bound(self.low)

    def _tightened(self, branch: Branch | None, first: bool) -> _Bounded | None:
        """Bound a branch and settle what sites it can; None if it holds no better plan."""
        pace = 1.0
        before = -math.inf
        for turn in count():
            if branch is None:
                return None
            if branch.decided:
                alike = np.zeros(len(branch.sites))
                self._offer_in(branch, branch.rules.best(alike, branch.rules.limit))
                return None
            bound = branch.bound(self.total, self.enough, rounds=30, pace=pace)
            pace = bound.pace
            if first:
                self._raise_low(bound.value)
            if bound.value >= self.enough:
                return None
            likely = branch.rules.best(-bound.use, branch.rules.limit)
            self._offer_in(branch, bound.chosen)
            self._offer_in(branch, likely, improve=first and turn in (1, 3, 6, 12))
            gap = self.enough - bound.value
            gain = bound.value - before
            if gap <= 0:
                return None
            settled = bound.flip >= gap
            branch = replace(branch, prices=bound.prices)
            before = bound.value
            # The root is worth more patience: every branch starts from its prices.
            slow = (gain < gap * 0.02 and pace < 0.1) if first else gain < gap * 0.3
            if self.watch.expired or turn > 60 or (slow and not settled.any()):
                return _Bounded(branch, bound)
            if settled.any():
                branch = branch.deciding(settled & bound.chosen, settled & ~bound.chosen)
        raise AssertionError

    def _branch(self, root: _Bounded, most: float) -> bool:
        """Search best bound first, diving from each branch taken. Return whether it ended."""
        sites = root.branch.sites
        waiting: list[_Waiting] = []
        found: _Bounded | None = root
        for turn in count():
            if self.watch.expired or turn > most:
                return False
            if found:
                branch = found.branch
                # Open a site that is in doubt now, and leave closing it for later.
                site = np.arange(len(branch.sites)) == abs(found.bound.use - 0.6).argmin()
                opened = np.isin(sites, branch.opened)
                closed = ~opened & ~np.isin(sites, branch.sites[~site])
                heapq.heappush(waiting, _Waiting(found.bound.value, turn, opened, closed))
                self._raise_low(waiting[0].bound)
                found = self._tightened(branch.deciding(site, np.zeros_like(site)), first=False)
            elif waiting and waiting[0].bound < self.enough:
                choices = heapq.heappop(waiting)
                resumed = root.branch.deciding(choices.opened, choices.closed)
                found = self._tightened(resumed, first=False)
            else:
                return True
        raise AssertionError

    def _by_mip(self, root: Branch, bound: Bound) -> bool:
        if self.watch.expired:
            return False
        sites = len(root.sites)
        known = self.total

        def on_report(kind: str, news: object) -> None:
            if kind == "plan" and isinstance(news, tuple):
                columns, _ = news
                self._offer_in(root, columns[:sites] > 0.5)
            elif kind == "bound" and isinstance(news, float):
                self._raise_low(news)

        found = mip.solve(
            root.model(bound, known),
            Watch(self.watch.remaining, on_report),
            mip_rel_gap=0.0,
            mip_abs_gap=known - self.enough,
            objective_bound=self.enough,
        )
        if found.plan is not None:
            self._offer_in(root, found.plan[:sites] > 0.5)
        self._raise_low(found.bound or 0.0)
        return found.status in ("optimal", "infeasible")
