"""The search for the least total cost on a large table."""

import math
import time
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from solvers import mip
from solvers.arrays import Bools, Floats
from solvers.best_first import BestFirst
from solvers.covering.branch import Branch
from solvers.covering.cover_tree import CoverTree
from solvers.covering.exchanges import Exchanges
from solvers.covering.search import Bounded, Search
from solvers.second_core import Turns, beside, next_rounds

# Each branch copies its table, so with more costs than this HiGHS takes over at once.
_MOST_COPIED = 1_200_000


class LargeSearch(Search):
    """Compiled loops, with plans sought on a second core."""

    options = mip.ONLY_PROVING

    def run(self) -> bool:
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
        started = time.monotonic()
        tree = self._tree
        if not self._turns.is_for_plans(self.total) and tree:
            tree.step()
            return not self.watch.expired

        if self._hints:
            self.offer(self._exchanges.descended(self._hints.pop()))
        heat = 0.003 * self.total / self.rules.limit
        self.offer(self._exchanges.shaken(self._rounds, heat, self._favoured))
        self._rounds = next_rounds(self._rounds, started)
        return not self.watch.expired

    def tightened(self, branch: Branch | None, first: bool) -> Bounded | None:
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
                return Bounded(branch, bound)
            if settled.mean() >= 0.05:
                branch = branch.deciding(settled & bound.chosen, settled & ~bound.chosen)
                if branch and branch.all_or_nothing and not branch.decided:
                    branch = branch.merged()
        raise AssertionError

    def _branch(self, root: Bounded, to_the_end: bool) -> bool:
        if not to_the_end and root.branch.costs.size > _MOST_COPIED:
            return False

        try:
            return super()._branch(root, to_the_end)
        finally:
            self._tree = None

    def _tree_of(self, root: Bounded, to_the_end: bool) -> BestFirst[Any]:
        branch = root.branch
        if branch.all_or_nothing and to_the_end:
            covers = CoverTree(branch, self, partial(self._offer_in, branch))
            self._tree = BestFirst(self, covers.first, covers.split)
        else:
            self._tree = super()._tree_of(root, to_the_end)
        return self._tree
