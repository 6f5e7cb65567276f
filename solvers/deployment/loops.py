"""The compiled loops of the search: a plan's score on a replication, and estimates of its moves."""

import math

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled, inlined
from solvers.deployment.goals import (
    FROM_DISPATCH,
    IN_TIME,
    MINUTES,
    ODDS_A_MINUTE,
    ODDS_AT_ONCE,
    REACHED,
    RESPONSE,
    SLACK,
    SURVIVED,
    WORTH,
)

# The goals, in the order of `goals.Goal`.
_SHARE, _MEAN, _SURVIVAL = range(3)
# The minutes that a call counts as if no vehicle can reach it.
UNREACHED = 240.0
# Among plans that are otherwise equal, every vehicle should arrive soon.
_TIE_BREAK = 1e-4
_NEGLIGIBLE = 1e-3


@compiled
def _worth(response: float, goal: int) -> float:
    """These goals are scaled so that a plan's choices matter about as much as for the share."""
    if goal == _MEAN:
        return -response / 10
    return 10 / (1 + math.exp(ODDS_AT_ONCE + ODDS_A_MINUTE * min(response, 1000.0)))


@compiled
def totals(
    asked: Floats,
    start: Floats,
    trip: Floats,
    first: Ints,
    handling: Floats,
    turnout: Floats,
    counted: Bools,
    judged: Bools,
    standard: Floats,
    force: float,
    district: Ints,
    clock: int,
    correction: Floats,
    districts: int,
    goal: int,
) -> Floats:
    """The search's quick copy of the rule by which responses are judged."""
    found = np.zeros(IN_TIME + districts + 1)
    for call in range(len(first)):
        if not counted[call]:
            continue
        end = first[call + 1] if call + 1 < len(first) else len(asked)
        soonest = np.inf
        minutes = np.inf
        latest = 0.0
        dispatched = np.inf
        for request in range(first[call], end):
            dispatched = min(dispatched, start[request])
        for request in range(first[call], end):
            if not judged[request]:
                continue
            on_clock = trip[request]
            if clock == FROM_DISPATCH and start[request] < np.inf:
                on_clock += start[request] - dispatched + turnout[call]
            arrival = (
                handling[call] + start[request] - asked[request] + turnout[call] + trip[request]
            )
            if clock == RESPONSE:
                on_clock = arrival
            on_clock += _added(correction, on_clock)
            if arrival < soonest:
                soonest = arrival
                minutes = on_clock
            latest = max(latest, on_clock)
            found[WORTH] -= _TIE_BREAK * min(on_clock, UNREACHED)
        in_time = minutes <= standard[call] * SLACK and latest <= force * SLACK
        found[IN_TIME + (district[call] if district[call] >= 0 else districts)] += in_time
        if minutes < np.inf:
            found[REACHED] += 1
            found[MINUTES] += minutes
        if goal == _SHARE:
            found[WORTH] += in_time
        else:
            worth = _worth(UNREACHED if minutes == np.inf else minutes, goal)
            found[WORTH] += worth
            found[SURVIVED] += worth / 10 if goal == _SURVIVAL else 0.0
    return found


@inlined
def _added(correction: Floats, minutes: float) -> float:
    """`np.interp` of one value, which Numba would make an array for."""
    for knot in range(1, correction.shape[1]):
        if minutes < correction[0, knot]:
            along = (minutes - correction[0, knot - 1]) / (
                correction[0, knot] - correction[0, knot - 1]
            )
            return correction[1, knot - 1] + along * (correction[1, knot] - correction[1, knot - 1])
    return correction[1, -1]


@compiled
def move_gains(
    sites: Ints,
    value: Floats,
    work: Floats,
    vehicles: Ints,
    away: tuple[float, float],
    whole: bool,
    first_row: int,
) -> Floats:
    """Estimate what it gains to take a vehicle from a site (row), and to add one at a site.

    The last row takes none, and the last column adds none. With `whole`, all of a site's vehicles
    go. Each site is taken to be a loss system of its own, which is too hopeful, but ranks well.
    `sites`, `value` and `work` have a row per place, from the nearest site on. Rows before
    `first_row` are not worked out.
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
            busy[site] = (busy[site] + _all_busy(vehicles[site], offered[site], away)) / 2
    for site in range(size):
        busy[site] = _all_busy(vehicles[site], offered[site], away)

    gains = np.full((size + 1, size + 1), -np.inf)
    passed_by_rank = np.empty(ranks)
    freed = np.empty(size)
    for giver in range(first_row, size + 1):
        if giver < size and vehicles[giver] == 0:
            continue
        now = busy.copy()
        moved = vehicles[giver] if whole and giver < size else 1
        if giver < size:
            now[giver] = _all_busy(vehicles[giver] - moved, offered[giver], away)
        for site in range(size):
            freed[site] = now[site] - _all_busy(vehicles[site] + moved, offered[site], away)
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
def _all_busy(vehicles: int, offered: float, away: tuple[float, float]) -> float:
    """Return the chance that none can go, with as many busy as in Erlang's loss system."""
    station, vehicle = away
    weight = total = absent = 1.0
    for count in range(1, vehicles + 1):
        weight *= offered / count
        total += weight
        absent = absent * vehicle + weight
        # Only the ratios matter, and a large station's terms would overflow.
        weight, absent, total = weight / total, absent / total, 1.0
    return station + (1 - station) * absent
