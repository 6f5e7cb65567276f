"""From an area's coordinates to a flat map, with the shapes that are worth keeping."""

from functools import cached_property, lru_cache

import numpy as np
from matplotlib.path import Path

from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.model.roads import Roads, Streets
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import LocalMap

_MAJOR = ("motorway", "trunk", "primary")
# Past this many edges the small streets would only grey the map and slow it.
_SMALLEST = ("residential", "service", "living_street", "unclassified")
_MOST_EDGES = 120_000


class Projection:
    def __init__(self, zones: Places, flat: FlatMap) -> None:
        self._places = zones
        self._flat = flat
        self.flatten = flat.flatten
        self.restore = flat.restore
        self.zones = flat.flatten(zones.xy)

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

    def shapes(self, zones: Bools) -> Path:
        points, codes, owner = self.outlines
        return Path(points[zones[owner]], codes[zones[owner]])

    def road_lines(self, roads: Roads) -> tuple[Floats, Floats]:
        """Return the minor and the major roads, each as one line broken by NaN."""
        return _road_lines(roads, self._flat.local)


def projection_of(area: Area) -> Projection:
    return _projection(area.zones, FlatMap.of(area))


_projection = lru_cache(maxsize=4)(Projection)


@lru_cache(maxsize=2)
def _road_lines(roads: Roads, local: LocalMap) -> tuple[Floats, Floats]:
    streets = roads.streets
    major = roads.of_class(_MAJOR)
    nodes = local.flatten(streets.nodes)
    minor = ~major & ~left_off_maps(roads)
    return line_along(streets, nodes, minor).T, line_along(streets, nodes, major).T


def left_off_maps(roads: Roads) -> Bools:
    """Return the smallest streets, if there are too many to draw under every plan."""
    return roads.of_class(_SMALLEST) & ((~roads.of_class(_MAJOR)).sum() > _MOST_EDGES)


def line_along(streets: Streets, nodes: Floats, edges: Bools) -> Floats:
    """Return these edges as one line, broken by rows of NaN."""
    tail = streets.tail[edges]
    head = streets.head[edges]
    fresh = tail != np.roll(head, 1)
    fresh[:1] = True
    steps = np.column_stack([np.full(len(tail), -1), tail, head])
    places = np.vstack([nodes, [np.nan, np.nan]])
    return places[steps[np.column_stack([fresh, fresh, np.ones_like(fresh)])]]
