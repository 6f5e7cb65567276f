"""Travel over an area's roads, and estimates where it has only a table."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import listing, number
from desktop_app.model.area import KM_PER, Area, DistanceTravel, TableTravel
from desktop_app.model.cells import Cells, corners
from desktop_app.model.changes import with_sites
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.model.roads import NO_STOPPING, OFF_ROAD, RoadClass, Roads, Streets
from desktop_app.model.scenario import free_name
from solvers.arrays import Floats, Ints
from solvers.travel.network import Network
from solvers.watch import Watch

_FAR_KM = 1.0
USUAL_SPEED = 40.0
USUAL_DETOUR = 1.3


def network_of(roads: Roads) -> Network:
    return _network(roads.streets, roads.of_class(NO_STOPPING).tobytes())


@lru_cache(maxsize=2)
def _network(streets: Streets, no_stopping: bytes) -> Network:
    stopping = ~np.frombuffer(no_stopping, dtype=bool)
    return Network(streets.nodes, streets.tail, streets.head, streets.one_way, stopping)


def edge_costs(roads: Roads, unit: str, traffic: str = "") -> tuple[Floats, float]:
    """Return each edge's cost, and the cost of a km off the road, in "light" or "heavy" traffic."""
    streets = roads.streets
    if unit != "min":
        return streets.km / KM_PER[unit], 1 / KM_PER[unit]
    off = next((kind for kind in roads.classes if kind.name == OFF_ROAD), RoadClass(OFF_ROAD, 25))
    usual = np.array([kind.speed for kind in roads.classes], dtype=float)[streets.road_class]
    factor = np.array([getattr(kind, traffic, 1.0) for kind in roads.classes])[streets.road_class]
    speed = np.where((streets.limit > 0) & roads.use_limits, streets.limit, usual)
    return 60 * streets.km / speed * factor, 60 / off.speed * getattr(off, traffic, 1.0)


def from_nodes(area: Area, sources: Ints, legs: Floats, watch: Watch) -> Floats:
    """Return a row per zone and a column per source node, which is `legs` km from its start."""
    roads = area.roads
    assert roads is not None
    limits.check_travel_size(len(area.zones), len(sources))
    network = network_of(roads)
    targets, last_legs = network.approaches(_lon_lat(area, area.zones, "zones"))
    varies = area.unit == "min" and any(kind.light < kind.heavy for kind in roads.classes)
    tables = []
    for traffic in ("light", "", "heavy") if varies else ("",):
        cost, off_road = edge_costs(roads, area.unit, traffic)
        rows = [np.zeros((0, len(targets)))]
        for block in network.costs_from(cost, sources, targets, off_road * last_legs):
            rows.append(block)
            watch.step(
                f"Routing{f' in {traffic} traffic' * bool(traffic)}: {len(rows) - 1:,} of "
                f"{len(sources):,}"
            )
        tables.append(np.vstack(rows).T + off_road * legs)
    return (
        np.maximum.accumulate(np.stack([tables[at] for at in (0, 1, 1, 2)], axis=2), axis=2)
        if varies
        else tables[0]
    )


def from_points(area: Area, lon_lat: Floats, watch: Watch) -> Floats:
    assert area.roads is not None
    return from_nodes(area, *network_of(area.roads).snap(lon_lat), watch)


def routed(area: Area, watch: Watch) -> Area:
    """Return the area with all its travel times worked out over its roads."""
    if area.roads is None:
        raise InputError("The study area has no roads. Import some first.")
    times = from_points(area, _lon_lat(area, area.sites, "sites"), watch)
    basis = "the shortest way by road"
    if area.unit == "min":
        basis = (
            f"the quickest way by road, at {'speed limits and ' * area.roads.use_limits}class "
            "speeds"
        )
    sites = Places(
        tuple({k: v for k, v in row.items() if k != "estimated"} for row in area.sites.rows)
    )
    return replace(area, sites=sites, travel=TableTravel(Cells(times), basis, routed=True))


