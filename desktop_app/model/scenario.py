"""A project is one study area and many scenarios."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.model.area import Area, Extra

# Such as {"site": "S2", "vehicles": 3} or {"ring": "R1", "at": 0}.
Station = dict[str, Any]


class Result(BaseModel):
    """What a scenario gave. A `scored` plan is today's or an edited one: no solver made it."""

    model_config = ConfigDict(frozen=True, extra="allow")

    status: Literal["optimal", "feasible", "infeasible", "stopped", "scored"]
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    stations: list[Station] = []
    message: str = ""
    details: dict[str, Any] = {}
    inputs: str = ""

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible", "scored")


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    plugin: str
    parameters: dict[str, Any] = field(default_factory=dict)
    result: Result | None = None
    extra: Extra = field(default_factory=dict)

    @property
    def is_today(self) -> bool:
        """Whether it holds today's stations, which solving scores again and never moves."""
        return self.result is not None and self.result.details.get("origin") == "today"

    def with_parameters(self, changes: dict[str, Any]) -> Scenario:
        """Return a copy with these parameters changed; None restores a default."""
        merged = self.parameters | changes
        kept = {k: v for k, v in merged.items() if v is not None or k not in changes}
        return replace(self, parameters=kept)


@dataclass(frozen=True, eq=False)
class Project:
    name: str = "Untitled"
    area: Area = field(default_factory=Area)
    scenarios: tuple[Scenario, ...] = ()
    extra: Extra = field(default_factory=dict)

    def scenario(self, name: str) -> Scenario:
        for scenario in self.scenarios:
            if scenario.name == name:
                return scenario
        hint = choose_from(name, self.scenario_names)
        raise InputError(f'The project has no scenario named "{name}". {hint}')

    @property
    def scenario_names(self) -> list[str]:
        return [scenario.name for scenario in self.scenarios]

    def with_scenario(self, scenario: Scenario, replacing: str | None = None) -> Project:
        """Return a copy with this scenario added, or in place of the one of its name."""
        name = scenario.name if replacing is None else replacing
        if name not in self.scenario_names:
            return replace(self, scenarios=(*self.scenarios, scenario))
        return replace(
            self, scenarios=tuple(scenario if s.name == name else s for s in self.scenarios)
        )

    def without_scenario(self, name: str) -> Project:
        return replace(self, scenarios=tuple(s for s in self.scenarios if s.name != name))

    def free_name(self, wish: str) -> str:
        return free_name(wish, self.scenario_names)


def free_name(wish: str, taken: list[str]) -> str:
    names = (wish if copy == 1 else f"{wish} {copy}" for copy in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
