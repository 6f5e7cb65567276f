"""The deployment model, against a plain simulator, every plan, and its own rules."""

import json
import random
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given

import stationplan as sp
from benchmarks.towns import stations_with, town
from desktop_app.engine.job import Job
from desktop_app.engine.solving import solve_scenario
from desktop_app.engine.worker import Worker
from desktop_app.model.deployment import UnitGroup
from plugins.models.deployment.parameters import DeploymentParameters
from plugins.models.deployment.plans import FleetRules, faults_of
from plugins.models.deployment.units import Units
from solvers.deployment.covering import any_plan
from stationplan.evaluation import Basis
from tests.helpers import example, score, seeds, sites, slow_cases, solve, the_line, with_area

CITY = example("small-city")
TODAY = {"S01": 3, "S02": 3, "S03": 2, "S07": 2, "S08": 2}
LINE = the_line((3, 1, 1, 2), existing=[True, True, False, False], vehicles=[2, 1, 0, 0])


def placed(project=CITY, **parameters):
    return solve(project, "deployment", **{"standard": 10, "effort": 0.1} | parameters)


def on_the_line(**parameters):
    return placed(LINE, **{"standard": 6, "total_calls": 1.5} | parameters)


def vehicles(result):
    return {station["site"]: station["vehicles"] for station in result.stations}


def plainly(times, demand, plan, calls_an_hour, standard, turnout, job, scatter):
    """Return the share in time, the mean and the survival, one call after another."""
    chance = random.Random(0)
    free_at = [[0.0, site] for site, number in enumerate(plan) for _ in range(number)]
    now = 0
    responses = []
    for zone in chance.choices(range(len(demand)), demand, k=150_000):
        now += chance.expovariate(calls_an_hour / 60)
        able = [own for own in free_at if times[zone][own[1]] < np.inf]
        if not able:
            responses.append(np.inf)
            continue
        sent = min(able, key=lambda own: (max(own[0], now), times[zone][own[1]]))
        trip = times[zone][sent[1]] * chance.lognormvariate(0, scatter)
        start = max(sent[0], now)
        spread = np.log(1.25)
        sent[0] = start + turnout + trip + job * chance.lognormvariate(-spread / 2, spread**0.5)
        responses.append(start - now + turnout + trip)
    responses = np.array(responses)
    survival = 1 / (1 + np.exp(0.679 + 0.262 * responses))
    return (responses <= standard).mean(), responses[responses < np.inf].mean(), survival.mean()


def test_a_plan_scores_as_the_stated_model_does():
    times = [[2, 9, 14], [6, 3, 8], [12, 7, 2], [5, 5, 9], [np.inf] * 3]
    demand = [4, 2, 3, 1, 0.5]
    project = sp.build_project(
        {"demand": demand}, {"id": list("ABC")}, np.array(times, dtype=float)
    )
    asked = {"standard": 8, "fleet": 4, "total_calls": 2, "growth": 1.2, "turnout": 1}
    asked |= {"job_minutes": 40, "scatter": 0.4}

    found = [
        score(project, "deployment", stations_with(project, [2, 1, 1]), **asked, goal=goal)
        for goal in ("in-time", "mean", "survival")
    ]

    share, mean, survival = plainly(times, demand, [2, 1, 1], 2.4, 8, 1, 40, 0.4)
    assert found[0].objective == pytest.approx(share, abs=0.006)
    assert found[1].objective == pytest.approx(mean, rel=0.03)
    assert found[2].objective == pytest.approx(survival, abs=0.001)
    assert found[0].details["unreached"] == pytest.approx(0.5 / 10.5, abs=0.001)


def test_a_trip_of_exactly_the_standard_is_in_time():
    project = sp.build_project({"demand": [1]}, {"id": ["A"]}, np.array([[7.1]]))

    found = placed(project, standard=8, turnout=0.9, scatter=0, fleet=9, total_calls=0.1)

    assert found.objective == 1


