"""The paper's simplified model: one vehicle per station and per call, so that R = 1 − λ/μ."""

import numpy as np

from solvers import mip
from solvers.arrays import Bools
from solvers.fleet.pairs import Pairs
from solvers.fleet.problem import FleetProblem
from solvers.watch import Outcome, Watch


def simplified_stations(problem: FleetProblem, watch: Watch) -> Outcome[Bools]:
    """Return the stations that are best under the simplified model, with their value under it."""
    import pulp

    pairs = Pairs(problem)
    rules = problem.rules
    rate = problem.queue.service_rate
    model = pulp.LpProblem("simplified", pulp.LpMaximize)
    sites = range(pairs.sites)
    opened = []
    for site in sites:
        low = int(rules.pinned[site])
        high = int(rules.usable[site])
        opened.append(model.add_variable(f"open_{site}", low, high, "Integer"))
    used = [model.add_variable(f"used_{pair}", 0, 1) for pair in range(pairs.count)]
    gains = []
    for site in sites:
        pairs_of = np.flatnonzero(pairs.site == site)
        load = pulp.lpSum(problem.calls[pairs.zone[pair]] * used[pair] for pair in pairs_of)
        model += load <= rate * (1 - 1e-6) * opened[site]
        for pair in pairs_of:
            # The station's response if it serves this zone, else 0: a product made linear.
            answered = model.add_variable(f"answered_{pair}", 0, 1)
            model += answered <= used[pair]
            model += answered <= opened[site] - load / rate
            model += used[pair] <= opened[site]
            gains.append(problem.urgent_calls[pairs.zone[pair], site] * answered)
    for zone in range(pairs.zones):
        pairs_of = np.flatnonzero(pairs.zone == zone)
        model += pulp.lpSum(used[pair] for pair in pairs_of) == 1
        for nearer, pair in enumerate(pairs_of, 1):
            model += (
                pulp.lpSum(used[other] for other in pairs_of[:nearer]) >= opened[pairs.site[pair]]
            )
    model += pulp.lpSum(opened) <= min(problem.fleet, rules.limit)
    model += pulp.lpSum(opened[site] for site in sites if rules.today[site]) >= rules.keep
    model += pulp.lpSum(gains)

    def stations(values: dict[str, float]) -> Bools:
        return np.array([values[f"open_{site}"] > 0.5 for site in sites])

    found = mip.solve_pulp(model, watch.relay(stations))
    plan = None if found.plan is None else stations(found.plan)
    return Outcome(found.status, plan, objective=found.objective, bound=found.bound)
