"""Fit, test and predict: on a synthetic service whose truth is known, and on real logs."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import stationplan as sp
from benchmarks.logs import CASES, validated
from benchmarks.service import CHANGES, TODAY, Service
from desktop_app.model.call_log import CallLog, Tables
from desktop_app.model.deployment import Deployment, UnitGroup
from desktop_app.model.places import Places
from desktop_app.model.week import duty_of
from tests.helpers import example, imported, pdf_pages, solve, with_area

TRIED = ("Add two at new sites", "Close a station", "Calls grow by 30%")
LATER = {"standard": 9, "first_day": "2026-04-05"}


def run(project, kind, scenarios=(), **options):
    return sp.run_study(project, sp.Study("It", kind, options, scenarios)).study("It").result


def predicted(project, plan=None, **options):
    typed = [f"{site}={number}" for site, number in (plan or {}).items()]
    return run(
        project, "predict", **{"standard": 9, "calls": 100_000, "plan": typed} | options
    ).data


def without_vehicles(project):
    rows = ({key: row[key] for key in row if key != "vehicles"} for row in project.area.sites.rows)
    return with_area(project, sites=Places(tuple(rows)))


@cache
def truth(change):
    plan, growth = CHANGES[change]
    return Service().truth(plan, 9, 700, growth)


@pytest.mark.parametrize(("log", "points"), [("full", 2), ("no-station", 2), ("bare", 3.5)])
def test_changes_are_predicted_from_one_log(logged, log, points):
    """The benchmarks try every change, on other services too."""
    project = sp.run_study(logged(log), sp.Study("Fit", "calibrate"))

    for change in TRIED:
        plan, growth = CHANGES[change]
        found = predicted(project, plan, growth=growth, calls=400_000)["predicted"]
        assert found["within_standard"] == pytest.approx(truth(change), abs=points / 100)


def test_the_fit_finds_the_services_parts_and_leaves_waits_out_of_handling(fitted):
    data = fitted().study("Fit").result.data
    urgent, routine = data["classes"]

    assert urgent["handling"]["mean_minutes"] == pytest.approx(1.05, abs=0.1)
    assert routine["handling"]["mean_minutes"] == pytest.approx(2.1, abs=0.15)
    assert urgent["turnout"]["mean_minutes"] == pytest.approx(1, abs=0.05)
    assert urgent["job"]["mean_minutes"] == pytest.approx(1.2 * 42, rel=0.04)
    assert urgent["vehicles"] == pytest.approx(1.2, abs=0.03)
    assert urgent["rank"] < routine["rank"]
    assert data["calls_per_hour"] == pytest.approx(4.5, rel=0.03)


def test_a_log_with_one_time_a_call_says_what_was_assumed(fitted):
    assumed = " ".join(fitted("bare").study("Fit").result.data["assumed"])

    assert "one time for a call" in assumed
    assert "does not say which station came" in assumed
    assert "does not say when vehicles clear" in assumed


@pytest.mark.parametrize("log", ["full", "bare"])
def test_later_calls_are_predicted_with_or_without_the_fleet(logged, log):
    for project in (logged(log), without_vehicles(logged(log))):
        project = sp.run_study(project, sp.Study("Fit", "calibrate", {"last_day": "2026-04-04"}))
        found = run(project, "validate", **LATER).data
        assert found["predicted"]["within_standard"] == pytest.approx(
            found["observed"]["within_standard"], abs=0.03
        )


def test_no_outcome_of_a_tested_call_reaches_the_fit_or_the_prediction(logged, fitted):
    log = logged().area.call_log
    calls, vehicles = log.tables
    is_later = pl.lit(
        (calls["received"] >= pl.select(pl.datetime(2026, 4, 5)).item()).gather(vehicles["call"])
    )
    spoilt = vehicles.with_columns(
        pl.when(is_later).then(pl.col(step) * 3).otherwise(step).alias(step)
        for step in ("dispatch", "en_route", "arrival", "clear")
    ).with_columns(station=pl.when(is_later).then(pl.lit("Mill")).otherwise("station"))
    changed = with_area(logged(), call_log=CallLog.of(Tables(calls, spoilt), log.stored))
    changed = sp.run_study(changed, fitted().study("Fit"))

    before = run(fitted(), "validate", **LATER).data
    after = run(changed, "validate", **LATER).data

    assert after["predicted"] == before["predicted"]
    assert after["naive"] == before["naive"]
    assert after["observed"]["within_standard"] < 0.1


def test_observed_and_naive_figures_are_those_of_today(fitted):
    found = run(fitted(), "validate", **LATER, where=["priority=1"]).data

    for side, days in (("observed", LATER), ("naive", {"standard": 9, "last_day": "2026-04-04"})):
        today = run(fitted(), "performance", **days, where=["priority=1"]).data["response"]
        assert found[side] == pytest.approx({key: today[key] for key in found[side]})
    assert sum(hour["calls"] for hour in found["hours"]) == found["calls"]


def test_calls_that_are_not_chosen_still_keep_vehicles_busy(logged, fitted):
    urgent = sp.run_study(logged(), sp.Study("Fit", "calibrate", {"where": ["priority=1"]}))

    def busy(project):
        return np.mean([station["busy"] for station in predicted(project)["stations"]])

    assert busy(urgent) == pytest.approx(busy(fitted()), abs=0.02)
    assert predicted(urgent)["calls_a_year"] == pytest.approx(0.4 * 4.5 * 8766, rel=0.04)


def test_two_plans_meet_the_same_calls(fitted):
    alone = predicted(fitted())
    moved = predicted(fitted(), {"Beacon": "+1", "Quarry": "-1"})

    assert predicted(fitted(), TODAY)["predicted"] == alone["predicted"]
    assert moved["today"] == pytest.approx(alone["predicted"])
    assert moved["change"]["high"] - moved["change"]["low"] < 0.015
    assert predicted(fitted(), seed=1)["predicted"] != alone["predicted"]


def test_a_fleet_that_cannot_keep_up_is_told_what_it_needs(fitted):
    found = predicted(fitted(), {"Centre": 3})

    assert not found["keeps_up"]
    assert "at least 5 on duty" in found["warnings"][0]


def test_a_fleet_that_the_log_contradicts_is_doubted_with_every_result_or_refused(logged, fitted):
    def with_fleet(project, **changes):
        crews = (
            UnitGroup(site=site, vehicles=number) for site, number in (TODAY | changes).items()
        )
        return with_area(project, fleet=tuple(crews))

    fit = sp.Study("Fit", "calibrate")
    short = sp.run_study(with_fleet(logged(), Centre=1, Mill=1), fit)
    misplaced = sp.run_study(with_fleet(logged(), Centre=1, Heath=3), fit)

    assert fitted().area.calibration.doubts == ()
    assert (
        "smaller than the log shows"
        in solve(short, "p-median", stations=2, travel="fitted").details["calibration"]
    )
    assert (
        "had no vehicle (Mill)"
        in sp.run_study(
            with_fleet(logged("one-time"), Mill=0, Heath=3), fit
        ).area.calibration.doubts[0]
    )
    assert "away from Centre" in misplaced.area.calibration.doubts[0]
    assert (
        "not those that the model was fitted with"
        in predicted(with_fleet(fitted(), Mill=3))["warnings"][0]
    )
    with pytest.raises(sp.InputError, match="smaller than the log shows"):
        sp.run_study(with_fleet(logged(), Centre=1, Mill=0, Quarry=0, Harbour=1), fit)


def test_shifts_and_types_in_the_fleet_table_count(fitted):
    crews = [UnitGroup(site=site, vehicles=number) for site, number in TODAY.items()]
    by_day = UnitGroup(site="Beacon", hours="8-20")

    def share(*more):
        return predicted(with_area(fitted(), fleet=(*crews, *more)))["predicted"]["within_standard"]

    assert share() == predicted(fitted())["predicted"]["within_standard"]
    assert share() + 0.02 < share(by_day) < share(UnitGroup(site="Beacon")) - 0.01


def test_a_night_shift_belongs_to_the_day_that_it_starts():
    assert np.flatnonzero(duty_of("22-2", "sun")).tolist() == [0, 1, 166, 167]
    assert np.flatnonzero(duty_of("0-2", "tue")).tolist() == [24, 25]
    assert duty_of("", "").all()


def test_a_moved_vehicle_keeps_its_type_and_shift():
    today = [
        UnitGroup(site="A", vehicles=2, type="Engine"),
        UnitGroup(site="B", type="Ladder", hours="8-20"),
    ]

    assert Deployment.of(today).resized({"A": 2, "C": 2}).units == [
        today[0],
        UnitGroup(site="C", type="Engine"),
        UnitGroup(site="C", type="Ladder", hours="8-20"),
    ]


def typed_log():
    """Fires get an engine and a ladder, and the ladder L1 works by day alone."""
    rng = np.random.default_rng(0)
    lines = ["incident,type,unit,unit type,station,lon,lat,received,dispatched,on scene,clear"]
    for call, minute in enumerate(np.cumsum(rng.exponential(40, 1500))):
        x = rng.uniform(10, 10.1)
        by_day = 8 <= minute // 60 % 24 < 19.9
        units = [("E1", "Engine", "W") if x < 10.05 else ("E2", "Engine", "E")]
        units += [("L1", "Ladder", "W")] * bool(by_day and call % 3 == 0)
        for unit in units:
            trip = 2 + 80 * abs(x - (10 if unit[2] == "W" else 10.1)) + (unit[0] == "L1") * 2
            times = np.datetime64("2026-03-02") + (
                60 * (minute + np.cumsum([0, 0.01, trip, 15]))
            ).astype("m8[s]")
            lines.append(
                ",".join(
                    map(str, [call, "fire" if call % 3 == 0 else "other", *unit, x, 50, *times])
                )
            )
    return "\n".join(lines)


def test_a_fleet_is_proposed_edited_in_a_file_and_played_by_type(command):
    Path("calls.csv").write_text(typed_log())
    Path("sites.csv").write_text("id,lon,lat,existing\nW,10,50,yes\nE,10.1,50,yes\n")
    command(
        "import", "-o", "p.json", "--calls", "calls.csv", "--sites", "sites.csv", "--keep-calls"
    )

    command("fleet", "p.json", "--propose", "-o", "fleet.csv")
    assert sp.open_project("p.json").area.fleet == ()
    assert command("fleet", "p.json", "--file", "fleet.csv", "--save")[0] == 0

    engines = UnitGroup(site="W", type="Engine"), UnitGroup(site="E", type="Engine")
    project = sp.open_project("p.json")
    assert project.area.fleet == (
        engines[0],
        UnitGroup(site="W", type="Ladder", hours="8-20"),
        engines[1],
    )
    only_engines = sp.run_study(with_area(project, fleet=engines), sp.Study("Fit", "calibrate"))
    assert only_engines.area.calibration.where == ("unit_type=Engine",)
    ladders = sp.run_study(project, sp.Study("Fit", "calibrate", {"where": ["unit_type=Ladder"]}))
    assert [own["vehicles"] for own in predicted(ladders)["stations"]] == [1]
    Path("fleet.csv").write_text("Site,Vehicles,Hours\nW,1,\nE,1,late\n")
    assert (
        'fleet.csv, row 3, column "Hours"' in command("fleet", "p.json", "--file", "fleet.csv")[2]
    )


def test_the_commands_fit_test_and_predict(command, logged):
    sp.save_project(logged(), "p.json")
    later = "--standard", 9, "--first-day", "2026-04-05"
    command("calibrate", "p.json", "--last-day", "2026-04-04")
    assert command("validate", "p.json", *later)[0] == 2

    command("calibrate", "p.json", "--last-day", "2026-03-01", "--save")
    command("calibrate", "p.json", "--last-day", "2026-04-04", "--where", "priority=1", "--save")
    status, _, refusal = command("validate", "p.json", "--standard", 9, "--first-day", "2026-04-04")
    test = json.loads(command("validate", "p.json", *later, "--json", "--save")[1])
    plan = "--plan", "Centre=6,Beacon=4", "--set", "calls=20000"
    found = json.loads(command("predict", "p.json", "--standard", 9, *plan, "--json")[1])
    command("solve", "p.json", "--plugin", "p-median", "--set", "stations=5", "--save")
    command("report", "p.json", "-o", "r.pdf")

    assert (status, "--first-day 2026-04-05" in refusal) == (2, True)
    assert test["calls"] == pytest.approx(0.4 * 4.5 * 24 * 30, rel=0.1)
    assert [(own["site"], own["vehicles"]) for own in found["stations"]] == [
        ("Centre", 6),
        ("Beacon", 4),
    ]
    assert (
        found["predicted"]["low"]
        < found["predicted"]["within_standard"]
        < found["predicted"]["high"]
    )
    project = sp.open_project("p.json")
    assert [study.kind for study in project.studies] == ["calibrate", "validate"]
    assert len(project.area.calibrations) == 1
    assert f"On {test['calls']:,} other calls it was" in pdf_pages("r.pdf")[1]


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("calibrate", {"where": ["station=Mill"]}, "what the model predicts"),
        ("calibrate", {"first_day": "2030-01-01"}, "No kept call is chosen"),
        ("calibrate", {"last_day": "2026-01-05", "hours": "8-11"}, "a fit needs 30"),
        ("calibrate", {"priorities": ["7"]}, 'no call is of the class "7"'),
        ("validate", {"first_day": "2026-04-05"}, "Enter a standard"),
        ("validate", LATER | {"where": ["unit_type=x"]}, "fit the model again"),
        ("predict", {"standard": 9, "plan": ["Center=2"]}, 'Did you mean "Centre"'),
        ("predict", {"standard": 9, "plan": ["Centre=2.5"]}, "a whole number"),
        ("predict", {"standard": 9, "plan": ["Centre=0"]}, "no vehicles"),
        ("predict", {"standard": 9, "plan": ["Heath=-2"]}, "would be left with -1"),
        ("predict", {"standard": 9, "plan": ["Heath=+2", "Mill=1"]}, "only changes"),
        ("predict", {"standard": 9, "plan": ["Mill=2", "Mill=1"]}, "named twice"),
    ],
)
def test_a_slip_is_refused_with_a_remedy(fitted, kind, options, words):
    with pytest.raises(sp.InputError, match=words):
        run(fitted(), kind, **options)


def test_a_copy_without_calls_still_predicts_from_its_zones(fitted):
    shared = predicted(with_area(fitted(), call_log=None))["predicted"]["within_standard"]

    assert shared == pytest.approx(predicted(fitted())["predicted"]["within_standard"], abs=0.03)


def test_trips_go_by_road_and_any_plan_is_predicted():
    project = sp.run_study(example("small-city"), sp.Study("Fit", "calibrate"))
    closing = project.scenario("Shortest mean").with_parameters(
        {"closed": ["Ring Road", "Harbour Road"]}
    )
    project = project.with_scenario(replace(closing, name="Closed"))
    ring = project.scenario("On the ring road").with_parameters({"closed_vehicles": "moved"})
    project = project.with_scenario(ring)

    found = {
        name: run(project, "predict", [name], standard=10, calls=20_000).data
        for name in ("Shortest mean", "Closed", "Twelve ambulances", "On the ring road")
    }

    assert project.area.calibration.base.startswith("min by road")
    assert [sum(own["vehicles"] for own in data["stations"]) for data in found.values()][2:] == [
        12,
        12,
    ]
    assert len({data["predicted"]["within_standard"] for data in found.values()}) == 4
    today = {name: data["today"]["within_standard"] for name, data in found.items()}
    assert today.pop("Closed") < min(today.values()) == max(today.values())


def test_a_log_of_zones_is_fitted_on_a_typed_table(tmp_path):
    rng = np.random.default_rng(0)
    zone = rng.integers(0, 3, 600)
    minutes = (2 + 1.5 * np.array([2, 5, 9])[zone]) * rng.lognormal(0, 0.1, 600)
    times = np.datetime64("2026-03-02") + np.arange(600) * np.timedelta64(7, "h")
    log = "zone,received,response minutes\n" + "\n".join(
        f"{'ABC'[at]},{time}:00:00,{minute:.2f}" for at, time, minute in zip(zone, times, minutes)
    )
    table = "zone,S,T\nA,2,9\nB,5,7\nC,9,3\n"
    sites = "id,existing\nS,yes\nT,no\n"
    area = imported(tmp_path, calls=log, times=table, sites=sites, keep_calls=True).area
    project = sp.run_study(sp.Project(area=area), sp.Study("Fit", "calibrate"))

    both = predicted(project, {"S": 1, "T": 1})["predicted"]

    assert both["mean_minutes"] == pytest.approx(2 + 1.5 * (2 + 5 + 3) / 3, abs=0.25)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_real_services_later_calls_are_predicted(public, case):
    found = validated(public("logs"), case)
    observed = found["observed"]
    predicted = found["predicted"]

    allowed = 0.04 if found["calls"] < 1000 else 0.03
    assert predicted["within_standard"] == pytest.approx(observed["within_standard"], abs=allowed)
    assert predicted["mean_minutes"] == pytest.approx(observed["mean_minutes"], abs=0.3)
    assert predicted["p90_minutes"] == pytest.approx(observed["p90_minutes"], rel=0.1)
    if case.folder == "london":
        assert found["district_error"]["predicted"] < 0.2
