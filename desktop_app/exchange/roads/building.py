"""From ways and their edges to a road network."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.exchange.roads.speeds import SLOW_SPEEDS, SPEEDS
from desktop_app.model.roads import NO_STOPPING, OFF_ROAD, RoadClass, Streets
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import km_between

CLOSED = -1.0
_OTHER_SPEED = 40
# A point joins a road at a node, so long edges are cut into pieces of this many km.
_PIECE = 0.1


class Way(NamedTuple):
    """`forward` and `backward` are its limits in km/h: 0 for none, or CLOSED."""

    road_class: str
    forward: float
    backward: float
    number: str = ""
    name: str = ""


@dataclass(frozen=True)
class Edges:
    """Straight edges between `nodes`, each in the direction of the `way` that it is part of."""

    nodes: Floats
    tail: Ints
    head: Ints
    way: Ints

    @staticmethod
    def along(nodes: Floats, node: Ints, line: Ints, way: Ints) -> "Edges":
        """The last three have an entry for each point along each line. A node of -1 is missing."""
        start = node[:-1]
        end = node[1:]
        steps = (line[1:] == line[:-1]) & (start >= 0) & (end >= 0) & (start != end)
        return Edges(nodes, start[steps], end[steps], way[:-1][steps])

    def parted(self, at_tail: Bools, at_head: Bools, together: bool) -> "Edges":
        """Move these ends to copies of their nodes: one for all at a node, or else one each."""
        ends = np.append(self.tail[at_tail], self.head[at_head])
        copied, copy = (
            np.unique(ends, return_inverse=True) if together else (ends, np.arange(len(ends)))
        )
        tail = self.tail.copy()
        head = self.head.copy()
        tail[at_tail], head[at_head] = np.split(len(self.nodes) + copy, [at_tail.sum()])
        return Edges(np.vstack([self.nodes, self.nodes[copied]]), tail, head, self.way)


@dataclass(frozen=True)
class Built:
    """`way` gives the way that each of the streets' edges is part of."""

    streets: Streets
    classes: tuple[RoadClass, ...]
    names: tuple[tuple[str, str], ...]
    way: Ints
    note: str


def build(
    name: str, edges: Edges, ways: list[Way], speeds: dict[str, float] | None = None
) -> Built:
    """`speeds` are those of the file's own classes."""
    if len(edges.tail) == 0:
        raise InputError(f"{name} holds no roads that can be driven. Choose another file.")
    used = np.unique(edges.way)
    classes = _classes({ways[at].road_class for at in used.tolist()}, speeds or {})
    class_index = {kind.name: at for at, kind in enumerate(classes)}
    name_index: dict[tuple[str, str], int] = {}
    way_name = np.array(
        [name_index.setdefault((way.number, way.name), len(name_index)) for way in ways]
    )
    way_class = np.array([class_index.get(way.road_class, 0) for way in ways])
    limit = np.array([(way.forward, way.backward) for way in ways])
    whole = np.isin(way_class, [class_index.get(kind, -1) for kind in NO_STOPPING])
    edges = _in_pieces(edges, whole[edges.way], name)
    forward, backward = limit[edges.way].T
    ahead = np.flatnonzero(forward != CLOSED)
    back = np.flatnonzero((backward != CLOSED) & (backward != forward))
    # A way's edges stay in a row, so that it can be drawn as one line.
    order = np.argsort(np.append(ahead, back), kind="stable")
    way = edges.way[np.append(ahead, back)][order]
    streets = Streets(
        nodes=edges.nodes,
        tail=np.append(edges.tail[ahead], edges.head[back])[order],
        head=np.append(edges.head[ahead], edges.tail[back])[order],
        road_class=way_class[way],
        name=way_name[way],
        limit=np.append(forward[ahead], backward[back])[order],
        one_way=np.append((forward != backward)[ahead], np.ones(len(back), dtype=bool))[order],
    )
    note = _speed_note(name, limit[used].max(axis=1))
    return Built(streets, classes, tuple(name_index), way, note)


def _classes(names: set[str], speeds: dict[str, float]) -> tuple[RoadClass, ...]:
    """Return the classes, fastest first."""
    usual = SPEEDS | SLOW_SPEEDS | speeds
    classes = [
        RoadClass(name, usual.get(name, _OTHER_SPEED)) for name in {*names, *speeds, OFF_ROAD}
    ]
    return tuple(sorted(classes, key=lambda kind: (-kind.speed, kind.name)))


def _speed_note(name: str, limit: Floats) -> str:
    unknown = int((limit == 0).sum())
    lacking = "none lacks a speed"
    if unknown:
        lacking = f"{unknown:,} had no usable speed and got the default for their class"
    return f"{name}: {count(len(limit), 'road')}, of which {lacking}."


def _in_pieces(edges: Edges, whole: Bools, name: str) -> Edges:
    start = edges.nodes[edges.tail]
    end = edges.nodes[edges.head]
    pieces = np.where(whole, 1, np.clip(km_between(start, end) // _PIECE, 1, 1000)).astype(np.intp)
    what = f"{name}, road pieces"
    limits.check_count(pieces.sum(), limits.ROAD_NODES, what, "Clip it to your area.")
    edge = np.repeat(np.arange(len(pieces)), pieces)
    step = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    inner = step > 0
    share = (step / pieces[edge])[inner, None]
    tail = np.where(inner, len(edges.nodes) + np.cumsum(inner) - 1, edges.tail[edge])
    head = np.where(np.roll(inner, -1), np.roll(tail, -1), edges.head[edge])
    cuts = start[edge[inner]] * (1 - share) + end[edge[inner]] * share
    nodes = np.vstack([edges.nodes, cuts.round(7)])
    return replace(edges, nodes=nodes, tail=tail, head=head, way=edges.way[edge])
