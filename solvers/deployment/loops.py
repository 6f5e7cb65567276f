"""The compiled loops of the search: a plan's score on a trial, and estimates of its moves."""

import math

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled, inlined
from solvers.deployment.trials import ODDS_A_MINUTE, ODDS_AT_ONCE, SLACK

# The goals, in the order of `trials.Goal`.
IN_TIME, MEAN, SURVIVAL = range(3)
# The minutes that a call counts as if no vehicle can reach it.
UNREACHED = 240.0
# Among plans that are otherwise equal, every vehicle should arrive soon.
_TIE_BREAK = 1e-4
_NEGLIGIBLE = 1e-3


@compiled
def _worth(response: float, goal: int) -> float:
    """These goals are scaled so that a plan's choices matter about as much as in IN_TIME."""
    if goal == MEAN:
        return -response / 10
    return 10 / (1 + math.exp(ODDS_AT_ONCE + ODDS_A_MINUTE * min(response, 1000.0)))


@compiled
def totals(
    asked: Floats,
    start: Floats,
    trip: Floats,
    suits: Ints,
    first: Ints,
    delay: Floats,
    counted: Bools,
    standard: Floats,
    force: Floats,
    district: Ints,
    districts: int,
    goal: int,
) -> Floats:
    """Return the calls in time of each district and of none, and last the worth of all calls."""
    found = np.zeros(districts + 2)
    for call in range(len(first)):
        if not counted[call]:
            continue
        end = first[call + 1] if call + 1 < len(first) else len(asked)
        soonest = np.inf
        latest = 0.0
        for request in range(first[call], end):
            if suits[request]:
                arrival = delay[call] + start[request] - asked[request] + trip[request]
                soonest = min(soonest, arrival)
                latest = max(latest, arrival)
                found[-1] -= _TIE_BREAK * min(arrival, UNREACHED)
        in_time = soonest <= standard[call] * SLACK and latest <= force[call] * SLACK
        found[district[call] if district[call] >= 0 else districts] += in_time
        if goal == IN_TIME:
            found[-1] += in_time
        else:
            found[-1] += _worth(UNREACHED if soonest == np.inf else soonest, goal)
    return found


@compiled
def move_gains(
    sites: Ints, value: Floats, work: Floats, vehicles: Ints, passed_over: float, whole: bool
) -> Floats:
    """Estimate what it gains to take a vehicle from a site (row), and to add one at a site.

    The last row takes none, and the last column adds none. With `whole`, all of a site's vehicles
    go. Each site is taken to be a loss system of its own, which is too hopeful, but ranks well.
    `sites`, `value` and `work` have a row per place, from the nearest site on.
    """
    places, ranks = sites.shape
    size = len(vehicles)
    busy = np.where(vehicles > 0, 0.3, 1.0)
    offered = np.zeros(size)
    for _ in range(8):
        offered[:] = 0
        for place in range(places):
            passed = 1.0
            for rank in range(ranks):
                offered[sites[place, rank]] += passed * work[place, rank]
                passed *= busy[sites[place, rank]]
                if passed < _NEGLIGIBLE:
                    break
        for site in range(size):
            busy[site] = (busy[site] + _all_busy(vehicles[site], offered[site], passed_over)) / 2
    for site in range(size):
        busy[site] = _all_busy(vehicles[site], offered[site], passed_over)

    gains = np.full((size + 1, size + 1), -np.inf)
    passed_by_rank = np.empty(ranks)
    freed = np.empty(size)
    for giver in range(size + 1):
        if giver < size and vehicles[giver] == 0:
            continue
        now = busy.copy()
        moved = vehicles[giver] if whole and giver < size else 1
        if giver < size:
            now[giver] = _all_busy(vehicles[giver] - moved, offered[giver], passed_over)
        for site in range(size):
            freed[site] = now[site] - _all_busy(vehicles[site] + moved, offered[site], passed_over)
        gains[giver] = 0
        total = 0.0
        for place in range(places):
            passed = 1.0
            depth = 0
            while depth < ranks and passed >= _NEGLIGIBLE:
                passed_by_rank[depth] = passed
                passed *= now[sites[place, depth]]
                depth += 1
            beyond = 0.0
            for rank in range(depth - 1, -1, -1):
                site = sites[place, rank]
                gains[giver, site] += (
                    passed_by_rank[rank] * freed[site] * (value[place, rank] - beyond)
                )
                beyond = now[site] * beyond + (1 - now[site]) * value[place, rank]
            total += beyond
        gains[giver] += total
    return gains - gains[size, size]


@inlined
def _all_busy(vehicles: int, offered: float, passed_over: float) -> float:
    """Erlang's loss formula."""
    chance = 1.0
    for count in range(1, vehicles + 1):
        chance = offered * chance / (count + offered * chance)
    return passed_over + (1 - passed_over) * chance
