"""No answer depends on the unit of demand, cost, capacity or time."""

import time
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import stationplan as sp
from desktop_app.base.errors import PluginError
from desktop_app.engine.case import Case
from desktop_app.engine.solving import conclude
from plugins.models.batch_fleet.adapter import problem_of
from plugins.models.batch_fleet.parameters import FleetParameters
from solvers.fleet.auto import search_and_bound
from solvers.fleet.problem import BestPlan
from tests.helpers import ROOT, allowed_plans, random_area, seeds, solve, the_line
from tests.plugins import test_batch_fleet as fleets
from tests.plugins import test_ring_center as rings

CASES = ROOT / "tests" / "files" / "tiny-coefficients"
factors = st.sampled_from([10.0**power for power in range(-9, 10)])


def rescaled(project, demand=1.0, cost=1.0, minutes=1.0):
    """Capacity is in the unit of demand."""
    area = project.area
    sites = {
        "existing": area.sites.existing,
        "cost": area.sites.numbers("cost") * cost,
        "capacity": area.sites.numbers("capacity") * demand,
    }
    return sp.build_project({"demand": area.demand() * demand}, sites, area.times() * minutes)


def verdict(result):
    return result.status, result.objective


def proven(best, factor=1.0):
    if best is None or np.isinf(best):
        return "infeasible", None
    return "optimal", pytest.approx(best * factor, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("cover-1e-07", 5.1e-6),
        ("cover-1e-08", 5.1e-7),
        ("capacity", 4.9e-8),
        ("fleet", 2.174114e-6),
        ("at-capacity", 75_000_040.048),
    ],
)
def test_the_known_cases_give_their_values(name, best):
    path = CASES / f"{name}.json"
    assert verdict(sp.solve(sp.open_project(path), "s").result) == proven(best)


@given(seeds, factors, factors, factors)
def test_covering_in_any_units(seed, demand, cost, minutes):
    rng = np.random.default_rng(seed)
    project, rules = random_area(rng, zones=14, most_sites=9)
    area = project.area
    share = rng.choice([1, 0.85, 0.6])
    reach = area.times() <= 4

    def enough(plan):
        counted = reach[:, plan].any(axis=1)
        if share == 1:
            return counted.all()
        return area.demand() @ counted >= share * area.demand().sum() - 1e-9

    costs = area.sites.numbers("cost")
    totals = [costs[plan].sum() for plan in allowed_plans(project, rules) if enough(plan)]
    scaled = rescaled(project, demand, cost, minutes)
    result = solve(scaled, "fuzzy-cover", standard=4 * minutes, share=share, **rules)
    assert verdict(result) == proven(min(totals, default=None), cost)


@pytest.mark.parametrize("cost", [1e-9, 1e9])
def test_the_same_plans_are_optimal_in_any_unit_of_cost(cost):
    project = the_line(cost=cost * np.array([1, 1, 2, 1]))
    result = solve(project, "fuzzy-cover", standard=8, alternatives=10)
    listed = [plan["sites"] for plan in result.details["alternatives"]["plans"]]
    assert sorted(listed) == [["A", "D"], ["B", "D"]]


@pytest.mark.parametrize("plugin", ["max-cover", "p-median", "p-center"])
@given(seed=seeds, demand=factors, minutes=factors)
def test_the_standard_models_in_any_units(plugin, seed, demand, minutes):
    rng = np.random.default_rng(seed)
    project, rules = random_area(rng, zones=12, most_sites=8)
    most = int(rng.integers(1, 5))
    times = project.area.times()
    weight = project.area.demand()
    nearest = [times[:, plan].min(axis=1) for plan in allowed_plans(project, rules, most)]
    if plugin == "max-cover":
        best = max((weight @ (near <= 4) for near in nearest), default=None)
        factor = demand
    elif plugin == "p-median":
        best = min((weight[weight > 0] @ near[weight > 0] for near in nearest), default=None)
        factor = demand * minutes
    else:
        best = min((near.max() for near in nearest), default=None)
        factor = minutes
    scaled = rescaled(project, demand, minutes=minutes)
    result = solve(scaled, plugin, stations=most, standard=4 * minutes, **rules)
    assert verdict(result) == proven(best, factor)


