"""A quick estimate of each zone's mean trip, which keeps a search from harming any one place."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.simulation.inputs import Fleet

_NEAREST = 60
_USUAL_TURNOUT = 1.5
_NO_ROUTE = 1e3


@dataclass(frozen=True)
class LocalHarm:
    """Each zone has its nearest `sites` with their `minutes`, its mean `today`, and its limit.

    A vehicle is `away` for so much of its duty.
    """

    sites: Ints
    minutes: Floats
    away: float
    counts_turnout: bool
    today: Floats
    limits: Floats

    @staticmethod
    def of(
        minutes: Floats, today: Fleet, away: float, counts_turnout: bool, limits: Floats
    ) -> "LocalHarm":
        """`minutes` has a row per zone and a column per site."""
        sites = np.argsort(minutes, axis=1)[:, :_NEAREST]
        nearest = np.take_along_axis(minutes, sites, axis=1).clip(max=_NO_ROUTE)
        harm = LocalHarm(sites, nearest, away, counts_turnout, np.zeros(len(sites)), limits)
        return replace(harm, today=harm.growth(today))

    def growth(self, fleet: Fleet) -> Floats:
        """Return the minutes by which each zone's mean grows. The nearest that is there goes."""
        size = len(fleet.first) - 1
        site, there = fleet.site, fleet.presence * (1 - self.away)
        turnout = np.nan_to_num(fleet.crews.turnout[fleet.shift] - _USUAL_TURNOUT).mean(axis=1)
        vehicles = np.bincount(site, minlength=size).clip(1)
        delay = np.bincount(site, turnout * self.counts_turnout, size) / vehicles
        if len(fleet.table):
            # Those that are usually free fill the first posts.
            site = fleet.table[: max(round(there.sum()), 1)]
            there = np.full(len(site), 1 - self.away / 3)
        absent = np.exp(np.bincount(site, np.log1p(-there.clip(max=0.999)), size))[self.sites]
        none_yet = np.cumprod(absent, axis=1)
        first = -np.diff(none_yet, prepend=1)
        minutes = self.minutes + delay[self.sites]
        mean = (first * minutes).sum(axis=1) / first.sum(axis=1).clip(1e-12)
        return np.asarray(np.where(first.any(axis=1), mean, _NO_ROUTE) - self.today)

    def excess(self, fleet: Fleet) -> float:
        """Return the minutes by which zones pass their limits, with one more if any does."""
        over = float((self.growth(fleet) - self.limits - 1e-9).clip(0).sum())
        return over + (over > 0)
