"""The p-median in which no station takes more demand than it has room for."""

import math

import numpy as np

from solvers.arrays import TOLERANCE, Bools, Floats, within
from solvers.capacities.assigned import Assigned, BestAssigned
from solvers.capacities.exact import improve_by_mip
from solvers.capacities.packing import crammed, most_whole_load, packed
from solvers.covering.p_median import least_time
from solvers.second_core import LOADING_SECONDS, Turns, beside
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch, settled

# HiGHS would need gigabytes for more, and would not finish.
_MOST_PAIRS = 1_500_000
# From this many pairs on, the compiled loops may repay the time that they take to load.
_LARGE = 1500
# The plan that ignores capacities is only a start.
_FREE_SECONDS = 1.0
_FIRST_PLAN_SECONDS = 3.0


def least_time_within_capacity(
    times: Floats, demand: Floats, capacity: Floats, rules: SiteRules, watch: Watch
) -> Outcome[Assigned]:
    """No zone is split. A capacity of inf means no limit."""
    roomiest = rules.best(-capacity, rules.limit)
    if not within(demand.sum(), capacity[roomiest].sum()):
        return Outcome("infeasible")
    fitting = np.where(within(demand[:, None], capacity), times, np.inf)
    free = least_time(fitting, demand, rules, watch.quiet(min(watch.remaining / 3, _FREE_SECONDS)))
    if free.status == "stopped":
        # Where routes are missing, even a plan that reaches every zone takes a search.
        free = least_time(fitting, demand, rules, watch.quiet(min(watch.remaining / 2, 30)))
    if free.plan is None or free.bound is None:
        return Outcome(free.status)
    bound = free.bound
    watch.bound(bound)
    best = BestAssigned(times, demand, capacity, watch)
    for opened in (free.plan, roomiest):
        site = packed(fitting, demand, capacity, opened)
        if site is not None:
            best.offer(Assigned(opened, site))
    if best.plan is None and (site := crammed(fitting, demand, capacity, roomiest)) is not None:
        best.offer(Assigned(roomiest, site))
    useful = np.isfinite(fitting) & rules.usable & (demand > 0)[:, None]
    pairs = int(useful.sum())
    best.bound = bound

    def by_mip(seconds: float) -> bool:
        """Return whether it is proven that no plan exists."""
        if best.is_proven:
            return False
        zone, site = np.nonzero(useful)
        found = improve_by_mip(best, zone, site, rules, watch.briefly(seconds))
        best.raise_bound(found.bound or 0.0)
        return found.status == "infeasible" and best.plan is None

    if pairs < 3 * _LARGE and by_mip(math.inf if pairs < _LARGE else 2 * LOADING_SECONDS):
        return Outcome("infeasible")
    if pairs >= _LARGE and not best.is_proven:
        _search_compiled(best, fitting, rules, [free.plan, roomiest])
        # Where the zones barely fit, only HiGHS may find how, or prove that they cannot.
        if best.plan is None and pairs <= _MOST_PAIRS and by_mip(math.inf):
            return Outcome("infeasible")
    bound = best.bound
    if best.plan is None:
        return Outcome("stopped", bound=bound)
    return settled(best.plan, best.total, min(bound, best.total))


def _search_compiled(
    best: BestAssigned, times: Floats, rules: SiteRules, starts: list[Bools]
) -> None:
    """Anneal on one core, while the other bounds by knapsacks. Once plans stop coming, both do."""
    from solvers.capacities.proving import Proof
    from solvers.capacities.searching import Annealer

    watch = best.watch
    demand = best.demand[best.zones]
    costs = times[best.zones] * demand[:, None]
    # A shade under the check's own limit, since loads are summed in another order there.
    room = np.minimum(best.capacity, demand.sum()) * (1 + TOLERANCE / 2)
    best.is_whole = all(np.allclose(row, row.round(), rtol=1e-13, atol=0) for row in costs)
    annealer = Annealer(costs, demand, room, rules, best.offer_sites)
    if best.plan is not None:
        annealer.adopt(np.flatnonzero(best.plan.opened), best.plan.site[best.zones])
    for turn, opened in enumerate(starts * 5):
        if not watch.expired and (turn < len(starts) or not annealer.has_started):
            annealer.start_from(opened)
    # A plan that fits may still use missing routes, which the annealing then works off.
    for opened in () if annealer.has_started else starts:
        for pack in (packed, crammed):
            site = pack(np.minimum(times, 1e100), best.demand, best.capacity, opened)
            if site is not None:
                annealer.adopt(np.flatnonzero(opened), site[best.zones])
    patience = watch.quiet(_FIRST_PLAN_SECONDS)
    while best.plan is None and annealer.has_started and not patience.expired:
        annealer.step()
    if best.plan is None or watch.expired:
        return

    paid = costs[np.arange(len(demand)), best.plan.site[best.zones]]
    loads = demand, most_whole_load(best.capacity, demand)
    proof = Proof(costs, loads, rules, paid + 0.3 * paid.mean(), best, annealer.take_hint)
    turns = Turns()

    def second_core() -> bool:
        if turns.is_for_plans(best.total):
            annealer.step()
        else:
            proof.tree.step()
        return not watch.expired

    with beside(second_core):
        while proof.tree.step():
            pass
