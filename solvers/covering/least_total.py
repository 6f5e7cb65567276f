"""The stations with the least total cost, proven. p-median and maximal covering both end here."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers import mip
from solvers.arrays import Bools, Floats, mask_of
from solvers.beside import LOADING_SECONDS, Turns, beside
from solvers.best_first import BestFirst
from solvers.covering.branch import Bound, Branch
from solvers.covering.swaps import filled, paid_by_zones, swapped
from solvers.site_rules import SiteRules
from solvers.watch import GAP, Outcome, Watch

# Branching wins with few stations to place. With many, HiGHS's cuts mend many small gaps at once.
_FEW_STATIONS = 16
_BRANCHES_FIRST = 60
# From this many costs on, the compiled loops may repay the time that they take to load.
_LARGE = 300_000


def least_total(
    costs: Floats,
    rules: SiteRules,
    watch: Watch,
    start: Bools | None = None,
    size: Callable[[float], float] = abs,
) -> Outcome[Bools]:
    """Solve for finite `costs`, a row per site. The gap is relative to `size` of the total."""
    is_large = costs.size >= _LARGE and 1 < rules.limit < rules.usable.sum()
    tries: list[tuple[type[_Search], Watch]] = [(_LargeSearch if is_large else _Search, watch)]
    if is_large and costs.size < 4 * _LARGE:
        tries.insert(0, (_Search, watch.briefly(LOADING_SECONDS)))
    opened = filled(costs, rules.pinned if start is None else start, rules)
    low = -math.inf
    for kind, own in tries:
        search = kind(costs, rules, own, size)
        search.low = low = max(low, search.low)
        search.offer(opened)
        watch.bound(low)
        if search.run():
            return Outcome("optimal", search.best, search.total, search.total)
        opened = search.best
        low = search.low
    return Outcome("feasible", opened, search.total, min(low, search.total))


@dataclass(frozen=True)
class _Bounded:
    branch: Branch
    bound: Bound


class _Choices(NamedTuple):
    """A branch as its choices among the root's sites: its tables would fill the memory."""

    opened: Bools
    closed: Bools


class _Search:
    options: ClassVar[dict[str, Any]] = {}

    def __init__(
        self, costs: Floats, rules: SiteRules, watch: Watch, size: Callable[[float], float]
    ) -> None:
        self.costs = costs
        self.rules = rules
        self.watch = watch
        self.size = size
        self.lock = threading.RLock()
        self._branches = 0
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
        root = self.tightened(everything.deciding(rules.pinned, ~rules.usable), first=True)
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

    def raise_bound(self, bound: float) -> None:
        with self.lock:
            if min(bound, self.enough) > self.low:
                self.low = min(bound, self.enough)
                self.watch.bound(self.low)

    def tightened(self, branch: Branch | None, first: bool) -> _Bounded | None:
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
                return _Bounded(branch, bound)
            if settled.any():
                branch = branch.deciding(settled & bound.chosen, settled & ~bound.chosen)
        raise AssertionError

    def _branch(self, root: _Bounded, most: float) -> bool:
        """Return whether the search ended within so many branches."""
        tree = self._tree_of(root)
        while self._branches <= most and tree.step():
            pass
        return tree.has_ended

    def _tree_of(self, root: _Bounded) -> BestFirst[Any]:
        return BestFirst[_Choices | None](self, None, partial(self._dive, root))

    def _dive(self, root: _Bounded, choices: _Choices | None) -> Iterator[tuple[float, _Choices]]:
        """Open one doubtful site after another, and leave closing each for later."""
        sites = root.branch.sites
        found: _Bounded | None = root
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


class _LargeSearch(_Search):
    """Compiled loops, with plans sought on a second core."""

    options = mip.ONLY_PROVING

    def run(self) -> bool:
        from solvers.covering.exchanges import Exchanges

        self._exchanges = Exchanges(self.costs, self.rules, self.best)
        self.offer(self._exchanges.descended(self.best))
        self._hints: list[Bools] = []
        self._favoured = np.zeros(0, dtype=np.intp)
        self._tree: BestFirst[Any] | None = None
        self._rounds = 1
        self._turns = Turns()
        with beside(self._second_core):
            return self.prove()

    def first_prices(self) -> Floats:
        """A zone's best price lies between the costs of its two nearest stations."""
        first, second = np.partition(self.costs[self.best], 1, axis=0)[:2]
        return first + 0.4 * np.minimum(second - first, 2 * first.mean())

    def _second_core(self) -> bool:
        now = time.monotonic()
        tree = self._tree
        if not self._turns.is_for_plans(self.total) and tree:
            tree.step()
            return not self.watch.expired

        if self._hints:
            self.offer(self._exchanges.descended(self._hints.pop()))
        heat = 0.003 * self.total / self.rules.limit
        self.offer(self._exchanges.shaken(self._rounds, heat, self._favoured))
        is_quick = time.monotonic() < now + 0.05
        self._rounds = 2 * self._rounds if is_quick else max(1, self._rounds * 2 // 3)
        return not self.watch.expired

    def _widened(self, branch: Branch, chosen: Bools) -> Bools:
        return mask_of(np.append(branch.opened, branch.sites[chosen]), len(self.costs))

    def tightened(self, branch: Branch | None, first: bool) -> _Bounded | None:
        pace = 0.3 if first else 0.06
        before = -math.inf
        for turn in count():
            if branch is None:
                return None
            if branch.decided:
                return super().tightened(branch, first)

            bound = branch.compiled_bound(self.total, self.enough, 100 if first else 40, pace)
            pace = bound.pace
            if first:
                self.raise_bound(bound.value)
            if bound.value >= self.enough:
                return None

            likely = branch.rules.best(-bound.use, branch.rules.limit)
            self._offer_in(branch, bound.chosen)
            self._offer_in(branch, likely)
            gap = self.enough - bound.value
            gain = bound.value - before
            if gap <= 0:
                return None

            before = bound.value
            slow = (gain < gap * 0.02 and pace < 0.01) if first else gain < gap * 0.3
            settled = bound.flip >= gap
            branch = replace(branch, prices=bound.prices, way=bound.way, use=bound.use)
            if first and slow:
                self._favoured = branch.sites[bound.use > 0.05]
                self._hints[:] = [self._widened(branch, likely)]
            if self.watch.expired or turn > 60 or (slow and settled.mean() < 0.05):
                return _Bounded(branch, bound)
            if settled.mean() >= 0.05:
                branch = branch.deciding(settled & bound.chosen, settled & ~bound.chosen)
                branch = (
                    branch.merged()
                    if branch and branch.all_or_nothing and not branch.decided
                    else branch
                )
        raise AssertionError

    def _branch(self, root: _Bounded, most: float) -> bool:
        if math.isfinite(most) and root.branch.costs.size > 4 * _LARGE:
            return False

        try:
            return super()._branch(root, most)
        finally:
            self._tree = None

    def _tree_of(self, root: _Bounded) -> BestFirst[Any]:
        from solvers.covering.cover_tree import CoverTree

        branch = root.branch
        if branch.all_or_nothing and branch.rules.limit <= _FEW_STATIONS:
            covers = CoverTree(branch, self, partial(self._offer_in, branch))
            self._tree = BestFirst(self, covers.first, covers.split)
        else:
            self._tree = super()._tree_of(root)
        return self._tree
