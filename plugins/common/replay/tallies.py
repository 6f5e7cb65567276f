"""Sum up the responses of many runs, in all and by group, without keeping them."""

import numpy as np

from desktop_app.base.values import Json
from solvers.arrays import Floats, Ints, within

# The points of a curve of responses. Its very ends would be single calls.
SHARES = np.linspace(0.02, 0.98, 49)
# Responses are counted in bins that widen by a quarter of one per cent, from 6 s to 70 days.
_EDGES = np.append(0, 0.1 * 1.0025 ** np.arange(5540))


class Tally:
    """A call that no vehicle reaches is late, and has no part in the mean or the percentiles."""

    def __init__(self, standard: float, groups: int = 1) -> None:
        self._standard = standard
        self.calls = np.zeros(groups)
        self.in_time = np.zeros(groups)
        self._minutes = np.zeros(groups)
        self._bins = np.zeros((groups, len(_EDGES) - 1), dtype=np.int32)

    def add(self, response: Floats, group: Ints | None = None) -> None:
        """A call in group -1 is left out."""
        group = np.zeros(len(response), dtype=np.intp) if group is None else group
        response = response[group >= 0]
        group = group[group >= 0]
        size = len(self.calls)
        self.calls += np.bincount(group, minlength=size)
        self.in_time += np.bincount(group, within(response, self._standard), size)
        reached = np.isfinite(response)
        self._minutes += np.bincount(group[reached], response[reached], size)
        steps = np.log(response[reached].clip(0.09) / _EDGES[1]) / np.log(1.0025)
        bins = (np.floor(steps).astype(np.intp) + 1).clip(0, len(_EDGES) - 2)
        np.add.at(self._bins, (group[reached], bins), 1)

    def figures(self, group: int = 0) -> Json:
        calls = self.calls[group]
        reached = self._bins[group].sum()
        return {
            "within_standard": self.in_time[group] / calls if calls else None,
            "mean_minutes": self._minutes[group] / reached if reached else None,
            "p90_minutes": float(self.quantiles(np.array([0.9]), group)[0]) if reached else None,
        }

    def quantiles(self, shares: Floats, group: int = 0) -> Floats:
        passed = np.append(0, np.cumsum(self._bins[group]))
        return np.interp(shares * passed[-1], passed, _EDGES)


def figures_of(response: Floats, standard: float) -> Json:
    """Return the exact figures of some responses. NaN marks one that does not count."""
    response = response[~np.isnan(response)]
    if len(response) == 0:
        return dict.fromkeys(("within_standard", "mean_minutes", "p90_minutes"))
    return {
        "within_standard": float(within(response, standard).mean()),
        "mean_minutes": float(response.mean()),
        "p90_minutes": float(np.quantile(response, 0.9)),
    }


def fit_error(share: float, calls: int) -> float:
    """Return half the 95% interval of a share, from the size of the log that was fitted."""
    steadied = (share * calls + 2) / (calls + 4)
    return float(1.96 * np.sqrt(steadied * (1 - steadied) / (calls + 4)))
