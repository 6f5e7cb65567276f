"""Predict how a plan would do, beside today's fleet on the same calls."""

import math
from concurrent.futures import Executor
from dataclasses import replace

from plugins.studies.prediction.predict_views import views_of
from plugins.studies.prediction.predicted_plan import PredictOptions, predicted_plan
from solvers.watch import Watch
from stationplan import (
    Area,
    Headlines,
    Plugin,
    Preset,
    Reads,
    Section,
    Shown,
    Studied,
    StudyKind,
    StudyResult,
    Subject,
)
from stationplan.blocks import three_figures
from stationplan.calls import fit_error
from stationplan.evaluation import (
    Basis,
    Outcome,
    ProcessChanges,
    SimulationParameters,
    figures_sentence,
    finding_of,
    kind_of_figures,
    outcome_of,
    screened,
    trust_of,
)
from stationplan.kit import Json
from stationplan.words import clock, count, percent

_STRAINED_REPLICATIONS = 5
_GUESSED_JOB_ERROR = 0.1


def has_calls(area: Area, plugin: Plugin | None) -> bool:
    """Return whether a plan has calls to be simulated on, so that none need be stated."""
    return bool(
        area.call_log
        or area.calibration
        or (plugin and issubclass(plugin.parameters, SimulationParameters))
    )


def _run(
    subject: Subject, options: PredictOptions, executor: Executor, watch: Watch
) -> StudyResult:
    watch.step("Simulating the calls")
    shown = predicted_plan(subject, options)
    performance = shown.performance
    assert performance is not None
    plan = performance.plan
    told = performance.as_json()
    basis = shown.setup and Basis.of(*shown.setup)
    margins = [
        _margin(basis, outcome) if basis and outcome else {}
        for outcome in (plan, performance.today)
    ]
    data: Json = {
        "plan": "This plan"
        if options.plan
        else next((plan.name for plan in subject.plans), "Today's fleet"),
        "standard": performance.standard.minutes if performance.standard.is_set else None,
        "limit": performance.limit,
        "growth": basis.parameters.growth if basis else shown.conditions.growth,
        "year": basis.parameters.year if basis else shown.conditions.year,
        "calls_a_year": plan.calls_a_year,
        "predicted": told["plan"] | margins[0],
        "today": told["today"] and told["today"] | margins[1],
        "change": told["change"],
        "waited": plan.values.get("waited"),
        "unreached": plan.unreached,
        "districts": [row | {"predicted": row["plan"]} for row in told["districts"]],
        "stations": [
            {
                "site": station.get("site"),
                "vehicles": station.get("vehicles"),
                "busy": plan.busy[station["site"]].mean() if basis else None,
            }
            for station in plan.stations
        ],
        "keeps_up": not plan.shortfalls,
        "warnings": list(performance.warnings),
        "performance": told,
    }
    for_views = {"kind": kind_of_figures(shown), "is_today": plan is performance.today}
    lines = [finding_of(shown)]
    if basis:
        if plan is performance.today and basis.parameters.growth_words:
            today = {"growth": 1.0, "year": None, "future": "middle"}
            ungrown = Basis.of(basis.area, basis.parameters.model_copy(update=today))
            data["without_growth"] = outcome_of(ungrown, plan.deployment).figures.as_json()
        lines = [_finding(shown, data), performance.cost_words, " ".join(performance.warnings)]
    return StudyResult(
        message="\n".join(filter(None, [*lines, trust_of(shown)])), data=data, for_views=for_views
    )


def _margin(basis: Basis, outcome: Outcome) -> Json:
    """Return the share's interval, for the chance in the simulation and in the fitted log."""
    calibration = basis.model.calibration
    share, _, high = outcome.estimate("in-time")
    if outcome.figures.within_standard is None:
        return {"low": None, "high": None}
    half = high - share
    if calibration:
        # The log's rate of calls times its jobs' length may be out by this share.
        error = 1.96 * math.sqrt(
            1.5 / max(sum(call_class.calls for call_class in calibration.classes), 1)
        )
        error = error if calibration.knows_jobs else math.hypot(error, _GUESSED_JOB_ERROR)
        brief = replace(
            basis.model, parameters=basis.parameters.model_copy(update={"calls": 50_000})
        )
        usual, strained = (
            screened(
                Basis(
                    replace(
                        brief, downtime=brief.downtime.loaded(factor * brief.downtime.busy_factor)
                    ),
                    _STRAINED_REPLICATIONS,
                ),
                [outcome.deployment],
            )[0]
            for factor in (1, 1 + error)
        )
        half = math.hypot(
            half,
            fit_error(share, calibration.calls),
            usual.values["in-time"] - strained.values["in-time"],
        )
    return {
        "low": max(share - half, 0),
        "high": min(share + half, 1),
        "simulation_error": high - share,
    }


def _finding(shown: Shown, data: Json) -> str:
    performance = shown.performance
    assert performance is not None
    plan = performance.plan
    predicted = data["predicted"]
    fleet = (
        f"{count(plan.deployment.vehicles, 'vehicle')} at {count(len(plan.stations), 'station')}"
    )
    lines = [f"Predicted with {fleet}.", performance.staffing, figures_sentence(performance)]
    if predicted["low"] is not None:
        lines.append(
            f"The share has a 95% interval of {percent(predicted['low'])} to "
            f"{percent(predicted['high'])}."
        )
        if "without_growth" in data:
            lines.append(
                f"With today's calls it is {percent(data['without_growth']['within_standard'])}."
            )
    if predicted["mean_minutes"] is not None:
        lines.append(
            f"The mean is {clock(predicted['mean_minutes'])}, and nine in ten are reached within "
            f"{clock(predicted['p90_minutes'])}."
        )
    return " ".join(filter(None, lines))


def _headlines(studied: Studied[PredictOptions]) -> Headlines:
    data = studied.result.data
    found = studied.result.for_views
    skipped = data["standard"] is None
    figures = three_figures(data["predicted"], data["limit"])[skipped:]
    before = data.get("without_growth") or (None if found["is_today"] else data["today"])
    if before is None:
        return Headlines(figures, f"{found['kind']}.")
    against = "today's calls" if "without_growth" in data else "today"
    return Headlines(
        figures,
        f"{found['kind']}, with the change from {against}.",
        three_figures(before, data["limit"]),
    )


PREDICT = StudyKind(
    title="Predict",
    question="What would this plan, other vehicles or more calls do?",
    options=PredictOptions,
    run=_run,
    views=views_of,
    needs="plan or none",
    form=[
        Section("", ["standard", "plan", "year", "growth"]),
        Section("A quicker process", list(ProcessChanges.model_fields), True),
        Section("Simulation", ["future", "calls", "seed"], True),
    ],
    reads=Reads(),
    presets=lambda subject: [
        Preset("As it stands", {}),
        Preset("With a fifth more calls", {"growth": 1.2}),
    ],
    offered=has_calls,
    quick=True,
    headlines=_headlines,
)
