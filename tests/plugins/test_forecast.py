import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import stationplan as sp
from desktop_app.app.grids.prospects import PopulationGrid
from desktop_app.evaluation.forecast import Forecast
from desktop_app.model.costs import Prices
from desktop_app.model.future import PlannedRoad, Prospects, Suburb
from desktop_app.model.standards import Standard
from desktop_app.routing.developments import circle_for, in_year
from solvers.fitting.trends import back_test
from tests.helpers import score, solve, the_line, timed_city, with_area
from tests.towns import road_town


def log_of(folder, totals, first=2018):
    """A synthetic log, a quarter of whose calls are in the North."""
    rng = np.random.default_rng(0)
    lines = ["received,x,y,district"]
    for at, calls in enumerate(totals):
        for call in range(calls):
            time = datetime(first + at, 1, 1) + timedelta(365 * (call + 0.5) / calls)
            north = call % 4 == 0
            x, y = rng.uniform(0, 0.02, 2) + np.array([10, 50 + 0.05 * north])
            lines.append(f"{time:%Y-%m-%d %H:%M},{x:.4f},{y:.4f},{'North' if north else 'South'}")
    (folder / "calls.csv").write_text("\n".join(lines).replace("x,y", "lon,lat"))
    return sp.import_files(calls=folder / "calls.csv", keep_calls=True, say=len)


def test_the_command_gives_a_damped_trend_by_district_with_its_back_test(command, tmp_path):
    sp.save_project(log_of(tmp_path, [2000, 2100, 2205, 2315, 2431]), tmp_path / "p.json")
    status, out, _ = command("forecast", "p.json", "--years", "2025,2032", "--json")
    found = json.loads(out)
    soon, late = found["years"]

    assert status == 0
    assert 2431 * 1.1 < soon["calls"] < 2431 * 1.05**3
    assert soon["calls"] < late["calls"] < 2431 * 1.05**8
    assert late["low"] < soon["low"] < 2431 < soon["calls"] < soon["high"] < late["high"]
    assert [one["calls"] / soon["calls"] for one in soon["districts"]] == pytest.approx(
        [0.25, 0.75], abs=0.002
    )
    assert [test["years_ahead"] for test in found["back_test"]] == [1, 2]
    assert all(test["error"] < test["no_change_error"] / 2 for test in found["back_test"])


def test_a_short_log_asks_for_the_rate_and_then_keeps_to_it(command, tmp_path):
    sp.save_project(log_of(tmp_path, [1000, 1500]), tmp_path / "p.json")
    status, _, error = command("forecast", "p.json")
    assert status == 2 and "--rate" in error

    _, out, _ = command("forecast", "p.json", "--rate", "2%", "--years", "2029", "--json")
    assert json.loads(out)["years"][0]["calls"] == pytest.approx(1500 * 1.02**10, rel=0.002)


def test_the_range_holds_where_a_trend_turns():
    rng = np.random.default_rng(1)
    held = []
    for _ in range(60):
        growth = np.where(np.arange(12) < rng.integers(3, 9), 0.03, -0.02) + rng.normal(
            0, 0.015, 12
        )
        counts = rng.poisson(np.outer(np.exp(growth.cumsum()), rng.uniform(200, 3000, 8)))
        held += [test.held for test in back_test(np.arange(12.0), counts * 1.0)]
    assert np.mean(held) > 0.9


@pytest.mark.parametrize(
    "table",
    [
        "District\t2019\t2029\nnorth\t10,000\t20,000\nSouth\t30000\t30000",
        "Borough\tYear\tPopulation\nNorth\t2019\t10000\nNorth\t2029\t20000\n"
        "South\t2019\t30000\nSouth\t2029\t30000",
    ],
)
def test_calls_follow_a_table_of_population(tmp_path, table):
    area = PopulationGrid(log_of(tmp_path, [1000, 1000]).area).pasted(table, 0, 0)
    forecast = Forecast.of(area)

    assert forecast.calls(2029)[:2] == pytest.approx([500, 750], rel=0.003)
    assert forecast.people == pytest.approx(40_000)
    with pytest.raises(sp.InputError, match='no district "Nort"'):
        PopulationGrid(area).pasted(table.replace("North", "Nort").replace("north", "Nort"), 0, 0)


def grown_city(**more):
    city = timed_city()
    x, y = city.area.zones.xy.max(axis=0)
    outline = circle_for(city.area, x + 0.03, y, 20_000)
    suburb = Suburb(name="Edge", year=2032, people=20_000, years=4, outline=outline)
    prospects = Prospects(rate=0.04, people=100_000, suburbs=(suburb,), **more)
    return with_area(city, prospects=prospects)


