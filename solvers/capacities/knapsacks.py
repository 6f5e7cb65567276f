"""A bound from a knapsack for each site, under a price for each zone, compiled.

At those prices a site takes the zones that gain most and fit. The sites that then gain most bound
every plan, far more tightly than if zones could be split (Ceselli and Righini, 2005).
"""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled, copy
from solvers.covering.volume import (
    Climb,
    SortedPairs,
    blend,
    choose,
    falling,
    paced,
    savings_at,
    step,
)

# A knapsack that needs more steps than this is bounded as if zones could be split.
_MOST_STEPS = 2000


@compiled
def best_load(gain: Floats, size: Floats, room: float, taken: Floats) -> float:
    """Return no less than the most gain that fits. Items come by falling gain for their size."""
    items = len(gain)
    holds = np.zeros(items, np.bool_)
    taken[:items].fill(0)
    best = total = 0.0
    left = room
    at = 0
    for _ in range(_MOST_STEPS):
        ahead = at
        hope = total
        space = left
        while ahead < items and size[ahead] <= space:
            hope += gain[ahead]
            space -= size[ahead]
            ahead += 1
        part = gain[ahead] * space / size[ahead] if ahead < items else 0.0
        if hope + part > best * (1 + 1e-13):
            holds[at:ahead].fill(True)
            total = hope
            left = space
            if total > best:
                best = total
                copy(holds, taken)
            if ahead + 1 < items:
                at = ahead + 1
                continue
            at = ahead

        while at > 0 and not holds[at - 1]:
            at -= 1
        if at == 0:
            return best
        holds[at - 1] = False
        total -= gain[at - 1]
        left += size[at - 1]

    total = 0.0
    for at in range(items):
        taken[at] = min(max(room / size[at], 0.0), 1.0)
        total += taken[at] * gain[at]
        room -= size[at]
    return total


@compiled
def _gainful(
    pairs: SortedPairs, site: int, prices: Floats, demand: Floats
) -> tuple[Ints, Floats, Floats]:
    """Return the pairs that gain a site anything, in the knapsack's order, with gains and sizes."""
    found = np.empty(pairs.starts[site + 1] - pairs.starts[site], np.intp)
    worth = np.empty(len(found))
    items = 0
    for at in range(pairs.starts[site], pairs.starts[site + 1]):
        if prices[pairs.zone[at]] > pairs.cost[at]:
            found[items] = at
            worth[items] = (prices[pairs.zone[at]] - pairs.cost[at]) / demand[pairs.zone[at]]
            items += 1

    order = falling(worth[:items])
    gain = np.empty(items)
    size = np.empty(items)
    for item in range(items):
        at = order[item] = found[order[item]]
        gain[item] = prices[pairs.zone[at]] - pairs.cost[at]
        size[item] = demand[pairs.zone[at]]
    return order, gain, size


@compiled
def exact_savings(pairs: SortedPairs, prices: Floats, demand: Floats, room: Floats) -> Floats:
    saved = np.zeros(len(room))
    taken = np.zeros(len(demand))
    for site in range(len(room)):
        _, gain, size = _gainful(pairs, site, prices, demand)
        saved[site] = best_load(gain, size, room[site], taken)
    return saved


@compiled
def forcing_costs(
    pairs: SortedPairs, prices: Floats, demand: Floats, room: Floats, saved: Floats, slack: Floats
) -> Floats:
    """Return the least that each pair's site would lose by having to take its zone.

    A pair that already loses more than its site's `slack` is not looked at closely.
    """
    lost = np.zeros(pairs.starts[-1])
    taken = np.zeros(len(demand))
    other_gain = np.zeros(len(demand))
    other_size = np.zeros(len(demand))
    for site in range(len(room)):
        found, gain, size = _gainful(pairs, site, prices, demand)
        for at in range(pairs.starts[site], pairs.starts[site + 1]):
            zone = pairs.zone[at]
            surplus = prices[zone] - pairs.cost[at]
            lost[at] = max(-surplus, 0.0)
            if lost[at] >= slack[site]:
                continue

            others = 0
            for item in range(len(found)):
                other_gain[others] = gain[item]
                other_size[others] = size[item]
                others += found[item] != at
            left = max(room[site] - demand[zone], 0.0)
            rest = best_load(other_gain[:others], other_size[:others], left, taken)
            lost[at] = max(saved[site] - surplus - rest, lost[at])
    return lost


@compiled
def climbed(
    pairs: SortedPairs,
    climb: Climb,
    limits: tuple[Floats, Floats, Floats],
    loads: tuple[Floats, Floats],
    rules: tuple[Bools, Bools, Bools, int, int],
    aims: tuple[float, float],
    rounds: int,
    pace: float,
) -> tuple[float, float]:
    """As for plain p-median. `loads` are the demands and the room; `rules` start with the pins."""
    floor, cap, scale = limits
    demand, room = loads
    pinned, usable, today, keep, count = rules
    known, enough = aims
    trial = climb.prices.copy()
    saved = np.zeros(len(room))
    chosen = np.zeros(len(room), np.bool_)
    slope = np.zeros(len(trial))
    taken = np.zeros(len(trial))
    shares = np.zeros(pairs.starts[-1])
    rank = np.zeros(len(room))
    is_exact = np.zeros(len(room), np.bool_)
    best = -np.inf
    idle = 0
    for turn in range(rounds):
        # No site saves more than it would with endless room, so few need their knapsack.
        savings_at(pairs, trial, saved)
        is_exact.fill(False)
        is_settled = False
        while not is_settled:
            for site in range(len(room)):
                rank[site] = np.inf if pinned[site] else saved[site] if usable[site] else -np.inf
            choose(rank, today, keep, count, chosen)
            least = np.inf
            for site in range(len(room)):
                if chosen[site] and not is_exact[site]:
                    least = min(least, saved[site])
            is_settled = least == np.inf
            for site in range(len(room)):
                if not is_exact[site] and (chosen[site] or saved[site] > 0.85 * least):
                    found, gain, size = _gainful(pairs, site, trial, demand)
                    saved[site] = best_load(gain, size, room[site], taken)
                    is_exact[site] = True
                    shares[pairs.starts[site] : pairs.starts[site + 1]].fill(0)
                    for item in range(len(found)):
                        shares[found[item]] = taken[item]

        value = trial.sum()
        slope.fill(1)
        for site in range(len(room)):
            if chosen[site]:
                value -= saved[site]
                for at in range(pairs.starts[site], pairs.starts[site + 1]):
                    slope[pairs.zone[at]] -= shares[at]
        agreement = blend(climb, slope, chosen, scale, 0.1)

        growth = 1.2 if turn and agreement >= 0 else 1.0
        pace, idle = paced(pace, idle, value > best, growth, 10)
        if value > best:
            best = value
            copy(trial, climb.prices)
        if best >= enough or not step(climb, floor, cap, scale, pace * (known - best), trial):
            break
    return best, pace
