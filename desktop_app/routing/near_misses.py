"""Find the roads that pass close by some nodes without meeting them. Points are on a flat map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from solvers.arrays import Floats, Ints


class NearMisses(NamedTuple):
    """Each `node` is `apart` from an `edge`, at a `share` of the way along it."""

    node: Ints
    edge: Ints
    share: Floats
    apart: Floats


def near_misses(points: Floats, tail: Ints, head: Ints, nodes: Ints, within: float) -> NearMisses:
    """Return the pairs, nearest first. An edge that a node already reaches nearby is no miss."""
    import shapely

    if len(nodes) == 0 or within <= 0:
        return NearMisses(nodes[:0], nodes[:0], np.zeros(0), np.zeros(0))
    # The tree holds the nodes, which are the fewer; the edges are looked up in it part by part.
    tree = shapely.STRtree(shapely.points(points[nodes]))
    pairs = []
    for first in range(0, len(tail), 200_000):
        part = slice(first, first + 200_000)
        lines = shapely.linestrings(np.stack([points[tail[part]], points[head[part]]], axis=1))
        found = tree.query(lines, "dwithin", distance=within)
        pairs.append((first + found[0], nodes[found[1]]))
    edge, node = np.concatenate(pairs, axis=1)
    apart_already = (tail[edge] != node) & (head[edge] != node)
    edge = edge[apart_already]
    node = node[apart_already]
    reach = _within_reach(points, tail, head, node, 3 * within)
    rows = np.arange(len(node))
    missed = (reach[rows, tail[edge]] + reach[rows, head[edge]] == 0) if len(node) else rows > 0
    edge = edge[missed]
    node = node[missed]
    along = points[head[edge]] - points[tail[edge]]
    offset = points[node] - points[tail[edge]]
    share = ((offset * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)).clip(0, 1)
    apart = np.linalg.norm(offset - share[:, None] * along, axis=1)
    order = np.argsort(apart, kind="stable")
    return NearMisses(node[order], edge[order], share[order], apart[order])


def _within_reach(
    points: Floats, tail: Ints, head: Ints, nodes: Ints, far: float
) -> scipy.sparse.csr_array:
    """Return a row for each of `nodes`, marking those that a few short edges lead to."""
    size = len(points)
    short = np.linalg.norm(points[tail] - points[head], axis=1) <= far
    steps = scipy.sparse.csr_array((np.ones(short.sum()), (tail[short], head[short])), (size, size))
    steps = steps + steps.T + scipy.sparse.eye_array(size, format="csr")
    reach = steps[nodes]
    for _ in range(4):
        reach = reach @ steps
    return reach.tocsr()
