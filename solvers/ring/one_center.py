"""The exact best position of one center for a given set of zones."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.ring.road import RingRoad


def best_position(ring: RingRoad, zones: Ints, weight: Floats, pieces: Floats) -> float:
    """Return the position on `pieces` with the least largest weight × distance."""
    # Few zones ever bind, so start with one and add the worst served.
    binding = [0]
    while True:
        radius, at = _best_for_few(ring, zones[binding], weight[binding], pieces)
        served = weight * ring.distances_from(at, zones)
        worst = int(served.argmax())
        if served[worst] <= radius or worst in binding:
            return at % ring.length
        binding.append(worst)


def _best_for_few(
    ring: RingRoad, zones: Ints, weight: Floats, pieces: Floats
) -> tuple[float, float]:
    """Try each piece's ends, and each point where one zone's rise meets another's fall."""
    start = pieces[:, 0]
    end = pieces[:, 1]
    rising = weight * (ring.distances(start, zones) - start[:, None])
    falling = weight * (ring.distances(end, zones) + end[:, None])
    meet = (falling[:, None, :] - rising[:, :, None]) / (weight[:, None] + weight)
    inside = (meet > start[:, None, None]) & (meet < end[:, None, None])
    spots = np.concatenate([start, end, meet[inside]])
    worst = (weight * ring.distances(spots, zones)).max(axis=1)
    return float(worst.min()), float(spots[worst.argmin()])
