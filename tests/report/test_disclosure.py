"""Plant one call that is like no other, and try to find it in every output."""

import gzip
import json
import sys
import tempfile
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pyogrio.raw
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import stationplan as sp
from desktop_app.base.atomic import replacing
from desktop_app.exchange.tables.archives import Member
from desktop_app.model.disclosure import FEWEST, pooled
from desktop_app.model.standards import Standard
from desktop_app.routing.zoning import zones_of_calls
from solvers.travel.ground import km_between
from tests.helpers import imported, pdf_pages

SITES = "name,lon,lat,existing,vehicles\nWest,9.98,50,yes,2\nEast,10.02,50,yes,2\n"
HEADER = "incident,remarks,type,district,lon,lat,unit,station,received,dispatched,on scene,clear"
FARM = (10.2, 50.12)
HOME = (10.01337, 50.01371)
SECONDS = 1427
# The planted call's labels, and its response as any output would write it.
SECRETS = ("Maternity", "Farmland", "Ms Ferreira", "23:47", "23.78")


def log(caller=0, home=HOME):
    """Seven hundred calls in a town, so many more from one home, and one at a far farm."""
    rng = np.random.default_rng(3)
    points = [*rng.normal((10, 50), (0.02, 0.012), (700, 2)).round(5).tolist(), *[home] * caller]
    calls = []
    for x, y in points:
        station = "West" if x < 10 else "East"
        district = ("South", "North")[int(y > 50)]
        seconds = rng.integers(150, 600) * (1.4 if y > 50 else 1)
        calls.append((rng.choice(["Fall", "Fire"]), district, x, y, station, int(seconds)))
    calls.append(("Maternity", "Farmland", *FARM, "Ms Ferreira", SECONDS))
    lines = [HEADER]
    for at, (kind, district, x, y, station, seconds) in enumerate(calls):
        start = datetime(2026, 1, 5) + timedelta(seconds=int(rng.integers(84 * 86_400)))
        times = (start + timedelta(seconds=later) for later in (0, 60, seconds, seconds + 1800))
        unit = f"{station[0]}{at % 2}".replace("M", "E")
        cells = at, "Ms Ferreira", kind, district, x, y, unit, station, *times
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    area = imported(tmp_path_factory.mktemp("log"), calls=log(), sites=SITES, keep_calls=True).area
    area = replace(area, standards=(Standard(name="Ours", minutes=8),))
    found = sp.run_study(sp.Project(area=area), sp.Study("Today", "performance", {"standard": 8}))
    return sp.solve(found, sp.Scenario("Two", "max-cover", {"stations": 2, "standard": 8})), found


@pytest.fixture
def saved(project, tmp_path):
    solved, found = project
    sp.save_project(found.with_scenario(solved), tmp_path / "p.json")
    return "p.json"


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(pdf_pages(path))
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            parts = (name for name in archive.namelist() if name.endswith(".xml"))
            return " ".join(archive.read(name).decode() for name in parts)
    return path.read_bytes().decode(errors="replace")


def test_no_file_or_printout_has_its_labels_or_its_time(command, saved, tmp_path):
    runs = [
        *(("report", "-o", f"r.{kind}") for kind in ("pdf", "docx", "xlsx")),
        *(("performance", "--by", "type", "-o", f"t.{kind}") for kind in ("csv", "xlsx", "json")),
        *(("export", "-o", f"e.{kind}") for kind in ("xlsx", "geojson", "gpkg")),
        ("calibrate", "--last-day", "2026-03-08", "--json", "--save"),
        ("validate", "--standard", "8", "--json"),
        ("predict", "--today", "--standard", "8", "--json"),
        ("without-calls", "-o", "copy.json"),
    ]
    texts = {}
    for name, *flags in runs:
        status, printed, errors = command(name, saved, *flags)
        assert status == 0, errors
        texts[f"{name} {flags}"] = printed + errors
    texts |= {path.name: text_of(path) for path in tmp_path.iterdir()}

    assert "North" in texts["r.xlsx"]
    assert [(name, word) for name, text in texts.items() for word in SECRETS if word in text] == []


def groups_in(data):
    """Yield each list of groups that are counted in calls, however deep it lies."""
    if isinstance(data, dict):
        for value in data.values():
            yield from groups_in(value)
    elif isinstance(data, list) and data and isinstance(data[0], dict) and "calls" in data[0]:
        yield data


@pytest.mark.parametrize("by", ["district", "station", "type", "hour", "weekday", "month"])
def test_no_group_is_small_and_nor_is_what_the_groups_leave_of_the_whole(command, saved, by):
    data = json.loads(command("performance", saved, "--by", by, "--json")[1])

    tables = [groups for groups in groups_in(data) if groups is not data["standards"]]
    assert len(tables) >= 3
    for groups in tables:
        shown = [row["calls"] for row in groups if None not in row.values()]
        assert min(shown) >= FEWEST
        # The whole has no figure of stations' own areas, to take these from.
        assert groups is data["own_areas"] or not 0 < data["calls"] - sum(shown) < FEWEST


