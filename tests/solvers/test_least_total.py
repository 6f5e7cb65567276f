"""Cases too large to enumerate, where the search must branch, against the textbook model."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.linalg import block_diag

from solvers import mip
from solvers.covering import search, swaps
from solvers.covering.least_total import least_total
from solvers.covering.max_cover import most_demand, most_likely
from solvers.covering.reduce import hardest_zones, useful_sites
from solvers.site_rules import SiteRules
from solvers.watch import Watch
from tests.helpers import seeds


def by_textbook(costs, rules):
    sites, zones = costs.shape
    one_each = np.hstack([np.zeros((zones, sites)), np.tile(np.eye(zones), sites)])
    only_open = np.hstack([np.repeat(np.eye(sites), zones, axis=0), -np.eye(sites * zones)])
    rows = (mip.Rows(one_each, 1, 1), mip.Rows(only_open, low=0), *rules.rows())
    whole = np.arange(sites + costs.size) < sites
    return mip.solve(
        mip.Model(np.append(np.zeros(sites), costs), rows, *rules.limits(costs.size), whole),
        Watch(),
    ).objective


def rules_for(rng, sites):
    rules = SiteRules.free(sites, int(rng.integers(2, 6)))
    return replace(rules, today=np.arange(sites) < 4, keep=int(rng.integers(0, 3)))


@pytest.mark.parametrize("branches", [True, False])
@settings(max_examples=settings().max_examples // 4)
@given(seed=seeds)
def test_branching_and_the_radius_model_both_prove_the_optimum(branches, seed):
    rng = np.random.default_rng(seed)
    # Costs without geometry leave the widest gaps.
    costs = rng.uniform(0, 50, (16, 25)).round(rng.choice([0, 6]))
    rules = rules_for(rng, 16)
    bounds = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_FEW_STATIONS", 99 * branches)
        patch.setattr(search, "_BRANCHES_FIRST", -1)
        # A poor first plan makes the proof do the work.
        patch.setattr(search, "swapped", lambda costs, opened, *_: opened)
        found = least_total(
            costs, rules, Watch(None, lambda kind, news: kind == "bound" and bounds.append(news))
        )
    best = by_textbook(costs, rules)
    assert (found.status, found.objective) == ("optimal", pytest.approx(best))
    assert rules.allow(found.plan)
    assert max(bounds) <= best + 1e-6


@settings(max_examples=settings().max_examples // 4)
@given(seeds)
def test_maximal_covering_matches_the_textbook(seed):
    rng = np.random.default_rng(seed)
    reach = rng.random((40, 18)) < 0.22
    demand = rng.uniform(0, 3, 40)
    rules = rules_for(rng, 18)
    best = demand.sum() - by_textbook(~reach.T * demand, rules)
    assert most_demand(reach, demand, rules, Watch()).objective == pytest.approx(best)


@given(seeds)
def test_reductions_keep_just_what_nothing_else_implies(seed):
    reach = np.random.default_rng(seed).random((600, 7)) < 0.6
    zones = {frozenset(np.flatnonzero(row)) for row in reach}
    hardest = [frozenset(np.flatnonzero(row)) for row in reach[hardest_zones(reach)]]
    assert sorted(map(sorted, hardest)) == sorted(
        sorted(z) for z in zones if not any(o < z for o in zones)
    )
    useful = [frozenset(np.flatnonzero(row)) for row in reach[useful_sites(reach.T)]]
    assert sorted(map(sorted, useful)) == sorted(
        sorted(z) for z in zones if not any(o > z for o in zones)
    )


@given(seeds)
def test_filling_opens_the_site_that_saves_most_though_it_looks_at_few(seed):
    rng = np.random.default_rng(seed)
    costs = rng.uniform(0, 50, (60, 40))
    rules = rules_for(rng, 60)
    plain = rules.pinned.copy()
    while (allowed := rules.may_add(plain)).any():
        totals = np.minimum(costs, swaps.paid_by_zones(costs, plain)).sum(axis=1)
        plain[np.where(allowed, totals, np.inf).argmin()] = True
    with pytest.MonkeyPatch.context() as patch:
        # Small blocks leave most savings stale.
        patch.setattr(swaps, "_BLOCK", 1)
        assert swaps.filled(costs, rules.pinned, rules).tolist() == plain.tolist()


def test_the_likeliest_plan_is_proven_against_what_it_reaches_and_not_what_it_misses():
    # Sites C and D just beat A and B, and no single swap leads from one pair to the other.
    rivals = [
        [1, 0, 1, 0],
        [1, 0, 0, 1],
        [0, 1, 1, 0],
        [0, 1, 0, 1],
        [1, 0, 0, 0],
        [0, 0, 1, 0],
        [0, 0, 0, 1],
    ]
    # Each further zone has a site of its own, and is missed by every good plan.
    chances = block_diag(rivals, np.eye(400))
    demand = np.array([1, 1, 1, 1, 1e-4, 8e-5, 8e-5, *np.ones(400)])

    found = most_likely(chances, demand, SiteRules.free(404, 2), Watch())

    assert np.flatnonzero(found.plan).tolist() == [2, 3]
    assert found.objective == pytest.approx(4.00016, rel=1e-9)
