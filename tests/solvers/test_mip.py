import math
from itertools import combinations, product

import numpy as np
import pulp
import pytest
from hypothesis import given

import stationplan as sp
from desktop_app.sdk.registry import plugin_named
from solvers import mip
from solvers.mip.scaling import Scaled
from solvers.watch import gap_closed
from tests.helpers import seeds

FACTORS = [1e-25, 1e-12, 1e-7, 1, 1e9, 1e25]
CATEGORIES = ["Continuous", "Integer"]


def near(value):
    """pytest's own default would take any two values below 1e-12 as equal."""
    return pytest.approx(value, rel=1e-6, abs=0)


def solved(problem):
    return sp.solve_pulp(problem, sp.Watch())


def least_load(cost=1.0, weight=1.0):
    """Carry at least 9. The first and last items do so for 3 + 5 = 8."""
    weights = weight * np.array([[4.0, 3, 3, 5]])
    return mip.Model(cost * np.array([3.0, 3, 4, 5]), (mip.Rows(weights, low=9 * weight),))


def test_a_well_scaled_model_is_passed_on_as_it_is():
    scaled = Scaled.of(least_load())
    assert {scaled.cost_factor, *scaled.row_factor, *scaled.unit} == {1}


@pytest.mark.parametrize(("cost", "weight"), list(product(FACTORS, FACTORS)))
def test_the_optimum_does_not_depend_on_units(cost, weight):
    found = mip.solve(least_load(cost, weight), sp.Watch())
    assert (found.status, found.objective) == ("optimal", near(8 * cost))


@given(seeds)
def test_costs_of_very_different_sizes_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    cost = rng.uniform(1, 9, 10) * rng.choice([1e-8, 1.0], 10, p=[0.8, 0.2])
    weights = rng.integers(1, 9, (2, 10))
    needed = weights.sum(axis=1) // 3.0
    plans = np.array(list(product([0, 1], repeat=10)))
    best = (plans @ cost)[(plans @ weights.T >= needed).all(axis=1)].min()
    found = mip.solve(mip.Model(cost, (mip.Rows(weights, low=needed),)), sp.Watch())
    assert (found.status, found.objective) == ("optimal", near(best))


def test_costs_too_far_apart_for_any_scale_prove_nothing():
    model = mip.Model(np.array([1e20, 2e-9, 1e-9]), (mip.Rows(np.ones((1, 3)), low=1),))
    assert mip.solve(model, sp.Watch()).status == "feasible"


@pytest.mark.parametrize("cost", FACTORS)
def test_plans_and_bounds_are_reported_in_the_models_units(cost):
    news = {"plan": [], "bound": []}
    watch = sp.Watch(None, lambda kind, value: news[kind].append(value))
    mip.solve(least_load(cost), watch, presolve="off")
    _, last_value = news["plan"][-1]
    assert last_value == near(8 * cost)
    assert max(news["bound"], default=0) <= 8.000001 * cost


@pytest.mark.parametrize("cost", FACTORS)
def test_an_allowed_gap_is_in_the_models_units(cost):
    dear = np.ones(4)
    found = mip.solve(least_load(cost), sp.Watch(), dear, mip_abs_gap=cost / 2, presolve="off")
    assert found.objective == near(8 * cost)


@pytest.mark.parametrize("cost", FACTORS)
def test_a_cutoff_is_in_the_models_units(cost):
    found = mip.solve(least_load(cost), sp.Watch(), objective_bound=8.5 * cost)
    assert found.objective == near(8 * cost)


@pytest.mark.parametrize(("cost", "weight"), [(1, 1), (1e-9, 1e9), (1e12, 1e-12)])
def test_a_relaxation_and_its_prices_are_in_the_models_units(cost, weight):
    model = mip.Model(cost * np.array([2.0, 3]), (mip.Rows([[weight, weight]], low=1.5 * weight),))
    found = mip.relax(model, sp.Watch())
    assert found.value == near(3.5 * cost)
    assert found.x == near([1, 0.5])
    assert found.prices == near([3 * cost / weight])


