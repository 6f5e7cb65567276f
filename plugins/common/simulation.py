"""Test any site plan by simulating its calls."""

from concurrent.futures import Executor
from typing import Literal

import numpy as np
from pydantic import field_validator

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import clock, count, percent
from desktop_app.model.service import Measure
from desktop_app.model.study import StudyResult
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.parameters import REQUIRED, Options, described, parameter
from desktop_app.sdk.plugin_api import Plugin, Reads, Section, Shown
from desktop_app.sdk.study_api import (
    Preset,
    Studied,
    StudyAsAnalysis,
    StudyKind,
    Subject,
)
from plugins.common import calls as call_parameters
from plugins.common.intervals import interval
from plugins.common.plans import site_names, sites_of, zone_names
from plugins.common.runs import run_all
from plugins.common.simulated import Simulated
from plugins.common.simulation_views import VIEWS
from solvers.arrays import Ints, within
from solvers.fleet.queue import MOST_VEHICLES, Queue
from solvers.fleet.simulation import System
from solvers.watch import Watch

_NAME = "simulate"
_MOST_CALLS_A_RUN = 5_000_000


class SimulationOptions(Options):
    dispatch: Literal["own-station", "nearest-free"] = parameter(
        "own-station",
        "Dispatch",
        "own-station: a zone waits for its own station, as the model assumes. nearest-free: "
        "the nearest free vehicles go, from any station.",
    )
    calls: int = parameter(
        200_000, "Calls", "How many calls to count, over all runs.", ge=100, le=10**9
    )
    runs: int = parameter(20, "Runs", "Independent runs, which give the intervals.", ge=2, le=1000)
    seed: int = parameter(0, "Seed", "The same seed gives the same calls.", ge=0)
    vehicles: tuple[int, ...] | None = parameter(
        None,
        "Vehicles",
        "One number for every station, or one for each in the order of the Stations table.",
        blank="as in the plan",
    )
    service_rate: float = call_parameters.service_rate(REQUIRED)
    batch: tuple[float, ...] = call_parameters.batch()
    total_calls: float | None = call_parameters.total_calls()
    draw_travel: bool = parameter(False, "Draw travel times", "Draw each trip from its trapezoid.")
    variation: float | None = parameter(
        None,
        "Service variation",
        "Makes service times lognormal, with this standard deviation over their mean. 0 fixes "
        "them.",
        blank="exponential",
        ge=0,
        le=10,
    )
    by_hour: bool = parameter(False, "Rates by hour", "Follow the call log's hours of the day.")

    _batch = field_validator("batch")(call_parameters.checked_batch)


def defaults(subject: Subject) -> Json:
    """The scenario's own rates come first, and then the call log's."""
    shown = subject.plans[0].shown
    logged = call_parameters.from_call_log(shown.area, {"demand": shown.parameters.demand})
    values = {name: value for name, (value, _) in logged.items()}
    for name in ("service_rate", "batch", "total_calls"):
        if own := getattr(shown.parameters, name, None):
            values[name] = own
    return values


def run(
    subject: Subject, options: SimulationOptions, executor: Executor, watch: Watch
) -> StudyResult:
    if options.calls > options.runs * _MOST_CALLS_A_RUN or options.calls < options.runs:
        raise InputError(f"A run holds 1 to {_MOST_CALLS_A_RUN:,} calls. Change Calls or Runs.")
    shown = subject.plans[0].shown
    system, order = _system(shown, options)
    standard = shown.service.standard * (shown.area.minutes_per_unit() or 1.0)
    tally = run_all(system, standard, options.calls, options.runs, options.seed, executor, watch)
    found = Simulated(shown, system, tally, np.argsort(order))
    return StudyResult(
        message=_sentence(found, options),
        data=found.data() | {"dispatch": options.dispatch, "calls": options.calls},
        for_views=found.for_views(),
    )


def _sentence(found: Simulated, options: SimulationOptions) -> str:
    area = found.shown.area
    system = found.system
    at_once = interval(found.tally.at_once)
    in_reach = "" if system.urgent.all() else " from a station within the standard"
    assuming = ", with each zone served by its own station alone" if system.nearest_free else ""
    parts = [
        f"Over {options.calls:,} simulated calls with {options.dispatch} dispatch, "
        f"{percent(at_once['mean'])} were answered at once{in_reach} (95% interval "
        f"{percent(at_once['low'])} to {percent(min(1, at_once['high']))}).",
        f"The model predicts {percent(found.predicted)}{assuming}.",
    ]
    if area.minutes_per_unit():
        parts.append(f"Nine in ten were reached within {clock(found.tally.p90.mean())}.")
    else:
        parts.append(
            f"Response times are left out: travel is in {area.unit} and the area has no speed."
        )
    swamped = found.work >= system.vehicles
    if found.work.sum() >= system.vehicles.sum() or (swamped.any() and not system.nearest_free):
        names = site_names(area, np.sort(sites_of(area, found.shown.stations))[swamped])
        parts.append(f"{names} cannot keep up, so waits grow with the length of the run.")
    settings = "; ".join(f"{title}: {value}" for title, value in described(options, area))
    parts.append(f"({count(options.runs, 'run')} from seed {options.seed}. {settings}.)")
    return " ".join(parts)


