"""Which roads an emergency vehicle may drive, which way, and how fast."""

import heapq
import json
import re

import numpy as np
import pytest
import shapely
from hypothesis import given

import stationplan as sp
from solvers.travel.ground import km_between
from tests.exchange.test_maps import ENDS, NORTH, SOUTH, layer
from tests.helpers import imported, seeds, slow_cases

MIDDLE = (SOUTH + NORTH) / 2
BY_THE_EAST = [SOUTH, np.add(SOUTH, [0.09, 0]), np.add(NORTH, [0.09, 0]), NORTH]
# Minutes at 60 km/h, straight and round by the east.
STRAIGHT = 6
ROUND = 18.08
ROAD = {"highway": "primary", "maxspeed": "60"}


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def node(number, point, tags=None):
    return f'<node id="{number}" lon="{point[0]}" lat="{point[1]}">{tagged(tags or {})}</node>'


def way(number, nodes, tags, marks=""):
    refs = "".join(f'<nd ref="{own}"/>' for own in nodes)
    return f'<way id="{number}" {marks}>{refs}{tagged(tags)}</way>'


def restriction(number, start, via, end, tags):
    members = [("way", start, "from"), *((kind, at, "via") for kind, at in via), ("way", end, "to")]
    listed = "".join(f'<member type="{k}" ref="{at}" role="{role}"/>' for k, at, role in members)
    return f'<relation id="{number}">{listed}{tagged({"type": "restriction"} | tags)}</relation>'


def osm_file(path, parts):
    path.write_text(f'<osm version="0.6">{"".join(parts)}</osm>')
    return path


def two_ways(tags, at_middle=None, marks=""):
    """The straight road is drawn from north to south, against the trip."""
    nodes = [node(at, point) for at, point in enumerate(BY_THE_EAST, 1)]
    ways = [way(1, [4, 5, 1], ROAD | tags, marks), way(2, [1, 2, 3, 4], ROAD)]
    return [*nodes, node(5, MIDDLE, at_middle), *ways]


def minutes(folder, roads, **more):
    return imported(folder, roads=roads, **ENDS | more).area.times()[0, 0]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, STRAIGHT),
        ({"access": "no"}, ROUND),
        ({"access": "no", "emergency": "yes"}, STRAIGHT),
        ({"access": "private"}, STRAIGHT),
        ({"highway": "service", "service": "emergency_access", "access": "no"}, STRAIGHT),
        ({"motor_vehicle": "no"}, ROUND),
        ({"impassable": "yes"}, ROUND),
        ({"smoothness": "impassable"}, ROUND),
        ({"oneway": "reversible"}, ROUND),
        ({"oneway": "-1"}, STRAIGHT),
        ({"oneway:motor_vehicle": "yes"}, ROUND),
        ({"oneway": "yes", "oneway:emergency": "no"}, STRAIGHT),
        ({"highway": "pedestrian"}, ROUND),
        ({"highway": "pedestrian", "emergency": "designated"}, STRAIGHT),
        ({"maxspeed:backward": "30", "maxspeed:forward": "90"}, 12),
        ({"maxspeed": "DE:urban"}, 7.2),
        ({"maxspeed": "DE:zone30"}, 12),
        ({"maxspeed": "20 knots"}, 9.72),
        ({"maxspeed": "walk"}, ROUND),
        ({"surface": "gravel"}, 9),
    ],
    ids=str,
)
def test_a_ways_tags(tmp_path, tags, expected):
    roads = osm_file(tmp_path / "roads.osm", two_ways(tags))
    assert minutes(tmp_path, roads) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "block"}, ROUND),
        ({"barrier": "jersey_barrier"}, ROUND),
        ({"barrier": "block", "emergency": "yes"}, STRAIGHT),
        ({"barrier": "gate"}, STRAIGHT),
        ({"barrier": "toll_booth"}, STRAIGHT),
    ],
    ids=str,
)
def test_a_barrier(tmp_path, tags, expected):
    roads = osm_file(tmp_path / "roads.osm", two_ways({}, tags))
    assert minutes(tmp_path, roads) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("name", ["map", "map.xml", "roads.osm"])
@pytest.mark.parametrize("marks", ['action="delete"', 'visible="false"'])
def test_a_deleted_way_is_not_driven_whatever_the_file_is_called(tmp_path, name, marks):
    roads = osm_file(tmp_path / name, two_ways({}, marks=marks))
    assert minutes(tmp_path, roads) == pytest.approx(ROUND, abs=0.05)


