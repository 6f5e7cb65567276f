"""Branch on sites, and then on zones, with the knapsack bound at each branch."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.best_first import BestFirst, Known
from solvers.capacities import knapsacks
from solvers.covering import volume
from solvers.covering.branch import flip_costs
from solvers.site_rules import SiteRules

# With more pairs than this, a knapsack for each would take longer than it saves.
_FEW_PAIRS = 20_000


class KnownPlan(Known, Protocol):
    def offer_sites(self, sites: Ints, site: Ints) -> None: ...


class _Branch(NamedTuple):
    """`alive` has a bit for each pair that it still allows. `rules` have its sites."""

    alive: NDArray[np.uint8]
    rules: SiteRules
    prices: Floats


class Proof:
    """`costs` has a row per zone. `hint` is told the likely sites, and those in any use."""

    def __init__(
        self,
        costs: Floats,
        loads: tuple[Floats, Floats],
        rules: SiteRules,
        prices: Floats,
        known: KnownPlan,
        hint: Callable[[Bools, Ints], object],
    ) -> None:
        self._known = known
        self._hint = hint
        self._loads = loads
        self._zones, self._sites = costs.shape
        pairs = volume.pairs_below(np.ascontiguousarray(costs.T), np.full(self._zones, np.inf))
        self._site = np.repeat(np.arange(self._sites, dtype=np.uint32), np.diff(pairs.starts))
        self._zone = pairs.zone[: len(self._site)]
        self._cost = pairs.cost[: len(self._site)]
        alive = np.packbits(rules.usable[self._site])
        self._root = _Branch(alive, replace(rules, most=rules.limit), prices)
        self.tree = BestFirst(known, self._root, self._children)

    def _listed(self, at: Ints) -> volume.SortedPairs:
        starts = np.searchsorted(self._site[at], np.arange(self._sites + 1))
        return volume.SortedPairs(starts, self._zone[at], self._cost[at])

    def _children(self, branch: _Branch) -> list[tuple[float, _Branch]]:
        known = self._known
        rules = branch.rules
        at = np.flatnonzero(np.unpackbits(branch.alive, count=len(self._site)))
        has_site = np.bincount(self._zone[at], minlength=self._zones) > 0
        if not (rules.possible and has_site.all()):
            return []
        if len(at) == self._zones:
            self._offer(at, rules)
            return []

        climb = volume.Climb(
            prices=branch.prices.copy(),
            way=np.zeros(self._zones),
            use=np.zeros(self._sites),
            saved=np.zeros(self._sites),
            chosen=np.zeros(self._sites, bool),
        )
        is_root = branch is self._root
        value = -math.inf
        pace = 0.3
        is_slow = False
        while not is_slow:
            before = value
            value, pace = self._climb(at, rules, climb, pace)
            gap = known.enough - value
            if gap <= 0:
                return []
            if is_root:
                known.raise_bound(value)
                is_slow = value - before < 0.005 * gap and pace < 0.003
            else:
                is_slow = value - before < 0.15 * gap
            if is_root or (is_slow and self.tree.steps % 10 == 0):
                self._hint(rules.best(-climb.use, rules.limit), np.flatnonzero(climb.use > 0.03))
            if known.watch.expired:
                return [(value, branch)]

        at, rules, lost = self._narrowed(at, rules, climb.prices)
        return [
            (value, _Branch(np.packbits(mask_of(half, len(self._site))), its, climb.prices))
            for half, its in self._halves(at, rules, climb.use, lost)
        ]

    def _climb(
        self, at: Ints, rules: SiteRules, climb: volume.Climb, pace: float
    ) -> tuple[float, float]:
        zone = self._zone[at]
        cost = self._cost[at]
        floor = np.full(self._zones, np.inf)
        np.minimum.at(floor, zone, cost)
        np.maximum(climb.prices, floor, out=climb.prices)
        stake = climb.prices - floor
        scale = stake + 0.5 * stake.mean() + 1e-6 * self._known.total / self._zones
        is_short = (climb.way > 0.3) | (len(at) < _FEW_PAIRS)
        cap = climb.prices + np.where(is_short, 2, 0.25) * scale
        return knapsacks.climbed(
            self._listed(at[cost < cap[zone]]),
            climb,
            (floor, cap, scale),
            self._loads,
            (rules.pinned, rules.usable, rules.today, rules.keep, rules.limit),
            (self._known.total * 1.001, self._known.enough),
            50,
            pace,
        )

    def _narrowed(
        self, at: Ints, rules: SiteRules, prices: Floats
    ) -> tuple[Ints, SiteRules, Floats]:
        """Drop the sites and pairs that no better plan has. Also return what each pair loses."""
        demand, room = self._loads
        pairs = self._listed(at)
        saved = knapsacks.exact_savings(pairs, prices, demand, room)
        chosen = rules.best(-saved, rules.limit)
        enough = self._known.enough
        gap = enough - (prices.sum() - saved[chosen].sum()) + 1e-10 * abs(enough)
        free = rules.usable & ~rules.pinned
        flip = np.where(free, 0.0 if (chosen & free).any() else np.inf, 0)
        if (chosen & free).any() and (~chosen & free).any():
            flip[free] = flip_costs(saved[free], chosen[free])
        slack = gap - np.where(chosen, 0, flip)

        lost = np.maximum(pairs.cost - prices[pairs.zone], 0)
        if len(at) < _FEW_PAIRS:
            lost = knapsacks.forcing_costs(pairs, prices, demand, room, saved, slack)
        useful = lost < slack[self._site[at]]
        pinned = rules.pinned | (chosen & (flip >= gap))
        return (
            at[useful],
            replace(rules, pinned=pinned, usable=rules.usable & ((slack > 0) | pinned)),
            lost[useful],
        )

    def _halves(
        self, at: Ints, rules: SiteRules, use: Floats, lost: Floats
    ) -> list[tuple[Ints, SiteRules]]:
        site = self._site[at]
        zone = self._zone[at]
        free = rules.usable & ~rules.pinned
        if free.any():
            one = np.arange(self._sites) == np.where(free, abs(use - 0.6), np.inf).argmin()
            closed = at[~one[site]], replace(rules, usable=rules.usable & ~one)
            return [(at, replace(rules, pinned=rules.pinned | one)), closed]

        # The zone in most doubt is a large one whose second site loses little.
        order = np.lexsort((lost, zone))
        seconds = np.flatnonzero(np.diff(zone[order].astype(np.intp)) == 0) + 1
        if len(seconds) == 0:
            return [(at, rules)]
        second = order[seconds]
        doubt = self._loads[0][zone[second]] / (lost[second] + 0.1 * lost[second].mean() + 1e-300)
        first = order[seconds[doubt.argmax()] - 1]
        is_first = np.arange(len(at)) == first
        return [(at[(zone != zone[first]) | is_first], rules), (at[~is_first], rules)]

    def _offer(self, at: Ints, rules: SiteRules) -> None:
        site = np.empty(self._zones, np.intp)
        site[self._zone[at]] = self._site[at]
        needed = replace(rules, pinned=rules.pinned | mask_of(site, self._sites))
        if needed.possible:
            self._known.offer_sites(
                np.flatnonzero(needed.best(np.zeros(self._sites), rules.limit)), site
            )
