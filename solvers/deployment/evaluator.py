"""Score plans on the search's own calls, which are the same for every plan."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.covering import capacity
from solvers.deployment.goals import IN_TIME, WORTH, Goal
from solvers.deployment.problem import OfferedLoad, PlacementProblem, Replication
from solvers.deployment.rules import UnitKinds

# Against one point of calls in time: a point that a district lacks, and 1% of work left undone.
_SHORTFALL = 2.0
_OVERLOAD = 10.0


class Evaluator:
    """A plan is simulated on as many replications as is asked, and never twice on one.

    `floors` has the share of calls in time that each district should have.
    """

    def __init__(
        self,
        problem: PlacementProblem,
        kinds: UnitKinds,
        vehicles: int,
        works: Sequence[OfferedLoad],
        goal: Goal,
        seed: np.random.SeedSequence,
        threads: Executor,
    ) -> None:
        self.calls_simulated = 0
        self.floors = np.zeros(problem.districts)
        self.replication_calls = int(np.clip(80 * vehicles, 3000, 40_000))
        self._problem = problem
        self._kinds = kinds
        self._capacities = [capacity(kinds, work) for work in works if work.asked]
        self._goal = goal
        self._seed = seed
        self._threads = threads
        self._replications: list[Replication] = []
        self._calls: list[Floats] = []
        self._totals: dict[bytes, dict[int, Floats]] = {}

    def scores(self, plans: Sequence[Ints], replications: Sequence[int]) -> Floats:
        """Return what each plan is worth, less what it lacks of the floors and of keeping up."""
        calls = self.calls(replications)
        scores = []
        for plan, totals in zip(plans, self._simulated(plans, replications)):
            lacks = (
                (self.floors - totals[IN_TIME:-1] / calls[:-1].clip(1))
                .clip(0)[calls[:-1] > 0]
                .sum()
            )
            undone = sum(max(1 - (each * plan).sum(), 0) for each in self._capacities)
            scores.append(
                totals[WORTH] / max(calls.sum(), 1) - _SHORTFALL * lacks - _OVERLOAD * undone
            )
        return np.array(scores)

    def shares(self, plan: Ints, replications: Sequence[int]) -> tuple[float, Floats]:
        """Return the share of calls in time, in all and by district. Without calls it is 1."""
        in_time = self._simulated([plan], replications)[0][IN_TIME:]
        calls = self.calls(replications)
        by_district = np.where(calls > 0, in_time / calls.clip(1), 1)
        return float(in_time.sum() / max(calls.sum(), 1)), by_district[:-1]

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
        fleet = self._kinds.fleet(plan)
        for at in replications:
            found[at] = self._problem.totals(fleet, self._replications[at], self._goal)
