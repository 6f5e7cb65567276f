"""Gather what the log shows of each trip, to learn barriers and detours from."""

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.model.area import Area
from desktop_app.model.detours import MOST_TERMS, Detours, Grid
from desktop_app.model.disclosure import FEWEST, coarse
from solvers.arrays import Floats, Ints
from solvers.fitting.detours import Evidence, fit_detours
from solvers.fitting.trips import TripCurve, fit_curve

_RIVALS = 5
_CELLS_A_SPACING = 7
# Finer cells than the trips can fill would only cost time.
_TERMS_A_TRIP = 30
# As with hexagons, finer cells would come close to giving away addresses.
_LEAST_KM = 0.25
# A station is clearly the nearest if the next takes this much longer, in logarithms.
_CLEAR_LEAD = 0.15


def learned_detours(area: Area, training: TrainingCalls) -> Detours | None:
    """Return None if the log does not say who came, or shows nothing that holds in other weeks."""
    points = training.record.places.points
    if points is None or not training.knows_stations:
        return None
    stations = area.lon_lat(area.sites.xy[training.engine_fleet.sites])
    most = int(np.clip(_TERMS_A_TRIP * len(training.trips), MOST_TERMS / 20, MOST_TERMS))
    grid = _grid(points, stations, bool(area.crs), most)
    trips = training.trips.with_columns(cell=grid.cell_of(points)[training.trips["place"]])
    trips = trips.filter(pl.col("cell") >= 0)
    firsts = trips.filter("is_first")
    if len(firsts) < 2 * FEWEST_CALLS:
        return None
    curve = fit_curve(firsts["base"].to_numpy(), firsts["minutes"].to_numpy())
    # Alternate days, since one incident or one roadworks would otherwise vouch for itself.
    held_out = trips["minute"].to_numpy() // 1440 % 2 == 0
    evidence = _evidence(training, trips, curve)
    terms = fit_detours(evidence, held_out, len(stations), grid.shape, FEWEST)
    if terms is None:
        return None
    return Detours(
        grid=grid,
        curve=TripCurve(*(float(f"{part:.4g}") for part in curve)),
        stations=stations.round(6).tolist(),
        own=(terms.stations.round(3) + 0.0).tolist(),
        terms=Detours.packed(np.vstack([terms.cells, terms.pairs])),
        reach=round(0.6 * spacing_of(grid.flat(stations), grid.flat(points)), 4),
    )


def spacing_of(stations: Floats, points: Floats) -> float:
    """Return how far apart stations usually are, from how far the calls are from the nearest."""
    return max(2 * float(np.median(KDTree(stations).query(points)[0])), 1e-3)


def _grid(points: Floats, stations: Floats, on_earth: bool, most_terms: int) -> Grid:
    low, high = np.quantile(points, [0.001, 0.999], axis=0)
    # The corner must not be that of one far call.
    corner = coarse((low - (high - low) / 20)[None], on_earth)[0]
    whole = Grid(on_earth=on_earth, corner=corner.tolist(), width=1, shape=(1, 1))
    extent = whole.flat((high + (high - low) / 20)[None])[0].clip(1e-3)
    spacing = spacing_of(whole.flat(stations), whole.flat(points))
    least = max(_LEAST_KM * on_earth, np.sqrt(extent.prod() * (1 + len(stations)) / most_terms))
    width = float(f"{max(spacing / _CELLS_A_SPACING, 1.1 * least, extent.max() / 400):.2g}")
    shape = tuple(int(side // width) + 1 for side in extent)
    return whole.model_copy(update={"width": width, "shape": shape})


def _evidence(training: TrainingCalls, trips: pl.DataFrame, curve: TripCurve) -> Evidence:
    base = trips["base"].to_numpy()
    station = trips["column"].to_numpy()
    ratio = pl.col("ratio")
    like = trips.with_columns(ratio=trips["minutes"].to_numpy() / curve.at(base))
    like = like.with_columns(ratio.clip(ratio.quantile(0.005), ratio.quantile(0.995)))
    for alike in (["is_first", "priority"], [pl.col("minute") // 180 % 8]):
        like = like.with_columns(ratio / ratio.mean().over(alike).clip(1e-9))

    rivals, bases = training.nearest_stations(trips["row"].to_numpy(), _RIVALS)
    is_routed = np.isfinite(bases)
    logs = np.log(curve.at(np.where(is_routed, bases, 1e9)))
    is_first = trips["is_first"].to_numpy()
    # Which station sends a second vehicle depends on what the first has left.
    could_come = is_routed & is_first[:, None]
    ready = _readiness(station[is_first], rivals[is_first], logs[is_first])[rivals] * could_come
    lead = np.log(curve.at(base))[:, None] - logs
    return Evidence(
        trips["cell"].to_numpy(), station, like["ratio"].to_numpy(), rivals, lead, ready
    )


def _readiness(came: Ints, rivals: Ints, logs: Floats) -> Floats:
    """Return how often each station comes where it is clearly the nearest."""
    size = rivals.max() + 1
    is_clear = logs[:, min(1, logs.shape[1] - 1)] - logs[:, 0] > _CLEAR_LEAD
    nearest = rivals[is_clear, 0]
    went = came[is_clear] == nearest
    usual = (went.sum() + 1) / (len(went) + 2)
    calls = np.bincount(nearest, minlength=size)
    return ((np.bincount(nearest, went, size) + 20 * usual) / (calls + 20)).clip(max=0.97)