def _system(shown: Shown, options: SimulationOptions) -> tuple[System, Ints]:
    """Return the system with its stations in the area's order, which settles ties."""
    area = shown.area
    parameters = shown.parameters
    service = shown.service
    sites = sites_of(area, shown.stations)
    order = np.argsort(sites)
    vehicles = _vehicles(shown, options, sites)[order]
    sites = sites[order]
    calls = call_parameters.calls_per_hour(service.demand, options.total_calls)
    if (lost := (calls > 0) & (service.station < 0)).any():
        raise InputError(f"No station has a route to {zone_names(area, lost)}. Open one that has.")
    by_hour = call_parameters.logged_by_hour(area, parameters.demand)
    if options.by_hour and by_hour is None:
        raise InputError(
            "Rates by hour need a call log with times of day. Import one, or untick it."
        )
    if options.draw_travel and not (area.fuzzy or parameters.spread):
        raise InputError("Drawing travel times needs trapezoids. Give the scenario a Spread.")
    times = parameters.times(area, sites)
    minutes = area.minutes_per_unit() or 1.0
    trapezoids = parameters.uncertain_times(area, sites) * minutes if options.draw_travel else None
    system = System(
        times * minutes,
        urgent=within(times, np.nan_to_num(service.standard, nan=np.inf)[:, None]),
        vehicles=vehicles,
        calls=calls,
        queue=Queue(options.service_rate, options.batch),
        nearest_free=options.dispatch == "nearest-free",
        trapezoids=trapezoids,
        variation=options.variation,
        by_hour=by_hour if options.by_hour else None,
        assigned=np.argsort(order)[service.station],
    )
    return system, order


def _vehicles(shown: Shown, options: SimulationOptions, sites: Ints) -> Ints:
    today = shown.area.sites.numbers("vehicles", 0)[sites]
    given = options.vehicles or [s.get("vehicles", own) for s, own in zip(shown.stations, today)]
    if len(given) not in (1, len(sites)) or not all(1 <= v <= MOST_VEHICLES for v in given):
        raise InputError(
            f"The plan has {count(len(sites), 'station')}, and each needs 1 to {MOST_VEHICLES} "
            "vehicles. Under Vehicles (vehicles), give one number for all, or one for each."
        )
    return np.broadcast_to(np.array(given, dtype=np.intp), len(sites))


def _presets(subject: Subject) -> list[Preset]:
    """The window starts from the first, which is how services really send their vehicles."""
    return [
        Preset("The nearest free vehicle goes", {"dispatch": "nearest-free"}),
        Preset("Each zone waits for its own station", {"dispatch": "own-station"}),
    ]


def _headlines(studied: Studied[SimulationOptions]) -> Headlines:
    data = studied.result.data
    figures = [
        Measure(key, label, data[key]["mean"], unit)
        for key, label, unit in (
            ("within_standard", "of calls in time", "%"),
            ("mean_minutes", "mean response", "min"),
            ("p90_minutes", "90th percentile", "min"),
            ("answered_at_once", "answered at once", "%"),
            ("waited", "of calls wait", "%"),
        )
        if data[key]
    ]
    return Headlines(figures[:3], "Simulated. The intervals are under Simulated figures.")


def _offered_by(plugin: Plugin) -> bool:
    return any(analysis.name == _NAME for analysis in plugin.analyses)


SIMULATE = StudyKind(
    title="Simulate",
    question="How does this plan fare when calls come at random and vehicles are busy?",
    options=SimulationOptions,
    run=run,
    views=VIEWS,
    needs="plan",
    form=[
        Section("", ["dispatch", "vehicles", "service_rate"]),
        Section("Run", ["calls", "runs", "seed"]),
        Section("Calls", ["batch", "total_calls"]),
        Section("Past the model", ["draw_travel", "variation", "by_hour"]),
    ],
    reads=Reads(sites=["existing", "vehicles"], parts=["calls", "speed", "travel"]),
    defaults=defaults,
    presets=_presets,
    applies=_offered_by,
    headlines=_headlines,
)
SIMULATION = StudyAsAnalysis.of(_NAME, SIMULATE)
