"""What a model that searches on the simulator gets for free."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import number
from desktop_app.calls.fit.warnings import check_record
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.simulation import outcome_of
from desktop_app.evaluation.stations import stations_of
from desktop_app.kit.first_values import fitting_stations, round_up
from desktop_app.model.area import Area
from desktop_app.model.performance import Performance
from desktop_app.model.scenario import Result, Station
from desktop_app.model.selection import has_other_fleet, unit_types
from desktop_app.model.standards import main_standard
from desktop_app.publish.verdict_words import about, figures_sentence
from desktop_app.sdk.parameters import Conditions, Parameters, ProcessChanges
from desktop_app.sdk.plugin_api import Evaluation, Plugin, Section, Shown
from desktop_app.sdk.reads import SIMULATED
from desktop_app.sdk.simulation_parameters import Setup, SimulationParameters

_CHECKED_CALLS = 20_000
_ON_CREWS = (
    "Where crews differ in turnout, or neighbours answer after a delay, the vehicle that should "
    "come soonest goes. A crew on call is there, or not, for four hours at a time."
)
_FORM = [
    Section("Fairness", ["most_harm"], folded=True),
    Section(
        "Calls",
        [
            "aim",
            "clock",
            "year",
            "future",
            "growth",
            "growth_by",
            "standards",
            "force",
            "total_calls",
            "job_minutes",
            "demand",
        ],
        folded=True,
    ),
    Section("A quicker process", list(ProcessChanges.model_fields), folded=True),
    Section(
        "In place of a fit",
        [
            "handling",
            "turnout",
            "carried",
            "scene_minutes",
            "handover_minutes",
            "scatter",
            "priorities",
            "needs",
            "day",
            "day_share",
            "rule",
            "level",
            "spread",
        ],
        folded=True,
    ),
    Section("Simulation", ["effort", "calls", "seed"], folded=True),
]


def simulated_plugin(*, form: Sequence[Section], **parts: Any) -> Plugin:
    """Return a Plugin whose parameters extend SimulationParameters, with the usual fields."""
    placed = {name for section in form for name in section.fields}
    known = parts["parameters"].model_fields.keys() - placed
    rest = [
        Section(section.title, [name for name in section.fields if name in known], True)
        for section in _FORM
    ]
    usual: dict[str, Any] = {
        "dispatches": True,
        "reads": SIMULATED,
        "today": _todays_stations,
        "assumptions": _assumptions,
    }
    return Plugin(form=[*form, *rest], **(usual | parts))


def required_basis(area: Area, parameters: SimulationParameters) -> Basis:
    """Raise InputError unless there is a standard to plan to, and a model to trust."""
    basis = Basis.of(area, parameters)
    if not basis.standard.is_set:
        raise InputError(
            "Give a value for Standard (standard), or give the project one under Standards."
        )
    calibration = area.calibration
    if calibration and has_other_fleet(area, calibration):
        # The fit vouched for another fleet, so this one must be held against the log too.
        plain = SimulationParameters().model_copy(update={"standard": 1, "calls": _CHECKED_CALLS})
        brief = Basis.of(replace(area, standards=()), plain)
        if brief.today:
            check_record(calibration, outcome_of(brief, brief.today).values["mean"])
    return basis


def check_load(basis: Basis, vehicles: float) -> None:
    """Raise InputError if so many vehicles would be swamped, as when the calls are a year's."""
    model = basis.model
    if model.calls_an_hour * model.job_minutes / 60 * model.downtime.busy_factor > 2 * vehicles:
        raise InputError(
            f"So few vehicles cannot keep up with {number(model.calls_an_hour, 2)} calls an hour. "
            "If the zones' demand is people, or calls a year, give Total calls (total_calls)."
        )


def simulated_defaults(area: Area) -> Json:
    """Return a first standard, and where the demand is people, a guess at the calls."""
    is_logged = area.call_totals().get("calls_per_hour") or area.calibration
    if is_logged or area.demand().sum() <= 10 * max(1, area.stations_today or len(area.sites)):
        return first_standard(area)
    return first_standard(area) | {"total_calls": round_up(0.7 * fitting_stations(area))}


def first_standard(area: Area) -> Json:
    """Where the project has none, return one that is in reach for most calls, and not for all."""
    if main_standard(area.standards):
        return {}
    if area.calibration and area.calibration.tested:
        return {"standard": area.calibration.tested.standard}
    if area.call_log or not (len(area.zones) and len(area.sites) and area.travel):
        return {"standard": 8.0}
    today = np.flatnonzero(area.sites.existing)
    nearest = Parameters().crisp(area.times(today if len(today) else None)).min(axis=1)
    known = np.isfinite(nearest) & (area.demand() > 0)
    if not known.any():
        return {"standard": 8.0}
    usual = np.quantile(nearest[known], 0.85, weights=area.demand()[known], method="inverted_cdf")
    return {"standard": min(round_up(1.2 * usual * (area.minutes_per_unit() or 1)), 1440)}


def shown_of(setup: Setup, performance: Performance) -> Shown:
    """Return a plan that belongs to no scenario, for the views and words that take one."""
    plan = performance.plan
    result = Result(
        status="scored",
        stations=plan.stations,
        details={"origin": "today" if plan is performance.today else "edited"},
    )
    evaluation = Evaluation(None, "", plan.service, (), plan.measures)
    conditions = Conditions(closed=setup.area.closed)
    return Shown(
        *setup, result, evaluation, conditions=conditions, performance=performance, setup=setup
    )


def _todays_stations(area: Area, parameters: SimulationParameters) -> list[Station]:
    types = unit_types(area.calibration.where) if area.calibration else []
    return stations_of(area, area.deployment.of_types(types))


def _assumptions(shown: Shown[SimulationParameters]) -> list[str]:
    fleet = shown.performance and shown.performance.plan.deployment
    moves = Basis.of(shown.area, shown.parameters).model.transport or (fleet and fleet.move_up)
    origin = "its post or on its way there" if moves else "its station"
    lines = [
        f"The nearest free vehicle that suits is sent, from {origin}. If none is free, the call "
        f"waits{'' if shown.area.calibration else ' by priority, and then in turn'}.",
        *[_ON_CREWS] * shown.area.has_crews,
        "No vehicle goes where it has no route."
        if fleet and fleet.move_up
        else "No vehicle goes where it has no route, and none is moved to cover for another.",
        "The figures are simulated on calls that the search never saw. Their intervals allow for "
        "chance in the simulation and in any fit, but not for what the model leaves out.",
    ]
    if shown.area.calibration is None:
        model = Basis.of(shown.area, shown.parameters).model
        rate = "a steady rate" if np.ptp(model.week) == 0 else "rates that change with the hour"
        lines.append(
            f"About {number(about(model.calls_an_hour), 2)} calls an hour come at random, at "
            f"{rate}. A job takes {model.job_minutes:.0f} min on average, and trips and jobs vary."
        )
    return lines


def evaluation_of(
    performance: Performance, lead: str, changes: Sequence[str] = (), remark: str = ""
) -> Evaluation:
    """Return that of a plan whose objective is its share in time.

    `lead` says what the plan is, and a `remark` follows its figures.
    """
    plan = performance.plan
    caveats = " ".join(performance.warnings)
    text = " ".join(filter(None, [lead, figures_sentence(performance), remark, caveats]))
    return Evaluation(
        plan.values["in-time"], text, plan.service, (), plan.measures, {}, changes, caveats
    )
