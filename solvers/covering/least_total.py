"""The stations with the least total cost, proven. p-median and maximal covering both end here."""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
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
        return self.total - max(slack, 1 - 1e-6 - 100 * noise if self.whole else 0)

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
        paid = paid_by_zones(self.costs, self.best)
        ceiling = self.costs.max(axis=0)
        everything = Branch(
            self.costs,
            ceiling,
            0.0,
            np.arange(len(self.costs)),
            np.zeros(0, dtype=np.intp),
            replace(rules, most=rules.limit),
            paid,
            all(((row == 0) | (row == ceiling)).all() for row in self.costs),
        )
        root = self._tightened(everything.deciding(rules.pinned, ~rules.usable), first=True)
        if root is None:
            return True
        few = root[0].rules.limit <= _FEW_STATIONS
        return self._branch(*root, math.inf if few else _BRANCHES_FIRST) or self._by_mip(*root)

    def _offer_in(self, branch: Branch, chosen: Bools, improve: bool = False) -> None:
        if improve:
            chosen = swapped(branch.costs, chosen, branch.rules, self.watch)
        if branch.total(chosen) < self.total:
            self.offer(mask_of(np.append(branch.opened, branch.sites[chosen]), len(self.costs)))

    def _raise_low(self, value: float) -> None:
        if min(value, self.enough) > self.low:
            self.low = min(value, self.enough)
            self.watch.bound(self.low)

    def _tightened(self, branch: Branch | None, first: bool) -> tuple[Branch, Bound] | None:
        """Bound a branch and settle what sites it can; None if it holds no better plan."""
        pace = 1.0
        before = -math.inf
        for turn in count():
            if branch is None:
                return None
            if branch.decided:
                self._offer_in(
                    branch, branch.rules.best(np.zeros(len(branch.sites)), branch.rules.limit)
                )
                return None
            bound, pace = branch.bound(self.total, self.enough, 30, pace)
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
            slow = gain < gap * (0.02 if first else 0.3) and (pace < 0.1 or not first)
            if self.watch.expired or turn > 60 or (slow and not settled.any()):
                return branch, bound
            if settled.any():
                branch = branch.deciding(settled & bound.chosen, settled & ~bound.chosen)
        raise AssertionError

    def _branch(self, root: Branch, bound: Bound, most: float) -> bool:
        """Search best bound first, diving from each branch taken. Return whether it ended."""
        # Waiting branches hold only their choices, since their tables would fill the memory.
        waiting: list[tuple[float, int, Bools, Bools]] = []
        found: tuple[Branch, Bound] | None = (root, bound)
        for turn in count():
            if self.watch.expired or turn > most:
                return False
            if found:
                branch, bound = found
                site = np.arange(len(branch.sites)) == abs(bound.use - 0.6).argmin()
                opened = np.isin(root.sites, branch.opened)
                closed = ~opened & ~np.isin(root.sites, branch.sites[~site])
                heapq.heappush(waiting, (bound.value, turn, opened, closed))
                self._raise_low(waiting[0][0])
                found = self._tightened(branch.deciding(site, np.zeros_like(site)), first=False)
            elif waiting and waiting[0][0] < self.enough:
                _, _, opened, closed = heapq.heappop(waiting)
                found = self._tightened(root.deciding(opened, closed), first=False)
            else:
                return True
        raise AssertionError

    def _by_mip(self, root: Branch, bound: Bound) -> bool:
        if self.watch.expired:
            return False
        sites = len(root.sites)
        known = self.total

        def hear(kind: str, news: object) -> None:
            if kind == "plan" and isinstance(news, tuple):
                self._offer_in(root, news[0][:sites] > 0.5)
            elif kind == "bound" and isinstance(news, float):
                self._raise_low(news)

        found = mip.solve(
            root.model(bound, known),
            Watch(self.watch.remaining, hear),
            mip_rel_gap=0.0,
            mip_abs_gap=known - self.enough,
            objective_bound=self.enough,
        )
        if found.plan is not None:
            self._offer_in(root, found.plan[:sites] > 0.5)
        self._raise_low(found.bound or 0.0)
        return found.status in ("optimal", "infeasible")
