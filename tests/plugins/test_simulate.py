from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import stationplan as sp
from tests.helpers import example, the_line

TWO_STATIONS = sp.build_project(
    {"demand": [3, 1]}, {"id": ["A", "B"]}, np.array([[2.0, 6], [7, 3]])
).with_scenario(
    sp.Scenario("Both", "p-median", {"stations": 2, "standard": 2.5, "spread": [0.5, 1, 1, 2]})
)
JOBS = {"service_rate": 5, "batch": [0.7, 0.2, 0.1], "vehicles": [2, 1], "dispatch": "own-station"}


def test_own_station_dispatch_gives_the_queue_models_response_rate():
    found = sp.simulate(example("batch-fleet"), "Eight ambulances", dispatch="own-station")

    at_once = found["answered_at_once"]
    assert found["model"] == pytest.approx(7.369660 / 9)
    assert at_once["low"] <= found["model"] <= at_once["high"] < at_once["low"] + 0.01


def test_the_nearest_free_vehicle_goes_unless_told_otherwise():
    found = sp.simulate(example("batch-fleet"), "Eight ambulances", calls=20_000)

    assert found["dispatch"] == "nearest-free"
    assert found["answered_at_once"]["low"] > found["model"] + 0.05


@pytest.mark.parametrize("variation", [None, 0.0, 0.8])
def test_busy_time_is_the_work_offered_whatever_the_service_times(variation):
    found = sp.simulate(TWO_STATIONS, "Both", **JOBS, variation=variation, calls=100_000)

    busy = [station["busy"]["mean"] for station in found["stations"]]
    assert busy == pytest.approx([3 * 1.4 / 5 / 2, 1.4 / 5], rel=0.03)


def test_drawn_travel_follows_its_trapezoid():
    idle = JOBS | {"vehicles": [40], "batch": [1], "draw_travel": True, "calls": 40_000}

    found = sp.simulate(TWO_STATIONS, "Both", **idle)

    # The triangles are 1, 2, 4 and 1.5, 3, 6, of which 62.5% and 14.8% lie under 2.5.
    assert found["mean_minutes"]["mean"] == pytest.approx(0.75 * 7 / 3 + 0.25 * 3.5, rel=0.01)
    assert found["within_standard"]["mean"] == pytest.approx(0.75 * 0.625 + 0.25 * 0.148, abs=0.01)


def test_calls_come_in_the_logs_hours_unless_told_otherwise():
    by_hour = [0] * 8 + [1, 3] + [0] * 14
    area = replace(TWO_STATIONS.area, calls={"by_hour": by_hour})
    project = replace(TWO_STATIONS, area=area)

    logged, steady = (
        sp.simulate(project, "Both", **JOBS, calls=10_000, by_hour=own) for own in (None, False)
    )

    assert logged["waited"]["low"] > 0.8 > 0.4 > steady["waited"]["high"]


def test_zones_that_capacity_sends_elsewhere_are_simulated_there():
    scenario = sp.Scenario("", "p-median", {"stations": 2, "capacities": True})
    with ThreadPoolExecutor(1) as executor:
        found = sp.simulate(
            the_line(capacity=[1, 1, 1, 3]),
            scenario,
            executor,
            vehicles=[4],
            service_rate=2,
            calls=100_000,
            dispatch="own-station",
        )
    assert [station["busy"]["mean"] for station in found["stations"]] == pytest.approx(
        [1 / 8, 3 / 8], abs=0.01
    )
