"""Make a road network from ways or from a layer of lines, with a speed for every road."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, count
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.tables.numbers import parse_number
from desktop_app.model.roads import NO_STOPPING, OFF_ROAD, RoadClass, Roads, Streets
from desktop_app.model.travel import KM_PER
from solvers.arrays import Floats, Ints
from solvers.travel.ground import km_between

# km/h, where a road has no limit.
SPEEDS = {
    "motorway": 100, "motorway_link": 60, "trunk": 80, "trunk_link": 50,
    "primary": 60, "primary_link": 45, "secondary": 50, "secondary_link": 40,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 35, "residential": 30,
    "living_street": 15, "service": 20, "busway": 40, "road": 40, OFF_ROAD: 25,
}  # fmt: skip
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


def read_lines(
    name: str, shapes: Any, fields: dict[str, list[Any]], mph: bool, notes: list[str]
) -> Roads:
    """Lines, in degrees, join where they share a point."""
    import shapely

    columns = [
        [cell or "" for cell in fields.get(role, [""] * len(shapes))]
        for role in ("class", "speed", "one_way", "number", "name")
    ]
    ways = [Way(kind.casefold() or "road", *rest) for kind, *rest in zip(*columns)]
    lines, feature = shapely.get_parts(shapes, return_index=True)
    driven = np.isin(shapely.get_type_id(lines), (1, 2)) & np.array(
        [ways[at].road_class not in _NOT_DRIVEN for at in feature], dtype=bool
    )
    points, line = shapely.get_coordinates(lines[driven], return_index=True)
    limits.check_count(
        len(points), limits.ROAD_NODES, f"{name}, road nodes", "Clip it to your area."
    )
    if len(points) == 0 or not (abs(points) <= [360, 90]).all():
        raise InputError(f"{name} holds no lines that lie on the earth. Choose a layer of roads.")
    _, first, node = np.unique(points.round(6) @ [1, 1j], return_index=True, return_inverse=True)
    return roads_from(name, points[first], node, line, feature[driven][line], ways, mph, notes)


def with_speeds(roads: Roads, settings: Settings) -> Roads:
    classes = {kind.name: kind for kind in roads.classes}
    for text in settings.road_speed:
        name, _, speed = (part.strip().casefold() for part in text.partition("="))
        if name not in classes:
            raise InputError(
                f'The roads have no class "{name}". {choose_from(name, list(classes))}'
            )
        if not _limit(speed, False):
            raise InputError(f'"{text}" is not a road speed. Write it such as primary=50.')
        classes[name] = replace(classes[name], speed=_limit(speed, False))
    if (traffic := settings.traffic) is not None:
        if len(traffic) != 2 or not 0 < traffic[0] <= 1 <= traffic[1] <= 100:
            raise InputError(
                "Traffic takes two factors, one up to 1 and one from 1 up, such as 0.85, 1.5."
            )
        classes = {
            name: replace(kind, light=traffic[0], heavy=traffic[1])
            for name, kind in classes.items()
        }
    return replace(roads, classes=tuple(classes.values()))


def _limit(text: str, mph: bool) -> float:
    """Return a speed in km/h; 0 if there is no fit one."""
    with suppress(ValueError):
        speed = parse_number(re.split(r"[;|a-zA-Z]", text)[0], "point")
        miles = "mph" in text.lower() or (mph and "k" not in text.lower())
        return speed * (KM_PER["mi"] if miles else 1) if 0 < speed < 400 else 0.0
    return 0.0


def roads_from(
    name: str,
    nodes: Floats,
    node: Ints,
    line: Ints,
    way: Ints,
    ways: list[Way],
    mph: bool,
    notes: list[str],
) -> Roads:
    """`node`, `line` and `way` have an entry for each point along each line."""
    steps = np.flatnonzero(
        (line[1:] == line[:-1]) & (node[1:] >= 0) & (node[:-1] >= 0) & (node[1:] != node[:-1])
    )
    if len(steps) == 0:
        raise InputError(f"{name} holds no roads that can be driven. Choose another file.")
    way = way[steps]
    kinds = sorted(
        {w.road_class for w in ways} - _NOT_DRIVEN | {OFF_ROAD},
        key=lambda k: (-SPEEDS.get(k, 40), k),
    )
    names = {pair: at for at, pair in enumerate(dict.fromkeys((w.number, w.name) for w in ways))}
    places = {kind: at for at, kind in enumerate(kinds)}
    speeds = {text: _limit(text, mph) for text in {w.speed for w in ways}}
    limit = np.array([speeds[w.speed] for w in ways])
    used = np.unique(way)
    unknown = int((limit[used] == 0).sum())
    lacking = f"{unknown:,} had no usable speed and got the default for their class"
    notes.append(
        f"{name}: {count(len(used), 'road')}, of which "
        f"{lacking if unknown else 'none lacks a speed'}."
    )
    backward = np.array([w.one_way.casefold() in _BACKWARD for w in ways])[way]
    streets = Streets(
        nodes,
        np.where(backward, node[steps + 1], node[steps]),
        np.where(backward, node[steps], node[steps + 1]),
        np.array([places.get(w.road_class, 0) for w in ways])[way],
        np.array([names[w.number, w.name] for w in ways])[way],
        limit[way],
        np.array([w.one_way.casefold() in _FORWARD for w in ways])[way] | backward,
    )
    whole = np.isin(streets.road_class, [places.get(kind, -1) for kind in NO_STOPPING])
    classes = tuple(RoadClass(kind, SPEEDS.get(kind, 40)) for kind in kinds)
    return Roads(_in_pieces(streets, whole, name), classes, tuple(names))


def _in_pieces(streets: Streets, whole: Any, name: str) -> Streets:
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
    nodes = np.vstack(
        [streets.nodes, (start[edge[inner]] * (1 - share) + end[edge[inner]] * share).round(7)]
    )
    return Streets(
        nodes,
        tail,
        head,
        streets.road_class[edge],
        streets.name[edge],
        streets.limit[edge],
        streets.one_way[edge],
    )
