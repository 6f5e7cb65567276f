"""What the three studies are asked."""

from typing import Any

from desktop_app.base.errors import InputError
from desktop_app.model.area import Area
from desktop_app.model.standards import main_standard
from desktop_app.sdk.parameters import Options, parameter


def _standard(blank: str = "the project's") -> Any:
    help = "The longest response that is in time, from the call to the first arrival."
    return parameter(None, "Standard", help, unit="min", blank=blank, gt=0, le=1440)


class Chosen(Options):
    where: tuple[str, ...] = parameter(
        (),
        "Only",
        "ROLE=A,B, by priority, type, district or unit_type. Put ; between two. Other calls "
        "still keep vehicles busy.",
        picks="filters",
        blank="all calls",
    )
    first_day: str | None = parameter(None, "First day", "Such as 2026-01-31.", blank="the log's")
    last_day: str | None = parameter(None, "Last day", "It is included.", blank="the log's")
    weekdays: str | None = parameter(None, "Weekdays", "Such as mon-fri or sat,sun.", blank="all")
    hours: str | None = parameter(None, "Hours", "Such as 8-18, or 22-6 for nights.", blank="all")


class FitOptions(Chosen):
    test: bool = parameter(
        False, "Test on the later days", "Validate the fit on the kept calls after its last day."
    )
    standard: float | None = _standard("the project's, or a fitting one")
    priorities: tuple[str, ...] = parameter(
        (),
        "Queue order",
        "The priorities, from the most urgent on. It decides who goes first when calls wait.",
        blank="the quickest first",
    )
    job_minutes: float | None = parameter(
        None,
        "Job length",
        "The mean time from arrival to clear, for a log that does not say when vehicles clear.",
        unit="min",
        blank="from the log",
        gt=0,
        le=1440,
    )


class ValidateOptions(Chosen):
    standard: float | None = _standard()


class PredictOptions(Options):
    standard: float | None = _standard()
    plan: tuple[str, ...] = parameter(
        (),
        "Vehicles",
        "SITE=N for each site that has vehicles. With +N or -N alone, the rest stay as they are.",
        blank="such as Mill=+1, Heath=-1",
    )
    growth: float = parameter(
        1.0, "Growth", "Calls grow by this factor, such as 1.2.", unit="× calls", ge=0.01, le=100
    )
    calls: int = parameter(
        400_000, "Calls", "How many calls to play, over all runs.", ge=1000, le=50_000_000
    )
    seed: int = parameter(0, "Seed", "The same seed gives the same calls.", ge=0)


def project_standard(area: Area) -> float | None:
    own = main_standard([own for own in area.standards if own.clock == "response"])
    return own.minutes if own else None


def required_standard(area: Area, given: float | None) -> float:
    if standard := given or project_standard(area):
        return standard
    raise InputError(
        "Enter a standard in minutes, such as 8 (--standard), or give the project one for the "
        "whole response under Standards."
    )
