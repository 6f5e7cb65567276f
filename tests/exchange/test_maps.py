import json
from dataclasses import replace

import numpy as np
import osmium
import pyogrio.raw
import pytest
import shapely
from hypothesis import given

import stationplan as sp
from desktop_app.base.errors import Unsettled
from desktop_app.engine.conditions import settled
from desktop_app.model.area import transform
from desktop_app.model.travel import TableTravel
from desktop_app.routing.road_times import with_site_at
from solvers.travel.network import Network
from tests.helpers import RAW, example, imported, seeds, solve

LONDON = "id,lon,lat\nA,-0.1,51.5\nB,-0.12,51.52\n"
# Due north along 3° west, 6 km apart.
SOUTH = np.array([-3.0, 53.0])
NORTH = np.array([-3.0, 53.053915])
ENDS = {
    "zones": f"id,lon,lat\nA,{NORTH[0]},{NORTH[1]}\n",
    "sites": f"id,lon,lat\nS,{SOUTH[0]},{SOUTH[1]}\n",
}


def layer(path, shapes, crs="EPSG:4326", **fields):
    shapes = shapely.transform(np.array(shapes), lambda points: transform(points, "EPSG:4326", crs))
    columns = [
        np.array(values, dtype=object if isinstance(values[0], str) else float)
        for values in fields.values()
    ]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        columns,
        list(fields),
        crs=crs,
        driver="LIBKML" if path.suffix == ".kml" else None,
        geometry_type=shapes[0].geom_type,
    )
    return path


def osm(path, nodes, ways):
    lines = [
        f'<way id="{at}">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())
        + "</way>"
        for at, (refs, tags) in enumerate(ways, 1)
    ]
    lines += [f'<node id="{at}" lon="{x}" lat="{y}"/>' for at, (x, y) in nodes.items()]
    path.write_text(f'<osm version="0.6">{"".join(lines)}</osm>')
    return path


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("z.geojson", "EPSG:4326"),
        ("z.geojson", "EPSG:27700"),
        ("z.gpkg", "EPSG:3857"),
        ("z.shp", "EPSG:27700"),
        ("z.kml", "EPSG:4326"),
    ],
)
def test_polygons_in_any_format_and_system_become_zones(tmp_path, name, crs):
    boxes = [shapely.box(-0.2, 51.4, -0.1, 51.5), shapely.box(-0.1, 51.4, 0, 51.5)]
    area = imported(
        tmp_path, zones=layer(tmp_path / name, boxes, crs, code=["01", "02"], population=[5, 7])
    ).area
    assert (area.zones.ids, area.demand().tolist()) == (["01", "02"], [5, 7])
    assert area.zones.xy == pytest.approx(np.array([[-0.15, 51.45], [-0.05, 51.45]]), abs=1e-4)
    assert len(area.zones.rows[0]["outline"][0]) == 4


def test_files_in_different_systems_stop_the_import_until_one_is_named(tmp_path):
    sites = "id,x,y\nS,530000,180000\n"
    for zones in (LONDON, "id,x,y\nA,51.5,-0.1\n"):
        with pytest.raises(Unsettled, match="coordinate systems differ"):
            imported(tmp_path, zones=zones, sites=sites)
    area = imported(
        tmp_path, zones=LONDON, sites=sites, reading={"sites": {"crs": "EPSG:27700"}}
    ).area
    assert area.sites.xy[0] == pytest.approx([-0.128, 51.504], abs=0.001)


def test_swapped_latitude_and_longitude_are_caught_and_can_be_swapped_back(tmp_path):
    sites = "id,lon,lat\nS,51.51,-0.11\n"
    with pytest.raises(Unsettled, match="swapped") as caught:
        imported(tmp_path, zones=LONDON, sites=sites)
    assert caught.value.answers["Swap them in sites.csv"] == "sites"
    assert imported(
        tmp_path, zones=LONDON, sites=sites, reading={"sites": {"swap": True}}
    ).area.sites.xy.tolist() == [[-0.11, 51.51]]


