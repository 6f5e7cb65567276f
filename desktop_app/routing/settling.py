"""Work out the travel that an area owes after an edit. Only what moved is routed again."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from desktop_app.model.area import Area
from desktop_app.model.cells import Cells, corners
from desktop_app.model.travel import Ring, RoutedFrom, TableTravel
from desktop_app.routing.real_rings import straight_access, with_access
from desktop_app.routing.ring_roads import RoadLoop
from desktop_app.routing.road_times import by_road
from desktop_app.routing.router import Router
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

# Gives the times to some zones from some sites or exits.
Route = Callable[[Ints, Ints], Floats]


def settled(area: Area, watch: Watch) -> Area:
    """Return the area with times that fit its places, roads and speeds."""
    if area.owes_travel:
        area = replace(area, travel=_travel(area, watch))
    if any(map(area.owes_access, area.rings)):
        rings = (
            _ring(area, ring, watch) if area.owes_access(ring) else ring for ring in area.rings
        )
        area = replace(area, rings=tuple(rings))
    return area


def _travel(area: Area, watch: Watch) -> TableTravel:
    travel = area.travel
    assert isinstance(travel, TableTravel)
    router = Router(area)

    def route(zones: Ints, sites: Ints) -> Floats:
        return router.times(router.join(area.sites.xy[sites]), watch, zones)

    times = _mended(travel.cells, travel.routed_from, area.travel_inputs(), route)
    return by_road(area, Cells(times))


def _ring(area: Area, ring: Ring, watch: Watch) -> Ring:
    before = ring.routed_from
    if not (ring.routed and area.roads):
        lines = straight_access(area, ring)
        now = area.ring_inputs(ring)
        access = _mended(ring.access, before, now, lambda zones, exits: lines[zones][:, exits])
        return with_access(area, ring, access)
    loop = RoadLoop.under(area, ring)
    if before is None or not before.same_roads(area.ring_inputs(ring)):
        ring = loop.measure(ring)
    router = Router(area)

    def route(zones: Ints, exits: Ints) -> Floats:
        return loop.access(router, ring.exit_positions[exits], watch, zones)

    return with_access(area, ring, _mended(ring.access, before, area.ring_inputs(ring), route))


def _mended(cells: Cells, before: RoutedFrom | None, now: RoutedFrom, route: Route) -> Floats:
    zones = np.arange(len(now.zones))
    sources = np.arange(len(now.sources))
    if before is None or not before.same_roads(now):
        return route(zones, sources)
    moved_zones = before.moved_zones(now)
    moved_sources = before.moved_sources(now)
    table = cells.array.copy()
    for rows, columns in (
        (zones, sources[moved_sources]),
        (zones[moved_zones], sources[~moved_sources]),
    ):
        if len(rows) and len(columns):
            fresh = route(rows, columns)
            if fresh.ndim != table.ndim:
                table = corners(table)
                fresh = corners(fresh)
            table[np.ix_(rows, columns)] = fresh
    return table
