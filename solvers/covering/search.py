"""Bound, settle sites and branch, until the plan with the least total cost is proven."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers import mip
from solvers.arrays import Bools, Floats, mask_of
from solvers.best_first import BestFirst, enough_for
from solvers.covering.branch import Bound, Branch
from solvers.covering.swaps import paid_by_zones, swapped
from solvers.site_rules import SiteRules
from solvers.watch import Watch

# Branching wins with few stations to place. With many, HiGHS's cuts mend many small gaps at once.
_FEW_STATIONS = 16
_BRANCHES_FIRST = 60
# With more pairs than this in its model, HiGHS would fill the memory before it raised the bound.
_MOST_MODELLED = 300_000


@dataclass(frozen=True)
class Bounded:
    branch: Branch
    bound: Bound


class _Choices(NamedTuple):
    """A branch as its choices among the root's sites: its tables would fill the memory."""

    opened: Bools
    closed: Bools


class Search:
    """`start` is a plan that keeps the rules, and has been reported already."""

    options: ClassVar[dict[str, Any]] = {}

    def __init__(
        self,
        costs: Floats,
        rules: SiteRules,
        watch: Watch,
        start: Bools,
        size: Callable[[float], float],
    ) -> None:
        self.costs = costs
        self.rules = rules
        self.watch = watch
        self.size = size
        self.lock = threading.RLock()
        self._branches = 0
        self.best = start
        self.total = float(paid_by_zones(costs, start).sum())
        self.low = float(costs.min(axis=0, where=rules.usable[:, None], initial=np.inf).sum())
        self.whole = all((row == row.round()).all() for row in costs)

    @property
    def enough(self) -> float:
        """A bound this high leaves no room for a better plan."""
        return enough_for(self.total, self.size(self.total), self.whole)

    def offer(self, opened: Bools) -> None:
        total = float(paid_by_zones(self.costs, opened).sum())
        with self.lock:
            if total < self.total and self.rules.allow(opened):
                self.best = opened
                self.total = total
                self.watch.plan(opened, total)

    def run(self) -> bool:
        """Return whether the best plan is proven."""
        self.offer(swapped(self.costs, self.best, self.rules, self.watch))
        return self.prove()

    def first_prices(self) -> Floats:
        return paid_by_zones(self.costs, self.best)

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
            prices=self.first_prices(),
            all_or_nothing=all(((row == 0) | (row == ceiling)).all() for row in self.costs),
        )
        # Deciding copies the table, which is worth sparing where it is large.
        is_free = rules.usable.all() and not rules.pinned.any()
        is_free = is_free and bool((self.costs.min(axis=0) < ceiling).all())
        first = everything if is_free else everything.deciding(rules.pinned, ~rules.usable)
        root = self.tightened(first, first=True)
        if root is None:
            return True
        if self._branch(root, self._only_branches(root)):
            return True
        return self._by_mip(root.branch, root.bound)

    def _only_branches(self, root: Bounded) -> bool:
        branch = root.branch
        pairs = np.count_nonzero(branch.costs < root.bound.prices)
        return branch.rules.limit <= _FEW_STATIONS or bool(pairs > _MOST_MODELLED)

    def _offer_in(self, branch: Branch, chosen: Bools, improve: bool = False) -> None:
        if improve:
            chosen = swapped(branch.costs, chosen, branch.rules, self.watch)
        if branch.total(chosen) < self.total:
            self.offer(self._widened(branch, chosen))

    def _widened(self, branch: Branch, chosen: Bools) -> Bools:
        """Return a choice among a branch's sites as a plan among all."""
        return mask_of(np.append(branch.opened, branch.sites[chosen]), len(self.costs))

    def raise_bound(self, bound: float) -> None:
        with self.lock:
            if min(bound, self.enough) > self.low:
                self.low = min(bound, self.enough)
                self.watch.bound(self.low)

    def tightened(self, branch: Branch | None, first: bool) -> Bounded | None:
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
                self.raise_bound(bound.value)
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
                return Bounded(branch, bound)
            if settled.any():
                branch = branch.deciding(settled & bound.chosen, settled & ~bound.chosen)
        raise AssertionError

    def _branch(self, root: Bounded, to_the_end: bool) -> bool:
        """Return whether the search ended. Unless `to_the_end`, it takes only a few branches."""
        most = math.inf if to_the_end else _BRANCHES_FIRST
        tree = self._tree_of(root, to_the_end)
        while self._branches <= most and tree.step():
            pass
        return tree.has_ended

    def _tree_of(self, root: Bounded, to_the_end: bool) -> BestFirst[Any]:
        return BestFirst[_Choices | None](self, None, partial(self._dive, root))

    def _dive(self, root: Bounded, choices: _Choices | None) -> Iterator[tuple[float, _Choices]]:
        """Open one doubtful site after another, and leave closing each for later."""
        sites = root.branch.sites
        found: Bounded | None = root
        if choices:
            found = self.tightened(root.branch.deciding(*choices), first=False)
        while found:
            self._branches += 1
            branch = found.branch
            opened = np.isin(sites, branch.opened)
            if self.watch.expired:
                yield found.bound.value, _Choices(opened, ~opened & ~np.isin(sites, branch.sites))
                return

            site = np.arange(len(branch.sites)) == abs(found.bound.use - 0.6).argmin()
            closed = ~opened & ~np.isin(sites, branch.sites[~site])
            yield found.bound.value, _Choices(opened, closed)
            found = self.tightened(branch.deciding(site, np.zeros_like(site)), first=False)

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
                self.raise_bound(news)

        found = mip.solve(
            root.model(bound, known),
            Watch(self.watch.remaining, on_report),
            mip_rel_gap=0.0,
            mip_abs_gap=known - self.enough,
            objective_bound=self.enough,
            **self.options,
        )
        if found.plan is not None:
            self._offer_in(root, found.plan[:sites] > 0.5)
        self.raise_bound(found.bound or 0.0)
        return found.status in ("optimal", "infeasible")
