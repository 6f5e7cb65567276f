"""What the deployment model asks for."""

import re
from typing import Literal, Self

from pydantic import model_validator

from stationplan import parameter
from stationplan.evaluation import MOST_AT_A_SITE, SimulationParameters, effort
from stationplan.kit import MOST_STATIONS

MOST_UNITS = 5000


class DeploymentParameters(SimulationParameters):
    fleet: int | None = parameter(
        None,
        "Fleet",
        "Place this many vehicles afresh.",
        unit="vehicles",
        blank="none",
        ge=1,
        le=MOST_UNITS,
    )
    add: int | None = parameter(
        None,
        "Add",
        "Keep today's vehicles and add this many. A negative number takes some away.",
        unit="vehicles",
        blank="none",
        ge=-MOST_UNITS,
        le=MOST_UNITS,
    )
    relocate: int | None = parameter(
        None,
        "Move",
        "Move at most this many of today's vehicles.",
        unit="vehicles",
        blank="none",
        ge=0,
        le=MOST_UNITS,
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
        le=MOST_AT_A_SITE,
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
    effort: float = effort()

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
        return self

    @property
    def keeps_today(self) -> bool:
        return self.add is not None or self.relocate is not None


def types_of(entries: tuple[str, ...]) -> dict[str, int | None]:
    found: dict[str, int | None] = {}
    for entry in entries:
        name, sign, number = (part.strip() for part in entry.partition("="))
        if not name or (sign and not re.fullmatch(r"\d{1,4}", number)):
            raise ValueError(f'Under Types, write Engine or Engine=3, and not "{entry}"')
        found[name] = int(number) if sign else None
    return found
