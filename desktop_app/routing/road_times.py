"""An area's travel times: over its roads, by straight lines, or estimated from its table."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import number
from desktop_app.model.area import Area
from desktop_app.model.cells import Cell, Cells, corners
from desktop_app.model.changes import with_sites
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import KM_PER, DistanceTravel, Ring, TableTravel
from desktop_app.routing.building_sites import street_names
from desktop_app.routing.router import Router
from solvers.arrays import Floats
from solvers.watch import Watch

USUAL_SPEED = 40.0
USUAL_DETOUR = 1.3


def routed(area: Area, watch: Watch) -> Area:
    """Return the area with all its travel times worked out over its roads."""
    area.zones.check_located("zones", "Routing needs")
    area.sites.check_located("sites", "Routing needs")
    router = Router(area)
    times = router.times(router.join(area.sites.xy), watch)
    return replace(area, sites=without_estimates(area.sites), travel=by_road(area, Cells(times)))


def by_road(area: Area, cells: Cells) -> TableTravel:
    """Return these cells as the times that the area's roads give as it now stands."""
    extra = area.travel.extra if area.travel and area.by_road else {}
    return TableTravel(
        cells, area.road_basis, routed=True, extra=extra, routed_from=area.travel_inputs()
    )


def without_estimates(sites: Places) -> Places:
    rows = ({key: row[key] for key in row if key != "estimated"} for row in sites.rows)
    return Places(tuple(rows))


def straight_lines(area: Area, speed: float | None, detour: float | None) -> DistanceTravel:
    """On a plane, distances are in the area's unit, or in km if given a speed."""
    if area.crs:
        speed = speed or USUAL_SPEED
        detour = detour or USUAL_DETOUR
    basis = "straight-line distance"
    if detour and number(detour) != "1":
        basis += f" × {number(detour)}"
    if area.unit == "min" and speed:
        return DistanceTravel(
            "euclidean", (detour or 1) * 60 / speed, f"{basis} at {number(speed)} km/h"
        )
    return DistanceTravel(
        "euclidean", (detour or 1) / (KM_PER[area.unit] if area.crs else 1), basis
    )


def at_speed(area: Area, speed: float | None) -> Area:
    """Return the area with this speed, and with the minutes that follow from straight lines."""
    usual = USUAL_SPEED if area.crs else None
    old = area.speed or usual
    new = speed or usual
    area = replace(area, speed=speed)
    if area.unit != "min" or new is None:
        return area
    if isinstance(area.travel, DistanceTravel):
        area = replace(area, travel=_lines_at(area, area.travel, old, new))
    # On a plane, a ring without a speed takes a minute for each unit.
    factor = (old or 60) / new
    rings = (slowed(ring, factor) if _is_straight(ring) else ring for ring in area.rings)
    return replace(area, rings=tuple(rings))


def _lines_at(area: Area, lines: DistanceTravel, old: float | None, new: float) -> DistanceTravel:
    if old is None:
        fresh = straight_lines(area, new, None)
        return replace(lines, scale=fresh.scale, basis=fresh.basis)
    was = f" at {number(old)} km/h"
    basis = None
    if lines.basis and lines.basis.endswith(was):
        basis = f"{lines.basis.removesuffix(was)} at {number(new)} km/h"
    return replace(lines, scale=lines.scale * old / new, basis=basis)


def _is_straight(ring: Ring) -> bool:
    return ring.path is not None and not ring.routed


def slowed(ring: Ring, factor: float) -> Ring:
    return replace(
        ring,
        length=ring.length * factor,
        exits=tuple(replace(way_out, at=way_out.at * factor) for way_out in ring.exits),
        barred=tuple((start * factor, end * factor) for start, end in ring.barred),
        existing=tuple(at * factor for at in ring.existing),
        path=None if ring.path is None else ring.path * [1, 1, factor],
        routed_from=None,
    )


def with_site_at(area: Area, x: float, y: float) -> Area:
    """Add a candidate. Times that follow from a typed table are estimated, and marked so."""
    travel = area.travel
    row = {"id": free_name("New site", area.sites.ids), "x": x, "y": y, "origin": "made"}
    if streets := street_names(area, np.array([[x, y]]))[0]:
        row["name"] = free_name(streets, area.sites.labels)
    if area.by_road or not isinstance(travel, TableTravel):
        return with_sites(area, [*area.sites.rows, row])
    area = with_sites(area, [*area.sites.rows, row | {"estimated": True}])
    assert isinstance(area.travel, TableTravel)
    site = len(area.sites) - 1
    estimates = _estimated(area, travel.cells.array)
    column: dict[tuple[int, int], Cell] = {
        (zone, site): tuple(times) if travel.cells.fuzzy else times[0]
        for zone, times in enumerate(estimates.tolist())
    }
    return replace(area, travel=replace(area.travel, cells=area.travel.cells.edited(column)))


def _estimated(area: Area, table: Floats) -> Floats:
    """Return the last site's trapezoids: its straight lines, at the three nearest sites' pace."""
    flat = FlatMap.of(area)
    zones = flat.flatten(area.zones.xy)
    sites = flat.flatten(area.sites.xy[:-1])
    new = flat.flatten(area.sites.xy[-1:])
    near = np.argsort(np.linalg.norm(sites - new, axis=1))[:3]
    times = corners(table[:, near])
    lines = np.linalg.norm(zones[:, None] - sites[near], axis=2)
    known = np.isfinite(times[..., 0]) & (lines > 0)
    if not area.zones.located.all() or not known.any():
        raise InputError(
            "A new site's times cannot be estimated: that needs coordinates for every zone, and "
            "some times."
        )
    total = np.where(known[..., None], times, 0).sum(axis=1)
    length = np.where(known, lines, 0).sum(axis=1)
    # A zone right beside those sites says little about pace, so lean on the usual one.
    prior = np.median(length[length > 0]) / 5
    pace = (total + prior * total.sum(axis=0) / length.sum()) / (length + prior)[:, None]
    estimate = pace * np.linalg.norm(zones - new, axis=1)[:, None]
    return np.where(np.isfinite(times).any(axis=1), estimate, np.inf)
