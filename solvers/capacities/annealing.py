"""Better a plan within capacities, a few neighbouring stations at a time, compiled.

Each round may move a station, and then shares out those stations' zones anew by annealing. A load
past capacity is allowed on the way, at a price that rises while it lasts.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled, copy
from solvers.covering.volume import falling

_SWEEPS = 36
_CHOICES = 3


class Problem(NamedTuple):
    """`costs` has a row per zone, and is finite. A site with no `room` is not usable."""

    costs: Floats
    demand: Floats
    room: Floats
    pinned: Bools
    today: Bools
    keep: int
    # The largest cost of a pair that can be used.
    dearest: float


class Allocation(NamedTuple):
    """Each station's site, and each zone's station. Both change in place."""

    sites: Ints
    station: Ints


@compiled
def searched(
    problem: Problem,
    plan: Allocation,
    best: Allocation,
    rounds: int,
    heat: float,
    favoured: Ints,
    seed: int,
) -> None:
    """Go on from `plan`, and copy any that beats `best` there. `heat` is a loss to tolerate."""
    np.random.seed(seed)
    total = total_of(problem, plan)
    least = total_of(problem, best)
    for _ in range(rounds):
        region, sites = _region(problem, plan, favoured)
        before = 0.0
        zones = _zones_of(plan.station, region, len(sites))
        for zone in zones:
            before += problem.costs[zone, plan.sites[plan.station[zone]]]
        after = shared_out(
            problem, plan, region, sites, zones, before - heat * np.log(np.random.random())
        )
        if after < np.inf:
            total += after - before
        if total < least * (1 - 1e-12):
            least = total
            copy(plan.sites, best.sites)
            copy(plan.station, best.station)


@compiled
def total_of(problem: Problem, plan: Allocation) -> float:
    total = 0.0
    for zone in range(len(plan.station)):
        total += problem.costs[zone, plan.sites[plan.station[zone]]]
    return total


@compiled
def _zones_of(station: Ints, region: Ints, stations: int) -> Ints:
    inside = np.zeros(stations, np.bool_)
    for member in region:
        inside[member] = True
    zones = np.empty(len(station) + 1, np.intp)
    size = 0
    for zone in range(len(station)):
        zones[size] = zone
        size += inside[station[zone]]
    return zones[:size]


@compiled
def _may_move(problem: Problem, every: Ints, old: int, new: int) -> bool:
    """`every` has the site of each station."""
    kept = int(problem.today[new]) - int(problem.today[old])
    for site in every:
        kept += problem.today[site]
        if site == new:
            return False
    return not problem.pinned[old] and problem.room[new] > 0 and kept >= problem.keep


@compiled
def _nearest(problem: Problem, zone: int, sites: Ints) -> Ints:
    nearness = np.empty(len(sites))
    for at in range(len(sites)):
        nearness[at] = -problem.costs[zone, sites[at]]
    return falling(nearness)


@compiled
def _region(problem: Problem, plan: Allocation, favoured: Ints) -> tuple[Ints, Ints]:
    """Return the stations near a zone, and every station's site after one has perhaps moved."""
    costs = problem.costs
    sites = plan.sites.copy()
    zone = np.random.randint(len(costs))
    if len(favoured) and np.random.random() < 0.5:
        site = favoured[np.random.randint(len(favoured))]
        for _ in range(3 * len(sites)):
            other = np.random.randint(len(costs))
            if (
                costs[other, site] / problem.demand[other]
                < costs[zone, site] / problem.demand[zone]
            ):
                zone = other
    else:
        every = np.arange(len(problem.room))
        site = _nearest(problem, zone, every)[np.random.randint(min(len(every), 4))]

    order = _nearest(problem, zone, sites)
    size = min(len(sites), np.random.randint(6) + 3)
    chance = np.random.random()
    moved = order[np.random.randint(min(len(sites), 3))]
    if chance < 0.25:
        # One from afar comes, and its neighbours take its zones.
        around = _nearest(problem, np.random.randint(len(costs)), sites)[:4]
        moved = around[0]
        size = min(size, 4)
        for station in around:
            for at in range(size, len(order)):
                if order[at] == station:
                    order[at], order[size] = order[size], station
                    size += 1
                    break
    if chance < 0.8 and _may_move(problem, sites, sites[moved], site):
        sites[moved] = site
    return order[:size], sites


@compiled
def _centre(
    problem: Problem, sites: Ints, region: Ints, zones: Ints, home: Ints, load: Floats, price: float
) -> None:
    """Move each station to the site that is cheapest for its zones."""
    width = len(problem.room)
    totals = np.zeros((len(region), width))
    for at in range(len(zones)):
        row = problem.costs[zones[at]]
        total = totals[home[at]]
        for site in range(width):
            total[site] += row[site]
    for at in range(len(region)):
        old = best = sites[region[at]]
        least = totals[at, old] + price * max(load[at] - problem.room[old], 0.0)
        for site in range(width):
            cost = totals[at, site] + price * max(load[at] - problem.room[site], 0.0)
            if cost < least and _may_move(problem, sites, old, site):
                least = cost
                best = site
        sites[region[at]] = best


