"""What a solver is given to report through, and what it hands back."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

Plan = TypeVar("Plan")
Status = Literal["optimal", "feasible", "infeasible", "stopped"]
Listener = Callable[[str, Any], None]

GAP = 1e-6


def gap_closed(objective: float, bound: float | None, noise: float = 0.0) -> bool:
    """The gap is relative, so that no unit changes the answer. `noise` is rounding error."""
    return bound is not None and abs(objective - bound) <= GAP * abs(objective) + noise


@dataclass(frozen=True)
class Outcome(Generic[Plan]):
    status: Status
    plan: Plan | None = None
    objective: float | None = None
    bound: float | None = None


def settled(plan: Plan, objective: float, bound: float | None) -> Outcome[Plan]:
    """Return the outcome for a plan: optimal only if the bound proves it."""
    if gap_closed(objective, bound):
        return Outcome("optimal", plan, objective, objective)
    return Outcome("feasible", plan, objective, bound)


class Watch:
    """Carries the time limit in, and each better plan and bound out.

    Report early and often: Stop kills the process, and what was reported is all that is kept.
    """

    def __init__(self, time_limit: float | None = None, listener: Listener | None = None) -> None:
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._listener = listener

    @property
    def remaining(self) -> float:
        """Seconds left; inf without a limit."""
        return max(0.0, self._deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self._deadline

    def plan(self, plan: Any, objective: float) -> None:
        """Report a plan that keeps every rule."""
        self.tell("plan", (plan, float(objective)))

    def bound(self, bound: float) -> None:
        """Report a value that no plan can beat."""
        if math.isfinite(bound):
            self.tell("bound", float(bound))

    def step(self, text: str) -> None:
        """Say what is being done now."""
        self.tell("step", text)

    def anew(self) -> None:
        """Withdraw the plans and bounds so far, so that the next plan is the one kept."""
        self.tell("anew", None)

    def impossible(self, message: str) -> None:
        """Report that no plan exists, before a slow search for the remedy."""
        self.tell("impossible", message)

    def so_far(self, result: object) -> None:
        """Report a study's result for the part that is done, which is shown and survives Stop."""
        self.tell("so far", result)

    def tell(self, kind: str, value: Any) -> None:
        """Pass any news to the listener. The methods above name the kinds that the host knows."""
        if self._listener:
            self._listener(kind, value)

    def relay(
        self, plan: Callable[[Any], Any] = lambda p: p, value: Callable[[float], float] = float
    ) -> "Watch":
        """Return a watch that converts plans and values on their way to this one."""

        def convert(kind: str, news: Any) -> None:
            if kind == "plan":
                self.plan(plan(news[0]), value(news[1]))
            elif kind == "bound":
                self.bound(value(news))
            else:
                self.tell(kind, news)

        return Watch(self.remaining, convert if self._listener else None)

    def quiet(self, seconds: float = math.inf) -> "Watch":
        """Return a watch for a side problem, whose plans and bounds are not this one's."""
        return Watch(min(seconds, self.remaining))

    def briefly(self, seconds: float) -> "Watch":
        """Return a watch for a first try at this problem, whose news counts."""
        return Watch(min(seconds, self.remaining), self._listener)

    @property
    def heard(self) -> bool:
        """Whether anyone listens, so that reports are worth making."""
        return self._listener is not None
