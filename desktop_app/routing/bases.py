"""The base of a trip: the plain measure that a calibration turns into minutes.

It is the distance where travel goes by straight lines, so that their assumed speed plays no
part. Otherwise it is the area's own time or distance, in usual traffic.
"""

from collections.abc import Sequence

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import digest_of
from desktop_app.base.words import listing
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.travel import DistanceTravel
from desktop_app.model.waters import Bridges
from desktop_app.routing.closures import closed_edges
from desktop_app.routing.router import Router
from solvers.arrays import Floats, Ints
from solvers.watch import Watch


def base_words(area: Area) -> str:
    if isinstance(area.travel, DistanceTravel):
        way = "in a straight line" if area.travel.metric == "euclidean" else "at right angles"
        return f"{'km' if area.crs else 'units'} {way}"
    return f"{area.unit} {'by road' if area.by_road else 'in the travel table'}"


def base_of(area: Area) -> str:
    """Return a text that changes when a fitted curve would no longer hold."""
    if area.roads and area.by_road and area.unit == "min":
        speeds = sorted((kind.name, float(kind.speed)) for kind in area.roads.classes)
        return f"{base_words(area)} ({digest_of(speeds, bool(area.roads.use_limits))[:8]})"
    return base_words(area)


def check_base(area: Area, calibration: Calibration) -> None:
    if calibration.base == base_of(area):
        return
    then = calibration.base.partition(" (")[0]
    now = base_words(area)
    change = "the road speeds have changed" if then == now else f"travel is now {now}"
    raise InputError(f"The model was fitted to {then}, but {change}. Fit it again (calibrate).")


def takes_points(area: Area) -> bool:
    """Return whether trips can be measured to any point, and not just to the zones."""
    return area.by_road or isinstance(area.travel, DistanceTravel)


def zone_bases(area: Area, sites: Ints | None = None) -> Floats:
    times = area.times(sites)
    if times.ndim == 3:
        return (times[..., 1] + times[..., 2]) / 2
    return times / area.travel.scale if isinstance(area.travel, DistanceTravel) else times


def point_bases(
    area: Area,
    points: Floats,
    sites: Ints,
    watch: Watch,
    closed: Sequence[str] = (),
    bridges: Bridges = (),
) -> Floats:
    """Return a row per point and a column per site. Points are in degrees, or on the plane."""
    if lost := [area.sites.ids[site] for site in sites if not area.sites.located[site]]:
        raise InputError(f"Trips need an x and a y. Give them to these sites: {listing(lost)}.")
    return bases_between(area, points, area.sites.xy[sites], watch, closed, bridges)


def bases_between(
    area: Area,
    points: Floats,
    starts: Floats,
    watch: Watch,
    closed: Sequence[str],
    bridges: Bridges,
) -> Floats:
    """As `point_bases`, from any `starts` in the area's own coordinates."""
    limits.check_travel_size(len(points), len(starts))
    if isinstance(area.travel, DistanceTravel):
        return area.distances(points, area.lon_lat(starts), bridges)
    points = area.from_lon_lat(points)
    router = Router(area)
    bases = router.usual_times(router.join(starts), points, watch)
    if closed:
        router = Router(area, closed_edges(area, closed))
        # A place that must join the roads elsewhere could otherwise gain by the closure.
        bases = np.maximum(bases, router.usual_times(router.join(starts), points, watch))
    return bases
