"""A ring problem, and what follows from a plan for it."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints, within
from solvers.ring.road import RingRoad

# A ring's index and a position on it.
Center = tuple[int, float]


@dataclass(frozen=True, eq=False)
class RingProblem:
    """Minimise the largest weight × distance, with every plain distance within `threshold`."""

    rings: list[RingRoad]
    weight: Floats
    threshold: float = np.inf
    most: int | None = None
    per_ring: int = 1

    @property
    def fixed(self) -> list[Center]:
        return [(index, at) for index, ring in enumerate(self.rings) for at in ring.fixed]

    def distances(self, centers: list[Center]) -> Floats:
        """Return a row per center and a column per zone."""
        rows = [self.rings[ring].distances_from(at) for ring, at in centers]
        return np.array(rows).reshape(len(centers), len(self.weight))

    def nearest(self, centers: list[Center]) -> Floats:
        return self.distances(centers).min(axis=0, initial=np.inf)

    def weighted(self, distance: Floats) -> Floats:
        """Return weight × distance; a zone without weight counts for nothing, even at inf."""
        return np.multiply(
            distance, self.weight, out=np.zeros_like(distance), where=self.weight > 0
        )

    def radius(self, centers: list[Center]) -> float:
        """Return a plan's radius, or inf if it misses the threshold."""
        nearest = self.nearest(centers)
        if np.isfinite(self.threshold) and not within(nearest, self.threshold).all():
            return np.inf
        return float(self.weighted(nearest).max())

    def reach(self, radius: float) -> Floats:
        """Return how far each zone may be from its center; inf where it does not matter."""
        far = np.full(len(self.weight), np.inf)
        np.divide(radius, self.weight, out=far, where=self.weight > 0)
        return np.minimum(far, self.threshold)

    def stretch(self, centers: list[Center], index: int, radius: float) -> Floats:
        """Return the pieces where one center can stand, the others staying, within `radius`."""
        reach = self.reach(radius)
        left = unserved(self.nearest(centers[:index] + centers[index + 1 :]), reach)
        ring, _ = centers[index]
        return self.rings[ring].serving(left, reach[left])

    def nudged(self, centers: list[Center], demand: Floats) -> list[Center]:
        """Slide each free center within its stretch, while that shortens the mean distance."""
        centers = list(centers)
        radius = self.radius(centers)
        counted = np.flatnonzero(demand > 0)
        for _ in range(10):
            before = list(centers)
            for index in range(len(self.fixed), len(centers)):
                ring, at = centers[index]
                # The total is concave along a piece, so its least value is at a piece's end.
                spots = np.append(at, self.stretch(centers, index, radius))
                others = self.nearest(centers[:index] + centers[index + 1 :])[counted]
                mine = self.rings[ring].distances(spots, counted)
                total = np.minimum(mine, others) @ demand[counted]
                if total.min() < total[0] * (1 - 1e-12):
                    spot = float(spots[total.argmin()])
                    centers[index] = ring, spot % self.rings[ring].length
            if centers == before:
                break
        return centers


def unserved(nearest: Floats, reach: Floats) -> Ints:
    return np.flatnonzero(np.isfinite(reach) & ~within(nearest, reach))
