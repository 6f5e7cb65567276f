"""Find where water is crossed, from the trips that were too quick to have gone round it."""

import numpy as np

from desktop_app.calls.fit.detours import spacing_of
from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.model.area import Area
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.waters import Bridges
from solvers.fitting.trips import fit_curve

# A way over a bridge is seldom the straight line.
_BY_BRIDGE = 1.2
# The way round must take this much longer, or a trip's time cannot tell which it took.
_CLEARLY_SLOWER = 1.25
# Fewer trips than this share of a station's were by vehicles that were already over the water.
_LEAST_SHARE = 0.01


def learned_bridges(area: Area, training: TrainingCalls) -> Bridges:
    """`training` has the bases round the water, with no bridge."""
    points = training.record.places.points
    calls = training.calls.filter("counts", "placed").drop_nulls(["site", training.trip])
    calls = calls.filter(calls["site"].is_in(training.columns.tolist()))
    if area.waters is None or points is None or len(calls) < FEWEST_CALLS:
        return ()
    waters = area.waters
    place = calls["place"].to_numpy()
    column = np.searchsorted(training.columns, calls["site"].to_numpy())
    stations = area.lon_lat(area.sites.xy[training.columns])
    around = training.every[place, column]
    straight = area.straight_distances(points, stations)[place, column]
    minutes = calls[training.trip].to_numpy()
    is_dry = around <= straight * 1.001
    if is_dry.sum() < FEWEST_CALLS:
        return ()
    curve = fit_curve(straight[is_dry], minutes[is_dry])
    over, round_ = curve.at(_BY_BRIDGE * straight), curve.at(around.clip(max=1e9))
    telling = np.flatnonzero(round_ > _CLEARLY_SLOWER * over)
    is_quick = (minutes**2 < over * round_)[telling]

    shores = waters.shores(())
    starts, ends = waters.flat(stations), waters.flat(points)
    middles = shores.crossings(starts[column[telling]], ends[place[telling]])
    is_wet = np.isfinite(middles[:, 0])
    middles, is_quick = middles[is_wet], is_quick[is_wet]
    spacing = spacing_of(starts, ends)
    cell = np.unique(middles // (spacing / 2), axis=0, return_inverse=True)[1]
    quick = np.bincount(cell, is_quick)
    fewest = max(FEWEST, _LEAST_SHARE * len(calls) / len(stations))
    bridges = []
    for at in np.flatnonzero((quick >= fewest) & (quick > 0.6 * np.bincount(cell))):
        near = middles[(cell == at) & is_quick]
        middle = near[np.hypot(*(near - np.median(near, axis=0)).T).argmin()]
        if (bridge := shores.bridge_at(middle, 3 * spacing)) is not None:
            west, south, east, north = waters.restored(bridge).round(5).ravel().tolist()
            bridges.append((west, south, east, north))
    return tuple(bridges)
