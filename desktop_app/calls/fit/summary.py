"""Sum a fit up as plain data, with what its pictures set beside the log."""

from collections.abc import Sequence

import numpy as np

from desktop_app.base.values import Json
from desktop_app.base.words import clock, count, filter_words, number, percent
from desktop_app.calls.fit.calibration import Fit
from desktop_app.calls.fit.replay import is_farther
from desktop_app.calls.period_calls import class_of
from desktop_app.model.area import Area
from desktop_app.model.calibration import OTHERS, Calibration, CallClass
from desktop_app.model.performance import SHARES
from desktop_app.routing.bases import base_words
from solvers.arrays import Floats
from solvers.fitting.spreads import value_at
from solvers.fitting.trips import along_knots, knots_to
from solvers.simulation.inputs import WEEK_HOURS

SPREAD = np.array([0.1, 0.5, 0.9])
_TRIP_WORDS = {"travel": "Travel", "from_dispatch": "Turnout and travel", "response": "Response"}
_FEWEST_FOR_A_POINT = 15
_RANKS = 4


def fit_data(area: Area, fit: Fit) -> Json:
    calibration = fit.calibration
    keys = ("name", "first_day", "last_day", "where", "calls", "classed_by", "districts")
    more = ("by_hour", "passed_over", "load", "bursts", "assumed", "doubts")
    return {key: getattr(calibration, key) for key in (*keys, *more)} | {
        "base": base_words(area),
        "absences": calibration.absences and calibration.absences.model_dump(exclude={"errors"}),
        "drive_home": calibration.drive_home,
        "detours": calibration.detours is not None,
        "fleet": [
            unit.model_dump(mode="json", exclude_none=True)
            for unit in calibration.logged_fleet or ()
        ],
        "trip": _TRIP_WORDS[fit.training.trip],
        "calls_per_hour": np.mean(calibration.week),
        "classes": [
            _class_data(calibration, call_class)
            for call_class in calibration.classes
            if call_class.calls
        ],
    }


def fit_finding(data: Json, calibration: Calibration) -> str:
    which = f" with {filter_words(calibration.where)}" if calibration.where else ""
    main = max(
        (call_class for call_class in data["classes"] if call_class["counted"]),
        key=lambda row: row["calls"],
    )
    trip = main["trip"]
    whom = "" if main["name"].endswith(" calls") else f" ({main['name']})"
    text = (
        f"Fitted to {count(calibration.calls, 'call')}{which} {calibration.period}. "
        f"{data['trip']}{whom} has a median of {clock(trip['near_minutes'])} for a trip "
        f"of {number(trip['near'], 1)} {data['base']}, and {clock(trip['far_minutes'])} "
        f"for one of {number(trip['far'], 1)}."
    )
    if (absences := calibration.absences) and calibration.passed_over:
        text += (
            f" A station is away on unlogged work {percent(absences.none_of(1))} of the time with "
            f"one vehicle, and {percent(absences.none_of(2))} with two."
        )
    if calibration.bridges:
        text += f" The log shows water being crossed at {count(len(calibration.bridges), 'place')}."
    if calibration.detours:
        text += " Barriers and detours are learned from who came, and how long they took."
    return text


def fit_pictures(fit: Fit) -> Json:
    calibration = fit.calibration
    replay = fit.replay
    outcomes = replay.as_fitted(calibration)
    simulated = outcomes.response[:, replay.counts]
    counted = simulated[simulated <= fit.training.longest]
    observed = replay.calls["response"].to_numpy()[replay.counts]
    found: Json = {
        "responses": {
            "observed": np.quantile(observed, SHARES) if len(observed) else [],
            "fitted": np.quantile(counted, SHARES) if len(counted) else [],
        },
        "trips": _trips(fit),
        "week": _week(fit) if fit.training.record.has_hours else [],
        "came": None,
    }
    if calibration.knows_stations:
        known = replay.counts & replay.calls["came"].is_not_null().to_numpy()
        rows = len(fit.training.calls) - len(known) + np.flatnonzero(known)
        _, nearest = fit.training.nearest_stations(rows, _RANKS - 1)
        came = replay.calls["came"].to_numpy()[known]
        found["came"] = {
            "observed": _rank_shares(came[None], nearest),
            "fitted": _rank_shares(outcomes.base[:, known], nearest),
        }
    return found


