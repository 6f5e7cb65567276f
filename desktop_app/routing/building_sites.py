"""Where a station could be built, and what to call the spot."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from desktop_app.base.words import count, listing, sentence
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.roads import NO_STOPPING, Roads
from desktop_app.model.travel import KM_PER
from desktop_app.routing.router import network_of
from desktop_app.routing.zoning import has_outlines, zone_of
from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.travel.network import graph_of

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_JUNCTIONS_TRIED = 12
_NAMES_WITHIN_KM = 0.4
# A grid point is moved at most this share of a step, so two never end up on one spot.
_FURTHEST_MOVE = 0.49
_ONE_SPOT_KM = 0.05
_BEARINGS = "E", "NE", "N", "NW", "W", "SW", "S", "SE"


def on_firm_ground(
    area: Area, flat: FlatMap, points: Floats, spacing: float
) -> tuple[Floats, Bools]:
    """Return flat points moved to the nearest junction in the study area, and which have one.

    A junction is on land, as a bridge is not. Without roads, a point must lie within a zone.
    """
    from scipy.spatial import KDTree

    if area.roads is None:
        return points, _on_land(area, flat, points)
    spots = flat.from_lon_lat(area.roads.streets.nodes[_junctions(area.roads)])
    if len(spots) == 0:
        return points, _on_land(area, flat, points)
    tried = list(range(1, min(_JUNCTIONS_TRIED, len(spots)) + 1))
    apart, nearest = KDTree(spots).query(points, tried)
    fits = apart <= _FURTHEST_MOVE * spacing
    fits[fits] = _on_land(area, flat, spots[nearest[fits]])
    return spots[nearest[np.arange(len(points)), fits.argmax(axis=1)]], fits.any(axis=1)


def at_a_station(area: Area, flat: FlatMap, points: Floats) -> Bools:
    """Return which flat points share a spot with one of today's stations."""
    from scipy.spatial import KDTree

    stations = area.sites.xy[area.sites.existing & area.sites.located]
    if len(stations) == 0:
        return np.zeros(len(points), dtype=bool)
    apart, _ = KDTree(flat.flatten(stations)).query(points)
    return np.asarray(apart <= (_ONE_SPOT_KM if area.crs else 0))


def street_names(area: Area, points: Floats) -> list[str]:
    """Return, for example, "Mill Road & Harbour Road" for each point; blank where none is near."""
    if area.roads is None or len(points) == 0:
        return [""] * len(points)
    flat = FlatMap.of(area)
    ends, label = _named_ends(area.roads, flat)
    if len(label) == 0:
        return [""] * len(points)
    apart, nearest = ends.query(flat.flatten(points), list(range(1, min(60, len(label)) + 1)))
    near = (
        dict.fromkeys(label[nodes[km <= _NAMES_WITHIN_KM]]) for km, nodes in zip(apart, nearest)
    )
    return [" & ".join(list(names)[:2]) for names in near]


# Each drawing of a plan asks again, and a large network takes a second.
@lru_cache(maxsize=1)
def _named_ends(roads: Roads, flat: FlatMap) -> tuple["KDTree", NDArray[np.object_]]:
    """Return the ends of the named streets' edges, and the name at each."""
    from scipy.spatial import KDTree

    streets = roads.streets
    labels = np.array(roads.titles, dtype=object)
    edges = np.flatnonzero(~roads.of_class(NO_STOPPING) & (labels != "")[streets.name])
    ends = flat.from_lon_lat(streets.nodes[np.append(streets.tail[edges], streets.head[edges])])
    return KDTree(ends), np.tile(labels[streets.name[edges]], 2)


def spot_names(area: Area, points: Floats) -> list[str]:
    """Name points by their streets, or else from the nearest of today's stations."""
    names = street_names(area, points)
    stations = np.flatnonzero(area.sites.existing & area.sites.located)
    if area.crs is None or len(stations) == 0 or all(names):
        return names

    flat = FlatMap.of(area)
    spots = flat.flatten(area.sites.xy[stations]) @ [1, 1j]
    unit = "mi" if area.unit == "mi" else "km"
    for at, point in enumerate(flat.flatten(points) @ [1, 1j]):
        if not names[at] and np.isfinite(point):
            nearest = abs(point - spots).argmin()
            way = point - spots[nearest]
            bearing = _BEARINGS[round(float(np.angle(way)) / (np.pi / 4)) % 8]
            station = station_title(area.sites.labels[stations[nearest]])
            names[at] = f"{abs(way) / KM_PER[unit]:.1f} {unit} {bearing} of {station}"
    return names


def station_title(label: str) -> str:
    """Neither a bare number nor a bearing is a name in a sentence."""
    if is_bearing(label):
        return f"a site {label}"
    return f"station {label}" if label.isdigit() else label


def is_bearing(name: str) -> bool:
    return bool(re.match(r"[\d.]+ (km|mi) [NESW]{1,2} of ", name))


def sites_at_one_spot(area: Area) -> list[list[int]]:
    """Return the groups of sites that lie within 50 m of each other, or on a plane coincide."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    placed = np.flatnonzero(area.sites.located)
    if len(placed) < 2:
        return []
    tree = KDTree(FlatMap.of(area).flatten(area.sites.xy[placed]))
    pairs = tree.query_pairs(_ONE_SPOT_KM if area.crs else 0, output_type="ndarray")
    graph = graph_of(pairs[:, 0], pairs[:, 1], np.ones(len(pairs)), len(placed))
    _, spot = connected_components(graph, directed=False)
    return [placed[spot == shared].tolist() for shared in np.flatnonzero(np.bincount(spot) > 1)]


def at_one_spot_words(area: Area) -> str:
    groups = sites_at_one_spot(area)
    if not groups:
        return ""
    names = ["/".join(area.sites.labels[site] for site in group[:4]) for group in groups]
    sites = count(sum(map(len, groups)), "site")
    return (
        f"{sentence(sites)} share a spot with another: {listing(names, 5)}. Closing one of them "
        "would seem to cost nothing. If they are one station, keep one row under Sites."
    )


def _junctions(roads: Roads) -> Ints:
    streets = roads.streets
    ordinary = ~roads.of_class(NO_STOPPING)
    # A street that is drawn once each way is still one street.
    pairs = np.unique(np.sort([streets.tail[ordinary], streets.head[ordinary]], axis=0), axis=1)
    ways = np.bincount(pairs.ravel(), minlength=len(streets.nodes))
    return np.flatnonzero((ways >= 3) & network_of(roads).main_part)


def _on_land(area: Area, flat: FlatMap, points: Floats) -> Bools:
    """Return which points lie in the zones and the districts, and not in known water."""
    import shapely

    def inside(shapes: tuple[object, ...]) -> Bools:
        spots = shapely.points(area.lon_lat(flat.restore(points)))
        held, _ = shapely.STRtree(shapes).query(spots, "intersects")
        return mask_of(held, len(points))

    fits = np.ones(len(points), dtype=bool)
    if len(points) == 0:
        return fits
    if has_outlines(area):
        fits &= zone_of(area, flat, points, lenient=False) >= 0
    if area.backdrop.districts:
        fits &= inside(area.backdrop.districts)
    return fits & ~inside(area.backdrop.water)


def station_named(area: Area, site: str) -> str:
    return station_title(area.sites.labels[area.sites.index[site]])
