"""The compiled searches, forced on to cases small enough to try every plan.

Most share one test, since each process that runs them must first compile them.
"""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import example, given

from solvers.capacities import knapsacks, least_time, searching
from solvers.covering import (
    exchanges,
    large_search,
    least_total,
    p_center,
    p_median,
    search,
    weighting,
)
from solvers.covering.max_cover import most_demand
from solvers.site_rules import SiteRules
from solvers.watch import Watch
from tests.helpers import seeds

SITES = 10


def random_rules(rng, sites=SITES):
    marks = rng.choice(3, sites, p=[0.85, 0.06, 0.09])
    today = rng.random(sites) < 0.4
    rules = SiteRules(
        marks == 1, marks != 2, today, int(rng.integers(0, 3)), int(rng.integers(2, 5))
    )
    return rules if rules.possible else SiteRules.free(sites, 3)


def plans(rules):
    every = np.arange(len(rules.usable))
    chosen = (np.isin(every, own) for own in combinations(every, rules.limit))
    return [opened for opened in chosen if rules.allow(opened)]


def checked(solve, best, value_of, rules, sign=1):
    """Every plan on the way keeps the rules, no bound passes the optimum, and the end is proven."""
    news = []
    found = solve(Watch(None, lambda kind, own: news.append((kind, own))))
    if not np.isfinite(best):
        assert found.status == "infeasible"
        return

    assert (found.status, found.objective) == ("optimal", pytest.approx(best))
    for kind, own in [*news, ("plan", (found.plan, found.objective))]:
        if kind == "bound":
            assert sign * own <= sign * best + 1e-6 * max(1, abs(best))
        elif kind == "plan":
            assert rules.allow(getattr(own[0], "opened", own[0]))
            assert value_of(own[0]) == pytest.approx(own[1])


def check_median(rng, rules):
    # Times without geometry leave the widest gaps.
    times = rng.uniform(0, 50, (25, SITES)).round(rng.choice([0, 6]))
    times[rng.random(times.shape) < rng.choice([0, 0.15])] = np.inf
    demand = rng.integers(1, 3, 25).astype(float)

    def total(opened):
        return times[:, opened].min(axis=1) @ demand

    def longest(opened):
        return times[:, opened].min(axis=1).max()

    checked(
        lambda watch: p_median.least_time(times, demand, rules, watch),
        min(map(total, plans(rules))),
        total,
        rules,
    )
    least = min(map(longest, plans(rules)))
    checked(lambda watch: p_center.least_longest(times, rules, watch), least, longest, rules)
    if np.isfinite(least):
        limit = np.nextafter(least, np.inf)
        assert not weighting.needs_more(times, limit, rules, np.zeros(25), 500, Watch())


def check_cover(rng, rules):
    reach = rng.random((60, SITES)) < 0.25
    demand = rng.uniform(0.5, 1.5, 60)

    def covered(opened):
        return demand[reach[:, opened].any(axis=1)].sum()

    best = max(map(covered, plans(rules)))
    checked(lambda watch: most_demand(reach, demand, rules, watch), best, covered, rules, -1)


def check_capacities(rng):
    rules = random_rules(rng, 6)
    rules = rules if rules.fewest > 3 else replace(rules, most=min(rules.most, 3))
    demand = rng.integers(1, 9, 7) * rng.choice([1, 0.37])
    times = rng.integers(0, 30, (7, 6)) / rng.choice([demand, np.ones(7)])[:, None]
    times[rng.random(times.shape) < rng.choice([0, 0.15])] = np.inf
    capacity = demand.sum() / rules.limit * rng.uniform(0.9, 1.4, 6)
    zones = np.arange(7)
    shares = np.array(list(product(range(rules.limit), repeat=7)))
    loads = (shares[..., None] == np.arange(rules.limit)).transpose(0, 2, 1) @ demand

    def least(opened):
        sites = np.flatnonzero(opened)
        fitting = shares[(loads <= capacity[sites]).all(axis=1)]
        return (times[zones, sites[fitting]] @ demand).min(initial=np.inf)

    def total(plan):
        assert plan.opened[plan.site].all()
        assert (np.bincount(plan.site, demand, 6) <= capacity * (1 + 1e-9)).all()
        return times[zones, plan.site] @ demand

    def solve(watch):
        return least_time.least_time_within_capacity(times, demand, capacity, rules, watch)

    checked(solve, min(map(least, plans(rules))), total, rules)


def check_knapsack(rng):
    size = rng.uniform(1, 9, 8)
    gain = size * np.sort(rng.uniform(1, 2, 8))[::-1]
    room = rng.uniform(0, size.sum())
    loads = np.array(list(product((0, 1), repeat=8)))
    taken = np.zeros(8)
    best = knapsacks.best_load(gain, size, room, taken)
    assert best == pytest.approx((loads @ gain)[loads @ size <= room].max())
    assert (taken @ gain, taken @ size <= room) == (pytest.approx(best), True)


def check_exchanges(rng, rules):
    costs = rng.uniform(0, 50, (SITES, 30))
    allowed = plans(rules)
    opened = exchanges.Exchanges(costs, rules, allowed[0]).descended(allowed[0])
    near = [costs[own].min(axis=0).sum() for own in allowed if (own & ~opened).sum() <= 1]
    assert rules.allow(opened)
    assert costs[opened].min(axis=0).sum() == pytest.approx(min(near))


@example(482)
@given(seeds)
def test_each_compiled_search_agrees_with_trying_every_plan(seed):
    rng = np.random.default_rng(seed)
    rules = random_rules(rng)
    check_knapsack(rng)
    check_exchanges(rng, rules)
    with pytest.MonkeyPatch.context() as patch:
        for module in (least_total, p_center, least_time):
            patch.setattr(module, "_LARGE", 0)
        patch.setattr(search, "_FEW_STATIONS", rng.choice([0, 99, 99]))
        if rng.random() < 0.7:
            # Poor plans make the bounds and the branches do the work.
            patch.setattr(exchanges.Exchanges, "descended", lambda _, opened: opened)
            patch.setattr(large_search.LargeSearch, "_second_core", lambda _: False)
            patch.setattr(p_center._LargeSearch, "_seek_plans", lambda _: False)
            patch.setattr(searching.Annealer, "step", lambda _: None)
        check_median(rng, rules)
        check_cover(rng, rules)
        check_capacities(rng)


def test_zones_that_barely_fit_have_a_plan_before_any_search(monkeypatch):
    rng = np.random.default_rng(0)
    demand = rng.uniform(0.1, 2, 300)
    capacity = rng.uniform(0.5, 1.5, 20)
    capacity *= 1.005 * demand.sum() / np.sort(capacity)[-8:].sum()
    monkeypatch.setattr(least_time, "packed", lambda *_: None)
    found = least_time.least_time_within_capacity(
        rng.random((300, 20)), demand, capacity, SiteRules.free(20, 8), Watch(0)
    )
    assert (np.bincount(found.plan.site, demand, 20) <= capacity).all()
