"""Array types, and the one meaning of "within a standard"."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-9


def within(times: Floats | float, standard: Floats | float) -> Bools:
    """Return where `times` meet the standard, equality included. No route never does."""
    return np.isfinite(times) & (np.asarray(times) <= standard * (1 + TOLERANCE))


def mask_of(chosen: Ints | list[int], size: int) -> Bools:
    mask = np.zeros(size, dtype=bool)
    mask[chosen] = True
    return mask
