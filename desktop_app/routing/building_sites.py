"""Where a station could be built, and what to call the spot."""

import numpy as np

from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.roads import NO_STOPPING, Roads
from desktop_app.routing.router import network_of
from desktop_app.routing.zoning import has_outlines, zone_of
from solvers.arrays import Bools, Floats, Ints

_JUNCTIONS_TRIED = 12
_NAMES_WITHIN_KM = 0.4
# A grid point is moved at most this share of a step, so two never end up on one spot.
_FURTHEST_MOVE = 0.49


def on_firm_ground(
    area: Area, flat: FlatMap, points: Floats, spacing: float
) -> tuple[Floats, Bools]:
    """Return flat points moved to the nearest junction in the study area, and which have one.

    A junction is on land, as a bridge is not. Without roads, a point must lie within a zone.
    """
    from scipy.spatial import KDTree

    if area.roads is None:
        return points, _in_zones(area, flat, points)
    spots = flat.from_lon_lat(area.roads.streets.nodes[_junctions(area.roads)])
    if len(spots) == 0:
        return points, _in_zones(area, flat, points)
    tried = list(range(1, min(_JUNCTIONS_TRIED, len(spots)) + 1))
    apart, nearest = KDTree(spots).query(points, tried)
    fits = apart <= _FURTHEST_MOVE * spacing
    fits[fits] = _in_zones(area, flat, spots[nearest[fits]])
    return spots[nearest[np.arange(len(points)), fits.argmax(axis=1)]], fits.any(axis=1)


def street_names(area: Area, points: Floats) -> list[str]:
    """Return, for example, "Mill Road & Harbour Road" for each point; blank where none is near."""
    from scipy.spatial import KDTree

    roads = area.roads
    if roads is None or len(points) == 0:
        return [""] * len(points)
    streets = roads.streets
    labels = np.array([name or numbers for numbers, name in roads.names], dtype=object)
    edges = np.flatnonzero(~roads.of_class(NO_STOPPING) & (labels != "")[streets.name])
    if len(edges) == 0:
        return [""] * len(points)
    flat = FlatMap.of(area)
    ends = flat.from_lon_lat(streets.nodes[np.append(streets.tail[edges], streets.head[edges])])
    label = np.tile(labels[streets.name[edges]], 2)
    apart, nearest = KDTree(ends).query(
        flat.flatten(points), list(range(1, min(60, len(ends)) + 1))
    )
    near = (dict.fromkeys(label[own[km <= _NAMES_WITHIN_KM]]) for km, own in zip(apart, nearest))
    return [" & ".join(list(names)[:2]) for names in near]


def _junctions(roads: Roads) -> Ints:
    streets = roads.streets
    ordinary = ~roads.of_class(NO_STOPPING)
    # A street that is drawn once each way is still one street.
    pairs = np.unique(np.sort([streets.tail[ordinary], streets.head[ordinary]], axis=0), axis=1)
    ways = np.bincount(pairs.ravel(), minlength=len(streets.nodes))
    return np.flatnonzero((ways >= 3) & network_of(roads).main_part)


def _in_zones(area: Area, flat: FlatMap, points: Floats) -> Bools:
    if not (has_outlines(area) and len(points)):
        return np.ones(len(points), dtype=bool)
    return zone_of(area, flat, points, lenient=False) >= 0
