"""Join a layer's lines where they meet or nearly meet, but not where one passes over another."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from desktop_app.exchange.roads.building import Edges
from desktop_app.routing.near_misses import NearMisses, near_misses
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import LocalMap

# Metres. Points further above each other than this are on different roads.
HEADROOM = 3.0


@dataclass(frozen=True)
class Joined:
    """`spots` are where an end was joined to a line that it did not quite reach."""

    edges: Edges
    spots: Floats


def nodes_of(points: Floats, heights: Floats) -> tuple[Ints, Ints]:
    """Return the first point of each node, and each point's node."""
    x, y = points.round(6).T
    order = np.lexsort((heights, y, x))
    fresh = np.ones(len(order), dtype=bool)
    fresh[1:] = (
        (np.diff(x[order]) != 0) | (np.diff(y[order]) != 0) | (np.diff(heights[order]) > HEADROOM)
    )
    node = np.empty(len(order), dtype=np.intp)
    node[order] = np.cumsum(fresh) - 1
    return order[fresh], node


def with_overpasses(edges: Edges, motorway: Bools, ramp: Bools) -> Edges:
    """Part a motorway from a street that runs across it. The arrays have an entry per way."""

    def meeting(picked: Bools) -> Ints:
        ends = np.append(edges.tail[picked], edges.head[picked])
        return np.bincount(ends, minlength=len(edges.nodes))

    fast = motorway[edges.way]
    if not ramp[edges.way].any():
        # Without ramps in the layer, its crossings are the only way on and off.
        return edges
    street = ~fast & ~ramp[edges.way]
    crossing = (meeting(fast) >= 2) & (meeting(street) >= 1) & (meeting(ramp[edges.way]) == 0)
    return edges.parted(fast & crossing[edges.tail], fast & crossing[edges.head], together=True)


def with_ends_joined(
    edges: Edges, ends: Ints, heights: Floats, through: Bools, metres: float
) -> Joined:
    """`ends` are the nodes where lines end. Nothing joins a `through` way between its own ends."""
    size = len(edges.nodes)
    degree = np.bincount(np.append(edges.tail, edges.head), minlength=size)
    loose = ends[(degree[ends] >= 1) & (degree[ends] <= 2)]
    flat = 1000 * LocalMap.around(edges.nodes).flatten(edges.nodes)
    near = near_misses(flat, edges.tail, edges.head, loose, metres)
    tail = edges.tail[near.edge]
    head = edges.head[near.edge]
    corner = np.where(near.share < 0.5, tail, head)
    at_corner = np.linalg.norm(flat[corner] - flat[near.node], axis=1) <= metres
    height = heights[tail] + near.share * (heights[head] - heights[tail])
    level = abs(np.where(at_corner, heights[corner], height) - heights[near.node]) <= HEADROOM
    both_end = at_corner & (degree[corner] == 1) & (degree[near.node] == 1)
    # A ramp's own end may merge into a motorway, though no street's may.
    is_through = np.zeros(size, dtype=bool)
    for own in (edges.tail, edges.head):
        is_through[own[through[edges.way]]] = True
    merges = is_through[near.node] & (degree[near.node] == 1)
    allowed = level & (both_end | merges | ~(through[edges.way[near.edge]] | is_through[near.node]))
    # Each end joins only what is nearest, and the pairs come nearest first.
    _, first = np.unique(np.where(allowed, near.node, -1), return_index=True)
    chosen = first[allowed[first]]
    onto = chosen[~at_corner[chosen]]
    together = chosen[at_corner[chosen]]
    edges = _cut(edges, NearMisses(*(array[onto] for array in near)))
    links = sparse.coo_array(
        (np.ones(len(together)), (near.node[together], corner[together])), (size, size)
    )
    group = csgraph.connected_components(links, directed=False)[1]
    one = np.unique(group, return_index=True)[1][group]
    kept = one[edges.tail] != one[edges.head]
    merged = replace(
        edges, tail=one[edges.tail][kept], head=one[edges.head][kept], way=edges.way[kept]
    )
    return Joined(merged, edges.nodes[np.unique(one[near.node[chosen]])])


def _cut(edges: Edges, cuts: NearMisses) -> Edges:
    """Lead each of these edges through the nodes that end beside it."""
    edge = np.append(np.arange(len(edges.tail)), cuts.edge)
    order = np.lexsort((np.append(np.full(len(edges.tail), -1.0), cuts.share), edge))
    edge = edge[order]
    tail = np.append(edges.tail, cuts.node)[order]
    goes_on = np.append(edge[1:] == edge[:-1], False)
    head = np.where(goes_on, np.roll(tail, -1), edges.head[edge])
    return replace(edges, tail=tail, head=head, way=edges.way[edge])
