"""Trapezoidal fuzzy numbers: the last axis of an array holds the corners a ≤ b ≤ c ≤ d."""

from typing import Literal

import numpy as np

from solvers.arrays import Floats

Rule = Literal["signed-distance", "possibility", "necessity", "credibility"]


def signed_distance(trapezoids: Floats) -> Floats:
    a, b, c, d = np.moveaxis(trapezoids, -1, 0)
    return ((a + d) + (b + c)) / 4


def crisp(trapezoids: Floats, rule: Rule, level: float) -> Floats:
    """Return the one time that stands for each trapezoid under a rule."""
    if rule == "signed-distance":
        return signed_distance(trapezoids)
    if rule == "possibility":
        return _between(trapezoids, 0, 1, level)
    if rule == "necessity":
        return _between(trapezoids, 2, 3, level)
    if level <= 0.5:
        return _between(trapezoids, 0, 1, 2 * level)
    return _between(trapezoids, 2, 3, 2 * level - 1)


def draw(trapezoids: Floats, chance: Floats) -> Floats:
    """Return the times at which each trapezoid, scaled to a density, has this much behind it."""
    a, b, c, d = np.moveaxis(trapezoids, -1, 0)
    rise = (b - a) / 2
    top = c - b
    fall = (d - c) / 2
    area = chance * (rise + top + fall)
    rising = a + np.sqrt(2 * area * (b - a))
    falling = d - np.sqrt(2 * np.maximum(rise + top + fall - area, 0) * (d - c))
    past_rise = np.where(area <= rise + top, b + area - rise, falling)
    return np.where(area < rise, rising, past_rise)


def _between(trapezoids: Floats, start: int, end: int, share: float) -> Floats:
    first = trapezoids[..., start]
    # No route is inf in every corner, and inf - inf would turn it into NaN.
    step = np.subtract(
        trapezoids[..., end], first, out=np.zeros_like(first), where=np.isfinite(first)
    )
    return first + share * step