@pytest.mark.parametrize(("seed", "goal", "near"), [(1, "in-time", 0.002), (2, "mean", 0.02)])
def test_a_small_case_comes_close_to_the_best_of_every_plan(seed, goal, near):
    project = town(20, 4, 12, seed)
    asked = {"standard": 7, "fleet": 4, "total_calls": 1.8, "goal": goal}
    plans = (np.bincount(own) for own in combinations_with_replacement(range(4), 4))
    every = [
        score(project, "deployment", stations_with(project, own), **asked).objective
        for own in plans
    ]

    found = placed(project, **asked)

    assert (found.status, found.bound) == ("feasible", None)
    assert found.objective == pytest.approx(min(every) if goal == "mean" else max(every), abs=near)


@slow_cases
@given(seeds)
def test_the_rules_agree_with_the_plain_check_and_a_plan_is_found_if_one_exists(seed):
    rng = np.random.default_rng(seed)
    asked = [{"fleet": 3}, {"add": 1}, {"add": -1}, {"relocate": 1}, {"add": -1, "relocate": 1}][
        rng.integers(5)
    ]
    marks = rng.choice(3, 4, p=[0.7, 0.15, 0.15])
    for mark, name in ((1, "must_open"), (2, "must_close")):
        asked[name] = [site for site, own in zip("ABCD", marks) if own == mark]
    asked |= {
        name: int(rng.integers(1, 4)) for name in ("cap", "stations", "moves") if rng.random() < 0.4
    }
    parameters = DeploymentParameters(standard=6, **asked)
    units = Units(Basis.of(LINE.area, parameters), parameters)
    layout = FleetRules.of(LINE.area, parameters, units)
    plans = [
        np.bincount(own, minlength=4)[None]
        for own in combinations_with_replacement(range(4), layout.rules.size)
    ]

    allowed = [plan.tolist() for plan in plans if layout.rules.allow(plan)]
    found = any_plan(layout.rules, ())

    assert [
        own
        for own in allowed
        if faults_of(LINE.area, parameters, units, layout.space.deployment(np.array(own)))
    ] == []
    assert found.tolist() in allowed if allowed else found is None


def test_todays_vehicles_stay_and_the_result_reads_as_orders():
    found = on_the_line(add=1)

    assert vehicles(found) == {"A": 2, "B": 1, "D": 1}
    assert found.message.startswith("Add one vehicle at D. Calls within 6 min rise from ")
    assert "more a year" in found.message
    change = found.details["change"]["in-time"]
    assert change["value"] == pytest.approx(
        found.objective
        - score(LINE, "deployment", None, standard=6, total_calls=1.5, add=1).objective
    )
    assert all(other["change"]["high"] < 0 for other in found.details["runners_up"])
    gains = [size["in_time_change"]["value"] for size in found.details["sizes"]]
    assert gains == sorted(gains)
    assert len(gains) > 4


def test_vehicles_are_taken_away_or_moved_and_no_others():
    fewer = vehicles(placed(add=-2))
    moved = vehicles(placed(relocate=2))

    assert sum(fewer.values()) == 10
    assert all(number <= TODAY[site] for site, number in fewer.items())
    assert sum(moved.values()) == 12
    assert sum(max(number - moved.get(site, 0), 0) for site, number in TODAY.items()) == 2


def test_where_every_plan_is_in_time_the_vehicles_still_spread_out():
    found = placed(town(300, 30, 20), standard=120, fleet=30, total_calls=3)

    assert max(vehicles(found).values()) <= 3


def test_the_fewest_vehicles_meet_the_target_and_one_fewer_does_not():
    found = on_the_line(target=0.9)
    size = sum(vehicles(found).values())

    assert found.objective >= 0.9 > on_the_line(fleet=size - 1).objective


def test_a_target_that_no_fleet_meets_says_what_can_be_had():
    found = on_the_line(target=0.9, must_close=["D"])

    assert found.status == "infeasible"
    assert "With a vehicle always free at every usable site, 71." in found.message


def test_a_fleet_that_is_too_small_is_told_the_least_that_works():
    # From B, the mean trip is 7 × exp(0.045) min, so 9 calls an hour keep 7.8 vehicles busy.
    found = on_the_line(fleet=7, total_calls=9)

    assert found.status == "infeasible"
    assert "Raise Fleet to 8." in found.message
    assert on_the_line(fleet=8, total_calls=9).details["keeps_up"]


