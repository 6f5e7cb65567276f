"""The area that a plugin is handed: with its travel up to date, and under a scenario's conditions.

Routing is slow, so it is done in the job's worker, and remembered.
"""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.engine import fitted
from desktop_app.engine.job import Job
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.cells import Cells
from desktop_app.model.roads import folded
from desktop_app.model.travel import DistanceTravel, Ring, TableTravel
from desktop_app.routing import closures, settling
from desktop_app.sdk.parameters import Conditions
from desktop_app.sdk.plugin_api import Reads
from desktop_app.sdk.reads import digest_read
from solvers.watch import Watch

_ROUTED = Reads(zones=["x", "y"], sites=["x", "y"], parts=["travel", "rings", "roads"])
# What gives a zone its district's factor.
FITTED = Reads(zones=["x", "y", "district"])


class _Travel(NamedTuple):
    """What routing gives. It comes back from a worker without the roads, which are large."""

    travel: TableTravel | DistanceTravel | None
    rings: tuple[Ring, ...]


_fitted: Memo[TableTravel] = Memo(2)
_routed: Memo[_Travel] = Memo(4)
_under_way: dict[Hashable, threading.Lock] = {}


def settled(area: Area, job: Job | None = None) -> Area:
    """Return the area with the routing done that it owes."""
    if not area.owes_routing:
        return area
    found = _route(area, area, job or Job(), settling.settled)
    travel = area.travel
    if area.owes_travel and isinstance(found.travel, TableTravel):
        travel = replace(found.travel, routed_from=area.travel_inputs())
    rings = [
        replace(new, routed_from=area.ring_inputs(new)) if area.owes_access(old) else old
        for old, new in zip(area.rings, found.rings)
    ]
    return replace(area, travel=travel, rings=tuple(rings))


def check_conditions(area: Area, conditions: Conditions, needs: str) -> None:
    by_road = all(ring.routed for ring in area.rings) if needs == "rings" else area.by_road
    if conditions.closed and not by_road:
        raise InputError(
            "Closed roads (closed): this scenario's travel does not follow the roads, so closing "
            "one would change nothing. Choose roads under Travel by, or leave this blank."
        )


def under(area: Area, conditions: Conditions, needs: str, calibration: Calibration | None) -> Area:
    """Return a settled area as it would be under these conditions."""
    closed_off = with_closures(area, conditions, needs)
    if calibration is None:
        return closed_off
    if needs == "rings":
        return fitted.with_fitted_rings(closed_off, calibration)
    key = digest_read(area, _ROUTED | FITTED), conditions.closed, calibration.digest
    travel = _fitted.recall(key, lambda: fitted.site_travel(closed_off, calibration))
    # The rings go, since they are not measured in these minutes.
    share = min(1.0, calibration.counted_an_hour / max(area.demand().sum(), 1e-300))
    return replace(
        area,
        unit="min",
        travel=travel,
        rings=(),
        calibrations=(calibration,),
        fitted_share=share if calibration.where else 1.0,
    )


def for_dispatch(area: Area, conditions: Conditions, calibration: Calibration | None) -> Area:
    """Return the area for a model that turns base travel into responses itself."""
    area = with_closures(area, conditions, "sites")
    return replace(
        area, calibrations=(calibration,) if calibration else (), closed=conditions.closed
    )


def with_closures(area: Area, conditions: Conditions, needs: str, job: Job | None = None) -> Area:
    if not conditions.closed:
        return area
    key = digest_read(area, _ROUTED), needs, frozenset(map(folded, conditions.closed))
    job = job or Job()
    if needs == "rings":
        found = _route(key, area, job, closures.with_rings_closed_off, conditions.closed)
        rings = (replace(old, access=new.access) for old, new in zip(area.rings, found.rings))
        return replace(area, rings=tuple(rings))
    found = _route(key, area, job, closures.with_sites_closed_off, conditions.closed)
    assert isinstance(area.travel, TableTravel)
    assert isinstance(found.travel, TableTravel)
    return replace(area, travel=replace(area.travel, cells=found.travel.cells))


def _route(
    key: Hashable, area: Area, job: Job, work: Callable[..., Area], *arguments: object
) -> _Travel:
    """If another job is at the same work, wait for its answer."""
    lock = _under_way.setdefault(key, threading.Lock())
    while not lock.acquire(timeout=0.05):
        job.raise_if_stopped()
    try:
        return _routed.recall(key, lambda: job.run(_travel_after, work, _bare(area), arguments))
    finally:
        _under_way.pop(key, None)
        lock.release()


def _bare(area: Area) -> Area:
    zones = area.zones.with_only(_ROUTED.zones)
    sites = area.sites.with_only(_ROUTED.sites)
    return replace(area, zones=zones, sites=sites, calls=None, call_log=None, calibrations=())


def _travel_after(
    work: Callable[..., Area], area: Area, arguments: tuple[object, ...], watch: Watch
) -> _Travel:
    after = work(area, *arguments, watch)
    travel = None
    if after.travel is not area.travel and isinstance(after.travel, TableTravel):
        travel = replace(after.travel, routed_from=None)
    rings = [
        replace(new, routed_from=None, access=Cells.blank(0, 0) if new is old else new.access)
        for old, new in zip(area.rings, after.rings)
    ]
    return _Travel(travel, tuple(rings))
