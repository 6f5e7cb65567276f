"""A row for each call, with its times in minutes, and the choice of those that count."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from plugins.studies.performance.options import TodayOptions
from plugins.studies.performance.workload import jobs_of, others_open
from stationplan import Area, InputError
from stationplan.calls import (
    Counted,
    Exceptions,
    Filters,
    FlatMap,
    Period,
    Standard,
    check_enough,
    check_responses,
    filters_of,
    first_arrivals,
    judge,
    kept_log,
    leading_standard,
    nth_vehicle,
    observe,
    of_unit_types,
)
from stationplan.kit import Memo

PARTS = ("handling", "turnout", "travel")


@dataclass(frozen=True)
class _Details:
    """What the log says of each call besides its response."""

    calls: pl.DataFrame
    jobs: pl.DataFrame


@dataclass(frozen=True)
class Record:
    """`calls` are those that count. `jobs` are those of every call, chosen or not."""

    calls: pl.DataFrame
    left_out: dict[str, int]
    jobs: pl.DataFrame
    # None where the log has no dates.
    period: Period | None


_details: Memo[_Details] = Memo(3)


def record_of(area: Area, options: TodayOptions, standard: Standard, force: int | None) -> Record:
    """Return the standard's calls, with `judged` for their time on its clock, and `late`."""
    log = kept_log(area)
    standard = standard.model_copy(update={"where": (*options.where, *standard.where)})
    filters = filters_of(standard.where)
    if options.hours and not log.has_hours:
        raise InputError("The kept calls have no times of day. Leave Hours blank.")
    responses = observe(area)
    check_responses(responses)
    asks_for_days = options.first_day or options.last_day or options.weekdays or options.hours
    period = log.period(options) if log.has_dates or asks_for_days else None
    in_period = None
    if period:
        in_period = log.tables.calls.select(period.holds(pl.col("received"))).to_series()
    is_main = not standard.name or standard.name == leading_standard(area.standards).name
    calls, left_out = judge(
        responses,
        standard,
        Exceptions.of_zones(area) if is_main else None,
        Counted(options.shortest, options.longest or np.inf),
        in_period,
    )
    if calls.is_empty():
        days = f" The log runs from {log.spans[0][0]} to {log.spans[-1][1]}." * log.has_dates
        raise InputError(
            f"No call is left to count, of {sum(left_out.values()):,} chosen.{days} Widen the "
            "filters."
        )
    check_enough(len(calls))
    places = area.zones.whole_digest, area.sites.whole_digest, area.crs
    key = log.digest, places, str(filters.get("unit_type")), force
    details = _details.recall(key, lambda: _details_of(area, filters, force))
    rows = details.calls["call"].search_sorted(calls["call"])
    calls = calls.with_columns(judged="minutes").hstack(details.calls.drop("call")[rows])
    return Record(calls, left_out, details.jobs, period)


def _details_of(area: Area, filters: Filters, force: int | None) -> _Details:
    log = kept_log(area)
    tables = log.tables
    # Without dates, it cannot be told which jobs overlapped.
    vehicles = of_unit_types(tables.vehicles, filters).filter(log.has_dates)
    responses = of_unit_types(observe(area), filters)
    calls = first_arrivals(responses, {}).select("call", "site")
    calls = calls.hstack(tables.calls.select("received", "x", "y")[calls["call"]])
    day = pl.when(log.has_dates).then("received").dt
    calls = calls.with_columns(_distances(area, calls)).select(
        pl.col("call", "nearest", "nearest_km", "came_km"),
        hour=pl.col("received").dt.hour(),
        weekday=day.weekday(),
        month=day.date().dt.truncate("1mo"),
        year=day.year(),
        others_open=others_open(tables.calls, vehicles).gather(calls["call"]),
    )
    last = responses.filter(nth_vehicle(force)) if force else responses.clear()
    full = last.select("call", full_travel="travel", full_response="response")
    calls = calls.join(full, on="call", how="left", maintain_order="left")
    return _Details(calls, jobs_of(tables.calls, vehicles))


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
