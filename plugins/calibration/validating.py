"""Test a calibration on calls that it never saw."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import clock, count, filter_words, number, percent, span
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, Figures, Tested
from desktop_app.routing import kept_calls
from desktop_app.routing.bases import check_base
from plugins.calibration.evidence import Evidence
from plugins.calibration.options import Chosen
from plugins.common.replay.luck import trips_of
from plugins.common.replay.record import record_of
from plugins.common.replay.replaying import Outcomes, is_farther, streams_of
from plugins.common.replay.tallies import SHARES, figures_of, fit_error
from solvers.arrays import Bools, Floats, within
from solvers.dispatch.playing import Played, play
from solvers.fitting.spreads import share_up_to, value_at
from solvers.watch import Watch

_CALLS_PLAYED = 1_000_000


def required_calibration(area: Area) -> Calibration:
    if area.calibration is None:
        raise InputError(
            "The project has no calibration. Run the study Fit the model first, or "
            "`stationplan calibrate PROJECT --save`."
        )
    check_base(area, area.calibration)
    return area.calibration


def day_after(area: Area, calibration: Calibration) -> str | None:
    """Return None if the log ends with the fitted period."""
    day = date.fromisoformat(calibration.last_day) + timedelta(1)
    return day.isoformat() if day <= selection.kept_log(area).spans[-1][1] else None


def validate(
    area: Area, calibration: Calibration, options: Chosen, standard: float, watch: Watch
) -> tuple[Json, Json]:
    """Return what the command prints, and the curves that the views draw."""
    _check_unseen(area, calibration, options)
    days = {"first_day": options.first_day, "last_day": options.last_day}
    as_fitted = Chosen(
        where=calibration.where, weekdays=calibration.weekdays, hours=calibration.hours, **days
    )
    longest = kept_calls.longest_for(standard)
    watch.step("Measuring the trips")
    evidence = Evidence.of(area, as_fitted, watch, longest)
    judged = _judged(area, evidence.calls, calibration, options)
    calls = evidence.calls.with_columns(hour=pl.col("received").dt.hour()).filter(judged)
    counted = calls["counts"].to_numpy()
    if not counted.any():
        raise InputError(
            "No call with a response is left to test on. The calibration's own filters apply "
            f"too ({filter_words(calibration.where) or 'none'}). Widen the days or the filters."
        )
    outcomes = _replayed(evidence, calibration, judged, watch)
    # The rule of what counts is the same for both, and no observed time selects a played call.
    played = np.where(outcomes.response <= longest, outcomes.response, np.nan)
    observed = calls["response"].to_numpy()
    before = _fitted_calls(area, calibration, options, longest)
    naive = (
        value_at(calibration.responses, SHARES)
        if before is None
        else _quantiles(before["response"].to_numpy())
    )

    def group(column: str, name: object) -> Json:
        own = (calls[column] == name).fill_null(False).to_numpy()
        earlier = (calls[:0] if before is None else before).filter(pl.col(column) == name)
        return {
            "name": str(name),
            "calls": int((own & counted).sum()),
            "observed": figures_of(observed[own & counted], standard),
            "predicted": figures_of(played[:, own], standard),
            "naive": figures_of(earlier["response"].to_numpy(), standard),
        }

    def groups(column: str) -> list[Json]:
        return [
            group(column, name)
            for name in calls.filter("counts")[column].drop_nulls().unique().sort()
        ]

    period = evidence.record.period
    data: Json = {
        "calls": int(counted.sum()),
        "standard": standard,
        "first_day": period.first.isoformat(),
        "last_day": period.last.isoformat(),
        "observed": figures_of(observed[counted], standard),
        "predicted": figures_of(played, standard) | _interval(played, standard, calibration),
        "naive": _naive(calibration, before, standard),
        "over_longest": {
            "minutes": longest,
            "observed": (observed > longest).mean(),
            "predicted": np.isnan(played).mean(),
        },
        "districts": groups("district"),
        "hours": groups("hour") if evidence.record.has_hours else [],
        "call_error": _call_error(observed[counted], outcomes.response[:, counted], naive),
        "farther_station": _farther(calls, outcomes, played) if evidence.knows_stations else None,
    }
    if data["predicted"]["within_standard"] is None:
        raise InputError(
            f"The model reaches no call within {number(longest)} min. Check today's vehicles, "
            "and that the stations have routes to the calls."
        )
    data["district_error"] = _district_error(data)
    curves = {
        "observed": _quantiles(observed[counted]),
        "predicted": _quantiles(played),
        "naive": naive,
    }
    return data, curves


def tested_by(data: Json) -> Tested:
    figures = {
        side: {key: data[side][key] for key in Figures.model_fields}
        for side in ("observed", "predicted")
    }
    facts = {key: data[key] for key in ("first_day", "last_day", "calls", "standard")}
    return Tested.model_validate(facts | figures)


def verdict(data: Json) -> str:
    observed = data["observed"]
    predicted = data["predicted"]
    text = (
        f"On {count(data['calls'], 'call')} from {data['first_day']} to {data['last_day']}, which "
        f"the fit never saw, the model predicts {percent(predicted['within_standard'])} within "
        f"{span(data['standard'])} (95% interval {percent(predicted['low'])} to "
        f"{percent(predicted['high'])}), and {percent(observed['within_standard'])} were observed. "
        f"The mean is {clock(predicted['mean_minutes'])} predicted and "
        f"{clock(observed['mean_minutes'])} observed. The fitted period itself had "
        f"{percent(data['naive']['within_standard'])}."
    )
    over = data["over_longest"]
    if over["predicted"] > 0.01:
        text += (
            f" Responses over {number(over['minutes'])} min do not count: "
            f"{percent(over['predicted'])} of the played ones, and {percent(over['observed'])} of "
            "the observed."
        )
    if predicted["low"] <= observed["within_standard"] <= predicted["high"]:
        return text
    return (
        f"{text} The miss is more than chance alone would give. The service may have changed "
        "between the periods, or today's stations and vehicles may not be as entered."
    )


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


def _judged(area: Area, calls: pl.DataFrame, calibration: Calibration, options: Chosen) -> Bools:
    wishes = selection.wishes_of(options.where)
    fitted = selection.wishes_of(calibration.where)

    def types(own: selection.Wishes) -> set[str]:
        return {name.casefold() for name in own.get("unit_type", ())}

    if "station" in wishes or types(wishes) not in (set(), types(fitted)):
        raise InputError(
            "A test can be narrowed by priority, type or district. For other vehicles, fit the "
            "model again with that unit_type."
        )
    period = selection.kept_log(area).period(options)
    in_time = calls.select(period.holds(pl.col("received")) & pl.col("chosen")).to_series()
    return (in_time & selection.chosen(calls, wishes)).to_numpy()


def _replayed(
    evidence: Evidence, calibration: Calibration, judged: Bools, watch: Watch
) -> Outcomes:
    record = evidence.record
    roster = evidence.roster
    geography = record.places.geography(evidence.bases, roster.sites, calibration.districts)
    trips = trips_of(calibration.classes)
    runs = int(np.clip(_CALLS_PLAYED // len(record.calls), 5, 200))

    def each_run() -> Iterator[Played]:
        streams = streams_of(record, calibration, roster, runs)
        for run, stream in enumerate(streams, 1):
            watch.step(f"Playing the calls: run {run} of {runs}")
            yield play(
                geography, trips, roster.fleet, stream, calibration.passed_over, calibration.load
            )

    every = Outcomes.of(each_run(), geography)
    response = calibration.correction.applied(every.response[:, judged])
    return Outcomes(response, every.wait[:, judged], every.base[:, judged])


def _fitted_calls(
    area: Area, calibration: Calibration, options: Chosen, longest: float
) -> pl.DataFrame | None:
    """Return the like calls of the fitted period, if the project still keeps any."""
    with suppress(InputError):
        calls = record_of(area, calibration, calibration.where).calls
        any_day = options.model_copy(update={"first_day": None, "last_day": None})
        calls = calls.filter(
            _judged(area, calls, calibration, any_day), kept_calls.counts(longest=longest)
        )
        return calls.with_columns(hour=pl.col("received").dt.hour()) if len(calls) else None
    return None


def _naive(calibration: Calibration, before: pl.DataFrame | None, standard: float) -> Json:
    if before is not None:
        return figures_of(before["response"].to_numpy(), standard)
    figures = figures_of(np.array(calibration.responses), standard)
    return figures | {"within_standard": share_up_to(calibration.responses, standard)}


def _interval(played: Floats, standard: float, calibration: Calibration) -> Json:
    """Return where the observed share should fall, given the luck of both periods."""
    shares = within(played, standard).sum(axis=1) / np.isfinite(played).sum(axis=1).clip(1)
    half = float(np.hypot(1.96 * shares.std(ddof=1), fit_error(shares.mean(), calibration.calls)))
    return {"low": max(shares.mean() - half, 0), "high": min(shares.mean() + half, 1)}


def _call_error(observed: Floats, played: Floats, naive: Floats) -> Json:
    """Return the median miss of a single call's response."""
    guesses: dict[str, Floats | float] = {
        "predicted": np.median(played, axis=0),
        "naive": float(np.median(naive)),
    }
    return {name: float(np.median(abs(observed - guess))) for name, guess in guesses.items()}


