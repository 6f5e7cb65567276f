"""Water and borders for the maps, and what else the map's tools rest on."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

import stationplan as sp
from desktop_app.base.words import clock, span
from desktop_app.exchange.choices import Source
from desktop_app.exchange.previews import kind_of
from desktop_app.routing import real_rings
from desktop_app.routing.candidates import with_candidates
from tests.exchange.test_road_rules import node, osm_file, tagged, way
from tests.helpers import imported
from tests.towns import road_town

ROAD = [node(1, (10, 50)), node(2, (10.1, 50.1)), way(1, [1, 2], {"highway": "primary"})]


def square(first, x, y, size):
    corners = [(x, y), (x + size, y), (x + size, y + size), (x, y + size)]
    return [node(first + at, point) for at, point in enumerate(corners)]


def wet(area, *points):
    return [any(own.contains(shapely.Point(at)) for own in area.backdrop.water) for at in points]


def layer(path, shape):
    feature = {"type": "Feature", "properties": {"name": "It"}, "geometry": shape.__geo_interface__}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return path


def test_a_lake_keeps_its_island_and_leaves_the_roads_as_they_were(tmp_path):
    members = "".join(f'<member type="way" ref="{at}" role=""/>' for at in (2, 3, 4))
    tags = tagged({"type": "multipolygon", "natural": "water"})
    lake = [
        *square(10, 10.05, 50.0, 0.04),
        *square(20, 10.06, 50.01, 0.01),
        way(2, [10, 11, 12], {}),
        way(3, [12, 13, 10], {}),
        way(4, [20, 21, 22, 23, 20], {}),
        f'<relation id="1">{members}{tags}</relation>',
    ]
    dry = imported(tmp_path, roads=osm_file(tmp_path / "dry.osm", ROAD)).area
    area = imported(tmp_path, roads=osm_file(tmp_path / "wet.osm", ROAD + lake)).area

    assert wet(area, (10.08, 50.03), (10.065, 50.015), (10.01, 50.03)) == [True, False, False]
    assert area.roads.digest == dry.roads.digest


@pytest.mark.parametrize(("order", "expected"), [(1, [False, True]), (-1, [True, False])])
def test_the_sea_lies_on_the_right_of_a_coastline(tmp_path, order, expected):
    coast = [node(10, (10.05, 49.9)), node(11, (10.06, 50.05)), node(12, (10.05, 50.2))]
    coast.append(way(2, [10, 11, 12][::order], {"natural": "coastline"}))

    area = imported(tmp_path, roads=osm_file(tmp_path / "r.osm", ROAD + coast)).area

    assert wet(area, (10.01, 50.05), (10.09, 50.05)) == expected


def test_a_layer_of_water_is_saved_keeps_candidates_dry_and_ages_no_plan(tmp_path):
    project = road_town(zones=25)
    scenario = sp.solve(project, sp.Scenario("One", "p-median", {"stations": 1}))
    path = layer(tmp_path / "tl_areawater.geojson", shapely.box(9.99, 49.99, 10.025, 50.05))
    area = imported(tmp_path, project.area, water=path).area
    sp.save_project(replace(project, area=area).with_scenario(scenario), tmp_path / "p.json")
    opened = sp.open_project(tmp_path / "p.json")

    def east(own):
        return with_candidates(own, "grid", 0.7)[0].sites.xy[4:, 0] > 10.025

    assert kind_of(Source(path)) == "water"
    assert not east(project.area).all()
    assert east(opened.area).tolist() == [True] * east(project.area).sum()
    assert sp.is_current(opened, "One")


def test_another_programs_backdrop_and_question_are_kept(tmp_path):
    stored = {"format": "stationplan", "version": 1, "area": {"backdrop": {"water": "blue"}}}
    stored["scenarios"] = [{"name": "A", "plugin": "p-median", "question": {"by": "council"}}]
    (tmp_path / "p.json").write_text(json.dumps(stored))
    sp.save_project(sp.open_project(tmp_path / "p.json"), tmp_path / "p.json")

    saved = json.loads((tmp_path / "p.json").read_text())
    assert saved["area"]["other backdrop"] == {"water": "blue"}
    assert saved["scenarios"][0]["question"] == {"by": "council"}


def test_sites_at_one_spot_are_flagged(tmp_path):
    sites = "id,lon,lat\nFire 1,10,50\nRescue 1,10.0002,50\nFire 2,10.01,50\n"
    remarks = imported(tmp_path, sites=sites, zones="id,lon,lat\nZ,10,50.01\n").remarks

    (warning,) = (own for own in remarks if "share a spot" in own)
    assert "Fire 1/Rescue 1." in warning


def test_a_spot_that_no_road_passes_is_refused():
    scenario = sp.Scenario("One", "p-median", {"stations": 1, "closed": ["Row 1 @ 51.0 10.0"]})
    with pytest.raises(sp.InputError, match="No such road passes"):
        sp.solve(road_town(), scenario)


def test_a_ring_passes_every_point_or_says_why_not():
    area = road_town().area
    nodes = area.roads.streets.nodes
    # The quickest way to the middle and on would go there and back along one street.
    points = nodes[[0, 4, 24, 22, 12, 21]]
    ring = real_rings.ring_through(area, "R", points, sp.Watch())
    assert real_rings.missed_points(area, ring, points) == ""
    assert all(np.isclose(ring.path[:, :2], own).all(axis=1).any() for own in points)

    at_sea = np.vstack([nodes[[0, 4]], [10.07, 50.02], nodes[[24, 20]]])
    ring = real_rings.ring_through(area, "R", at_sea, sp.Watch())
    assert "from point 3: the nearest road is 2" in real_rings.missed_points(area, ring, at_sea)


def test_times_are_written_as_a_clock_shows_them():
    assert [clock(own) for own in (7.7, 8, 7.999, -0.37, 150)] == [
        "7:42",
        "8:00",
        "8:00",
        "−0:22",
        "150 min",
    ]
    assert [span(8), span(7.5), span(7.5, "km")] == ["8 min", "7:30", "7.5 km"]
