"""Tell a coordinate system from where its points must lie, by PROJ's own list of them."""

import warnings
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from desktop_app.model.area import LON_LAT, transform
from solvers.arrays import Floats
from solvers.travel.ground import km_between

# Square degrees. A system for more than this belongs to no one country.
_NATIONAL = 2500
_SAME_PLACE_KM = 0.3


class System(NamedTuple):
    code: str
    name: str
    west: float
    south: float
    east: float
    north: float

    @property
    def size(self) -> float:
        return ((self.east - self.west) % 360 or 360) * (self.north - self.south)

    def holds(self, longitude: float, latitude: float) -> bool:
        across = (self.east - self.west) % 360 or 360
        return (longitude - self.west) % 360 <= across and self.south <= latitude <= self.north


def is_inhabited(point: Floats) -> bool:
    """Return whether some country maps this longitude and latitude. None maps the open sea."""
    longitude, latitude = point
    if not -57 < latitude < 81:
        return False
    national = (
        system
        for system in _systems()
        if system.size < _NATIONAL and not system.name.startswith("WGS")
    )
    return any(system.holds(longitude, latitude) for system in national)


def system_between(xy: Floats, lon_lat: Floats) -> str | None:
    """Return the system in which these rows lie where their degrees say, if there is one."""
    both = np.isfinite(xy.sum(axis=1) + lon_lat.sum(axis=1))
    xy = xy[both]
    lon_lat = lon_lat[both]
    if len(xy) == 0:
        return None
    middle = int(np.argsort(lon_lat[:, 0])[len(xy) // 2])
    misses = {}
    for system in systems_near(xy[middle], lon_lat[middle], 2.0, distinct=False):
        misses[system.code] = np.median(km_between(transform(xy, system.code, LON_LAT), lon_lat))
    # Within the rounding of the coordinates, the commoner system wins.
    fitting = [code for code in misses if misses[code] <= min(misses.values()) + 0.02]
    return fitting[0] if fitting and misses[fitting[0]] < 1 else None


def systems_near(point: Floats, lon_lat: Floats, km: float, distinct: bool = True) -> list[System]:
    """Return the systems that put a point within so many km of a place, the commonest first.

    Of several that put it at the same spot, `distinct` keeps only the first.
    """
    found: list[tuple[System, Floats]] = []
    for system, spot in _readings(tuple(point.tolist()), tuple(lon_lat.tolist())):
        is_new = all(km_between(spot, other) > _SAME_PLACE_KM for _, other in found)
        if km_between(spot, lon_lat) <= km and (is_new or not distinct):
            found.append((system, spot))
    return [system for system, _ in found]


@lru_cache(maxsize=8)
def _readings(point: tuple[float, ...], place: tuple[float, ...]) -> list[tuple[System, Floats]]:
    from pyproj import Proj, network
    from pyproj.exceptions import ProjError

    def rarity(system: System) -> tuple[bool, int]:
        common = system.name.startswith(
            ("OSGB36", "ETRS89 /", "NAD83 /", "WGS 84 /", "GDA", "RGF93")
        )
        return not common, int(system.code.removeprefix("EPSG:"))

    network.set_network_enabled(False)  # type: ignore[attr-defined]
    readings = []
    for system in sorted((system for system in _systems() if system.holds(*place)), key=rarity):
        try:
            with warnings.catch_warnings(action="ignore"):
                spot = np.array(Proj(system.code)(point[0], point[1], inverse=True))
        except ProjError:
            continue
        if np.isfinite(spot).all():
            readings.append((system, spot))
    return readings


@cache
def _systems() -> list[System]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    listed = query_crs_info("EPSG", PJType.PROJECTED_CRS)
    return [
        System(f"EPSG:{system.code}", system.name, *system.area_of_use.bounds)
        for system in listed
        if system.area_of_use
    ]
