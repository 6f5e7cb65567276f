"""What the deployment model asks for."""

import math
import re
from typing import Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from plugins.common import calls
from plugins.common.parameters import MOST_STATIONS, SiteParameters
from stationplan import REQUIRED, parameter

MOST_CREWS = 5000
_MOST_AT_A_SITE = 1000


def _entries(title: str, help: str, blank: str) -> Any:
    return parameter((), title, help, blank=blank)


class DeploymentParameters(SiteParameters):
    standard: float = parameter(
        REQUIRED,
        "Standard",
        "The longest response that is in time. A zone's own standard overrides it.",
        unit="min",
        gt=0,
        le=1440,
    )
    fleet: int | None = parameter(
        None,
        "Fleet",
        "Place this many vehicles afresh.",
        unit="vehicles",
        blank="none",
        ge=1,
        le=MOST_CREWS,
    )
    add: int | None = parameter(
        None,
        "Add",
        "Keep today's vehicles and add this many. A negative number takes some away.",
        unit="vehicles",
        blank="none",
        ge=-MOST_CREWS,
        le=MOST_CREWS,
    )
    relocate: int | None = parameter(
        None,
        "Move",
        "Move at most this many of today's vehicles.",
        unit="vehicles",
        blank="none",
        ge=0,
        le=MOST_CREWS,
    )
    target: float | None = parameter(
        None,
        "Target",
        "Find the fewest vehicles that have this share of calls in time, such as 90%. Fleet or "
        "Add is then the most.",
        unit="%",
        blank="none",
        gt=0,
        lt=1,
    )
    goal: Literal["in-time", "mean", "survival"] = parameter(
        "in-time",
        "Goal",
        "The share of calls in time, the mean response, or the share of cardiac arrests survived.",
    )
    floor: float | None = parameter(
        None,
        "Floor",
        "The share of calls in time that every district must have.",
        unit="%",
        blank="none",
        gt=0,
        lt=1,
    )
    arrests: float | None = parameter(
        None,
        "Cardiac arrests",
        "To count survivors by.",
        unit="a year",
        blank="not known",
        gt=0,
        le=1e7,
    )
    cap: int | None = parameter(
        None,
        "Cap",
        "The most vehicles at one station. A site's own cap overrides it.",
        unit="vehicles",
        blank="no limit",
        ge=1,
        le=_MOST_AT_A_SITE,
    )
    stations: int | None = parameter(
        None,
        "Stations",
        "The most stations that a plan may open.",
        blank="no limit",
        ge=1,
        le=MOST_STATIONS,
    )
    new_sites: bool = parameter(
        True, "New stations too", "Vehicles may also go to candidate sites, which must be built."
    )
    types: tuple[str, ...] = parameter(
        (),
        "Types",
        "The types that may be placed, such as Engine, Ladder. Engine=3 also fixes how many.",
        blank="any in use",
        picks="types",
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
    growth: float = parameter(
        1.0, "Growth", "Calls grow by this factor, such as 1.2.", unit="× calls", ge=0.01, le=100
    )
    growth_by: tuple[str, ...] = _entries(
        "By district", "A further factor for some districts, such as North=1.3.", "none"
    )
    total_calls: float | None = calls.total_calls()
    job_minutes: float = parameter(
        45.0, "Job length", "The mean time from arrival to being free.", unit="min", gt=0, le=1440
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
        "The vehicles of each priority, such as Fire=2 Engine+Ladder. All must be in time.",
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

    @field_validator("standards", "growth_by", "priorities")
    @classmethod
    def _names_with_numbers(cls, entries: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        total = sum(numbers_of(entries).values())
        if info.field_name == "priorities" and entries and abs(total - 1) > 1e-6:
            raise ValueError(f"Give shares that add up to 1, or 100%. These add up to {total:g}")
        return entries

    @field_validator("target", "floor", "day_share", mode="before")
    @classmethod
    def _a_share(cls, share: object) -> object:
        if isinstance(share, int | float) and 1 < share < 100:
            raise ValueError(f"Write a share as {share:g}% or {share / 100:g}")
        return share

    @field_validator("needs")
    @classmethod
    def _names_with_vehicles(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        needs_of(entries)
        return entries

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        numbers = sum(number or 0 for number in types_of(self.types).values())
        if self.fleet is not None and (self.add is not None or self.relocate is not None):
            raise ValueError(
                "Fleet (fleet) places every vehicle afresh, while Add (add) and Move (relocate) "
                "start from today's. Clear one"
            )
        if self.target and self.add is not None and self.add < 1:
            raise ValueError("With a Target, Add is the most vehicles to add. Give 1 or more")
        if numbers and (self.target or numbers > abs(self.fleet or self.add or 0)):
            raise ValueError(
                "The numbers under Types share out Fleet or Add, "
                "so they cannot be more, nor go with a Target"
            )
        if self.day_share and not self.day:
            raise ValueError("Calls by day (day_share) needs a Day shift (day), such as 8-20")
        return self

    @property
    def keeps_today(self) -> bool:
        return self.add is not None or self.relocate is not None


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


def types_of(entries: tuple[str, ...]) -> dict[str, int | None]:
    found: dict[str, int | None] = {}
    for entry in entries:
        name, sign, number = (part.strip() for part in entry.partition("="))
        if not name or (sign and not re.fullmatch(r"\d{1,4}", number)):
            raise ValueError(f'Under Types, write Engine or Engine=3, and not "{entry}"')
        found[name] = int(number) if sign else None
    return found


def _pairs(entries: tuple[str, ...]) -> dict[str, str]:
    found: dict[str, str] = {}
    for entry in entries:
        name, _, value = (part.strip() for part in entry.rpartition("="))
        if not name or name.casefold() in map(str.casefold, found):
            raise ValueError(f'Write each name once, as NAME=VALUE, and not "{entry}"')
        found[name] = value
    return found