def test_a_gap_is_not_closed_by_being_small():
    assert not gap_closed(2e-13, 1e-13)


@pytest.mark.parametrize("category", CATEGORIES)
def test_an_unbounded_model_is_refused(category):
    problem = pulp.LpProblem("open", pulp.LpMaximize)
    x = problem.add_variable("x", 0, None, category)
    problem += x
    problem += x >= 1
    with pytest.raises(ValueError, match=r"unbounded.*Give its variables bounds"):
        solved(problem)


def test_a_faint_cost_can_make_a_model_unbounded():
    problem = pulp.LpProblem("open")
    problem += problem.add_variable("x", 1, 2) - 1e-9 * problem.add_variable("y", 0)
    with pytest.raises(ValueError, match="unbounded"):
        solved(problem)


@pytest.mark.parametrize("category", CATEGORIES)
def test_a_model_with_no_plan_is_infeasible_though_its_objective_has_no_limit(category):
    problem = pulp.LpProblem("none", pulp.LpMaximize)
    y = problem.add_variable("y", 0, 1, category)
    problem += problem.add_variable("x", 0, None, category)
    problem += y >= 2
    assert solved(problem).status == "infeasible"


@pytest.mark.filterwarnings("ignore:The name")
def test_names_that_fold_together_are_refused():
    problem = pulp.LpProblem("names")
    problem += problem.add_variable("a b", 0, 1) - problem.add_variable("a-b", 0, 1)
    with pytest.raises(ValueError, match='2 variables are named "a_b"'):
        solved(problem)


@pytest.mark.parametrize("kind", ["sos1", "sos2"])
def test_special_ordered_sets_are_refused(kind):
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x = [problem.add_variable(name, 0, 1) for name in "abc"]
    problem += pulp.lpSum(x)
    getattr(problem, kind)["set"] = dict(zip(x, (1, 2, 3)))
    with pytest.raises(ValueError, match=r"SOS.*binary variables"):
        solved(problem)


@pytest.mark.parametrize("category", CATEGORIES)
def test_a_row_of_tiny_coefficients_is_kept(category):
    problem = pulp.LpProblem("tiny", pulp.LpMaximize)
    x = problem.add_variable("x", 0, 100, category)
    problem += x
    problem += 1e-10 * x <= 5e-10
    assert solved(problem).objective == near(5)


@pytest.mark.parametrize("category", CATEGORIES)
def test_a_tiny_coefficient_beside_an_ordinary_one_is_kept(category):
    problem = pulp.LpProblem("tiny", pulp.LpMaximize)
    x = problem.add_variable("x", 0, 1e12, category)
    problem += x
    problem += 1e-10 * x + problem.add_variable("y", 0.5, 1) <= 1
    assert solved(problem).objective == near(5e9)


@pytest.mark.parametrize("unit", FACTORS)
def test_a_continuous_variable_may_be_in_any_unit(unit):
    problem = pulp.LpProblem("longest")
    longest = problem.add_variable("longest", 0)
    first = problem.add_variable("first", cat="Binary")
    problem += longest
    problem += longest >= 3 * unit * first
    problem += longest >= 4 * unit * (1 - first)
    assert solved(problem).plan == {"first": 1, "longest": near(3 * unit)}


def shipping(large):
    """Ship 5 from one of two depots, which cost 100 and 70 to open."""
    problem = pulp.LpProblem("depots")
    opened = [problem.add_variable(f"open_{at}", cat="Binary") for at in range(2)]
    sent = [problem.add_variable(f"sent_{at}", 0) for at in range(2)]
    problem += 100 * opened[0] + 70 * opened[1] + sent[0] + 2 * sent[1]
    problem += sent[0] + sent[1] >= 5
    for is_open, amount in zip(opened, sent):
        problem += amount <= large * is_open
    return problem