def test_without_roads_travel_is_by_straight_lines_and_says_so(tmp_path):
    area = imported(tmp_path, speed=60, detour=1.5, **ENDS).area
    assert area.times()[0, 0] == pytest.approx(9, abs=0.001)
    assert (
        solve(sp.Project(area=area), "p-median", stations=1).details["travel"]
        == "straight-line distance × 1.5 at 60 km/h"
    )


def test_candidates_can_stand_on_a_grid(tmp_path):
    area = imported(tmp_path, zones=RAW / "zones.geojson", grid=2, unit="km", detour=1).area
    assert 60 < len(area.sites) < 100
    assert area.times().min(axis=1).max() <= 2**0.5 + 0.02


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:32630", "+proj=tmerc +lon_0=-3 +datum=WGS84 +units=us-ft"]
)
def test_six_km_at_sixty_takes_six_minutes_in_degrees_metres_and_feet(tmp_path, crs):
    roads = layer(tmp_path / "roads.gpkg", [shapely.LineString([SOUTH, NORTH])], crs, speed=[60])
    assert imported(tmp_path, roads=roads, **ENDS).area.times()[0, 0] == pytest.approx(6, abs=0.001)


@pytest.mark.parametrize(
    ("speed", "minutes"),
    [("", 6), ("0", 6), ("-5", 6), ("signals", 6), ("120", 3), ("30 mph", 7.456)],
)
def test_a_road_without_a_fit_speed_uses_its_classs_and_is_counted(tmp_path, speed, minutes):
    roads = osm(
        tmp_path / "r.osm",
        {-1: SOUTH, -2: NORTH},
        [([-1, -2], {"highway": "primary", "maxspeed": speed})],
    )
    found = imported(tmp_path, roads=roads, **ENDS)
    assert found.area.times()[0, 0] == pytest.approx(minutes, abs=0.001)
    assert ("of which 1 had no usable speed" in " ".join(found.notes)) == (minutes == 6)


