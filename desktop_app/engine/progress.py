"""Follow a solve in a worker, and make a result of the best plan so far if it is stopped."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from desktop_app.base.errors import Stopped
from desktop_app.base.words import number, percent
from desktop_app.engine.solving import conclude, parameters_of, solve_scenario
from desktop_app.engine.worker import Worker
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Scenario, Station
from desktop_app.sdk.plugin_api import Solution
from desktop_app.sdk.registry import plugin_named


@dataclass
class Progress:
    maximises: bool
    step: str = "Solving"
    stations: list[Station] | None = None
    objective: float | None = None
    bound: float | None = None
    impossible: str | None = None
    started: float = field(default_factory=time.perf_counter)

    def hear(self, kind: str, news: Any) -> None:
        sign = -1 if self.maximises else 1
        if kind == "plan" and (self.objective is None or sign * news[1] <= sign * self.objective):
            self.stations, self.objective = news
        elif kind == "bound" and (self.bound is None or sign * news > sign * self.bound):
            self.bound = news
        elif kind == "anew":
            self.objective = self.bound = None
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


def solve_in_worker(
    worker: Worker,
    area: Area,
    scenario: Scenario,
    time_limit: float | None = None,
    show: Callable[[str], None] = lambda text: None,
    stop: threading.Event | None = None,
) -> Result:
    parameters_of(area, scenario)
    progress = Progress(plugin_named(scenario.plugin).maximises)

    def listen(kind: str, news: Any) -> None:
        progress.hear(kind, news)
        show(progress.text)

    try:
        return worker.run(
            solve_scenario, area, scenario, listener=listen, time_limit=time_limit, stop=stop
        )
    except (Stopped, KeyboardInterrupt):
        return conclude(area, scenario, progress.solution(), progress.started)
