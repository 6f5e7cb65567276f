"""How fitted responses are spread, for every zone and site."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class ResponseSpread:
    """`base` has a row per zone and a column per site, and each zone has its `factor`.

    Each row of `slices` is an equally likely response, in minutes at each of the `knots`.
    """

    base: Floats
    factor: Floats
    knots: Floats
    slices: Floats

    def chances(self, standard: Floats, sites: Ints | None = None) -> Floats:
        """Return the chance that a call in each zone is in time, from each of these sites."""
        base = self.base if sites is None else self.base[:, sites]
        limits, limit_of = np.unique(standard / self.factor, return_inverse=True)
        # A slice rises with the base, so each is in time up to some base.
        furthest = np.sort([self._furthest(minutes, limits) for minutes in self.slices], axis=0)
        late = np.empty(base.shape)
        for at, bases in enumerate(furthest.T):
            late[limit_of == at] = np.searchsorted(bases, base[limit_of == at])
        return 1 - late / len(self.slices)

    def _furthest(self, minutes: Floats, limits: Floats) -> Floats:
        slope = (minutes[-1] - minutes[-2]) / (self.knots[-1] - self.knots[-2])
        beyond = np.maximum(limits - minutes[-1], 0) / max(slope, 1e-9)
        return np.interp(limits, minutes, self.knots, left=-1) + beyond
