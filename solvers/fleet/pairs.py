"""The rows that every fleet model shares: each zone goes to its nearest open site."""

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Floats
from solvers.fleet.problem import FleetProblem


class Pairs:
    """The zone and site pairs within the ordinary standard, by zone and then by nearness.

    Models built on this have a column per site (it is open), then one per pair (it is used).
    """

    def __init__(self, problem: FleetProblem) -> None:
        zone, site = np.nonzero(problem.reach)
        order = np.lexsort((problem.rank[zone, site], zone))
        self.zone = zone[order]
        self.site = site[order]
        self.zones, self.sites = problem.reach.shape
        self.count = len(order)
        self.width = self.sites + self.count

    def per_site(self, values: Floats) -> sparse.csr_array:
        """Return a row per site that adds up `values` over its used pairs."""
        columns = self.sites + np.arange(self.count)
        return mip.entries(self.site, columns, values, (self.sites, self.width))

    def rows(self) -> tuple[mip.Rows, ...]:
        pair = np.arange(self.count)
        shape = (self.count, self.width)
        used = mip.entries(pair, self.sites + pair, 1, shape)
        is_open = mip.entries(pair, self.site, 1, shape)
        first = np.searchsorted(self.zone, self.zone)
        nearer = pair - first + 1
        row = np.repeat(pair, nearer)
        column = np.arange(len(row)) - np.repeat(np.cumsum(nearer) - nearer - first, nearer)
        no_further = mip.entries(row, self.sites + column, 1, shape)
        sites_per_zone = mip.entries(self.zone, self.sites + pair, 1, (self.zones, self.width))
        return (
            mip.Rows(sites_per_zone, low=1, high=1),
            mip.Rows(no_further - is_open, low=0),
            mip.Rows(is_open - used, low=0),
        )
