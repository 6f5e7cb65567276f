import gzip
import re
import zipfile

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import stationplan as sp
from desktop_app.base.errors import Unsettled
from desktop_app.exchange.tables import opening, text_tables
from desktop_app.exchange.tables.text_tables import BATCH
from tests.helpers import RAW, ROOT, imported

ZONES = "id,name,x,y,demand\n007,Zürich,1.5,2,1200.5\n010,B,30,4.25,3\n011,C,5,60,0\n"
ROWS = [
    {"id": "007", "name": "Zürich", "demand": 1200.5, "x": 1.5, "y": 2},
    {"id": "010", "name": "B", "demand": 3, "x": 30, "y": 4.25},
    {"id": "011", "name": "C", "demand": 0, "x": 5, "y": 60},
]
PLACES = {"zones": "id\nA\nB\nC\n", "sites": "id\nS1\nS2\n"}
TIMES = [[1, 2], [3, 4], [5, 7.5]]
EUROPEAN = ZONES.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "clean": ZONES,
    "tabs": ZONES.replace(",", "\t"),
    "bars": ZONES.replace(",", "|"),
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1200", "1.200"),
    "quoted thousands": ZONES.replace("1200.5", '"1,200.5"'),
    "stated separator": "sep=;\n" + EUROPEAN,
    "windows": ZONES.replace("\n", "\r\n").encode("cp1252"),
    "old mac": ZONES.replace("\n", "\r"),
    "marked": ZONES.encode("utf-8-sig"),
    "utf-16": ZONES.replace(",", "\t").encode("utf-16"),
    "title": "Zones of the city,,,,\nExported,2026-01-31\n\n" + ZONES,
    "units": ZONES.replace("demand\n", "demand\n,,(km),km,-\n"),
    "subtotals": ZONES.replace("011", ",North subtotal,,,30\n011"),
    "empty rows": ZONES.replace("\n", "\n,,,,\n\n"),
    "totals": ZONES + "Total,,,,1203.5\n\nSource: the census\n",
    "capitals": ZONES.replace("id,name,x,y,demand", " ID , Name , X , Y , DEMAND "),
    "guarded ids": ZONES.replace("007", '"=""007"""'),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them_give_the_same_zones(tmp_path, way):
    assert list(imported(tmp_path, zones=SAVED_AS[way]).area.zones.rows) == ROWS


def test_workbooks_and_archives_give_the_same_zones(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Read me").write(0, 0, "Notes")
        sheet = book.add_worksheet("Data")
        for at, row in enumerate([list(ROWS[0]), *(list(row.values()) for row in ROWS)]):
            sheet.write_row(at + 2, 1, row)
    (tmp_path / "zones.csv.gz").write_bytes(gzip.compress(ZONES.encode()))
    with zipfile.ZipFile(tmp_path / "zones.zip", "w") as archive:
        archive.writestr("../outside/zones.csv", ZONES)
    write_ods(
        tmp_path / "book.ods",
        "".join(ods_row(row) for row in [list(ROWS[0]), *(row.values() for row in ROWS)]),
    )
    for name in ("book.xlsx", "book.ods", "zones.csv.gz", "zones.zip"):
        assert list(imported(tmp_path, zones=tmp_path / name).area.zones.rows) == ROWS


def test_an_old_excel_workbook_gives_the_same_zones(tmp_path):
    assert (
        list(imported(tmp_path, zones=ROOT / "tests" / "files" / "zones.xls").area.zones.rows)
        == ROWS
    )


def ods_row(cells, more=""):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    return f"<table:table-row {more}>{''.join(map(cell.format, cells))}</table:table-row>"


def write_ods(path, rows):
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="A">{rows}</table:table>'
            "</office:spreadsheet>",
        )


