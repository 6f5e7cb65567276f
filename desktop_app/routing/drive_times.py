"""How far vehicles drive from some stations: the streets, the areas, and who is first due."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from desktop_app.base.errors import InputError
from desktop_app.model.area import Area
from desktop_app.model.roads import FERRY
from desktop_app.model.travel import Unit
from desktop_app.routing.closures import closed_edges
from desktop_app.routing.router import Router, edge_costs, network_of
from solvers.arrays import Floats, Ints
from solvers.travel.ground import LocalMap
from solvers.travel.network import graph_of
from solvers.travel.reach import Ground, Reach


@dataclass(frozen=True)
class DriveTimes:
    """Minutes of driving alone, in usual traffic. `edges` are the streets of `reach`.

    Its shapes are in degrees.
    """

    local: LocalMap
    reach: Reach
    edges: Ints
    stations: int

    @staticmethod
    def of(
        area: Area, points: Floats, closed: Sequence[str] = (), unit: Unit = "min"
    ) -> "DriveTimes":
        """In another `unit`, the way is the shortest, and all "minutes" are lengths."""
        roads = area.roads
        if roads is None:
            raise InputError(
                "Drive times follow the streets, and the project has none. Import roads."
            )
        if not np.isfinite(points).all():
            raise InputError(
                "Drive times need an x and a y for every station. Enter them under Sites."
            )
        streets = roads.streets
        shut = closed_edges(area, closed) if closed else np.zeros(len(streets.tail), dtype=bool)
        starts = Router(area, shut if closed else None).join(points)
        minutes, off_road = edge_costs(roads, unit)
        arcs = network_of(roads).graph(np.where(shut, np.inf, minutes)).tocoo()
        # Each station gets a node of its own, so that its way to the road counts.
        first = len(streets.nodes)
        sources = first + np.arange(len(points))
        tail = np.append(arcs.row, sources)
        head = np.append(arcs.col, starts.nodes)
        cost = np.append(arcs.data, off_road * starts.km)
        is_open = np.isfinite(cost)
        graph = graph_of(tail[is_open], head[is_open], cost[is_open], first + len(points))
        time, _, source = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
        source = np.where(source >= first, source - first, -1)
        local = LocalMap.around(area.lon_lat(points))
        nodes = local.flatten(streets.nodes)
        edges = np.flatnonzero(~roads.of_class((FERRY,)))
        tails = streets.tail[edges]
        heads = streets.head[edges]
        reach = Reach(
            tail=nodes[tails],
            head=nodes[heads],
            minutes=minutes[edges],
            at_tail=np.where(shut[edges], np.inf, time[tails]),
            at_head=np.where((shut | streets.one_way)[edges], np.inf, time[heads]),
            from_tail=source[tails],
            from_head=source[heads],
        )
        return DriveTimes(local, reach, edges, len(points))

    def areas(self, minutes: Sequence[float]) -> list[Any]:
        """Each holds the streets that are reached in its time, and the blocks between them."""
        ground = Ground.of(self.reach, max(minutes))
        return [
            self._in_degrees(ground.within(limit) if ground else shapely.MultiPolygon())
            for limit in minutes
        ]

    def first_due(self, minutes: float) -> list[Any]:
        """Return, for each station, the area within these minutes that it reaches first."""
        ground = Ground.of(self.reach, minutes)
        if ground is None:
            return [shapely.MultiPolygon()] * self.stations
        return list(map(self._in_degrees, ground.first_due(self.stations, minutes)))

    def street_minutes(self) -> tuple[Ints, Floats]:
        """Return the edges, and when the middle of each is reached."""
        return self.edges, self._at_middles()[0]

    def _at_middles(self) -> tuple[Floats, Ints]:
        return self.reach.along(np.arange(len(self.edges)), np.full(len(self.edges), 0.5))

    def streets(self, minutes: float) -> tuple[Ints, Any, Floats, Ints]:
        """Return the edges whose middles are reached in time, with line, minutes and station."""
        reach = self.reach
        time, station = self._at_middles()
        reached = time <= minutes
        ends = np.stack(
            [self.local.restore(reach.tail[reached]), self.local.restore(reach.head[reached])],
            axis=1,
        )
        return (
            self.edges[reached],
            shapely.linestrings(ends.round(7)),
            time[reached],
            station[reached],
        )

    def _in_degrees(self, shape: Any) -> Any:
        shape = shapely.transform(shape, lambda km: self.local.restore(km).round(6))
        return shapely.orient_polygons(
            shapely.make_valid(shape, method="structure", keep_collapsed=False)
        )