def test_the_mean_is_not_lowered_by_leaving_a_zone_out():
    project = sp.build_project(
        {"demand": [2, 0.5]}, {"id": list("AB")}, np.array([[4, np.inf], [np.inf, 4]])
    )

    assert vehicles(placed(project, fleet=3, goal="mean")) == {"A": 2, "B": 1}
    assert "has a route to 20" in placed(project, fleet=3, must_close=["B"]).message


def test_a_today_that_cannot_keep_up_is_not_quoted():
    found = on_the_line(add=5, total_calls=6)
    today = score(LINE, "deployment", None, standard=6, total_calls=6)

    assert "Today's fleet could not keep up" in found.message
    assert " from " not in found.message
    assert today.details["figures"]["mean"] is None


def test_each_type_and_priority_is_planned_for():
    mix = {
        "priorities": ["Fire=30%", "Medical=70%"],
        "needs": ["Fire=Engine+Ladder", "Medical=Ambulance"],
    }

    found = on_the_line(
        fleet=7, standards=["Fire=25"], types=["Ladder=1", "Engine", "Ambulance"], **mix
    )

    crews = [
        (own["site"], crew["type"])
        for own in found.stations
        for crew in own["crews"]
        for _ in range(crew["vehicles"])
    ]
    assert [kind for _, kind in crews].count("Ladder") == 1
    assert ("D", "Ambulance") in crews
    assert "one ladder" in found.message
    assert "In time by priority: Fire" in found.message
    assert "Engine" in [kind for _, kind in crews]
    assert "at least 3" in on_the_line(fleet=2, **mix).message


def test_shifts_follow_the_calls():
    found = on_the_line(fleet=8, day="8-20", day_share=0.9)
    one_more = on_the_line(add=1, day="8-20", day_share=0.9)

    hours = [
        crew["hours"]
        for own in found.stations
        for crew in own["crews"]
        for _ in range(crew["vehicles"])
    ]
    assert hours.count("8-20") >= 2
    assert "20-8" not in hours
    assert found.details["figures"]["shifts"] == 8
    assert one_more.message.startswith("Add one vehicle at D by day.")


def test_a_moved_vehicle_keeps_its_own_type_and_shift():
    fleet = (
        UnitGroup(site="A", vehicles=2, type="Medic"),
        UnitGroup(site="A", type="Medic", hours="7-23"),
    )
    project = replace(LINE, area=replace(LINE.area, fleet=fleet))

    found = placed(project, standard=6, total_calls=1, relocate=1)

    kinds = sorted(
        crew["hours"]
        for own in found.stations
        for crew in own["crews"]
        for _ in range(crew["vehicles"])
    )
    assert kinds == ["", "", "7-23"]
    assert found.message.startswith("Move one medic from A to D")


def test_a_floor_is_met_and_its_price_shown():
    zones = {"demand": [10, 10, 1], "district": ["Town", "Town", "Moor"]}
    times = np.array([[1.0, 5, 30], [5, 1, 30], [30, 30, 1]])
    project = sp.build_project(zones, {"id": list("ABC")}, times)
    asked = {"standard": 8, "fleet": 3, "total_calls": 1}

    free = placed(project, **asked)
    fair = placed(project, **asked, floor=0.6)

    assert ("C" in vehicles(free), "C" in vehicles(fair)) == (False, True)
    assert min(own["in_time"] for own in fair.details["districts"]) >= 0.6
    assert fair.details["without_floor"]["change"]["value"] == pytest.approx(
        free.objective - fair.objective
    )
    assert "The price of the floor" in fair.message
    assert "C" in vehicles(placed(project, **asked, growth_by=["Moor=8"]))


def test_the_same_seed_gives_the_same_plan_in_a_worker_and_stop_keeps_the_best_so_far():
    scenario = sp.Scenario(
        "A", "deployment", {"standard": 10, "fleet": 12, "goal": "mean", "effort": 0.2}
    )
    worker = Worker()
    job = Job(worker)
    try:
        whole = solve_scenario(CITY.area, scenario, job)
        stopping = replace(job, show=lambda text: "Moving" in text and job.stop.set())
        stopped = solve_scenario(CITY.area, scenario, stopping)
    finally:
        worker.close()

    assert whole.stations == sp.solve(CITY, scenario).result.stations
    assert (stopped.status, sum(vehicles(stopped).values())) == ("feasible", 12)
    assert "runners_up" not in stopped.details
    assert stopped.objective > whole.objective