def test_a_large_file_read_in_parts_matches_one_read_whole(tmp_path, monkeypatch):
    lines = [
        f'{at:05},"Zone, {at}",{at % 97},{at % 89},{at}' + "\n" * (at % 999 == 0)
        for at in range(20_000)
    ]
    text = "A title\nid,name,x,y,demand\n" + "\n".join(lines) + "\nTotal,,,,5\n"
    in_parts = imported(tmp_path, zones=text, candidates="none").area.zones.rows
    with pytest.raises(sp.InputError, match="row 20023,"):
        imported(tmp_path, zones=text.replace(",19999\n", ",many\n"))
    for module in (opening, text_tables):
        monkeypatch.setattr(module, "BATCH", 10**6)
    assert imported(tmp_path, zones=text, candidates="none").area.zones.rows == in_parts
    assert len(in_parts) == 20_000


@pytest.mark.parametrize("size", [40, BATCH - 2, BATCH - 1, BATCH, 3 * BATCH])
def test_inch_marks_ragged_rows_and_open_quotes_mean_the_same_at_every_size(tmp_path, size):
    lines = [f'{at},{at % 97},{at % 89},1,6" main' for at in range(size)]

    def zones(last):
        text = "\n".join(["id,x,y,demand,remarks", *lines[:-1], last])
        return imported(tmp_path, zones=text, candidates="none").area.zones

    assert len(zones(lines[-1])) == size
    with pytest.raises(sp.InputError, match=f"row {size + 1} has 6 cells"):
        zones("Z,1,2,1,250,big")
    with pytest.raises(sp.InputError, match=f"row {size + 1}: a quote is never closed"):
        zones('Z,1,2,1,"big\nY,1,3,1,small')


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Tromsø Bodø Ålesund"),
        ("cp1252", "Málaga Coruña Logroño Cádiz Almería"),
        ("cp1250", "Łódź Gdańsk Białystok"),
        ("cp1251", "Москва Казань Тверь"),
        ("cp1254", "İstanbul Eskişehir Muğla"),
        ("cp932", "東京 大阪 名古屋"),
        ("utf-16-be", "Genève Zürich"),
    ],
)
def test_names_are_read_rightly_however_late_they_come(tmp_path, encoding, names):
    every = [f"Zone {at}" for at in range(3000)] + names.split()
    text = "id,name,x,y\n" + "".join(f"{at},{name},{at},1\n" for at, name in enumerate(every))

    zones = imported(tmp_path, zones=text.encode(encoding), candidates="none").area.zones

    assert zones.labels == every


@pytest.mark.parametrize(
    "table",
    [
        "zone,S1,S2\nA,1,2\nB,3,4\nC,5,7.5\n",
        ",S2,S1\nC,0:07:30,5\nA,2 min,1\nB,4,3\n",
        "Drive time in seconds\n\nzone,Population,S1,S2,Average\nA,9,60,120,90\nB,9,180,240,210\n"
        "C,9,300,450,375\nAverage,9,1,1,1\n",
        "S2,zone,S1\n2,A,1\n4,B,3\n7.5,C,5\n",
        "site,A,B,C\nS1,1,3,5\nS2,2,4,7.5\n",
        "from_id,to_id,travel_time\nS1,A,1\nS2,A,2\nS1,B,3\nS2,B,4\nS1,C,5\nS2,C,7.5\n",
        "InputID,TargetID,Distance\nA,S1,1\nA,S2,2\nB,S1,3\nB,S2,4\nC,S1,5\nC,S2,7.5\n",
        "origin,destination,seconds\nS1,A,60\nS2,A,120\nS1,B,180\nS2,B,240\nS1,C,300\nS2,C,450\n",
        "ObjectID,Name,OriginID,DestinationID,Total_TravelTime\n1,S1 - A,1,1,1\n2,S2 - A,2,1,2\n"
        "3,S1 - B,1,2,3\n4,S2 - B,2,2,4\n5,S1 - C,1,3,5\n6,S2 - C,2,3,7.5\n",
    ],
)
def test_travel_in_any_shape_is_matched_by_id(tmp_path, table):
    assert imported(tmp_path, times=table, **PLACES).area.times().tolist() == TIMES