def test_the_packed_form_of_a_road_map_gives_the_same_times(tmp_path):
    with osmium.SimpleWriter(str(packed := tmp_path / "roads.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(RAW / "roads.osm")):
            writer.add(item)
    plain, same = (
        imported(tmp_path, zones=RAW / "zones.geojson", sites=RAW / "stations.csv", roads=path)
        for path in (RAW / "roads.osm", packed)
    )
    assert same.area.times() == pytest.approx(plain.area.times())


def test_one_way_streets_and_traffic(tmp_path):
    ways = [([2, 1], {"highway": "primary", "oneway": "yes"}), ([1, 2], {"highway": "residential"})]
    area = imported(
        tmp_path,
        roads=osm(tmp_path / "r.osm", {1: SOUTH, 2: NORTH}, ways),
        traffic=(0.5, 2),
        **ENDS,
    ).area
    assert area.times()[0, 0] == pytest.approx([6, 12, 12, 24], abs=0.01)


def test_points_never_join_a_motorway_or_a_fragment_and_far_ones_are_reported(tmp_path):
    middle = (SOUTH + NORTH) / 2
    nodes = {1: SOUTH, 2: middle, 3: NORTH, 4: NORTH + 0.0001, 5: NORTH + 0.0002}
    ways = [
        ([1, 2], {"highway": "primary"}),
        ([2, 3], {"highway": "motorway", "oneway": "no"}),
        ([4, 5], {"highway": "primary"}),
    ]
    found = imported(tmp_path, roads=osm(tmp_path / "r.osm", nodes, ways), **ENDS)
    # 3 km at 60 km/h, then 3 km off the road at 25.
    assert found.area.times()[0, 0] == pytest.approx(3 + 7.2, abs=0.01)
    assert "far from any road" in (notes := " ".join(found.notes))
    assert "A (3 km)" in notes


@given(seeds)
def test_routing_matches_floyd_and_warshall(seed):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, 8, (2, 20))
    cost = rng.integers(0, 9, 20).astype(float)
    one_way = rng.random(20) < 0.5
    best = np.where(np.eye(8), 0, np.inf)
    for start, end, own in [
        *zip(tail, head, cost),
        *zip(head[~one_way], tail[~one_way], cost[~one_way]),
    ]:
        best[start, end] = min(best[start, end], own)
    for via in range(8):
        best = np.minimum(best, best[:, via, None] + best[via])
    network = Network(np.zeros((8, 2)), tail, head, one_way, one_way)
    assert np.vstack(
        list(network.costs_from(cost, np.arange(8), np.arange(8)[:, None], np.zeros((8, 1))))
    ) == pytest.approx(best)


def test_a_new_site_is_routed_in_a_reopened_project_or_else_estimated():
    area = example("small-city").area
    routed = settled(with_site_at(area, *area.sites.xy[3]))
    assert routed.times()[:, -1] == pytest.approx(area.times()[:, 3])
    assert "estimated" not in routed.sites.rows[-1]
    guessed = with_site_at(replace(area, travel=TableTravel(area.travel.cells)), *area.sites.xy[3])
    assert guessed.sites.rows[-1]["estimated"]
    assert np.median(abs(guessed.times()[:, -1] / area.times()[:, 3] - 1)) < 0.15
    assert (
        "estimated for one site"
        in solve(sp.Project(area=guessed), "p-median", stations=1).details["travel"]
    )


def test_a_ring_is_the_same_by_number_name_points_or_line(tmp_path):
    city = example("small-city").area
    area = replace(city, rings=())
    path = city.rings[0].path[:, :2]
    line = layer(tmp_path / "ring.geojson", [shapely.LineString([*path, path[0]])], name=["Outer"])
    for way in (
        {"ring": ("r1",)},
        {"ring": ("Ring Road",)},
        {"ring_through": tuple(path[::-8].ravel())},
        {"rings": line},
    ):
        (ring,) = imported(tmp_path, area, **way).area.rings
        assert len(ring.exits) == 8
        assert ring.length == pytest.approx(city.rings[0].length)
    with pytest.raises(sp.InputError, match="does not close into a ring"):
        imported(tmp_path, area, ring=("Harbour Road",))


def test_a_ring_line_without_roads_gets_assumed_exits(tmp_path):
    square = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]
    (path := tmp_path / "ring.geojson").write_text(
        json.dumps({"type": "Feature", "geometry": {"type": "LineString", "coordinates": square}})
    )
    found = imported(
        tmp_path,
        zones="id,x,y\nA,7,4\n",
        rings=path,
        unit="km",
        reading={"rings": {"crs": "plane"}},
    )
    assert found.area.rings[0].length == 16
    assert "assumed" in " ".join(found.notes)
    assert solve(sp.Project(area=found.area), "ring-center").objective == pytest.approx(3)


@pytest.mark.parametrize(
    "access",
    [
        "zone,R A,R B\nY1,9,4\nY2,3,11\n",
        "zone,ring,exit,distance\nY1,R,A,9\nY1,R,B,4\nY2,R,A,3\nY2,R,B,11\n",
    ],
)
def test_a_ring_comes_from_tables(tmp_path, access):
    area = imported(
        tmp_path, rings="ring,length,exit,at\nR,8,A,0\nR,8,B,4\n", access=access, unit="km"
    ).area
    assert area.rings[0].access.array.tolist() == [[9, 4], [3, 11]]


def test_edmonton_loads_as_it_is(tmp_path, public):
    folder = public("edmonton")
    files = {
        "zones": folder / "edmonton_pop_densit.zip",
        "sites": folder / "stations_1.csv",
        "roads": folder / "edmonton_main_roads.osm",
    }
    area = imported(tmp_path, unit="km", ring=("216",), **files).area
    assert (len(area.zones), area.demand().sum(), area.sites.existing.sum()) == (200, 932_546, 17)
    assert area.times().mean() == pytest.approx(12.9, rel=0.05)
    nearest = area.times().min(axis=1)
    assert (area.zones.ids[nearest.argmax()], nearest.max()) == (
        "8350104.31",
        pytest.approx(10, rel=0.1),
    )
    assert area.rings[0].length == pytest.approx(77.7, abs=0.1)
    assert solve(sp.Project(area=area), "ring-center", centers=3, per_ring=3).status == "optimal"