def test_a_ferry_takes_its_duration(tmp_path):
    points = [SOUTH, np.add(SOUTH, [0, 0.008986]), NORTH - [0, 0.008986], NORTH]
    ferry = way(2, [2, 3], {"route": "ferry", "motor_vehicle": "yes", "duration": "00:20"})
    parts = [node(at, point) for at, point in enumerate(points, 1)]
    roads = osm_file(
        tmp_path / "r.osm", [*parts, way(1, [1, 2], ROAD), ferry, way(3, [3, 4], ROAD)]
    )
    assert minutes(tmp_path, roads) == pytest.approx(22, abs=0.05)


def test_overpass_geometry_is_read_and_a_cut_off_download_is_named(tmp_path):
    ends = f'<nd ref="1" lon="-3" lat="{SOUTH[1]}"/><nd ref="2" lon="-3" lat="{NORTH[1]}"/>'
    remark = "<remark> runtime error: Query timed out </remark>"
    roads = osm_file(tmp_path / "r.osm", [f'<way id="1">{ends}{tagged(ROAD)}</way>', remark])
    found = imported(tmp_path, roads=roads, **ENDS)
    assert found.area.times()[0, 0] == pytest.approx(STRAIGHT, abs=0.01)
    assert "Query timed out" in " ".join(found.notes)


def plain_minutes(points, edges, barred, start, end):
    """Search over the last three nodes passed, which is all that a restriction here looks at."""
    queue = [(0.0, (start,))]
    seen = set()
    while queue:
        time, path = heapq.heappop(queue)
        if path[-1] == end:
            return time
        if path in seen:
            continue
        seen.add(path)
        for onward in (a + b - path[-1] for a, b in edges if path[-1] in (a, b)):
            longer = (*path, onward)
            if longer[-3:] not in barred and longer[-4:] not in barred:
                km = km_between(points[[path[-1]]], points[[onward]])[0]
                heapq.heappush(queue, (time + km, longer[-3:]))
    return np.inf


@slow_cases
@given(seeds)
def test_turn_restrictions_match_a_plain_search(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    grid = np.array([(x, y) for y in range(3) for x in range(3)]) * 0.01 + [10, 50]
    points = (grid + rng.uniform(-0.003, 0.003, grid.shape)).round(6)
    edges = [(a, a + 1) for a in range(9) if a % 3 < 2] + [(a, a + 3) for a in range(6)]
    way_of = {pair: at for at, edge in enumerate(edges, 1) for pair in (edge, edge[::-1])}
    parts = [node(at + 1, point) for at, point in enumerate(points)]
    parts += [way(way_of[a, b], [a + 1, b + 1], ROAD) for a, b in edges]
    barred = set()
    for number in range(1, rng.integers(2, 7)):
        path = [int(rng.integers(9))]
        for _ in range(rng.choice([2, 2, 3])):
            onward = [b for a, b in way_of if a == path[-1] and b not in path]
            path += rng.permutation(onward)[:1].tolist()
        via = ("node", path[1] + 1) if len(path) == 3 else ("way", way_of[path[1], path[2]])
        tags = {"restriction": "no_left_turn"}
        if rng.random() < 0.2:
            tags["except"] = "bus;emergency"
        else:
            barred.add(tuple(path))
        first, last = way_of[path[0], path[1]], way_of[path[-2], path[-1]]
        parts.append(restriction(number, first, [via], last, tags))
    folder = tmp_path_factory.mktemp("turns")
    places = "id,lon,lat\n" + "".join(f"P{at},{x},{y}\n" for at, (x, y) in enumerate(points))
    area = imported(
        folder, roads=osm_file(folder / "r.osm", parts), zones=places, sites=places
    ).area
    plain = [[plain_minutes(points, edges, barred, a, b) for a in range(9)] for b in range(9)]
    assert area.times() == pytest.approx(np.array(plain), abs=0.01)


def two_lines(folder, **own):
    """`own` are the fields of the straight line, which is drawn against the trip."""
    usual = {key: value[1] if isinstance(value, tuple) else None for key, value in own.items()}
    first = {key: value[0] if isinstance(value, tuple) else value for key, value in own.items()}
    speed = {} if any(re.search("speed|minutes", key.lower()) for key in own) else {"kph": 60}
    features = [
        {
            "type": "Feature",
            "properties": fields | speed,
            "geometry": {"type": "LineString", "coordinates": np.array(line).tolist()},
        }
        for line, fields in (([NORTH, SOUTH], first), (BY_THE_EAST, usual))
    ]
    path = folder / "roads.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"highway": (None, "primary"), "waterway": "river"}, ROUND),
        *(
            ({"RoadClass": (kind, "Local")}, ROUND)
            for kind in ("Walkway", "Trail", "Stairway", "corridor", "platform", "planned")
        ),
        ({"fclass": ("track_grade5", "primary")}, ROUND),
        ({"highway": ("abandoned", "primary")}, ROUND),
        ({"highway": ("motorway", "primary")}, ROUND),
        ({"highway": ("primary", "primary"), "junction": "roundabout"}, ROUND),
        ({"highway": ("primary", "primary"), "other_tags": '"oneway"=>"yes"'}, ROUND),
        ({"ONEWAY": "FT"}, ROUND),
        ({"ONEWAY": "TF"}, STRAIGHT),
        ({"ONEWAY": ("N", "B")}, ROUND),
        ({"DIR_TRAVEL": ("F", "B")}, ROUND),
        ({"ONEWAYDIR": ("FT", "B")}, ROUND),
        ({"TrafDir": ("W", "T")}, ROUND),
        ({"TrafDir": ("A", "T")}, STRAIGHT),
        ({"flow": ("inDirection", "bothDirections")}, ROUND),
        ({"CFCC": ("A71", "A41")}, ROUND),
        ({"cost": (1, 1), "reverse_cost": (-1, 1)}, ROUND),
        ({"POSTED_SPEED": (40, 100)}, 9),
        ({"Minutes": (7, 30)}, 7),
        ({"FT_Minutes": (7, 30), "TF_Minutes": (8, 30)}, 8),
    ],
    ids=str,
)
def test_a_lines_fields(tmp_path, fields, expected):
    assert minutes(tmp_path, two_lines(tmp_path, **fields)) == pytest.approx(expected, abs=0.05)