def test_a_year_simulates_the_forecasts_calls_and_a_suburb_only_once_it_is_begun():
    city = grown_city()
    forecast = Forecast.of(city.area)

    def figures(**given):
        scenario = sp.Scenario("It", "stations", {"add": 0, "calls": 40_000} | given)
        return sp.evaluate(city, scenario).result.performance

    def calls(found):
        return {one["name"]: one["calls"] for one in found["districts"]}

    before, during, high = figures(year=2031), figures(year=2033), figures(year=2033, future="high")
    growth = sum(calls(during).values()) / sum(calls(before).values())

    assert "Edge" not in calls(before)
    assert growth == pytest.approx(forecast.total(2033) / forecast.total(2031), rel=0.02)
    share = calls(during)["Edge"] / sum(calls(during).values())
    assert share == pytest.approx(forecast.suburbs(2033)[0] / forecast.total(2033), rel=0.08)
    assert high["plan"]["mean_minutes"] > during["plan"]["mean_minutes"]
    assert (
        figures()
        == sp.evaluate(
            timed_city(), sp.Scenario("It", "stations", {"add": 0, "calls": 40_000})
        ).result.performance
    )


def test_a_year_works_for_an_exact_model_and_ages_with_the_forecast():
    project = with_area(the_line(), prospects=Prospects(rate=0.1, base_year=2026))
    solved = sp.solve(
        project, sp.Scenario("It", "max-cover", {"stations": 1, "standard": 4, "year": 2028})
    )

    assert solved.result.objective == pytest.approx(3 * 1.21)
    assert not sp.is_current(
        with_area(project, prospects=Prospects(rate=0, base_year=2026)), solved
    )
    with pytest.raises(sp.InputError, match="A forecast needs"):
        solve(the_line(), "p-median", stations=1, year=2030)
    with pytest.raises(sp.InputError, match="starts from 2026"):
        solve(project, "p-median", stations=1, year=2020)


def test_a_planned_road_is_driven_from_its_year():
    town = road_town()
    area = town.area
    far = int(area.times().reshape(len(area.zones), len(area.sites), -1)[:, 0, -1].argmax())
    path = tuple(area.sites.xy[0]), tuple(area.zones.xy[far])
    road = PlannedRoad(name="Link", year=2030, speed=200, path=path)
    town = with_area(town, prospects=Prospects(rate=0, base_year=2026, roads=(road,)))
    plan = [{"site": area.sites.ids[0]}]

    def total(**year):
        return score(town, "p-median", plan, stations=1, **year).objective

    assert total(year=2029) == pytest.approx(total())
    assert total(year=2030) < 0.9 * total()


def test_it_names_the_first_year_in_which_the_target_fails():
    suburb = Suburb(name="Far", year=2030, people=10, years=10, outline=((19, 1), (21, 1), (20, 2)))
    project = with_area(
        the_line((20, 0, 0, 0), existing=[1, 0, 0, 0]),
        prospects=Prospects(rate=0, base_year=2026, suburbs=(suburb,)),
        standards=(Standard(name="Five", minutes=5),),
    )
    study = sp.Study("It", "forecast", {"years": [2028, 2040]})
    found = sp.run_study(project, study).study("It").result.data["nothing_done"]

    # Three of 23 are more than a tenth, and two of 22 are not.
    assert found["fails"] == {"low": 2034, "middle": 2032, "high": 2031}


def test_prices_and_prospects_are_saved(tmp_path):
    city = with_area(grown_city(population={"": {2025: 1e5, 2035: 2e5}}), prices=Prices(station=5))
    sp.save_project(city, tmp_path / "p.json")
    area = sp.open_project(tmp_path / "p.json").area

    assert (area.prices, area.prospects) == (city.area.prices, city.area.prospects)


def test_a_population_is_read_whatever_its_case_or_notation_and_moves_the_whole_range(tmp_path):
    area = log_of(tmp_path, [1000, 1000]).area
    table = "district\tyear\tpeople\nNORTH\t2019\t1.0E+04\nNorth\t2029\t{}\n"
    level, doubled = (
        Forecast.of(PopulationGrid(area).pasted(table.format(people), 0, 0))
        for people in (10_000, 20_000)
    )

    assert doubled.total(2029) == pytest.approx(2000, rel=0.003)
    assert doubled.total(2029, "low") == pytest.approx(2 * level.total(2029, "low"), rel=0.02)


def test_a_planned_road_serves_the_streets_that_it_passes():
    town = road_town()
    area = town.area
    before = area.times().reshape(len(area.zones), len(area.sites), -1)[:, 0, -1]
    far, start = int(before.argmax()), area.sites.xy[0]
    beyond = start + 4 * (area.zones.xy[far] - start)
    road = PlannedRoad(name="Link", year=2030, speed=200, path=(tuple(start), tuple(beyond)))

    later = in_year(with_area(town, prospects=Prospects(roads=(road,))).area, 2030)

    after = later.times().reshape(len(area.zones), len(area.sites), -1)[:, 0, -1]
    assert after[far] < 0.6 * before[far]
