"""The other plans that cover at the same least cost."""

from dataclasses import dataclass, replace

import numpy as np

from solvers import mip
from solvers.arrays import Bools
from solvers.covering.set_cover import Cover, solve_exactly, without_spares
from solvers.watch import GAP, Outcome, Watch


@dataclass(frozen=True)
class Alternatives:
    """`in_all` and `in_some` speak of every optimal plan if `sites_settled`, else of `plans`."""

    plans: list[Bools]
    complete: bool
    in_all: Bools
    in_some: Bools
    sites_settled: bool


def optimal_covers(problem: Cover, best: Bools, most: int, watch: Watch) -> Alternatives:
    """List up to `most` optimal plans, `best` first. A plan with a spare station is left out."""
    core = problem.with_fewer_zones()
    affordable = mip.Rows(core.cost[None, :], high=core.cost[best].sum() * (1 + GAP))
    model = core.model().with_rows(affordable)
    # Any plan within the cost will do, so there is nothing left to minimise.
    model = replace(model, cost=np.zeros_like(model.cost))
    plans = [best]

    def another(*wanted: mip.Rows) -> Outcome[Bools]:
        seen = np.array(plans)
        fresh = mip.Rows(seen, high=seen.sum(axis=1) - 1.0)
        found = solve_exactly(core, model.with_rows(fresh, *wanted), watch.quiet())
        if found.plan is not None:
            plans.append(without_spares(core, found.plan))
            watch.step(f"Found {len(plans)} optimal plans")
        return found

    found = another()
    while found.plan is not None and len(plans) <= most:
        found = another()
    complete = found.status == "infeasible"
    listed = plans[:most]

    settled = complete
    if found.plan is not None:
        while (found := another(mip.Rows(~np.any(plans, axis=0)[None, :], low=1))).plan is not None:
            pass
        settled = found.status == "infeasible"
        while (core_sites := np.all(plans, axis=0)).any():
            found = another(mip.Rows(core_sites[None, :], high=core_sites.sum() - 1.0))
            if found.plan is None:
                settled &= found.status == "infeasible"
                break
    return Alternatives(listed, complete, np.all(plans, axis=0), np.any(plans, axis=0), settled)
