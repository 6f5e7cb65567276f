"""A standard is called met only on the calls, the vehicles and the clock that it speaks of."""

import heapq
import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import stationplan as sp
from plugins.studies.performance.figures import on_the_clock
from tests.helpers import imported
from tests.plugins.test_performance import today, written

HOUR = 3600


def verdicts(area, **options):
    return {row["name"]: row for row in today(area, **options)["standards"]}


def one_vehicle(minutes, priority="2"):
    return [
        (at, "M1", priority, 10, HOUR * at, HOUR * at + 30, None, HOUR * at + 60 * taken, None)
        for at, taken in enumerate(minutes, 1)
    ]


def test_a_long_response_is_late_and_is_in_the_mean(tmp_path):
    minutes = [10] * 85 + [50] * 5 + [90] * 10
    log = written(one_vehicle(minutes))
    found = verdicts(imported(tmp_path, calls=log, keep_calls=True, standards="england").area)

    assert (found["Category 2"]["within_standard"], found["Category 2"]["met"]) == (0.85, False)
    assert found["Category 2, mean"]["mean_minutes"] == np.mean(minutes)
    assert found["Category 2, mean"]["met"] is False
    assert found["Category 4"]["minutes"] == 180


def test_a_response_far_beyond_the_logs_tail_is_late_but_in_no_mean_and_that_is_said(
    command, tmp_path
):
    area = imported(tmp_path, calls=written(one_vehicle([6] * 99 + [1200])), keep_calls=True).area
    sp.save_project(sp.Project(area=area), "p.json")

    response = today(area, standard=8)["response"]
    assert (response["within_standard"], response["mean_minutes"]) == (0.99, 6)
    assert "late but not in the mean" in command("performance", "p.json", "--standard", "8")[1]


def test_a_second_page_does_not_restart_the_clock(tmp_path):
    rows = []
    for at in range(1, 21):
        start = HOUR * at
        rows.append((at, "E1", "1", 10, start, start + 60, None, None, None))
        rows.append((at, "E2", "1", 10, start, start + 660, None, start + 1140, None))
    area = imported(tmp_path, calls=written(rows), keep_calls=True, standards="nfpa-1720").area

    assert {(row["mean_minutes"], row["met"]) for row in verdicts(area).values()} == {(18, False)}
    assert today(area)["handling"]["mean_minutes"] == 1


def test_a_preset_gives_no_verdict_until_it_is_told_its_codes(command, tmp_path):
    rows = []
    for at in range(1, 41):
        start = HOUR * at
        priority = "3" if at % 2 else "2"
        for unit, travel in (("E1", 200 if at % 2 else 400), ("M1", 300)):
            rows.append(
                (at, unit, priority, 10, start, start + 30, start + 60, start + 60 + travel, None)
            )
    (tmp_path / "calls.csv").write_text(written(rows))
    flags = "--calls", "calls.csv", "--keep-calls", "--standards", "nfpa-1710"

    def first_engine(name, *more):
        told = command("import", "-o", name, *flags, *more)
        printed = command("performance", name, "--json")[1]
        return json.loads(printed)["standards"][0], told[1] + told[2]

    unasked, told = first_engine("a.json")
    assert unasked["met"] is None
    assert "Which vehicles are engines?" in told
    engines, _ = first_engine("b.json", "--codes", "engine=E", "--codes", "emergency=3")
    assert (engines["calls"], engines["within_standard"], engines["met"]) == (20, 1, True)


def test_four_vehicles_in_time_are_not_yet_a_full_alarm(tmp_path):
    rows = [
        (at, f"E{unit}", "1", 10, *(HOUR * at + np.array([0, 30, 60, 200, 900])))
        for at in range(1, 11)
        for unit in range(4)
    ]
    area = imported(tmp_path, calls=written(rows), keep_calls=True, standards="nfpa-1710").area

    alarm = verdicts(area)["NFPA 1710, full alarm"]
    assert (alarm["within_standard"], alarm["met"]) == (1, None)
    assert "16 people" in alarm["problem"]


def queued(rng, calls, load, vehicles=3, by_priority=False):
    """Return the rows of a service whose calls wait their turn for a job of 40 minutes."""
    received = np.cumsum(rng.exponential(2400 / load / vehicles, calls)).astype(int)
    urgent = rng.random(calls) < 0.3
    free = [(0, f"M{at}") for at in range(vehicles)]
    waiting = []
    rows = []
    at = 0
    while len(rows) < calls:
        since, unit = heapq.heappop(free)
        now = max(
            since,
            min((received[call] for _, call in waiting), default=received[min(at, calls - 1)]),
        )
        while at < calls and received[at] <= now:
            heapq.heappush(waiting, (by_priority and not urgent[at], at))
            at += 1
        call = heapq.heappop(waiting)[1]
        sent = max(now, received[call] + 30)
        arrived = sent + 60 + int(rng.uniform(120, 420))
        clear = arrived + int(rng.gamma(4, 510))
        x = round(rng.uniform(9.98, 10.02), 4)
        times = received[call], sent, sent + 60, arrived, clear
        rows.append((call + 1, unit, 2 - urgent[call], x, *times))
        heapq.heappush(free, (clear, unit))
    return rows


@pytest.mark.parametrize("by_priority", [False, True])
def test_the_fit_finds_the_kind_of_queue_and_stretches_no_job(tmp_path, by_priority):
    rows = queued(np.random.default_rng(1), 6000, 0.7, by_priority=by_priority)
    sites = "name,lon,lat,existing,vehicles\nHome,10,50,yes,3\n"
    area = imported(tmp_path, calls=written(rows), sites=sites, keep_calls=True).area

    (fit,) = sp.run_study(sp.Project(area=area), sp.Study("Fit", "calibrate")).area.calibrations

    assert fit.load == pytest.approx(1, abs=0.04)
    assert len({kind.rank for kind in fit.classes if kind.counted}) == 1 + by_priority


@pytest.mark.parametrize("load", [0.5, 0.7])
def test_todays_intervals_hold_95_times_in_100_where_calls_queue(load):
    def minutes(seed, calls):
        rows = sorted(queued(np.random.default_rng(seed), calls, load))
        return np.array([(row[7] - row[4]) / 60 for row in rows])

    truth = minutes(1000, 150_000)
    held = []
    for seed in range(60):
        taken = minutes(seed, 3000)
        found = on_the_clock(pl.DataFrame({"judged": taken, "late": taken > 10}))
        low, high = found["mean_interval"]
        held.append(
            (found["low"] <= (truth <= 10).mean() <= found["high"], low <= truth.mean() <= high)
        )

    assert (np.mean(held, axis=0) >= 0.88).all()


def test_a_preset_that_is_eased_is_not_met_under_its_name(tmp_path):
    area = imported(
        tmp_path, calls=written(one_vehicle([20] * 20)), keep_calls=True, standards="dutch-a1"
    ).area
    eased = area.standards[0].model_copy(update={"minutes": 30})

    assert verdicts(replace(area, standards=(eased,)))["A1"]["met"] is None
    ours = eased.model_copy(update={"name": "Ours"})
    assert verdicts(replace(area, standards=(ours,)))["Ours"]["met"] is True
