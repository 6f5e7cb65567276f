from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given

import stationplan as sp
from desktop_app.model.costs import Prices
from desktop_app.model.future import Prospects, Suburb
from solvers.covering.programme import Cover, Programme, best_order
from tests.helpers import seeds, solve, the_line, timed_city, with_area


@given(seeds)
def test_the_order_equals_trying_every_order(seed):
    rng = np.random.default_rng(seed)
    years = np.cumsum(rng.integers(1, 3, 3)) + 2026
    times = rng.integers(0, 10, (7, 5))
    demands = rng.integers(0, 9, (3, 7))
    cost = rng.integers(1, 6, 5)
    existing = np.arange(5) < 1
    budget, lead = int(rng.integers(0, 6)), int(rng.integers(0, 3))
    zones = [{"demands": dict(zip("abc", map(int, column)))} for column in demands.T]
    project = sp.build_project(zones, {"cost": cost, "existing": existing}, times)

    def value(opens):
        opens = np.array([0, *opens])
        for at, year in enumerate(years):
            if cost[1:] @ (opens[1:] <= at) > budget * (years <= year - lead).sum():
                return -1
        reached = [(times[:, opens <= at] <= 3).any(axis=1) for at in range(3)]
        return (demands * reached).sum()

    given = {"years": years.tolist(), "demands": list("abc"), "build_years": lead}
    result = solve(project, "programme", standard=3, budget=budget, **given)
    opens = {site: at for at, step in enumerate(result.details["steps"]) for site in step["open"]}

    assert result.status == "optimal"
    assert result.objective == max(map(value, product(range(4), repeat=4)))
    assert value([opens.get(site, 3) for site in project.area.sites.ids[1:]]) == result.objective


@given(seeds)
def test_with_moves_vehicles_and_running_costs_it_still_equals_every_order(seed):
    rng = np.random.default_rng(seed)
    gains = rng.integers(0, 2, (8, 4)).astype(float)
    has = rng.integers(0, 3, 8).astype(float)
    gains[:, 0] -= has > 0
    worth = [np.outer(rng.random(8), [1, 0.3, 0.1]) for _ in range(3)]
    programme = Programme(
        covers=[Cover(gains, has, one) for one in worth],
        capital=rng.integers(1, 5, 4) * 1.0,
        receipt=rng.integers(0, 3, 4) * np.array([1.0, 0, 0, 0]),
        yearly=rng.integers(0, 3, 4) * 1.0,
        paid_in=np.maximum(np.arange(3) - rng.integers(0, 2, (4, 1)), -1),
        funds=rng.integers(0, 5) * np.arange(1.0, 4),
        running=float(rng.integers(0, 6)),
        rivals=np.array([[True, True, False, False]]),
        most=np.ones(1),
        duties=np.array([[True, False, True, False]])[: rng.integers(0, 2)],
        due=np.array([2]),
    )
    programme = replace(programme, due=programme.due[: len(programme.duties)])
    plans = [plan for plan in map(np.array, product(range(4), repeat=4)) if programme.allows(plan)]
    found = best_order(programme, sp.Watch())

    if not plans:
        assert found.status == "infeasible"
        return
    assert programme.allows(found.plan)
    assert found.objective == pytest.approx(max(map(programme.value, plans)))


def town(**site_fields):
    project = the_line((5, 0, 0, 1), existing=[1, 0, 0, 0], **site_fields)
    suburb = Suburb(name="Far", year=2031, people=12, years=1, outline=((19, 1), (21, 1), (20, 2)))
    prospects = Prospects(rate=0, base_year=2026, suburbs=(suburb,))
    return with_area(project, prices=Prices(station=10, sale=4), prospects=prospects)


YEARS = {"years": list(range(2027, 2033)), "standard": 3}


def test_capital_is_carried_over_and_building_takes_its_time():
    result = solve(town(), "programme", budget=4, build_years=2, **YEARS)
    steps = result.details["steps"]

    assert [step["year"] for step in steps if step["open"] == ["D"]] == [2031]
    assert [step["capital"] for step in steps] == [0, 0, 10, 0, 0, 0]
    assert [step["carried_over"] for step in steps] == [4, 8, 2, 6, 10, 14]
    shares = [year["today"]["within_standard"] for year in result.performance["years"]]
    assert shares == pytest.approx([5 / 6] * 4 + [5 / 18] * 2)
    assert result.performance["plan"]["within_standard"] == 1
    assert result.performance["cost"]["capital"] == 10


def test_a_station_that_is_due_is_rebuilt_or_moved_in_time():
    due = town(rebuild_by=[2029, None, None, None])
    steps = solve(due, "programme", budget=3.5, **YEARS).details["steps"]

    assert [step["year"] for step in steps if step["rebuild"] or step["close"]] == [2029]
    assert solve(due, "programme", budget=1, **YEARS).status == "infeasible"


def test_a_site_without_a_price_is_not_built_for_nothing():
    with pytest.raises(sp.InputError, match="has no price"):
        solve(with_area(town(), prices=Prices()), "programme", budget=4, **YEARS)


def test_each_year_has_the_figures_that_predict_gives_it():
    prices = Prices(station=4e6, station_yearly=2e5, vehicle=3e5, crew_yearly=1e6)
    city = with_area(timed_city(), prices=prices, prospects=Prospects(rate=0.05))
    given = {"years": [2030, 2036], "budget": 5e6, "running_budget": 2.3e6}
    solved = sp.solve(city, sp.Scenario("Plan", "programme", given))
    figures = solved.result.performance
    city = city.with_scenario(solved)

    def predicted(*scenarios, **options):
        study = sp.Study("It", "predict", options, scenarios)
        return sp.run_study(city, study).study("It").result.data

    assert solved.result.status == "optimal" and figures["simulated"]
    assert 0 < figures["cost"]["yearly"] <= 2.3e6
    assert (
        predicted("Plan")["performance"]["plan"] == figures["plan"] == figures["years"][1]["plan"]
    )
    assert predicted(year=2030)["performance"]["today"] == figures["years"][0]["today"]
    assert figures["change"]["low"] > 0
