"""Drive-time areas against plain shortest paths, and candidate sites that could be built."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import shapely
from hypothesis import given

import stationplan as sp
from desktop_app.model.places import Places
from desktop_app.routing.candidates import with_candidates
from desktop_app.routing.drive_times import DriveTimes
from tests.helpers import seeds, slow_cases
from tests.towns import junctions, plain_minutes, road_town


@slow_cases
@given(seeds)
def test_an_area_holds_the_junctions_that_are_reached_and_no_others(seed):
    area = road_town(seed).area
    closed = ["Row 2"] * (seed % 2)
    starts = junctions(area.roads, area.sites)[:2]
    each = plain_minutes(area.roads, closed)[starts]
    minutes = each.min(axis=0)
    nodes = area.roads.streets.nodes

    found = DriveTimes.of(area, area.sites.xy[:2], closed)

    for limit, shape in zip((1.5, 3), found.areas([1.5, 3])):
        inside = shapely.contains_xy(shape, nodes)
        assert inside[minutes <= limit].all()
        assert not inside[minutes > limit + 0.2].any()
    for station, shape in enumerate(found.first_due(60)):
        assert shapely.contains_xy(shape, nodes[each[station] < each[1 - station] - 0.3]).all()


def test_blocks_are_filled_and_the_areas_nest():
    area = road_town().area

    near, far = DriveTimes.of(area, area.sites.xy[:1]).areas([2, 60])

    assert far.contains(near)
    assert far.contains(shapely.box(10.003, 50.003, 10.037, 50.037))


def test_the_command_writes_each_layer(command):
    sp.save_project(
        road_town().with_scenario(sp.Scenario("Two", "p-median", {"stations": 2})), "p.json"
    )

    def written(*asked):
        assert (
            command("drive-time", "p.json", "--minutes", "3,1", "-o", "out.geojson", *asked)[0] == 0
        )
        return [
            own["properties"] for own in json.loads(Path("out.geojson").read_text())["features"]
        ]

    assert written("--today") == [{"minutes": 1}, {"minutes": 3}]
    assert len(written("--scenario", "Two", "--layer", "first-due")) == 2
    assert 2 < max(own["minutes"] for own in written("--today", "--layer", "streets")) <= 3
    assert command("drive-time", "p.json", "--today", "--minutes", "4", "-o", "out.gpkg")[0] == 0
    assert command("drive-time", "p.json", "--today", "--minutes", "soon", "-o", "a.json")[0] == 2


def test_candidates_stand_at_named_junctions_within_the_zones():
    area = road_town().area
    west = [[9.99, 49.99], [10.025, 49.99], [10.025, 50.05], [9.99, 50.05]]
    sea = [[10.06, 49.99], [10.1, 49.99], [10.1, 50.05], [10.06, 50.05]]
    rows = [
        {"id": str(at), "x": x, "y": y, "outline": [west if x < 10.03 else sea]}
        for at, (x, y) in enumerate((x, y) for x in (10, 10.02, 10.08) for y in (50, 50.02, 50.04))
    ]
    area = replace(area, zones=Places(tuple(rows)), sites=Places(), travel=None)

    sites = with_candidates(area, "grid", 1.2)[0].sites

    assert len(sites) > 3
    assert sites.xy[:, 0].max() < 10.025
    assert sites.xy == pytest.approx(
        area.roads.streets.nodes[junctions(area.roads, sites)], abs=1e-6
    )
    assert all("Row" in name and "Lane" in name for name in sites.labels)
    assert len(set(sites.labels)) == len(sites)
