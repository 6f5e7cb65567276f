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

    def every_used_site_found() -> bool:
        """Look for plans that open a site which no plan so far does."""
        while True:
            unused = ~np.any(plans, axis=0)
            found = another(mip.Rows(unused[None, :], low=1))
            if found.plan is None:
                return found.status == "infeasible"

    def every_shared_site_needed() -> bool:
        """Look for plans that close a site which all plans so far open."""
        while True:
            shared = np.all(plans, axis=0)
            if not shared.any():
                return True
            found = another(mip.Rows(shared[None, :], high=shared.sum() - 1.0))
            if found.plan is None:
                return found.status == "infeasible"

    settled = complete
    if found.plan is not None:
        settled = every_used_site_found()
        settled &= every_shared_site_needed()
    return Alternatives(
        plans=listed,
        complete=complete,
        in_all=np.all(plans, axis=0),
        in_some=np.any(plans, axis=0),
        sites_settled=settled,
    )
