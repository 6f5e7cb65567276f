"""Follow a solve in a worker, and keep its best plan so far in case it is stopped."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from desktop_app.base.words import number, percent
from desktop_app.model.scenario import Station
from desktop_app.sdk.plugin_api import Solution

_PAUSE = 0.3


@dataclass
class Progress:
    maximises: bool
    step: str = "Solving"
    stations: list[Station] | None = None
    objective: float | None = None
    bound: float | None = None
    impossible: str | None = None
    started: float = field(default_factory=time.perf_counter)

    _shown: list[Station] | None = None
    _next_showing: float = 0.0

    @property
    def is_worth_showing(self) -> bool:
        """A solve that ends at once should not flicker."""
        is_due = time.perf_counter() > max(self._next_showing, self.started + _PAUSE)
        return is_due and self.stations is not self._shown

    @contextmanager
    def showing(self) -> Iterator[list[Station]]:
        """Scoring a plan takes a core from the search, so it gets a fifth of the time at most."""
        began = time.perf_counter()
        self._shown = self.stations
        yield self.stations or []
        now = time.perf_counter()
        self._next_showing = now + max(_PAUSE, 4 * (now - began))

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