@pytest.mark.parametrize(
    ("table", "corners"),
    [
        ('zone,S\nA,"[3, 4, 6, 7]"\n', [3, 4, 6, 7]),
        ("zone,S\nA,3 4 7\n", [3, 4, 4, 7]),
        ("zone,site,a,b,c,d\nA,S,3,4,6,7\n", [3, 4, 6, 7]),
        ("zone,site,min_time,avg_time,max_time\nA,S,3,4,7\n", [3, 4, 4, 7]),
        (
            "to_id,from_id,travel_time_p25,travel_time_p50,travel_time_p75\nA,S,3,4,7\n",
            [3, 4, 4, 7],
        ),
        ("zone,site,min,likely,max\nA,S,3,4,7\n", [3, 4, 4, 7]),
    ],
)
def test_trapezoids_come_in_one_cell_or_several(tmp_path, table, corners):
    area = imported(tmp_path, times=table).area
    assert (area.zones.ids, area.sites.ids, area.times().tolist()) == (["A"], ["S"], [[corners]])


def test_blank_travel_is_no_route_and_is_counted(tmp_path):
    found = imported(tmp_path, times="zone,S1,S2\nA,,NULL\nB,NA,inf\nC,0,1\n", **PLACES)
    assert found.area.times().tolist() == [[np.inf] * 2, [np.inf] * 2, [0, 1]]
    assert "4 have no route" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            PLACES | {"times": "zone,1,2\nA,1,2\nB,3,4\nC,5,6\n"},
            'lacks "S1" and "S2", and has "1" and "2"',
        ),
        ({"zones": ZONES, "times": "zone,S\n7,1\n10,2\n11,3\n"}, "Leading zeros"),
        (
            {"zones": ZONES.replace(",3\n", ",12 a week\n")},
            'zones.csv, row 3, column "demand": "12 a week"',
        ),
        ({"zones": ZONES.replace(",3\n", ",-3\n")}, "row 3.*from 0 up"),
        ({"zones": ZONES.replace("010", "007")}, "row 3.*also in row 2"),
        ({"zones": ZONES.replace("4.25", "4,25")}, "row 3 has 6 cells"),
        ({"zones": ZONES.split("\n", 1)[1]}, "no header"),
        ({"times": "zone,site,time\nA,S,1\nA,S,2\n"}, "rows 2 and 3.*different times"),
        ({"times": "zone,S\nA,-1\n"}, "row 2.*not a travel time"),
    ],
)
def test_bad_input_names_its_place(tmp_path, files, words):
    with pytest.raises(sp.InputError, match=words):
        imported(tmp_path, **files)


def test_what_could_be_read_two_ways_is_asked_about(tmp_path):
    with pytest.raises(Unsettled, match=r"could be 1\.5 or 1500"):
        imported(tmp_path, zones="id;demand\nA;1,500\n")
    assert imported(
        tmp_path, zones="id;demand\nA;1,500\n", reading={"zones": {"decimal": "comma"}}
    ).area.demand() == [1.5]
    with pytest.raises(Unsettled, match="minutes and seconds"):
        imported(tmp_path, times="zone,S\nA,7:30\n")
    assert imported(tmp_path, times="zone,S\nA,7:30\n", clock="m:s").area.times() == [[7.5]]


def test_a_tables_unit_is_read_from_its_heading_or_asked_for(tmp_path):
    assert imported(tmp_path, times="zone,site,Total_Hours\nA,S,0.1\n").area.times() == [[6]]
    assert imported(tmp_path, times="zone,site,Total_Feet\nA,S,5280\n").area.times()[
        0, 0
    ] == pytest.approx(1)
    with pytest.raises(Unsettled, match="measured in"):
        imported(tmp_path, times="zone,site,total_cost\nA,S,300\n")
    assert imported(
        tmp_path, times="zone,site,total_cost\nA,S,300\n", table_unit="s"
    ).area.times() == [[5]]


