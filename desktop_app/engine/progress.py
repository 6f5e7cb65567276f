"""Follow a solve in a worker, and keep its best plan so far in case it is stopped."""

import time
from dataclasses import dataclass, field
from typing import Any

from desktop_app.base.words import number, percent
from desktop_app.model.scenario import Station
from desktop_app.sdk.plugin_api import Solution


@dataclass
class Progress:
    maximises: bool
    step: str = "Solving"
    stations: list[Station] | None = None
    objective: float | None = None
    bound: float | None = None
    impossible: str | None = None
    started: float = field(default_factory=time.perf_counter)

    def take(self, kind: str, news: Any) -> None:
        """Take in what a solver told its Watch."""
        sign = -1 if self.maximises else 1
        if kind == "plan" and (self.objective is None or sign * news[1] <= sign * self.objective):
            self.stations, self.objective = news
        elif kind == "bound" and (self.bound is None or sign * news > sign * self.bound):
            self.bound = news
        elif kind == "anew":
            self.objective = None
            self.bound = None
        elif kind == "step":
            self.step = news
        elif kind == "impossible":
            self.impossible = news
            self.step = "No plan exists; looking for the smallest remedy"
        elif kind == "started":
            self.started = time.perf_counter()

    @property
    def text(self) -> str:
        parts = [self.step]
        if self.objective is not None:
            parts.append(f"best so far {number(self.objective)}")
        if self.objective and self.bound is not None:
            parts.append(f"gap {percent(abs(self.objective - self.bound) / abs(self.objective))}")
        return " · ".join(parts)

    def solution(self) -> Solution:
        if self.impossible:
            return Solution("infeasible", message=self.impossible)
        if self.stations is None:
            return Solution("stopped", bound=self.bound)
        return Solution("feasible", self.stations, self.objective, self.bound)