def road_notes(area: Area) -> list[str]:
    """Report cut-off roads, and the places that are far from any road."""
    assert area.roads is not None
    network = network_of(area.roads)
    notes = []
    if (cut_off := 1 - network.main_part.mean()) > 0.0005:
        notes.append(
            f"{cut_off:.1%} of the road nodes cannot be driven both to and from, so no point "
            "joins the roads there."
        )
    for kind, places in (("zones", area.zones), ("sites", area.sites)):
        km = network.snap(_lon_lat(area, places, kind))[1]
        if len(far := np.flatnonzero(km > _FAR_KM)):
            names = listing(
                (
                    f"{places.labels[at]} ({number(km[at], 1)} km)"
                    for at in far[np.argsort(-km[far])]
                ),
                5,
            )
            notes.append(
                f"These {kind} are far from any road, and reach it in a straight line: {names}."
            )
    return notes


def straight_lines(area: Area, speed: float | None, detour: float | None) -> DistanceTravel:
    """On a plane, distances are in the area's unit, or in km if given a speed."""
    if area.crs:
        speed = speed or USUAL_SPEED
        detour = detour or USUAL_DETOUR
    basis = "straight-line distance" + (f" × {number(detour)}" if detour else "")
    if area.unit == "min" and speed:
        return DistanceTravel(
            "euclidean", (detour or 1) * 60 / speed, f"{basis} at {number(speed)} km/h"
        )
    return DistanceTravel(
        "euclidean", (detour or 1) / (KM_PER[area.unit] if area.crs else 1), basis
    )


def with_site_at(area: Area, x: float, y: float) -> Area:
    """Add a candidate, with times over the roads, or estimated from the table and marked so."""
    travel = area.travel
    row = {"id": free_name("New site", area.sites.ids), "x": x, "y": y}
    if not isinstance(travel, TableTravel):
        return with_sites(area, [*area.sites.rows, row])
    point = np.array([[x, y]])
    by_road = travel.routed and area.roads is not None
    column = from_points(area, area.lon_lat(point), Watch()) if by_road else _estimated(area, point)
    times = travel.cells.array
    if times.ndim != column.ndim:
        times = corners(times)
        column = corners(column)
    sites = Places((*area.sites.rows, row if by_road else row | {"estimated": True}))
    return replace(
        area,
        sites=sites,
        travel=replace(travel, cells=Cells(np.concatenate([times, column], axis=1))),
    )


def _estimated(area: Area, point: Floats) -> Floats:
    """Scale the straight line by the pace that the three nearest sites have to each zone."""
    flat = FlatMap.of(area)
    times = corners(area.times())
    zones, sites, (new,) = (flat.flatten(xy) for xy in (area.zones.xy, area.sites.xy, point))
    near = np.argsort(np.linalg.norm(sites - new, axis=1))[:3]
    lines = np.linalg.norm(zones[:, None] - sites[near], axis=2)
    known = np.isfinite(times[:, near, 0]) & (lines > 0)
    if not area.zones.located.all() or not known.any():
        raise InputError(
            "A new site's times cannot be estimated: that needs coordinates for every zone, and "
            "some times."
        )
    total = np.where(known[..., None], times[:, near], 0).sum(axis=1)
    length = np.where(known, lines, 0).sum(axis=1)
    # A zone right beside those sites says little about pace, so lean on the usual one.
    prior = np.median(length[length > 0]) / 5
    pace = (total + prior * total.sum(axis=0) / length.sum()) / (length + prior)[:, None]
    estimate = pace * np.linalg.norm(zones - new, axis=1)[:, None]
    return np.where(np.isfinite(times[:, near]).any(axis=1), estimate, np.inf)[:, None]


def _lon_lat(area: Area, places: Places, kind: str) -> Floats:
    if not places.located.all():
        lost = listing(places.ids[at] for at in np.flatnonzero(~places.located))
        raise InputError(f"Routing needs an x and a y. Give them to these {kind}: {lost}.")
    return area.lon_lat(places.xy)
