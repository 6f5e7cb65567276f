"""An area's travel while some of its roads are closed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import listing
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells, corners
from desktop_app.model.travel import Ring, TableTravel
from desktop_app.routing.ring_roads import RoadLoop, edges_on, roads_of
from desktop_app.routing.router import Router
from solvers.arrays import Bools, Floats
from solvers.travel.ground import LocalMap, beside_edges
from solvers.watch import Watch

_LONGEST_EDGE_KM = 3.0


def with_sites_closed_off(area: Area, labels: Sequence[str], watch: Watch) -> Area:
    """Return the area with its times from the sites going round these roads."""
    travel = area.travel
    assert isinstance(travel, TableTravel)
    router = Router(area, closed_edges(area, labels))
    times = router.times(router.join(area.sites.xy), watch)
    return replace(area, travel=replace(travel, cells=_never_quicker(times, travel.cells)))


def with_rings_closed_off(area: Area, labels: Sequence[str], watch: Watch) -> Area:
    """Return the area with the access from its rings going round these roads."""
    router = Router(area, closed_edges(area, labels))

    def closed_off(ring: Ring) -> Ring:
        loop = RoadLoop.under(area, ring)
        on_ring = edges_on(loop.roads, loop.nodes) & loop.named
        on_it = [label for label in labels if (loop.roads.called(label) & on_ring).any()]
        if on_it:
            raise InputError(
                f"Closed roads (closed): {listing(on_it)} is part of the ring {ring.id}, which "
                "must stay open. Close other roads, or use a model that chooses among sites."
            )
        access = loop.access(router, ring.exit_positions, watch)
        return replace(ring, access=_never_quicker(access, ring.access))

    return replace(area, rings=tuple(map(closed_off, area.rings)))


def edge_near(area: Area, point: Floats, within_km: float) -> int | None:
    """Return the edge of the roads that passes nearest to a point, if one is this near."""
    streets = roads_of(area).streets
    nodes = LocalMap(*area.lon_lat(point[None])[0]).flatten(streets.nodes)
    is_near = abs(nodes).max(axis=1) <= within_km + _LONGEST_EDGE_KM
    edges = np.flatnonzero(is_near[streets.tail] | is_near[streets.head])
    km, _ = beside_edges(nodes[streets.tail[edges]], nodes[streets.head[edges]])
    return int(edges[km.argmin()]) if km.min(initial=np.inf) <= within_km else None


def closed_edges(area: Area, labels: Sequence[str]) -> Bools:
    return np.any([roads_of(area).called(label) for label in labels], axis=0)


def _never_quicker(times: Floats, when_open: Cells) -> Cells:
    """A place that must join the roads elsewhere could otherwise gain by the closure."""
    usual = when_open.array
    if usual.ndim != times.ndim:
        return Cells(np.maximum(corners(times), corners(usual)))
    return Cells(np.maximum(times, usual))
