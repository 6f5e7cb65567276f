"""Test a calibration on calls that it never saw."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import clock, count, filter_words, percent
from desktop_app.calls.fit.changes import across_a_change, change_words
from desktop_app.calls.fit.options import Chosen
from desktop_app.calls.fit.replay import is_farther, replayed_calls
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.calls.fit.warnings import silent_stations
from desktop_app.calls.measures import Counted, figures_in, judge, measure, measure_by
from desktop_app.calls.movement import Movement
from desktop_app.calls.period_calls import period_calls
from desktop_app.calls.responses import Responses, first_arrivals, observe, simulated_responses
from desktop_app.calls.streams import asked_types, trips_of
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, Tested
from desktop_app.model.deployment import Deployment
from desktop_app.model.disclosure import FEWEST, check_enough, too_small
from desktop_app.model.performance import SHARES, Figures
from desktop_app.model.selection import unit_types
from desktop_app.model.standards import Standard
from desktop_app.routing.bases import check_base
from solvers.arrays import Floats
from solvers.fitting.spreads import middles, value_at
from solvers.simulation.dispatch import simulate_stream
from solvers.watch import Watch

_CALLS_SIMULATED = 300_000


def required_calibration(area: Area) -> Calibration:
    if area.calibration is None:
        raise InputError(
            "The project has no calibration. Run the study Fit the model first (calibrate --save)."
        )
    check_base(area, area.calibration)
    return area.calibration


def day_after(area: Area, calibration: Calibration) -> str | None:
    """Return the log's first day after the fitted period, if it has any."""
    day = date.fromisoformat(calibration.last_day) + timedelta(1)
    later = (max(day, first) for first, last in selection.kept_log(area).spans if day <= last)
    return next(map(date.isoformat, later), None)


def validate(
    area: Area, calibration: Calibration, options: Chosen, standard: Standard, watch: Watch
) -> tuple[Json, Json]:
    """Return what the command prints, and the curves that the views draw."""
    if not (options.first_day or options.last_day):
        options = options.model_copy(update={"first_day": day_after(area, calibration)})
    _check_unseen(area, calibration, options)
    _check_filters(calibration, options)
    days = {"first_day": options.first_day, "last_day": options.last_day}
    as_fitted = Chosen(
        where=calibration.where, weekdays=calibration.weekdays, hours=calibration.hours, **days
    )
    watch.step("Measuring the trips")
    area = replace(area, calibrations=(calibration,))
    training = TrainingCalls.as_fitted(area, as_fitted, watch)
    calls = _with_tested(area, training.calls, options)
    standard = standard.model_copy(update={"where": ()})
    # The rule of what counts is the same for both, and no observed time selects a simulated call.
    judged = partial(judge, standard=standard, counted=Counted())
    observed = judged(calls.filter("tested")).calls
    if observed.is_empty():
        raise InputError(
            "No call with a response is left to test on. The calibration's own filters apply "
            f"too ({filter_words(calibration.where) or 'none'}). Widen the days or the filters."
        )
    check_enough(len(observed))
    replayed = _replayed(training, calls, calibration, watch)
    predicted = judged(replayed).calls
    if not predicted["in_mean"].any():
        raise InputError(
            "The model reaches no call. Check today's vehicles, and that the stations have routes "
            "to the calls."
        )
    before = _fitted_calls(area, calibration, options)
    sides = {"observed": observed, "predicted": predicted, "naive": judged(before).calls}
    # Where the fitted calls are no longer kept, the fit's own spread of responses stands in.
    naive = sides["naive"]
    if len(naive) < FEWEST:
        naive = sides["naive"] = naive.clear()
    if naive.is_empty() and standard.clock == "response":
        minutes = value_at(calibration.responses, middles(1000))
        naive = pl.DataFrame(
            {"minutes": minutes, "late": minutes > standard.minutes, "in_mean": True}
        )

    period = training.record.period
    over = pl.col("response").fill_null(0) > training.longest
    data: Json = {
        "calls": len(observed),
        "standard": standard.minutes,
        "clock": standard.clock,
        "starts": calibration.starts,
        "first_day": period.first.isoformat(),
        "last_day": period.last.isoformat(),
        "observed": measure(observed).as_json(),
        "predicted": measure(predicted).as_json() | _interval(predicted, calibration),
        "naive": measure(naive).as_json(),
        "over_longest": {
            "minutes": training.longest,
            "observed": calls.filter("tested").select(over.mean()).item(),
            "predicted": first_arrivals(replayed, {}).select(over.mean()).item(),
        },
        "doubts": silent_stations(area, training),
        "districts": _groups(sides, "district"),
        "hours": _groups(sides, "hour") if training.record.has_hours else [],
        "call_error": _call_error(observed, predicted, naive),
        "farther_station": _farther(observed, predicted) if training.knows_stations else None,
    }
    data["district_error"] = _district_error(data)

    def replayed_with(fleet: Deployment) -> tuple[TrainingCalls, pl.DataFrame]:
        other = TrainingCalls.as_fitted(replace(area, fleet=tuple(fleet.units)), as_fitted, watch)
        return other, judged(_replayed(other, calls, calibration, watch)).calls

    if len(sides["naive"]):
        data |= across_a_change(area, training, sides, replayed_with)
    curves = {side: _quantiles(calls) for side, calls in (sides | {"naive": naive}).items()}
    return data, curves


