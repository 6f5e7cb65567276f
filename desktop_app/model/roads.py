"""The road graph that a project keeps, so that it stays routable without its source file."""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import km_between

OFF_ROAD = "off road"
# Nobody joins or leaves these between junctions.
NO_STOPPING = ("motorway", "motorway_link")

_NODE = np.dtype([("x", "<f8"), ("y", "<f8")])
_EDGE = np.dtype(
    [
        ("tail", "<i4"),
        ("head", "<i4"),
        ("class", "<i4"),
        ("name", "<i4"),
        ("limit", "<f8"),
        ("one_way", "u1"),
    ]
)


@dataclass(frozen=True)
class RoadClass:
    """`speed` serves where a road has no limit. The factors multiply its time in traffic."""

    name: str
    speed: float
    light: float = 1.0
    heavy: float = 1.0
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Streets:
    """Nodes in degrees, and straight edges. A one-way edge runs from tail to head."""

    nodes: Floats
    tail: Ints
    head: Ints
    road_class: Ints
    name: Ints
    limit: Floats
    one_way: Bools

    @cached_property
    def km(self) -> Floats:
        return km_between(self.nodes[self.tail], self.nodes[self.head])

    @cached_property
    def stored(self) -> dict[str, str]:
        edges = np.zeros(len(self.tail), _EDGE)
        columns = (self.tail, self.head, self.road_class, self.name, self.limit, self.one_way)
        for name, column in zip(_EDGE.names or (), columns):
            edges[name] = column
        return {"nodes": _pack(self.nodes.astype("<f8")), "edges": _pack(edges)}


@dataclass(frozen=True, eq=False)
class Roads:
    """Each of `names` is a road's number and its name. A limit of 0 means none is known."""

    streets: Streets
    classes: tuple[RoadClass, ...]
    names: tuple[tuple[str, str], ...]
    use_limits: bool = True
    extra: dict[str, Any] = field(default_factory=dict)

    def of_class(self, names: tuple[str, ...]) -> Bools:
        """Return which edges belong to these classes."""
        return np.array([kind.name in names for kind in self.classes])[self.streets.road_class]


def read_streets(stored: dict[str, Any], where: str) -> Streets:
    try:
        nodes = _unpack(stored["nodes"], _NODE)
        edges = _unpack(stored["edges"], _EDGE)
        tail, head, kind, name = (edges[key].astype(np.intp) for key in (_EDGE.names or ())[:4])
        sizes = len(nodes), len(nodes), len(stored["classes"]), len(stored["names"])
        for column, size in zip((tail, head, kind, name), sizes):
            if column.min() < 0 or column.max() >= size:
                raise ValueError("an edge points outside its lists")
    except (ValueError, zlib.error) as error:
        raise InputError(f"{where} is damaged ({error}). Import the roads again.") from None
    points = np.column_stack([nodes["x"], nodes["y"]])
    streets = Streets(points, tail, head, kind, name, edges["limit"].copy(), edges["one_way"] > 0)
    vars(streets)["stored"] = {"nodes": stored["nodes"], "edges": stored["edges"]}
    return streets


def _pack(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _unpack(text: str, record: np.dtype[Any]) -> np.ndarray:
    unpacker = zlib.decompressobj()
    data = unpacker.decompress(base64.b64decode(text), limits.UNPACKED_BYTES)
    if not unpacker.eof:
        raise ValueError("its data is cut short or too large")
    return np.frombuffer(data, record)
