"""Maximal covering (Church and ReVelle, 1974): reach the most demand with so many stations."""

import numpy as np

from solvers.arrays import Bools, Floats, mask_of
from solvers.covering.least_total import least_total
from solvers.covering.reduce import merge_zones, useful_sites
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch


def most_demand(reach: Bools, demand: Floats, rules: SiteRules, watch: Watch) -> Outcome[Bools]:
    if not rules.possible or rules.limit == 0:
        return Outcome("infeasible")
    sites = np.flatnonzero(rules.usable)
    matters = (demand > 0) & reach[:, sites].any(axis=1)
    core, weight = merge_zones(reach[matters][:, sites], demand[matters])
    kept = useful_sites(core, special=rules.special[sites])
    core, weight = merge_zones(core[:, kept], weight)
    sites = sites[kept]
    total = float(weight.sum())

    def widen(opened: Bools) -> Bools:
        return mask_of(sites[opened], len(rules.usable))

    def covered(missed: float) -> float:
        return total - missed

    # A zone costs its demand until a site reaches it.
    costs = np.ascontiguousarray(~core.T) * weight
    found = least_total(costs, rules.among(sites), watch.relay(widen, covered), size=covered)
    assert found.plan is not None and found.bound is not None
    # Summed afresh: the total less what is missed loses the digits of a small cover.
    reached = float(weight[core[:, found.plan].any(axis=1)].sum())
    return Outcome(
        status=found.status,
        plan=widen(found.plan),
        objective=reached,
        bound=reached if found.status == "optimal" else max(reached, covered(found.bound)),
    )


def most_likely(chances: Floats, demand: Floats, rules: SiteRules, watch: Watch) -> Outcome[Bools]:
    """Reach the most demand on average. `chances` has a row per zone and a column per site."""
    if not rules.possible or rules.limit == 0:
        return Outcome("infeasible")

    best = chances.max(axis=1, where=rules.usable, initial=0)
    most = float(demand @ best)

    def reached(lost: float) -> float:
        return most - lost

    # A site costs a zone what it loses against the zone's best site.
    wanted = demand > 0
    costs = np.ascontiguousarray((best[:, None] - chances).clip(0).T).compress(wanted, axis=1)
    costs *= demand[wanted]
    found = least_total(costs, rules, watch.relay(value=reached), size=reached)
    assert found.objective is not None and found.bound is not None
    return Outcome(found.status, found.plan, reached(found.objective), reached(found.bound))


def quickest_of_equals(
    times: Floats, reach: Bools | Floats, demand: Floats, opened: Bools, rules: SiteRules
) -> Bools:
    """Swap stations while that covers as much and shortens the mean trip.

    A new station is swapped only for a candidate, and one of today's only for another.
    """
    longest = times.max(where=np.isfinite(times), initial=0.0) or 1.0
    times = np.minimum(times, 2 * longest)
    opened = opened.copy()
    while True:
        covered = demand @ reach[:, opened].max(axis=1, initial=0)
        best = None
        least = demand @ times[:, opened].min(axis=1, initial=2 * longest) * (1 - 1e-9)
        for site in np.flatnonzero(opened & ~rules.pinned):
            others = np.flatnonzero(~opened & rules.usable & (rules.today == rules.today[site]))
            if len(others) == 0:
                continue
            rest = opened & (np.arange(len(opened)) != site)
            reached = reach[:, rest].max(axis=1, keepdims=True, initial=0)
            covers = demand @ np.maximum(reached, reach[:, others])
            nearest = times[:, rest].min(axis=1, initial=2 * longest)
            totals = demand @ np.minimum(nearest[:, None], times[:, others])
            totals[covers < covered * (1 - 1e-12)] = np.inf
            if totals.min() < least:
                least = totals.min()
                best = site, others[totals.argmin()]
        if best is None:
            return opened
        opened[list(best)] = False, True
