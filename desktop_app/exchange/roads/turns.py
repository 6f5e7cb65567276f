"""Build turn restrictions into the road graph, so that any search for a path obeys them.

A vehicle that comes along a restricted approach reaches a copy of the junction, which has only the
ways on that it may take.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from desktop_app.model.roads import Streets
from solvers.arrays import Ints

_LONGEST_VIA = 200


class Turn(NamedTuple):
    """From one way to another, at a node or along `via_ways`: barred, or the `only` way on."""

    start: int
    via_node: int | None
    via_ways: tuple[int, ...]
    end: int
    only: bool


class _Arc(NamedTuple):
    edge: int
    tail: int
    head: int


_Path = tuple[_Arc, ...]


class _Graph:
    def __init__(self, streets: Streets, way: Ints) -> None:
        self.way = way
        both = np.flatnonzero(~streets.one_way)
        self._edge = np.append(np.arange(len(way)), both)
        self._tail = np.append(streets.tail, streets.head[both])
        self._head = np.append(streets.head, streets.tail[both])
        self._by_tail = _Index(self._tail)
        self._by_way = _Index(way[self._edge])

    def leaving(self, node: int) -> list[_Arc]:
        return self._arcs(self._by_tail[node])

    def of_way(self, way: int) -> list[_Arc]:
        return self._arcs(self._by_way[way])

    def _arcs(self, places: Ints) -> list[_Arc]:
        columns = (array[places].tolist() for array in (self._edge, self._tail, self._head))
        return [_Arc(*values) for values in zip(*columns)]


class _Index:
    """Finds where a key stands in an array."""

    def __init__(self, keys: Ints) -> None:
        self._order = np.argsort(keys, kind="stable")
        self._sorted = keys[self._order]

    def __getitem__(self, key: int) -> Ints:
        first, last = np.searchsorted(self._sorted, [key, key + 1])
        return self._order[first:last]


def with_turns(streets: Streets, way: Ints, turns: Iterable[Turn]) -> tuple[Streets, int]:
    """Return the streets under these restrictions, and how many of them could be followed."""
    graph = _Graph(streets, way)
    barred: set[_Path] = set()
    followed = 0
    for turn in turns:
        paths = list(_barred_paths(graph, turn))
        barred.update(paths)
        followed += bool(paths)
    if not barred:
        return streets, 0
    barred.update(_turns_in_the_road(graph, {arc.head for path in barred for arc in path[:-1]}))
    approaches = sorted({path[:length] for path in barred for length in range(1, len(path))})
    copy_of = {path: len(streets.nodes) + at for at, path in enumerate(approaches)}
    arcs = [path[0]._replace(head=copy_of[path]) for path in approaches if len(path) == 1]
    for path in approaches:
        for arc in graph.leaving(path[-1].head):
            # Any stretch at the end of the way so far may be the start of a barred path.
            endings = [(*path[at:], arc) for at in range(len(path) + 1)]
            if not barred.intersection(endings):
                head = next((copy_of[ending] for ending in endings if ending in copy_of), arc.head)
                arcs.append(_Arc(arc.edge, copy_of[path], head))
    replaced = [path[0] for path in approaches if len(path) == 1]
    copied = [path[-1].head for path in approaches]
    return _rebuilt(streets, replaced, copied, arcs), followed


def _turns_in_the_road(graph: _Graph, junctions: Iterable[int]) -> Iterator[_Path]:
    """Yield the U-turns before the next junction, by which any restriction could be dodged."""
    seen = set()
    for junction in junctions:
        for arc in graph.leaving(junction):
            while arc not in seen:
                seen.add(arc)
                leaving = graph.leaving(arc.head)
                onward = [onward for onward in leaving if onward.head != arc.tail]
                if len(onward) != 1 or graph.way[onward[0].edge] != graph.way[arc.edge]:
                    break
                yield from ((arc, onward) for onward in leaving if onward.head == arc.tail)
                arc = onward[0]


def _barred_paths(graph: _Graph, turn: Turn) -> Iterator[_Path]:
    for path in _approaches(graph, turn):
        last = path[-1]
        onward = graph.leaving(last.head)
        named = [arc for arc in onward if graph.way[arc.edge] == turn.end]
        if turn.start == turn.end and not turn.via_ways and not turn.only:
            named = [arc for arc in named if arc.head == last.tail]
        if named:
            for arc in onward:
                if (arc in named) != turn.only:
                    yield (*path, arc)


def _approaches(graph: _Graph, turn: Turn) -> Iterator[_Path]:
    if not turn.via_ways:
        yield from ((arc,) for arc in graph.of_way(turn.start) if arc.head == turn.via_node)
        return
    entries = {arc.tail for arc in graph.of_way(turn.via_ways[0])}
    exits = {arc.tail for arc in graph.of_way(turn.end)}
    for first in (arc for arc in graph.of_way(turn.start) if arc.head in entries):
        path = [first]
        while len(path) < _LONGEST_VIA:
            last = path[-1]
            if graph.way[last.edge] == turn.via_ways[-1] and last.head in exits:
                yield tuple(path)
                break
            onward = [arc for arc in graph.leaving(last.head) if arc.head != last.tail]
            onward = [arc for arc in onward if graph.way[arc.edge] in turn.via_ways]
            if not onward:
                break
            path.append(onward[0])


def _rebuilt(
    streets: Streets, replaced: list[_Arc], copied: list[int], added: list[_Arc]
) -> Streets:
    ahead = np.ones(len(streets.tail), dtype=bool)
    back = ~streets.one_way
    for arc in replaced:
        (ahead if arc.tail == streets.tail[arc.edge] else back)[arc.edge] = False
    kept = np.flatnonzero(ahead | back)
    new_edge, new_tail, new_head = np.array(added).T
    edge = np.append(kept, new_edge)
    return Streets(
        nodes=np.vstack([streets.nodes, streets.nodes[copied]]),
        tail=np.append(np.where(ahead, streets.tail, streets.head)[kept], new_tail),
        head=np.append(np.where(ahead, streets.head, streets.tail)[kept], new_head),
        road_class=streets.road_class[edge],
        name=streets.name[edge],
        limit=streets.limit[edge],
        one_way=np.append((ahead != back)[kept], np.ones(len(added), dtype=bool)),
    )
