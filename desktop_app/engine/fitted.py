"""The area on fitted times: each trip becomes a whole response, with its spread as a trapezoid."""

from dataclasses import replace

import numpy as np

from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.cells import Cells
from desktop_app.model.response_spread import ResponseSpread
from desktop_app.model.travel import DistanceTravel, Ring, TableTravel
from desktop_app.routing.bases import base_words, zone_bases
from desktop_app.routing.road_times import slowed
from desktop_app.routing.zoning import zone_districts
from solvers.arrays import Floats
from solvers.fitting.spreads import middles
from solvers.fitting.trips import along_knots, knots_to

# The shares of responses that are quicker than each corner of a trapezoid.
CORNERS = np.array([0.1, 0.3, 0.7, 0.9])
_SLICES = 200


def site_travel(area: Area, calibration: Calibration) -> TableTravel:
    trip = calibration.whole.trip
    knots = knots_to(trip.reach)
    base = zone_bases(area)
    factors = zone_factors(area, calibration)[:, None]
    corners = np.empty((*base.shape, 4))
    for corner, minutes in enumerate(_rising(trip.table(knots, CORNERS))):
        corners[..., corner] = along_knots(base, knots, minutes) * factors
        if corner:
            np.maximum(corners[..., corner], corners[..., corner - 1], out=corners[..., corner])
    responses = ResponseSpread(
        base, factors[:, 0], knots, _rising(trip.table(knots, middles(_SLICES)))
    )
    basis = f"whole responses, fitted to {base_words(area)}"
    return TableTravel(Cells(corners), basis, responses=responses)


def with_fitted_rings(area: Area, calibration: Calibration) -> Area:
    """A trip on a ring is a sum of two legs, so the curve gives way to its chord."""
    trip = calibration.whole.trip
    ends = trip.reach * np.array([0.2, 1.0])
    near, far = _rising(trip.table(ends, CORNERS)).T
    pace = max(float((far - near).mean() / (ends[1] - ends[0])), 1e-9)
    fixed = np.maximum(near - pace * ends[0], 0)
    if isinstance(area.travel, DistanceTravel):
        pace /= area.travel.scale
    factors = zone_factors(area, calibration)[:, None, None]
    fitted = replace(area, unit="min", travel=None, calibrations=(calibration,))

    def in_minutes(ring: Ring) -> Ring:
        access = ring.access.array
        usual = access if access.ndim == 2 else (access[..., 1] + access[..., 2]) / 2
        ring = replace(
            slowed(ring, pace), access=Cells((pace * usual[..., None] + fixed) * factors)
        )
        return replace(ring, routed_from=fitted.ring_inputs(ring))

    return replace(fitted, rings=tuple(map(in_minutes, area.rings)))


def zone_factors(area: Area, calibration: Calibration) -> Floats:
    factors = calibration.whole.districts
    return np.array(
        [factors.get(district or "", 1.0) for district in zone_districts(area, calibration)]
    )


def _rising(table: Floats) -> Floats:
    """Noise in the bands must never make a farther site the quicker, nor a tie."""
    return np.maximum.accumulate(table, axis=1) * (1 + 1e-6 * np.arange(table.shape[1]))
