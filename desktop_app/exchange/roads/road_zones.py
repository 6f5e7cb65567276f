"""Zones for an area that has only stations and roads."""

import numpy as np

from desktop_app.exchange.noted import Noted, warning
from desktop_app.model.area import Area
from desktop_app.model.changes import with_zones
from desktop_app.model.flat import FlatMap
from desktop_app.model.roads import NO_STOPPING
from desktop_app.routing import tiling
from desktop_app.routing.router import network_of
from desktop_app.routing.zoning import hexagon_note, hexagon_rows, hexagon_width

# Marks a zone that stands in until the planner has real ones.
_ALONG_ROADS = "along_roads"


def with_zones_along_roads(area: Area, wish: float | None) -> Noted[Area]:
    """Each hexagon's demand is its km of road, and its point lies on one of them."""
    roads = area.roads
    assert roads is not None
    streets = roads.streets
    flat = FlatMap.of(area)
    nodes = flat.from_lon_lat(streets.nodes)
    reached = network_of(roads).main_part[streets.tail]
    lived_on = reached & ~roads.of_class(NO_STOPPING)
    edges = lived_on if lived_on.any() else reached
    middles = (nodes[streets.tail[edges]] + nodes[streets.head[edges]]) / 2
    width = hexagon_width(area, middles, wish)
    centres, hexagon = tiling.hexagons(middles, width)
    # Two carriageways are one road.
    km = np.bincount(hexagon, streets.km[edges] * np.where(streets.one_way[edges], 0.5, 1))
    nearest_first = np.argsort(np.linalg.norm(middles - centres[hexagon], axis=1))
    on_road = middles[nearest_first[np.unique(hexagon[nearest_first], return_index=True)[1]]]
    rows = [
        row | {"x": x, "y": y, "demand": length, _ALONG_ROADS: True}
        for row, (x, y), length in zip(
            hexagon_rows(flat, centres, width),
            flat.restore(on_road).round(6).tolist(),
            km.round(3).tolist(),
        )
    ]
    area = with_zones(area, rows)
    caution = "Each zone's demand is its km of road. Import calls or population for real demand."
    return Noted(area, [hexagon_note(area, width, "along the roads"), warning(caution)])


def without_stand_ins(area: Area) -> Area:
    stand_ins = len(area.zones) > 0 and all(row.get(_ALONG_ROADS) for row in area.zones.rows)
    return with_zones(area, []) if stand_ins else area
