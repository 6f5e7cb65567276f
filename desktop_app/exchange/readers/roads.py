"""Make a road network from ways or from a layer of lines, with a speed for every road."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, count
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.tables.layers import Shapes
from desktop_app.exchange.tables.numbers import parse_number
from desktop_app.model.roads import NO_STOPPING, OFF_ROAD, RoadClass, Roads, Streets
from desktop_app.model.travel import KM_PER
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import km_between

# km/h, where a road has no limit.
SPEEDS = {
    "motorway": 100, "motorway_link": 60, "trunk": 80, "trunk_link": 50,
    "primary": 60, "primary_link": 45, "secondary": 50, "secondary_link": 40,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 35, "residential": 30,
    "living_street": 15, "service": 20, "busway": 40, "road": 40, OFF_ROAD: 25,
}  # fmt: skip
_OTHER_SPEED = 40
_NOT_DRIVEN = {
    "footway",
    "path",
    "cycleway",
    "steps",
    "pedestrian",
    "bridleway",
    "construction",
    "proposed",
}
_FORWARD = {"yes", "true", "1", "f", "ft", "y", "forward"}
_BACKWARD = {"-1", "t", "tf", "reverse", "backward"}
# A point joins a road at a node, so long edges are cut into pieces of this many km.
_PIECE = 0.1


@dataclass(frozen=True)
class Way:
    road_class: str
    speed: str
    one_way: str
    number: str
    name: str


@dataclass(frozen=True)
class Lines:
    """`node`, `line` and `way` have an entry for each point along each line.

    They index `nodes`, the lines and `ways`. A node of -1 is missing from the file.
    """

    nodes: Floats
    ways: list[Way]
    node: Ints
    line: Ints
    way: Ints


def read_lines(
    name: str, shapes: Shapes, fields: dict[str, list[str | None]], mph: bool
) -> Noted[Roads]:
    """Lines, in degrees, join where they share a point."""
    import shapely

    ways = [_way_of(fields, at) for at in range(len(shapes))]
    parts, feature = shapely.get_parts(shapes, return_index=True)
    line_types = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
    driven = np.isin(shapely.get_type_id(parts), line_types)
    driven &= np.array([ways[at].road_class not in _NOT_DRIVEN for at in feature], dtype=bool)
    points, line = shapely.get_coordinates(parts[driven], return_index=True)
    limits.check_count(
        len(points), limits.ROAD_NODES, f"{name}, road nodes", "Clip it to your area."
    )
    if len(points) == 0 or not (abs(points) <= [360, 90]).all():
        raise InputError(f"{name} holds no lines that lie on the earth. Choose a layer of roads.")
    _, first, node = np.unique(points.round(6) @ [1, 1j], return_index=True, return_inverse=True)
    lines = Lines(nodes=points[first], ways=ways, node=node, line=line, way=feature[driven][line])
    return roads_from(name, lines, mph)


def _way_of(fields: dict[str, list[str | None]], feature: int) -> Way:
    cells = {role: column[feature] or "" for role, column in fields.items()}
    return Way(
        road_class=cells.get("class", "").casefold() or "road",
        speed=cells.get("speed", ""),
        one_way=cells.get("one_way", ""),
        number=cells.get("number", ""),
        name=cells.get("name", ""),
    )


def with_speeds(roads: Roads, settings: Settings) -> Roads:
    classes = {kind.name: kind for kind in roads.classes}
    for text in settings.road_speed:
        name, _, speed = (part.strip().casefold() for part in text.partition("="))
        if name not in classes:
            raise InputError(
                f'The roads have no class "{name}". {choose_from(name, list(classes))}'
            )
        limit = _limit(speed, mph=False)
        if not limit:
            raise InputError(f'"{text}" is not a road speed. Write it such as primary=50.')
        classes[name] = replace(classes[name], speed=limit)
    traffic = settings.traffic
    if traffic is not None:
        if len(traffic) != 2 or not 0 < traffic[0] <= 1 <= traffic[1] <= 100:
            raise InputError(
                "Traffic takes two factors, one up to 1 and one from 1 up, such as 0.85, 1.5."
            )
        light, heavy = traffic
        classes = {name: replace(kind, light=light, heavy=heavy) for name, kind in classes.items()}
    return replace(roads, classes=tuple(classes.values()))


def _limit(text: str, mph: bool) -> float:
    """Return a speed in km/h; 0 if there is no fit one."""
    try:
        speed = parse_number(re.split(r"[;|a-zA-Z]", text)[0], "point")
    except ValueError:
        return 0.0
    if not 0 < speed < 400:
        return 0.0
    in_miles = "mph" in text.lower() or (mph and "k" not in text.lower())
    return speed * KM_PER["mi"] if in_miles else speed


def roads_from(name: str, lines: Lines, mph: bool) -> Noted[Roads]:
    ways = lines.ways
    start = lines.node[:-1]
    end = lines.node[1:]
    same_line = lines.line[1:] == lines.line[:-1]
    steps = np.flatnonzero(same_line & (start >= 0) & (end >= 0) & (start != end))
    if len(steps) == 0:
        raise InputError(f"{name} holds no roads that can be driven. Choose another file.")
    owner = lines.way[steps]
    classes = _classes(ways)
    class_index = {kind.name: at for at, kind in enumerate(classes)}
    names = tuple(dict.fromkeys((way.number, way.name) for way in ways))
    name_index = {pair: at for at, pair in enumerate(names)}
    speeds = {text: _limit(text, mph) for text in {way.speed for way in ways}}
    limit = np.array([speeds[way.speed] for way in ways])
    forward = np.array([way.one_way.casefold() in _FORWARD for way in ways])[owner]
    backward = np.array([way.one_way.casefold() in _BACKWARD for way in ways])[owner]
    streets = Streets(
        nodes=lines.nodes,
        tail=np.where(backward, end[steps], start[steps]),
        head=np.where(backward, start[steps], end[steps]),
        road_class=np.array([class_index.get(way.road_class, 0) for way in ways])[owner],
        name=np.array([name_index[way.number, way.name] for way in ways])[owner],
        limit=limit[owner],
        one_way=forward | backward,
    )
    whole = np.isin(streets.road_class, [class_index.get(kind, -1) for kind in NO_STOPPING])
    roads = Roads(streets=_in_pieces(streets, whole, name), classes=classes, names=names)
    return Noted(roads, [_speed_note(name, limit[np.unique(owner)])])


def _classes(ways: list[Way]) -> tuple[RoadClass, ...]:
    """Return the classes that can be driven, fastest first."""
    names = ({way.road_class for way in ways} - _NOT_DRIVEN) | {OFF_ROAD}
    classes = [RoadClass(name, SPEEDS.get(name, _OTHER_SPEED)) for name in names]
    return tuple(sorted(classes, key=lambda kind: (-kind.speed, kind.name)))


def _speed_note(name: str, limit: Floats) -> str:
    unknown = int((limit == 0).sum())
    lacking = "none lacks a speed"
    if unknown:
        lacking = f"{unknown:,} had no usable speed and got the default for their class"
    return f"{name}: {count(len(limit), 'road')}, of which {lacking}."


def _in_pieces(streets: Streets, whole: Bools, name: str) -> Streets:
    start = streets.nodes[streets.tail]
    end = streets.nodes[streets.head]
    pieces = np.where(whole, 1, np.clip(km_between(start, end) // _PIECE, 1, 1000)).astype(np.intp)
    limits.check_count(
        pieces.sum(), limits.ROAD_NODES, f"{name}, road pieces", "Clip it to your area."
    )
    edge = np.repeat(np.arange(len(pieces)), pieces)
    step = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    inner = step > 0
    share = (step / pieces[edge])[inner, None]
    tail = np.where(inner, len(streets.nodes) + np.cumsum(inner) - 1, streets.tail[edge])
    head = np.where(np.roll(inner, -1), np.roll(tail, -1), streets.head[edge])
    cuts = start[edge[inner]] * (1 - share) + end[edge[inner]] * share
    return Streets(
        nodes=np.vstack([streets.nodes, cuts.round(7)]),
        tail=tail,
        head=head,
        road_class=streets.road_class[edge],
        name=streets.name[edge],
        limit=streets.limit[edge],
        one_way=streets.one_way[edge],
    )
