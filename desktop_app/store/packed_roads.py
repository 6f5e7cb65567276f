"""The road graph in the file: compressed records of nodes and edges."""

import base64
import zlib
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.model.roads import Streets
from solvers.arrays import Ints

_NODE = np.dtype([("x", "<f8"), ("y", "<f8")])
_EDGE = np.dtype(
    [
        ("tail", "<i4"),
        ("head", "<i4"),
        ("road_class", "<i4"),
        ("name", "<i4"),
        ("limit", "<f8"),
        ("one_way", "u1"),
    ]
)
# Recovery saves the same roads again and again.
_packed: WeakKeyDictionary[Streets, dict[str, str]] = WeakKeyDictionary()


def read_streets(stored: Json, where: str) -> Streets:
    try:
        nodes = _unpack(stored["nodes"], _NODE)
        edges = _unpack(stored["edges"], _EDGE)
        streets = Streets(
            nodes=np.column_stack([nodes["x"], nodes["y"]]),
            tail=_indexes(edges["tail"], len(nodes)),
            head=_indexes(edges["head"], len(nodes)),
            road_class=_indexes(edges["road_class"], len(stored["classes"])),
            name=_indexes(edges["name"], len(stored["names"])),
            limit=edges["limit"].astype(float),
            one_way=edges["one_way"].astype(bool),
        )
    except (ValueError, zlib.error) as error:
        raise InputError(f"{where} is damaged ({error}). Import the roads again.") from None
    _packed[streets] = {"nodes": stored["nodes"], "edges": stored["edges"]}
    return streets


def stored_streets(streets: Streets) -> dict[str, str]:
    if streets not in _packed:
        edges = np.zeros(len(streets.tail), _EDGE)
        for column in _EDGE.names or ():
            edges[column] = getattr(streets, column)
        _packed[streets] = {"nodes": _pack(streets.nodes.astype("<f8")), "edges": _pack(edges)}
    return _packed[streets]


def _indexes(column: NDArray[np.generic], size: int) -> Ints:
    indexes = column.astype(np.intp)
    if indexes.min() < 0 or indexes.max() >= size:
        raise ValueError("an edge points outside its lists")
    return indexes


def _pack(array: NDArray[np.generic]) -> str:
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _unpack(text: str, record: np.dtype[np.void]) -> NDArray[np.void]:
    unpacker = zlib.decompressobj()
    packed = base64.b64decode(text)
    data = unpacker.decompress(packed, limits.most_unpacked(len(packed)))
    if not unpacker.eof:
        raise ValueError("its data is cut short or too large")
    return np.frombuffer(data, record)
