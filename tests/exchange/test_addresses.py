"""Calls and sites placed by their addresses, in a synthetic grid of streets."""

import json

import numpy as np
import polars as pl
import pytest

import stationplan as sp
from desktop_app.base.errors import InputError
from desktop_app.exchange.addresses import references
from desktop_app.exchange.addresses.placing import Geocoder
from desktop_app.exchange.choices import Source
from desktop_app.exchange.importing import has_records
from desktop_app.exchange.tables.opening import open_records
from solvers.travel.ground import km_between
from tests.exchange.test_layouts import CALLS, call, log, named
from tests.helpers import imported

# The first run east and the second north, in blocks of about 200 m with a hundred numbers each.
ACROSS = ["North Main Street", "Saint Mary's Road", "Hauptstraße", "Lewis and Clark Way"]
UP = ["1st Avenue", "2nd Avenue", "3rd Avenue", "Washington Boulevard", "Route 9"]
STEP = np.array([0.0025, 0.002])
ORIGIN = np.array([-77, 39])


def spot(east, north):
    return (ORIGIN + STEP * (east, north)).round(6).tolist()


def blocks():
    """Yield each block's street, first number and ends."""
    for north, name in enumerate(ACROSS):
        for east in range(len(UP) - 1):
            yield name, 100 * east, spot(east, north), spot(east + 1, north)
    for east, name in enumerate(UP):
        for north in range(len(ACROSS) - 1):
            yield name, 100 * north, spot(east, north), spot(east, north + 1)


def houses():
    for name, first, start, end in blocks():
        for number in range(1, 100, 7):
            yield name, first + number, *np.add(start, np.subtract(end, start) * number / 100)


def ranges(folder):
    def feature(name, first, *ends):
        sides = {"LFROMADD": 1, "LTOADD": 99, "RFROMADD": 2, "RTOADD": 98}
        fields = {"FULLNAME": name} | {key: first + end for key, end in sides.items()}
        line = {"type": "LineString", "coordinates": ends}
        return {"type": "Feature", "properties": fields, "geometry": line}

    layer = {"type": "FeatureCollection", "features": [feature(*block) for block in blocks()]}
    (folder / "ranges.geojson").write_text(json.dumps(layer))
    return folder / "ranges.geojson"


def points(folder):
    rows = (f"{number},{name},{x},{y}" for name, number, x, y in houses())
    (folder / "points.csv").write_text("\n".join(["NUMBER,STREET,LON,LAT", *rows]), "utf-8")
    return folder / "points.csv"


def whole_points(folder):
    rows = (f"{number} {name},{x},{y}" for name, number, x, y in houses())
    (folder / "whole.csv").write_text("\n".join(["Full address,lon,lat", *rows]), "utf-8")
    return folder / "whole.csv"


def osm(folder):
    corners = {}
    ways = [
        f'<way id="{at}">'
        + "".join(f'<nd ref="{corners.setdefault(tuple(end), len(corners) + 1)}"/>' for end in ends)
        + f'<tag k="highway" v="residential"/><tag k="name" v="{name}"/></way>'
        for at, (name, _, *ends) in enumerate(blocks(), 1)
    ]
    nodes = [f'<node id="{at}" lon="{x}" lat="{y}"/>' for (x, y), at in corners.items()]
    nodes += [
        f'<node id="{at}" lon="{x:.6f}" lat="{y:.6f}"><tag k="addr:street" v="{name}"/>'
        f'<tag k="addr:housenumber" v="{number}"/></node>'
        for at, (name, number, x, y) in enumerate(houses(), 1000)
    ]
    # Overpass lists the ways first.
    (folder / "map.osm").write_text(f'<osm version="0.6">{"".join(ways + nodes)}</osm>', "utf-8")
    return folder / "map.osm"


def geocoder(path):
    source = Source(path)
    records = open_records("addresses", source) if has_records("addresses", source) else None
    file = references.of_file(source, records, sp.Watch())
    return Geocoder(file, file.located)


PLACED = {
    "250 North Main Street": (2.5, 0),
    "250 N MAIN ST APT 4, Springfield, VA 22150": (2.5, 0),
    "250-A Main St N Springfield": (2.5, 0),
    "Rose Court, Flat 2, 150 St. Marys Rd": (1.5, 1),
    "Hauptstr. 320a": (3.2, 2),
    "120 Lewis & Clark Way": (1.2, 3),
    "200 Block of 02ND AV": (1, 2.5),
    "1XX Third Ave": (2, 1.5),
    "0 BLK WASHINGTON BL": (3, 0.5),
    "40 Wahsington Blvd": (3, 0.4),
    "40 Washington": (3, 0.4),
    "210 Route 9": (4, 2.1),
    "3RD AV/N MAIN ST": (2, 0),
    "Corner of St Mary's Road and Second Avenue": (1, 1),
    "CALL BOX: Washingtn Blvd & Route 9 @ Hauptstrasse": (3, 2),
}
NOT_PLACED = {
    "": "unread",
    "12 Elm Street": "street",
    "12 4th Avenue": "street",
    "250 South Main Street": "street",
    "North Main Street": "vague",
    "900 North Main Street": "number",
    "1st Ave & 3rd Ave": "crossing",
}