def test_a_workbooks_error_cells_are_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "times.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["zone", "S1", "S2"])
        sheet.write_row(1, 0, ["A", 1])
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")
    assert "read as blank: C2." in " ".join(imported(tmp_path, times=tmp_path / "times.xlsx").notes)


def test_data_can_be_added_or_replaced(tmp_path):
    area = imported(tmp_path, times="zone,S1,S2\nA,1,2\nB,3,4\n").area
    added = imported(tmp_path, area, zones="id,demand\nB,5\nC,7\n", add=True).area
    assert (added.demand().tolist(), added.times().tolist()) == (
        [1, 5, 7],
        [[1, 2], [3, 4], [np.inf] * 2],
    )
    assert imported(tmp_path, area, zones="id,demand\nB,5\n").area.times().tolist() == [[3, 4]]


def test_files_that_unpack_to_far_more_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zones.csv", b"0" * 30_000_000)
    (tmp_path / "big.csv.gz").write_bytes(gzip.compress(b"0" * 30_000_000))
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        book.add_worksheet().write(1_000_000, 16_000, 1)
    write_ods(tmp_path / "far.ods", ods_row("abc", 'table:number-rows-repeated="99999999"'))
    for name in ("big.zip", "big.csv.gz", "far.xlsx", "far.ods"):
        with pytest.raises(sp.InputError, match="past the limit"):
            imported(tmp_path, zones=tmp_path / name)


SAMPLES = {
    "zones.csv": ZONES.encode(),
    "times.csv": b'zone,S1,S2\nA,1,"3 4 6 7"\nB,0:07:30,\n',
    "times.txt": b"from_id,to_id,minutes\nS1,A,1\nS2,A,2\nS1,B,3\n",
    "sites.csv": (RAW / "stations.csv").read_bytes()[:400],
    "calls.csv": b"\n".join((RAW / "calls.csv").read_bytes().split(b"\n")[:8]),
    "zones.geojson": b"\n".join((RAW / "zones.geojson").read_bytes().split(b"\n")[:3])[:-1] + b"]}",
    "roads.osm": (
        b'<osm version="0.6"><node id="1" lon="0" lat="1"/><node id="2" lon="0" lat="1.01"/><way '
        b'id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>'
    ),
}
SCRAPS = st.sampled_from(
    [
        b"",
        b",",
        b";",
        b"\n",
        b'"',
        b"-",
        b"\0",
        b"\xff",
        b"1e999",
        b"nan",
        b"[",
        b"null",
        b"0",
        b"*",
        b" ",
    ]
)


@pytest.mark.parametrize("name", SAMPLES)
@given(
    cuts=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), SCRAPS), min_size=1, max_size=4)
)
def test_a_mangled_file_gives_a_project_that_reopens_or_a_message(tmp_path, name, cuts):
    data = SAMPLES[name]
    for share, size, scrap in cuts:
        data = data[: (at := int(share * len(data)))] + scrap + data[at + size :]
    (path := tmp_path / name).write_bytes(data)
    try:
        area = imported(tmp_path, **{path.stem: path}).area
    except sp.InputError as error:
        assert name in str(error)
        assert not re.search(r"Traceback|[a-z]Error\b", str(error))
    else:
        sp.save_project(sp.Project("", area), tmp_path / "out.json")
        assert sp.open_project(tmp_path / "out.json").area.zones.ids == area.zones.ids


@given(
    st.sampled_from([".xlsx", ".xls", ".zip", ".gpkg", ".shp", ".kml", ".pbf", ".gz"]),
    st.sampled_from([b"", b"PK\3\4", b"\xd0\xcf\x11\xe0", b"SQLite format 3", b"<kml>"]),
    st.binary(max_size=200),
)
def test_noise_under_any_name_is_refused(tmp_path, suffix, head, noise):
    (path := tmp_path / f"noise{suffix}").write_bytes(head + b"\0" + noise)
    with pytest.raises(sp.InputError, match="noise"):
        imported(tmp_path, roads=path)
