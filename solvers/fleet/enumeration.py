"""Try every set of stations, as the paper does for its smallest cases."""

from itertools import combinations

import numpy as np

from solvers.arrays import Ints
from solvers.fleet.problem import BestPlan, FleetProblem
from solvers.watch import Outcome, Watch


def enumerate_plans(problem: FleetProblem, watch: Watch) -> Outcome[Ints]:
    rules = problem.rules
    best = BestPlan(problem, watch)
    free = np.flatnonzero(rules.usable & ~rules.pinned).tolist()
    pinned = int(rules.pinned.sum())
    # Large sets first: they are the likeliest to reach every zone, should the user stop early.
    for size in range(min(rules.limit, problem.fleet), pinned - 1, -1):
        watch.step(f"Trying every set of {size} stations")
        for chosen in combinations(free, size - pinned):
            if watch.expired:
                return best.outcome(None)
            opened = rules.pinned.copy()
            opened[list(chosen)] = True
            best.offer(opened)
    return Outcome("infeasible") if best.plan is None else best.outcome(best.value)