def class_name(calibration: Calibration, call_class: CallClass) -> str:
    if call_class.name != OTHERS:
        return (
            f"Priority {call_class.name}"
            if calibration.classed_by == "priority"
            else call_class.name
        )
    is_alone = sum(other.counted == call_class.counted for other in calibration.classes) == 1
    if is_alone and call_class.counted:
        return (
            "Chosen calls"
            if calibration.where or calibration.hours or calibration.weekdays
            else "All calls"
        )
    return "Other calls"


def _class_data(calibration: Calibration, call_class: CallClass) -> Json:
    def minutes(spread: Sequence[float] | None) -> Json | None:
        if spread is None:
            return None
        return {"mean_minutes": np.mean(spread), "p90_minutes": value_at(spread, SPREAD)[-1]}

    ends = np.array([float(f"{call_class.trip.reach * share:.1g}") for share in (0.2, 0.8)])
    near, far = call_class.trip.curve.at(ends)
    sent = [sum(need.vehicles.values()) for need in call_class.needs]
    return {
        "name": class_name(calibration, call_class),
        "counted": call_class.counted,
        "calls": call_class.calls,
        "rank": call_class.rank,
        "handling": minutes(call_class.handling),
        "turnout": minutes(call_class.turnout),
        "trip": call_class.trip.curve._asdict()
        | {"near": ends[0], "near_minutes": near, "far": ends[1], "far_minutes": far},
        "job": minutes(call_class.jobs[OTHERS]) if calibration.knows_jobs else None,
        "vehicles": np.average(sent, weights=[need.calls for need in call_class.needs]),
    }


def _trips(fit: Fit) -> list[Json]:
    """Return, for the largest classes, the observed and the fitted spread at each base."""
    calibration = fit.calibration
    training = fit.training
    column = "came" if calibration.knows_stations else "nearest"
    calls = training.counted.drop_nulls([column, training.trip])
    call_class = class_of(calls, calibration.classed_by, calibration.classes)
    found = []
    for at in np.argsort(-np.bincount(call_class), kind="stable")[:4]:
        of_class = calls.filter(call_class == at).sort(column, maintain_order=True)
        bins = min(len(of_class) // (2 * _FEWEST_FOR_A_POINT), 14)
        if bins < 2:
            continue
        points = [
            [np.median(part[:, 0]), *np.quantile(part[:, 1], SPREAD)]
            for part in np.array_split(of_class.select(column, training.trip).to_numpy(), bins)
        ]
        trip = calibration.classes[at].trip
        knots = knots_to(trip.reach)
        base = np.linspace(0, 1, 40) ** 2 * 1.1 * points[-1][0]
        lines = [along_knots(base, knots, minutes) for minutes in trip.table(knots, SPREAD)]
        name = class_name(calibration, calibration.classes[at])
        found.append({"name": name, "observed": points, "fitted": np.column_stack([base, *lines])})
    return found


def _week(fit: Fit) -> list[float | None]:
    """Return the observed calls of each hour of the week."""
    record = fit.training.record
    days = np.repeat(np.bincount([day.weekday() for day in record.dates], minlength=7), 24)
    hour = (record.calls["minute"].to_numpy() // 60).astype(np.intp) % WEEK_HOURS
    return [
        calls / seen if seen else None
        for calls, seen in zip(np.bincount(hour, minlength=WEEK_HOURS), days)
    ]


def _rank_shares(came: Floats, nearest: Floats) -> Floats:
    """Return how often the nearest station came, the second nearest, and so on."""
    passed = is_farther(came[..., None], nearest).sum(axis=-1)
    return np.bincount(passed.ravel(), minlength=_RANKS) / max(passed.size, 1)
