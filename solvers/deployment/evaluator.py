"""Score plans on the search's own calls, which are the same for every plan."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.goals import JUDGED, WORTH, Goal
from solvers.deployment.problem import PlacementProblem, Replication
from solvers.simulation.inputs import Fleet

# Against one point of calls in time: a point that a district lacks, 1% of work left undone, and a
# point that a held standard loses.
_SHORTFALL = 2.0
_OVERLOAD = 10.0
_LOSS = 20.0
# For each minute by which a zone passes its limit on harm.
_HARM = 1.0
# A held standard that loses less is level, within the noise of the search.
_LEVEL = 0.0003
_BASELINE = np.zeros(0, dtype=np.intp)


class Evaluator:
    """A plan is simulated on as many replications as is asked, and never twice on one.

    `fleet_of` gives a plan's vehicles. Each of `capacities` has the share of some work that each
    cell of a plan can do. `floors` has the share of calls in time that each district should have.
    """

    def __init__(
        self,
        problem: PlacementProblem,
        fleet_of: Callable[[Ints], Fleet],
        vehicles: int,
        capacities: Sequence[Floats],
        goal: Goal,
        seed: np.random.SeedSequence,
        threads: Executor,
    ) -> None:
        self.calls_simulated = 0
        self.floors = np.zeros(problem.districts)
        self.replication_calls = int(np.clip(80 * vehicles, 3000, 40_000))
        self._problem = problem
        self._fleet_of = fleet_of
        self._capacities = capacities
        self._goal = goal
        self._seed = seed
        self._threads = threads
        self._replications: list[Replication] = []
        self._excesses: dict[bytes, float] = {}
        self._calls: list[Floats] = []
        self._totals: dict[bytes, dict[int, Floats]] = {}

    def scores(self, plans: Sequence[Ints], replications: Sequence[int]) -> Floats:
        """Return what each plan is worth, less what it lacks of what must hold."""
        problem = self._problem
        calls = self.calls(replications)
        kept = np.zeros(0)
        if problem.baseline:
            (before,) = self._simulated([_BASELINE], replications)
            kept = np.minimum(problem.held_shares, problem.held(before)) - _LEVEL
        scores = []
        for plan, totals in zip(plans, self._simulated(plans, replications)):
            shares = problem.in_time(totals)[:-1] / calls[:-1].clip(1)
            lacks = (self.floors - shares).clip(0)[calls[:-1] > 0].sum()
            undone = sum(max(1 - (each * plan).sum(), 0) for each in self._capacities)
            lost = (kept - problem.held(totals)).clip(0).sum()
            worth = totals[WORTH] / max(totals[JUDGED], 1)
            worth -= _HARM * self._excess(plan)
            scores.append(worth - _SHORTFALL * lacks - _OVERLOAD * undone - _LOSS * lost)
        return np.array(scores)

    def shares(self, plan: Ints, replications: Sequence[int]) -> tuple[float, Floats]:
        """Return the share of calls in time, in all and by district. Without calls it is 1."""
        (totals,) = self._simulated([plan], replications)
        in_time = self._problem.in_time(totals)
        calls = self.calls(replications)
        by_district = np.where(calls > 0, in_time / calls.clip(1), 1)
        return float(in_time.sum() / max(totals[JUDGED], 1)), by_district[:-1]

    def share_error(self, plan: Ints, replications: Sequence[int]) -> float:
        shares = [self.shares(plan, [replication])[0] for replication in replications]
        return float(np.std(shares, ddof=1) / np.sqrt(len(shares)))

    def calls(self, replications: Sequence[int]) -> Floats:
        """Return the counted calls of each district, and last of none."""
        problem = self._problem
        seeds = self._seed.spawn(max(max(replications) + 1 - len(self._replications), 0))
        for replication in self._threads.map(
            lambda seed: problem.draw(self.replication_calls, np.random.default_rng(seed)), seeds
        ):
            self._replications.append(replication)
            district = replication.district[replication.counted] % (problem.districts + 1)
            self._calls.append(np.bincount(district, minlength=problem.districts + 1).astype(float))
        return np.sum([self._calls[replication] for replication in replications], axis=0)

    def _excess(self, plan: Ints) -> float:
        harm = self._problem.harm
        if harm and plan.tobytes() not in self._excesses:
            self._excesses[plan.tobytes()] = harm.excess(self._fleet_of(plan))
        return self._excesses.get(plan.tobytes(), 0)

    def _simulated(self, plans: Sequence[Ints], replications: Sequence[int]) -> list[Floats]:
        self.calls(replications)
        known = [self._totals.setdefault(plan.tobytes(), {}) for plan in plans]
        jobs = []
        for plan, totals in zip(plans, known):
            wanted = [replication for replication in replications if replication not in totals]
            self.calls_simulated += len(wanted) * self.replication_calls
            for start in range(0, len(wanted), 8):
                jobs.append(
                    self._threads.submit(self._simulate, plan, wanted[start : start + 8], totals)
                )
        for job in jobs:
            job.result()
        return [
            np.sum([totals[replication] for replication in replications], axis=0)
            for totals in known
        ]

    def _simulate(self, plan: Ints, replications: Sequence[int], found: dict[int, Floats]) -> None:
        fleet = (plan is _BASELINE and self._problem.baseline) or self._fleet_of(plan)
        for at in replications:
            found[at] = self._problem.totals(fleet, self._replications[at], self._goal)


def replications_at(effort: float, usual: int) -> range:
    return range(int(np.clip(round(effort * usual), 2, 10 * usual)))
