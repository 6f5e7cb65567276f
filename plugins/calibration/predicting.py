"""Predict how a plan would do, beside today's fleet on the same calls."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import clock, count, number, percent, span
from desktop_app.engine.trust import fitted_words
from desktop_app.model.calibration import Calibration
from desktop_app.model.fleet import Crew
from desktop_app.model.study import StudyResult
from desktop_app.model.week import HOURS_A_YEAR
from desktop_app.sdk.study_api import Subject
from plugins.calibration.options import PredictOptions, required_standard
from plugins.calibration.plans import Plan, scenario_plan, typed_plan
from plugins.calibration.validating import required_calibration
from plugins.common.intervals import half_width, points_text
from plugins.common.replay.demand import Demand
from plugins.common.replay.forecasts import Fielded, Forecast, forecasts
from plugins.common.replay.rosters import (
    crews_for,
    fleet_digest,
    tallied,
    todays_crews,
    unit_types,
    vehicles_by_site,
)
from plugins.common.replay.tallies import SHARES
from solvers.watch import Watch

_FEWEST_COUNTED = 200


def predict(subject: Subject, options: PredictOptions, watch: Watch) -> StudyResult:
    calibration = required_calibration(subject.area)
    standard = required_standard(subject.area, options.standard)
    today = todays_crews(subject.area, unit_types(calibration))
    now = vehicles_by_site(today)
    plan = Plan("Today's fleet", subject.area, now)
    if subject.plans:
        plan = scenario_plan(subject.area, subject.plans[0], today)
    if options.plan:
        vehicles = typed_plan(plan.area, options.plan, plan.vehicles)
        plan = Plan("This plan", plan.area, vehicles, plan.closed, crews=plan.crews)
    crews = crews_for(plan.vehicles, plan.crews or today)
    if not crews:
        raise InputError("The plan has no vehicles. Give at least one site one.")
    demand = Demand.of(subject.area, calibration)
    if not demand.from_calls and plan.area is not subject.area:
        raise InputError("Centers on a ring can only be predicted while the calls are kept.")
    if options.calls * demand.counted_share < _FEWEST_COUNTED:
        raise InputError("Too few of the played calls would be of the chosen kind. Raise Calls.")
    differs = tallied(crews) != tallied(today) or bool(plan.closed)
    run = partial(
        forecasts,
        plan.area,
        demand,
        standard=standard,
        calls=options.calls,
        seed=options.seed,
        watch=watch,
    )
    fleets = [Fielded(crews, plan.closed), Fielded(today)] if differs else [Fielded(today)]
    forecast, *others = run(fleets, growth=options.growth)
    if options.growth != 1 and not differs:
        others = run(fleets, growth=1.0)
    before = others[0] if others else None

    a_year = HOURS_A_YEAR * options.growth * demand.calls_per_hour * demand.counted_share
    data: Json = {
        "plan": plan.name,
        "standard": standard,
        "growth": options.growth,
        "calls_a_year": a_year,
        "predicted": forecast.figures(calibration.calls),
        "today": before and before.figures(calibration.calls),
        "change": before and _change(forecast, before),
        "waited": forecast.waited / forecast.whole.calls[0],
        "unreached": forecast.unreached / forecast.whole.calls[0],
        "districts": _districts(demand, forecast, before, a_year),
        "stations": _stations(plan, forecast),
    }
    shortfalls = _shortfalls(calibration, forecast, sum(now.values()))
    warnings = shortfalls + _warnings(demand, today, differs or options.growth != 1)
    data["keeps_up"] = not shortfalls
    data["warnings"] = warnings
    against = "Today's fleet" if differs else "Today's calls"
    for_views = {
        "against": against,
        "today": now,
        "curve": forecast.whole.quantiles(SHARES),
        "curve_today": before and before.whole.quantiles(SHARES),
        "zones": forecast.zones,
        "new_sites": list(plan.area.sites.rows[len(subject.area.sites) :]),
    }
    notes = " ".join([plan.note, *warnings]).strip()
    message = "\n".join(filter(None, [_finding(data, differs), notes, fitted_words(calibration)]))
    return StudyResult(message=message, data=data, for_views=for_views)


def _change(forecast: Forecast, before: Forecast) -> Json:
    """The runs are paired, so the change is surer than either figure."""
    now = forecast.whole.figures()
    then = before.whole.figures()
    change = {key: None if None in (now[key], then[key]) else now[key] - then[key] for key in now}
    pairs = np.array(list(zip(forecast.shares, before.shares)))
    half = half_width(pairs[:, 0] - pairs[:, 1])
    share = now["within_standard"] - then["within_standard"]
    return change | {"low": share - half, "high": share + half}


def _districts(
    demand: Demand, forecast: Forecast, before: Forecast | None, a_year: float
) -> list[Json]:
    calls = forecast.districts.calls
    return [
        {
            "name": name,
            "calls": a_year * calls[at] / forecast.whole.calls[0],
            "predicted": forecast.districts.figures(at),
            "today": before and before.districts.figures(at),
        }
        for at, name in enumerate(demand.places.districts)
        if calls[at]
    ]


def _stations(plan: Plan, forecast: Forecast) -> list[Json]:
    roster = forecast.roster
    return [
        {"site": plan.area.sites.ids[site], "vehicles": vehicles, "busy": busy}
        for site, vehicles, busy in zip(roster.sites, roster.vehicles, forecast.busy())
        if vehicles
    ]


def _finding(data: Json, differs: bool) -> str:
    predicted = data["predicted"]
    vehicles = count(sum(own["vehicles"] for own in data["stations"]), "vehicle")
    grown = f", and {number(data['growth'])} times the calls" if data["growth"] != 1 else ""
    text = (
        f"Predicted with {vehicles} at {count(len(data['stations']), 'station')}{grown}: "
        f"{percent(predicted['within_standard'])} of calls within {span(data['standard'])} "
        f"(95% interval {percent(predicted['low'])} to {percent(predicted['high'])})."
    )
    if predicted["mean_minutes"] is not None and data["keeps_up"]:
        text += (
            f" The mean is {clock(predicted['mean_minutes'])}, and nine in ten are reached "
            f"within {clock(predicted['p90_minutes'])}."
        )
    if data["unreached"]:
        text += f" No vehicle can reach {percent(data['unreached'])} of calls, which count as late."
    if not (change := data["change"]):
        return text
    against = "today's fleet on the same calls" if differs else "today's calls"
    points = points_text(change["within_standard"], change["low"], change["high"])
    text += f" Against {against} ({percent(data['today']['within_standard'])}), that is {points}"
    if not differs:
        return f"{text}."
    if change["low"] <= 0 <= change["high"]:
        return f"{text}: no clear change."
    calls = float(f"{abs(change['within_standard']) * data['calls_a_year']:.2g}")
    more = "more" if change["within_standard"] > 0 else "fewer"
    return f"{text}: about {number(calls, 1)} {more} calls in time a year."


def _shortfalls(calibration: Calibration, forecast: Forecast, today: int) -> list[str]:
    """One vehicle a station is only a stand-in for a fleet, and may well be too few."""
    is_cut = forecast.roster.vehicles.sum() < today
    return [
        f"These vehicles cannot keep up: the work needs at least {math.floor(work) + 1:,}"
        f"{f' of type {name}' if name else ''} on duty through the week, and the plan has "
        f"{number(on_duty, 1)} on average. Waits would grow without end."
        for name, work, on_duty in forecast.work()
        if work >= on_duty and (calibration.knows_fleet or is_cut)
    ]


def _warnings(demand: Demand, today: Sequence[Crew], is_changed: bool) -> list[str]:
    calibration = demand.calibration
    warnings = []
    if calibration.fleet != fleet_digest(today):
        warnings.append("Today's vehicles are not those that the model was fitted with.")
        if not calibration.knows_fleet:
            warnings.append("Fit it again, so that it allows for them.")
    elif is_changed and not calibration.knows_fleet:
        warnings.append(
            "Today's vehicles were not given, so the effect of more or fewer vehicles or calls is "
            "understated. Enter them under Sites or Fleet, and fit again."
        )
    if not demand.from_calls:
        warnings.append(
            "The fitted calls are not kept, so calls come from the zones' centres. With large "
            "zones that misjudges a change."
        )
    return warnings