@pytest.mark.parametrize("large", [10, 1e7, 1e9])
def test_a_large_multiplier_lets_nothing_through_a_closed_depot(large):
    found = solved(shipping(large))
    assert (found.status, found.objective) == ("optimal", near(80))


def test_a_continuous_variable_gains_nothing_from_the_solvers_tolerance():
    times = np.random.default_rng(90).uniform(0, 0.13, (20, 9))
    project = sp.build_project(times=times)
    plugin = plugin_named("p-center")
    problem = plugin.formulate(project.area, plugin.parameters(stations=3))
    best = min(times[:, plan].min(axis=1).max() for plan in combinations(range(9), 3))
    assert solved(problem).objective == near(best)


def test_demands_of_very_different_sizes_in_one_row_still_have_a_plan():
    demand = [5e-6, 5e-3, 3e-3, 1e-6, 4e6, 1e-6]
    times = np.tile([3.0, 1, 1, 4], (6, 1))
    project = sp.build_project({"demand": demand}, {"capacity": [4e6, 5e-3, 1e-6, 4e6]}, times)
    plugin = plugin_named("p-median")
    problem = plugin.formulate(project.area, plugin.parameters(stations=3, capacities=True))
    assert solved(problem).objective == near(12e6)


def test_a_row_that_no_scale_can_hold_is_refused_by_name():
    problem = pulp.LpProblem("wide", pulp.LpMaximize)
    x = problem.add_variable("x", 0, None, "Integer")
    problem += x
    problem += 1e-30 * x + problem.add_variable("y", cat="Binary") <= 1, "budget"
    with pytest.raises(ValueError, match='"budget" differ too much in size'):
        solved(problem)


def test_without_an_objective_any_plan_is_optimal():
    problem = pulp.LpProblem("any")
    problem += problem.add_variable("x", 0, 5, "Integer") == 3
    found = solved(problem)
    assert (found.status, found.plan, found.objective) == ("optimal", {"x": 3}, 0)


@pytest.mark.parametrize("number", [math.nan, math.inf])
@pytest.mark.parametrize("place", ["the objective", '"limit"', 'bounds of "x"'])
def test_a_number_that_is_not_finite_is_refused_with_its_place(place, number):
    problem = pulp.LpProblem("odd")
    x = problem.add_variable("x", 0, 1)
    problem += pulp.LpAffineExpression({x: number if place == "the objective" else 1})
    problem += pulp.LpAffineExpression({x: number if place == '"limit"' else 1}) <= 1, "limit"
    if place == 'bounds of "x"':
        x.lowBound = number
    with pytest.raises(ValueError, match=f"{place} is NaN or infinite"):
        solved(problem)


def test_a_model_without_variables_has_the_value_of_its_constant():
    problem = pulp.LpProblem("empty", pulp.LpMaximize)
    problem += pulp.LpAffineExpression(constant=7)
    found = solved(problem)
    assert (found.status, found.plan, found.objective) == ("optimal", {}, 7)


def test_a_model_without_variables_can_be_infeasible():
    problem = pulp.LpProblem("empty")
    problem += pulp.lpSum([]) >= 1
    assert solved(problem).status == "infeasible"


def test_a_variable_made_binary_later_is_0_or_1():
    problem = pulp.LpProblem("binary", pulp.LpMaximize)
    x = problem.add_variable("x")
    y = problem.add_variable("y")
    x.cat = "Binary"
    y.cat = "Binary"
    problem += 2 * x + y
    problem += x + y <= 1.5
    assert solved(problem).plan == {"x": 1, "y": 0}


def test_an_unknown_category_is_refused():
    problem = pulp.LpProblem("typo")
    problem += problem.add_variable("x", 0, 1, "binary")
    with pytest.raises(ValueError, match='category "binary"'):
        solved(problem)
