"""A fleet problem, and the best way to share vehicles among given stations."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, within
from solvers.fleet.queue import Queue
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch, settled


class Loads(NamedTuple):
    """Each station's calls, and those of them that it reaches within the urgent standard."""

    calls: Floats
    urgent: Floats


class ValuedPlan(NamedTuple):
    plan: Ints
    value: float


@dataclass(frozen=True, eq=False)
class FleetProblem:
    """A plan is the number of vehicles at each site, 0 where it is closed."""

    times: Floats
    calls: Floats
    urgent: float
    ordinary: float
    fleet: int
    caps: Ints
    queue: Queue
    rules: SiteRules

    @cached_property
    def reach(self) -> Bools:
        return within(self.times, self.ordinary) & self.rules.usable

    @cached_property
    def urgent_calls(self) -> Floats:
        """Each zone's calls that count, if a site is its station."""
        return self.calls[:, None] * within(self.times, self.urgent)

    @cached_property
    def calls_in_reach(self) -> float:
        """The calls that some usable site can reach in time, which no plan can beat."""
        return float(self.urgent_calls.max(axis=1, where=self.reach, initial=0).sum())

    @cached_property
    def rank(self) -> Ints:
        """Each site's place in each zone's order of nearness; ties go to the first listed."""
        return np.argsort(np.argsort(self.times, axis=1, kind="stable"), axis=1)

    @cached_property
    def most(self) -> int:
        """The most vehicles that any one station can have."""
        return max(1, min(int(self.caps.max()), self.fleet))

    def loads(self, stations: Ints) -> Loads | None:
        """Return None if a zone is out of reach."""
        if len(stations) == 0:
            return None
        nearest = self.times[:, stations].argmin(axis=1)
        served = np.arange(len(nearest)), stations[nearest]
        if not self.reach[served].all():
            return None
        return Loads(
            calls=np.bincount(nearest, self.calls, len(stations)).astype(float),
            urgent=np.bincount(nearest, self.urgent_calls[served], len(stations)).astype(float),
        )

    def share_out(self, opened: Bools) -> ValuedPlan | None:
        """Return the best plan with these stations and its value, or None if there is none."""
        stations = np.flatnonzero(opened)
        loads = self.loads(stations) if self.rules.allow(opened) else None
        if loads is None:
            return None
        fewest = self.queue.fewest_vehicles(loads.calls)
        caps = self.caps[stations]
        if (fewest > caps).any() or fewest.sum() > self.fleet:
            return None
        values = loads.urgent[:, None] * self.queue.responses(loads.calls, self.most)
        counts = allocate(values, fewest, np.minimum(caps, self.most), self.fleet)
        plan = np.zeros(len(opened), dtype=np.intp)
        plan[stations] = counts
        return ValuedPlan(plan, float(values[np.arange(len(stations)), counts - 1].sum()))


def allocate(values: Floats, fewest: Ints, caps: Ints, fleet: int) -> Ints:
    """Share out a fleet, where `values[s, v - 1]` is station s's value with v vehicles."""
    count = np.arange(2, values.shape[1] + 1)
    allowed = (count > fewest[:, None]) & (count <= caps[:, None])
    gains = np.where(allowed, np.diff(values, axis=1), 0)
    spare = fleet - int(fewest.sum())
    noise = 1e-13 * values.max(axis=1, keepdims=True)
    if (allowed[:, :-1] & (gains[:, 1:] > gains[:, :-1] + noise)).any():
        return _allocate_by_table(values, fewest, caps, spare)
    # Each vehicle gains less than the one before, so the largest gains are the best choice.
    best = np.argsort(-gains, axis=None, kind="stable")[:spare]
    best = best[gains.flat[best] > 0]
    return fewest + np.bincount(best // max(1, gains.shape[1]), minlength=len(fewest))


def _allocate_by_table(values: Floats, fewest: Ints, caps: Ints, spare: int) -> Ints:
    spare = min(spare, int((caps - fewest).sum()))
    best = np.zeros(spare + 1)
    choices = []
    for row, low, cap in zip(values, fewest, caps):
        options = np.full((min(cap - low, spare) + 1, spare + 1), -np.inf)
        for extra, option in enumerate(options):
            option[extra:] = best[: spare + 1 - extra] + row[low + extra - 1]
        best = options.max(axis=0)
        choices.append(options.argmax(axis=0))
    counts = fewest.copy()
    for station in reversed(range(len(fewest))):
        counts[station] += choices[station][spare]
        spare -= choices[station][spare]
    return counts


class BestPlan:
    """The best plan seen so far, reported as it improves."""

    def __init__(self, problem: FleetProblem, watch: Watch) -> None:
        self.problem = problem
        self.watch = watch
        self.plan: Ints | None = None
        self.value = -np.inf

    def offer(self, opened: Bools) -> float:
        """Return the value of the best plan with these stations; -inf if there is none."""
        found = self.problem.share_out(opened)
        if found is None:
            return -np.inf
        if found.value > self.value * (1 + 1e-13):
            self.plan = found.plan
            self.value = found.value
            self.watch.plan(found.plan, found.value)
        return found.value

    def outcome(self, bound: float | None) -> Outcome[Ints]:
        if self.plan is None:
            return Outcome("stopped", bound=bound)
        return settled(self.plan, self.value, None if bound is None else max(bound, self.value))