@pytest.mark.parametrize("source", [ranges, points, whole_points, osm])
def test_addresses_as_people_write_them_are_placed_or_not_at_all(tmp_path, source):
    find = geocoder(source(tmp_path)).find
    found = {text: find(text, "") for text in PLACED}

    assert {text: miss for text, miss in found.items() if isinstance(miss, str)} == {}
    km = km_between(np.array(list(found.values())), np.array([spot(*at) for at in PLACED.values()]))
    assert [text for text, off in zip(PLACED, km) if off > 0.03] == []
    assert {text: find(text, "") for text in NOT_PLACED} == NOT_PLACED


def test_a_street_of_two_towns_needs_its_town(tmp_path):
    (tmp_path / "a.csv").write_text(
        "address,city,lon,lat\n5 High St,Ash,-77.1,39.1\n5 High St,Oak Hill,-77.2,39.2"
    )
    find = geocoder(tmp_path / "a.csv").find

    assert find("5 High Street", "") == "ambiguous"
    assert find("5 High Street", "ASH") == pytest.approx([-77.1, 39.1])
    assert find("5 High Street, Oak Hill", "") == pytest.approx([-77.2, 39.2])


def by_address(more=(), **cells):
    calls = [
        call(at) | {"address": f"{10 * at + 1} N Main St", "X": "", "Y": ""} | cells
        for at in range(CALLS)
    ]
    return log(
        named("lon|lat|Address|received|on scene", "X Y address call scene"), [*calls, *more]
    )


def kept_east(area):
    return (area.call_log.tables.calls["x"].drop_nulls().to_numpy() - ORIGIN[0]) / STEP[0]


def test_calls_and_sites_are_placed_and_no_address_is_kept_or_shown(command, tmp_path):
    lost = call(CALLS) | {"address": "7 Secret Lane", "X": "", "Y": ""}
    (tmp_path / "calls.csv").write_text(by_address([lost]))
    (tmp_path / "sites.csv").write_text("name,address\nA,150 2nd Ave\nB,Route 9 & Hauptstrasse")
    files = "--calls", "calls.csv", "--sites", "sites.csv", "--addresses", ranges(tmp_path)

    told = command("import", "-o", "p.json", "--keep-calls", *map(str, files))[1]

    area = sp.open_project("p.json").area
    assert kept_east(area) == pytest.approx(np.arange(CALLS) / 10, abs=0.2)
    assert area.sites.xy == pytest.approx(np.array([spot(1, 1.5), spot(4, 2)]), abs=1e-4)
    assert "40 of 41 rows" in told
    assert "1 with a street that is not known (row 42)" in told
    kept = pl.concat(area.call_log.tables, how="horizontal").write_csv()
    assert not any(word in text for word in ("Main", "Secret") for text in (told, kept))
    assert "Main" not in (tmp_path / "p.json").read_text()


@pytest.mark.parametrize("roads", [ranges, osm])
def test_the_roads_serve_where_no_addresses_are_given(tmp_path, roads):
    area = imported(tmp_path, calls=by_address(), roads=roads(tmp_path), keep_calls=True).area
    crossings = by_address(address="Main St / 3rd Ave")

    assert kept_east(area) == pytest.approx(np.arange(CALLS) / 10, abs=0.2)
    later = imported(tmp_path, area, calls=crossings, keep_calls=True).area
    assert kept_east(later) == pytest.approx([2] * CALLS, abs=0.2)


def test_other_rows_of_the_log_place_the_same_address(tmp_path):
    known = [
        call(CALLS + at) | dict(zip("XY", spot(at, 0))) | {"address": f"{100 * at + 1} N Main St"}
        for at in range(4)
    ]
    area = imported(tmp_path, calls=by_address(known), keep_calls=True).area
    assert kept_east(area) == pytest.approx([0, 1, 2, 3] * 2, abs=0.2)


def test_a_geocoders_pile_is_placed_again_but_a_care_home_is_not(tmp_path):
    others = [call(CALLS + at) | dict(zip("XY", spot(at, 3))) | {"address": "x"} for at in range(4)]
    pile = dict(zip("XY", spot(1, 2)))

    def east(**cells):
        text = by_address(others, **cells)
        return kept_east(
            imported(tmp_path, calls=text, addresses=points(tmp_path), keep_calls=True).area
        )[:CALLS]

    assert east(**pile) == pytest.approx(np.arange(CALLS) / 10, abs=0.2)
    assert east(**pile, address="301 N Main St") == pytest.approx([1] * CALLS, abs=0.2)


def test_addresses_with_nothing_to_place_are_refused(tmp_path):
    text = log(named("lon|lat|received", "x y call"))
    with pytest.raises(InputError, match="no file that is given has a column of addresses"):
        imported(tmp_path, calls=text, addresses=points(tmp_path))
