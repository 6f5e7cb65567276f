"""What a fit and its test are asked."""

from typing import Any

from desktop_app.sdk.parameters import PeriodOptions, parameter


def _standard(blank: str = "the project's") -> Any:
    help = "The longest response that is in time, up to the first arrival."
    return parameter(None, "Standard", help, unit="min", blank=blank, gt=0, le=1440)


class Chosen(PeriodOptions):
    where: tuple[str, ...] = parameter(
        (),
        "Only",
        "ROLE=A,B, by priority, type, district or unit_type. Put ; between two. Other calls "
        "still keep vehicles busy.",
        picks="calls",
        blank="all calls",
    )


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
