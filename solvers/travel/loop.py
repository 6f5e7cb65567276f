"""Find a ring road in a road network: one closed loop, and its interchanges.

Points are on a flat map in km.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.travel.ground import beside_edges
from solvers.travel.network import Network, graph_of

# How much dearer it is to leave the named road, or to jump a gap in it, than to follow it.
_DETOUR = 6.0
_JUMP = 25.0
_BACK = 1000.0
_LONGEST_JUMP = 2.0
# The other carriageway lies within this distance.
_WIDTH = 0.35
_LONGEST_RAMP = 3.0


@dataclass(frozen=True)
class Interchange:
    """`stop` indexes the loop. Its ramps land on the nodes `landings`, `apart` km from there."""

    stop: int
    landings: Ints
    apart: Floats


def closed_loop(network: Network, flat: Floats, named: Bools) -> Ints | None:
    """Return the nodes of the shortest loop, anticlockwise, round the middle of the named edges."""
    tail = network.tail
    head = network.head
    km = np.linalg.norm(flat[tail] - flat[head], axis=1)
    degree = np.bincount(np.append(tail[named], head[named]), minlength=len(flat))
    ends = np.flatnonzero(degree == 1)
    jumps = ends[scipy.spatial.KDTree(flat[ends]).query_pairs(_LONGEST_JUMP, output_type="ndarray")]
    jumped = np.linalg.norm(flat[jumps[:, 0]] - flat[jumps[:, 1]], axis=1)
    cost = np.append(np.where(named, km, _DETOUR * km), _JUMP * jumped)
    middle = np.average((flat[tail] + flat[head])[named] / 2, axis=0, weights=km[named] + 1e-12)
    tail = np.append(tail, jumps[:, 0])
    head = np.append(head, jumps[:, 1])
    named = np.append(named, np.zeros(len(jumps), dtype=bool))
    km = np.append(km, jumped)
    # Only edges near the road can mend it; others would offer a short cut round the middle.
    near = scipy.spatial.KDTree(flat[degree > 0]).query(flat, distance_upper_bound=_LONGEST_JUMP)[0]
    away = np.linalg.norm(flat - middle, axis=1)
    usable = np.isfinite(near) & (near < away / 2 + 1e-9)
    usable = usable[tail] & usable[head]
    angle = np.arctan2(*(flat - middle).T[::-1])
    best = None
    least = np.inf
    for ray in (0.3, 1.9, 3.4, 5.0):
        turned = (angle - ray) % (2 * np.pi)
        cut = abs(turned[tail] - turned[head]) > np.pi
        kept = usable & ~cut
        graph = graph_of(tail[kept], head[kept], cost[kept], len(flat))
        for edge in np.flatnonzero(cut & named)[:8]:
            start, end = sorted((tail[edge], head[edge]), key=turned.__getitem__)
            costs, before = scipy.sparse.csgraph.dijkstra(
                graph, False, start, return_predecessors=True
            )
            if costs[end] + cost[edge] < least:
                best = _path(before, end)
                least = costs[end] + cost[edge]
    # A road that is no ring gives a loop that is mostly detour.
    if best is None or len(best) < 3 or least > 2.5 * lengths(flat[best]).sum():
        return None
    return best


def loop_through(
    network: Network, flat: Floats, cost: Floats, points: Floats, onward: bool = False
) -> Ints | None:
    """Return the loop, anticlockwise, that joins the roads nearest to these points in turn.

    Going `onward`, it leaves each point by another road than it came, where there is one.
    """
    graph = graph_of(network.tail, network.head, cost, len(flat))
    part = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    main = np.flatnonzero(part == np.bincount(part).argmax())
    stops = main[scipy.spatial.KDTree(flat[main]).query(points)[1]].tolist()
    loop: list[int] = []
    for start, end in pairwise([*stops, stops[0]]):
        if onward:
            used = mask_of([*loop, *stops], len(flat))
            used[[start, end]] = False
            again = np.where(used[network.tail] | used[network.head], _BACK, 1)
            graph = graph_of(network.tail, network.head, cost * again, len(flat))
        before = scipy.sparse.csgraph.dijkstra(graph, False, start, return_predecessors=True)[1]
        for node in _path(before, end)[:-1].tolist():
            # A click beside the ring leaves a spur, there and back.
            if node in loop[len(loop) // 2 :]:
                del loop[loop.index(node, len(loop) // 2) :]
            loop.append(node)
    while len(loop) > 3 and loop[1] == loop[-1]:
        loop = loop[1:-1]
    nodes = np.array(loop, dtype=np.intp)
    if len(set(loop)) < 3 or abs(area := enclosed(flat[nodes])) < 1e-6:
        return None
    return nodes if area > 0 else nodes[::-1]


def missed(line: Floats, points: Floats) -> Floats:
    """Return how far a closed line passes from each point; 0 if a click could be that far out."""
    ahead = np.roll(line, -1, axis=0)
    km = np.array([beside_edges(line - point, ahead - point)[0].min() for point in points])
    return np.where(km > max(0.1, 0.025 * np.ptp(points, axis=0).max()), km, 0.0)


def interchanges(
    network: Network, flat: Floats, loop: Ints, named: Bools, ramp: Bools
) -> list[Interchange]:
    """Return the places where a vehicle can leave the loop or its other carriageway."""
    tail = network.tail
    head = network.head
    aside, stop = scipy.spatial.KDTree(flat[loop]).query(flat)
    on_loop = mask_of(loop, len(flat))
    is_part = (named & (aside[tail] < _WIDTH) & (aside[head] < _WIDTH)) | on_loop[tail] & on_loop[
        head
    ]
    ring_nodes = np.unique(np.concatenate([tail[is_part], head[is_part], loop]))
    km = np.linalg.norm(flat[tail] - flat[head], axis=1)
    ramps = network.graph(np.where(ramp & ~is_part, km, np.inf))
    reached = scipy.sparse.csgraph.dijkstra(
        ramps, indices=ring_nodes, min_only=True, limit=_LONGEST_RAMP
    )
    onward = ~is_part & ~ramp
    leaves = mask_of(np.append(tail[onward], head[onward & ~network.one_way]), len(flat))
    landings = np.flatnonzero(np.isfinite(reached) & leaves & network.main_part)
    if len(landings) == 0:
        return []
    along = np.append(0, np.cumsum(lengths(flat[loop])))
    landings = landings[np.argsort(stop[landings], kind="stable")]
    # One interchange's ramps land on the same crossing road, so close together along the ring.
    gaps = np.diff(along[stop[landings]], prepend=along[stop[landings[-1]]] - along[-1])
    fresh = gaps > min(0.5, along[-1] / 100)
    turn = int(fresh.argmax())
    found = []
    for group in np.split(np.roll(landings, -turn), np.flatnonzero(np.roll(fresh, -turn))[1:]):
        middle = int(stop[group[aside[group].argmin()]])
        apart = np.linalg.norm(flat[group] - flat[loop[middle]], axis=1)
        found.append(Interchange(middle, group, apart))
    return sorted(found, key=lambda interchange: interchange.stop)


def lengths(points: Floats) -> Floats:
    """Return the length of each step round a closed line."""
    return np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1)


def enclosed(points: Floats) -> float:
    """Return the area inside a closed line: positive if it runs anticlockwise."""
    x, y = points.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _path(before: Ints, end: int) -> Ints:
    nodes = [end]
    while before[nodes[-1]] >= 0:
        nodes.append(before[nodes[-1]])
    return np.array(nodes[::-1], dtype=np.intp)
