"""An area as it will be in some year: with its new suburbs as zones, and its planned roads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.values import digest_of
from desktop_app.model.area import Area
from desktop_app.model.changes import with_zones
from desktop_app.model.flat import FlatMap
from desktop_app.model.future import PlannedRoad, Suburb
from desktop_app.model.places import Row
from desktop_app.model.roads import RoadClass, Roads, Streets
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import KM_PER_DEGREE, TableTravel
from desktop_app.routing import closures, settling
from desktop_app.routing.router import network_of
from desktop_app.routing.zoning import nearest_zones
from solvers.watch import Watch

# A planned road has a junction wherever a street's node lies this near, and at its ends.
_JOINS_KM = 0.15

_routed: Memo[Area] = Memo(6)


def in_year(area: Area, year: int | None) -> Area:
    """The suburbs have no demand yet. With a typed table, each has its nearest zone's times."""
    if year == area.year:
        return area
    present = area.present or area
    if year is None:
        return present
    suburbs, roads = area.prospects.suburbs_by(year), area.prospects.roads_by(year)
    if roads and not (present.by_road and present.roads):
        raise InputError(
            f'The planned road "{roads[0].name}" needs travel by road. Choose that under Study '
            "area, or delete it under Developments."
        )
    area = present
    if suburbs:
        area.zones.check_located("zones", "A new suburb needs")
        rows = [zone_of(suburb, area.zones.ids) for suburb in suburbs]
        like = nearest_zones(area, np.array([(row["x"], row["y"]) for row in rows]))
        area = with_zones(
            area, [*area.zones.rows, *rows], np.append(np.arange(len(area.zones)), like)
        )
    if area.owes_routing or roads:
        routed = _routed.recall(_key(area, roads), lambda: _with_roads(area, roads))
        area = replace(area, roads=routed.roads, travel=routed.travel, rings=routed.rings)
    return replace(area, year=year, present=present)


def zone_of(suburb: Suburb, taken: Sequence[str]) -> Row:
    import shapely

    middle = shapely.make_valid(shapely.Polygon(suburb.outline)).centroid
    return {
        "id": free_name(suburb.name, taken),
        "x": middle.x,
        "y": middle.y,
        "demand": 0,
        "district": suburb.name,
        "outline": [[list(corner) for corner in suburb.outline]],
    }


def _key(area: Area, roads: Sequence[PlannedRoad]) -> str:
    return digest_of(
        area.travel_inputs().digest,
        area.travel.cells.digest if isinstance(area.travel, TableTravel) else repr(area.travel),
        [ring.digest for ring in area.rings],
        area.closed,
        [road.model_dump(mode="json") for road in roads],
    )


def _with_roads(area: Area, planned: Sequence[PlannedRoad]) -> Area:
    for road in planned:
        area = replace(area, roads=_with_road(area, road))
    area = settling.settled(area, Watch())
    if area.closed and area.by_road:
        return closures.with_sites_closed_off(area, area.closed, Watch())
    return area


def _with_road(area: Area, road: PlannedRoad) -> Roads:
    import shapely

    roads = area.roads
    assert roads is not None
    streets = roads.streets
    line = shapely.LineString(area.lon_lat(np.array(road.path)))
    points = shapely.get_coordinates(line.segmentize(_JOINS_KM / KM_PER_DEGREE))
    nearest, km = network_of(roads).snap(points)
    joins = km <= _JOINS_KM
    joins[[0, -1]] = True
    own = len(streets.nodes) + np.arange(len(points))
    tail, head = np.append(own[:-1], own[joins]), np.append(own[1:], nearest[joins])
    usual = roads.classes[int(np.bincount(streets.road_class).argmax())]
    kind = RoadClass(f"planned: {road.name}", road.speed, usual.light, usual.heavy)

    def with_more(column: np.ndarray, value: float) -> np.ndarray:
        return np.append(column, np.full(len(tail), value, column.dtype))

    longer = Streets(
        np.vstack([streets.nodes, points]),
        np.append(streets.tail, tail),
        np.append(streets.head, head),
        with_more(streets.road_class, len(roads.classes)),
        with_more(streets.name, len(roads.names)),
        with_more(streets.limit, 0),
        with_more(streets.one_way, False),
    )
    names = (*roads.names, ("", road.name))
    return replace(roads, streets=longer, classes=(*roads.classes, kind), names=names)


def circle_for(area: Area, x: float, y: float, people: float) -> list[tuple[float, float]]:
    """Return an outline for a suburb that was only pointed at, with 3,000 people a square km."""
    flat = FlatMap.of(area)
    zones = flat.flatten(area.zones.xy[area.zones.located])
    radius = np.sqrt(people / 3000 / np.pi) if area.crs else np.ptp(zones) / 20 or 1
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    ring = flat.flatten(np.array([[x, y]])) + radius * np.column_stack([np.cos(turn), np.sin(turn)])
    return [(x, y) for x, y in flat.restore(ring).round(6).tolist()]
