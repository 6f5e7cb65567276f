"""The branches of a large maximal cover. They keep only who reaches whom, and no table of costs."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints
from solvers.best_first import Known
from solvers.compiled import compiled
from solvers.covering import volume
from solvers.covering.branch import Branch, flip_costs
from solvers.site_rules import SiteRules


class Node(NamedTuple):
    """Its parent's climb, kept small: `shares` are the zones' prices over their demand."""

    rules: SiteRules
    shares: NDArray[np.float16]
    way: NDArray[np.float16]
    use: Floats


class CoverTree:
    """`offer` is told plans, as choices among the sites of `root`."""

    def __init__(self, root: Branch, known: Known, offer: Callable[[Bools], object]) -> None:
        assert root.way is not None and root.use is not None
        self._known = known
        self._offer = offer
        self._offset = root.offset
        self._demand = root.ceiling
        self._reach = root.costs == 0
        self._pairs = volume.pairs_below(root.costs, root.ceiling)
        shares = root.prices / root.ceiling
        self.first = Node(
            root.rules, shares.astype(np.float16), root.way.astype(np.float16), root.use
        )

    def split(self, node: Node) -> list[tuple[float, Node]]:
        known = self._known
        rules = node.rules
        free = np.flatnonzero(rules.usable & ~rules.pinned)
        left = rules.limit - int(rules.pinned.sum())
        zones = np.flatnonzero(~self._reach[rules.pinned].any(axis=0))
        if not rules.possible:
            return []
        if left in (0, len(free)) or len(zones) == 0:
            self._offer(rules.best(np.zeros(len(rules.usable)), rules.limit))
            return []

        demand = self._demand[zones]
        chosen = np.zeros(len(free), dtype=bool)
        way = node.way[zones].astype(float)
        climb = volume.Climb(
            node.shares[zones] * demand, way, node.use[free], np.zeros(len(free)), chosen
        )
        value = self._climbed(rules, free, zones, climb)
        if value >= known.enough:
            return []

        use = np.zeros(len(rules.usable))
        use[free] = climb.use
        self._offer(rules.best(-use, rules.limit))
        shares = node.shares.copy()
        shares[zones] = climb.prices / demand
        ways = node.way.copy()
        ways[zones] = way

        is_settled = flip_costs(climb.saved, chosen) >= known.enough - value
        pinned = rules.pinned.copy()
        usable = rules.usable.copy()
        pinned[free[is_settled & chosen]] = True
        usable[free[is_settled & ~chosen]] = False
        halves = [replace(rules, pinned=pinned, usable=usable)]
        if (doubtful := usable & ~pinned).any():
            site = np.arange(len(use)) == np.where(doubtful, abs(use - 0.6), np.inf).argmin()
            halves = [
                replace(halves[0], pinned=pinned | site),
                replace(halves[0], usable=usable & ~site),
            ]
        return [(value, Node(half, shares, ways, use)) for half in halves]

    def _climbed(self, rules: SiteRules, free: Ints, zones: Ints, climb: volume.Climb) -> float:
        """Return the bound, once more rounds would add little to it."""
        known = self._known
        pairs = _among(self._pairs, free, zones, len(self._demand))
        demand = self._demand[zones]
        keep = max(0, rules.keep - int((rules.pinned & rules.today).sum()))
        left = rules.limit - int(rules.pinned.sum())
        value = -np.inf
        pace = 0.04
        while True:
            before = value
            aims = known.total - self._offset, known.enough - self._offset
            limits = np.zeros(len(zones)), demand, demand
            value, pace = volume.climbed(
                pairs, climb, limits, (rules.today[free], keep, left), aims, 20, pace
            )
            gap = aims[1] - value
            if gap <= 0 or value - before < 0.07 * gap or known.watch.expired:
                return self._offset + value


@compiled
def _among(pairs: volume.SortedPairs, sites: Ints, zones: Ints, every: int) -> volume.SortedPairs:
    """Return the pairs of these sites and zones, numbered anew."""
    place = np.full(every, -1, np.intp)
    for at in range(len(zones)):
        place[zones[at]] = at
    starts = np.zeros(len(sites) + 1, np.intp)
    listed = np.empty(pairs.starts[-1] + 1, np.uint32)
    size = 0
    for at in range(len(sites)):
        for zone in pairs.zone[pairs.starts[sites[at]] : pairs.starts[sites[at] + 1]]:
            listed[size] = place[zone]
            size += place[zone] >= 0
        starts[at + 1] = size
    return volume.SortedPairs(starts, listed, np.zeros(0))
