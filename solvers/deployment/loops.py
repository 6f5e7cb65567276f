"""The compiled loops of the search: a plan's score on a replication, and estimates of its moves."""

import math

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.compiled import compiled, inlined
from solvers.deployment.goals import (
    BY_ITS_TYPE,
    COUNTED,
    FROM_DISPATCH,
    IN_TIME,
    JUDGED,
    MINUTES,
    ODDS_A_MINUTE,
    ODDS_AT_ONCE,
    REACHED,
    RESPONSE,
    SLACK,
    SURVIVED,
    TYPED,
    UNCOUNTED,
    WORTH,
    Target,
)
from solvers.simulation.inputs import NEEDLESS

# The goals, in the order of `goals.Goal`.
_SHARE, _MEAN, _SURVIVAL = range(3)
# The minutes that a call counts as if no vehicle can reach it.
UNREACHED = 240.0
# Among plans that are otherwise equal, every vehicle should arrive soon.
_TIE_BREAK = 1e-4
_NEGLIGIBLE = 1e-3
# A force may lack two people, and the first of them must be seen to help.
_PART_OF_A_FORCE = 0.1
# It counts for more as it nears the whole, so that people are not spread too thin to make one.
_NEARLY_WHOLE = 6
_MOST_SENT = 256
_STOOD_DOWN = 1e300


@compiled
def _worth(response: float, goal: int) -> float:
    """These goals are scaled so that a plan's choices matter about as much as for the share."""
    if goal == _MEAN:
        return -response / 10
    return 10 / (1 + math.exp(ODDS_AT_ONCE + ODDS_A_MINUTE * min(response, 1000.0)))


@compiled
def totals(
    times: tuple[Floats, Floats, Floats, Floats, Floats],
    sent: Ints,
    calls: tuple[Ints, Floats, Floats, Ints],
    vehicles: tuple[Ints, Floats],
    target: Target,
    districts: int,
    goal: int,
) -> Floats:
    """The search's quick copy of the rule by which responses are judged.

    `vehicles` has each one's place in the target, and its staff.
    """
    asked, start, later, trip, off = times
    first, handling, turnout, district = calls
    place_of, staff = vehicles
    counted, limits, places, _, clock, correction, all_within = target[:7]
    is_force = target.vehicles > 1 or target.staff > 0 or len(target.typed) > 0
    found = np.zeros(IN_TIME + districts + 1)
    # A row for each of a call's vehicles: its arrival, its minutes, its place and its staff.
    force = np.empty((_MOST_SENT, 4))
    lacking = np.empty(len(target.typed), np.intp)
    for call in range(len(first)):
        if not counted[call]:
            continue
        end = first[call + 1] if call + 1 < len(first) else len(asked)
        limit = limits[call] * SLACK
        soonest = np.inf
        minutes = np.inf
        latest = 0.0
        dispatched = np.inf
        size = coming = 0
        for request in range(first[call], end):
            dispatched = min(dispatched, start[request])
        for request in range(first[call], end):
            vehicle = sent[request]
            place = places[request]
            if place == BY_ITS_TYPE:
                place = place_of[vehicle] if vehicle >= 0 else COUNTED
            if place == UNCOUNTED or vehicle == NEEDLESS:
                continue
            out = turnout[call] + later[request]
            arrival = handling[call] + start[request] - asked[request] + out + trip[request]
            is_off = not np.isnan(off[request])
            on_clock = off[request] - out if is_off else trip[request]
            if clock == FROM_DISPATCH and vehicle >= 0:
                on_clock += start[request] - dispatched + out
            elif clock == RESPONSE:
                on_clock += handling[call] + start[request] - asked[request] + out
            if is_off:
                # It ranks after all that come, and only if it was stood down in time.
                arrival = _STOOD_DOWN if on_clock <= limit else np.inf
            else:
                on_clock += _added(correction, on_clock)
                coming += 1
                latest = max(latest, on_clock)
                found[WORTH] -= _TIE_BREAK * min(on_clock, UNREACHED)
                if arrival < soonest:
                    soonest = arrival
                    minutes = on_clock
            if is_force and size < _MOST_SENT:
                force[size, 0] = arrival
                force[size, 1] = on_clock
                force[size, 2] = place
                force[size, 3] = staff[vehicle] if vehicle >= 0 else 0.0
                size += 1
        if coming == 0 or (is_force and target.only_if_sent and size < target.vehicles):
            continue
        if is_force:
            minutes, share = _force_minutes(force, size, target, lacking, limit)
            if np.isnan(minutes):
                continue
            found[WORTH] += _PART_OF_A_FORCE * share**_NEARLY_WHOLE
        in_time = minutes <= limit and latest <= all_within * SLACK
        found[JUDGED] += 1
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


@compiled
def _force_minutes(
    force: Floats, size: int, target: Target, lacking: Ints, limit: float
) -> tuple[float, float]:
    """Return when the force is whole: inf if never, and NaN if it was stood down in time.

    Also return the share of its people, or else of its vehicles, that came in time.
    """
    wanted = 0
    for place in range(len(lacking)):
        lacking[place] = target.typed[place]
        wanted += target.typed[place]
    typed = wanted
    minutes = people = in_time = 0.0
    for count in range(1, size + 1):
        row = 0
        for other in range(size):
            row = other if force[other, 0] < force[row, 0] else row
        arrival = force[row, 0]
        if arrival == np.inf:
            break
        force[row, 0] = np.inf
        minutes = max(minutes, force[row, 1])
        people += force[row, 3]
        place = int(force[row, 2]) - TYPED
        if place >= 0 and lacking[place] > 0:
            lacking[place] -= 1
            wanted -= 1
        if minutes <= limit and arrival < _STOOD_DOWN:
            by_vehicles = (typed - wanted) / typed if typed else count / target.vehicles
            in_time = min(people / target.staff if target.staff else by_vehicles, 1.0)
        if count >= target.vehicles and people >= target.staff and wanted == 0:
            return np.nan if arrival == _STOOD_DOWN else minutes, in_time
    return np.inf, in_time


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
