"""Quick ways to share zones among given stations, for a first plan that fits."""

import numpy as np

from solvers.arrays import TOLERANCE, Bools, Floats, Ints


def packed(times: Floats, demand: Floats, capacity: Floats, opened: Bools) -> Ints | None:
    """Give each zone its nearest station with room, those with most to lose first."""
    stations = np.flatnonzero(opened)
    times = times[:, stations]
    room = _most_load(capacity[stations])
    near = np.sort(np.minimum(times, 1e300), axis=1)
    regret = near[:, min(1, len(stations) - 1)] - near[:, 0]
    site = np.full(len(demand), -1)
    for zone in np.argsort(-regret, kind="stable"):
        if demand[zone] > 0:
            choices = np.where(room >= demand[zone], times[zone], np.inf)
            choice = choices.argmin()
            if np.isinf(choices[choice]):
                return None
            site[zone] = stations[choice]
            room[choice] -= demand[zone]
    return site


def crammed(times: Floats, demand: Floats, capacity: Floats, opened: Bools) -> Ints | None:
    """Give each zone, largest first, to the station with most room, however far that is."""
    stations = np.flatnonzero(opened)
    routes = np.isfinite(times[:, stations])
    room = _most_load(np.minimum(capacity[stations], demand.sum()))
    site = np.full(len(demand), -1)
    for zone in np.argsort(-demand, kind="stable")[: np.count_nonzero(demand)]:
        choice = np.where(routes[zone], room, -1).argmax()
        if not routes[zone, choice] or room[choice] < demand[zone]:
            return None
        site[zone] = stations[choice]
        room[choice] -= demand[zone]
    return site


def _most_load(capacity: Floats) -> Floats:
    """Return the largest loads that the check of a plan takes to be `within` the capacities."""
    return capacity * (1 + TOLERANCE)


def most_whole_load(capacity: Floats, demand: Floats) -> Floats:
    """Whole loads cannot use a fraction of room, and bounds are tighter without it."""
    most = _most_load(np.minimum(capacity, demand.sum()))
    return np.floor(most) if (demand == demand.round()).all() else most
