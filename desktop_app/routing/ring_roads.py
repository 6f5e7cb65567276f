"""A ring that follows the roads: its loop of nodes, its measure, and the access from its exits."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from desktop_app.base.errors import InputError
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.roads import Roads, folded
from desktop_app.model.travel import Ring
from desktop_app.routing.router import Joins, Router, edge_costs, network_of
from solvers.arrays import Bools, Floats, Ints
from solvers.travel import loop as loops
from solvers.travel.network import graph_of
from solvers.watch import Watch

_SAME_KM = 0.001


@dataclass(frozen=True, eq=False)
class RoadLoop:
    """`nodes` run anticlockwise, `flat` places all the roads' nodes, and `named` is its road."""

    area: Area
    roads: Roads
    flat: Floats
    nodes: Ints
    named: Bools

    @staticmethod
    def under(area: Area, ring: Ring) -> "RoadLoop":
        """Find a ring's loop again, in roads that may have been imported anew."""
        roads = roads_of(area)
        assert ring.path is not None
        local = FlatMap.of(area)
        flat = local.from_lon_lat(roads.streets.nodes)
        bends = local.flatten(ring.path[:, :2])
        apart, nodes = scipy.spatial.KDTree(flat).query(bends)
        if apart.max() > _SAME_KM:
            nodes = loop_through(roads, flat, bends[:: max(1, len(bends) // 24)])
            if nodes is None:
                raise InputError(
                    f"The ring {ring.id} is not in the roads any more. Delete it under Rings, and "
                    "find it again."
                )
            nodes = np.roll(nodes, -scipy.spatial.KDTree(flat[nodes]).query(bends[0])[1])
        named = edges_like(roads, ring.id)
        on_loop = edges_on(roads, nodes)
        if not (named & on_loop).any():
            named = main_roads_on(roads, nodes)
        return RoadLoop(area, roads, flat, nodes, named)

    @cached_property
    def along(self) -> Floats:
        """Each node's position in the area's unit, and then the whole length."""
        streets = self.roads.streets
        cost = edge_costs(self.roads, self.area.unit)[0]
        graph = graph_of(streets.tail, streets.head, cost, len(self.flat))
        steps = graph.maximum(graph.T)[self.nodes, np.roll(self.nodes, -1)]
        # A gap in the road is crossed in a straight line, at the pace of the rest.
        km = loops.lengths(self.flat[self.nodes])
        steps = np.where(steps > 0, steps, km * steps.sum() / km[steps > 0].sum())
        return np.append(0, np.cumsum(steps)).round(6)

    @cached_property
    def interchanges(self) -> list[loops.Interchange]:
        ramps = ramps_of(self.roads)
        network = network_of(self.roads)
        return loops.interchanges(network, self.flat, self.nodes, self.named & ~ramps, ramps)

    @property
    def path(self) -> Floats:
        points = self.area.from_lon_lat(self.roads.streets.nodes[self.nodes])
        return np.column_stack([points, self.along[:-1]])

    def measure(self, ring: Ring) -> Ring:
        """Return the ring at today's speeds, with all that stands on it in the same places."""
        assert ring.path is not None
        bends = FlatMap.of(self.area).flatten(ring.path[:, :2])
        before = np.append(ring.path[:, 2], ring.length)
        length = float(self.along[-1])

        def moved(position: float) -> float:
            share = np.interp(position, before, _shares_of_the_way(bends))
            now = np.interp(share, _shares_of_the_way(self.flat[self.nodes]), self.along)
            return round(float(now), 6)

        return replace(
            ring,
            length=length,
            exits=tuple(replace(way_out, at=moved(way_out.at) % length) for way_out in ring.exits),
            barred=tuple((moved(start), moved(end)) for start, end in ring.barred),
            existing=tuple(moved(at) % length for at in ring.existing),
            path=self.path,
        )

    def access(
        self, router: Router, positions: Floats, watch: Watch, zones: Ints | None = None
    ) -> Floats:
        """Return a column per position: by the ramps at an interchange, else the nearest road."""
        starts = [self._starts(router, position) for position in positions]
        if not starts:
            return router.times(router.join(np.zeros((0, 2))), watch, zones)
        nodes = np.concatenate([start.nodes for start in starts])
        every = Joins(nodes, np.concatenate([start.km for start in starts]))
        firsts = np.cumsum([0, *(len(start.nodes) for start in starts[:-1])])
        return np.minimum.reduceat(router.times(every, watch, zones), firsts, axis=1)

    def _starts(self, router: Router, position: float) -> Joins:
        for interchange in self.interchanges:
            if abs(self.along[interchange.stop] - position) < 1e-5:
                return Joins(interchange.landings, interchange.apart)
        x, y, along = self.path.T
        point = [np.interp(position, along, axis, period=self.along[-1]) for axis in (x, y)]
        return router.join(np.array([point]))


def loop_through(roads: Roads, flat: Floats, points: Floats, onward: bool = False) -> Ints | None:
    if len(points) < 3:
        return None
    # Squaring the pace keeps the way on the big road, where a short cut through town is as quick.
    cost = edge_costs(roads, "min")[0] ** 2 / np.maximum(roads.streets.km, 1e-9)
    return loops.loop_through(network_of(roads), flat, cost, points, onward)


def edges_like(roads: Roads, label: str) -> Bools:
    """Return the edges of this name or number. A ring's name often changes its ending."""
    key = folded(label)
    partly = np.array([len(key) > 4 and key in folded(name) for _, name in roads.names])
    return roads.called(label) | partly[roads.streets.name]


def edges_on(roads: Roads, nodes: Ints) -> Bools:
    return np.isin(roads.streets.tail, nodes) & np.isin(roads.streets.head, nodes)


def main_roads_on(roads: Roads, nodes: Ints) -> Bools:
    """Return all edges of the named roads that make up a fair part of a loop."""
    streets = roads.streets
    on_loop = edges_on(roads, nodes)
    km = np.bincount(streets.name[on_loop], streets.km[on_loop], len(roads.names))
    has_name = np.array([any(pair) for pair in roads.names])
    return ((km > 0.03 * km.sum()) & has_name)[streets.name]


def ramps_of(roads: Roads) -> Bools:
    names = (kind.name for kind in roads.classes if re.search("link|ramp|slip", kind.name))
    return roads.of_class(tuple(names))


def roads_of(area: Area) -> Roads:
    if area.roads is None:
        raise InputError("A ring is found in the roads, and serves the zones. Import both first.")
    return area.roads


def _shares_of_the_way(points: Floats) -> Floats:
    km = np.append(0, np.cumsum(loops.lengths(points)))
    return km / km[-1]
