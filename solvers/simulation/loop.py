"""The compiled loop of the dispatch engine. Importing it loads Numba."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.compiled import compiled, inlined
from solvers.simulation.inputs import WEEK_HOURS, Downtime, Fleet, Geography, Requests, Trips

_NONE = -1
# Long enough to move the clock, so that a vehicle coming free is always an event.
_SHORTEST_JOB = 1e-6
# It keeps the keys of a site's vehicles apart from those of the sites.
_BAYS = 2**32


@compiled
def dispatch(
    geography: Geography,
    trips: Trips,
    fleet: Fleet,
    requests: Requests,
    downtime: Downtime,
) -> tuple[Ints, Floats, Floats, Ints]:
    """Return each request's vehicle, when it is sent, its trip, and how near its site was."""
    sites, raw_travels, factors, keys = geography
    knots, minutes = trips
    first, type_bit, shift, hours_off, dates = fleet
    station_away, vehicle_away, home, busy_factor = downtime
    times, places, eligible, ranks, classes, quantiles, travel_factors, service_times, seed = (
        requests
    )
    size = len(times)
    sent = np.full(size, _NONE)
    start = np.full(size, np.inf)
    trip = np.full(size, np.inf)
    nearness = np.full(size, _NONE)
    free_at = np.full(len(type_bit), -np.inf)
    retires = np.full(len(type_bit), np.inf)
    for vehicle in range(len(dates)):
        free_at[vehicle] = dates[vehicle, 0]
        retires[vehicle] = dates[vehicle, 1]
    has_shifts = hours_off.max() > 0
    # The queue of each rank is a chain of requests, oldest first.
    heads = np.full(ranks.max() + 1, _NONE)
    tails = heads.copy()
    behind = np.empty(size, np.intp)
    waiting = 0
    clock = -np.inf
    arrived = 0
    # While vehicles that have just come free look through the queue.
    fresh = 0
    fresh_types = 0
    rank = 0
    ahead = _NONE

    while arrived < size or waiting:
        if fresh == 0 and waiting:
            soonest = np.inf
            for vehicle in range(len(free_at)):
                ready = max(free_at[vehicle], clock)
                if has_shifts:
                    ready = _on_duty_from(hours_off, shift[vehicle], ready)
                if ready >= retires[vehicle]:
                    continue
                if clock < ready < soonest:
                    soonest = ready
                    fresh = 0
                    fresh_types = 0
                if ready == soonest:
                    fresh += 1
                    fresh_types |= type_bit[vehicle]
            if soonest == np.inf and arrived == size:
                break
            if arrived < size and soonest > times[arrived]:
                fresh = 0
            else:
                clock = soonest
                rank = 0
                ahead = _NONE

        if fresh:
            request = heads[rank] if ahead == _NONE else behind[ahead]
            if request == _NONE:
                rank += 1
                ahead = _NONE
                if rank == len(heads):
                    fresh = 0
                continue
            if eligible[request] & fresh_types == 0:
                ahead = request
                continue
        else:
            request = arrived
            arrived += 1
            clock = times[request]

        place = places[request]
        hour = int(clock // 60) % WEEK_HOURS
        of_station = station_away[hour % 24]
        of_vehicle = vehicle_away[hour % 24]
        chosen = _NONE
        column = _NONE
        can_come = False
        for near in range(sites.shape[1]):
            if raw_travels[place, near] == np.inf:
                break
            site = sites[place, near]
            free = _NONE
            is_passed = True
            for vehicle in range(first[site], first[site + 1]):
                if type_bit[vehicle] & eligible[request] and clock < retires[vehicle]:
                    can_come = True
                    if free_at[vehicle] <= clock and hours_off[shift[vehicle], hour] == 0:
                        free = vehicle
                        bay = keys[site] + _BAYS * (1 + vehicle - first[site])
                        is_passed = of_vehicle > 0 and _chance(seed[request], bay) < of_vehicle
                        if not is_passed:
                            break
            if free == _NONE:
                continue
            if of_station > 0 and _chance(seed[request], keys[site]) < of_station:
                is_passed = True
            # If every free vehicle is away, the nearest is called back.
            if chosen == _NONE or not is_passed:
                chosen = free
                column = near
            if not is_passed:
                break

        if chosen == _NONE:
            if fresh:
                ahead = request
            elif can_come:
                its_rank = ranks[request]
                behind[request] = _NONE
                if heads[its_rank] == _NONE:
                    heads[its_rank] = request
                else:
                    behind[tails[its_rank]] = request
                tails[its_rank] = request
                waiting += 1
            continue

        if fresh:
            if ahead == _NONE:
                heads[rank] = behind[request]
            else:
                behind[ahead] = behind[request]
            if tails[rank] == request:
                tails[rank] = ahead
            waiting -= 1
            fresh = fresh - 1 if waiting else 0
        raw_travel = raw_travels[place, column]
        knot = 0
        while knot < len(knots) - 2 and knots[knot + 1] < raw_travel:
            knot += 1
        low = minutes[classes[request], quantiles[request], knot]
        high = minutes[classes[request], quantiles[request], knot + 1]
        along = (raw_travel - knots[knot]) / (knots[knot + 1] - knots[knot])
        drive = (low + along * (high - low)) * factors[place] * travel_factors[request]
        sent[request] = chosen
        start[request] = clock
        trip[request] = drive
        nearness[request] = column
        busy = busy_factor * ((1 + home) * drive + service_times[request])
        free_at[chosen] = clock + max(busy, _SHORTEST_JOB)
    return sent, start, trip, nearness


@inlined
def _on_duty_from(hours_off: Ints, shift: int, time: float) -> float:
    hour = int(time // 60)
    off = hours_off[shift, hour % WEEK_HOURS]
    return time if off == 0 else 60.0 * (hour + off)


@inlined
def _chance(seed: int, key: int) -> float:
    """Return the same number from 0 to 1 for the same pair, by the SplitMix64 mixer."""
    bits = np.uint64(seed) + np.uint64(key + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53
