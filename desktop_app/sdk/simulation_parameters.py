"""What a simulation of any plan takes: its standard, its calls, and what is assumed of them."""

import math
import re
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import ValidationInfo, field_validator, model_validator

from desktop_app.model.area import Area
from desktop_app.sdk import call_rates
from desktop_app.sdk.parameters import Outlook, fields_of, parameter
from desktop_app.sdk.site_parameters import SiteParameters

# A fit has its own of each of these, so giving one asks for an assumed service.
_OF_TRIPS = ("turnout", "scatter", "priorities", "needs", "day_share", "spread", "rule", "level")
_OF_JOBS = ("handling", "carried", "scene_minutes", "handover_minutes")
ASSUMPTIONS = (*_OF_TRIPS, *_OF_JOBS)
MOST_CALLS = 50_000_000


def _entries(title: str, help: str, blank: str) -> Any:
    return parameter((), title, help, blank=blank)


def effort() -> Any:
    help = "How much to simulate in the search, against the usual. More may find a better plan."
    return parameter(1.0, "Effort", help, unit="×", ge=0.01, le=100)


class SimulationParameters(SiteParameters, Outlook):
    """Extend it for a model that searches on the simulator."""

    standard: float | None = parameter(
        None,
        "Standard",
        "The longest response that is in time. A zone's own standard overrides it.",
        unit="min",
        blank="the project's",
        gt=0,
        le=1440,
    )
    aim: str | None = parameter(
        None,
        "Aim at",
        "One of the project's standards. The others are held: none should fall under both its "
        "target and what it is today.",
        blank="the project's own",
        picks="standards",
    )
    day: str | None = parameter(
        None,
        "Day shift",
        "Hours such as 8-20; the rest is the night. Fleet, Add and Move then count shifts.",
        blank="always on duty",
    )
    standards: tuple[str, ...] = _entries(
        "Own standards", "The minutes of some priorities, such as Routine=20.", "none"
    )
    force: float | None = parameter(
        None,
        "All there within",
        "A call is in time only if all of its vehicles are there within this.",
        unit="min",
        blank="no limit",
        gt=0,
        le=1440,
    )
    growth_by: tuple[str, ...] = _entries(
        "By district", "A further factor for some districts, such as North=1.3.", "none"
    )
    total_calls: float | None = call_rates.total_calls()
    job_minutes: float | None = parameter(
        None,
        "Job length",
        "The mean time from arrival to being free.",
        unit="min",
        blank="the log's, or 45",
        gt=0,
        le=1440,
    )
    handling: float = parameter(
        0.0,
        "Call handling",
        "From the call until a vehicle is asked for.",
        unit="min",
        ge=0,
        le=1440,
    )
    carried: float | None = parameter(
        None,
        "Patients carried",
        "The share of jobs that end at the nearest hospital.",
        unit="%",
        blank="70%, if there are hospitals",
        ge=0,
        le=1,
    )
    scene_minutes: float | None = parameter(
        None,
        "Time on scene",
        "Its mean, where there are hospitals.",
        unit="min",
        blank="20",
        gt=0,
        le=1440,
    )
    handover_minutes: float | None = parameter(
        None, "Handover", "The mean time at hospital.", unit="min", blank="30", gt=0, le=1440
    )
    turnout: float = parameter(0.0, "Turnout", "Time to get going.", unit="min", ge=0, le=1440)
    scatter: float = parameter(
        0.3, "Scatter", "The standard deviation of the logarithm of a trip's time.", ge=0, le=2
    )
    priorities: tuple[str, ...] = _entries(
        "Priorities",
        "Their shares of calls, the most urgent first: Urgent=30%, Routine=70%.",
        "one",
    )
    needs: tuple[str, ...] = _entries(
        "Needs",
        "The vehicles of each priority, such as Fire=2 Engine+Ladder.",
        "one of any type",
    )
    day_share: float | None = parameter(
        None,
        "Calls by day",
        "The share of calls in the day shift.",
        unit="%",
        blank="as logged, or even",
        gt=0,
        lt=1,
    )
    seed: int = parameter(0, "Seed", "The same seed gives the same calls and plan.", ge=0)
    calls: int | None = parameter(
        None,
        "Calls",
        "How many calls the figures rest on.",
        blank="by the service's size",
        ge=1000,
        le=MOST_CALLS,
    )

    @field_validator("standards", "growth_by", "priorities")
    @classmethod
    def _names_with_numbers(cls, entries: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        total = sum(numbers_of(entries).values())
        if info.field_name == "priorities" and entries and abs(total - 1) > 1e-6:
            raise ValueError(f"Give shares that add up to 1, or 100%. These add up to {total:g}")
        return entries

    @field_validator("needs")
    @classmethod
    def _names_with_vehicles(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        needs_of(entries)
        return entries

    @field_validator("*", mode="before")
    @classmethod
    def _a_share(cls, share: object, info: ValidationInfo) -> object:
        is_share = fields_of(cls)[str(info.field_name)].unit == "%"
        if is_share and isinstance(share, int | float) and 1 < share < 100:
            raise ValueError(f"Write a share as {share:g}% or {share / 100:g}")
        return share

    @model_validator(mode="after")
    def _a_day_for_its_share(self) -> Self:
        if self.day_share and not self.day:
            raise ValueError("Calls by day (day_share) needs a Day shift (day), such as 8-20")
        return self

    def refuse_day_shift(self) -> None:
        """For a model that places no vehicles by day or by night."""
        if self.day and not self.day_share:
            raise ValueError(
                "Day shift (day) only says when Calls by day (day_share) come. Clear it"
            )

    @property
    def is_passing(self) -> bool:
        """Whether its plan is for a few hours, so that it has no yearly cost."""
        return False

    @property
    def assumptions(self) -> list[str]:
        """The names of those that are given."""
        fields = fields_of(SimulationParameters)
        return [name for name in ASSUMPTIONS if getattr(self, name) != fields[name].default]


class Setup(NamedTuple):
    """All that a simulation rests on. The area has its closed roads, and its calibration if any."""

    area: Area
    parameters: SimulationParameters

    @property
    def unchanged(self) -> "Setup":
        """Today's: with no change of process."""
        return Setup(self.area, self.parameters.with_process({}))


def numbers_of(entries: tuple[str, ...]) -> dict[str, float]:
    found = {}
    for name, text in _pairs(entries).items():
        try:
            found[name] = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        except ValueError:
            found[name] = math.nan
        if not 0 < found[name] <= 1440:
            raise ValueError(
                f'Write a name and a number over 0, as in North=1.5, and not "{name}={text}"'
            )
    return found


def needs_of(entries: tuple[str, ...]) -> dict[str, list[str]]:
    """Return the type of each vehicle. A bare number asks for so many of any type."""
    found: dict[str, list[str]] = {}
    for name, text in _pairs(entries).items():
        found[name] = []
        for part in text.split("+"):
            read = re.fullmatch(r"\s*(?:([1-9]\d?)(?:\s+|$))?(.*?)\s*", part)
            if not (read and part.strip()):
                raise ValueError(
                    f'Write vehicles as in Fire=2 Engine+Ladder, and not "{name}={text}"'
                )
            found[name] += [read[2]] * int(read[1] or 1)
    return found


def _pairs(entries: tuple[str, ...]) -> dict[str, str]:
    found: dict[str, str] = {}
    for entry in entries:
        name, _, value = (part.strip() for part in entry.rpartition("="))
        if not name or name.casefold() in map(str.casefold, found):
            raise ValueError(f'Write each name once, as NAME=VALUE, and not "{entry}"')
        found[name] = value
    return found


class FleetParameters(SimulationParameters):
    """Extend it for a model that changes today's vehicles, and opens or closes no station."""

    # Those of a simulated model that it has no use for.
    unused: ClassVar[tuple[str, ...]] = ("must_open", "moves")
    effort: float = effort()

    @model_validator(mode="after")
    def _all_are_used(self) -> Self:
        fields = fields_of(type(self))
        for name in self.unused:
            if getattr(self, name) != fields[name].default:
                raise ValueError(
                    f"{fields[name].title} ({name}) has no use in this model. Clear it"
                )
        self.refuse_day_shift()
        return self


def vehicle_type() -> Any:
    help = "The vehicles that it is for. Types that stand in for this one go with it."
    return parameter(None, "Type", help, blank="the commonest")
