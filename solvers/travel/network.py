"""Shortest paths over roads, between points that lie near them. Points are in degrees."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import in_space, km_between

_APPROACHES = 32
# Roads that are cut off by less than this, or are shorter than this, are a flaw in the map.
_NARROWEST_STRAIT_KM = 0.15
_SMALLEST_ISLAND_KM = 0.2


def graph_of(tail: Ints, head: Ints, cost: Floats, nodes: int) -> scipy.sparse.csr_array:
    """Return a graph that keeps the cheapest of parallel edges. SciPy would add them up."""
    order = np.lexsort((cost, tail * nodes + head))
    tail = tail[order]
    head = head[order]
    first = (np.diff(tail, prepend=-1) != 0) | (np.diff(head, prepend=-1) != 0)
    # A stored zero would count as no edge.
    values = np.maximum(cost[order][first], 1e-300)
    ends = tail[first].astype(np.int32), head[first].astype(np.int32)
    return scipy.sparse.csr_array((values, ends), shape=(nodes, nodes))


@dataclass(frozen=True, eq=False)
class Network:
    """Points join it only on `stopping` edges, at its `joinable` nodes.

    By default those are its largest part that can be driven both ways.
    """

    nodes: Floats
    tail: Ints
    head: Ints
    one_way: Bools
    stopping: Bools
    joinable: Bools | None = None

    def graph(self, cost: Floats) -> scipy.sparse.csr_array:
        return graph_of(*self._arcs(cost), len(self.nodes))

    def without(self, closed: Bools) -> Network:
        """Return what is left when these edges close. A part that they cut off stays joinable."""
        kept = ~closed
        edges = self.tail[kept], self.head[kept], self.one_way[kept], self.stopping[kept]
        part = Network(self.nodes, *edges)._part
        drivable = np.bincount(part)[part] > 1
        return Network(self.nodes, *edges, self.main_part & drivable)

    @cached_property
    def main_part(self) -> Bools:
        if self.joinable is not None:
            return self.joinable
        return self._part == np.bincount(self._part).argmax()

    @cached_property
    def islands(self) -> Network | None:
        """The same roads, joined only on the parts that lie well apart from the main one."""
        graph = self.graph(np.ones(len(self.tail)))
        piece = scipy.sparse.csgraph.connected_components(graph, connection="weak")[1]
        apart = piece != piece[self.main_part.argmax()]
        km = km_between(self.nodes[self.tail], self.nodes[self.head])
        length = np.bincount(piece[self.tail], km, piece.max() + 1)
        others = np.flatnonzero(apart & (length[piece] >= _SMALLEST_ISLAND_KM))
        if len(others) == 0:
            return None
        gap = np.full(len(length), np.inf)
        mainland = scipy.spatial.KDTree(in_space(self.nodes[~apart]))
        np.minimum.at(gap, piece[others], mainland.query(in_space(self.nodes[others]))[0])
        joinable = np.zeros(len(piece), dtype=bool)
        joinable[others] = gap[piece[others]] > _NARROWEST_STRAIT_KM
        # A one-way stub is a stray end of the map, and no island.
        joinable &= np.bincount(self._part)[self._part] > 1
        joinable &= np.isin(piece, piece[self.tail[self.stopping]])
        return replace(self, joinable=joinable) if joinable.any() else None

    def on_islands(self, points: Floats) -> Bools:
        """Return the points that lie by an island's roads, and far from all others."""
        if self.islands is None or len(points) == 0:
            return np.zeros(len(points), dtype=bool)
        to_main = self.snap(points)[1]
        return (to_main > _NARROWEST_STRAIT_KM) & (4 * self.islands.snap(points)[1] < to_main)

    def snap(self, points: Floats) -> tuple[Ints, Floats]:
        """Return each point's node, and its distance from it in km."""
        km, nearest = self._stops[1].query(in_space(points))
        return self._starts[nearest], km

    def approaches(self, points: Floats) -> tuple[Ints, Floats]:
        """Return a row per point: nodes nearly as near as its nearest, and their km; else inf.

        The very nearest may be on the far carriageway, or on a road that is long to get to.
        """
        stops, tree = self._stops
        km, nearest = tree.query(in_space(points), list(range(1, min(_APPROACHES, len(stops)) + 1)))
        close = km <= 1.5 * km[:, :1] + 0.03
        used = close.any(axis=0) | (np.arange(km.shape[1]) == 0)
        return stops[nearest[:, used]], np.where(close, km, np.inf)[:, used]

    def costs_from(
        self, cost: Floats, sources: Ints, targets: Ints, legs: Floats
    ) -> Iterator[Floats]:
        """Yield each source's cost to each row of `targets`, by its best node and leg."""
        graph = self.graph(cost)
        for source in sources:
            yield (scipy.sparse.csgraph.dijkstra(graph, indices=source)[targets] + legs).min(axis=1)

    def costs_to(
        self, cost: Floats, sources: Ints, targets: Ints, legs: Floats
    ) -> Iterator[Floats]:
        """Yield the same costs a row of `targets` at a time, which is quicker for a few rows."""
        tail, head, cost = self._arcs(cost)
        rows, places = np.nonzero(np.isfinite(legs))
        # Each row gets a node of its own, and the search runs backwards from there.
        first = len(self.nodes)
        graph = graph_of(
            np.append(head, first + rows),
            np.append(tail, targets[rows, places]),
            np.append(cost, legs[rows, places]),
            first + len(targets),
        )
        for row in range(len(targets)):
            costs = scipy.sparse.csgraph.dijkstra(graph, indices=first + row)[sources]
            yield np.where(costs < 1e-200, 0.0, costs)

    def _arcs(self, cost: Floats) -> tuple[Ints, Ints, Floats]:
        back = ~self.one_way
        tail = np.append(self.tail, self.head[back])
        head = np.append(self.head, self.tail[back])
        return tail, head, np.append(cost, cost[back])

    @cached_property
    def _part(self) -> Ints:
        graph = self.graph(np.ones(len(self.tail)))
        return scipy.sparse.csgraph.connected_components(graph, connection="strong")[1]

    @cached_property
    def _spot(self) -> Ints:
        """A junction with turn restrictions is several nodes on one spot."""
        return np.unique(self.nodes[:, 0] + 1j * self.nodes[:, 1], return_inverse=True)[1]

    @cached_property
    def _on_main(self) -> Bools:
        return (np.bincount(self._spot, self.main_part) > 0)[self._spot]

    @cached_property
    def _starts(self) -> Ints:
        """For each stop, the node on its spot with the most ways on: no turn is yet barred."""
        stops = self._stops[0]
        spot = self._spot[stops]
        if np.bincount(spot).max(initial=0) < 2:
            return stops
        tail, head, _ = self._arcs(np.ones(len(self.tail)))
        ways_on = np.bincount(tail, self._on_main[head], len(self.nodes))[stops]
        order = np.lexsort((stops, -ways_on, spot))
        return stops[order[np.searchsorted(spot[order], spot)]]

    @cached_property
    def _stops(self) -> tuple[Ints, scipy.spatial.KDTree]:
        ends = np.unique(np.append(self.tail[self.stopping], self.head[self.stopping]))
        stops = ends[self._on_main[ends]]
        if len(stops) == 0:
            stops = np.flatnonzero(self.main_part)
        return stops, scipy.spatial.KDTree(in_space(self.nodes[stops]))
