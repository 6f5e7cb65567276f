"""Score plans on the search's own calls, which are the same for every plan."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import get_args

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.covering import capacity
from solvers.deployment.rules import Rules
from solvers.deployment.trials import Goal, Trial, Work, World

# Against one point of calls in time: a point that a district lacks, and 1% of work left undone.
_SHORTFALL = 2.0
_OVERLOAD = 10.0


class Judge:
    """A plan is played on as many trials as is asked, and never twice on one.

    `floors` has the share of calls in time that each district should have.
    """

    def __init__(
        self,
        world: World,
        rules: Rules,
        works: Sequence[Work],
        goal: Goal,
        seed: np.random.SeedSequence,
        threads: Executor,
    ) -> None:
        self.calls_played = 0
        self.floors = np.zeros(world.districts)
        self.calls_a_trial = int(np.clip(80 * rules.size, 3000, 40_000))
        self._world = world
        self._kinds = rules.kinds
        self._capacities = [capacity(rules, work) for work in works if work.asked]
        self._goal = get_args(Goal).index(goal)
        self._seed = seed
        self._threads = threads
        self._trials: list[Trial] = []
        self._calls: list[Floats] = []
        self._totals: dict[bytes, dict[int, Floats]] = {}

    def scores(self, plans: Sequence[Ints], trials: Sequence[int]) -> Floats:
        """Return what each plan is worth, less what it lacks of the floors and of keeping up."""
        calls = self.calls(trials)
        scores = []
        for plan, totals in zip(plans, self._played(plans, trials)):
            lacks = (self.floors - totals[:-2] / calls[:-1].clip(1)).clip(0)[calls[:-1] > 0].sum()
            undone = sum(max(1 - (own * plan).sum(), 0) for own in self._capacities)
            scores.append(
                totals[-1] / max(calls.sum(), 1) - _SHORTFALL * lacks - _OVERLOAD * undone
            )
        return np.array(scores)

    def shares(self, plan: Ints, trials: Sequence[int]) -> tuple[float, Floats]:
        """Return the share of calls in time, in all and by district. Without calls it is 1."""
        in_time = self._played([plan], trials)[0][:-1]
        calls = self.calls(trials)
        by_district = np.where(calls > 0, in_time / calls.clip(1), 1)
        return float(in_time.sum() / max(calls.sum(), 1)), by_district[:-1]

    def share_error(self, plan: Ints, trials: Sequence[int]) -> float:
        shares = [self.shares(plan, [trial])[0] for trial in trials]
        return float(np.std(shares, ddof=1) / np.sqrt(len(shares)))

    def calls(self, trials: Sequence[int]) -> Floats:
        """Return the counted calls of each district, and last of none."""
        world = self._world
        seeds = self._seed.spawn(max(max(trials) + 1 - len(self._trials), 0))
        for trial in self._threads.map(
            lambda seed: world.draw(self.calls_a_trial, np.random.default_rng(seed)), seeds
        ):
            self._trials.append(trial)
            district = trial.district[trial.counted] % (world.districts + 1)
            self._calls.append(np.bincount(district, minlength=world.districts + 1).astype(float))
        return np.sum([self._calls[trial] for trial in trials], axis=0)

    def _played(self, plans: Sequence[Ints], trials: Sequence[int]) -> list[Floats]:
        self.calls(trials)
        known = [self._totals.setdefault(plan.tobytes(), {}) for plan in plans]
        jobs = []
        for plan, own in zip(plans, known):
            wanted = [trial for trial in trials if trial not in own]
            self.calls_played += len(wanted) * self.calls_a_trial
            for start in range(0, len(wanted), 8):
                jobs.append(self._threads.submit(self._play, plan, wanted[start : start + 8], own))
        for job in jobs:
            job.result()
        return [np.sum([own[trial] for trial in trials], axis=0) for own in known]

    def _play(self, plan: Ints, trials: Sequence[int], found: dict[int, Floats]) -> None:
        from solvers.deployment.loops import totals
        from solvers.dispatch.loop import dispatch

        world = self._world
        fleet = self._kinds.fleet(plan)
        for at in trials:
            trial = self._trials[at]
            stream = trial.stream
            judged = trial.counted, trial.standard, trial.force, trial.district
            requests = stream.requests
            _, start, trip, _ = dispatch(
                world.geography, world.trips, fleet, requests, world.passed_over, world.load
            )
            played = requests.time, start, trip, requests.suits, stream.first, stream.delay
            found[at] = totals(*played, *judged, world.districts, self._goal)
