"""A scenario asks a plugin for a plan, and keeps its result."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal

from pydantic import BaseModel, ConfigDict

from desktop_app.base.values import Json
from desktop_app.base.words import number, percent
from desktop_app.model.study import with_changes

# Such as {"site": "S2", "vehicles": 3} or {"ring": "R1", "at": 0}.
Station = Json


class Result(BaseModel):
    """What a scenario gave. A `scored` plan is today's or an edited one: no solver made it."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow")

    status: Literal["optimal", "feasible", "infeasible", "stopped", "scored"]
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    stations: list[Station] = []
    message: str = ""
    details: Json = {}
    inputs: str = ""
    # Every parameter as it was solved, so that a default which changes later is noticed.
    parameters: Json = {}
    performance: Json | None = None

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible", "scored")

    @property
    def is_today(self) -> bool:
        return self.details.get("origin") == "today"

    @property
    def is_searched(self) -> bool:
        """Whether it comes from a search on simulated calls, which proves nothing."""
        return bool(self.details.get("searched"))

    @property
    def seeks_no_plan(self) -> bool:
        """Whether it only tries changes on today's fleet."""
        return bool(self.details.get("seeks_no_plan"))

    @property
    def lacks_sites(self) -> bool:
        """Whether more stations were asked for than there are sites to put them."""
        return bool(self.details.get("lacks_sites"))


@dataclass(frozen=True, eq=False)
class Scenario:
    """`parameters` holds the plugin's own, and the conditions that it is solved under."""

    name: str
    plugin: str
    parameters: Json = field(default_factory=dict)
    result: Result | None = None
    extra: Json = field(default_factory=dict)
    # The key of the plugin's question that it was started from.
    question: str = ""

    @property
    def is_today(self) -> bool:
        """Whether it holds today's stations, which solving scores again and never moves."""
        return self.result is not None and self.result.is_today

    @property
    def was_solved_on_base(self) -> bool:
        """Whether it was solved on base times, which it then keeps when a fit comes."""
        result = self.result
        if result is None:
            return False
        return (
            result.parameters.get("travel") == "base" if result.parameters else bool(result.inputs)
        )

    def with_parameters(self, changes: Json) -> Scenario:
        """Return a copy with these parameters changed; None restores a default."""
        return replace(self, parameters=with_changes(self.parameters, changes))


def free_name(wish: str, taken: Collection[str]) -> str:
    name = wish
    copy = 1
    while name in taken:
        copy += 1
        name = f"{wish} {copy}"
    return name


def result_json(scenario: Scenario) -> Json:
    """Return a solved scenario as the commands print it."""
    keys = (
        "status",
        "objective",
        "bound",
        "seconds",
        "stations",
        "message",
        "details",
        "performance",
    )
    head = {"name": scenario.name, "plugin": scenario.plugin}
    return head | {key: getattr(scenario.result, key) for key in keys}


def gap_of(result: Result) -> float | None:
    """Return how far a plan is from its bound, as a share of its own value."""
    if result.bound is None or not result.objective:
        return None
    return abs(result.objective - result.bound) / abs(result.objective)


def proof_of(result: Result) -> str:
    """Say in plain words how far a result is proven."""
    label = proof_label(result)
    if result.status == "scored":
        return f"{label}, {'scored as they are' if result.is_today else 'not optimised'}."
    if result.seeks_no_plan:
        return f"{label}: no plan was sought."
    if result.lacks_sites:
        return f"{label}, so there was nothing to choose."
    if result.details.get("stopped") and result.status == "feasible":
        return f"{label}: the search was stopped early, and this was its best plan by then."
    if result.is_searched and result.status == "feasible":
        return f"{label}: it is the best plan that the search found.{_further_gain(result)}"
    if result.status != "feasible":
        return f"{label}."
    if result.bound is None or (gap := gap_of(result)) is None:
        return f"{label}: a better plan may exist."
    return f"{label}: no plan can beat {number(result.bound)}, a gap of {percent(gap)}."


def _further_gain(result: Result) -> str:
    """Bound what the search's best further moves gain, on calls that it never saw."""
    changes = [other.get("change", {}) for other in result.details.get("runners_up") or ()]
    goal = result.details.get("goal", result.parameters.get("goal", "in-time"))
    ends = [
        -change.get("low", 0) if goal == "mean" else change.get("high", 0) for change in changes
    ]
    if not ends:
        return ""
    if max(ends) <= 0:
        return " No further change that it tried would do better."
    most = (
        f"{math.ceil(60 * max(ends))} s"
        if goal == "mean"
        else f"{number(math.ceil(10_000 * max(ends)) / 100, 2)} points"
    )
    return f" No further change that it tried would gain more than {most}."


def proof_label(result: Result) -> str:
    if result.status == "scored":
        return "Today's stations" if result.is_today else "Edited plan"
    if result.seeks_no_plan:
        return "Simulated"
    if result.lacks_sites:
        return "Too few sites"
    if result.is_searched and result.status == "infeasible":
        return "No plan was found"
    return {
        "optimal": "Proven optimal",
        "feasible": "Not proven",
        "infeasible": "Proven: no plan exists",
        "stopped": "Stopped without a plan",
    }[result.status]
