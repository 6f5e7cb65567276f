"""Simulate a plan beside what the queue model makes of it: on stated calls, or on the project's."""

from concurrent.futures import Executor

import numpy as np
import polars as pl

from plugins.studies.prediction.predict import has_calls
from plugins.studies.prediction.queue_model import (
    STATED,
    SimulationOptions,
    stated_basis,
    stated_calls,
)
from plugins.studies.prediction.simulate_views import VIEWS
from solvers.arrays import Bools, Floats, Ints, within
from solvers.fleet.queue import MOST_VEHICLES
from solvers.watch import Watch
from stationplan import (
    Headlines,
    InputError,
    Measure,
    Preset,
    Reads,
    Section,
    Shown,
    Studied,
    StudyKind,
    StudyResult,
    Subject,
)
from stationplan.evaluation import (
    Basis,
    Deployment,
    deployment_of,
    half_width,
    outcome_of,
    simulate_fleet,
)
from stationplan.kit import Json, described, site_names, sites_of
from stationplan.words import clock, count, percent

_MOST_CALLS_A_RUN = 5_000_000


def _run(
    subject: Subject, options: SimulationOptions, executor: Executor, watch: Watch
) -> StudyResult:
    if options.calls and not options.runs <= options.calls <= options.runs * _MOST_CALLS_A_RUN:
        raise InputError(f"A run holds 1 to {_MOST_CALLS_A_RUN:,} calls. Change Calls or Runs.")
    shown = subject.plans[0].shown
    sites = sites_of(shown.area, shown.stations)
    is_stated = options.dispatch == "own-station" or options.model_dump(
        include=STATED, exclude_defaults=True
    )
    if shown.setup and not is_stated:
        given = shown.setup.parameters.model_copy(
            update=options.model_dump(include={"calls", "seed"}, exclude_none=True)
        )
        basis = Basis(Basis.of(shown.setup.area, given).model, options.runs)
    else:
        basis = stated_basis(shown, options, sites)
    fleet = _fleet(shown, options, basis)
    watch.step("Simulating the calls")
    outcome = outcome_of(basis, fleet)
    watch.step("Setting them beside the queue model")
    vehicles = np.array([fleet.by_site[station["site"]] for station in shown.stations])
    times = shown.parameters.crisp(shown.area.times()) + getattr(shown.parameters, "turnout", 0)
    urgent = within(times, np.nan_to_num(shown.service.standard, nan=np.inf)[:, None])
    at_once = _at_once(basis, fleet, urgent)
    model, expected = _queue_model(shown, options, vehicles, urgent[:, sites])
    is_timed = shown.area.minutes_per_unit() is not None and not outcome.shortfalls

    def interval(key: str, applies: object = True) -> Json | None:
        return _interval(outcome.values[key], outcome.samples[key]) if applies else None

    busy = [outcome.busy.get(station["site"], np.zeros(2)) for station in shown.stations]
    data = {
        "answered_at_once": _interval(at_once.mean(), at_once),
        "model": model,
        "waited": interval("waited"),
        "within_standard": interval(
            "in-time", shown.area.minutes_per_unit() and basis.standard.is_set
        ),
        "mean_minutes": interval("mean", is_timed),
        "p90_minutes": interval("p90", is_timed),
        "stations": [
            {"site": station["site"], "vehicles": size, "busy": _interval(shares.mean(), shares)}
            for station, size, shares in zip(shown.stations, vehicles, busy)
        ],
        "dispatch": options.dispatch,
        "calls": basis.calls,
    }
    chance = outcome.service.chance
    for_views = expected | {
        "quantiles": outcome.service.reached()[0],
        "late_by_zone": None if chance is None else 1 - chance,
    }
    swamped = np.array(expected["model_busy"]) >= 1
    notes = list(outcome.shortfalls)
    if options.dispatch == "own-station" and swamped.any():
        notes = [
            f"{site_names(shown.area, sites[swamped])} cannot keep up, so waits grow with the "
            "length of the run."
        ]
    message = " ".join(
        [_finding(shown, data, urgent[:, sites].all()), *notes, _settings(shown, options)]
    )
    return StudyResult(message=message, data=data, for_views=for_views)


def _fleet(shown: Shown, options: SimulationOptions, basis: Basis) -> Deployment:
    planned = basis.today if shown.result.is_today else deployment_of(basis, shown.stations)
    given = options.vehicles
    if given is None:
        return planned
    size = len(shown.stations)
    if len(given) not in (1, size) or not all(1 <= number <= MOST_VEHICLES for number in given):
        raise InputError(
            f"The plan has {count(size, 'station')}, and each needs 1 to {MOST_VEHICLES} "
            "vehicles. Under Vehicles (vehicles), give one number for all, or one for each."
        )
    return planned.resized(
        {
            station["site"]: number
            for station, number in zip(shown.stations, np.resize(given, size).tolist())
        }
    )


