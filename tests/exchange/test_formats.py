"""Files that keep their format's own rules are read by those rules."""

import json
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pyogrio.raw
import pytest
import shapely
import xlsxwriter

import stationplan as sp
from tests.exchange.test_maps import ENDS, NORTH, SOUTH, layer
from tests.helpers import imported

POINTS = [shapely.Point(SOUTH), shapely.Point(NORTH)]


def feature(name, kind, coordinates):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": {"id": name}, "geometry": geometry}


def geojson(folder, *features):
    path = folder / "zones.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize("reading", [{}, {"encoding": "utf-8"}])
def test_a_shapefile_in_utf_8_needs_no_cpg(tmp_path, reading):
    path = layer(tmp_path / "z.shp", POINTS, id=["Łódź", "Köln"])
    path.with_suffix(".cpg").unlink()
    area = imported(tmp_path, zones=path, reading={"zones": reading}).area
    assert list(area.zones.ids) == ["Łódź", "Köln"]


def test_lines_need_no_dbf(tmp_path):
    path = layer(tmp_path / "r.shp", [shapely.LineString([SOUTH, NORTH])], name=["A"])
    path.with_suffix(".dbf").unlink()
    assert imported(tmp_path, roads=path, unit="km", **ENDS).area.times() == pytest.approx(6, 0.01)


def test_a_geopackages_primary_key_is_an_id(tmp_path):
    path = tmp_path / "z.gpkg"
    pyogrio.raw.write(
        path,
        shapely.to_wkb(POINTS),
        [np.array([101, 205]), np.array([5, 5])],
        ["zone_id", "demand"],
        crs="EPSG:4326",
        geometry_type="Point",
        layer_options={"FID": "zone_id"},
    )
    with closing(sqlite3.connect(path)) as database:
        assert ("zone_id", 1) in [(c[1], c[5]) for c in database.execute("pragma table_info(z)")]
    assert list(imported(tmp_path, zones=path).area.zones.ids) == ["101", "205"]


def test_a_geopackage_may_hold_a_plain_table(tmp_path):
    columns = [np.array(["A", "B"], dtype=object), np.array([3, 4])]
    pyogrio.raw.write(tmp_path / "z.gpkg", None, columns, ["id", "demand"])
    assert imported(tmp_path, zones=tmp_path / "z.gpkg").area.demand(None).tolist() == [3, 4]


def test_a_local_coordinate_system_is_a_plane(tmp_path):
    pyogrio.raw.write(
        tmp_path / "z.gpkg",
        shapely.to_wkb(shapely.points([[0, 0], [3, 4]])),
        [np.array(["A", "B"], dtype=object)],
        ["id"],
        crs='LOCAL_CS["Works",UNIT["metre",1]]',
        geometry_type="Point",
    )
    assert imported(tmp_path, zones=tmp_path / "z.gpkg").area.zones.xy.tolist() == [[0, 0], [3, 4]]


def test_geojson_positions_may_hold_four_numbers(tmp_path):
    path = geojson(tmp_path, feature("A", "Point", [-3, 53, 10, 7]))
    assert imported(tmp_path, zones=path).area.zones.xy.tolist() == [[-3, 53]]


def test_a_polygon_cut_at_the_antimeridian_is_one_zone(tmp_path):
    halves = [shapely.box(179.9, -17, 180, -16.9), shapely.box(-180, -17, -179.95, -16.9)]
    parts = [[shapely.get_coordinates(half).tolist()] for half in halves]
    area = imported(tmp_path, zones=geojson(tmp_path, feature("A", "MultiPolygon", parts))).area
    assert area.zones.xy[0] == pytest.approx([179.975, -16.95], abs=0.001)


def test_one_feature_a_line(tmp_path):
    features = [feature("A", "Point", [-3, 53]), feature("B", "Point", [-3, 53.1])]
    (tmp_path / "z.geojsonl").write_text("\n".join(map(json.dumps, features)))
    assert list(imported(tmp_path, zones=tmp_path / "z.geojsonl").area.zones.ids) == ["A", "B"]


def test_a_kml_field_named_id_is_kept(tmp_path):
    (tmp_path / "z.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><name>North</name>'
        '<ExtendedData><Data name="id"><value>Z7</value></Data></ExtendedData>'
        "<Point><coordinates>-3,53</coordinates></Point></Placemark></Document></kml>"
    )
    assert list(imported(tmp_path, zones=tmp_path / "z.kml").area.zones.ids) == ["Z7"]


def test_two_layers_of_one_name_in_a_zip_are_told_apart(tmp_path):
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for year in ("2020", "2024"):
            (tmp_path / year).mkdir()
            layer(tmp_path / year / "zones.shp", POINTS, id=[f"A{year}", "B"])
            for part in (tmp_path / year).iterdir():
                archive.write(part, f"{year}/{part.name}")
    with pytest.raises(sp.InputError, match=r"2020/zones.*2024/zones"):
        imported(tmp_path, zones=tmp_path / "z.zip")
    reading = {"zones": {"sheet": "2024/zones.shp"}}
    assert (
        imported(tmp_path, zones=tmp_path / "z.zip", reading=reading).area.zones.ids[0] == "A2024"
    )


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "z.xlsx") as book:
        hidden = book.add_worksheet("zones")
        hidden.write_column(0, 0, ["id", "Hidden"])
        sheet = book.add_worksheet("Shown")
        sheet.write_row(0, 0, ["id", "district", "demand"])
        sheet.write_column(1, 0, [101, 102], book.add_format({"num_format": "00000"}))
        sheet.merge_range("B2:B3", "North")
        sheet.write_column(1, 2, [5, 6])
        sheet.activate()
        hidden.hide()
    zones = imported(tmp_path, zones=tmp_path / "z.xlsx").area.zones
    assert (list(zones.ids), list(zones.districts)) == (["00101", "00102"], ["North", "North"])


def test_plain_day_numbers_follow_the_workbooks_own_epoch(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "c.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["zone", "A", "A"])
        sheet.write_column(0, 1, ["received", 44_268.25, 44_268.5])
    assert "from 2025-03-14" in " ".join(imported(tmp_path, calls=tmp_path / "c.xlsx").notes)


def test_a_workbooks_response_of_over_an_hour_keeps_its_hour(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "calls.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["zone", "received", "response time"])
        for row, minutes in enumerate([20, 65, 20, 65, 8], 1):
            sheet.write_row(row, 0, ["A", f"2026-01-0{row} 10:00"])
            sheet.write_number(row, 2, minutes / 1440, book.add_format({"num_format": "h:mm:ss"}))

    area = imported(tmp_path, calls=tmp_path / "calls.xlsx", keep_calls=True).area
    assert (area.call_log.tables.vehicles["response"] / 60).to_list() == [20, 65, 20, 65, 8]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".kml"])
def test_an_exclamation_mark_in_a_path_is_only_a_letter(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    points = [shapely.Point(SOUTH), shapely.Point(NORTH)]
    layer(tmp_path / f"zones{suffix}", points, code=["Right", "One"])
    for path in list(tmp_path.iterdir()):
        path.rename(f"new!{path.name}")
    layer(tmp_path / f"zones{suffix}", points[:1], code=["Wrong"])

    assert len(imported(tmp_path, zones=tmp_path / f"new!zones{suffix}").area.zones) == 2


def test_plain_ascii_is_not_said_to_be_in_some_code_page(tmp_path):
    assert "encoding" not in " ".join(imported(tmp_path, zones="id,x,y\nA,1,2\n").notes)
