"""The water that straight-line travel must go round."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from desktop_app.base.memo import Memo
from desktop_app.base.values import digest_of, digest_of_numbers
from desktop_app.model.backdrop import Backdrop
from solvers.arrays import Floats
from solvers.travel.ground import LocalMap

if TYPE_CHECKING:
    from solvers.travel.water import Shores, Sight

# Both ends of each.
Bridges = tuple[tuple[float, float, float, float], ...]
_shores: Memo[Shores] = Memo(3)
_sights: Memo[Sight] = Memo(4)


@dataclass(frozen=True)
class Waters:
    """Points are in degrees if it is `on_earth`, and lengths then in km."""

    backdrop: Backdrop
    on_earth: bool

    @cached_property
    def digest(self) -> str:
        return digest_of(self.backdrop.stored["water"])

    def detours(self, points: Floats, sites: Floats, bridges: Bridges) -> Floats:
        """Return how much the water lengthens the way to each point (row) from each site."""
        shores = self.shores(bridges)
        key = self.digest, bridges, digest_of_numbers(points)
        sight = _sights.recall(key, lambda: shores.sight(self.flat(points)))
        return shores.detours(sight, self.flat(sites))

    def shores(self, bridges: Bridges) -> Shores:
        import shapely

        from solvers.travel.water import Shores

        def flattened() -> Shores:
            water = shapely.transform(np.array(self.backdrop.water, dtype=object), self.flat)
            return Shores.of(water, self.flat(np.reshape(bridges, (-1, 2))).reshape(-1, 2, 2))

        return _shores.recall((self.digest, self.on_earth, bridges), flattened)

    def flat(self, points: Floats) -> Floats:
        return self._map.flatten(points) if self.on_earth else points

    def restored(self, flat: Floats) -> Floats:
        return self._map.restore(flat) if self.on_earth else flat

    @cached_property
    def _map(self) -> LocalMap:
        return LocalMap.around(np.array([body.centroid.coords[0] for body in self.backdrop.water]))
