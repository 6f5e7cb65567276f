"""From an area's coordinates to a flat map, with the shapes that are worth keeping."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from matplotlib.path import Path

from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.model.roads import Streets
from solvers.arrays import Bools, Floats, Ints


class Projection:
    def __init__(self, zones: Places, flat: FlatMap) -> None:
        self._places = zones
        self.flat = flat
        self.flatten = flat.flatten
        self.restore = flat.restore
        self.zones = flat.flatten(zones.xy)

    def flatten_known(self, points: Floats) -> Floats:
        """A point without coordinates stays NaN."""
        flat = np.full((len(points), 2), np.nan)
        known = np.isfinite(points).all(axis=1)
        flat[known] = self.flatten(points[known])
        return flat

    @cached_property
    def outlines(self) -> tuple[Floats, np.ndarray, Ints]:
        """Every outline's corners, their path codes, and the zone that each belongs to."""
        rows = enumerate(self._places.rows)
        loops = [(zone, loop) for zone, row in rows for loop in row.get("outline") or ()]
        sizes = np.array([len(loop) + 1 for _, loop in loops], dtype=np.intp)
        points = np.array([p for _, loop in loops for p in (*loop, loop[0])], dtype=float)
        codes = np.full(len(points), Path.LINETO)
        codes[np.cumsum(sizes) - sizes] = Path.MOVETO
        codes[np.cumsum(sizes) - 1] = Path.CLOSEPOLY
        owner = np.repeat(np.array([zone for zone, _ in loops], dtype=np.intp), sizes)
        return self.flatten(points.reshape(-1, 2)), codes, owner

    @cached_property
    def outlined(self) -> Bools:
        return np.bincount(self.outlines[2], minlength=len(self.zones)) > 0

    def zone_at(self, point: Floats) -> int | None:
        """Return the zone whose outline a ray from the point crosses an odd number of times."""
        points, codes, owner = self.outlines
        above = points[:, 1] > point[1]
        edge = np.flatnonzero((above[:-1] != above[1:]) & (codes[1:] != Path.MOVETO))
        x, y = points[edge].T
        next_x, next_y = points[edge + 1].T
        crossed = x + (point[1] - y) * (next_x - x) / (next_y - y) > point[0]
        inside = np.flatnonzero(np.bincount(owner[edge[crossed]]) % 2)
        return int(inside[0]) if len(inside) else None

    @cached_property
    def sizes(self) -> Floats:
        """The area within each zone's outline."""
        points, codes, owner = self.outlines
        x, y = (points - self.zones[owner]).T
        twice = (x[:-1] * y[1:] - x[1:] * y[:-1]) * (codes[1:] != Path.MOVETO)
        return abs(np.bincount(owner[:-1], twice, len(self.zones))) / 2

    @cached_property
    def are_hexagons(self) -> bool:
        """Six sides are not enough: most districts of a town have about as many."""
        points, _, owner = self.outlines
        has_six = np.bincount(owner) == 7
        if 2 * has_six.sum() <= self.outlined.sum():
            return False
        sides = np.linalg.norm(np.diff(points[has_six[owner]].reshape(-1, 7, 2), axis=1), axis=2)
        return bool(np.median(sides.min(axis=1) / sides.max(axis=1)) > 0.9)

    def shapes(self, zones: Bools, scales: Floats | None = None) -> Path:
        """With `scales`, each zone is shrunk towards its middle."""
        points, codes, owner = self.outlines
        points, codes, owner = points[zones[owner]], codes[zones[owner]], owner[zones[owner]]
        if scales is not None:
            points = self.zones[owner] + (points - self.zones[owner]) * scales[owner, None]
        return Path(points, codes)

    def path_of(self, shapes: Sequence[Any]) -> Path:
        """Return Shapely polygons in degrees as one path, with their holes."""
        import shapely

        polygons = [part for part in shapely.get_parts(shapes) if part.geom_type == "Polygon"]
        loops = shapely.get_rings(shapely.orient_polygons(np.array(polygons, dtype=object)))
        points, loop = shapely.get_coordinates(loops, return_index=True)
        codes = np.where(np.diff(loop, prepend=-1), Path.MOVETO, Path.LINETO)
        codes[np.diff(loop, append=-1) != 0] = Path.CLOSEPOLY
        return Path(self.flat.from_lon_lat(points), codes)


def projection_of(area: Area) -> Projection:
    return _projection(area.zones, FlatMap.of(area))


_projection = lru_cache(maxsize=4)(Projection)


def line_along(streets: Streets, nodes: Floats, edges: Bools | Ints) -> Floats:
    """Return these edges as one line, broken by rows of NaN."""
    tail = streets.tail[edges]
    head = streets.head[edges]
    fresh = tail != np.roll(head, 1)
    fresh[:1] = True
    steps = np.column_stack([np.full(len(tail), -1), tail, head])
    places = np.vstack([nodes, [np.nan, np.nan]])
    return places[steps[np.column_stack([fresh, fresh, np.ones_like(fresh)])]]
