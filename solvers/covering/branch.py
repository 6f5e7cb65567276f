"""A branch of the search for the least total cost, and its Lagrangian bound.

Giving each zone a price frees it from needing exactly one station. The best sites at those
prices give a bound, and show which sites no better plan can open or close.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.covering.reduce import equal_rows
from solvers.covering.swaps import savings
from solvers.site_rules import SiteRules


@dataclass(frozen=True)
class Bound:
    """`use` is how often each site was chosen lately; `flip` is the cost of changing its choice.

    `pace` is the size that the steps in price had shrunk to.
    """

    value: float
    prices: Floats
    chosen: Bools
    use: Floats
    flip: Floats
    pace: float
    way: Floats | None = None


@dataclass(frozen=True)
class Branch:
    """The sites still undecided (rows of `costs`) and the zones that they can still help.

    No zone pays more than its `ceiling`, and the other zones pay `offset` together.
    """

    costs: Floats
    ceiling: Floats
    offset: float
    sites: Ints
    opened: Ints
    rules: SiteRules
    prices: Floats
    all_or_nothing: bool
    # The compiled climb goes on from these averages, of the slopes and of the sites' choices.
    way: Floats | None = None
    use: Floats | None = None

    @property
    def decided(self) -> bool:
        return self.rules.limit in (0, len(self.sites)) or len(self.ceiling) == 0

    def total(self, chosen: Bools) -> float:
        paid = self.costs[chosen].min(axis=0) if chosen.any() else self.ceiling
        return self.offset + float(paid.sum())

    def deciding(self, opening: Bools, closing: Bools) -> Branch | None:
        """Return the branch with these sites settled, or None if that breaks the rules."""
        rest = np.flatnonzero(~opening & ~closing)
        rules = self.rules
        most = (rules.most or 0) - int(opening.sum())
        keep = max(0, rules.keep - int((opening & rules.today).sum()))
        rules = replace(SiteRules.free(len(rest), most), today=rules.today[rest], keep=keep)
        if most < 0 or not rules.possible:
            return None
        ceiling = np.minimum(self.ceiling, self.costs[opening].min(axis=0, initial=np.inf))
        costs = self.costs[rest]
        live = costs.min(axis=0, initial=np.inf) < ceiling
        costs = costs if live.all() else costs.compress(live, axis=1)
        return Branch(
            costs=np.minimum(costs, ceiling[live], out=costs),
            ceiling=ceiling[live],
            offset=self.offset + float(ceiling[~live].sum()),
            sites=self.sites[rest],
            opened=np.append(self.opened, self.sites[opening]),
            rules=rules,
            prices=np.minimum(self.prices, ceiling)[live],
            all_or_nothing=self.all_or_nothing,
            way=None if self.way is None else self.way[live],
            use=None if self.use is None else self.use[rest],
        )

    def merged(self) -> Branch:
        """In covering, zones that the same sites reach are one. Few sites tell few apart."""
        first, group = equal_rows(np.ascontiguousarray(self.costs.T == 0))
        if len(first) > 0.9 * len(group):
            return self

        ceiling = np.bincount(group, self.ceiling).astype(float)
        return replace(
            self,
            costs=(self.costs[:, first] > 0) * ceiling,
            ceiling=ceiling,
            prices=np.bincount(group, self.prices).astype(float),
            way=None if self.way is None else np.bincount(group, self.way * self.ceiling) / ceiling,
        )

    def bound(self, known: float, enough: float, rounds: int, pace: float) -> Bound:
        """Adjust the prices towards the `known` plan's total, or until the bound is `enough`."""
        costs = self.costs
        count = self.rules.limit
        floor = costs.min(axis=0)
        # Zones with more at stake need larger steps.
        scale = np.maximum(self.prices - floor, 0)
        scale = np.minimum(scale + 0.5 * scale.mean() + 1e-12 * known, self.ceiling - floor)
        prices = self.prices
        way = np.zeros(len(floor))
        use = np.zeros(len(costs))
        best = -np.inf
        idle = 0
        saving = self._saving()
        for _ in range(rounds):
            saved = saving(prices)
            if self.rules.keep:
                chosen = np.flatnonzero(self.rules.best(-saved, count))
            else:
                chosen = np.argpartition(saved, -count)[-count:]
            value = self.offset + prices.sum() - saved[chosen].sum()
            use *= 0.9
            use[chosen] += 0.1
            if value > best:
                best = value
                best_prices = prices
                best_saved = saved
                best_chosen = chosen
                idle = 0
                if best >= enough:
                    break
            else:
                idle += 1
            if idle == 8:
                pace *= 0.6
                idle = 0
            slope = 1.0 - (costs[chosen] < prices).sum(axis=0)
            way = slope + 0.7 * way
            way[(prices >= self.ceiling) & (way > 0)] = 0
            way[(prices <= floor) & (way < 0)] = 0
            step = way * scale
            size = step @ way
            if size <= 0:
                break
            prices = prices + pace * (known - value) / size * step
            prices = np.minimum(np.maximum(prices, floor), self.ceiling)
        inside = mask_of(best_chosen, len(costs))
        use /= use.sum() / count
        return Bound(
            value=float(best),
            prices=best_prices,
            chosen=inside,
            use=use,
            flip=flip_costs(best_saved, inside),
            pace=pace,
        )

    def compiled_bound(self, known: float, enough: float, rounds: int, pace: float) -> Bound:
        """As `bound`, but far quicker on large tables, and it gets nearer to the best prices."""
        from solvers.covering import volume

        sites, zones = self.costs.shape
        floor = self.costs.min(axis=0)
        prices = np.clip(self.prices, floor, self.ceiling)
        stake = prices - floor
        scale = np.minimum(stake + 0.5 * stake.mean() + 1e-12 * known, self.ceiling - floor)
        way = np.zeros(zones) if self.way is None else self.way.copy()
        # Only the prices of zones that often go unserved have far to rise.
        room = np.where(way > 0.3, 2, 0.25) * scale
        cap = self.ceiling if self.all_or_nothing else np.minimum(prices + room, self.ceiling)
        climb = volume.Climb(
            prices=prices,
            way=way,
            use=np.zeros(sites) if self.use is None else self.use.copy(),
            saved=np.zeros(sites),
            chosen=np.zeros(sites, dtype=bool),
        )
        value, pace = volume.climbed(
            volume.pairs_below(self.costs, cap),
            climb,
            (floor, cap, scale),
            (self.rules.today, self.rules.keep, self.rules.limit),
            (known - self.offset, enough - self.offset),
            rounds,
            pace,
        )
        flip = flip_costs(climb.saved, climb.chosen)
        return Bound(self.offset + value, prices, climb.chosen, climb.use, flip, pace, climb.way)

    def _saving(self) -> Callable[[Floats], Floats]:
        if not self.all_or_nothing:
            return partial(savings, self.costs)
        # A site then saves just the prices of the few zones that it reaches.
        reach = self.costs == 0
        ends = np.append(0, np.cumsum(np.count_nonzero(reach, axis=1)))
        zones = np.flatnonzero(reach) % reach.shape[1]
        return sparse.csr_array((np.ones(len(zones)), zones, ends), reach.shape).__matmul__

    def model(self, bound: Bound, known: float) -> mip.Model:
        """Return the radius formulation of every plan here that could beat the `known` total."""
        gap = known - bound.value
        ceiling = np.minimum(self.ceiling, bound.prices + gap)
        opening = np.where(bound.chosen, 0, bound.flip)
        useful = (self.costs < ceiling) & (self.costs - bound.prices < (gap - opening)[:, None])
        site, zone = np.nonzero(useful)
        cost = self.costs[site, zone]
        order = np.lexsort((cost, zone))
        site = site[order]
        zone = zone[order]
        cost = cost[order]
        # A column per zone and cost level: "the zone pays more than this level".
        fresh = (np.diff(zone, prepend=-1) != 0) | (np.diff(cost, prepend=-1) != 0)
        level = np.cumsum(fresh) - 1
        zone = zone[fresh]
        cost = cost[fresh]
        first = np.diff(zone, prepend=-1) != 0
        above = np.where(np.roll(first, -1), ceiling[zone], np.roll(cost, -1))
        least = ceiling.copy()
        least[zone[first]] = cost[first]
        sites = len(self.sites)
        levels = len(cost)
        later = np.flatnonzero(~first)
        chain = sparse.eye_array(levels) - mip.entries(later, later - 1, 1, (levels, levels))
        rows = sparse.hstack([mip.entries(level, site, 1, (levels, sites)), chain])
        return mip.Model(
            np.append(np.zeros(sites), above - cost),
            (mip.Rows(rows, low=first.astype(float)), *self.rules.rows()),
            whole=np.arange(sites + levels) < sites,
            offset=self.offset + float(least.sum()),
        )


def flip_costs(saved: Floats, chosen: Bools) -> Floats:
    """Return how far the bound rises if each site trades places with its closest rival."""
    closing = saved - saved[~chosen].max()
    opening = saved[chosen].min() - saved
    return np.maximum(np.where(chosen, closing, opening), 0)
