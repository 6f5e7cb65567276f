"""Fit a calibration to a period of the kept calls."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, Whole
from desktop_app.model.selection import wishes_of
from desktop_app.routing.bases import base_of
from plugins.calibration import logged_jobs
from plugins.calibration.assumptions import assumptions
from plugins.calibration.availability import Replay
from plugins.calibration.classes import (
    Classes,
    fit_classes,
    fit_factors,
    fit_trip,
    rounded_spread,
)
from plugins.calibration.doubts import fleet_doubts, replay_doubts, station_doubts
from plugins.calibration.evidence import Evidence, with_fleet_types
from plugins.calibration.options import FitOptions
from plugins.common.replay.record import MONDAY, Record
from plugins.common.replay.rosters import fleet_digest, todays_crews
from solvers.arrays import Bools, Floats
from solvers.dispatch.system import Geography
from solvers.fitting.rates import burstiness, week_rates
from solvers.watch import Watch

_MOST_REPLAYED = 30_000
_SURE = 0.9
_ANCHOR_CELLS = 40
_FEWEST_IN_A_CELL = 5


@dataclass(frozen=True)
class Fit:
    calibration: Calibration
    evidence: Evidence
    replay: Replay


def fit(area: Area, options: FitOptions, watch: Watch) -> Fit:
    options = options.model_copy(update={"where": with_fleet_types(area, options.where)})
    watch.step("Measuring the trips")
    evidence = Evidence.of(area, options, watch)
    evidence.check_size()
    has_fleet = area.knows_fleet
    doubts = station_doubts(area, evidence)
    if has_fleet and evidence.knows_jobs:
        doubts += fleet_doubts(area, evidence)
        replay, load = _with_logged_jobs(evidence, options, watch)
    else:
        replay, load = _from_responses(evidence, options, has_fleet, watch)
    watch.step("Fitting how often stations are passed over")
    passed_over = replay.passed_over(load)

    period = evidence.record.period
    week, bursts = _rates(evidence.record)
    calibration = Calibration(
        name=f"{period.first} to {period.last}",
        first_day=period.first.isoformat(),
        last_day=period.last.isoformat(),
        weekdays=options.weekdays,
        hours=options.hours,
        where=options.where,
        calls=len(evidence.counted),
        base=base_of(area),
        classed_by=replay.fitted.classed_by,
        classes=replay.fitted.classes,
        districts=replay.fitted.districts,
        by_hour=replay.fitted.by_hour,
        week=tuple(week),
        bursts=bursts,
        passed_over=passed_over,
        load=load,
        knows_fleet=has_fleet,
        knows_jobs=evidence.knows_jobs,
        knows_stations=evidence.knows_stations,
        correction=replay.correction(passed_over, load),
        whole=_whole(evidence),
        responses=rounded_spread(evidence.counted["response"].to_numpy()),
        fleet=fleet_digest(todays_crews(area, wishes_of(options.where).get("unit_type", ()))),
        assumed=(),
    )
    assumed = assumptions(area, calibration, evidence, options)
    doubts += replay_doubts(calibration, replay)
    return Fit(calibration.changed(assumed=assumed, doubts=doubts), evidence, replay)


def _with_logged_jobs(
    evidence: Evidence, options: FitOptions, watch: Watch
) -> tuple[Replay, float]:
    """What the engine adds, a wait or a farther station, must not be in the fitted times too."""
    watch.step("Fitting delays and trips")
    geography = Geography.of(evidence.bases)
    clean = logged_jobs.found_free(evidence)
    load = logged_jobs.unlogged_load(evidence, geography, clean)
    if not evidence.knows_stations:
        clean &= logged_jobs.nearest_came(evidence, geography, load)
    return _replay(evidence, fit_classes(evidence, options, clean)), load


def _from_responses(
    evidence: Evidence, options: FitOptions, has_fleet: bool, watch: Watch
) -> tuple[Replay, float]:
    """The log does not show which calls had a setback, so that is found by playing them."""
    watch.step("Fitting delays and trips")
    replay = _replay(evidence, fit_classes(evidence, options, np.ones(len(evidence.calls), bool)))
    watch.step("Fitting how long vehicles are away")
    is_given = has_fleet and options.job_minutes is not None
    load = 1.0 if is_given else replay.load(has_fleet)

    def on_clean_calls() -> Replay:
        watch.step("Fitting again, on the calls that found a vehicle free")
        every = Replay(evidence, replay.fitted, evidence.calls)
        clean = _surest(every.chance_of_clean(replay.passed_over(load), load))
        return _replay(evidence, fit_classes(evidence, options, clean))

    if has_fleet or (load and not evidence.knows_stations):
        replay = on_clean_calls()
    if has_fleet and not is_given:
        load = replay.sharper_load(load)
        replay = on_clean_calls()
    return replay, load


def _replay(evidence: Evidence, fitted: Classes) -> Replay:
    return Replay(evidence, fitted, evidence.calls.tail(_MOST_REPLAYED))


def _surest(chance: Floats) -> Bools:
    """In a busy service few calls are sure, so the likeliest fifth must do."""
    return chance >= min(_SURE, float(np.quantile(chance, 0.8)))


def _rates(record: Record) -> tuple[list[float], float]:
    """Return the calls of each hour of the week, and how they bunch."""
    days = np.array([(day - MONDAY.date()).days for day in record.dates])
    hour = (record.minutes(np.random.default_rng(0)) // 60).astype(np.intp)
    hour = hour[np.isin(hour // 24, days)]
    week = week_rates(hour // 24 % 7, hour % 24, np.bincount(days % 7, minlength=7))
    rates = [float(f"{max(rate, 1e-9):.4g}") for rate in week]
    return rates, round(burstiness(hour, days, week), 4)


def _whole(evidence: Evidence) -> Whole:
    calls = evidence.counted.drop_nulls("nearest")
    base = calls["nearest"].to_numpy()
    minutes = calls["response"].to_numpy()
    districts = fit_factors(calls["district"], base, minutes, np.zeros(len(calls), np.intp))
    factor = calls["district"].replace_strict(districts, default=1.0, return_dtype=pl.Float64)
    trip = fit_trip(base, minutes / factor.fill_null(1.0).to_numpy())
    return Whole(
        trip=trip, districts=districts, anchors=tuple(_anchors(calls)) if districts else ()
    )


def _anchors(calls: pl.DataFrame) -> list[tuple[str, float, float]]:
    """Each is the mean of several calls, so that none can be picked out."""

    def cell(axis: str) -> pl.Expr:
        width = (pl.col(axis).quantile(0.99) - pl.col(axis).quantile(0.01)) / _ANCHOR_CELLS
        return (pl.col(axis) // width.clip(1e-9)).alias(f"cell {axis}")

    located = calls.drop_nulls(["x", "y", "district"])
    means = pl.len(), pl.col("x", "y").mean().round(4)
    cells = located.group_by("district", cell("x"), cell("y")).agg(*means)
    wholes = located.group_by("district").agg(*means)
    anchors = pl.concat([cells, wholes], how="diagonal").filter(pl.col("len") >= _FEWEST_IN_A_CELL)
    return anchors.select("district", "x", "y").unique().sort(pl.all()).rows()