def _farther(calls: pl.DataFrame, outcomes: Outcomes, played: Floats) -> Json:
    """Return how often another station than the nearest comes, and the minutes that this costs."""

    def cost(response: Floats, base: Floats, nearest: Floats) -> Json:
        known = np.isfinite(response + base + nearest)
        farther = is_farther(base, nearest)[known]
        minutes = response[known]
        is_split = 0 < farther.sum() < len(farther)
        extra = minutes[farther].mean() - minutes[~farther].mean() if is_split else None
        return {"share": farther.mean() if len(farther) else None, "minutes": extra}

    nearest = calls["nearest"].to_numpy()
    response = np.where(calls["counts"].to_numpy(), calls["response"].to_numpy(), np.nan)
    return {
        "observed": cost(response, calls["came"].to_numpy(), nearest),
        "predicted": cost(played, outcomes.base, nearest),
    }


def _district_error(data: Json) -> Json | None:
    """Return the mean miss of the districts' means, weighted by their calls."""
    districts = data["districts"]
    if not districts:
        return None

    def error(side: str) -> float:
        misses = [
            abs(
                (own[side]["mean_minutes"] or data[side]["mean_minutes"])
                - own["observed"]["mean_minutes"]
            )
            for own in districts
        ]
        return float(np.average(misses, weights=[own["calls"] for own in districts]))

    return {side: error(side) for side in ("predicted", "naive")}


def _quantiles(minutes: Floats) -> Floats:
    return np.nanquantile(minutes, SHARES)
