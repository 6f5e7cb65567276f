"""Adding to and closing today's stations, against trying each."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from matplotlib.figure import Figure

import stationplan as sp
from desktop_app.app import finer_zones
from desktop_app.drawing.theme import BLACK_AND_WHITE, LIGHT, themed
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import shown_plan
from desktop_app.model.changes import with_zones
from desktop_app.model.response_spread import ResponseSpread
from desktop_app.publish.changes import changes_of
from desktop_app.publish.sheets import sheet_titled
from desktop_app.routing.building_sites import spot_names, street_names
from solvers.covering.max_cover import most_likely
from solvers.fitting.trips import along_knots
from solvers.site_rules import SiteRules
from stationplan.kit import sites_of
from tests.helpers import RAW, score, seeds, sites, slow_cases, solve, the_line
from tests.towns import road_town


def town(seed):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 12, (9, 6)).astype(float)
    return sp.build_project(
        {"demand": rng.integers(1, 5, 9)}, {"existing": np.arange(6) < 3}, times
    )


def shown_of(project, **parameters):
    scenario = sp.solve(project, sp.Scenario("It", "max-cover", {"standard": 4} | parameters))
    return scenario, shown_plan(project.area, scenario)


@slow_cases
@given(seeds)
def test_the_rankings_are_those_of_scoring_each_plan_and_lead_with_the_answer(seed):
    project = town(seed)
    today = {"S1", "S2", "S3"}

    def figures(plan):
        found = score(project, "max-cover", sorted(plan), standard=4, stations=6).details["figures"]
        return np.array([100 * found["demand_within"], 60 * found["mean"]])

    for view, question in (("Runners-up", {"add": 1}), ("If one closed", {"close": 1})):
        scenario, shown = shown_of(project, **question)
        table = sheet_titled(scenario, shown, view).table()
        changes = [figures(today ^ {site}) - figures(today) for site in table.ids]

        listed = np.column_stack([column.values for column in table.columns[2:]])
        assert listed == pytest.approx(np.array(changes), abs=0.051)
        assert figures(sites(scenario.result)) - figures(today) == pytest.approx(changes[0])


def test_add_and_close_refuse_what_cannot_be():
    project = the_line(existing=[1, 0, 1, 0])
    with pytest.raises(sp.InputError, match="2 stations today"):
        solve(project, "p-median", close=2)
    with pytest.raises(sp.InputError, match="Clear Stations"):
        solve(project, "p-median", add=1, stations=2)


def test_changes_are_told_by_name():
    project = the_line(existing=[1, 1, 0, 0], name=["Mill", "7", "Heath", "Port"])

    assert changes_of(shown_of(project, add=1)[1]) == ["Open Port."]
    assert changes_of(shown_of(project, close=1)[1]) == ["Close Mill."]
    assert changes_of(shown_of(project, add=1, close=1)[1]) == ["Move Mill to Port."]
    assert changes_of(shown_of(project, close=1, must_open=["A"])[1]) == ["Close station 7."]


@given(seeds)
def test_chances_are_those_of_counting_every_slice(seed):
    rng = np.random.default_rng(seed)
    knots = np.array([0.0, 1, 4, 8])
    slices = np.cumsum(rng.uniform(0.1, 3, (7, 4)), axis=1)
    base = np.where(rng.random((5, 3)) < 0.1, np.inf, rng.uniform(0, 12, (5, 3)))
    base[:, 0] = rng.uniform(0, 12, 5)
    responses = ResponseSpread(base, rng.choice([0.8, 1.0], 5), knots, slices)
    standard = rng.uniform(0, 12, 5)
    minutes = (
        np.array([along_knots(base, knots, own) for own in slices]) * responses.factor[:, None]
    )

    assert responses.chances(standard) == pytest.approx((minutes <= standard[:, None]).mean(axis=0))


@given(seeds)
def test_the_most_likely_plan_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    chances = rng.random((7, 6)).round(1)
    demand = rng.integers(0, 5, 7) + np.eye(7)[0]
    none = np.zeros(6, dtype=bool)
    rules = SiteRules(pinned=none, usable=~none, today=none, keep=0, most=2)

    found = most_likely(chances, demand, rules, sp.Watch())

    best = max(demand @ chances[:, plan].max(axis=1) for plan in combinations(range(6), 2))
    assert found.status == "optimal"
    assert found.objective == pytest.approx(best)
    assert demand @ chances[:, found.plan].max(axis=1) == pytest.approx(best)


def test_on_fitted_times_the_objective_is_the_calls_in_time(fitted):
    given = {"standard": 9, "stations": 3, "travel": "fitted"}
    by_zones = solve(fitted(), "max-cover", **given).stations
    result = solve(fitted(), "max-cover", chances=True, **given)

    share = result.objective / fitted().area.demand().sum()
    assert result.status == "optimal"
    area = Case.of(fitted().area, sp.Scenario("", "max-cover", given)).area
    chances = area.travel.responses.chances(
        np.full(len(area.zones), 9), sites_of(area, result.stations)
    )
    assert share == pytest.approx(np.average(chances.max(axis=1), weights=area.demand()))
    assert (
        result.objective >= score(fitted(), "max-cover", by_zones, chances=True, **given).objective
    )
    assert "calls a year" in result.message


@pytest.mark.parametrize(("look", "hatched"), [(LIGHT, False), (BLACK_AND_WHITE, True)])
def test_only_black_and_white_is_hatched(look, hatched):
    project = road_town()
    corners = np.array([[-1, -1], [1, -1], [0, 1]]) / 500
    rows = [
        row | {"outline": [(corners + xy).tolist()]}
        for row, xy in zip(project.area.zones.rows, project.area.zones.xy)
    ]
    project = replace(project, area=with_zones(project.area, rows))
    sheet = sheet_titled(*shown_of(project, stations=1, standard=1), "Map")
    with themed(look):
        sheet.draw(figure := Figure())

    assert any(patch.get_hatch() for patch in figure.axes[0].patches) == hatched


def test_finer_zones_are_fine_enough_at_once_and_keep_their_districts():
    files = {"sites": RAW / "stations.csv", "calls": RAW / "calls.csv"}
    area = sp.import_files(**files, hexagons=5, keep_calls=True, say=len).area
    halves = [
        own | {"district": "West" if own["x"] < area.zones.xy[:, 0].mean() else "East"}
        for own in area.zones.rows
    ]
    area = with_zones(area, halves)
    assert len(area.zones) < 60
    finer = finer_zones.with_finer_zones(area, sp.Watch())
    assert len(finer.zones) >= 60
    assert finer.zones.districts[finer.zones.xy[:, 0].argmin()] == "West"
    assert finer.zones.districts[finer.zones.xy[:, 0].argmax()] == "East"


def test_a_site_with_no_street_is_named_from_the_nearest_station():
    sites = {"id": ["7", "Far"], "x": [0, 1], "y": [50, 50], "existing": [True, True]}
    area = sp.build_project({"x": [0], "y": [50]}, sites, crs="EPSG:4326").area
    assert spot_names(area, np.array([[0, 50.018]])) == ["2.0 km N of station 7"]


def test_a_spot_takes_its_name_from_the_roads_as_they_are_now():
    area = road_town().area
    for name in ("Mill Road", "", "Quay"):
        roads = replace(area.roads, names=(("", name),) * len(area.roads.names))
        assert street_names(replace(area, roads=roads), area.sites.xy[:1]) == [name]


def test_vehicles_go_to_a_candidate_only_if_new_stations_are_allowed():
    project = the_line(demand=(1, 0, 0, 1), existing=[True, False, False, False])
    for allowed, used in ((True, ["A", "D"]), (False, ["A"])):
        result = solve(project, "deployment", standard=5, add=1, total_calls=0.2, new_sites=allowed)
        assert [own["site"] for own in result.stations] == used
        assert "0.2 an hour are assumed" in result.message
