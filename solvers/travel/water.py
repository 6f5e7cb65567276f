"""The shortest ways round water, on a flat map. They bend only at the water's outer corners."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path

from solvers.arrays import Bools, Floats, Ints

_MOST_CORNERS = 900
_DIRECTIONS = 24


class Sight(NamedTuple):
    """Points, moved ashore; and for each corner, those that see it past its side, and how far."""

    points: Floats
    seen: list[tuple[Ints, Floats]]


@dataclass(frozen=True, eq=False)
class Shores:
    water: Any
    # A length too small to matter, which keeps points off the edge itself.
    margin: float

    @staticmethod
    def of(polygons: Sequence[Any], bridges: Floats) -> "Shores":
        """`bridges` has both ends of each. Ponds and small bends go, until few corners are left."""
        water = shapely.union_all(shapely.make_valid(np.array(polygons, dtype=object)))
        low, high = np.reshape(water.bounds, (2, 2))
        margin = float(np.linalg.norm(high - low)) * 1e-6
        simple = water
        tolerance = 20 * margin
        while shapely.get_num_coordinates(simple) > _MOST_CORNERS:
            bodies = shapely.get_parts(water)
            large = bodies[shapely.minimum_bounding_radius(bodies) > 4 * tolerance]
            simple = shapely.multipolygons([_without_islets(body, tolerance) for body in large])
            simple = shapely.simplify(simple, tolerance)
            tolerance *= 1.5
        decks = shapely.buffer(shapely.linestrings(bridges), 50 * margin, cap_style="flat")
        return Shores(
            shapely.difference(shapely.make_valid(simple), shapely.union_all(decks)), margin
        )

    def sight(self, points: Floats) -> Sight:
        points = self._ashore(points)
        seen = []
        for corner, before, after in zip(*self._corners):
            steps = points - corner
            passing = np.flatnonzero(_cross(steps, before) * _cross(steps, after) >= 0)
            clear = passing[~self._blocked(corner, points[passing])]
            seen.append((clear, np.hypot(*steps[clear].T)))
        return Sight(points, seen)

    def detours(self, sight: Sight, sites: Floats) -> Floats:
        """Return how much farther than the straight line each point (row) is from each site.

        It is inf where there is no way round.
        """
        starts = self.sight(sites)
        to_corner = np.full((len(starts.seen), len(sites)), np.inf)
        for between, (clear, lengths) in zip(self._between, starts.seen):
            to_corner[:, clear] = np.minimum(to_corner[:, clear], between[:, None] + lengths)
        around = np.full((len(sight.points), len(sites)), np.inf)
        for reached, (clear, lengths) in zip(to_corner, sight.seen):
            around[clear] = np.minimum(around[clear], lengths[:, None] + reached)
        for column, site in enumerate(starts.points):
            straight = np.hypot(*(sight.points - site).T)
            is_blocked = self._blocked(site, sight.points)
            around[:, column] = np.where(is_blocked, around[:, column] - straight, 0)
        return around.clip(0)

    def crossings(self, starts: Floats, ends: Floats) -> Floats:
        """Return the middle of the widest water on each straight line, or nan."""
        middles = np.full((len(starts), 2), np.nan)
        wet = shapely.intersection(
            shapely.linestrings(np.stack([starts, ends], axis=1)), self.water
        )
        parts, line = shapely.get_parts(wet, return_index=True)
        order = np.argsort(shapely.length(parts))
        order = order[shapely.length(parts[order]) > 0]
        middles[line[order]] = shapely.get_coordinates(shapely.centroid(parts[order]))
        return middles

    def bridge_at(self, point: Floats, longest: float) -> Floats | None:
        """Return both ends of the shortest way over the water through a point, if there is one."""
        angles = np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS
        arms = longest * np.column_stack([np.cos(angles), np.sin(angles)])
        lines = shapely.linestrings(np.stack([point - arms, point + arms], axis=1))
        parts = shapely.get_parts(shapely.intersection(lines, self.water))
        parts = parts[shapely.dwithin(parts, shapely.Point(point), self.margin)]
        if len(parts) == 0 or shapely.length(parts).min() > longest:
            return None
        ends = shapely.get_coordinates(parts[shapely.length(parts).argmin()])[[0, -1]]
        return ends + (ends - ends[::-1]) / 2

    @cached_property
    def _rings(self) -> list[Floats]:
        """Each has the water on its left."""
        parts = shapely.get_parts(self.water)
        polygons = shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2])
        rings = shapely.get_rings(shapely.remove_repeated_points(polygons))
        return [shapely.get_coordinates(ring)[:-1] for ring in rings] or [np.zeros((0, 2))]

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        return np.vstack(self._rings), np.vstack(
            [np.roll(ring, -1, axis=0) for ring in self._rings]
        )

    @cached_property
    def _corners(self) -> tuple[Floats, Floats, Floats]:
        """Each outer corner, just ashore, and the directions of its two edges."""
        corners, following = self._edges
        steps = np.vstack([np.roll(ring, 1, axis=0) for ring in self._rings]), following
        before, after = (_unit(ends - corners) for ends in steps)
        outer = _cross(after, before) > 1e-9
        return (corners - self.margin * _unit(before + after))[outer], before[outer], after[outer]

    @cached_property
    def _between(self) -> Floats:
        corners = self._corners[0]
        lengths = np.zeros((len(corners), len(corners)))
        for at, corner in enumerate(corners):
            lengths[at] = np.hypot(*(corners - corner).T) * ~self._blocked(corner, corners)
        found: Floats = shortest_path(lengths, directed=False) if len(corners) else lengths
        return found

    def _ashore(self, points: Floats) -> Floats:
        """A call from a pier or a bridge is reached from the nearest bank."""
        wider = shapely.buffer(self.water, self.margin, join_style="mitre")
        wet = shapely.contains_xy(wider, *points.T)
        moved = points.copy()
        ways = shapely.shortest_line(shapely.boundary(wider), shapely.points(points[wet]))
        moved[wet] = shapely.get_coordinates(ways)[::2]
        return moved

    def _blocked(self, source: Floats, targets: Floats) -> Bools:
        """Each edge is tried only against the targets that lie within its angle from the source."""
        tails, heads = (ends - source for ends in self._edges)
        # A line that crosses water enters it somewhere, by an edge that faces the source.
        facing = _cross(heads, tails) > 0
        tails, heads = tails[facing], heads[facing]
        steps = targets - source
        order = np.argsort(_angle(steps))
        angles = _angle(steps[order])
        low, high = _angle(heads), _angle(tails)
        first = np.searchsorted(angles, low, "left")
        sizes = np.searchsorted(angles, high, "right") - first + len(angles) * (high < low)
        edge = np.repeat(np.arange(len(sizes)), sizes)
        within = np.arange(len(edge)) - (np.cumsum(sizes) - sizes)[edge]
        target = order[(first[edge] + within) % max(len(order), 1)]
        is_behind = _cross((heads - tails)[edge], steps[target] - tails[edge]) > 0
        return np.bincount(target[is_behind], minlength=len(targets)) > 0


def _without_islets(body: Any, tolerance: float) -> Any:
    shore, *islands = shapely.get_rings(body)
    large = [ring for ring in islands if shapely.minimum_bounding_radius(ring) > 4 * tolerance]
    return shapely.Polygon(shore, large)


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _angle(steps: Floats) -> Floats:
    return np.arctan2(steps[:, 1], steps[:, 0])


def _unit(steps: Floats) -> Floats:
    return steps / np.hypot(*steps.T).clip(1e-300)[:, None]
