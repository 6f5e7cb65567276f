"""Fit a calibration to a period of the kept calls."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import filter_words
from desktop_app.calls.fit import logged_jobs
from desktop_app.calls.fit.assumptions import assumptions, fleet_assumption
from desktop_app.calls.fit.availability import STRETCHED, UNPINNED, Load, Replay
from desktop_app.calls.fit.bridges import learned_bridges
from desktop_app.calls.fit.classes import (
    Classes,
    fit_classes,
    fit_factors,
    fit_trip,
    rounded_spread,
)
from desktop_app.calls.fit.detours import learned_detours
from desktop_app.calls.fit.errors import errors_of
from desktop_app.calls.fit.fleets import shown_fleet, suggested_fleet
from desktop_app.calls.fit.options import FitOptions
from desktop_app.calls.fit.roaming import roaming_fleet
from desktop_app.calls.fit.training import TrainingCalls, with_fleet_types
from desktop_app.calls.fit.transport import fit_transport, with_transport
from desktop_app.calls.fit.warnings import fleet_warnings, replay_warnings, station_warnings
from desktop_app.calls.period_calls import PeriodCalls
from desktop_app.model.area import Area
from desktop_app.model.calibration import Anchors, Calibration, Whole
from desktop_app.model.disclosure import FEWEST, coarse
from desktop_app.model.selection import unit_types
from desktop_app.model.week import MONDAY
from desktop_app.routing.bases import base_of
from solvers.arrays import Bools, Floats
from solvers.fitting.rates import burstiness, week_rates
from solvers.simulation.inputs import Geography
from solvers.watch import Watch

_MOST_REPLAYED = 30_000
_MOST_FOR_ABSENCES = 120_000
_SURE = 0.9


@dataclass(frozen=True)
class Fit:
    calibration: Calibration
    training: TrainingCalls
    replay: Replay


def fit(area: Area, options: FitOptions, watch: Watch) -> Fit:
    """Vehicles that the planner did not give are those that the log shows, or else suggests."""
    area = replace(area, calibrations=())
    watch.step("Measuring the trips")
    if area.knows_fleet:
        return _fit(area, options, True, watch)
    found = None
    roaming = roaming_fleet(area, options, watch)
    if units := roaming or shown_fleet(area, options):
        with suppress(InputError):
            found = _fit(replace(area, fleet=(*area.fleet, *units)), options, True, watch)
    if found is None:
        roaming = ()
        units = suggested_fleet(area, TrainingCalls.of(area, options, watch))
        found = _fit(replace(area, fleet=(*area.fleet, *units)), options, False, watch)
    calibration = found.calibration
    if units:
        calibration = calibration.changed(logged_fleet=units, roams=bool(roaming) or None)
    assumed = fleet_assumption(replace(area, calibrations=(calibration,)), calibration)
    return replace(found, calibration=calibration.changed(assumed=(assumed, *calibration.assumed)))


def _fit(area: Area, options: FitOptions, has_fleet: bool, watch: Watch) -> Fit:
    options = options.model_copy(update={"where": with_fleet_types(area, options.where)})
    plain = training = TrainingCalls.of(area, options, watch)
    training.check_size()
    if training.knows_jobs and options.job_minutes:
        raise InputError(
            "Job length (job_minutes): the log has the jobs' own lengths. Clear it. To try longer "
            "or shorter jobs, give a plan its own Job length."
        )
    warnings = station_warnings(area, training)
    if has_fleet and training.knows_jobs:
        warnings += fleet_warnings(area, training)
    watch.step("Learning barriers and detours")
    bridges = learned_bridges(area, plain) if area.waters else None
    bridged = plain.bridged(area, bridges)
    detours = learned_detours(area, bridged)
    training = bridged.detoured(area, detours)
    if has_fleet and training.knows_jobs and training.carrying:
        training = training.moving(area, bridges, detours)
        replay, load = _with_patients(area, training, options, watch)
    elif has_fleet and training.knows_jobs:
        training = replace(training, home=logged_jobs.drive_home(training))
        replay, load = _with_logged_jobs(training, options, watch)
    else:
        replay, load = _from_responses(training, options, has_fleet, watch)
    watch.step("Fitting how often vehicles are away")
    every = Replay(training, replay.fitted, training.calls.tail(_MOST_FOR_ABSENCES))
    absences = every.absences(load.factor, by_hour=True)

    period = training.record.period
    week, bursts = _rates(training.record)
    calibration = Calibration(
        name=", ".join(
            filter(None, [f"{period.first} to {period.last}", filter_words(options.where)])
        ),
        first_day=period.first.isoformat(),
        last_day=period.last.isoformat(),
        weekdays=options.weekdays,
        hours=options.hours,
        where=options.where,
        calls=len(training.counted),
        base=base_of(area),
        classed_by=replay.fitted.classed_by,
        classes=replay.fitted.classes,
        districts=replay.fitted.districts,
        by_hour=replay.fitted.by_hour,
        week=tuple(week),
        bursts=bursts,
        passed_over=round(absences.none_of(1), 3),
        load=load.factor,
        knows_fleet=has_fleet,
        knows_jobs=training.knows_jobs,
        knows_stations=training.knows_stations,
        correction=every.correction(absences, load.factor),
        whole=_whole(area, plain),
        responses=rounded_spread(training.counted["response"].to_numpy()),
        fleet=area.fleet_digest(unit_types(options.where), f"{period.first}", f"{period.last}"),
        assumed=(),
        absences=absences,
        drive_home=training.home,
        detours=detours,
        bridges=bridges,
        errors=errors_of(bridged, load.error),
        starts=training.starts,
        transport=replay.fitted.transport,
    )
    assumed = assumptions(area, calibration, training, options)
    warnings += replay_warnings(calibration, replay)
    return Fit(calibration.changed(assumed=assumed, doubts=warnings), training, replay)


def _with_logged_jobs(
    training: TrainingCalls, options: FitOptions, watch: Watch
) -> tuple[Replay, Load]:
    """What the engine adds, a wait or a farther station, must not be in the fitted times too."""
    watch.step("Fitting delays and trips")
    geography = Geography.of(training.bases)
    clean = logged_jobs.found_free(training)
    by_priority, busy_factor = logged_jobs.queue_of(training, geography, clean)
    if not training.knows_stations:
        clean &= logged_jobs.nearest_came(training, geography, busy_factor)
    replay = _replay(training, fit_classes(training, options, clean, by_priority))
    return replay, Load(busy_factor, STRETCHED * (busy_factor != 1))


def _with_patients(
    area: Area, training: TrainingCalls, options: FitOptions, watch: Watch
) -> tuple[Replay, Load]:
    """Vehicles are sent from wherever they are, which a log does not say."""
    watch.step("Fitting the scene, the hospitals and the handover")
    clean = logged_jobs.found_free(training)
    by_priority, busy_factor = logged_jobs.queue_of(training, Geography.of(training.bases), clean)
    transport = fit_transport(area, training)

    def replay(bases: Floats | None) -> Replay:
        fitted = fit_classes(training, options, clean, by_priority, bases)
        return _replay(training, with_transport(training, fitted, transport))

    watch.step("Fitting delays and trips")
    found = replay(None)
    for _ in range(0 if training.knows_stations else 2):
        found = replay(found.likely_bases(busy_factor))
    return found, Load(busy_factor, STRETCHED * (busy_factor != 1))


def _from_responses(
    training: TrainingCalls, options: FitOptions, has_fleet: bool, watch: Watch
) -> tuple[Replay, Load]:
    """The log does not show which calls had a setback, so that is found by simulating them."""
    watch.step("Fitting delays and trips")
    # A fit that only leads to another needs no more than the calls that are simulated again.
    latest = np.arange(len(training.calls)) >= len(training.calls) - _MOST_REPLAYED
    replay = _replay(training, fit_classes(training, options, latest | (not has_fleet)))
    watch.step("Fitting how long jobs last")
    is_given = has_fleet and options.job_minutes is not None
    busy_factor = 1.0 if is_given else replay.busy_factor(has_fleet)
    error = STRETCHED if is_given else UNPINNED
    by_priority = not has_fleet or replay.goes_by_priority(busy_factor)

    def on_clean_calls(is_rough: bool = False) -> Replay:
        watch.step("Fitting again, on the calls that found a vehicle free")
        tried = replay if is_rough else Replay(training, replay.fitted, training.calls)
        clean = np.zeros(len(training.calls), dtype=bool)
        chance = tried.chance_of_clean(replay.absences(busy_factor), busy_factor)
        clean[-len(chance) :] = _surest(chance)
        return _replay(training, fit_classes(training, options, clean, by_priority))

    if has_fleet or (busy_factor and not training.knows_stations):
        replay = on_clean_calls(is_rough=has_fleet and not is_given)
    if has_fleet and not is_given:
        busy_factor, error = replay.sharper_busy_factor(busy_factor)
        replay = on_clean_calls()
    return replay, Load(busy_factor, error)


def _replay(training: TrainingCalls, fitted: Classes) -> Replay:
    return Replay(training, fitted, training.calls.tail(_MOST_REPLAYED))


def _surest(chance: Floats) -> Bools:
    """In a busy service few calls are sure, so the likeliest fifth must do."""
    return chance >= min(_SURE, float(np.quantile(chance, 0.8)))


def _rates(record: PeriodCalls) -> tuple[list[float], float]:
    """Return the calls of each hour of the week, and how they bunch."""
    days = np.array([(day - MONDAY.date()).days for day in record.dates])
    hour = (record.minutes(np.random.default_rng(0)) // 60).astype(np.intp)
    hour = hour[np.isin(hour // 24, days)]
    week = week_rates(hour // 24 % 7, hour % 24, np.bincount(days % 7, minlength=7))
    rates = [float(f"{max(rate, 1e-9):.4g}") for rate in week]
    return rates, round(burstiness(hour, days, week), 4)


def _whole(area: Area, training: TrainingCalls) -> Whole:
    calls = training.counted.drop_nulls("nearest")
    base = calls["nearest"].to_numpy()
    minutes = calls["response"].to_numpy()
    districts = fit_factors(calls["district"], base, minutes, np.zeros(len(calls), np.intp))
    factor = calls["district"].replace_strict(districts, default=1.0, return_dtype=pl.Float64)
    trip = fit_trip(base, minutes / factor.fill_null(1.0).to_numpy())
    return Whole(trip=trip, districts=districts, anchors=_anchors(area, calls, districts))


def _anchors(area: Area, calls: pl.DataFrame, districts: Collection[str]) -> Anchors:
    """Return the cells of a coarse grid in which a district had calls from several places."""
    places = calls.filter(pl.col("district").is_in(list(districts))).select("district", "x", "y")
    places = places.drop_nulls().unique()
    x, y = coarse(places.select("x", "y").to_numpy(), bool(area.crs)).T
    # At Greenwich, -0.0 and 0.0 would be one cell, spelt by chance, and so change the digest.
    cells = places.with_columns(x=x + 0.0, y=y + 0.0)
    # A district with no such cell has the one at its middle.
    middles = cells.group_by("district").agg(pl.len(), pl.col("x", "y").quantile(0.5, "lower"))
    anchors = pl.concat([cells.group_by(pl.all()).len(), middles], how="diagonal")
    anchors = anchors.filter(pl.col("len") >= FEWEST).drop("len")
    return tuple(anchors.unique().sort(pl.all()).rows())
