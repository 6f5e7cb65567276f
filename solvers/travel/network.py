"""Shortest paths over roads, between points that lie near them. Points are in degrees."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import in_space

_APPROACHES = 32


def graph_of(tail: Ints, head: Ints, cost: Floats, nodes: int) -> Any:
    """Return a graph that keeps the cheapest of parallel edges. SciPy would add them up."""
    order = np.lexsort((cost, tail * nodes + head))
    tail = tail[order]
    head = head[order]
    first = (np.diff(tail, prepend=-1) != 0) | (np.diff(head, prepend=-1) != 0)
    # A stored zero would count as no edge.
    values = np.maximum(cost[order][first], 1e-300)
    ends = tail[first].astype(np.int32), head[first].astype(np.int32)
    return sparse.csr_array((values, ends), shape=(nodes, nodes))


@dataclass(frozen=True, eq=False)
class Network:
    """Points join it only on `stopping` edges, in its largest part that can be driven both ways."""

    nodes: Floats
    tail: Ints
    head: Ints
    one_way: Bools
    stopping: Bools

    def graph(self, cost: Floats) -> Any:
        back = ~self.one_way
        tail = np.append(self.tail, self.head[back])
        head = np.append(self.head, self.tail[back])
        return graph_of(tail, head, np.append(cost, cost[back]), len(self.nodes))

    @cached_property
    def main_part(self) -> Bools:
        graph = self.graph(np.ones(len(self.tail)))
        part = csgraph.connected_components(graph, connection="strong")[1]
        return part == np.bincount(part).argmax()

    @cached_property
    def _stops(self) -> tuple[Ints, Any]:
        ends = np.unique(np.append(self.tail[self.stopping], self.head[self.stopping]))
        stops = ends[self.main_part[ends]]
        if len(stops) == 0:
            stops = np.flatnonzero(self.main_part)
        return stops, KDTree(in_space(self.nodes[stops]))

    def snap(self, points: Floats) -> tuple[Ints, Floats]:
        """Return each point's node, and its distance from it in km."""
        stops, tree = self._stops
        km, nearest = tree.query(in_space(points))
        return stops[nearest], km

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
            yield (csgraph.dijkstra(graph, indices=source)[targets] + legs).min(axis=1)
