"""The compiled loop of the dispatch engine. Importing it loads Numba."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.compiled import compiled, inlined
from solvers.simulation.inputs import (
    NEEDLESS,
    PROBE,
    SLOT,
    WEEK_HOURS,
    WEEK_SLOTS,
    Downtime,
    Fleet,
    Followers,
    Geography,
    Requests,
    Trips,
    Ways,
)
from solvers.simulation.moving import HOME, ORIGIN, POST, Legs, at_home, move_up, set_out, spot_at

_NONE = -1
# Long enough to move the clock, so that a vehicle coming free is always an event.
_SHORTEST_JOB = 1e-6
# It keeps the keys of a site's vehicles apart from those of the sites.
_BAYS = 2**32
# A crew is there, or not, for a block of so many minutes at a time.
_BLOCK = 240.0
# Vehicles take up a table's posts so many minutes before the first call.
_FIRST_POSTING = 120.0


@compiled
def dispatch(
    geography: Geography,
    trips: Trips,
    fleet: Fleet,
    requests: Requests,
    downtime: Downtime,
    ways: Ways | None,
    logged: int,
) -> tuple[tuple[Ints, Floats, Floats, Floats, Ints, Floats], Legs]:
    """Return each request's vehicle, when it is sent, how much later than usual it turns out, its
    trip, how near its site was, and its raw travel. The first so many legs are `logged`.

    Without `ways`, all that they call for is left out of the machine code.
    """
    sites, raw_travels, factors, keys = geography[:4]
    knots, minutes = trips
    first, type_bit, shift, slots_off, crews, dates = fleet[:6]
    staff, available, own_turnout, crew, delay = crews
    station_away, vehicle_away, home, busy_factor = downtime
    times, places, eligible, ranks, classes, quantiles, travel_factors, service_times, seed = (
        requests[:9]
    )
    usual_turnout, turnout_factors, people, leaders, ends_at = requests[9:]
    size = len(times)
    sent = np.full(size, _NONE)
    start = np.full(size, np.inf)
    later = np.zeros(size)
    trip = np.full(size, np.inf)
    nearness = np.full(size, _NONE)
    came = np.full(size, np.inf)
    free_at = np.full(len(type_bit), -np.inf)
    retires = np.full(len(type_bit), np.inf)
    for vehicle in range(len(dates)):
        free_at[vehicle] = dates[vehicle, 0]
        retires[vehicle] = dates[vehicle, 1]
    is_on_call = available.min() < 1
    has_shifts = is_on_call or slots_off.max() > 0
    # How much later than usual each shift turns out. If any does, the nearest may not be soonest.
    lag = np.zeros(available.shape)
    is_ever_there = np.zeros(len(delay), np.bool_)
    for row in range(len(delay)):
        for hour in range(WEEK_HOURS):
            own = own_turnout[row, hour]
            lag[row, hour] = delay[row] + (0.0 if np.isnan(own) else own - usual_turnout)
            is_on = slots_off[row, 2 * hour] == 0 or slots_off[row, 2 * hour + 1] == 0
            is_ever_there[row] |= is_on and available[row, hour] > 0
    least_lag = lag.min()
    has_lags = lag.max() > least_lag
    bays = np.zeros(len(type_bit), np.intp)
    crew_keys = bays.copy()
    for site in range(len(first) - 1):
        for vehicle in range(first[site], first[site + 1]):
            bays[vehicle] = keys[site] + _BAYS * (1 + vehicle - first[site])
            shared = crew[shift[vehicle]]
            crew_keys[vehicle] = keys[site] - _BAYS * shared if shared else bays[vehicle]
            if not is_ever_there[shift[vehicle]]:
                retires[vehicle] = -np.inf
    waypoints = 0
    if ways is not None:
        waypoints = len(ways.minutes) - sites.shape[1]
    legs = at_home(first, waypoints, logged)
    state, left = legs.state, legs.left
    followed = len(fleet.moves) if len(fleet.table) else 0
    room = np.zeros((6, followed + 1), np.intp), np.zeros((followed + 3, followed + 1))
    # The table has been followed up to this time.
    posted = times[0] - _FIRST_POSTING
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
                while has_shifts and ready < retires[vehicle]:
                    ready = _on_duty_from(slots_off, shift[vehicle], ready)
                    chance = available[shift[vehicle], int(ready // 60) % WEEK_HOURS]
                    if _is_raised(seed[0], crew_keys[vehicle], ready, chance):
                        break
                    ready = (ready // 60 + 1) * 60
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

        if ways is not None and followed and posted < clock:
            move_up(ways, fleet, legs, (free_at, retires), (posted, clock, has_shifts), room)
            posted = clock

        place = places[request]
        slot = int(clock / SLOT) % WEEK_SLOTS
        hour = slot // 2
        of_station = station_away[hour % 24]
        of_vehicle = vehicle_away[hour % 24]
        chosen = _NONE
        column = _NONE
        can_come = False
        wants_people = len(people) > 0 and people[request] > 0
        if wants_people:
            brought = 0.0
            for other in range(leaders[request], request):
                brought += staff[shift[sent[other]]] if sent[other] >= 0 else 0.0
            if brought >= people[request]:
                chosen = NEEDLESS
        best = raw_travel = np.inf
        # Vehicles that stand are looked for site by site, the nearest first. Those that move are
        # looked at one by one.
        stops = sites.shape[1] if ways is None else len(free_at)
        for near in range(0 if chosen == NEEDLESS else stops):
            if ways is None:
                site = sites[place, near]
                raw = raw_travels[place, near]
                since, until = first[site], first[site + 1]
            else:
                if free_at[near] > clock or slots_off[shift[near], slot]:
                    site, elapsed = state[near, HOME], np.inf
                    if can_come:
                        continue
                else:
                    site, elapsed = state[near, POST], clock - left[near]
                raw = ways.raw_travel[place, spot_at(ways, state[near, ORIGIN], site, elapsed)]
                since, until = near, near + 1
            drive = raw
            if has_lags and raw < np.inf:
                drive = _trip(knots, minutes, classes[request], minutes.shape[1] // 2, raw)
                drive *= factors[place] * travel_factors[request]
            if drive + least_lag >= best:
                if ways is None:
                    break
                continue
            free = first_free = _NONE
            is_passed = True
            for vehicle in range(since, until):
                row = shift[vehicle]
                if type_bit[vehicle] & eligible[request] == 0 or clock >= retires[vehicle]:
                    continue
                if wants_people and staff[row] == 0:
                    continue
                can_come = True
                if free_at[vehicle] > clock or slots_off[row, slot]:
                    continue
                if is_on_call and not _is_raised(
                    seed[0], crew_keys[vehicle], clock, available[row, hour]
                ):
                    continue
                first_free = vehicle if first_free == _NONE else first_free
                is_away = of_vehicle > 0 and _chance(seed[request], bays[vehicle]) < of_vehicle
                if is_passed or (not is_away and lag[row, hour] < lag[shift[free], hour]):
                    free = vehicle
                    is_passed = is_away
                if not (is_passed or has_lags):
                    break
            if free == _NONE:
                continue
            if of_station > 0 and _chance(seed[request], keys[site]) < of_station:
                is_passed = True
            drive += lag[shift[free], hour] if has_lags else least_lag
            is_sooner = not is_passed and drive < best
            # If every free vehicle is away, the nearest is called back.
            if is_sooner or (best == np.inf and raw < raw_travel):
                chosen = free if is_sooner else first_free
                column = near
                raw_travel = raw
            if is_sooner:
                best = drive
                if ways is None and not has_lags:
                    break
        if wants_people and chosen >= 0:
            # A vehicle that is back from this call shows that the call is over.
            for other in range(leaders[request], request):
                chosen = NEEDLESS if sent[other] == chosen else chosen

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
            fresh = fresh - (chosen >= 0) if waiting else 0
        sent[request] = chosen
        if chosen == NEEDLESS:
            continue
        came[request] = raw_travel
        drive = _trip(knots, minutes, classes[request], quantiles[request], raw_travel)
        drive = drive * factors[place] * travel_factors[request]
        row = shift[chosen]
        start[request] = clock
        later[request] = delay[row] + (lag[row, hour] - delay[row]) * (
            turnout_factors[request] if len(turnout_factors) else 1.0
        )
        trip[request] = drive
        nearness[request] = column
        busy = busy_factor * ((1 + home) * drive + service_times[request] + later[request])
        free_at[chosen] = clock + max(busy, _SHORTEST_JOB, 1e-15 * clock)
        if ways is not None:
            end = ends_at[request] if len(ends_at) else _NONE
            end = ways.spot_of[place] if end < 0 else end
            # A probe leaves its vehicle where it was.
            if service_times[request] != PROBE:
                set_out(ways, legs, chosen, clock, end, state[chosen, POST], free_at[chosen])
        if crew[row]:
            site = state[chosen, HOME]
            for vehicle in range(first[site], first[site + 1]):
                if crew[shift[vehicle]] == crew[row]:
                    free_at[vehicle] = max(free_at[vehicle], free_at[chosen])
    return (sent, start, later, trip, nearness, came), legs


@compiled
def follow(
    geography: Geography,
    trips: Trips,
    requests: Requests,
    followers: Followers,
    first: Ints,
    dispatched: tuple[Ints, Floats, Floats, Floats, Ints, Floats],
) -> tuple[Floats, Floats, Floats]:
    """Return each request's extra turnout, its trip, and when it is called off, or NaN.

    A call's first vehicle keeps its times, which are fitted to first arrivals. Each other has its
    own, but does not pass that one. Those that would come last are the ones called off.
    """
    sent, start, later, trip, _, came = dispatched
    later = later.copy()
    trip = trip.copy()
    off = np.full(len(sent), np.nan)
    knots, minutes = trips
    for call in range(len(first)):
        begin = first[call]
        end = first[call + 1] if call + 1 < len(first) else len(sent)
        if end - begin == 1:
            continue
        leader = _NONE
        soonest = np.inf
        for request in range(begin, end):
            if start[request] + later[request] + trip[request] < soonest:
                soonest = start[request] + later[request] + trip[request]
                leader = request
        coming = 0
        for request in range(begin, end):
            if request == leader or sent[request] < 0:
                continue
            place = requests.place[request]
            middle = minutes.shape[1] // 2
            drive = _trip(knots, minutes, requests.call_class[request], middle, came[request])
            drive *= geography.factor[place] * requests.travel_factor[request]
            later[request] += followers.later[request]
            # Those that are held back still come in a clear order.
            least = soonest - start[request] - later[request] + _SHORTEST_JOB * (end - request)
            trip[request] = max(drive * followers.factor[request], least)
            for other in range(begin, end):
                # A vehicle that comes back to its own call adds nothing to the force.
                if sent[other] == sent[request] and start[other] < start[request]:
                    trip[request] = np.inf
            coming += trip[request] < np.inf
        for _ in range(int(followers.off[call] * coming + followers.rounding[call])):
            last = _NONE
            latest = -np.inf
            for request in range(begin, end):
                arrival = start[request] + later[request] + trip[request]
                if request != leader and np.isnan(off[request]) and latest < arrival < np.inf:
                    last = request
                    latest = arrival
            if last != _NONE:
                off[last] = followers.after[call]
    return later, trip, off


@inlined
def _trip(knots: Floats, minutes: Floats, call_class: int, quantile: int, raw: float) -> float:
    knot = 0
    while knot < len(knots) - 2 and knots[knot + 1] < raw:
        knot += 1
    low = minutes[call_class, quantile, knot]
    high = minutes[call_class, quantile, knot + 1]
    return float(low + (raw - knots[knot]) / (knots[knot + 1] - knots[knot]) * (high - low))


@inlined
def _is_raised(seed: int, key: int, time: float, available: float) -> bool:
    return available == 1 or _chance(seed + _BAYS * int(time // _BLOCK), key) < available


@inlined
def _on_duty_from(slots_off: Ints, shift: int, time: float) -> float:
    slots = time // SLOT
    off = slots_off[shift, int(slots) % WEEK_SLOTS]
    return time if off == 0 else float((slots + off) * SLOT)


@inlined
def _chance(seed: int, key: int) -> float:
    """Return the same number from 0 to 1 for the same pair, by the SplitMix64 mixer."""
    bits = np.uint64(seed) + np.uint64(key + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53
