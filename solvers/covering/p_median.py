"""The p-median (Hakimi, 1964): the least total of demand × time, with or without capacities."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Bools, Floats, Ints, within
from solvers.covering.least_total import least_total
from solvers.covering.set_cover import Cover, any_cover
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch, gap_closed, settled

# Open sites, and each zone's site; -1 for a zone without demand.
Assigned = tuple[Bools, Ints]
# HiGHS would need gigabytes for more, and would not finish.
MOST_PAIRS = 1_500_000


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
        costs = np.minimum(costs, 2 * costs[start].min(axis=0, initial=np.inf).sum() + 1)
    return least_total(costs, rules, watch, start)


def least_time_within_capacity(
    times: Floats, demand: Floats, capacity: Floats, rules: SiteRules, watch: Watch
) -> Outcome[Assigned]:
    """No zone is split. A capacity of inf means no limit."""
    roomiest = rules.best(-capacity, rules.limit)
    if not within(demand.sum(), capacity[roomiest].sum()):
        return Outcome("infeasible")
    fitting = np.where(within(demand[:, None], capacity), times, np.inf)
    free = least_time(fitting, demand, rules, watch.quiet(watch.remaining / 3))
    if free.plan is None or free.bound is None:
        return Outcome(free.status)
    bound = free.bound
    wanted = np.flatnonzero(demand > 0)
    watch.bound(bound)
    best: Assigned | None = None
    least = math.inf

    def offer(opened: Bools, site: Ints | None) -> None:
        nonlocal best, least
        if site is None:
            return
        load = np.bincount(site[wanted], demand[wanted], len(capacity)).astype(float)
        total = float(times[wanted, site[wanted]] @ demand[wanted])
        if total < least and within(load, capacity).all():
            best = (opened, site)
            least = total
            watch.plan(best, least)

    for opened in (free.plan, roomiest):
        offer(opened, _packed(fitting, demand, capacity, opened))
    zone, site = np.nonzero(np.isfinite(fitting) & rules.usable & (demand > 0)[:, None])
    if (best is None or not gap_closed(least, bound)) and len(zone) <= MOST_PAIRS:
        sites = len(capacity)

        def hear(kind: str, news: tuple[Floats, float]) -> None:
            if kind == "plan":
                used = news[0][sites:] > 0.5
                assigned = np.full(len(demand), -1)
                assigned[zone[used]] = site[used]
                offer(news[0][:sites] > 0.5, assigned)
            else:
                watch.tell(kind, news)

        model = _capacity_model(zone, site, times, demand, capacity, rules)
        start = best and np.append(best[0], best[1][zone] == site)
        inner = Watch(watch.remaining, hear)
        found = mip.solve(model, inner, start, mip_feasibility_tolerance=1e-9)
        if found.status == "infeasible" and best is None:
            return Outcome("infeasible")
        if found.plan is not None:
            hear("plan", (found.plan, 0.0))
        bound = max(bound, found.bound or 0.0)
    if best is None:
        return Outcome("stopped", bound=bound)
    return settled(best, least, min(bound, least))


def _packed(times: Floats, demand: Floats, room: Floats, opened: Bools) -> Ints | None:
    """Give each zone its nearest station with room, those with most to lose first."""
    stations = np.flatnonzero(opened)
    times = times[:, stations]
    room = room[stations]
    near = np.sort(np.minimum(times, 1e300), axis=1)
    regret = near[:, min(1, len(stations) - 1)] - near[:, 0]
    site = np.full(len(demand), -1)
    for zone in np.argsort(-regret, kind="stable"):
        if demand[zone] > 0:
            choices = np.where(room >= demand[zone] * (1 - 1e-12), times[zone], np.inf)
            if np.isinf(choices[choice := choices.argmin()]):
                return None
            site[zone] = stations[choice]
            room[choice] -= demand[zone]
    return site


def _capacity_model(
    zone: Ints, site: Ints, times: Floats, demand: Floats, capacity: Floats, rules: SiteRules
) -> mip.Model:
    sites = len(capacity)
    pair = np.arange(len(zone))
    width = sites + len(pair)
    unit = demand[demand > 0].mean()
    _, row = np.unique(zone, return_inverse=True)
    room = sparse.diags_array(np.minimum(capacity, demand.sum()) / unit, shape=(sites, width))
    is_open = mip.entries(pair, site, 1, (len(pair), width))
    rows = (
        mip.Rows(mip.entries(row, sites + pair, 1, (row.max() + 1, width)), 1, 1),
        mip.Rows(
            room - mip.entries(site, sites + pair, demand[zone] / unit, (sites, width)), low=0
        ),
        mip.Rows(is_open - mip.entries(pair, sites + pair, 1, (len(pair), width)), low=0),
        *replace(rules, most=rules.limit).rows(),
    )
    cost = np.append(np.zeros(sites), times[zone, site] * demand[zone])
    return mip.Model(cost, rows, *rules.limits(len(pair)))
