"""The p-center (Hakimi, 1964): bisect over the times, with covers on a growing few zones."""

from __future__ import annotations

import threading
import time
from typing import TYPE_CHECKING

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.covering.set_cover import Cover, any_cover
from solvers.second_core import LOADING_SECONDS, beside
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch, settled

if TYPE_CHECKING:
    from solvers.covering.weighting import Weighting


# From this many times on, the compiled loops may repay the time that they take to load.
_LARGE = 300_000


def least_longest(times: Floats, rules: SiteRules, watch: Watch) -> Outcome[Bools]:
    if not rules.possible or rules.limit == 0:
        return Outcome("infeasible")

    is_large = times.size >= _LARGE and 1 < rules.limit < rules.usable.sum()
    times = np.ascontiguousarray(times)
    search = _Search(times, rules, watch.briefly(LOADING_SECONDS) if is_large else watch)
    if np.isinf(search.low):
        return Outcome("infeasible")

    watch.bound(search.low)
    is_proven = not (is_large and times.size >= 4 * _LARGE) and search.run()
    if is_large and not is_proven:
        plain = search
        search = _LargeSearch(times, rules, watch)
        search.low, search.high, search.best = plain.low, plain.high, plain.best
        is_proven = search.run()
    if search.best is None:
        return Outcome("infeasible") if is_proven else Outcome("stopped", bound=search.low)
    return settled(search.best, search.high, search.high if is_proven else search.low)


class _Search:
    """The answer lies from `low` to `high`, which the `best` plan has."""

    def __init__(self, times: Floats, rules: SiteRules, watch: Watch) -> None:
        self.times = times
        self.rules = rules
        self.watch = watch
        self.closest = times.min(axis=1, where=rules.usable, initial=np.inf)
        self.low = float(self.closest.max())
        self.high = np.inf
        self.best: Bools | None = None
        self._lock = threading.Lock()

    def offer(self, opened: Bools) -> Bools:
        """Return the plan after it is filled up and bettered."""
        opened = _centred(self.times, _filled(self.times, opened, self.rules), self.rules)
        longest = float(self.times[:, opened].min(axis=1).max())
        with self._lock:
            if longest < self.high:
                self.best = opened
                self.high = longest
                self.watch.plan(opened, longest)
        return opened

    def run(self) -> bool:
        """Return whether the search came to its end."""
        times = self.times
        zones = np.array([self.closest.argmax()])
        opened = self.rules.best(np.ones(times.shape[1]), 0)
        trial = self.first_trial
        # What the few zones alone are known to need. A bound from prices holds only for all zones.
        needed = float(self.closest.max())
        while True:
            missed = _worst_served(times, opened, trial)
            opened = self.offer(opened)
            if self.high > trial:
                zones = np.union1d(zones, np.append(missed, _worst_served(times, opened, trial)))

            while True:
                high = self.high
                few = times[zones]
                steps = np.unique(few[(few >= needed) & (few < high) & self.rules.usable])
                if len(steps) == 0 or high <= self.low:
                    return True

                if not self.low <= trial < high:
                    trial = self.next_trial(np.unique(np.maximum(steps, self.low)))
                found = self.cover(few, trial, opened)
                if found.plan is not None:
                    opened = found.plan
                    break
                if found.status != "infeasible":
                    return False

                needed = self.low = float(steps[steps > trial].min(initial=high))
                self.watch.bound(self.low)

    @property
    def first_trial(self) -> float:
        return self.low

    def next_trial(self, steps: Floats) -> float:
        return float(steps[len(steps) // 2])

    def cover(self, few: Floats, trial: float, near: Bools) -> Outcome[Bools]:
        """Reach these zones within `trial`, perhaps by a plan much like `near`."""
        return any_cover(Cover(few <= trial, np.ones(few.shape[1]), self.rules), self.watch)


class _LargeSearch(_Search):
    """Compiled swaps lower the plan's time on a second core, while the first raises the bound."""

    def run(self) -> bool:
        self.offer(self.rules.best(np.ones(self.times.shape[1]), 0))
        self._swaps: Weighting | None = None
        self._swaps_beat = np.inf
        with beside(self._seek_plans):
            self._bound_by_prices()
            return super().run()

    @property
    def first_trial(self) -> float:
        return self.next_trial(np.array([self.low, np.nextafter(self.high, 0)]))

    def next_trial(self, steps: Floats) -> float:
        """The best plan is probably optimal, so few of the trials need be far below it."""
        return float(steps[-1] if steps[0] > 0.97 * steps[-1] else steps[(len(steps) - 1) // 2])

    def cover(self, few: Floats, trial: float, near: Bools) -> Outcome[Bools]:
        from solvers.covering.weighting import Weighting

        if self.watch.expired:
            return Outcome("stopped")

        opened = Weighting(few, np.nextafter(trial, np.inf), self.rules, near).cover(2000)
        if opened is not None:
            return Outcome("feasible", opened)

        problem = Cover(few <= trial, np.ones(few.shape[1]), self.rules)
        return any_cover(problem, self.watch, is_unlikely=True)

    def _seek_plans(self) -> bool:
        from solvers.covering.weighting import Weighting

        best = self.best
        if best is None:
            time.sleep(0.01)
            return True

        if self._swaps is None or self.high < self._swaps_beat:
            self._swaps_beat = self.high
            self._swaps = Weighting(self.times, self._swaps_beat, self.rules, best)
        # A swap's work grows with the zones and the sites that each station has.
        turns = max(1, 10**7 * self.rules.limit**2 // self.times.size)
        if (opened := self._swaps.cover(min(turns, 2000))) is not None:
            self.offer(opened)
        return not self.watch.expired and self.low < self.high

    def _bound_by_prices(self) -> None:
        """Bisect for the longest time that even fractions of stations cannot beat."""
        from solvers.covering.weighting import needs_more

        prices = np.full(len(self.times), self.rules.limit / len(self.times))
        top = self.high
        while self.low < 0.995 * min(top, self.high) < np.inf and not self.watch.expired:
            trial = (self.low + min(top, self.high)) / 2
            if needs_more(self.times, trial, self.rules, prices, 1500, self.watch):
                self.low = trial
                self.watch.bound(trial)
            else:
                top = trial


def _worst_served(times: Floats, opened: Bools, trial: float) -> Ints:
    """Return each station's furthest zone beyond `trial`, so that one round mends many places."""
    if not opened.any():
        return np.zeros(0, dtype=np.intp)
    opened_times = times[:, opened]
    nearest = opened_times.min(axis=1)
    late = np.flatnonzero(nearest > trial)
    late = late[np.argsort(-nearest[late], kind="stable")]
    _, first_of_station = np.unique(opened_times[late].argmin(axis=1), return_index=True)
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
            served = owner == index
            if not (served.any() and rules.may_drop(opened)[station]):
                continue
            longest = times[served].max(axis=0)
            free = rules.usable & ~opened
            site = np.where(free, longest, np.inf).argmin()
            if free[site] and longest[site] < longest[station]:
                opened[station] = False
                opened[site] = True
                moved = True
        if not moved:
            break
    return opened
