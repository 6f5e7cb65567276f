"""A plan that gives each zone its station, and the best such plan so far."""

import math
import threading
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, mask_of, within
from solvers.best_first import enough_for
from solvers.watch import Watch, gap_closed


class Assigned(NamedTuple):
    """The open sites, and each zone's site; -1 for a zone without demand."""

    opened: Bools
    site: Ints


class BestAssigned:
    """The best plan within the capacities so far, reported as it improves."""

    def __init__(self, times: Floats, demand: Floats, capacity: Floats, watch: Watch) -> None:
        self.times = times
        self.demand = demand
        self.capacity = capacity
        self.watch = watch
        self.plan: Assigned | None = None
        self.total = math.inf
        self.bound = 0.0
        self.zones = np.flatnonzero(demand > 0)
        # Whether every cost is a whole number, so that a better plan is better by at least 1.
        self.is_whole = False
        self._lock = threading.Lock()

    @property
    def enough(self) -> float:
        """A bound this high leaves no room for a better plan."""
        if self.plan is None:
            return math.inf

        return enough_for(self.total, self.total, self.is_whole)

    @property
    def is_proven(self) -> bool:
        return self.plan is not None and gap_closed(self.total, self.bound)

    def offer_sites(self, sites: Ints, site: Ints) -> None:
        """`site` is that of each zone with demand."""
        assigned = np.full(len(self.demand), -1)
        assigned[self.zones] = site
        self.offer(Assigned(mask_of(sites, len(self.capacity)), assigned))

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            bound = self.total if bound >= self.enough else bound
            if bound > self.bound:
                self.bound = bound
                self.watch.bound(self.bound)

    def offer(self, plan: Assigned) -> None:
        zones = self.zones
        total = float(self.times[zones, plan.site[zones]] @ self.demand[zones])
        with self._lock:
            if total < self.total and len(self.overloaded(plan)) == 0:
                self.plan = plan
                self.total = total
                self.watch.plan(plan, total)

    def overloaded(self, plan: Assigned) -> Ints:
        zones = self.zones
        load = np.bincount(plan.site[zones], self.demand[zones], len(self.capacity))
        return np.flatnonzero(~within(load.astype(float), self.capacity))
