import json
from datetime import datetime, timedelta

import numpy as np
import pytest
import shapely
from hypothesis import given

import stationplan as sp
from desktop_app.base.errors import Unsettled
from desktop_app.routing import tiling
from tests.helpers import RAW, imported, seeds, solve

ZONES = "id,lon,lat,population\nWest,-0.2,51.5,100\nEast,0.1,51.5,300\n"
# Incident, type, longitude, hours after midnight on Friday 13 March, and minutes until clear.
CALLS = [
    (1, "fire", -0.19371, 1, 30),
    (1, "fire", -0.19371, 1, 60),
    (2, "medical", 0.09, 14, 30),
    (3, "medical", 0.11, 47.9, 40),
]


def log(spelling="%Y-%m-%d %H:%M:%S", first=datetime(2026, 3, 13)):
    lines = ["incident,type,lon,lat,received,dispatched,on scene,clear"]
    for incident, kind, x, hours, minutes in CALLS:
        times = (first + timedelta(hours=hours, minutes=after) for after in (0, 1, 7, 1 + minutes))
        lines.append(
            f"{incident},{kind},{x},51.5,"
            + ",".join(f'"{time.strftime(spelling)}"' for time in times)
        )
    return "\n".join(lines)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%dT%H:%M:%S+01:00",
        "%m/%d/%Y %I:%M:%S %p",
        "%d/%m/%Y %H:%M",
        "%d.%m.%y %H:%M",
        "%d-%b-%Y %H:%M",
        "%a, %d %B %Y %H:%M",
        "%b %d, %Y %I:%M %p",
        "%Y%m%d %H%M%S",
    ],
)
def test_a_log_gives_rates_shares_and_times_in_any_spelling(tmp_path, spelling):
    area = imported(tmp_path, zones=ZONES, calls=log(spelling)).area
    assert area.demand().tolist() == [1 / 48, 2 / 48]
    assert area.demand("population").tolist() == [
        100,
        300,
    ]
    assert area.calls["batch"] == pytest.approx([2 / 3, 1 / 3])
    assert area.calls["service_rate"] == 60 / 40
    assert np.flatnonzero(area.calls["by_hour"]).tolist() == [1, 14, 23]
    assert area.calls["observed"]["counts"][7 * 4] == 3


def test_clock_times_beside_a_date_run_past_midnight(tmp_path):
    calls = "date,time,dispatched,clear,vehicles,zone\n2026-03-13,2350,23:55,25,2,East\n"
    area = imported(tmp_path, zones=ZONES, calls=calls).area
    assert (area.demand().tolist(), area.calls["service_rate"], area.calls["batch"]) == (
        [0, 1 / 24],
        2,
        [0, 1],
    )


@pytest.mark.parametrize(
    ("filters", "calls", "hours"),
    [
        ({"where": ("TYPE=Medical",)}, 2, 48),
        ({"weekdays": "sat-sun"}, 1, 24),
        ({"hours": "22-6"}, 2, 16),
        ({"last_day": "2026-03-13"}, 2, 24),
    ],
)
def test_a_filter_narrows_the_calls_and_the_hours_that_they_are_spread_over(
    tmp_path, filters, calls, hours
):
    assert imported(
        tmp_path, zones=ZONES, calls=log(), **filters
    ).area.demand().sum() == pytest.approx(calls / hours)


def test_a_scenario_picks_a_named_set_of_demand(tmp_path):
    area = imported(tmp_path, zones=ZONES, calls=log()).area
    project = sp.Project(
        area=imported(tmp_path, area, calls=log(), where=("type=fire",), demand_set="fires").area
    )
    assert [
        solve(project, "p-median", stations=1, demand=name).stations[0]["site"]
        for name in (None, "fires")
    ] == ["East", "West"]
    assert project.area.call_totals("fires")["batch"] == [0, 1]


def test_the_order_of_day_and_month_is_asked_only_where_it_matters(tmp_path):
    lines = log("%d/%m/%Y %H:%M", datetime(2026, 4, 3)).splitlines()
    # Without the later times, no job runs past midnight.
    calls = "\n".join(line.rsplit(",", 2)[0] for line in lines)
    with pytest.raises(Unsettled, match="could be the month"):
        imported(tmp_path, calls=calls)
    assert imported(tmp_path, calls=calls, dates="dmy").area.calls["hours"] == 48
    assert imported(tmp_path, calls=calls.rsplit("\n", 1)[0]).area.calls["hours"] == 24


def test_a_call_at_zero_zero_is_named_and_left_off_the_map(tmp_path):
    found = imported(
        tmp_path, calls="lat,lon\n51.5,-0.1\n51.51,-0.11\n0,0\n51.52,-0.1\n51.5,-0.12\n"
    )
    assert "row 4: far from all the other calls" in " ".join(found.notes)
    assert found.area.demand().sum() == 4
    assert found.area.zones.xy[:, 1].min() > 51