def limit_of(test: Json) -> str:
    """Return the minutes and the clock that a test was judged by."""
    clock = test.get("clock", "response")
    return Standard(name="", minutes=test["standard"], clock=clock, starts=test.get("starts")).limit


def _check_filters(calibration: Calibration, options: Chosen) -> None:
    def types(where: Sequence[str]) -> set[str]:
        return {name.casefold() for name in unit_types(where)}

    is_narrower = types(options.where) not in (set(), types(calibration.where))
    if is_narrower or "station" in selection.filters_of(options.where):
        raise InputError(
            "A test can be narrowed by priority, type or district. For other vehicles, fit the "
            "model again with that unit_type."
        )


def _with_tested(area: Area, calls: pl.DataFrame, options: Chosen) -> pl.DataFrame:
    in_period = selection.kept_log(area).period(options).holds(pl.col("received"))
    tested = (
        in_period & pl.col("chosen") & selection.chosen(calls, selection.filters_of(options.where))
    )
    return calls.with_row_index("row").with_columns(
        tested=tested, hour=pl.col("received").dt.hour()
    )


def _replayed(
    training: TrainingCalls, calls: pl.DataFrame, calibration: Calibration, watch: Watch
) -> Responses:
    """Return the tested calls' simulated responses. `came` is the raw travel of each."""
    record = training.record
    fleet = training.engine_fleet
    geography = record.places.geography(training.bases, fleet.sites, calibration.districts)
    movement = Movement(calibration.classes, calibration.transport, training.waypoints)
    geography = movement.moving(geography)
    trips = trips_of(calibration.classes)
    runs = int(np.clip(_CALLS_SIMULATED // len(calls), 5, 200))
    drawn = list(replayed_calls(record, calibration, runs, movement))
    results = []
    for run, replication in enumerate(drawn, 1):
        watch.step(f"Simulating the calls: run {run} of {runs}")
        stream = replication.for_fleet(fleet.types)
        results.append(simulate_stream(geography, trips, fleet.fleet, stream, calibration.downtime))
    row = np.where(calls["tested"], np.arange(len(calls)), -1)
    responses = simulated_responses(
        results,
        [row[result.stream.source] for result in results],
        asked_types(drawn),
        calls.select(pl.col("district").cast(pl.Categorical), "zone", "hour", "place", "nearest"),
        fleet,
        calibration.clocks,
        calibration.correction,
    )
    column = np.append(fleet.fleet.site, -1)[responses["vehicle"].to_numpy()]
    came = training.bases[responses["place"].to_numpy(), column]
    return responses.with_columns(came=came)


def _fitted_calls(area: Area, calibration: Calibration, options: Chosen) -> pl.DataFrame:
    """Return the like calls of the fitted period, of which the project may no longer keep any."""
    any_day = options.model_copy(update={"first_day": None, "last_day": None})
    with suppress(InputError):
        calls = period_calls(area, calibration, calibration.where).calls
        return _with_tested(area, calls, any_day).filter("tested")
    return observe(area).clear().with_columns(hour=pl.lit(0))


def _groups(sides: dict[str, pl.DataFrame], column: str) -> list[Json]:
    def shown(calls: pl.DataFrame) -> dict[object, Json]:
        groups = measure_by(calls, column).to_dicts()
        hidden = too_small([*(group["calls"] for group in groups), calls[column].null_count()])
        return {group[column]: group for group, hide in zip(groups, hidden) if not hide}

    rows = {side: shown(calls) for side, calls in sides.items()}
    return [
        {"name": str(name), "calls": observed["calls"]}
        | {
            side: (figures_in(found[name]) if name in found else Figures()).as_json()
            for side, found in rows.items()
        }
        for name, observed in rows["observed"].items()
    ]


def _interval(predicted: pl.DataFrame, calibration: Calibration) -> Json:
    """Return where the observed share should fall, given the chance in both periods."""
    shares = measure_by(predicted, "replication")["within_standard"].to_numpy()
    half = float(np.hypot(1.96 * shares.std(ddof=1), fit_error(shares.mean(), calibration.calls)))
    return {"low": max(shares.mean() - half, 0), "high": min(shares.mean() + half, 1)}


def fit_error(share: float, calls: int) -> float:
    """Return half the 95% interval of a share, from the size of the log that was fitted."""
    steadied = (share * calls + 2) / (calls + 4)
    return float(1.96 * np.sqrt(steadied * (1 - steadied) / (calls + 4)))


def tested_by(data: Json) -> Tested:
    facts = ("first_day", "last_day", "calls", "standard", "clock", "starts")
    sides = {side: figures_in(data[side]) for side in ("observed", "predicted")}
    interval = {end: data["predicted"][end] for end in ("low", "high")}
    return Tested.model_validate(
        {key: data[key] for key in facts if key in data} | sides | interval
    )


def verdict(data: Json) -> str:
    observed = data["observed"]
    predicted = data["predicted"]
    text = (
        f"On {count(data['calls'], 'call')} from {data['first_day']} to {data['last_day']}, which "
        f"the fit never saw, the model predicts {percent(predicted['within_standard'])} within "
        f"{limit_of(data)} (95% interval {percent(predicted['low'])} to "
        f"{percent(predicted['high'])}), and {percent(observed['within_standard'])} were observed. "
        f"The mean is {clock(predicted['mean_minutes'])} predicted and "
        f"{clock(observed['mean_minutes'])} observed. The fitted period itself had "
        f"{percent(data['naive']['within_standard'])}."
    )
    if not predicted["low"] <= observed["within_standard"] <= predicted["high"]:
        text += (
            " The miss is more than chance alone would give. The service may have changed "
            "between the periods, or the stations and vehicles may not be as entered."
        )
    return f"{change_words(data)} {text}".strip()


def _check_unseen(area: Area, calibration: Calibration, options: Chosen) -> None:
    log = selection.kept_log(area)
    period = log.period(options)
    first = max(period.first.isoformat(), calibration.first_day)
    if first > min(period.last.isoformat(), calibration.last_day):
        return
    remedy = "Fit on fewer days (--last-day), or add later calls to the log."
    if later := day_after(area, calibration):
        remedy = f"Start after it, with First day {later} (--first-day {later})."
    raise InputError(
        f"The fit saw the calls {calibration.period}, so a test that overlaps those days would "
        f"flatter it. {remedy}"
    )


def _call_error(observed: pl.DataFrame, predicted: pl.DataFrame, naive: pl.DataFrame) -> Json:
    """Return the median miss of a single call's response."""
    guesses = predicted.group_by("row").agg(predicted=pl.col("minutes").median())
    calls = observed.join(guesses, on="row").with_columns(naive=pl.lit(naive["minutes"].median()))
    misses = {
        side: (pl.col("minutes") - pl.col(side)).abs().median() for side in ("predicted", "naive")
    }
    return calls.select(**misses).row(0, named=True)


def _farther(observed: pl.DataFrame, predicted: pl.DataFrame) -> Json:
    """Return how often another station than the nearest comes, and the minutes that this costs."""

    def cost(calls: pl.DataFrame) -> Json:
        minutes, came, nearest = (
            calls.filter("in_mean").select("minutes", "came", "nearest").drop_nulls().to_numpy().T
        )
        farther = is_farther(came, nearest)
        is_split = FEWEST <= farther.sum() <= len(farther) - FEWEST
        extra = minutes[farther].mean() - minutes[~farther].mean() if is_split else None
        return {"share": farther.mean() if len(farther) else None, "minutes": extra}

    return {"observed": cost(observed), "predicted": cost(predicted)}


def _district_error(data: Json) -> Json | None:
    """Return the mean miss of the districts' means, weighted by their calls."""
    districts = data["districts"]
    if not districts:
        return None

    def error(side: str) -> float:
        misses = [
            abs(
                (district[side]["mean_minutes"] or data[side]["mean_minutes"])
                - district["observed"]["mean_minutes"]
            )
            for district in districts
        ]
        return float(np.average(misses, weights=[district["calls"] for district in districts]))

    return {side: error(side) for side in ("predicted", "naive")}


def _quantiles(calls: pl.DataFrame) -> Floats:
    minutes = calls.filter("in_mean")["minutes"].to_numpy()
    return np.quantile(minutes, SHARES) if len(minutes) else np.zeros(0)
