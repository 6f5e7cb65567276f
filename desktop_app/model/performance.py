"""How a plan does, beside today: the one set of figures that every screen and page shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple

import numpy as np

from desktop_app.base.intervals import half_width
from desktop_app.base.values import Json
from desktop_app.model.costs import Cost
from desktop_app.model.deployment import Deployment, UnitGroup
from desktop_app.model.scenario import Station
from desktop_app.model.service import Measure, Money, Service
from desktop_app.model.standards import Clock, Standard
from solvers.arrays import Floats

# The points of a curve of responses. Its very ends would be single calls.
SHARES = np.linspace(0.02, 0.98, 49)
# The district of all else, where only new suburbs have names.
REST_OF_AREA = "Rest of the area"
OTHER_FLEET = "Today's vehicles are not those that the model was fitted with."


# On a standard's clock. A call that nothing reaches is late, and in no mean or percentile.
@dataclass(frozen=True)
class Figures:
    within_standard: float | None = None
    mean_minutes: float | None = None
    p90_minutes: float | None = None

    def __sub__(self, other: Figures) -> Figures:
        pairs = zip(self.as_json().values(), other.as_json().values())
        return Figures(*(None if None in (now, then) else now - then for now, then in pairs))

    def as_json(self) -> Json:
        return asdict(self)

    def meet(self, standard: Standard) -> bool | None:
        if standard.share is None:
            return None if self.mean_minutes is None else self.mean_minutes <= standard.minutes
        share = self.within_standard
        return None if share is None else share >= standard.share - 1e-9


class Estimate(NamedTuple):
    """A simulated value, with its 95% interval."""

    value: float
    low: float
    high: float

    @staticmethod
    def of(value: float, by_replication: Floats) -> Estimate:
        half = half_width(by_replication)
        return Estimate(value, value - half, value + half)

    @property
    def is_clear(self) -> bool:
        """Whether a change differs from none by more than chance."""
        return not self.low <= 0 <= self.high


class Group(NamedTuple):
    """A district, or a class of call. `calls` are those of a year, if the demand counts calls."""

    calls: float | None
    figures: Figures


class Verdict(NamedTuple):
    """`problem` says why a standard could not be judged."""

    standard: Standard
    figures: Figures = Figures()
    met: bool | None = None
    problem: str = ""


class Workload(NamedTuple):
    """The share of its duty that each of these vehicles is busy, and of calls that they lead."""

    unit: UnitGroup
    busy: float
    first_to: float


@dataclass(frozen=True, eq=False)
class Samples:
    """Simulated values, such as "in-time" and "mean": over all calls, and in each replication.

    Two plans' `swings` differ by the standard error that the fit leaves in the change between them.
    """

    values: Mapping[str, float] = field(default_factory=dict)
    samples: Mapping[str, Floats] = field(default_factory=dict)
    swings: Mapping[str, Floats] = field(default_factory=dict)

    def estimate(self, key: str) -> Estimate:
        return Estimate.of(self.values[key], self.samples[key])

    def change_from(self, other: Samples, key: str) -> Estimate:
        """Both met the same calls, so the simulation's noise is that of the paired differences."""
        change = self.values[key] - other.values[key]
        half = half_width(self.samples[key] - other.samples[key])
        if key in self.swings and key in other.swings:
            half = float(np.hypot(half, 2 * np.linalg.norm(self.swings[key] - other.swings[key])))
        return Estimate(change, change - half, change + half)


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(Samples):
    """How one plan does. What follows `calls_a_year` is known only where it is simulated."""

    stations: list[Station]
    service: Service
    figures: Figures
    districts: Mapping[str, Group]
    verdicts: Sequence[Verdict]
    calls_a_year: float | None = None
    clock: Clock = "response"
    # Such as " for 16 people", where the figures are not those of the first vehicle.
    force: str = ""
    deployment: Deployment = field(default_factory=Deployment)
    measures: Sequence[Measure] = ()
    classes: Mapping[str, Group] = field(default_factory=dict)
    workloads: Sequence[Workload] = ()
    # The share of its duty that each station's vehicles are busy, in each replication.
    busy: Mapping[str, Floats] = field(default_factory=dict)
    unreached: float = 0.0
    # A sentence for each type that has more work than it can do.
    shortfalls: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Performance:
    """Unless it is `simulated`, its figures are driving time, with a vehicle always free."""

    simulated: bool
    standard: Standard
    plan: Outcome
    today: Outcome | None = None
    # How a plan of stations got its vehicles, where some close.
    staffing: str = ""
    warnings: Sequence[str] = ()
    # How the calls differ from today's, such as "1.2 times today's calls".
    growth: str = ""
    # Whose own standards take the place of the leading one: "zone", "priority" or both.
    exceptions: Sequence[str] = ()
    # How the plan's process differs from today's, such as "0:30 less turnout".
    process: str = ""
    cost: Cost | None = None
    # Those of the warnings that a reader must not miss.
    alarms: Sequence[str] = ()

    @property
    def limit(self) -> str:
        return self.standard.limit_but(self.exceptions)

    @property
    def change(self) -> Estimate | None:
        """That of the share in time. Driving time is exact, so its interval has no width."""
        share = self.today and (self.plan.figures - self.today.figures).within_standard
        if self.today is None or not isinstance(share, float):
            return None
        if self.simulated:
            return self.plan.change_from(self.today, "in-time")
        return Estimate(share, share, share)

    @property
    def of_today(self) -> Performance:
        """Today's own figures, as those of a plan that changes nothing."""
        assert self.today is not None
        cost = self.cost and Cost(0, 0, self.cost.prices)
        return replace(self, plan=self.today, staffing="", process="", cost=cost)

    @property
    def cost_measures(self) -> list[Measure]:
        cost = self.cost
        if cost is None:
            return []
        calls = self.calls_gained
        each = "Saving for each call lost" if (calls or 0) < 0 else "Cost for each call gained"
        amounts = (
            ("capital", "Capital", cost.capital, "not known"),
            ("yearly_cost", "Yearly cost, against today", cost.yearly, "not known"),
            (
                "saving_a_call" if (calls or 0) < 0 else "cost_a_call",
                each,
                cost.for_each(calls),
                "",
            ),
        )
        return [
            Money(key, label, amount, cost.prices.currency, missing)
            for key, label, amount, missing in amounts
            if amount is not None or missing
        ]

    @property
    def calls_gained(self) -> float | None:
        """The further calls a year that are in time; None unless that is clear of chance."""
        change = self.change
        calls = self.plan.calls_a_year
        return change.value * calls if change and change.is_clear and calls else None

    @property
    def cost_words(self) -> str:
        is_today = self.plan is self.today and not self.process
        return "" if self.cost is None or is_today else self.cost.words(self.calls_gained)

    @property
    def vehicles(self) -> int | None:
        if self.plan.deployment.is_by_shifts:
            return self.plan.deployment.size
        counts = [station.get("vehicles") for station in self.plan.stations]
        return None if None in counts else sum(map(int, filter(None, counts)))

    def as_json(self) -> Json:
        plan = self.plan
        today = self.today
        change = None
        if today:
            _, low, high = self.change or (None, None, None)
            change = (plan.figures - today.figures).as_json() | {"low": low, "high": high}
        return {
            "simulated": self.simulated,
            "clock": self.standard.clock,
            "plan": plan.figures.as_json(),
            "today": today and today.figures.as_json(),
            "change": change,
            "vehicles": self.vehicles,
            "districts": [
                {
                    "name": name,
                    "calls": district.calls,
                    "plan": district.figures.as_json(),
                    "today": today and today.districts[name].figures.as_json(),
                }
                for name, district in plan.districts.items()
            ],
            "standards": [
                {
                    "name": verdict.standard.name,
                    "met": verdict.met,
                    "plan": verdict.figures.as_json(),
                    "today": today and today.verdicts[at].figures.as_json(),
                }
                | ({"problem": verdict.problem} if verdict.problem else {})
                for at, verdict in enumerate(plan.verdicts)
            ],
            "cost": self.cost and self.cost.as_json(self.calls_gained),
        }
