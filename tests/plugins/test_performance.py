"""The Today study against plain counting, and on three real logs."""

import json
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given

import stationplan as sp
from tests.helpers import imported, seeds, slow_cases

START = datetime(2026, 3, 2)
SITES = "id,name,lon,lat,existing\nW,Station 1,10,50,yes\nE,Station 2,10.1,50,yes\n"
HEADER = "incident,unit,unit type,priority,lon,lat,received,dispatched,en route,on scene,clear"


def written(rows):
    """A row is incident, unit, priority, longitude, and five times in seconds or None."""
    lines = [HEADER]
    for incident, unit, priority, x, *times in rows:
        cells = ["" if own is None else START + timedelta(seconds=int(own)) for own in times]
        lines.append(",".join(map(str, [incident, unit, unit[:1], priority, x, 50, *cells])))
    return "\n".join(lines)


def today(area, **options):
    study = sp.Study("Today", "performance", options)
    return sp.run_study(sp.Project(area=area), study).study("Today").result.data


def random_rows(rng):
    rows = []
    for incident in range(1, 50):
        received = rng.integers(0, 2 * 86_400)
        priority = rng.choice(["high", "low"])
        x = round(rng.uniform(10, 10.1), 4)
        for unit in rng.permutation(["E1", "E2", "M1", "M2"])[: rng.integers(1, 4)]:
            steps = received + np.cumsum(rng.integers(0, [1, 200, 100, 600, 9000]))
            times = steps.tolist()
            if rng.random() < 0.15:
                times[3] = None
            rows.append((incident, unit, priority, x, *times))
    return rows


@slow_cases
@given(seeds)
def test_the_figures_match_plain_counting(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    rows = random_rows(rng)
    area = imported(tmp_path_factory.mktemp("log"), calls=written(rows), keep_calls=True).area
    kinds = rng.choice(["E", "M", "EM"])
    where = ["priority=HIGH", f"unit_type={','.join(kinds)}"]
    played = [row for row in rows if row[1][0] in kinds]
    responses, seconds, overlaps = [], [], []
    ends = {}
    for incident, *_, received, _, _, _, clear in played:
        ends[incident] = received, max(clear, ends.get(incident, (0, 0))[1])
    for incident, (received, _) in ends.items():
        own = [row for row in played if row[0] == incident]
        arrivals = sorted((row[7] - received) / 60 for row in own if row[7] is not None)
        if own[0][2] == "high" and 6 <= received // 3600 % 24 < 22 and arrivals and arrivals[0]:
            responses.append(arrivals[0])
            seconds += arrivals[1:2]
            overlaps.append(sum(start < received < end for start, end in ends.values()))
    assume(len(responses) >= 5)
    found = today(area, standard=7, where=where, hours="6-22", force=2)
    assert found["calls"] == len(responses) == sum(group["calls"] for group in found["groups"])
    figures = [found["response"][key] for key in ("within_standard", "mean_minutes", "p90_minutes")]
    in_time = np.array(responses) <= 7
    assert figures == pytest.approx(
        [in_time.mean(), np.mean(responses), np.quantile(responses, 0.9)]
    )
    assert sum(found["causes"].values()) == (~in_time).sum()
    full = found["full_response"]["p90_minutes"]
    assert full == (pytest.approx(np.quantile(seconds, 0.9)) if len(seconds) >= 5 else None)
    assert {row["others_open"]: row["calls"] for row in found["others_open"]} == Counter(overlaps)
    counts = np.isin(np.arange(2 * 86_400) // 3600 % 24, range(6, 22))
    for vehicle in found["vehicles"]:
        busy = np.zeros(len(counts), dtype=bool)
        for row in played:
            busy[row[5] : row[8]] |= row[1] == vehicle["unit"]
        assert vehicle["busy"] == pytest.approx(busy[counts].mean())


@pytest.mark.parametrize(
    ("unit", "x", "steps", "cause"),
    [
        ("E1", 10.01, (400, 60, 120), "handling"),
        ("E1", 10.01, (60, 400, 120), "turnout"),
        ("E1", 9.93, (60, 60, 480), "distance"),
        ("E2", 10.01, (60, 60, 600), "busy"),
        ("E1", 10.01, (60, 60, 600), "slow"),
    ],
)
def test_a_late_call_has_its_cause(tmp_path, unit, x, steps, cause):
    def row(number, unit, x, steps):
        return number, unit, "high", x, *(3600 * number + np.cumsum([0, *steps, 600]))

    rows = [
        row(at, f"E{1 + at % 2}", [10 + far, 10.1 - far][at % 2], (60, 60, 60 + 6000 * far))
        for at, far in enumerate(np.linspace(0.002, 0.04, 120).round(4), 1)
    ]
    log = written([*rows, row(200, unit, x, steps)])
    found = today(imported(tmp_path, calls=log, sites=SITES, keep_calls=True).area, standard=8)
    assert found["causes"] == {cause: 1}
    assert (found["own_areas"][0]["answered_by_it"] < 1) == (cause == "busy")


@pytest.mark.parametrize(
    ("city", "importing", "choosing", "calls", "figures"),
    [
        ("london", "--crs EPSG:27700", "--standard 6", 14_666, (0.6986, 5.342, 7.967)),
        ("virginia-beach", "", "--standard 8", 532, (0.5752, 8.159, 12.865)),
        (
            "san-francisco",
            "",
            "--standard 6 --where priority=3 --where unit_type=ENGINE",
            1098,
            (0.5401, 6.388, 9.35),
        ),
    ],
)
def test_real_logs(command, public, city, importing, choosing, calls, figures):
    log = str(public("logs") / city / "calls-1.csv.gz")
    command("import", "-o", "p.json", "--calls", log, "--keep-calls", *importing.split())
    found = json.loads(command("performance", "p.json", "--json", *choosing.split())[1])
    keys = ("within_standard", "mean_minutes", "p90_minutes")
    assert found["calls"] == calls
    assert [found["response"][key] for key in keys] == pytest.approx(figures, abs=6e-4)


def test_the_projects_standards_are_judged_saved_and_taken_by_new_scenarios(command):
    rows = [
        (at, "E1", "high", 10, *(3600 * at + np.cumsum([0, 200, 70, 200 + 10 * at, 900])))
        for at in range(1, 11)
    ]
    Path("calls.csv").write_text(written(rows))
    Path("sites.csv").write_text(SITES)
    files = ["--calls", "calls.csv", "--sites", "sites.csv", "--keep-calls"]
    command("import", "-o", "p.json", *files)
    assert command("performance", "p.json")[0] == 2
    command("import", "-o", "p.json", "--update", "--standards", "nfpa-1710")
    found = json.loads(command("performance", "p.json", "--json")[1])
    assert found["response"]["within_standard"] == pytest.approx(0.4)
    assert [own.get("met") for own in found["standards"]] == [False, None, None, True, False]
    printed = command("solve", "p.json", "--plugin", "max-cover", "--set", "stations=1", "--today")[
        1
    ]
    assert "from setting out to arrival: 40% within 4 min, and a mean of 4:" in printed


def test_no_farther_station_is_blamed_where_the_log_names_none(tmp_path):
    log = written([(row[0], "", *row[2:]) for row in random_rows(np.random.default_rng(1))])
    area = imported(tmp_path, calls=log, sites=SITES, keep_calls=True).area
    assert "busy" not in today(area, standard=1)["causes"]