def test_a_code_that_is_not_understood_is_named_and_marked(tmp_path):
    found = imported(tmp_path, roads=two_lines(tmp_path, ONEWAY="sometimes"), **ENDS)
    assert any("sometimes" in own and own.level == "warning" for own in found.remarks)
    sp.save_project(sp.Project(area=found.area), tmp_path / "p.json")
    assert [mark.kind for mark in sp.open_project(tmp_path / "p.json").area.roads.marks] == ["code"]


@pytest.mark.parametrize(("level", "is_joined"), [(0, True), (1, False)])
def test_a_t_junction_is_joined_unless_it_ends_on_a_bridge(tmp_path, level, is_joined):
    across = [MIDDLE - [0.02, 0], np.add(MIDDLE, [0.02, 0]), NORTH]
    lines = [shapely.LineString(own) for own in ([SOUTH, MIDDLE], across, BY_THE_EAST)]
    roads = layer(
        tmp_path / "r.gpkg", lines, kph=[60] * 3, F_ZLEV=[0, level, 0], T_ZLEV=[0, level, 0]
    )
    assert minutes(tmp_path, roads) == pytest.approx(7.63 if is_joined else ROUND, abs=0.05)


def test_lines_that_merely_cross_are_not_joined(tmp_path):
    up = [SOUTH, np.add(MIDDLE, [0, 0.005])]
    across = [MIDDLE - [0.02, 0], np.add(MIDDLE, [0.02, 0]), NORTH]
    lines = [shapely.LineString(own) for own in (up, across, BY_THE_EAST)]
    roads = layer(tmp_path / "r.gpkg", lines, kph=[60] * 3)
    assert minutes(tmp_path, roads) > 7.7


def test_one_line_with_a_bad_point_is_named_and_left_out(tmp_path):
    roads = two_lines(tmp_path)
    roads.write_text(roads.read_text().replace("-3.0", "NaN", 1))
    found = imported(tmp_path, roads=roads, **ENDS)
    assert found.area.times()[0, 0] == pytest.approx(ROUND, abs=0.05)
    assert "feature 1: a point is not on the earth" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"restriction": "no_straight_on"}, ROUND),
        ({"restriction": "no_right_turn_on_red"}, STRAIGHT),
        ({"type": "restriction:hgv", "restriction": "no_straight_on"}, STRAIGHT),
    ],
)
def test_a_restriction_for_red_lights_or_lorries_bars_no_turn(tmp_path, tags, expected):
    nodes = [*(node(at, point) for at, point in enumerate(BY_THE_EAST, 1)), node(5, MIDDLE)]
    ways = [way(1, [1, 5], ROAD), way(3, [5, 4], ROAD), way(2, [1, 2, 3, 4], ROAD)]
    parts = [*nodes, *ways, restriction(1, 1, [("node", 5)], 3, tags)]
    assert minutes(tmp_path, osm_file(tmp_path / "r.osm", parts)) == pytest.approx(
        expected, abs=0.05
    )
