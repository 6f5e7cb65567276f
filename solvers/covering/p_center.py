"""The p-center (Hakimi, 1964): bisect over the times, with covers on a growing few zones."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.covering.set_cover import Cover, any_cover
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch, settled


def least_longest(times: Floats, rules: SiteRules, watch: Watch) -> Outcome[Bools]:
    if not rules.possible or rules.limit == 0:
        return Outcome("infeasible")
    closest = times.min(axis=1, where=rules.usable, initial=np.inf)
    low = float(closest.max())
    high = np.inf
    best = None
    if np.isinf(low):
        return Outcome("infeasible")
    watch.bound(low)
    zones = np.array([closest.argmax()])
    ones = np.ones(times.shape[1])
    opened = rules.best(ones, 0)
    trial = low
    while True:
        missed = _worst_served(times, opened, trial)
        opened = _centred(times, _filled(times, opened, rules), rules)
        longest = float(times[:, opened].min(axis=1).max())
        if longest < high:
            best = opened
            high = longest
            watch.plan(best, high)
        if high > trial:
            zones = np.union1d(zones, np.append(missed, _worst_served(times, opened, trial)))
        while True:
            few = times[zones]
            steps = np.unique(few[(few >= low) & (few < high) & rules.usable])
            if len(steps) == 0:
                # These zones alone allow no time below the best plan's.
                return Outcome("infeasible") if best is None else settled(best, high, high)
            if not low <= trial < high:
                trial = steps[len(steps) // 2]
            found = any_cover(Cover(few <= trial, ones, rules), watch)
            if found.plan is not None:
                opened = found.plan
                break
            if found.status != "infeasible":
                return Outcome("stopped", bound=low) if best is None else settled(best, high, low)
            low = float(steps[steps > trial].min(initial=high))
            watch.bound(low)


def _worst_served(times: Floats, opened: Bools, trial: float) -> Ints:
    """Return each station's furthest zone beyond `trial`, so that one round mends many places."""
    if not opened.any():
        return np.zeros(0, dtype=np.intp)
    own = times[:, opened]
    nearest = own.min(axis=1)
    late = np.flatnonzero(nearest > trial)
    late = late[np.argsort(-nearest[late], kind="stable")]
    _, first_of_station = np.unique(own[late].argmin(axis=1), return_index=True)
    return late[first_of_station]


def _filled(times: Floats, opened: Bools, rules: SiteRules) -> Bools:
    """Use up the stations on the worst-served zones."""
    opened = opened.copy()
    nearest = times[:, opened].min(axis=1, initial=np.inf)
    while len(allowed := np.flatnonzero(rules.may_add(opened))):
        site = allowed[times[nearest.argmax(), allowed].argmin()]
        opened[site] = True
        nearest = np.minimum(nearest, times[:, site])
    return opened


def _centred(times: Floats, opened: Bools, rules: SiteRules) -> Bools:
    """Move each station to the site that is most central among its own zones."""
    opened = opened.copy()
    for _ in range(3):
        stations = np.flatnonzero(opened)
        moved = False
        owner = times[:, stations].argmin(axis=1)
        for index, station in enumerate(stations):
            own = owner == index
            if not (own.any() and rules.may_drop(opened)[station]):
                continue
            longest = times[own].max(axis=0)
            free = rules.usable & ~opened
            site = np.where(free, longest, np.inf).argmin()
            if free[site] and longest[site] < longest[station]:
                opened[station] = False
                opened[site] = True
                moved = True
        if not moved:
            break
    return opened
