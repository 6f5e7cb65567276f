"""Forces, neighbours and the questions about crews, on cases that can be worked by hand."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import permutations

import numpy as np
import polars as pl
import pytest
from hypothesis import given

import stationplan as sp
from desktop_app.app.grids.fleet import FleetGrid
from desktop_app.app.grids.response_plans import ResponsePlansGrid
from desktop_app.app.grids.standards import StandardsGrid
from desktop_app.app.scripting import work_on
from desktop_app.calls.fleet_proposal import proposed_fleet
from desktop_app.calls.measures import judge
from desktop_app.engine.performance import todays_setup
from desktop_app.engine.scoring import shown_plan
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.probes import probed
from desktop_app.evaluation.search import screened
from desktop_app.evaluation.simulation import outcome_of
from desktop_app.model.deployment import Deployment, UnitGroup
from desktop_app.model.forces import CallPlan, Force
from desktop_app.model.places import Places
from desktop_app.model.presets import with_preset
from desktop_app.model.standards import Standard
from desktop_app.publish.road_miles import miles_within
from desktop_app.publish.sheets import sheet_titled
from desktop_app.sdk.simulation_parameters import SimulationParameters
from stationplan.words import percent
from tests.helpers import (
    fitted_city,
    imported,
    pdf_pages,
    seeds,
    sites,
    slow_cases,
    solve,
    the_line,
    with_area,
)
from tests.towns import plain_minutes, road_town

# So few calls that every vehicle is free, and trips that take just what the table says.
QUIET = {"total_calls": 0.0001, "scatter": 0, "calls": 8000}
FIRST = Standard(name="First", minutes=5)


def line(staff, *standards, demand=(1, 1, 1, 1), **parts):
    """A, B, C and D are at minutes 0, 4, 8 and 20."""
    fleet = tuple(UnitGroup(site=site, type="Engine", staff=size) for site, size in staff.items())
    return with_area(the_line(demand), **({"fleet": fleet, "standards": standards} | parts))


def shares(project, **given):
    result = sp.evaluate(project, sp.Scenario("", "deployment", QUIET | {"add": 0} | given)).result
    return [standard["plan"]["within_standard"] for standard in result.performance["standards"]]


def table(project, plugin, title, **given):
    scenario = work_on(replace(project, scenarios=(sp.Scenario("A", plugin, given),))).solved("A")
    found = sheet_titled(scenario, shown_plan(project.area, scenario), title).table()
    return {column.title: list(column.values) for column in found.columns}


def test_a_force_is_late_if_it_came_late_or_never_and_apart_if_stood_down_in_time():
    # Each vehicle has its minutes, its people, and when it was called off.
    calls = [
        [(3, 4, None), (5, 4, None)],
        [(3, 4, None), (4, 3, None), (9, 4, None)],
        [(3, 4, None), (4, 3, None)],
        [(3, 4, None), (None, 4, 6)],
        [(3, 4, None), (None, 4, 12)],
        [(3, 4, None), (None, 2, 6)],
    ]
    rows = [(call, *vehicle) for call, vehicles in enumerate(calls) for vehicle in vehicles]
    responses = pl.DataFrame(rows, ["call", "response", "staff", "called_off"], orient="row")

    found = judge(responses.with_columns(sent=0.0), Standard(name="", minutes=8, staff=8))

    assert found.calls.select("call", "minutes", "late").rows() == [
        (0, 5, False),
        (1, 9, True),
        (2, np.inf, True),
        (4, np.inf, True),
        (5, np.inf, True),
    ]
    assert found.left_out == {"force stood down in time": 1}


def test_without_a_fit_a_call_takes_the_nearest_vehicles_that_bring_its_people():
    seven, eight = (Standard(name=f"{size}", minutes=5, staff=size) for size in (7, 8))

    # Within 5 minutes, A has 7 people, B 10, C 6 and D none.
    assert shares(line({"A": 4, "B": 3, "C": 3}, FIRST, seven, eight)) == pytest.approx(
        [3 / 4, 2 / 4, 1 / 4], abs=0.02
    )


def test_four_vehicles_with_too_few_people_are_no_full_alarm():
    def verdict(staff):
        fleet = (UnitGroup(site="B", vehicles=4, staff=staff),)
        project = with_area(the_line((1, 1, 1, 0)), fleet=fleet)
        project = replace(project, area=with_preset(project.area, "nfpa-1710"))
        result = sp.evaluate(project, sp.Scenario("", "deployment", QUIET | {"add": 0})).result
        return next(one["met"] for one in result.performance["standards"] if "full" in one["name"])

    assert [verdict(staff) for staff in (None, 3, 4)] == [None, False, True]


def test_a_force_of_types_and_a_response_plan_that_leaves_one_out():
    fleet = (UnitGroup(site="A", type="Engine", vehicles=2), UnitGroup(site="C", type="Ladder"))
    both = Standard(name="Both", minutes=5, types={"Engine": 2, "Ladder": 1})
    project = line({}, FIRST, both, fleet=fleet)

    assert shares(project)[1] == pytest.approx(1 / 4, abs=0.02)
    assert shares(with_area(project, response_plans=(CallPlan(types={"Engine": 2}),)))[1] == 0


def test_urban_and_rural_zones_have_their_own_standards():
    standards = [
        Standard(name=name, minutes=minutes, where=(f"setting={name}",))
        for name, minutes in (("urban", 5), ("rural", 10))
    ]
    project = line({"A": 4}, FIRST, *standards)
    settings = "urban", "urban", "rural", "rural"
    rows = tuple(row | {"setting": name} for row, name in zip(project.area.zones.rows, settings))

    assert shares(with_area(project, zones=Places(rows)))[1:] == pytest.approx([1, 0.5], abs=0.03)


def with_neighbour(delay, **more):
    project = line({"A": 4, "B": 4}, FIRST)
    rows = (*project.area.sites.rows[:3], project.area.sites.rows[3] | {"aid_delay": delay} | more)
    return with_area(project, sites=Places(rows))


def test_a_neighbour_answers_after_its_delay_and_is_in_no_plan():
    assert shares(with_neighbour(4)) == [pytest.approx(1, abs=0.001)]
    assert shares(with_neighbour(6)) == [pytest.approx(3 / 4, abs=0.02)]
    for question in ({"close": 1}, {"close": 1, "add": 1}):
        assert sites(solve(with_neighbour(6), "stations", **QUIET, **question))[0] in "AB"
        assert "D" not in sites(solve(with_neighbour(6), "stations", **QUIET, **question))
    with pytest.raises(sp.InputError, match="neighbour's station"):
        solve(with_neighbour(4), "stations", **QUIET, add=1, must_open=["D"])


def test_aid_given_keeps_our_vehicles_busy_and_is_not_judged():
    def outcome(aid):
        given = SimulationParameters(total_calls=0.01, scatter=0, job_minutes=44, calls=60_000)
        basis = Basis.of(with_neighbour(60, aid_given=aid).area, given)
        return outcome_of(basis, basis.today)

    usual, helping = outcome(0), outcome(876.6)

    # A call in ten hours takes one of two vehicles 16 minutes' drive and 44 of work.
    busy = [sum(np.mean(shares) for shares in one.busy.values()) for one in (usual, helping)]
    assert busy[1] - busy[0] == pytest.approx(0.1, abs=0.01)
    assert helping.calls_a_year == pytest.approx(usual.calls_a_year, rel=0.05)


def test_more_staff_go_on_the_vehicle_that_makes_a_force_whole():
    project = line({"A": 3, "B": 4, "D": 3}, FIRST, Standard(name="Eight", minutes=5, staff=8))

    result = solve(project, "crews", **QUIET, staff=1, aim="Eight", most_staff=4)

    assert result.message.startswith("Crew the engine at A with 4 people, in place of 3.")
    assert result.objective == pytest.approx(2 / 4, abs=0.02)


def test_more_staff_crew_another_vehicle_where_that_does_more():
    eight = Standard(name="Eight", minutes=5, staff=8)
    project = line({"A": 4, "B": 4, "D": 4}, FIRST, eight, demand=(1, 1, 0, 5))

    result = solve(project, "crews", **QUIET, staff=4, aim="Eight")
    without = solve(project, "crews", **QUIET, staff=4, aim="Eight", more_vehicles=False)

    assert result.message.startswith("Add one engine at D, with 4 people.")
    assert result.objective > 0.99
    assert without.objective == without.performance["today"]["within_standard"]


def test_the_station_that_goes_on_call_is_the_one_that_is_missed_least():
    project = line({"A": 4, "B": 4, "D": 4}, FIRST)
    given = QUIET | {"crewing": "day-crewed", "on_call_turnout": 6, "crewed": "8-20"}

    each = table(project, "crews", "Each change", **given)
    alone = solve(project, "crews", **given, must_open=["A", "B"])

    assert each["Change"][0].startswith("Crew A by day (8-20), and otherwise on call (turnout 6:00")
    # D's own quarter of the calls is late for half of the day.
    assert alone.objective == pytest.approx(1 - 1 / 4 / 2, abs=0.02)
    with pytest.raises(sp.InputError, match="leaves out the turnout"):
        solve(project, "crews", **given, clock="travel", standard=4)


def test_the_cover_card_has_the_best_moves_in_their_order():
    project = line({"A": 4, "B": 4, "C": 4, "D": 4}, FIRST, demand=(1, 1, 2, 4))

    card = table(project, "crews", "Cover card", **QUIET, out=["D"])

    assert (card["From"][1] in "ABC", card["To"]) == (True, ["", "D"])
    assert card["Calls in time"] == pytest.approx([1 / 2, 1], abs=0.02)


def test_cover_is_as_good_as_the_best_of_all_moves():
    project = fitted_city()
    given = {"standard": 10, "calls": 40_000}
    basis = Basis.of(todays_setup(project.area).area, SimulationParameters(**given))
    out = "S01", "S02"
    fleets = []
    for sources in permutations(["S03", "S03", "S07", "S07", "S08", "S08"], 2):
        vehicles = basis.today.by_site
        vehicles.subtract(sources)
        fleets.append(basis.today.resized(dict(vehicles) | dict.fromkeys(out, 1)))

    result = solve(project, "crews", **given, out=out)

    best = max(score.values["in-time"] for score in screened(basis, list(set(fleets))))
    assert result.objective >= best - 0.003


def test_a_plan_that_aims_at_one_standard_holds_the_others():
    eight = Standard(name="Eight", minutes=5, staff=8)
    project = line({"A": 4, "D": 4}, FIRST, eight, demand=(3, 1, 0, 1))
    given = QUIET | {"relocate": 1, "aim": "Eight"}

    assert sites(solve(project, "deployment", **given)) == ["A", "D"]
    lenient = with_area(project, standards=(FIRST.model_copy(update={"share": 0.7}), eight))
    assert solve(lenient, "deployment", **given).objective == pytest.approx(0.8, abs=0.02)


@slow_cases
@given(seeds)
def test_the_searchs_compiled_rule_for_a_force_is_the_one_that_is_shown(seed):
    rng = np.random.default_rng(seed)
    asks = [{"staff": 7}, {"force": 2}, {"force": 3}, {"types": {"E": 1, "L": 1}, "staff": 6}]
    force = Standard(
        name="Force",
        minutes=12,
        clock=["response", "from dispatch", "travel"][rng.integers(3)],
        **asks[rng.integers(4)],
    )
    area = todays_setup(fitted_city().area).area
    fleet = tuple(
        UnitGroup(
            site=site,
            type=kind,
            vehicles=2,
            staff=int(rng.integers(2, 6)),
            available=rng.choice([1, 0.7]),
            turnout=[None, 4][rng.integers(2)],
        )
        for site in ("S01", "S02", "S03", "S07")
        for kind in "EL"
    )
    plans = [(), (CallPlan(where=("type=urgent",), staff=8),)][rng.integers(2)]
    area = replace(area, fleet=fleet, standards=(FIRST, force), response_plans=plans)
    basis = Basis.of(area, SimulationParameters(calls=2000, seed=seed, aim="Force"))

    (quick,) = screened(basis, [basis.today])

    assert quick.values["in-time"] == pytest.approx(
        outcome_of(basis, basis.today).values["in-time"]
    )


def test_the_map_of_the_force_and_the_places_at_risk_have_the_times_worked_by_hand():
    eight = Standard(name="Eight", minutes=5, staff=8)
    risks = Places(({"id": "Home", "kind": "Care home", "x": 7.5, "y": 0},))
    project = line({"A": 4, "B": 4}, FIRST, eight, risks=risks)
    basis = Basis.of(project.area, SimulationParameters(**QUIET))

    found = probed(basis, basis.today, eight, np.arange(4), project.area.zones.xy)
    listed = table(project, "deployment", "Places at risk", **QUIET, add=1, aim="Eight")

    assert found.minutes == pytest.approx([4, 4, 8, 20])
    assert found.in_time == pytest.approx([1, 1, 0, 0], abs=0.005)
    assert (listed["Kind"], listed["First, today"]) == (["Care home"], [pytest.approx(4)])
    assert listed["Eight, today"] + listed["Eight"] == pytest.approx([8, 4])


def test_places_at_risk_come_from_a_file_and_are_listed_with_no_log(tmp_path):
    project = road_town()
    x, y = project.area.zones.xy[2]
    text = f"Name,Type,Longitude,Latitude\n=Elm House,Care home,{x},{y}"
    project = replace(project, area=imported(tmp_path, project.area, risks=text).area)
    sp.save_project(project, tmp_path / "p.json")

    listed = table(sp.open_project(tmp_path / "p.json"), "p-median", "Places at risk", stations=4)

    assert listed["Place"] == ["=Elm House"]
    assert listed["Drive"] == pytest.approx([project.area.times()[2].min()], abs=0.01)


def test_road_miles_are_those_that_a_plain_walk_along_each_road_finds():
    area = road_town().area
    streets = area.roads.streets
    # At 60 miles an hour, minutes are miles.
    classes = tuple(replace(kind, speed=60 * 1.609344) for kind in area.roads.classes)
    from_corner = plain_minutes(replace(area.roads, classes=classes))[0]
    miles = streets.km / 1.609344
    along = (np.arange(2000)[:, None] + 0.5) / 2000 * miles
    far = np.minimum(from_corner[streets.tail] + along, from_corner[streets.head] + miles - along)

    found = miles_within(area, streets.nodes[:1])

    plain = [(far <= limit).mean(axis=0) @ miles for limit in (1.5, 2.5, 5, np.inf)]
    assert found == pytest.approx(plain, rel=0.002)
    assert 0 < found[0] < found[1] < found[2]


def volunteers_log():
    """Town is whole-time. Village is on call, with one crew for its engine and its tanker."""
    rng = np.random.default_rng(0)
    rows = ["call,x,y,type,unit,unit_type,station,staff,received,dispatch,en_route,arrival,clear"]
    free_at = 0
    for call, minute in enumerate(np.sort(rng.uniform(0, 1440 * 200, 3000))):
        time = datetime(2026, 1, 5) + timedelta(minutes=round(minute))
        is_near = rng.random() < 0.5
        chance = 0.5 if time.weekday() < 5 and 8 <= time.hour < 18 else 0.9
        sent = [("E1", "Engine", "Town", 4, 1)]
        kind = "Medical"
        if is_near and minute > free_at and rng.random() < chance:
            sent = [(*[("E2", "Engine"), ("T2", "Tanker")][rng.random() < 0.3], "Village", 3, 5)]
            free_at = minute + 61
        elif not is_near and rng.random() < 0.2:
            kind = "Fire"
            sent += [("E3", "Engine", "Town", 4, 1), ("L1", "Ladder", "Town", 5, 1)]
        for *vehicle, turnout in sent:
            times = [
                time + timedelta(minutes=step) for step in (0, 1, 1 + turnout, 4 + turnout, 60)
            ]
            place = np.round(rng.normal([10 + 0.1 * is_near, 50], 0.005), 4)
            rows.append(",".join(map(str, [call, *place, kind, *vehicle, *times])))
    return "\n".join(rows)


@pytest.fixture(scope="module")
def volunteers(tmp_path_factory):
    stations = "name,x,y,existing\nTown,10,50,yes\nVillage,10.1,50,yes"
    folder = tmp_path_factory.mktemp("volunteers")
    return imported(folder, calls=volunteers_log(), sites=stations, keep_calls=True).area


def test_a_crews_people_turnout_hours_and_vehicles_are_read_from_the_log(volunteers):
    units = {(unit.site, unit.type): unit for unit in proposed_fleet(volunteers)[0]}

    engine, tanker = units["Village", "Engine"], units["Village", "Tanker"]
    assert units["Town", "Ladder"] == UnitGroup(site="Town", type="Ladder", staff=5)
    assert units["Town", "Engine"] == UnitGroup(site="Town", type="Engine", staff=4, vehicles=2)
    assert (engine.staff, engine.turnout, engine.crew) == (3, 5, tanker.crew)
    assert engine.crew
    for unit in (engine, tanker):
        assert unit.kind.by_hour[0][[12, 22]] == pytest.approx([0.5, 0.9], abs=0.07)


def test_the_fit_of_a_service_on_call_gives_back_its_log(volunteers):
    nine = Standard(name="Nine", minutes=6, staff=9, where=("type=Fire",))
    project = sp.Project(area=replace(volunteers, standards=(Standard(name="A", minutes=7), nine)))

    simulated = sp.evaluate(project, sp.Scenario("", "deployment", {"add": 0})).result.performance
    observed = sp.run_study(project, sp.Study("It", "performance")).study("It").result.data

    first = simulated["standards"][0]["plan"]["within_standard"]
    assert first == pytest.approx(observed["standards"][0]["within_standard"], abs=0.06)
    assert observed["standards"][1]["met"] is True


def test_response_plans_are_proposed_from_the_log_and_kept(volunteers, command, tmp_path):
    sp.save_project(sp.Project(area=volunteers), tmp_path / "p.json")

    command("fleet", "p.json", "--response-plans", "--propose", "--save", "-o", "plans.csv")

    area = sp.open_project(tmp_path / "p.json").area
    assert area.response_plans == (
        CallPlan(where=("type=Fire",), types={"Engine": 2, "Ladder": 1}),
    )
    assert (
        ResponsePlansGrid(volunteers).read(tmp_path / "plans.csv").response_plans
        == area.response_plans
    )


@pytest.mark.parametrize(
    ("grid", "column", "text", "complaint"),
    [
        (FleetGrid, 7, "0", "from 1 to 200"),
        (FleetGrid, 8, "soon", "minutes from 0"),
        (FleetGrid, 9, "120%", "such as 80%"),
        (FleetGrid, 9, "noon=50%", "does not name weekdays"),
        (FleetGrid, 10, "8-18", "crew on call"),
        (StandardsGrid, 5, "2 Engin", "No vehicle is of the type"),
        (StandardsGrid, 5, "2.5", "16 people"),
        (ResponsePlansGrid, 0, "type=Flood", "No kept call has the type"),
        (ResponsePlansGrid, 1, "900 people", "16 people"),
    ],
)
def test_what_cannot_be_used_is_refused(volunteers, grid, column, text, complaint):
    area = replace(volunteers, fleet=(UnitGroup(site="Town", type="Engine"),), standards=(FIRST,))

    with pytest.raises(sp.InputError, match=complaint):
        grid(area).edited({(0, column): text})


def test_crews_come_back_from_the_file_that_they_were_written_to(volunteers, command, tmp_path):
    sp.save_project(sp.Project(area=volunteers), tmp_path / "p.json")

    command("fleet", "p.json", "--propose", "--save", "-o", "fleet.csv")

    fleet = sp.open_project(tmp_path / "p.json").area.fleet
    assert Deployment.of(fleet).staff == 13
    assert FleetGrid(volunteers).read(tmp_path / "fleet.csv").fleet == fleet
    assert Force.read("3 Engine + Ladder + 16 people") == Force(1, {"Engine": 3, "Ladder": 1}, 16)


def test_the_report_and_the_command_have_the_answers_figures(command, tmp_path):
    eight = Standard(name="Eight", minutes=5, staff=8)
    sp.save_project(line({"A": 3, "B": 4, "D": 3}, FIRST, eight), tmp_path / "p.json")
    settings = [part for name, value in QUIET.items() for part in ("--set", f"{name}={value}")]

    out = command("solve", "p.json", "--question", "more-staff", *settings, "--save", "--json")[1]
    command("report", "p.json", "-o", "r.pdf")

    performance = json.loads(out)["scenarios"][0]["performance"]
    share = performance["plan"]["within_standard"]
    assert share == performance["standards"][1]["plan"]["within_standard"] > 0.45
    report = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert f"Eight 90% within 5 min for 8 people 0% {percent(share)} no" in report
    assert "Where the full force comes in time" in report


def test_options_that_answer_to_different_standards_are_not_ranked(command, tmp_path):
    eight = Standard(name="Eight", minutes=5, staff=8)
    scenarios = (
        sp.Scenario("Staff", "crews", QUIET | {"staff": 1, "aim": "Eight"}),
        sp.Scenario("Cover", "crews", QUIET | {"out": ["D"]}),
    )
    project = line({"A": 3, "B": 4, "D": 3}, FIRST, eight)
    sp.save_project(replace(project, scenarios=scenarios), tmp_path / "p.json")

    command("report", "p.json", "-o", "r.pdf")

    report = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert "are not ranked" in report
    assert "does best" not in report
