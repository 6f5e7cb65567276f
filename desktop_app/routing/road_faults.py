"""Find what may be wrong with a road network: parts that are cut off, and ends that nearly meet."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from desktop_app.model.roads import NO_STOPPING, Roads
from desktop_app.routing.near_misses import near_misses
from desktop_app.routing.router import network_of
from solvers.arrays import Bools, Floats
from solvers.travel.ground import LocalMap

GAP_METRES = 15


class RoadFaults(NamedTuple):
    """`cut_off` has an entry per edge. `gaps` are dead ends in degrees, `metres` from a road."""

    cut_off: Bools
    gaps: Floats
    metres: Floats


@lru_cache(maxsize=1)
def road_faults(roads: Roads) -> RoadFaults:
    streets = roads.streets
    main = network_of(roads).main_part
    size = len(streets.nodes)
    # Two one-way edges between the same nodes are one road.
    pairs = np.unique(
        np.minimum(streets.tail, streets.head) * size + np.maximum(streets.tail, streets.head)
    )
    dead_ends = np.flatnonzero(np.bincount(np.concatenate(np.divmod(pairs, size))) == 1)
    flat = 1000 * LocalMap.around(streets.nodes).flatten(streets.nodes)
    joinable = ~roads.of_class(NO_STOPPING)
    near = near_misses(flat, streets.tail[joinable], streets.head[joinable], dead_ends, GAP_METRES)
    nodes, nearest = np.unique(near.node, return_index=True)
    # An end right on another road was parted from it by a barrier or a bridge.
    open_gap = near.apart[nearest] > 0.01
    cut_off = ~(main[streets.tail] & main[streets.head])
    return RoadFaults(cut_off, streets.nodes[nodes[open_gap]], near.apart[nearest][open_gap])