def test_a_closed_road_costs_time_on_fitted_times():
    project = sp.run_study(CITY, sp.Study("Fit", "calibrate"))
    asked = {"standard": 10, "add": 0, "travel": "fitted"}

    closed = score(project, "deployment", None, **asked, closed=["Harbour Road", "Market Road"])

    assert closed.objective < score(project, "deployment", None, **asked).objective - 0.003


def test_other_models_plans_are_played_and_no_always_free_figure_stands_beside(command):
    project = CITY.with_scenario(
        sp.Scenario("Fleet", "deployment", {"standard": 10, "fleet": 12, "effort": 0.1})
    )
    sp.save_project(project, "p.json")

    (scored,) = json.loads(
        command("solve", "p.json", "--scenario", "Fleet", "--plan-of", "Nobody far", "--json")[1]
    )["scenarios"]
    found = (
        sp.run_study(project, sp.Study("C", "compare", {}, ["Nobody far", "Fleet"]))
        .study("C")
        .result.data
    )

    today, other, own = (plan["figures"] for plan in found["plans"])
    assert (scored["status"], scored["details"]["figures"]["vehicles"]) == ("scored", 12)
    assert max(other["demand_within"], scored["objective"]) < own["demand_within"]
    assert "zones_within" not in today


def test_a_plan_of_stations_is_not_credited_with_another_options_vehicles():
    stations = ["S01", "S03", "S07", "S08", "S17"]
    scored = sp.evaluate(CITY, sp.Scenario("", "deployment", {"standard": 10, "add": 3}), stations)

    assert scored.result.details["figures"]["vehicles"] == 12
    assert scored.result.performance["vehicles"] == 12


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({}, "Give one of Fleet"),
        ({"target": 80}, "as 80%"),
        (
            {"add": 1, "needs": ["Fire=Engine"], "types": ["Ladder"]},
            'no call for the type "Ladder"',
        ),
        ({"fleet": 3, "add": 1}, "Clear one"),
        ({"add": 1, "floor": 0.5}, "no districts"),
        ({"add": 1, "day": "0-24"}, "not one stretch"),
        ({"add": 1, "priorities": ["A=50%", "B=40%"]}, "add up to 0.9"),
        ({"add": 1, "standards": ["Urgent=5"]}, 'no priority "Urgent"'),
        ({"add": 1, "types": ["Engine=2"]}, "cannot be more"),
    ],
)
def test_a_slip_is_refused_with_a_remedy(asked, words):
    with pytest.raises(sp.InputError, match=words):
        on_the_line(**asked)


def test_the_mean_needs_only_a_first_vehicle_within_reach_of_every_zone():
    times = np.array([[2, 9, 20], [np.inf, 9, 20], [20, 9, 2], [20, 9, np.inf]])
    stations = {"id": ["West", "Middle", "East"], "existing": [True, True, False]}
    project = sp.build_project({"demand": [5, 1, 20, 1]}, stations, times)
    fleet = [("West", "L"), ("West", "E"), ("Middle", "E"), ("Middle", "E")]
    groups = tuple(UnitGroup(site=site, type=kind) for site, kind in fleet)
    calls = {"total_calls": 0.2, "priorities": ["F=20%", "M=80%"], "needs": ["F=E+L", "M=E"]}

    result = solve(
        with_area(project, fleet=groups), "deployment", goal="mean", relocate=1, standard=7, **calls
    )

    assert sorted(sites(result)) == ["East", "Middle", "West"]
    assert result.objective < 8


def test_a_target_that_today_meets_needs_no_more_vehicles():
    project = the_line(existing=[True] * 4, vehicles=[2] * 4)
    result = solve(project, "deployment", add=10, target=0.5, standard=9, total_calls=1)
    assert "Today's fleet already meets" in result.message
    assert sum(station["vehicles"] for station in result.stations) == 8
