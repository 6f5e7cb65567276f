"""Raise a Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000), compiled.

A zone's price moves along an average of past slopes, and always from the best prices so far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled, copy, inlined


class SortedPairs(NamedTuple):
    """Site s has the `zone` and `cost` from `starts[s]` up to `starts[s + 1]`.

    In covering, no pair costs anything, and `cost` may be empty.
    """

    starts: Ints
    zone: NDArray[np.uint32]
    cost: Floats


class Climb(NamedTuple):
    """All of these change in place. `way` is the average slope, and `use` of the sites' choices."""

    prices: Floats
    way: Floats
    use: Floats
    saved: Floats
    chosen: Bools


@compiled
def pairs_below(costs: Floats, cap: Floats) -> SortedPairs:
    """`costs` has a row per site. No dearer pair matters while prices stay within `cap`."""
    sites, zones = costs.shape
    starts = np.zeros(sites + 1, np.intp)
    for site in range(sites):
        size = 0
        for at in range(zones):
            size += costs[site, at] < cap[at]
        starts[site + 1] = starts[site] + size

    zone = np.empty(starts[-1] + 1, np.uint32)
    cost = np.empty(starts[-1] + 1)
    filled = 0
    for site in range(sites):
        for at in range(zones):
            zone[filled] = at
            cost[filled] = costs[site, at]
            filled += costs[site, at] < cap[at]
    return SortedPairs(starts, zone, cost)


@compiled
def falling(values: Floats) -> Ints:
    """Return the places of the values, from the largest. Numba is slow to compile its own sort."""
    order = np.empty(len(values), np.intp)
    for at in range(len(values)):
        order[at] = at
    stride = 1
    while stride < len(values) // 3:
        stride = 3 * stride + 1
    while stride:
        for at in range(stride, len(values)):
            column = order[at]
            while at >= stride and values[order[at - stride]] < values[column]:
                order[at] = order[at - stride]
                at -= stride
            order[at] = column
        stride //= 3
    return order


@compiled
def choose(saved: Floats, today: Bools, keep: int, count: int, chosen: Bools) -> None:
    """Mark the `count` sites that save most, with `keep` of today's among them."""
    chosen.fill(False)
    for site in falling(saved):
        if count == 0:
            break
        if today[site] or count > keep:
            chosen[site] = True
            count -= 1
            keep -= today[site]


@compiled
def savings_at(pairs: SortedPairs, prices: Floats, saved: Floats) -> None:
    for site in range(len(saved)):
        zone = pairs.zone[pairs.starts[site] : pairs.starts[site + 1]]
        cost = pairs.cost[pairs.starts[site] : pairs.starts[site + 1]]
        # Two sums side by side keep the processor from waiting on each addition.
        even = odd = 0.0
        if len(pairs.cost) == 0:
            for at in range(len(zone) // 2):
                even += prices[zone[2 * at]]
                odd += prices[zone[2 * at + 1]]
            saved[site] = even + odd + (prices[zone[-1]] if len(zone) % 2 else 0.0)
            continue

        for at in range(len(zone) // 2):
            even += max(prices[zone[2 * at]] - cost[2 * at], 0.0)
            odd += max(prices[zone[2 * at + 1]] - cost[2 * at + 1], 0.0)
        if len(zone) % 2:
            even += max(prices[zone[-1]] - cost[-1], 0.0)
        saved[site] = even + odd


@compiled
def blend(climb: Climb, slope: Floats, chosen: Bools, scale: Floats, most: float) -> float:
    """Mix up to `most` of a slope into the average, to shorten it. Return how far they agreed."""
    way = climb.way
    old = new = both = 0.0
    for zone in range(len(way)):
        old += scale[zone] * way[zone] * way[zone]
        new += scale[zone] * slope[zone] * slope[zone]
        both += scale[zone] * way[zone] * slope[zone]
    share = min(max((old - both) / max(old + new - 2 * both, 1e-300), most / 10), most)
    share = share if climb.use.any() else 1.0
    for zone in range(len(way)):
        way[zone] += share * (slope[zone] - way[zone])
    for site in range(len(chosen)):
        climb.use[site] += share * (chosen[site] - climb.use[site])
    return both


@inlined
def paced(
    pace: float, idle: int, is_better: bool, growth: float, patience: int
) -> tuple[float, int]:
    """Return the next pace, and the count of `idle` rounds since the last change to it.

    A better bound lengthens the steps by `growth`. After `patience` rounds with none, they shrink.
    """
    if is_better:
        return min(pace * growth, 2.0), 0
    if idle + 1 == patience:
        return pace * 0.66, 0
    return pace, idle + 1


@compiled
def step(
    climb: Climb, floor: Floats, cap: Floats, scale: Floats, rise: float, trial: Floats
) -> bool:
    """Set the `trial` prices that would lift the bound by `rise`. Return False if none can move."""
    size = 0.0
    for zone in range(len(trial)):
        way = climb.way[zone]
        is_held = climb.prices[zone] >= cap[zone] if way > 0 else climb.prices[zone] <= floor[zone]
        size += 0.0 if is_held else scale[zone] * way * way
    if size <= 1e-12 * rise:
        return False

    for zone in range(len(trial)):
        price = climb.prices[zone] + rise / size * scale[zone] * climb.way[zone]
        trial[zone] = min(max(price, floor[zone]), cap[zone])
    return True


@compiled
def climbed(
    pairs: SortedPairs,
    climb: Climb,
    limits: tuple[Floats, Floats, Floats],
    rules: tuple[Bools, int, int],
    aims: tuple[float, float],
    rounds: int,
    pace: float,
) -> tuple[float, float]:
    """Return the best bound and the pace. `aims` are a known total, and a bound that is enough."""
    floor, cap, scale = limits
    today, keep, count = rules
    known, enough = aims
    trial = climb.prices.copy()
    saved = np.zeros(len(today))
    chosen = np.zeros(len(today), np.bool_)
    slope = np.zeros(len(trial))
    best = -np.inf
    idle = 0
    for turn in range(rounds):
        savings_at(pairs, trial, saved)
        choose(saved, today, keep, count, chosen)
        value = trial.sum()
        slope.fill(1)
        for site in range(len(chosen)):
            if not chosen[site]:
                continue
            value -= saved[site]
            for at in range(pairs.starts[site], pairs.starts[site + 1]):
                slope[pairs.zone[at]] -= (
                    len(pairs.cost) == 0 or pairs.cost[at] < trial[pairs.zone[at]]
                )
        agreement = blend(climb, slope, chosen, scale, 0.15)

        growth = 1.2 if turn and agreement >= 0 else 1.0
        pace, idle = paced(pace, idle, value > best, growth, 10)
        if value > best:
            best = value
            copy(trial, climb.prices)
            copy(saved, climb.saved)
            copy(chosen, climb.chosen)
        if best >= enough or not step(climb, floor, cap, scale, pace * (known - best), trial):
            break
    return best, pace