def test_no_single_call_is_kept_in_the_project(tmp_path):
    def saved(minute, shift):
        rows = [f"{51.5 + shift * at},-0.1,2026-01-{13 + at} 14:{minute + at}" for at in range(5)]
        calls = "\n".join(["lat,lon,received", *rows])
        area = imported(tmp_path, zones="id,lat,lon\nA,51.5,-0.1\nB,51.6,-0.1", calls=calls).area
        sp.save_project(sp.Project("", area), tmp_path / "p.json")
        return (tmp_path / "p.json").read_text()

    # Two logs with the same totals give the same file, so nothing else of them is in it.
    assert saved(minute=10, shift=0.001) == saved(minute=30, shift=0.002)
    assert json.loads(saved(minute=10, shift=0.001))["area"]["calls"]["calls"] == 5


def test_calls_fall_in_the_polygon_that_holds_them(tmp_path):
    features = json.loads((RAW / "zones.geojson").read_text())["features"]
    rows = {
        line.split(",")[0]: line.split(",")[2:4]
        for line in (RAW / "calls.csv").read_text().splitlines()[2:]
    }
    points = shapely.points(np.array(list(rows.values()), dtype=float))
    counts = [
        shapely.geometry.shape(feature["geometry"]).contains(points).sum() for feature in features
    ]
    area = imported(tmp_path, zones=RAW / "zones.geojson", calls=RAW / "calls.csv").area
    assert abs(area.demand() * area.calls["hours"] - counts).sum() < 10


@given(seeds)
def test_each_point_goes_to_the_nearest_hexagon(seed):
    points = np.random.default_rng(seed).uniform(-5, 5, (200, 2))
    centres, owner = tiling.hexagons(points, 1.5)
    apart = np.linalg.norm(points[:, None] - centres, axis=2)
    assert (apart.argmin(axis=1) == owner).all()
    assert apart.min(axis=1).max() <= 1.5 / 3**0.5


@pytest.mark.parametrize(
    ("where", "counts", "rate", "minutes"),
    [
        ((), [2258, 1830, 898, 163], 15.75, 35.2),
        (("Unit Type=MEDIC,PRIVATE",), [3821, 209, 19, 2], 12.06, 57.8),
    ],
)
def test_san_franciscos_log_loads_as_it_is(tmp_path, public, where, counts, rate, minutes):
    totals = imported(
        tmp_path, calls=next(public("san-francisco-calls").glob("*.csv")), where=where
    ).area.calls
    assert [round(share * totals["calls"]) for share in totals["batch"][:4]] == counts
    assert (round(totals["calls_per_hour"], 2), round(60 / totals["service_rate"], 1)) == (
        rate,
        minutes,
    )


def test_a_log_in_several_files_is_joined_and_never_taken_for_zones(command, tmp_path):
    for name, day in (("a.csv", 13), ("b.csv", 15)):
        (tmp_path / name).write_text(log(first=datetime(2026, 3, day)))
    # Both files number their incidents from 1.
    assert (
        "six calls in a.csv and b.csv"
        in command("import", "-o", "p.json", "--calls", "a.csv", "--calls", "b.csv")[1]
    )
    assert (
        "all the logs together" in command("import", "-o", "p.json", "--add", "--calls", "b.csv")[2]
    )
    assert "looks like a call log" in command("import", "-o", "p.json", "--zones", "b.csv")[2]


def test_placeholders_repeats_and_stray_dates_do_not_bend_the_totals(tmp_path):
    rows = [
        "N/A,M1,2026-03-13 10:00",
        "N/A,M2,2026-03-13 10:05",
        "7,M1,2026-03-13 11:00",
        "7,M1,2026-03-13 11:00",
        "7,M2,2026-03-13 11:00",
        "8,M1,1900-01-01 00:00",
    ]
    found = imported(
        tmp_path, calls="incident,unit,received,zone\n" + "".join(f"{row},A\n" for row in rows)
    )
    assert (found.area.calls["calls"], found.area.calls["hours"], found.area.calls["batch"]) == (
        3,
        24,
        pytest.approx([2 / 3, 1 / 3]),
    )
    assert "row 7: dated far" in (notes := " ".join(found.notes))
    assert "row 5: the same vehicle" in notes


def test_daily_totals_count_as_that_many_calls(tmp_path):
    area = imported(
        tmp_path, calls="zone,date,count\nA,2026-03-13,12\nB,2026-03-13,7\nA,2026-03-14,12\n"
    ).area
    assert area.demand().tolist() == [24 / 48, 7 / 48]
    assert "batch" not in area.calls


def test_a_stated_period_is_shortened_by_the_filters_too(tmp_path):
    assert imported(tmp_path, calls=log(), period=96, hours="22-6").area.calls["hours"] == 32


def test_new_figures_for_the_same_zones_keep_their_calls(tmp_path):
    area = imported(
        tmp_path,
        imported(tmp_path, zones=ZONES, calls=log()).area,
        zones=ZONES.replace("300", "400"),
    ).area
    assert (area.demand().tolist(), area.demand("population").tolist()) == (
        [1 / 48, 2 / 48],
        [100, 400],
    )
