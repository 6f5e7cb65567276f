"""Rules between two zones that every nearest-station plan keeps, and fractions break.

If a zone goes to a site, no site nearer to it is open. So any other zone goes to that same site,
or to one that is nearer to itself and further from the first zone.
"""

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Floats, Ints


def broken_rules(shares: Floats, rank: Ints, calls: Floats, most: int) -> sparse.csr_array:
    """Return the rules that `shares` break most, up to `most` for each zone and site.

    `shares` has a row per zone. Each rule is a row over its cells, whose sum may not pass 0.
    """
    zones, sites = rank.shape
    blocks = [sparse.csr_array((0, zones * sites))]
    for site in range(sites):
        served = np.flatnonzero(shares[:, site] > 0.03)
        further = rank[served] >= rank[served, site, None]
        nearer = rank <= rank[:, site, None]
        excess = shares[served, site, None] - further @ (shares * nearer).T
        weight = np.minimum(calls[served, None], calls)
        worst = np.argsort(-excess * np.sqrt(weight), axis=1)[:, :most]
        first, place = np.nonzero(np.take_along_axis(excess, worst, axis=1) > 0.02)
        second = worst[first, place]
        rule = np.arange(len(first))
        weight = weight[first, second]
        shape = (len(rule), zones * sites)
        row, other = np.nonzero(further[first] & nearer[second])
        taken = mip.entries(rule, served[first] * sites + site, weight, shape)
        blocks.append(taken - mip.entries(row, second[row] * sites + other, weight[row], shape))
    return sparse.vstack(blocks, format="csr")
