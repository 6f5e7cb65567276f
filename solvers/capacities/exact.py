"""The whole model with capacities, for HiGHS."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Floats, Ints
from solvers.capacities.assigned import Assigned, BestAssigned
from solvers.capacities.packing import most_whole_load
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch


def improve_by_mip(
    best: BestAssigned, zone: Ints, site: Ints, rules: SiteRules, watch: Watch
) -> Outcome[Floats]:
    """Offer `best` the plans that HiGHS finds with these pairs of `zone` and `site`."""
    sites = len(best.capacity)

    def plan_of(columns: Floats) -> Assigned:
        used = columns[sites:] > 0.5
        assigned = np.full(len(best.demand), -1)
        assigned[zone[used]] = site[used]
        return Assigned(columns[:sites] > 0.5, assigned)

    def on_report(kind: str, news: Any) -> None:
        if kind == "plan":
            columns, _ = news
            best.offer(plan_of(columns))
        elif kind == "bound":
            best.raise_bound(news)

    model = _capacity_model(zone, site, best.times, best.demand, best.capacity, rules)
    start = None
    if best.plan is not None:
        start = np.append(best.plan.opened, best.plan.site[zone] == site)
    while True:
        inner = Watch(watch.remaining, on_report)
        found = mip.solve(model, inner, start, mip_feasibility_tolerance=1e-9)
        if found.plan is None:
            return found
        plan = plan_of(found.plan)
        best.offer(plan)
        overloaded = best.overloaded(plan)
        if len(overloaded) == 0:
            return found
        # These loads passed only by HiGHS's tolerance, so rule each of them out.
        for station in overloaded:
            served = (site == station) & (plan.site[zone] == station)
            row = np.append(np.zeros(sites), served)
            model = model.with_rows(mip.Rows(row[None, :], high=served.sum() - 1.0))


def _capacity_model(
    zone: Ints, site: Ints, times: Floats, demand: Floats, capacity: Floats, rules: SiteRules
) -> mip.Model:
    sites = len(capacity)
    pair = np.arange(len(zone))
    width = sites + len(pair)
    unit = demand[demand > 0].mean()
    _, row = np.unique(zone, return_inverse=True)
    most_load = most_whole_load(capacity, demand)
    room = sparse.diags_array(most_load / unit, shape=(sites, width))
    is_open = mip.entries(pair, site, 1, (len(pair), width))
    is_used = mip.entries(pair, sites + pair, 1, (len(pair), width))
    sites_per_zone = mip.entries(row, sites + pair, 1, (row.max() + 1, width))
    load = mip.entries(site, sites + pair, demand[zone] / unit, (sites, width))
    rows = (
        mip.Rows(sites_per_zone, low=1, high=1),
        mip.Rows(room - load, low=0),
        mip.Rows(is_open - is_used, low=0),
        *replace(rules, most=rules.limit).rows(),
    )
    cost = np.append(np.zeros(sites), times[zone, site] * demand[zone])
    low, high = rules.limits(len(pair))
    return mip.Model(cost, rows, low=low, high=high)
