"""The p-median (Hakimi, 1964): the least total of demand × time."""

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.covering.least_total import least_total
from solvers.covering.set_cover import Cover, any_cover
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch


def least_time(times: Floats, demand: Floats, rules: SiteRules, watch: Watch) -> Outcome[Bools]:
    """Zones without demand do not count, and every other one needs a route."""
    if not rules.possible or rules.limit == 0:
        return Outcome("infeasible")
    wanted = demand > 0
    costs = np.ascontiguousarray(times.T).compress(wanted, axis=1)
    costs *= demand[wanted]
    routes = np.isfinite(costs)
    start = None
    if not routes.all():
        found = any_cover(Cover(routes.T, np.ones(len(costs)), rules), watch)
        if found.plan is None:
            return found
        start = found.plan
        # Costing more than a whole known plan, a missing route can be in no better one.
        known = costs[start].min(axis=0, initial=np.inf).sum()
        costs = np.minimum(costs, 2 * known or 1.0)
    return least_total(costs, rules, watch, start)
