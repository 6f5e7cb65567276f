"""Between an area's coordinates and a flat map."""

from __future__ import annotations

from dataclasses import dataclass

from desktop_app.model.area import LON_LAT, Area, transform
from solvers.arrays import Floats
from solvers.travel.ground import LocalMap


@dataclass(frozen=True)
class FlatMap:
    """Flat coordinates are km on the ground, or the area's own where it has no system."""

    crs: str | None
    local: LocalMap

    @staticmethod
    def around(lon_lat: Floats, crs: str | None) -> FlatMap:
        return FlatMap(crs, LocalMap.around(lon_lat if crs else lon_lat[:0]))

    @staticmethod
    def for_hexagons(lon_lat: Floats, crs: str | None) -> FlatMap:
        """Its middle is rounded, so that no hexagon's place gives a point away."""
        return FlatMap.around(lon_lat[:1000].round(1), crs)

    @staticmethod
    def of(area: Area) -> FlatMap:
        for places in (area.zones, area.sites):
            if places.located.any():
                return FlatMap.around(area.lon_lat(places.xy[places.located][:1000]), area.crs)
        return FlatMap.around(
            area.roads.streets.nodes if area.roads else area.zones.xy[:0], area.crs
        )

    def from_lon_lat(self, points: Floats) -> Floats:
        return self.local.flatten(points) if self.crs else points

    def flatten(self, points: Floats) -> Floats:
        return self.local.flatten(transform(points, self.crs, LON_LAT)) if self.crs else points

    def restore(self, flat: Floats) -> Floats:
        return transform(self.local.restore(flat), LON_LAT, self.crs) if self.crs else flat