@pytest.mark.parametrize("where", ["station=Ms Ferreira", "type=Maternity", "district=Farmland"])
def test_no_filter_reaches_it(command, saved, where):
    status, printed, _ = command("performance", saved, "--where", where, "--json")
    assert (status, printed) == (2, "")


def test_one_hour_of_one_day_is_too_few_calls(command, saved):
    day = "--first-day", "2026-02-02", "--last-day", "2026-02-02", "--hours", "3-6"
    assert "could give one away" in command("performance", saved, *day)[2]


def test_no_zone_is_of_a_few_calls_and_none_lies_at_the_farm(command, project, saved):
    area = project[1].area
    command("export", saved, "-o", "e.gpkg")
    layers = (pyogrio.raw.read("e.gpkg", layer=name) for name, _ in pyogrio.list_layers("e.gpkg"))
    shapes = shapely.from_wkb(np.concatenate([wkb for _, _, wkb, _ in layers if wkb is not None]))
    outlines = [point for row in area.zones.rows for loop in row["outline"] for point in loop]
    points = np.vstack([shapely.get_coordinates(shapes), outlines])

    # Kept places are rounded, which can move a call over its zone's edge.
    assert np.bincount(zones_of_calls(area)).min() >= FEWEST - 2
    assert area.demand().min() / area.demand().sum() * 701 > FEWEST - 0.01
    assert km_between(points, np.array([FARM])).min() > 2


def test_a_copy_without_calls_has_no_point_at_a_frequent_callers_home(command, tmp_path):
    area = imported(tmp_path, calls=log(60), sites=SITES, keep_calls=True, hexagons=5).area
    sp.save_project(sp.run_study(sp.Project(area=area), sp.Study("Fit", "calibrate")), "p.json")
    command("without-calls", "p.json", "-o", "copy.json")

    anchors = sp.open_project("copy.json").area.calibrations[0].whole.anchors
    points = np.array([point for _, *point in anchors])
    assert np.array_equal(points, points.round(2))
    assert km_between(points, np.array([HOME])).min() > 0.3


@given(st.lists(st.integers(1, 12), min_size=1, max_size=6).filter(lambda sizes: sum(sizes) >= 5))
def test_pooling_leaves_no_small_group_and_loses_no_call(sizes):
    names = pl.Series([f"G{at}" for at, size in enumerate(sizes) for _ in range(size)])
    counts = pooled(names).value_counts()["count"]
    assert counts.min() >= FEWEST
    assert counts.sum() == sum(sizes)
    assert len(counts) >= sum(size >= FEWEST for size in sizes)


@pytest.mark.parametrize("name", ["calls.csv.gz", "calls.zip"])
def test_a_packed_log_is_never_unpacked_onto_the_disk(tmp_path, monkeypatch, name):
    path = tmp_path / name
    if name.endswith(".gz"):
        path.write_bytes(gzip.compress(log().encode()))
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("calls.csv", log())
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    seen = []

    def looking(member, mode, opened=Member.open):
        seen.append(list(scratch.rglob("*")))
        return opened(member, mode)

    monkeypatch.setattr(Member, "open", looking)
    assert len(imported(tmp_path, calls=path, keep_calls=True).area.call_log.tables.calls) == 701
    assert seen
    assert not any(seen)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_a_private_projects_backup_is_private_too(command, saved):
    Path(saved).chmod(0o600)
    Path("sites.csv").write_text(SITES)
    assert command("import", "-o", saved, "--zones", "sites.csv")[0] == 0
    with replacing(Path(saved)) as draft:
        assert [path.stat().st_mode & 0o777 for path in [draft, *Path().glob("p*")]] == [0o600] * 3


def test_a_frequent_caller_far_from_town_gets_no_zone(tmp_path):
    home = (9.8, 49.9)
    area = imported(tmp_path, calls=log(60, home), sites=SITES).area
    assert km_between(area.zones.xy, np.array([home])).min() > 2


def test_two_workbooks_do_not_give_its_time_by_subtraction(command, saved):
    def groups(*where):
        command("performance", saved, "--by", "district", *where, "-o", "t.xlsx")
        book = CalamineWorkbook.from_path("t.xlsx")
        tables = (
            book.get_sheet_by_name(name, load_merged_cells=False).to_python()
            for name in book.sheet_names
        )
        header, *rows = next(table for table in tables if table[0][0] == "District")
        return {row[0]: row[1] * row[header.index("Mean (min)")] for row in rows}

    ((pool, minutes),) = (item for item in groups().items() if "others" in item[0])
    (alone,) = groups("--where", f"district={pool.split()[0]}").values()
    assert abs(minutes - alone - SECONDS / 60) > 0.1