@given(seeds, factors, factors)
@example(3987, 1e9, 1e7)  # A saving of nothing rounds to below -1.
def test_capacities_in_any_units(seed, demand, minutes):
    rng = np.random.default_rng(seed)
    project, rules = random_area(rng, zones=5, most_sites=4)
    most = int(rng.integers(1, 4))
    area = project.area
    zones = np.flatnonzero(area.demand())
    weight = area.demand()[zones]
    times = area.times()
    capacity = area.sites.numbers("capacity")
    totals = [
        times[zones, sent] @ weight
        for plan in allowed_plans(project, rules, most)
        for sent in product(plan, repeat=len(zones))
        if (np.bincount(sent, weight, len(capacity)) <= capacity + 1e-9).all()
    ]
    scaled = rescaled(project, demand, minutes=minutes)
    result = solve(scaled, "p-median", stations=most, capacities=True, **rules)
    assert verdict(result) == proven(min(totals, default=None), demand * minutes)


@pytest.mark.parametrize("demand", [1e-9, 1, 1e9])
@pytest.mark.parametrize(("excess", "best"), [(0.9e-9, 7), (1.1e-9, 10), (1e-7, 10)])
def test_the_model_overloads_a_site_just_as_far_as_the_check_allows(demand, excess, best):
    """The first two zones together overfill the first site by this share of its capacity."""
    zones = {"demand": demand * np.array([1 + 2 * excess, 1, 1])}
    sites = {"capacity": demand * np.array([2, 1, 1])}
    times = [[1, 4, 4], [1, 4, 4], [4, 5, 9]]
    result = solve(sp.build_project(zones, sites, times), "p-median", stations=3, capacities=True)
    assert verdict(result) == proven(best, demand)


def fleet_in_units(project, given, calls, minutes):
    """The service rate must follow the calls, and may lie between 1e-6 and 1e6."""
    rate = float(np.clip(calls, 1e-6, 1e4))
    slower = {"service_rate": given["service_rate"] * rate / calls}
    scaled = given | {
        "service_rate": given["service_rate"] * rate,
        "urgent": given["urgent"] * minutes,
        "ordinary": given["ordinary"] * minutes,
    }
    best = fleets.by_trying_everything(project, given | slower)
    return rescaled(project, calls, minutes=minutes), scaled, best


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@given(seed=seeds, calls=factors, minutes=factors)
def test_fleets_in_any_units(method, seed, calls, minutes):
    project, given, best = fleet_in_units(*fleets.random_case(seed), calls, minutes)
    assert verdict(solve(project, "batch-fleet", method=method, **given)) == proven(best, calls)


@pytest.mark.parametrize("calls", [1e-9, 1e-6, 1e4])
def test_the_bound_for_dense_cities_holds_in_any_unit(calls):
    plain = the_line(cost=np.ones(4), capacity=np.ones(4))
    given = {"urgent": 4, "ordinary": 20, "fleet": 4, "cap": 3, "service_rate": 3, "batch": [1]}
    free = {"must_open": [], "must_close": []}
    project, given, best = fleet_in_units(plain, given | free, calls, 1)
    problem = problem_of(project.area, FleetParameters(**given))
    found = search_and_bound(BestPlan(problem, sp.Watch()), 0, rounds=1)
    assert found.bound >= best * calls * (1 - 1e-6)


@given(seeds, factors, factors)
def test_rings_in_any_units(seed, demand, minutes):
    project, given = rings.random_case(seed)
    best, _ = rings.by_plain_search(project, given)
    stretched = [
        {
            "id": ring.id,
            "length": ring.length * minutes,
            "exits": [{"id": way_out.id, "at": way_out.at * minutes} for way_out in ring.exits],
            "access": ring.access.array * minutes,
            "barred": [[start * minutes, end * minutes] for start, end in ring.barred],
            "existing": [at * minutes for at in ring.existing],
        }
        for ring in project.area.rings
    ]
    scaled = sp.build_project({"demand": project.area.demand() * demand}, rings=stretched)
    if "threshold" in given:
        given["threshold"] *= minutes
    factor = minutes * demand if given["weighted"] else minutes
    assert verdict(solve(scaled, "ring-center", **given)) == proven(best, factor)


def concluded(project, stations, claimed):
    case = Case.of(project.area, sp.Scenario("", "p-median", {"stations": len(stations)}))
    solution = sp.Solution("optimal", [{"site": site} for site in stations], claimed, claimed)
    return conclude(case, solution, time.perf_counter())


@pytest.mark.parametrize("demand", [1e-15, 1e-11, 1, 1e9])
def test_a_wrong_value_fails_the_check_in_any_unit(demand):
    with pytest.raises(PluginError, match="failed its check"):
        concluded(the_line([demand] * 4), "BD", claimed=7 * demand)


def test_rounding_error_beside_a_value_of_0_passes_the_check():
    assert concluded(the_line(), "ABCD", claimed=1e-15).status == "optimal"
