"""Good plans quickly, for models where each zone pays the cost of its best open site.

Here `costs` has a row per site and a column per zone, and every cost is finite.
"""

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.site_rules import SiteRules
from solvers.watch import Watch

# Cells per block: small enough for the processor's cache.
_BLOCK = 1 << 16


def savings(costs: Floats, paid: Floats) -> Floats:
    """Return how much each site would save the zones, which now pay `paid`."""
    step = max(1, _BLOCK // max(1, len(paid)))
    ones = np.ones(len(paid))
    if len(costs) <= step:
        return paid.sum() - np.minimum(costs, paid) @ ones
    left = [np.minimum(costs[at : at + step], paid) @ ones for at in range(0, len(costs), step)]
    return paid.sum() - np.concatenate(left)


def paid_by_zones(costs: Floats, opened: Bools) -> Floats:
    return costs[opened].min(axis=0) if opened.any() else costs.max(axis=0)


def filled(costs: Floats, opened: Bools, rules: SiteRules, always: bool = True) -> Bools:
    """Open the site that saves most until the limit; unless `always`, only while one saves."""
    opened = opened.copy()
    paid = paid_by_zones(costs, opened)
    # A site's saving only falls, so an old one that is too low needs no new look.
    saved = np.full(len(costs), np.inf)
    batch = max(16, _BLOCK // max(1, len(paid)))
    while (allowed := rules.may_add(opened)).any():
        # With large costs, rounding can put a saving of nothing far below 0. The rules only
        # tighten as sites open, so a site that they bar is never wanted again.
        saved[~allowed] = -np.inf
        order = np.argsort(-saved, kind="stable")[: allowed.sum()]
        best = -np.inf
        for start in range(0, len(order), batch):
            sites = order[start : start + batch]
            if saved[sites[0]] <= best:
                # An old saving that ties with the best must not win. No other is changed.
                saved[order[start:]] = np.minimum(saved[order[start:]], np.nextafter(best, -np.inf))
                break
            saved[sites] = savings(costs[sites], paid)
            best = max(best, saved[sites].max())
        site = saved.argmax()
        if not always and opened.any() and saved[site] <= 1e-12 * paid.sum():
            break
        opened[site] = True
        paid = np.minimum(paid, costs[site])
    return opened


def swapped(costs: Floats, opened: Bools, rules: SiteRules, watch: Watch) -> Bools:
    """Exchange a station for a site while that lowers the total."""
    opened = opened.copy()
    zones = np.arange(costs.shape[1])
    ceiling = costs.max(axis=0)
    step = max(1, 4 * _BLOCK // max(1, len(zones)))
    while not watch.expired and (opened & ~rules.pinned).any():
        stations = np.flatnonzero(opened)
        opened_costs = costs[stations]
        owner = opened_costs.argmin(axis=0)
        first = opened_costs[owner, zones]
        opened_costs[owner, zones] = ceiling
        second = opened_costs.min(axis=0)
        member = np.zeros((len(zones), len(stations)))
        member[zones, owner] = 1
        # After a swap, the closed station's zones pay between their first and second cost.
        blocks = (costs[at : at + step] for at in range(0, len(costs), step))
        lost = np.vstack(
            [np.minimum(np.maximum(block, first), second) @ member for block in blocks]
        )
        change = lost - first @ member - savings(costs, first)[:, None]
        # One of today's stations may always give way to another.
        like_for_like = rules.today[:, None] & ~rules.pinned[stations]
        allowed = rules.may_drop(opened)[stations] | like_for_like
        change[~allowed | (opened | ~rules.usable)[:, None]] = np.inf
        site, station = np.unravel_index(change.argmin(), change.shape)
        if change[site, station] >= -1e-11 * ceiling.max(initial=0) - 1e-10 * first.sum():
            break
        opened[site] = True
        opened[stations[station]] = False
    return opened
