import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import stationplan as sp
from benchmarks import cases
from plugins.models.batch_fleet.adapter import formulate, problem_of
from plugins.models.batch_fleet.parameters import FleetParameters
from solvers.fleet import columns
from solvers.fleet.auto import search_and_bound
from solvers.fleet.least_fleet import least_fleet
from solvers.fleet.problem import BestPlan, allocate
from solvers.fleet.queue import Queue
from tests.helpers import allowed_plans, example, random_area, score, seeds, sites, solve, the_line

EXAMPLE = example("batch-fleet")
GIVEN = EXAMPLE.scenarios[0].parameters


def random_case(seed):
    rng = np.random.default_rng(seed)
    project, rules = random_area(rng, zones=6, most_sites=5)
    given = rules | {
        "urgent": int(rng.integers(2, 8)),
        "ordinary": int(rng.integers(8, 14)),
        "fleet": int(rng.integers(2, 9)),
        "cap": int(rng.integers(1, 4)),
        "service_rate": float(rng.choice([3, 6, 12])),
        "batch": [[1], [0.7, 0.2, 0.1], [0.5, 0, 0.5]][rng.integers(3)],
    }
    return project, given | ({"stations": int(rng.integers(1, 4))} if rng.random() < 0.3 else {})


def by_trying_everything(project, given):
    times = project.area.times()
    calls = project.area.demand()
    values = []
    queue = Queue(given["service_rate"], tuple(given["batch"]))
    for plan in allowed_plans(project, given, given.get("stations")):
        nearest = times[:, plan].argmin(axis=1)
        trip = times[:, plan].min(axis=1)
        load, urgent = (
            np.bincount(nearest, own, len(plan))
            for own in (calls, calls * (trip <= given["urgent"]))
        )
        table = queue.responses(load, given["cap"])
        for vehicles in product(range(1, given["cap"] + 1), repeat=len(plan)):
            if (
                trip.max() <= given["ordinary"]
                and sum(vehicles) <= given["fleet"]
                and (queue.work(load) < np.array(vehicles) - 1e-9).all()
            ):
                values.append(
                    sum(urgent[at] * table[at, count - 1] for at, count in enumerate(vehicles))
                )
    return max(values, default=None)


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@given(seed=seeds)
def test_the_exact_methods_match_trying_everything(method, seed):
    project, given = random_case(seed)
    best = by_trying_everything(project, given)
    result = solve(project, "batch-fleet", method=method, **given)
    assert (result.status, result.objective) == (
        ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
    )
    if least := re.search(r"raise the fleet to (\d+)", result.message):
        assert by_trying_everything(project, given | {"fleet": int(least[1])}) is not None
        assert by_trying_everything(project, given | {"fleet": int(least[1]) - 1}) is None


