"""95% intervals from independent runs of a simulation, and how a change is written with one."""

import numpy as np

from solvers.arrays import Floats


def half_width(values: Floats) -> float:
    """Return half the 95% interval of the mean of independent runs."""
    from scipy.special import stdtrit

    size = len(values)
    return float(stdtrit(size - 1, 0.975) * values.std(ddof=1) / np.sqrt(size))


def points_text(change: float, low: float, high: float) -> str:
    """Write a change in a share as, for example, "+2.2 points (+2.1 to +2.3)"."""
    places = 1 if high - low > 0.002 else 2
    return signed_text(100 * change, 100 * low, 100 * high, "points", places)


def signed_text(change: float, low: float, high: float, unit: str, places: int) -> str:
    def signed(value: float) -> str:
        return f"{value:+z.{places}f}".replace("-", "−")

    return f"{signed(change)} {unit} ({signed(low)} to {signed(high)})"
