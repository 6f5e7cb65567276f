"""The compiled steps by which free vehicles drive to their posts, and move up by a table."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.compiled import compiled, inlined
from solvers.simulation.inputs import SLOT, WEEK_SLOTS, Fleet, Ways

# The columns of a vehicle's leg: the spot that it left, its post, its own site, the moves that it
# has made, and the shift in which it made them.
ORIGIN, POST, HOME, MADE, SHIFT = range(5)
# The entries of `sums`.
MOVES, DRIVEN, LOGGED = range(3)
# A vehicle that is always on duty changes its crew so often.
SHIFT_MINUTES = 720
# Among equally short matchings, vehicles keep their posts.
_FOR_A_MOVE = 1e-6
_FAR = 1e9


class Legs(NamedTuple):
    """Each vehicle's last drive to a post, which it began at `left`.

    `log` has room for some rows of a vehicle, the time, the origin and the post.
    """

    state: Ints
    left: Floats
    sums: Floats
    log: Floats


@compiled
def at_home(first: Ints, waypoints: int, logged: int) -> Legs:
    state = np.zeros((first[-1], 5), np.intp)
    for site in range(len(first) - 1):
        for vehicle in range(first[site], first[site + 1]):
            state[vehicle, ORIGIN] = waypoints + site
            state[vehicle, POST] = state[vehicle, HOME] = site
    return Legs(state, np.full(first[-1], -_FAR), np.zeros(3), np.zeros((logged, 4)))


@inlined
def spot_at(ways: Ways, origin: int, post: int, elapsed: float) -> int:
    """Return where a vehicle is, so long after it set out."""
    minutes = ways.minutes[origin, post]
    parts = ways.route.shape[2] + 1
    part = parts if elapsed >= minutes else int(elapsed / minutes * parts + 0.5)
    if part == parts:
        return len(ways.minutes) - ways.minutes.shape[1] + post
    return origin if part == 0 else ways.route[origin, post, part - 1]


@inlined
def set_out(
    ways: Ways, legs: Legs, vehicle: int, now: float, origin: int, post: int, when: float
) -> None:
    """End a vehicle's leg `now`, and begin another `when` it can."""
    state, left, sums, log = legs
    whole = ways.minutes[state[vehicle, ORIGIN], state[vehicle, POST]]
    if whole < np.inf:
        sums[DRIVEN] += max(min(now - left[vehicle], whole), 0.0)
    state[vehicle, ORIGIN] = origin
    state[vehicle, POST] = post
    left[vehicle] = when
    row = int(sums[LOGGED])
    if row < len(log):
        log[row, 0], log[row, 1], log[row, 2], log[row, 3] = vehicle, when, origin, post
        sums[LOGGED] += 1


