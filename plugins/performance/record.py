"""A row for each call, with its times in minutes, and the choice of those that count."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import exact
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.periods import Period
from desktop_app.routing import kept_calls
from plugins.performance.options import TodayOptions
from plugins.performance.workload import jobs_of, others_open

PARTS = ("handling", "turnout", "travel")


@dataclass(frozen=True)
class _Whole:
    calls: pl.DataFrame
    jobs: pl.DataFrame


@dataclass(frozen=True)
class Record:
    """`calls` are those that count. `jobs` are those of every call, chosen or not."""

    calls: pl.DataFrame
    left_out: dict[str, int]
    jobs: pl.DataFrame
    period: Period


_wholes: Memo[_Whole] = Memo(3)


def record_of(area: Area, options: TodayOptions) -> Record:
    log = selection.kept_log(area)
    wishes = selection.wishes_of(options.where)
    if options.hours and not log.has_hours:
        raise InputError("The kept calls have no times of day. Leave Hours blank.")
    places = area.zones.whole_digest, area.sites.whole_digest, area.crs
    key = log.digest, places, str(wishes.get("unit_type")), options.force
    whole = _wholes.recall(key, lambda: _whole(area, wishes, options.force))
    kept_calls.check_responses(whole.calls)
    period = log.period(options)
    in_period = pl.col("day").is_between(period.first, period.last)
    in_period &= pl.col("weekday").is_in(period.weekdays) & pl.col("hour").is_in(period.hours)
    calls = whole.calls.filter(in_period, selection.chosen(whole.calls, wishes))
    response = calls["response"]
    left_out = {
        "no arrival": response.null_count(),
        f"response of {exact(options.shortest)} min or less": (response <= options.shortest).sum(),
        f"response over {exact(options.longest)} min": (response > options.longest).sum(),
    }
    counted = calls.filter(kept_calls.counts(options.shortest, options.longest))
    reasons = {reason: int(size) for reason, size in left_out.items() if size}
    if counted.is_empty():
        raise InputError(
            f"No call is left to count, of {len(calls):,} chosen. The log runs from "
            f"{log.spans[0][0]} to {log.spans[-1][1]}. Widen the filters."
        )
    return Record(counted, reasons, whole.jobs, period)


def _whole(area: Area, wishes: selection.Wishes, force: int | None) -> _Whole:
    log = selection.kept_log(area)
    vehicles = selection.vehicles_of(log.tables, wishes)
    calls = kept_calls.call_rows(area, vehicles)
    received = pl.col("received").dt
    calls = calls.with_columns(_distances(area, calls)).select(
        pl.col("call", "site", "nearest", "nearest_km", "came_km"),
        pl.col("zone", "response", "from_dispatch", *PARTS),
        pl.col("priority", "type", "station", "district").cast(pl.Categorical),
        day=received.date(),
        hour=received.hour(),
        weekday=received.weekday(),
        month=received.date().dt.truncate("1mo"),
        year=received.year(),
        others_open=others_open(log.tables.calls, vehicles).gather(calls["call"]),
    )
    last = (
        vehicles.filter(pl.col("call").cum_count().over("call") == force) if force else vehicles[:0]
    )
    arrivals = {f"full_{clock}": own for clock, own in kept_calls.arrival_minutes().items()}
    full = last.select("call", **arrivals)
    calls = calls.join(full, on="call", how="left", maintain_order="left")
    return _Whole(calls, jobs_of(log.tables.calls, vehicles))


def _distances(area: Area, calls: pl.DataFrame) -> list[pl.Series]:
    """Return each call's nearest station, and its km from that and from the one that came."""
    sites = area.sites
    came = calls["site"].fill_null(-1).to_numpy()
    in_use = sites.existing | np.isin(np.arange(len(sites)), came)
    stations = np.flatnonzero(in_use & sites.located)
    points = calls.select("x", "y").to_numpy()
    placed = np.isfinite(points).all(axis=1)
    nearest, nearest_km, came_km = np.full((3, len(calls)), np.nan)
    if len(stations) and placed.any():
        flat = FlatMap.of(area)
        spots = np.full((len(sites) + 1, 2), np.nan)
        spots[stations] = flat.flatten(sites.xy[stations])
        points = flat.from_lon_lat(points[placed])
        nearest_km[placed], found = KDTree(spots[stations]).query(points, workers=-1)
        nearest[placed] = stations[found]
        came_km[placed] = np.linalg.norm(spots[came[placed]] - points, axis=1)
    return [
        pl.Series("nearest", nearest).fill_nan(None).cast(pl.Int64),
        pl.Series("nearest_km", nearest_km).fill_nan(None),
        pl.Series("came_km", came_km).fill_nan(None),
    ]
