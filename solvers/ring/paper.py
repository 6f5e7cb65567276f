"""The algorithm of Borham, Tharwat and Hassan (2022), for nested rings of two opposite exits."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import TOLERANCE, Bools, Floats, within
from solvers.ring.road import Arc, RingRoad

MOST_SUBSETS = 100
MOST_RINGS = 20


@dataclass(frozen=True)
class PaperSolution:
    """`serves` is the paper's P, a column per ring, and `positions` its V."""

    radius: float
    serves: Bools
    positions: list[list[Arc]]
    subsets: list[tuple[int, ...]]
    minimal_only: bool


def has_opposite_exits(ring: RingRoad) -> bool:
    if len(ring.exits) != 2:
        return False
    return abs(float(np.ptp(ring.exits)) - ring.length / 2) <= TOLERANCE * ring.length


def crossing_zones(ring: RingRoad) -> tuple[int, int] | None:
    """Return two zones that show a ring of two exits is not nested, or None if it is."""
    order = np.lexsort((ring.access[:, 1], ring.access[:, 0]))
    second = ring.access[order, 1]
    falls = np.flatnonzero(second[1:] < second[:-1])
    if len(falls) == 0:
        return None
    return int(order[falls[0]]), int(order[falls[0] + 1])


def least_distances(rings: list[RingRoad]) -> Floats:
    return np.min([ring.access.min(axis=1, initial=np.inf) for ring in rings], axis=0)


def positions_within(ring: RingRoad, zones: list[int], radius: float) -> list[Arc]:
    """Return V: the positions within `radius` of all these zones."""
    ring = replace(ring, barred=()) if ring.barred else ring
    return ring.joined(ring.serving(np.array(zones, dtype=np.intp), np.full(len(zones), radius)))


def solve_nested(rings: list[RingRoad]) -> PaperSolution:
    """Solve up to MOST_RINGS nested rings from which every zone has a route."""
    radius = float(least_distances(rings).max())
    serves = np.column_stack([within(ring.access.min(axis=1), radius) for ring in rings])
    positions = [
        positions_within(ring, np.flatnonzero(zones).tolist(), radius)
        for ring, zones in zip(rings, serves.T)
    ]
    subsets, minimal_only = _sufficient_subsets(serves)
    return PaperSolution(
        radius=radius,
        serves=serves,
        positions=positions,
        subsets=subsets,
        minimal_only=minimal_only,
    )


def _sufficient_subsets(serves: Bools) -> tuple[list[tuple[int, ...]], bool]:
    """Return the subsets of rings that serve every zone, smallest first.

    Where they are too many only the minimal ones are listed, and the second value says so.
    """
    count = serves.shape[1]
    bits = 1 << np.arange(count)
    subsets = np.arange(1 << count)
    # A subset fails if it avoids every ring that serves some zone, and so do its own subsets.
    fails = np.zeros(1 << count, dtype=bool)
    fails[~(serves @ bits) & subsets[-1]] = True
    for bit in bits:
        fails |= fails[subsets | bit]
    listed = ~fails
    minimal_only = bool(listed.sum() > MOST_SUBSETS)
    if minimal_only:
        for bit in bits:
            listed &= (subsets & bit == 0) | fails[subsets & ~bit]
    found = [tuple(np.flatnonzero(subset & bits).tolist()) for subset in subsets[listed]]
    return sorted(found, key=lambda subset: (len(subset), subset)), minimal_only
