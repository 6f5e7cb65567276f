"""Have the compiled loops ready before a planner waits for them."""

from functools import partial

import numpy as np

from solvers.capacities.least_time import least_time_within_capacity
from solvers.covering.max_cover import most_demand
from solvers.covering.p_center import least_longest
from solvers.covering.p_median import least_time
from solvers.site_rules import SiteRules
from solvers.watch import Watch


def compile_searches() -> None:
    """Run each large search on a made-up case."""
    rng = np.random.default_rng(0)
    times = rng.uniform(0, 50, (4000, 320))
    demand = rng.uniform(1, 2, len(times))
    rules = SiteRules.free(times.shape[1], 6)
    room = np.full(40, demand[:200].sum() / 5.7)
    for search in (
        partial(least_time, times, demand, rules),
        partial(most_demand, times < 5, demand, rules),
        partial(least_longest, times, rules),
        partial(
            least_time_within_capacity, times[:200, :40], demand[:200], room, SiteRules.free(40, 6)
        ),
    ):
        # Compiling uses up the time, so each run gets further than the last.
        for _ in range(3):
            search(Watch(1.5))


def load_simulator() -> None:
    from solvers.compiled import load_kept
    from solvers.deployment import loops
    from solvers.simulation import loop

    for module in (loop, loops):
        load_kept(module)
