from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import stationplan as sp
from solvers.fleet import simulation
from solvers.fleet.queue import Queue
from tests.helpers import example, seeds, the_line

SYSTEM = simulation.System(
    np.array([[2.0, 6], [7, 3]]),
    np.eye(2, dtype=bool),
    np.array([2, 1]),
    np.array([3.0, 1]),
    Queue(5, (0.7, 0.2, 0.1)),
)


def event_by_event(system, zones, asked, service):
    """Step through time with a waiting line, as a dispatcher would."""
    owner = np.repeat(np.arange(len(system.vehicles)), system.vehicles)
    free_at = np.zeros(len(owner))
    line = []
    sent = {}
    now = 0.0
    coming = 0
    while len(sent) < len(asked):
        now = min([*asked[coming : coming + 1], *(free_at[free_at > now] if line else [])])
        while coming < len(asked) and asked[coming] <= now:
            line = [*line, coming]
            coming = coming + 1
        for job in list(line):
            times = system.times[zones[job]]
            may = np.isfinite(times[owner]) if system.nearest_free else owner == times.argmin()
            if (ready := may & (free_at <= now)).any():
                vehicle = np.where(ready, times[owner], np.inf).argmin()
                free_at[vehicle] = now + service[job]
                sent[job] = (owner[vehicle], now)
                line.remove(job)
    return [sent[job] for job in range(len(asked))]


@pytest.mark.parametrize("nearest_free", [False, True])
@given(seed=seeds)
def test_dispatch_matches_a_plain_event_loop(nearest_free, seed):
    rng = np.random.default_rng(seed)
    times = np.where(rng.random((5, 3)) < 0.2, np.inf, rng.integers(1, 5, (5, 3)))
    times[:, 0] = 3
    system = replace(SYSTEM, times=times, vehicles=rng.integers(1, 3, 3), nearest_free=nearest_free)
    jobs = (
        rng.integers(0, 5, 60),
        np.sort(rng.integers(1, 40, 60)).astype(float),
        rng.exponential(3, 60),
    )
    dispatch = simulation._nearest_free if nearest_free else simulation._own_station
    assert list(zip(*dispatch(system, *jobs))) == event_by_event(system, *jobs)


def test_the_interval_holds_the_models_value_about_95_times_in_100():
    project = example("batch-fleet")
    solved = sp.solve(project, "Eight ambulances")
    held = 0
    with ThreadPoolExecutor(1) as executor:
        for seed in range(300):
            found = sp.simulate(project, solved, executor, calls=8000, runs=8, seed=seed)[
                "answered_at_once"
            ]
            held += found["low"] <= 7.369660 / 9 <= found["high"]
    assert 275 <= held <= 296


def test_busy_time_is_the_work_offered_whatever_the_service_times():
    for variation in (None, 0.0, 0.8):
        run = simulation.simulate(
            replace(SYSTEM, variation=variation), 100_000, 1000, np.random.default_rng(0)
        )
        assert run.busy == pytest.approx([3 * 1.4 / 5 / 2, 1.4 / 5], rel=0.03)


def test_calls_come_only_in_the_hours_that_have_them():
    by_hour = np.zeros(24)
    by_hour[[8, 9]] = 1, 3
    minutes = simulation._arrivals(
        replace(SYSTEM, by_hour=by_hour), 20_000, np.random.default_rng(0)
    )
    assert np.bincount((minutes // 60 % 24).astype(int), minlength=24) / 20_000 == pytest.approx(
        by_hour / 4, abs=0.01
    )
    assert 20_000 / (minutes[-1] / 60) == pytest.approx(4, rel=0.03)


def test_drawn_travel_stays_within_its_trapezoid():
    system = replace(SYSTEM, trapezoids=SYSTEM.times[..., None] * np.array([0.5, 1, 1, 2]))
    run = simulation.simulate(system, 5000, 0, np.random.default_rng(0))
    travel = (run.response - run.wait)[run.zone == 0]
    assert 1 <= travel.min() < 1.2
    assert 3.7 < travel.max() <= 4


def test_zones_that_capacity_sends_elsewhere_are_simulated_there():
    scenario = sp.Scenario("", "p-median", {"stations": 2, "capacities": True})
    with ThreadPoolExecutor(1) as executor:
        found = sp.simulate(
            the_line(capacity=[1, 1, 1, 3]),
            scenario,
            executor,
            vehicles=[4],
            service_rate=2,
            calls=20_000,
        )
    assert [station["busy"]["mean"] for station in found["stations"]] == pytest.approx(
        [1 / 8, 3 / 8], abs=0.01
    )
