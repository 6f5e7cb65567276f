"""Hospitals, a quicker process, shifts and moving up."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import stationplan as sp
from benchmarks import ambulance_service as service
from desktop_app.engine.case import Case
from desktop_app.engine.performance import todays_setup
from desktop_app.engine.solving import conclude, find_solution
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.day import AT_HOSPITAL, OFF_DUTY, TO_POST, simulated_day
from desktop_app.evaluation.simulation import outcome_of
from desktop_app.model.deployment import MoveUp, UnitGroup
from desktop_app.model.forces import CallPlan
from desktop_app.model.places import Places
from desktop_app.model.week import shift_words, slots_of
from stationplan.words import percent
from tests.helpers import ambulances, pdf_pages, score, solve, the_line, with_area

QUICK = {"calls": 30_000, "effort": 0.2}
QUIET = {"standard": 9, "total_calls": 0.01, "scatter": 0, "calls": 20_000}


def figures(project, **given):
    result = sp.evaluate(project, sp.Scenario("", "deployment", {"add": 0} | given)).result
    return result.performance, result.details["figures"]


def with_hospitals():
    """All calls are at A, with the one vehicle. The hospitals are 4 and 20 minutes away."""
    hospitals = Places(({"id": "Near", "x": 4.0, "y": 0.0}, {"id": "Far", "x": 20.0, "y": 0.0}))
    return with_area(the_line((1, 0, 0, 0), vehicles=[1, 0, 0, 0]), hospitals=hospitals)


@pytest.mark.parametrize(
    ("given", "minutes"),
    [
        ({}, 20 + 0.7 * (1.3 * 4 + 30)),
        ({"carried": 1, "scene_minutes": 10, "handover_minutes": 40}, 10 + 1.3 * 4 + 40),
        ({"handover_change": 10, "scene_change": 5}, 25 + 0.7 * (1.3 * 4 + 40)),
        ({"close_hospitals": ["Near"]}, 20 + 0.7 * (1.3 * 20 + 30)),
        ({"close_hospitals": ["near"], "add_hospitals": ["C"]}, 20 + 0.7 * (1.3 * 8 + 30)),
    ],
)
def test_a_job_is_the_scene_the_drive_to_the_nearest_hospital_and_the_handover(given, minutes):
    busy = figures(with_hospitals(), **QUIET, **given)[1]["busy"]

    assert busy == pytest.approx(0.01 * minutes / 60, rel=0.025)


@pytest.mark.parametrize("part", ["handling", "turnout"])
def test_minutes_off_a_part_are_minutes_off_the_response_and_today_is_without_them(part):
    given = QUIET | {"handling": 2, "turnout": 1.5}
    usual, _ = figures(with_hospitals(), **given)

    quicker, _ = figures(with_hospitals(), **given, **{f"{part}_change": -1})

    assert quicker["today"] == usual["plan"]
    assert quicker["change"]["mean_minutes"] == pytest.approx(-1, abs=0.02)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"turnout": 1, "turnout_change": -2}, "takes only 1:00"),
        ({"handling": 1, "handling_change": -0.5, "clock": "travel"}, "does not count it"),
        ({"job_minutes": 40, "handover_change": 5}, "no handover is known"),
        ({"job_minutes": 40, "carried": 0.5}, "need hospitals"),
        ({"close_hospitals": ["Near", "Far"]}, "all of them"),
        ({"close_hospitals": ["Nearby"]}, "there is no hospital"),
    ],
)
def test_a_change_that_could_not_be_used_is_refused(given, complaint):
    with pytest.raises(sp.InputError, match=complaint):
        figures(with_hospitals(), **QUIET, **given)


def test_an_exact_model_takes_a_change_only_where_its_plan_is_simulated():
    with pytest.raises(sp.InputError, match="needs simulated calls"):
        solve(the_line(), "p-median", stations=1, scene_change=5)
    slower = solve(ambulances(), "p-median", stations=5, handling_change=1).performance
    usual = solve(ambulances(), "p-median", stations=5).performance
    assert slower["today"] == usual["today"]
    assert slower["plan"]["mean_minutes"] - usual["plan"]["mean_minutes"] == pytest.approx(
        1, abs=0.2
    )


def test_one_type_stands_in_for_another_only_where_a_plan_says_so():
    fleet = UnitGroup(site="A", type="BLS"), UnitGroup(site="D", type="ALS")

    def mean(types):
        project = with_area(
            the_line((1, 0, 0, 0)), fleet=fleet, response_plans=(CallPlan(types={types: 1}),)
        )
        return figures(project, **QUIET)[0]["plan"]["mean_minutes"]

    assert (mean("ALS"), mean("ALS|BLS")) == (pytest.approx(20, abs=1), pytest.approx(0, abs=0.3))


def test_the_parts_of_a_job_are_fitted_by_hospital_and_hour():
    fit = ambulances().area.calibration
    transport = fit.transport

    by_priority = {known.name: known for known in fit.classes if known.counted}
    assert [by_priority[name].carried.share for name in "12"] == pytest.approx(
        [0.75, 0.5], abs=0.04
    )
    assert [need.vehicles for need in by_priority["1"].needs] == [{"MEDIC|PRIVATE": 1}]
    assert transport.by_hospital["General"] / transport.by_hospital["St Anne"] == pytest.approx(
        34 / 22, rel=0.1
    )
    assert transport.by_hour[22] / transport.by_hour[10] == pytest.approx(1.3, rel=0.1)


def test_a_fleet_with_no_stations_is_read_from_its_call_signs():
    area = ambulances().area

    assert area.calibration.roams
    assert area.deployment.on_duty.mean() == pytest.approx(sum(service.FLEET.values()), abs=2)
    assert "does not say where they wait" in area.calibration.assumed[0]


def test_a_longer_handover_is_told_and_is_the_same_in_every_place(command, tmp_path):
    sp.save_project(ambulances(), tmp_path / "p.json")
    change = "--set", "handover_change=15", "--set", "calls=60000", "--json"

    (solved,) = json.loads(command("solve", "p.json", "--question", "process", *change)[1])[
        "scenarios"
    ]
    predicted = json.loads(command("predict", "p.json", "--today", *change)[1])

    (lever,) = (one for one in solved["details"]["levers"] if "handover_change" in one["given"])
    found = solved["performance"]["change"]["within_standard"]
    assert found == predicted["change"]["within_standard"] == lever["change"]["value"]
    assert found == pytest.approx(service.truth(10, 200, 15) - service.truth(10, 200), abs=0.012)
    assert solved["details"]["vehicle"]["change"]["low"] > 0


def test_a_table_gains_within_its_limit_on_moves_and_has_one_figure(command, tmp_path):
    project = ambulances()
    given = QUICK | {"standard": 7, "posts": project.area.sites.ids[:8]}
    free, limited = (solve(project, "move-up", **given, most_moves=most) for most in (None, 2))

    assert len(free.details["table"]) == project.area.deployment.vehicles
    assert free.performance["change"]["low"] > 0
    assert limited.details["figures"]["moves"] <= 2.5 < free.details["figures"]["moves"]
    again = score(project, "deployment", free.stations, **QUICK, standard=7, add=0)
    assert again.performance == free.performance

    project = replace(
        project, scenarios=(sp.Scenario("Table", "move-up", given | {"most_moves": None}, free),)
    )
    sp.save_project(project, tmp_path / "p.json")
    command("report", "p.json", "--view", "Table", "-o", "table.pdf")
    (page,) = pdf_pages(tmp_path / "table.pdf")
    assert f"1 {free.details['table'][0]} 2 {free.details['table'][1]}" in page
    assert "No further change that it tried would" in page


def test_shifts_keep_to_their_lengths_and_hours_or_meet_a_target_in_few():
    project = ambulances()
    plan = partial(solve, project, "shifts", **QUICK, lengths=[9.5, 24])

    def hours(result):
        crews = [crew for station in result.stations for crew in station["crews"]]
        days = {slots_of(crew["hours"], "mon").sum() / 2 for crew in crews}
        assert days <= {9.5, 24}
        return sum(
            crew["vehicles"] * slots_of(crew["hours"], crew["weekdays"]).sum() / 2 for crew in crews
        )

    meeting = plan(target=0.9)
    fewer = plan(vehicle_hours=0.92 * hours(meeting))

    assert meeting.objective > 0.895 > fewer.objective
    assert 0.9 * hours(meeting) < hours(fewer) <= 0.92 * hours(meeting)
    need = np.reshape(meeting.details["need"], (7, 24))
    assert (need[:, 15] > need[:, 3] + 2).all()
    assert "keep up with the calls" in plan(vehicle_hours=200).message
    assert "Lower the target" in plan(target=0.999).message


def test_a_shift_on_the_half_hour_is_written_as_it_is_read():
    words = shift_words(45, 48, [0, 1, 2, 6])

    assert words == ("22:30-22:30", "mon-wed,sun")
    assert np.flatnonzero(np.diff(slots_of(*words))).tolist() == [44 + 3 * 48, 44 + 6 * 48]


def test_a_played_day_has_the_busy_share_of_the_figures_and_shows_no_calls_own_place():
    basis = Basis.of(*todays_setup(ambulances().area))
    posts = tuple(basis.today.by_site.elements())
    fleet = replace(basis.today, move_up=MoveUp(posts, ("MEDIC", "PRIVATE")))

    day = simulated_day(basis, fleet)

    states = np.array([day.at(minute)[1] for minute in range(0, 1440, 5)])
    busy = next(one.value for one in outcome_of(basis, fleet).measures if one.key == "busy")
    assert (states > TO_POST).sum() / (states != OFF_DUTY).sum() == pytest.approx(busy, abs=0.1)
    area = basis.area
    assert set(map(tuple, day.call_xy)) <= set(map(tuple, area.zones.xy))
    for track in day.tracks:
        assert (np.diff(track.time) >= 0).all()
        assert set(map(tuple, track.xy[track.state == AT_HOSPITAL])) <= set(
            map(tuple, area.hospitals.xy)
        )


class ExpiresOnceItHasAPlan(sp.Watch):
    expired = False

    def plan(self, plan, objective):
        self.expired = True


def test_today_in_a_comparison_is_without_any_change_of_process(command, tmp_path):
    scenario = sp.Scenario("Quicker", "process", QUICK | {"handling_change": -1})
    solved = sp.solve(ambulances(), scenario)
    sp.save_project(replace(ambulances(), scenarios=(solved,)), tmp_path / "p.json")

    printed = command("compare", "p.json")[1]

    shares = [
        percent(solved.result.performance[side]["within_standard"]) for side in ("today", "plan")
    ]
    row = next(line for line in printed.splitlines() if line.startswith("Calls in time"))
    assert row.split()[3:5] == shares


def test_the_report_counts_vehicles_as_its_orders_do_and_tells_of_a_stopped_search(
    command, tmp_path
):
    fleet = tuple(UnitGroup(site=site, type="Old") for site in "AB")
    project = with_area(the_line(), fleet=fleet)
    new = {"vehicles": 2, "crews": [{"type": "Brand new ambulance", "vehicles": 2}]}
    plan = [{"site": site} | new for site in "ABCD"]
    edited = sp.evaluate(project, sp.Scenario("Edited", "deployment", QUIET | {"fleet": 8}), plan)
    case = Case.of(project.area, sp.Scenario("Stopped", "deployment", QUIET | {"add": 2}))
    found = find_solution("deployment", case.area, case.values, ExpiresOnceItHasAPlan())
    stopped = sp.Scenario("Stopped", "deployment", QUIET | {"add": 2}, conclude(case, found, 0))
    sp.save_project(replace(project, scenarios=(edited, stopped)), tmp_path / "p.json")

    command("report", "p.json", "-o", "r.pdf")

    report = " ".join(pdf_pages(tmp_path / "r.pdf")).lower()
    assert "add eight vehicles and withdraw two vehicles" in report
    assert "the search was stopped early" in report