@settings(max_examples=settings().max_examples // 3)
@given(seeds)
def test_the_bound_for_dense_cities_is_never_below_the_optimum(seed):
    project, given = random_case(seed)
    if (best := by_trying_everything(project, given)) is not None:
        bounds = []
        problem = problem_of(project.area, FleetParameters(**given))
        watch = sp.Watch(None, lambda kind, news: kind == "bound" and bounds.append(news))
        found = search_and_bound(BestPlan(problem, watch), seed, rounds=2)
        assert found.objective <= best + 1e-9 <= min(bounds) + 2e-9


@given(seeds)
def test_pricing_columns_in_rounds_proves_the_same_optimum(seed):
    project, given = random_case(seed)
    if (value := by_trying_everything(project, given)) is not None:
        problem = problem_of(project.area, FleetParameters(**given))
        best = BestPlan(problem, sp.Watch())
        best.offer(least_fleet(problem, sp.Watch()).plan)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(columns, "_MANY_COLUMNS", 0)
            found = columns.best_columns(problem, columns.list_catchments(problem), best)
        assert (found.status, found.objective) == ("optimal", pytest.approx(value))


def test_the_bound_for_dense_cities_is_close_to_a_proven_optimum():
    project = cases.city(60, 12)
    given = cases.CALLS | {"urgent": 8, "ordinary": 25, "fleet": 28, "cap": 5}
    best = solve(project, "batch-fleet", **given).objective
    found = search_and_bound(
        BestPlan(problem_of(project.area, FleetParameters(**given)), sp.Watch()), 0, rounds=5
    )
    assert found.objective == pytest.approx(best)
    assert best <= found.bound < 1.05 * best


@given(seeds)
def test_vehicles_are_shared_out_best_even_where_gains_do_not_fall(seed):
    values = np.cumsum(np.random.default_rng(seed).random((3, 4)), axis=1)
    best = max(
        values[[0, 1, 2], counts].sum()
        for counts in product(range(4), repeat=3)
        if sum(counts) <= 4
    )
    assert values[
        [0, 1, 2], allocate(values, np.ones(3, dtype=int), np.full(3, 4), 7) - 1
    ].sum() == pytest.approx(best)


def test_three_stations_beat_the_papers_second_lemma():
    result = solve(EXAMPLE, "batch-fleet", **GIVEN)
    assert result.objective == pytest.approx(7.369660)
    assert sorted(s["vehicles"] for s in result.stations) == [2, 3, 3]
    assert solve(EXAMPLE, "batch-fleet", stations=2, **GIVEN).objective == pytest.approx(6.744638)


def test_the_exported_model_has_the_same_optimum():
    assert sp.solve_pulp(
        formulate(EXAMPLE.area, FleetParameters(**GIVEN)), sp.Watch()
    ).objective == pytest.approx(7.369660)


def test_the_genetic_algorithm_is_seeded_and_proves_nothing():
    first, second = (
        solve(EXAMPLE, "batch-fleet", method="genetic", runs=1, patience=10, **GIVEN)
        for _ in range(2)
    )
    assert (first.status, first.bound, first.stations) == ("feasible", None, second.stations)
    assert first.objective == pytest.approx(7.369660)


def test_the_simplified_plan_is_scored_under_the_full_model():
    result = solve(EXAMPLE, "batch-fleet", method="simplified", **GIVEN)
    # Every zone has its own station, so R = 1 − λ/5 for loads 1, 1, 2, 3 and 2.
    assert result.details["simplified_objective"] == pytest.approx(0.8 + 0.8 + 1.2 + 1.2 + 1.2)
    assert result.status == "feasible"
    assert len(result.stations) == 5
    assert result.objective < 5


def test_a_load_of_exactly_one_needs_another_vehicle():
    result = solve(
        sp.build_project(times=[[0]]),
        "batch-fleet",
        urgent=1,
        ordinary=1,
        fleet=2,
        cap=5,
        service_rate=1,
        batch=[0, 1],
    )
    assert result.status == "infeasible"
    assert "At least 3 vehicles" in result.message


def test_a_cap_that_is_too_low_is_named_with_the_least_that_works():
    result = solve(
        sp.build_project([{"demand": 2.5}], None, [[0]]),
        "batch-fleet",
        urgent=1,
        ordinary=1,
        fleet=9,
        cap=2,
        service_rate=1,
    )
    assert "Raise the cap to 3" in result.message


def test_a_sites_own_cap_overrides_the_scenarios():
    result = solve(
        the_line(cap=[0, 3, 0, 1]),
        "batch-fleet",
        urgent=4,
        ordinary=8,
        fleet=9,
        cap=2,
        service_rate=5,
    )
    assert result.stations == [{"site": "B", "vehicles": 3}, {"site": "D", "vehicles": 1}]


def test_keeping_the_stations_only_shares_out_the_vehicles():
    project = the_line(existing=[True, False, False, True])
    assert sites(
        solve(
            project,
            "batch-fleet",
            urgent=4,
            ordinary=9,
            fleet=9,
            service_rate=5,
            keep_stations=True,
        )
    ) == ["A", "D"]


def test_the_smallest_fleet_for_a_target_is_one_more_than_fails():
    result = solve(EXAMPLE, "batch-fleet", **GIVEN | {"fleet": 15, "target": 0.8})
    assert (result.status, result.details["smallest_fleet"]) == ("optimal", 8)
    assert solve(EXAMPLE, "batch-fleet", **GIVEN | {"fleet": 7}).objective / 9 < 0.8
    assert (
        solve(EXAMPLE, "batch-fleet", **GIVEN | {"fleet": 7, "target": 0.8}).status == "infeasible"
    )


def test_a_call_log_fills_what_the_scenario_leaves_blank():
    project = the_line()
    project = replace(
        project, area=replace(project.area, calls={"service_rate": 5, "batch": [0.7, 0.2, 0.1]})
    )
    plan = [{"site": site, "vehicles": 1} for site in "ABCD"]
    assert score(
        project, "batch-fleet", plan, urgent=1, ordinary=1, fleet=4
    ).objective == pytest.approx(4 * 0.6)
    assert score(
        project, "batch-fleet", plan, urgent=1, ordinary=1, fleet=4, batch=[1]
    ).objective == pytest.approx(4 * 0.8)


@pytest.mark.parametrize(
    ("limits", "remedy"),
    [
        ({"fleet": 6}, "Raise the fleet to"),
        ({"fleet": 100, "cap": 2}, "Raise the cap to 3"),
        ({"fleet": 30, "stations": 1}, "Raise Stations"),
    ],
)
def test_a_missed_target_gets_a_remedy_that_works(limits, remedy):
    given = {"urgent": 5, "ordinary": 20, "service_rate": 1, "target": 0.9} | limits
    message = solve(the_line(), "batch-fleet", **given).message
    raised = {
        name: int(size) for name, size in re.findall(r"the (fleet|cap) to (\d+)", message)
    } or {"stations": 2}
    assert remedy in message
    assert solve(the_line(), "batch-fleet", **given | raised).status == "optimal"


def test_a_remedy_that_is_not_enough_says_so():
    given = {"urgent": 1, "ordinary": 5, "service_rate": 1, "must_close": ["D"]}
    assert [
        "not enough" in solve(the_line(), "batch-fleet", fleet=size, **given).message
        for size in (4, 5)
    ] == [True, False]
