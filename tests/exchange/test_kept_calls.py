"""Calls are kept only when asked, with nothing that names a person, and are never counted twice."""

import base64
import hashlib
import io
import json

import numpy as np
import polars as pl
import pytest

import stationplan as sp
from desktop_app.base import limits
from solvers.travel.ground import km_between
from tests.helpers import imported, solve
from tests.plugins.test_performance import SITES, random_rows, today, written

ROWS = random_rows(np.random.default_rng(0))


def saved(area, path):
    sp.save_project(sp.Project(area=area), path)
    return json.loads(path.read_text("utf-8"))


def table(stored, name):
    return pl.read_parquet(io.BytesIO(base64.b64decode(stored["area"]["call_log"][name])))


def test_nothing_is_kept_unasked_and_keeping_changes_no_total(tmp_path):
    plain, kept = (
        imported(tmp_path, calls=written(ROWS), keep_calls=own).area for own in (False, True)
    )
    assert "call_log" not in saved(plain, tmp_path / "p.json")["area"]
    assert (kept.calls, kept.zones.rows) == (plain.calls, plain.zones.rows)


def test_no_number_address_or_free_text_is_kept_and_places_are_rounded(tmp_path):
    points = np.random.default_rng(0).uniform([10, 60], [10.1, 60.1], (60, 2))
    rows = [
        f"CAD{at},{x},{y},2026-03-02 10:{at:02},{at} Secret Lane,Secret note {at}"
        for at, (x, y) in enumerate(points)
    ]
    log = "\n".join(["incident,lon,lat,received,address,notes", *rows])
    found = imported(tmp_path, calls=log, keep_calls=True, columns={"calls": {"type": "notes"}})
    stored = saved(found.area, tmp_path / "p.json")
    calls = table(stored, "calls")
    everything = calls.write_csv() + table(stored, "vehicles").write_csv()
    assert "Secret" not in everything
    assert "CAD" not in everything
    moved = km_between(calls.select("x", "y").to_numpy(), points)
    assert 0.015 < moved.mean() < moved.max() < 0.042
    assert "looks like free text" in " ".join(found.notes)


def test_a_later_file_that_overlaps_adds_each_call_once(tmp_path):
    whole = imported(tmp_path, calls=written(ROWS), keep_calls=True).area
    early = written([row for row in ROWS if row[4] < 100_000])
    late = written([row for row in ROWS if row[4] > 60_000])
    area = imported(
        tmp_path, sp.Area(zones=whole.zones, crs=whole.crs), calls=early, keep_calls=True
    ).area
    for _ in range(2):
        area = imported(tmp_path, area, calls=late, keep_calls=True, add=True).area
    assert all(own.equals(other) for own, other in zip(area.call_log.tables, whole.call_log.tables))
    assert area.calls["calls_per_hour"] == whole.calls["calls_per_hour"]


def test_nights_a_priority_and_new_zones_need_no_second_import(tmp_path):
    zones = "id,lon,lat\nA,10.02,50\nB,10.0805,50\n"
    area = imported(tmp_path, calls=written(ROWS), keep_calls=True).area
    area = imported(tmp_path, area, zones=zones).area
    request = {"hours": "22-6", "where": ("priority=high",)}
    nights = imported(tmp_path, area, demand_set="nights", **request).area
    again = imported(tmp_path, zones=zones, calls=written(ROWS), **request).area
    assert area.calls["calls"] == 49
    assert nights.demand("nights") == pytest.approx(again.demand())
    for total in ("service_rate", "batch", "hours"):
        assert nights.call_totals("nights")[total] == pytest.approx(again.calls[total])


def test_stations_are_matched_by_name_or_call_sign_and_can_be_corrected(tmp_path):
    area = imported(tmp_path, calls=written(ROWS), sites=SITES, keep_calls=True).area
    assert area.call_log.stations == {"E1": "W", "M1": "W", "E2": "E", "M2": "E"}
    area = imported(tmp_path, area, match=("M1=Station 2", "M2=")).area
    area = imported(tmp_path, area, sites=SITES).area
    assert area.call_log.stations == {"E1": "W", "M1": "E", "E2": "E"}
    log = "lon,lat,received,station\n10,50,2026-03-02 10:00,Heston\n10,50,2026-03-02 11:00,Mill\n"
    sites = "id,lon,lat\nHeston and Isleworth,10,50\nMill Hill,10,50\nMill Lane,10,50\n"
    found = imported(tmp_path, calls=log, sites=sites, keep_calls=True)
    assert found.area.call_log.stations == {"Heston": "Heston and Isleworth"}
    assert "match no site: Mill." in " ".join(found.notes)


@pytest.mark.parametrize(
    ("cell", "unit"), [("330", None), ("5.5", None), ("0:05:30", None), ("330", "s")]
)
def test_a_response_may_be_a_length_of_time(tmp_path, cell, unit):
    log = "zone,received,response time\n" + f"A,2026-03-02 10:00,{cell}\n" * 5
    area = imported(tmp_path, calls=log, keep_calls=True, duration_unit=unit).area
    assert today(area, standard=5.5)["response"]["mean_minutes"] == 5.5
    assert today(area, standard=5.5)["response"]["within_standard"] == 1


