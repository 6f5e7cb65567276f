"""The ground of the public page: its shapes on a small grid, and the places to look up."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from matplotlib.path import Path

from desktop_app.base.values import Json
from desktop_app.base.words import naturally
from desktop_app.calls.history import logged_districts
from desktop_app.drawing.basemap import has_map, near_the_demand
from desktop_app.drawing.projection import line_along, projection_of
from desktop_app.drawing.streets import flat_roads
from desktop_app.model.area import Area
from desktop_app.routing.building_sites import station_title
from desktop_app.routing.zoning import zone_of
from solvers.arrays import Floats

# The longer side of the map, in whole steps.
_GRID = 2000
_MOST_ROAD_EDGES = 40_000
_MOST_ZONES_A_STREET = 12


class PublicMap:
    def __init__(self, area: Area) -> None:
        self._area = area
        self._projection = projection = projection_of(area)
        points = np.vstack(
            [
                projection.zones,
                projection.outlines[0],
                projection.flatten_known(area.sites.xy[area.sites.existing]),
            ]
        )
        points = near_the_demand(
            points[np.isfinite(points).all(axis=1)], projection.zones, area.demand()
        )
        points = np.vstack([points, projection.zones[area.zones_today :]])
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
        margin = 0.05 * (high - low).max() or 1
        self._corner = np.array([low[0] - margin, high[1] + margin])
        self._scale = _GRID / ((high - low).max() + 2 * margin)
        self._size = ((high - low + 2 * margin) * self._scale).round().tolist()

    def place(self, points: Floats) -> list[list[int]]:
        """Return the area's points on the grid. One with no coordinates is empty."""
        return self._listed(self._projection.flatten_known(points))

    def as_json(self) -> Json:
        area, projection = self._area, self._projection
        corners, codes, owner = projection.outlines
        starts = np.searchsorted(owner, np.arange(len(area.zones) + 1))
        water = projection.path_of(area.backdrop.water) if area.backdrop.water else None
        return {
            "size": self._size,
            "middles": self._listed(projection.zones),
            "zones": [
                self._path(corners[start:end], codes[start:end] == Path.MOVETO)
                for start, end in pairwise(starts)
            ],
            "water": self._path(np.asarray(water.vertices), np.asarray(water.codes) == Path.MOVETO)
            if water
            else "",
            "roads": self._roads(),
        }

    def places(self) -> list[list[object]]:
        """Return each place's name, its kind and its zones.

        Where calls came from is not among them.
        """
        zones = self._area.zones
        districts = [
            own or logged for own, logged in zip(zones.districts, logged_districts(self._area))
        ]
        found: dict[tuple[str, str], list[int]] = {}
        for zone, (label, code, district) in enumerate(zip(zones.labels, zones.ids, districts)):
            if district:
                found.setdefault((district, "district"), []).append(zone)
            if label != district and (label != code or not (self._area.roads or any(districts))):
                found.setdefault((label, "zone"), []).append(zone)
        for name, kind, zone in self._on_the_map() if has_map(self._area) else ():
            if zone >= 0 and len(held := found.setdefault((name, kind), [])) < _MOST_ZONES_A_STREET:
                held.append(zone)
        return [
            [*key, found[key]]
            for key in sorted(found, key=lambda key: naturally(key[0].casefold()))
        ]

    def _on_the_map(self) -> Iterator[tuple[str, str, int]]:
        area, flat = self._area, self._projection.flat
        stations = np.flatnonzero(area.sites.existing & area.sites.located)
        for site, zone in zip(
            stations, zone_of(area, flat, flat.flatten(area.sites.xy[stations])).tolist()
        ):
            yield station_title(area.sites.labels[site]), "station", zone
        if roads := area.roads:
            streets = roads.streets
            zones = zone_of(area, flat, flat.from_lon_lat(streets.nodes))[streets.tail]
            pairs, edges = np.unique(
                np.column_stack([streets.name, zones]), axis=0, return_counts=True
            )
            seen = set()
            for name, zone in pairs[np.argsort(-edges, kind="stable")].tolist():
                if (title := roads.titles[name]) and (title, zone) not in seen:
                    seen.add((title, zone))
                    yield title, "street", zone

    def _roads(self) -> str:
        if (roads := self._area.roads) is None:
            return ""
        flat = flat_roads(roads, self._projection.flat.local)
        fitting = (rank for rank in (1, 2) if (flat.rank >= rank).sum() <= _MOST_ROAD_EDGES)
        line = line_along(roads.streets, flat.nodes, flat.rank >= next(fitting, 3))
        is_drawn = np.isfinite(line[:, 0])
        return self._path(line[is_drawn], ~np.roll(is_drawn, 1)[is_drawn])

    def _on_grid(self, flat: Floats) -> Floats:
        return np.asarray(((flat - self._corner) * [self._scale, -self._scale]).round())

    def _listed(self, flat: Floats) -> list[list[int]]:
        return [
            list(map(int, point)) if np.isfinite(point).all() else []
            for point in self._on_grid(flat)
        ]

    def _path(self, flat: Floats, starts: np.ndarray) -> str:
        """Return SVG's text for lines, without the points that fall on the one before."""
        points = self._on_grid(flat).astype(np.int64)
        is_kept = starts | (points != np.roll(points, 1, axis=0)).any(axis=1)
        return "".join(
            f"{'M' if start else ' '}{x},{y}"
            for (x, y), start in zip(points[is_kept].tolist(), starts[is_kept])
        )
