"""Whether a plan stays ahead of its rivals when the standard or the calls are changed."""

from collections.abc import Mapping, Sequence

import numpy as np

from desktop_app.base.values import Json
from desktop_app.base.words import span
from solvers.arrays import Floats

OTHER_STANDARDS = 0.8, 1.25
RESAMPLINGS = 200
# Plans whose shares in time differ by less are level.
LEVEL = 0.0005


def standard_trial(limit: float, unit: str = "min") -> str:
    return f"a standard of {span(limit, unit)}"


def resamplings(groups: int, calls: Floats | float) -> Floats:
    """Return a row of factors on the groups' calls for each way that chance might have had them."""
    drawn = np.random.default_rng(0).poisson(calls, (RESAMPLINGS, groups))
    return np.asarray(drawn / np.maximum(calls, 1e-300))


def verdicts(
    trials: Mapping[str, Floats], resampled: Floats | None, instead: Sequence[str]
) -> Json:
    """Each trial, and each resampling, has the plan's share in time, and then each rival's."""
    rows = []
    for name, shares in trials.items():
        ahead = float(shares[1:].max() - shares[0])
        best = instead[int(shares[1:].argmax())]
        rows.append({"trial": name, "holds": ahead <= LEVEL, "ahead": ahead, "instead": best})
    if resampled is None:
        return {"trials": rows}
    behind = resampled[:, 1:].max(axis=1) - resampled[:, 0]
    return {"trials": rows, "resampled": float((behind <= LEVEL).mean())}