@pytest.mark.parametrize("damage", [{"calls": "AAAA"}, {"vehicles": 7}, {"first_day": "soon"}])
@pytest.mark.parametrize("fits_checksum", [False, True])
def test_damaged_calls_are_refused_and_the_rest_opens(tmp_path, damage, fits_checksum):
    path = tmp_path / "p.json"
    stored = saved(imported(tmp_path, calls=written(ROWS), keep_calls=True).area, path)
    log = stored["area"]["call_log"]
    log |= damage
    if fits_checksum:
        log["checksum"] = hashlib.sha256(f"{log['calls']}{log['vehicles']}".encode()).hexdigest()
    path.write_text(json.dumps(stored))
    project = sp.open_project(path)
    assert solve(project, "p-median", stations=1).status == "optimal"
    with pytest.raises(sp.InputError, match=r"kept calls .* are damaged"):
        today(project.area, standard=8)
    assert saved(project.area, path)["area"]["call_log"] == log


def test_too_many_rows_are_refused_with_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_ROWS", 48)
    with pytest.raises(sp.InputError, match="48"):
        imported(tmp_path, calls=written(ROWS), keep_calls=True)


def test_a_copy_without_calls_holds_no_finding_from_them(command, tmp_path):
    saved(imported(tmp_path, calls=written(ROWS), keep_calls=True).area, tmp_path / "p.json")
    command("performance", str(tmp_path / "p.json"), "--standard", "8", "--save")
    assert sp.open_project(tmp_path / "p.json").studies[0].result
    assert command("without-calls", str(tmp_path / "p.json"), "-o", "copy.json")[0] == 0
    copy = sp.open_project("copy.json")
    assert (copy.area.call_log, copy.studies[0].result, copy.area.calls["calls"]) == (
        None,
        None,
        49,
    )


def test_an_overlap_with_fewer_vehicles_and_moved_places_loses_and_adds_nothing(tmp_path):
    area = imported(tmp_path, calls=written(ROWS), keep_calls=True).area
    medics = [(*row[:3], row[3] + 0.001, *row[4:]) for row in ROWS if row[1][0] == "M"]
    after = imported(tmp_path, area, calls=written(medics), keep_calls=True, add=True).area
    assert list(map(len, after.call_log.tables)) == [49, len(ROWS)]


def test_a_missing_month_does_not_count_and_named_sets_follow(tmp_path):
    area = imported(tmp_path, calls=written(ROWS), keep_calls=True).area
    area = imported(tmp_path, area, demand_set="nights", hours="22-6").area
    later = [(*row[:4], *(own and own + 60 * 86_400 for own in row[4:])) for row in ROWS]
    after = imported(tmp_path, area, calls=written(later), keep_calls=True, add=True).area
    assert (after.calls["calls"], after.calls["hours"]) == (98, 96)
    assert after.call_totals("nights")["calls"] == 2 * area.call_totals("nights")["calls"]


def test_an_address_among_the_codes_is_not_kept(tmp_path):
    kinds = ["111 Building fire"] * 20 + [
        "111 BUILDING FIRE.",
        "Fall at 12 High St",
        "Mrs Example fell",
    ]
    log = "zone,received,type\n" + "".join(f"A,2026-03-02 10:00,{own}\n" for own in kinds)
    calls = imported(tmp_path, calls=log, keep_calls=True).area.call_log.tables.calls
    assert set(calls["type"]) == {"111 Building fire", None}


def test_a_later_log_that_reaches_further_gives_what_the_whole_log_does(tmp_path):
    rng = np.random.default_rng(0)

    def rows(month, *middles):
        return "".join(
            f"{x:.4f},{y:.4f},2026-{month}-{1 + at % 31:02} 10:{at % 60:02}\n"
            for middle in middles
            for at, (x, y) in enumerate(rng.normal((middle, 50), 0.005, (200, 2)))
        )

    header, first, second = "lon,lat,received\n", rows("07", 10), rows("08", 10, 10.3)
    whole = imported(tmp_path, calls=header + first + second, keep_calls=True).area
    start = imported(tmp_path, calls=header + first, keep_calls=True).area
    parts = imported(tmp_path, start, calls=header + second, keep_calls=True, add=True).area

    def by_town(area):
        return np.bincount(area.zones.xy[:, 0] > 10.15, area.demand())

    assert by_town(parts) == pytest.approx(by_town(whole), rel=1e-3)


@pytest.mark.parametrize("keep_calls", [False, True])
def test_a_month_that_is_missing_from_one_file_does_not_lower_the_rate(tmp_path, keep_calls):
    days = [f"2026-{month}-{day:02}" for month in ("01", "03") for day in range(1, 32)]
    log = "".join(f"A,{day} {hour:02}:30\n" for day in days for hour in range(0, 24, 4))
    found = imported(tmp_path, calls="zone,received\n" + log, keep_calls=keep_calls)

    assert found.area.demand().sum() == pytest.approx(0.25)
    assert "between 2026-01-31 and 2026-03-01" in " ".join(found.notes)
    assert not keep_calls or len(found.area.call_log.spans) == 2


def test_a_quiet_fortnight_of_a_quiet_service_is_no_gap(tmp_path):
    log = "".join(f"A,2026-01-{day:02} 10:30\n" for day in (1, 2, 4, 5, 7, 21, 23, 24, 27, 30))
    assert imported(tmp_path, calls="zone,received\n" + log).area.calls["hours"] == 30 * 24


def test_named_vehicles_at_one_time_and_place_are_one_call(tmp_path):
    log = "".join(
        f"{zone},{unit}{zone},2026-01-05 10:{minute:02}:10\n"
        for minute in range(20)
        for zone in "AB"
        for unit in ("E", "M")
    )
    calls = imported(tmp_path, calls="zone,unit,received\n" + log).area.calls
    assert (calls["calls"], calls["batch"]) == (40, [0, 1])