@compiled
def shared_out(
    problem: Problem, plan: Allocation, region: Ints, sites: Ints, zones: Ints, bar: float
) -> float:
    """Share these zones among the region's stations, starting from these `sites`.

    If that costs less than `bar`, change the plan and return the cost. Else return infinity.
    """
    size = len(zones)
    if size == 0:
        return np.inf

    costs = np.empty((size, len(region)))
    choices = np.empty((size, min(_CHOICES, len(region))), np.intp)
    _look_up(problem, sites, region, zones, costs, choices)
    home = np.empty(size, np.intp)
    demand = np.empty(size)
    load = np.zeros(len(region))
    room = np.zeros(len(region))
    usual = 0.0
    for at in range(size):
        home[at] = choices[at, 0]
        demand[at] = problem.demand[zones[at]]
        load[home[at]] += demand[at]
        usual += min(costs[at, home[at]], problem.dearest) / size
    usual = max(usual, 1e-4 * problem.dearest / len(problem.room))
    price = usual * size / demand.sum() * (0.2 + np.random.random())
    heat = usual * (0.05 + 0.25 * np.random.random())
    found = np.inf
    for sweep in range(_SWEEPS):
        if sweep % 9 == 6:
            _centre(problem, sites, region, zones, home, load, price)
            _look_up(problem, sites, region, zones, costs, choices)
        for at in range(len(region)):
            room[at] = problem.room[sites[region[at]]]
        # Large regions leave little to chance, and need the cold sooner.
        heat *= 0.9 if size < 200 else 0.84
        cost, kept = _sweep(costs, choices, demand, room, home, load, price, heat, min(bar, found))
        if cost < np.inf:
            found = cost
            copy(sites, plan.sites)
            for at in range(size):
                plan.station[zones[at]] = region[kept[at]]
        price *= 0.85 if _fits(load, room) else 1.2
    return found


@compiled
def _fits(load: Floats, room: Floats) -> bool:
    over = 0
    for at in range(len(load)):
        over += load[at] > room[at]
    return over == 0


@compiled
def _look_up(
    problem: Problem, sites: Ints, region: Ints, zones: Ints, costs: Floats, choices: Ints
) -> None:
    """Fill in each zone's costs from the region's stations, and its cheapest few."""
    for at in range(len(zones)):
        found = 0
        for station in range(len(region)):
            cost = costs[at, station] = problem.costs[zones[at], sites[region[station]]]
            place = found
            while place and costs[at, choices[at, place - 1]] > cost:
                if place < choices.shape[1]:
                    choices[at, place] = choices[at, place - 1]
                place -= 1
            if place < choices.shape[1]:
                choices[at, place] = station
            found = min(found + 1, choices.shape[1])


@compiled
def _sweep(
    costs: Floats,
    choices: Ints,
    demand: Floats,
    room: Floats,
    home: Ints,
    load: Floats,
    price: float,
    heat: float,
    bar: float,
) -> tuple[float, Ints]:
    """Offer each zone its other stations, alone or in exchange. Return the best that fits."""
    size = len(home)
    total = 0.0
    members = np.empty((len(room), size), np.intp)
    counts = np.zeros(len(room), np.intp)
    for at in range(size):
        total += costs[at, home[at]]
        members[home[at], counts[home[at]]] = at
        counts[home[at]] += 1
    found = np.inf
    kept = home.copy()
    if total < bar and _fits(load, room):
        found = bar = total

    for at in range(size):
        for choice in range(choices.shape[1]):
            old = home[at]
            new = choices[at, choice]
            if new == old:
                continue

            over = max(load[old] - room[old], 0.0) + max(load[new] - room[new], 0.0)
            alone = costs[at, new] - costs[at, old]
            if alone > price * over + 6 * heat + 0.5 * costs[at, old]:
                continue

            best = np.inf
            best_change = best_moved = 0.0
            partner = -1
            tries = min(counts[new], 12)
            first = np.random.randint(counts[new]) if counts[new] > tries else 0
            for place in range(-1, tries):
                other = members[new, (first + place) % counts[new]] if place >= 0 else -1
                change = alone
                moved = demand[at]
                if other >= 0 and home[other] != new:
                    continue
                if other >= 0:
                    change += costs[other, old] - costs[other, new]
                    moved -= demand[other]
                now = max(load[old] - moved - room[old], 0.0) + max(
                    load[new] + moved - room[new], 0.0
                )
                if change + price * (now - over) < best:
                    best = change + price * (now - over)
                    best_change = change
                    best_moved = moved
                    partner = other
            if best > 6 * heat or (best > 0 and best > -heat * np.log(np.random.random())):
                continue

            home[at] = new
            if partner >= 0:
                home[partner] = old
            load[old] -= best_moved
            load[new] += best_moved
            total += best_change
            if total < bar and _fits(load, room):
                found = bar = total
                copy(home, kept)
    return found, kept
