"""The plan to predict: a scenario's own or today's, with whatever the options change."""

from dataclasses import replace
from typing import Literal

from plugins.studies.prediction.typed_plans import typed_plan
from stationplan import InputError, Shown, Subject, parameter
from stationplan.evaluation import (
    MOST_CALLS,
    Basis,
    ProcessChanges,
    Setup,
    first_standard,
    outcome_of,
    performance_of,
    shown_of,
    todays_setup,
)

_AS_SOLVED = "the scenario's"


class PredictOptions(ProcessChanges):
    standard: float | None = parameter(
        None,
        "Standard",
        "The longest response that is in time, up to the first arrival.",
        unit="min",
        blank="the scenario's or the project's",
        gt=0,
        le=1440,
    )
    plan: tuple[str, ...] = parameter(
        (),
        "Vehicles",
        "SITE=N for each site that has vehicles. With +N or -N alone, the rest stay as they are.",
        blank="such as Mill=+1, Heath=-1",
    )
    growth: float | None = parameter(
        None,
        "Growth",
        "Calls grow by this factor, such as 1.2.",
        unit="× calls",
        blank=_AS_SOLVED,
        ge=0.01,
        le=100,
    )
    year: int | None = parameter(
        None, "Year", "The forecast's calls of this year.", blank=_AS_SOLVED, ge=1950, le=2200
    )
    future: Literal["low", "middle", "high"] | None = parameter(
        None, "Forecast", "Which of the three forecasts that year has.", blank=_AS_SOLVED
    )
    calls: int | None = parameter(
        None, "Calls", "How many calls to simulate.", blank=_AS_SOLVED, ge=1000, le=MOST_CALLS
    )
    seed: int | None = parameter(
        None, "Seed", "The same seed gives the same calls.", blank=_AS_SOLVED, ge=0
    )


def predicted_plan(subject: Subject, options: PredictOptions) -> Shown:
    """With no option given, it is the scenario's plan with the very figures of its answer."""
    shown = subject.plans[0].shown if subject.plans else None
    changes = options.model_dump(exclude_defaults=True, exclude={"plan"})
    if shown and not (changes or options.plan):
        return shown
    if shown and shown.setup is None:
        why = " ".join(shown.performance.warnings if shown.performance else ())
        raise InputError(
            f"{why or 'The project keeps no calls to fit a model to.'} So this plan has only its "
            "driving time. Clear the options, or state the calls with simulate."
        )
    setup = shown.setup if shown else None
    if setup is None:
        setup = todays_setup(subject.area)
        changes = first_standard(setup.area) | changes
    setup = _changed(setup, changes)
    basis = Basis.of(*setup)
    fleet = shown.performance.plan.deployment if shown and shown.performance else basis.today
    if options.plan:
        fleet = fleet.resized(typed_plan(basis.area, options.plan, fleet.by_site))
    performance = performance_of(basis, fleet)
    if shown and shown.result.is_today and shown.when_open and shown.when_open.setup:
        roads_open = Basis.of(*_changed(shown.when_open.setup, changes))
        performance = replace(performance, today=outcome_of(roads_open, roads_open.today))
    return shown_of(setup, performance)


def _changed(setup: Setup, changes: dict[str, object]) -> Setup:
    parameters = setup.parameters.model_copy(update=changes)
    if parameters.future != "middle" and parameters.year is None:
        raise InputError("Forecast (future) needs a Year (year).")
    return Setup(Basis.of(setup.area, parameters).area, parameters)
