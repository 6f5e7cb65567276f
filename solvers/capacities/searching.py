"""Drive the annealing in short steps, from the best starts that are known."""

import math
import time
from collections.abc import Callable

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.capacities import annealing
from solvers.second_core import next_rounds
from solvers.site_rules import SiteRules

# Is told each station's site, and each zone's site.
Offer = Callable[[Ints, Ints], object]


class Annealer:
    """`costs` has a row per zone, and is infinite where a site cannot take a zone."""

    def __init__(
        self, costs: Floats, demand: Floats, room: Floats, rules: SiteRules, offer: Offer
    ) -> None:
        dearest = costs.max(where=np.isfinite(costs), initial=0.0) or 1.0
        # It costs more than any whole plan that has routes.
        self._barred = barred = 2 * dearest * len(costs)
        finite = costs if np.isfinite(costs).all() else np.minimum(costs, barred)
        self._problem = annealing.Problem(
            finite,
            demand,
            np.where(rules.usable, room, 0.0),
            rules.pinned.copy(),
            rules.today.copy(),
            rules.keep,
            float(dearest),
        )
        self._offer = offer
        self._plan: annealing.Allocation | None = None
        self._best = annealing.Allocation(np.zeros(0, np.intp), np.zeros(0, np.intp))
        self._rounds = 1
        self._steps = 0
        self._favoured = np.zeros(0, np.intp)
        self._hints: list[Bools] = []

    @property
    def has_started(self) -> bool:
        return self._plan is not None

    @property
    def _least(self) -> float:
        return annealing.total_of(self._problem, self._best) if self.has_started else math.inf

    def start_from(self, opened: Bools) -> None:
        """Share all the zones among these stations, and go on from there if that is better."""
        sites = np.flatnonzero(opened)
        zones = np.arange(len(self._problem.demand))
        plan = annealing.Allocation(sites.copy(), np.zeros_like(zones))
        total = annealing.shared_out(
            self._problem, plan, np.arange(len(sites)), sites, zones, math.inf
        )
        if total < self._least:
            self.adopt(plan.sites, plan.sites[plan.station])
            self._offer(plan.sites, plan.sites[plan.station])

    def adopt(self, sites: Ints, site: Ints) -> None:
        order = np.argsort(sites)
        plan = annealing.Allocation(sites.copy(), order[np.searchsorted(sites[order], site)])
        if annealing.total_of(self._problem, plan) < self._least:
            self._plan = plan
            self._best = annealing.Allocation(plan.sites.copy(), plan.station.copy())

    def take_hint(self, likely: Bools, favoured: Ints) -> None:
        """Another thread may call this."""
        self._hints[:] = [likely]
        self._favoured = favoured

    def step(self) -> None:
        """Search for a twentieth of a second or so."""
        if self._hints:
            self.start_from(self._hints.pop())
        if self._plan is None:
            return

        started = time.monotonic()
        self._steps += 1
        best = self._best
        total = self._least
        without_barred = total % self._barred
        # The heat falls and rises again, so that the search both settles and gets away.
        cooling = 0.85 ** (self._steps % 20)
        heat = 0.05 * cooling * without_barred / max(len(best.sites), len(best.station) / 15)
        annealing.searched(
            self._problem, self._plan, best, self._rounds, heat, self._favoured, self._steps
        )
        if self._least < total:
            self._offer(best.sites, best.sites[best.station])
        self._rounds = next_rounds(self._rounds, started)
