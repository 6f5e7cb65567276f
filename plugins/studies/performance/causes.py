"""The main cause of each late call: the part with the largest excess over its median."""

import numpy as np
import polars as pl

from solvers.arrays import Floats
from stationplan.calls import Clock

TITLES = {
    "handling": "Call handling",
    "turnout": "Turnout",
    "distance": "Far from any station",
    "busy": "A farther station came",
    "slow": "Slow for the distance",
    "travel": "Travel",
    "unknown": "Not shown by the log",
}
_CALLS_A_BAND = 30
_MOST_BANDS = 20
_SAMPLE = 50_000


def causes_of(calls: pl.DataFrame, clock: Clock) -> pl.Series:
    """Return a cause for each late call, among the parts on this clock, and null for the rest."""
    late = calls["late"]
    # Where the log has no finer times, what is left of the response stands for travel.
    calls = calls.with_columns(
        turnout=pl.col("turnout") + pl.col("sent") - pl.col("handling").fill_null(0)
    )
    rest = calls["response"] - calls["handling"].fill_null(0) - calls["turnout"].fill_null(0)
    parts = calls.select("handling", "turnout", "nearest_km", "came_km").with_columns(drive=rest)
    late_parts = parts.filter(late)
    excess = {
        name: _excess(late_parts[name], parts[name]) for name in ("handling", "turnout", "drive")
    }
    before = {"from dispatch": ["handling"], "travel": ["handling", "turnout"]}.get(clock, [])
    excess |= {name: np.full(len(late_parts), -np.inf) for name in before}
    main = np.argmax(list(excess.values()), axis=0)
    names = list(TITLES)
    # With neither a dispatch time nor a place, the response cannot be split at all.
    unsplit = np.where(
        calls.filter(late)["from_dispatch"].is_null(), names.index("unknown"), names.index("travel")
    )
    of_travel = _of_travel(parts, late_parts)
    of_travel = np.where(of_travel < 0, unsplit, names.index("distance") + of_travel)
    found = np.full(len(calls), len(names))
    found[late.to_numpy()] = np.where(main < 2, main, of_travel)
    return pl.Series("cause", [*names, None], dtype=pl.Enum(names)).gather(found)


def _excess(late: pl.Series, every: pl.Series) -> Floats:
    if not every.count():
        return np.full(len(late), -np.inf)
    return (late - every.median()).fill_null(-np.inf).to_numpy()


def _of_travel(parts: pl.DataFrame, late: pl.DataFrame) -> Floats:
    """Return 0 for distance, 1 for a farther station, 2 for a slow drive, and -1 if not known."""
    trip = pl.coalesce("came_km", "nearest_km")
    trips = parts.select(km=trip, drive="drive").drop_nulls()
    if trips.is_empty():
        return np.full(len(late), -1)
    known = trips.gather_every(1 + len(trips) // _SAMPLE).sort("km", "drive").to_numpy()
    bands = np.array_split(known, np.clip(len(known) // _CALLS_A_BAND, 1, _MOST_BANDS))
    km, minutes = np.array([np.median(band, axis=0) for band in bands]).T
    minutes = np.maximum.accumulate(minutes)

    def usual(distances: pl.Series) -> Floats:
        beyond = np.maximum(distances.to_numpy() - km[-1], 0)
        pace = (minutes[-1] - minutes[0]) / max(km[-1] - km[0], 1e-9)
        return np.interp(distances.to_numpy(), km, minutes) + pace * beyond

    from_nearest = usual(late["nearest_km"])
    as_driven = usual(late.select(trip).to_series())
    excess = [
        from_nearest - np.median(known[:, 1]),
        np.where(late["came_km"].is_null(), -np.inf, as_driven - from_nearest),
        late["drive"].to_numpy() - as_driven,
    ]
    return np.where(np.isnan(from_nearest), -1, np.argmax(excess, axis=0))