@compiled
def move_up(
    ways: Ways,
    fleet: Fleet,
    legs: Legs,
    times: tuple[Floats, Floats],
    span: tuple[float, float, bool],
    room: tuple[Ints, Floats],
) -> None:
    """Follow the table from one time until another: at the first, at each release, and as shifts
    change. `times` has when each vehicle is free, and when it retires.
    """
    free_at, retires = times
    now, until, has_shifts = span
    state, left = legs.state, legs.left
    table, moves, shift, slots_off = fleet.table, fleet.moves, fleet.shift, fleet.slots_off
    waypoints = len(ways.minutes) - ways.minutes.shape[1]
    whole, numbers = room
    free, spots, entries = whole[0], whole[1], whole[2]
    while now < until:
        upcoming = (now // SLOT + 1) * SLOT if has_shifts else np.inf
        slot = int(now // SLOT) % WEEK_SLOTS
        size = 0
        for vehicle in range(len(free_at)):
            if moves[vehicle] < 0:
                continue
            if now < free_at[vehicle]:
                upcoming = min(upcoming, free_at[vehicle])
            elif slots_off[shift[vehicle], slot] or now >= retires[vehicle]:
                home = state[vehicle, HOME]
                if state[vehicle, POST] != home:
                    set_out(ways, legs, vehicle, now, waypoints + home, home, now)
                state[vehicle, MADE] = 0
                state[vehicle, SHIFT] = -1
            else:
                # One that has never been off duty changes its crew by the clock.
                if 0 <= state[vehicle, SHIFT] < now // SHIFT_MINUTES:
                    state[vehicle, SHIFT] = int(now // SHIFT_MINUTES)
                    state[vehicle, MADE] = 0
                free[size] = vehicle
                size += 1

        wanted = min(size, len(table))
        for at in range(wanted):
            entries[at] = table[at]
        # Those with no move left keep their posts, and so do those that stand where one is wanted.
        for is_spent in (True, False):
            at = 0
            while at < size:
                vehicle = free[at]
                post = state[vehicle, POST]
                stays = state[vehicle, MADE] >= moves[vehicle]
                if not is_spent:
                    spot = spot_at(ways, state[vehicle, ORIGIN], post, now - left[vehicle])
                    spots[at] = spot
                    stays = spot == waypoints + post
                entry = 0
                while stays and entry < wanted and entries[entry] != post:
                    entry += 1
                if stays and (entry < wanted or is_spent):
                    for later in range(entry + 1, wanted):
                        entries[later - 1] = entries[later]
                    wanted -= entry < wanted
                    size -= 1
                    free[at] = free[size]
                else:
                    at += 1
            wanted = min(wanted, size)

        for at in range(size):
            vehicle = free[at]
            post = state[vehicle, POST]
            rest = ways.minutes[state[vehicle, ORIGIN], post] - (now - left[vehicle])
            for entry in range(size):
                site = entries[entry] if entry < wanted else post
                cost = (
                    max(rest, 0.0) if site == post else ways.minutes[spots[at], site] + _FOR_A_MOVE
                )
                numbers[at + 3, entry] = min(cost, _FAR)
        _match(size, whole, numbers)
        for entry in range(wanted):
            at = whole[3, entry + 1] - 1
            vehicle = free[at]
            if entries[entry] != state[vehicle, POST] and numbers[at + 3, entry] < _FAR:
                set_out(ways, legs, vehicle, now, spots[at], entries[entry], now)
                state[vehicle, MADE] += 1
                legs.sums[MOVES] += 1
        now = upcoming


@inlined
def _match(size: int, whole: Ints, numbers: Floats) -> None:
    """The Hungarian method, by shortest augmenting paths. Rows and columns count from 1.

    The costs are in `numbers` from its fourth row on, and row 3 of `whole` gets each column's row.
    """
    owner, before, is_seen = 3, 4, 5
    of_row, of_column, least = 0, 1, 2
    for column in range(size + 1):
        whole[owner, column] = 0
        numbers[of_row, column] = numbers[of_column, column] = 0.0
    for row in range(1, size + 1):
        whole[owner, 0] = row
        column = 0
        for other in range(size + 1):
            numbers[least, other] = np.inf
            whole[is_seen, other] = 0
        while whole[owner, column]:
            whole[is_seen, column] = 1
            held = whole[owner, column]
            step = np.inf
            nearest = 0
            for other in range(1, size + 1):
                if not whole[is_seen, other]:
                    cost = numbers[held + 2, other - 1]
                    cost -= numbers[of_row, held] + numbers[of_column, other]
                    if cost < numbers[least, other]:
                        numbers[least, other] = cost
                        whole[before, other] = column
                    if numbers[least, other] < step:
                        step = numbers[least, other]
                        nearest = other
            for other in range(size + 1):
                if whole[is_seen, other]:
                    numbers[of_row, whole[owner, other]] += step
                    numbers[of_column, other] -= step
                else:
                    numbers[least, other] -= step
            column = nearest
        while column:
            whole[owner, column] = whole[owner, whole[before, column]]
            column = whole[before, column]


@compiled
def routes(between: Floats, to_sites: Floats, parts: int) -> np.ndarray:
    """Return the waypoint that is nearest to each equal part of the way from a spot to a site.

    `between` has the travel from each spot to each waypoint, and `to_sites` that to each site.
    """
    spots, sites = to_sites.shape
    found = np.zeros((spots, sites, parts - 1), np.int16)
    best = np.empty(parts - 1)
    for spot in range(spots):
        for site in range(sites):
            whole = to_sites[spot, site]
            if not 0 < whole < np.inf:
                continue
            for part in range(parts - 1):
                # Where no waypoint is nearer, it is still at the one end or already at the other.
                share = (part + 1) / parts
                best[part] = 2 * whole * min(share, 1 - share)
                found[spot, site, part] = spot if share <= 0.5 else spots - sites + site
            for waypoint in range(between.shape[1]):
                gone, ahead = between[spot, waypoint], to_sites[waypoint, site]
                if gone + ahead < 2 * whole:
                    for part in range(parts - 1):
                        due = whole * (part + 1) / parts
                        miss = abs(gone - due) + abs(ahead - whole + due)
                        if miss < best[part]:
                            best[part] = miss
                            found[spot, site, part] = waypoint
    return found
