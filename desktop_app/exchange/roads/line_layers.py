"""Read a layer of lines as roads: TIGER, NENA, OSMnx, Esri's conventions, or a city's own."""

import re
from dataclasses import dataclass

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing, number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.roads import joining, layer_codes
from desktop_app.exchange.roads.building import Edges, Way, build
from desktop_app.exchange.roads.layer_ways import LayerWays
from desktop_app.exchange.roads.speeds import SLOW_SPEEDS, SPEEDS
from desktop_app.exchange.tables.layer import Shapes
from desktop_app.exchange.tables.records import Records
from desktop_app.model.roads import FERRY, Mark, Roads
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import km_between
from solvers.watch import Watch

_USUAL_METRES = 2.0
_MOST_MARKS = 500
# Metres for each level that a layer gives.
_STOREY = 10.0


@dataclass(frozen=True)
class _Points:
    """Every point along every line. `line` and `feature` say whose it is."""

    lon_lat: Floats
    heights: Floats
    line: Ints
    feature: Ints

    @property
    def first(self) -> Bools:
        return np.diff(self.line, prepend=-1) != 0

    @property
    def last(self) -> Bools:
        return np.diff(self.line, append=-1) != 0

    def km(self, features: int) -> Floats:
        steps = km_between(self.lon_lat[:-1], self.lon_lat[1:]) * ~self.last[:-1]
        return np.bincount(self.feature[:-1], steps, features).astype(float)

    def among(self, picked: Bools) -> "_Points":
        return _Points(
            self.lon_lat[picked], self.heights[picked], self.line[picked], self.feature[picked]
        )


def read_lines(
    records: Records, shapes: Shapes, settings: Settings, watch: Watch
) -> tuple[Noted[Roads], dict[str, str]]:
    """`shapes` are in degrees. Also return the column that was taken for each role."""
    name = records.name
    placed = _points(name, shapes, records.raised)
    points = placed.value
    watch.step(f"Reading {name}")
    table = LayerWays(records, settings, np.median(points.lon_lat, axis=0), watch)
    found = table.ways(points.km(len(shapes)))
    driven = np.array([way is not None for way in found])
    ways = [way or Way("road", 0, 0) for way in found]
    marks = _marks_of(points, table.unread)
    points = points.among(driven[points.feature])
    if len(points.line) == 0:
        raise InputError(
            f"{name} holds no roads that can be driven, by its classes and one-way codes. Choose "
            "another file, or no column for those."
        )
    watch.step(f"Joining the lines of {name}")
    metres = _USUAL_METRES if settings.join_within is None else settings.join_within
    joined = _joined(points, ways, table, metres)
    classes = {way.road_class for way in found if way}
    built = build(name, joined.edges, ways, _speeds_of(classes, table.roles.get("class", "")))
    notes = [*placed.notes, *table.notes, built.note]
    if len(joined.spots):
        places = count(len(joined.spots), "place")
        notes.append(
            f"{name}: line ends within {number(metres)} m of another line were joined, in {places}."
        )
    if strange := sorted(call_class for call_class in classes if not layer_codes.like(call_class)):
        notes.append(
            f"{name}: the classes {listing(strange, 6)} are not known, so they get 40 km/h. Set "
            "their speeds under Road speeds (--road-speed)."
        )
    marks += [Mark("joined", x, y) for x, y in joined.spots[:_MOST_MARKS].round(6).tolist()]
    roads = Roads(built.streets, built.classes, built.names, marks=tuple(marks))
    return Noted(roads, notes), table.roles


def _points(name: str, shapes: Shapes, raised: Shapes | None) -> Noted[_Points]:
    import shapely

    parts, feature = shapely.get_parts(shapes, return_index=True)
    line_types = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
    is_line = np.isin(shapely.get_type_id(parts), line_types)
    points, line = shapely.get_coordinates(parts[is_line], return_index=True)
    limits.check_count(
        len(points), limits.ROAD_NODES, f"{name}, road nodes", "Clip it to your area."
    )
    astray = ~(abs(points) <= [360, 90]).all(axis=1)
    kept = ~np.isin(line, line[astray])
    if not kept.any():
        raise InputError(f"{name} holds no lines that lie on the earth. Choose a layer of roads.")
    heights = np.zeros(len(points))
    if raised is not None:
        given = shapely.get_coordinates(shapely.get_parts(raised)[is_line], include_z=True)[:, 2]
        # A layer that lacks heights here and there would fall apart at those points.
        if np.isfinite(given).all() and not ((given == 0).any() and np.median(abs(given)) > 50):
            heights = given
    found = _Points(points, heights, line, feature[is_line][line])
    notes: list[str] = []
    if numbers := (np.unique(found.feature[astray]) + 1).tolist():
        where = f"{name}, {'features' if len(numbers) > 1 else 'feature'}"
        listed = listing(map(str, numbers), 6)
        notes.append(warning(f"{where} {listed}: a point is not on the earth, so left out."))
    return Noted(found.among(kept), notes)


def _marks_of(points: _Points, unread: dict[int, str]) -> list[Mark]:
    features = list(unread)[:_MOST_MARKS]
    places = np.searchsorted(points.feature, features).clip(max=len(points.feature) - 1)
    spots = points.lon_lat[places].round(6).tolist()
    return [Mark("code", x, y, unread[at]) for at, (x, y) in zip(features, spots)]


def _joined(points: _Points, ways: list[Way], table: LayerWays, metres: float) -> joining.Joined:
    heights = points.heights + _STOREY * _levels(points, table)
    first, node = joining.nodes_of(points.lon_lat, heights)
    edges = Edges.along(points.lon_lat[first], node, points.line, points.feature)
    like = {name: layer_codes.like(name) for name in {way.road_class for way in ways}}
    motorway, ramp, ferry = (
        np.array([like[way.road_class] == kind for way in ways])
        for kind in ("motorway", "motorway_link", FERRY)
    )
    ends = np.unique(node[points.first | points.last])
    through = motorway | ramp | ferry | (table.level != 0)
    joined = joining.with_ends_joined(edges, ends, heights[first], through, metres)
    return joining.Joined(joining.with_overpasses(joined.edges, motorway, ramp), joined.spots)


def _levels(points: _Points, table: LayerWays) -> Floats:
    """Return each point's level. A bridge comes down where no other carries it on."""
    at_start = table.from_level[points.feature]
    at_end = table.to_level[points.feature]
    raised = table.level[points.feature]
    between = np.where(raised != 0, raised, (at_start + at_end) / 2)
    levels = np.select([points.first, points.last], [at_start, at_end], between)
    ends = np.flatnonzero((points.first | points.last) & (raised != 0) & (levels == 0))
    if len(ends):
        _, spot = joining.nodes_of(points.lon_lat, np.zeros(len(levels)))
        size = spot.max() + 1
        bridges = np.bincount(spot[ends], minlength=size)
        weights = np.where(points.first | points.last, 1, 2) * (raised == 0)
        on_ground = np.bincount(spot, weights, size)
        passes_over = (bridges[spot[ends]] >= 2) & (on_ground[spot[ends]] >= 2)
        levels[ends[passes_over]] = np.sign(raised[ends[passes_over]])
    return levels


def _speeds_of(classes: set[str], heading: str) -> dict[str, float]:
    usual: dict[str, float] = {**SPEEDS, **SLOW_SPEEDS}
    speeds = {
        call_class: usual[like] for call_class in classes if (like := layer_codes.like(call_class))
    }
    # A layer whose classes are only now understood still takes a speed for plain "road".
    return speeds | ({"road": usual["road"]} if re.fullmatch("(?i)mtfcc", heading) else {})