def _at_once(basis: Basis, fleet: Deployment, urgent: Bools) -> Floats:
    """Return each run's share of vehicles that went with no wait, from within the standard."""
    shares = []
    for responses, *_ in simulate_fleet(basis, fleet):
        zone = responses["zone"].fill_null(-1).to_numpy()
        went = (
            (responses["wait"].to_numpy() <= 0)
            & urgent[zone, responses["site"].to_numpy()]
            & (zone >= 0)
        )
        calls = (
            responses.select("replication", "call", went=went)
            .group_by("replication", "call")
            .mean()
        )
        shares += (
            calls.group_by("replication")
            .agg(pl.col("went").mean())
            .sort("replication")["went"]
            .to_list()
        )
    return np.array(shares, dtype=float).round(12)


def _queue_model(
    shown: Shown, options: SimulationOptions, vehicles: Ints, urgent: Bools
) -> tuple[float, Json]:
    """Return its response rate, and its share of calls that wait and of time that is busy."""
    queue, rates = stated_calls(shown, options)
    service = shown.service
    load = service.per_station(rates)
    in_reach = service.per_station(rates * urgent[np.arange(len(rates)), service.station])
    staffed = vehicles.clip(1, MOST_VEHICLES)
    response = queue.responses(load, int(staffed.max()))[np.arange(len(load)), staffed - 1] * (
        vehicles > 0
    )
    waiting = [
        queue.call_shares(calls, size).waiting for calls, size in zip(load, staffed.tolist())
    ]
    expected = {
        "model_waited": load @ waiting / rates.sum(),
        "model_busy": np.minimum(queue.work(load) / staffed, 1),
    }
    return float(response @ in_reach / rates.sum()), expected


def _interval(value: float, by_run: Floats) -> Json:
    half = half_width(by_run)
    return {"mean": value, "low": max(0.0, value - half), "high": value + half}


def _finding(shown: Shown, data: Json, all_in_reach: object) -> str:
    at_once = data["answered_at_once"]
    in_reach = "" if all_in_reach else " from a station within the standard"
    assuming = ", with each zone served by its own station alone" * (
        data["dispatch"] == "nearest-free"
    )
    parts = [
        f"Over {data['calls']:,} simulated calls with {data['dispatch']} dispatch, "
        f"{percent(at_once['mean'])} were answered at once{in_reach} (95% interval "
        f"{percent(at_once['low'])} to {percent(min(1, at_once['high']))}).",
        f"The model predicts {percent(data['model'])}{assuming}.",
    ]
    if data["within_standard"]:
        parts.append(
            f"{percent(data['within_standard']['mean'])} of calls were reached within the "
            "standard, waits included."
        )
    if data["p90_minutes"]:
        mean, p90 = (clock(data[key]["mean"]) for key in ("mean_minutes", "p90_minutes"))
        parts.append(f"The mean response was {mean}, and nine in ten were reached within {p90}.")
    elif shown.area.minutes_per_unit() is None:
        parts.append(f"Response times are left out: travel is in {shown.area.unit}, with no speed.")
    return " ".join(parts)


def _settings(shown: Shown, options: SimulationOptions) -> str:
    given = "".join(f" {title}: {value}." for title, value in described(options, shown.area))
    return f"({count(options.runs, 'run').capitalize()} from seed {options.seed or 0}.{given})"


def _headlines(studied: Studied[SimulationOptions]) -> Headlines:
    data = studied.result.data
    figures = [
        Measure(key, label, data[key]["mean"], unit)
        for key, label, unit in (
            ("within_standard", "of calls in time, waits included", "%"),
            ("mean_minutes", "mean response", "min"),
            ("p90_minutes", "90th percentile", "min"),
            ("answered_at_once", "answered at once", "%"),
            ("waited", "of calls wait", "%"),
        )
        if data[key]
    ]
    return Headlines(figures[:3], "Simulated. The intervals are under Simulated figures.")


# The window offers this or PREDICT under the one name, by whether the project has calls of its own.
SIMULATE = StudyKind(
    title="Predict",
    question="How would this plan do when calls come at random and vehicles are busy?",
    options=SimulationOptions,
    run=_run,
    views=VIEWS,
    needs="plan",
    form=[
        Section("", ["dispatch", "vehicles", "service_rate"]),
        Section("Run", ["calls", "runs", "seed"]),
        Section("Calls", ["batch", "total_calls"]),
        Section("Past the model", ["draw_travel", "variation", "by_hour"]),
    ],
    reads=Reads(),
    presets=lambda subject: [
        Preset("The nearest free vehicle goes", {"dispatch": "nearest-free"}),
        Preset("Each zone waits for its own station", {"dispatch": "own-station"}),
    ],
    applies=lambda plugin: plugin.needs == "sites",
    offered=lambda area, plugin: not has_calls(area, plugin),
    headlines=_headlines,
)
