"""Travel follows from the places, the roads and the conditions, and is never out of date."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stationplan as sp
from desktop_app.app.grids.places import SitesGrid, ZonesGrid
from desktop_app.app.grids.rings import ExitsGrid
from desktop_app.app.grids.settings import with_setting
from desktop_app.app.grids.travel import SpeedsGrid, TravelGrid
from desktop_app.engine.case import Case
from desktop_app.engine.conditions import settled
from desktop_app.routing.road_times import routed, with_site_at
from desktop_app.routing.router import Router
from desktop_app.store.examples import example_path
from tests.helpers import SMALL_CITY, example, imported, seeds, solve
from tests.towns import junctions, plain_minutes, road_town


def with_area(project, area):
    return replace(project, area=area)


def swapped(area, first, second):
    grid = SitesGrid(area)
    pairs = ((first, second), (second, first))
    return grid.edited({(to, at): grid.text(row, at) for to, row in pairs for at in (1, 2)})


def at_speeds(area, speed):
    grid = SpeedsGrid(area)
    return grid.edited({(row, 0): str(speed) for row in range(len(grid.names))})


def some_edit(area, rng):
    x, y = (f"{value:.5f}" for value in rng.uniform([10, 50], [10.04, 50.04]))
    grid = (ZonesGrid, SitesGrid)[rng.integers(2)](area)
    row = int(rng.integers(len(grid.names)))
    edits = [
        lambda: grid.edited({(row, 1): x}),
        lambda: grid.edited({(len(grid.names), 1): x, (len(grid.names), 2): y}),
        lambda: grid.without({row}) if len(grid.names) > 2 else area,
        lambda: swapped(area, 0, 1),
        lambda: with_site_at(area, float(x), float(y)),
        lambda: SpeedsGrid(area).edited({(1, 0): str(rng.integers(10, 60))}),
        lambda: SpeedsGrid(area).edited({(0, 2): str(rng.choice([1, 1.5]))}),
    ]
    return edits[rng.integers(len(edits))]()


@given(seeds)
def test_routing_only_what_moved_gives_what_routing_everything_does(seed):
    rng = np.random.default_rng(seed)
    area = road_town(seed).area
    for _ in range(6):
        area = some_edit(area, rng)
        area = settled(area) if rng.random() < 0.5 else area
    assert settled(area).times() == pytest.approx(routed(area, sp.Watch()).times())


def test_one_moved_site_is_routed_alone(monkeypatch):
    area = SitesGrid(road_town().area).edited({(2, 1): "10.021"})
    asked = []
    times = Router.times

    def counting(router, starts, watch, zones=None):
        asked.append((len(starts.nodes), len(zones)))
        return times(router, starts, watch, zones)

    monkeypatch.setattr(Router, "times", counting)
    settled(area)
    assert asked == [(1, 6)]


def test_two_sites_that_swap_places_swap_their_times():
    project = example("small-city")
    solved = sp.solve(project, "Shortest mean")
    after = with_area(project, swapped(project.area, 0, 5))
    assert not sp.is_current(after, solved)
    assert settled(after.area).times()[:, [5, 0]] == pytest.approx(project.area.times()[:, [0, 5]])


def test_speeds_set_while_a_row_has_no_coordinates_are_not_forgotten():
    area = example("small-city").area
    started = settled(SitesGrid(area).edited({(20, 0): "Half typed"}))
    assert np.isinf(started.times()[:, 20]).all()
    finished = SitesGrid(at_speeds(started, 15)).without({20})
    assert settled(finished).times() == pytest.approx(settled(at_speeds(area, 15)).times())


def test_a_ring_in_the_roads_follows_their_speeds():
    project = example("small-city")
    solved = sp.solve(project, "On the ring road")
    slow = with_area(project, at_speeds(with_setting(project, "use_limits", False).area, 15))
    slower = with_area(project, at_speeds(slow.area, 7.5))
    assert not sp.is_current(slow, solved)
    radii = [sp.solve(own, solved).result.objective for own in (slow, slower)]
    assert radii[1] == pytest.approx(2 * radii[0])
    assert radii[0] > 2 * solved.result.objective


def test_a_moved_exit_gets_its_access_and_the_others_keep_theirs():
    area = example("small-city").area
    moved = settled(ExitsGrid(area).edited({(1, 2): "1"}))
    before, after = (own.rings[0].access.array for own in (area, moved))
    assert np.array_equal(np.delete(before, 1, axis=1), np.delete(after, 1, axis=1))
    assert not np.allclose(before[:, 1], after[:, 1])


def test_routing_that_is_owed_survives_a_save(tmp_path):
    project = road_town()
    moved = with_area(project, swapped(project.area, 0, 1))
    sp.save_project(moved, tmp_path / "p.json")
    times = sp.open_project(tmp_path / "p.json").area.times()
    assert times[:, [1, 0, 2, 3]] == pytest.approx(project.area.times(), abs=1e-6)


def test_a_place_moved_in_a_text_editor_is_routed_again(tmp_path):
    project = road_town()
    sp.save_project(project, path := tmp_path / "p.json")
    path.write_text(path.read_text().replace(repr(project.area.sites.rows[0]["x"]), "10.0333"))
    area = sp.open_project(path).area
    assert not np.allclose(area.times(), project.area.times())
    assert area.times() == pytest.approx(routed(area, sp.Watch()).times())


def test_times_that_are_owed_are_neither_shown_nor_typed_over():
    grid = TravelGrid(swapped(road_town().area, 0, 1))
    assert grid.text(0, 0) == "…"
    with pytest.raises(sp.InputError, match="still being worked out"):
        grid.edited({(0, 0): "3"})


def test_half_the_speed_doubles_straight_lines(tmp_path):
    places = "id,lon,lat\nA,10,50\nB,10.1,50.05\n"
    project = sp.Project(area=imported(tmp_path, zones=places, sites=places).area)
    slow = with_setting(project, "speed", 20).area
    assert slow.times() == pytest.approx(2 * project.area.times())
    assert slow.travel_basis == "straight-line distance × 1.3 at 20 km/h"


@given(seeds, st.sets(st.sampled_from(["Row 1", "Row 2", "Row 3"]), min_size=1))
def test_closed_roads_give_the_times_of_a_town_without_them(seed, closed):
    area = road_town(seed).area
    scenario = sp.Scenario("", "p-median", {"stations": 1, "closed": sorted(closed)})
    minutes = plain_minutes(area.roads, closed)
    expected = minutes[np.ix_(junctions(area.roads, area.zones), junctions(area.roads, area.sites))]
    times = Case.of(area, scenario).area.times()
    # A vehicle may also leave the roads at a junction nearby, and drive on in a straight line.
    assert (times <= expected + 1e-9).all()
    assert (times >= area.times()).all()
    assert np.median(times - expected) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", [s.name for s in example("small-city").scenarios[:5]])
def test_every_site_model_is_handed_the_area_under_its_closures(name):
    project = example("small-city")
    if project.scenario(name).plugin == "batch-fleet":
        # The fleet is proven much sooner among today's stations.
        quicker = {"keep_stations": True, "ordinary": 40}
        project = project.with_scenario(project.scenario(name).with_parameters(quicker))
    scenario = project.scenario(name).with_parameters({"closed": ["ring road"]})
    closed = sp.solve(project, scenario).result
    detours = Case.of(project.area, scenario).area.times()
    table = replace(
        project.area.travel, cells=type(project.area.travel.cells)(detours), routed=False
    )
    by_table = sp.solve(with_area(project, replace(project.area, travel=table)), name).result
    assert (detours > project.area.times() + 1).any()
    assert (closed.status, closed.objective) == (by_table.status, by_table.objective)
    assert closed.details["travel"].endswith("with ring road closed")


def test_an_outside_plugin_gets_closures_without_knowing(outside_plugins):
    project = road_town()
    rows = [f"Row {at}" for at in range(1, 5)]
    open_roads, closed = (
        solve(project, "least-rent", standard=60, must_open=project.area.sites.ids, closed=own)
        for own in ([], rows)
    )
    assert closed.details["figures"]["mean"] > open_roads.details["figures"]["mean"]


@pytest.mark.parametrize(
    ("project", "scenario", "closed", "words"),
    [
        ("small-city", "Shortest mean", "Ring", "Give each whole name, such as Ring Road"),
        ("small-city", "On the ring road", "Ring Road", "part of the ring R1"),
        ("fuzzy-cover", "Five minutes", "High Street", "the study area has no roads"),
    ],
)
def test_a_closure_that_cannot_be_is_explained(command, project, scenario, closed, words):
    path = SMALL_CITY if project == "small-city" else example_path(project)
    status, _, errors = command("solve", path, "--scenario", scenario, "--set", f"closed={closed}")
    assert status == 2
    assert words in errors
