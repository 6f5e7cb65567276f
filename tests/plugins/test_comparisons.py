"""A comparison or a sweep says what it changed, and changes nothing else."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import stationplan as sp
from desktop_app.app.session import Session
from desktop_app.app.work import Work
from desktop_app.engine import sweep
from desktop_app.engine.job import Job
from desktop_app.engine.scoring import today_scenario
from tests.helpers import solve, the_line
from tests.towns import road_town


def found(project, kind, scenarios, **options):
    study = sp.Study("Study", kind, options, scenarios)
    with ThreadPoolExecutor(1) as executor:
        return sp.run_study(project, study, executor=executor).study("Study").result


def closing(**closed):
    project = road_town()
    for name, roads in closed.items():
        project = project.with_scenario(
            sp.Scenario(name, "p-median", {"stations": 2, "closed": roads})
        )
    return project


def test_no_plans_own_figure_is_worked_out_on_anothers_settings():
    project = the_line()
    for name, own in {"A": {}, "Busier": {"busy": 0.6}, "Larger": {"fleet": 4}}.items():
        parameters = {"standard": 5, "fleet": 3, "busy": 0.3} | own
        project = project.with_scenario(sp.Scenario(name, "expected-cover", parameters))

    plans = found(project, "compare", ["A", "Busier", "Larger"]).data["plans"]

    for plan in plans:
        alone = sp.solve(project, plan["name"]).result.details["figures"]
        assert alone.items() <= plan["figures"].items()
    assert plans[0]["figures"] != plans[1]["figures"]


def test_each_plans_closed_roads_are_named():
    project = closing(One=["Row 2"], Two=["Row 2", "Lane 1"])
    assert (
        found(project, "compare", ["One", "Two"])
        .data["basis"]
        .endswith('"One" has Row 2 closed. "Two" has Row 2 and Lane 1 closed.')
    )


def test_what_a_closure_costs_today_is_set_against_open_roads():
    project = closing(One=["Row 1", "Row 2", "Row 3"])
    project = project.with_scenario(today_scenario(project, project.scenario("One")))
    with pytest.raises(sp.InputError, match="set it against open roads"):
        found(project, "compare", ["Today"])
    opened, closed = found(project, "compare", ["Today"], own_closures=True).data["plans"]
    assert (opened["name"], closed["name"]) == ("Today, roads open", "Today")
    assert opened["figures"]["p-median.total"] < closed["figures"]["p-median.total"]


def test_a_closed_road_is_drawn_and_its_namesakes_are_named():
    project = closing(One=["High Street"])
    roads = project.area.roads
    names = (("", "High Street North"), ("", "High Street"), *roads.names[2:])
    project = replace(project, area=replace(project.area, roads=replace(roads, names=names)))
    scenario = sp.solve(project, project.scenario("One"))
    assert "but High Street North open" in scenario.result.details["travel"]
    axes = sp.draw(project.with_scenario(scenario), "One").axes[0]
    assert [len(line.get_xdata()) for line in axes.lines if line.get_linewidth() == 3] == [6]


@pytest.mark.parametrize("plugin", ["p-median", "p-center"])
def test_a_zone_without_a_route_is_named_with_its_demand(plugin):
    project = sp.build_project({"demand": [3, 1]}, None, [[1, 9], [float("inf"), 6]])
    result = sp.evaluate(project, sp.Scenario("", plugin, {"stations": 1}), [{"site": "S1"}]).result
    assert "zone Z2 unserved, with 25% of demand" in result.message


def test_a_sweep_does_not_count_too_few_sites_as_proven():
    project = the_line().with_scenario(sp.Scenario("Two", "p-median", {"stations": 2}))
    result = found(project, "sweep", ["Two"], vary="stations", values="3:5", hold="turnout=1")
    assert "2 of them proven optimal. There are too few sites for 5." in result.message


def test_saving_a_sweep_leaves_its_scenario_as_it_was(command):
    scenario = sp.Scenario("Two", "p-median", {"stations": 2})
    sp.save_project(the_line().with_scenario(scenario), "p.json")
    flags = ["--parameter", "stations", "--values", "1", "--set", "turnout=2", "--save"]
    assert command("sweep", "p.json", *flags)[0] == 0
    saved = sp.open_project("p.json")
    assert saved.scenario("Two").parameters == {"stations": 2}
    (point,) = saved.studies[0].result.data["points"]
    assert point["objective"] == solve(the_line(), "p-median", stations=1, turnout=2).objective


def test_an_interrupted_sweep_keeps_its_points(monkeypatch):
    points = sweep.sweep_points

    def one_and_then_interrupted(*arguments):
        yield next(points(*arguments))
        raise KeyboardInterrupt

    monkeypatch.setattr(sweep, "sweep_points", one_and_then_interrupted)
    project = the_line().with_scenario(sp.Scenario("Two", "p-median", {"stations": 2}))
    result = found(project, "sweep", ["Two"], vary="stations", values="1:3")
    assert (len(result.data["points"]), result.complete) == (1, False)


def test_a_run_for_options_that_were_undone_replaces_nothing():
    study = sp.Study("Curve", "sweep", {"vary": "stations", "values": "1:2"}, ["Two"])
    project = the_line().with_scenario(sp.Scenario("Two", "p-median", {"stations": 2}))
    deliveries = []
    with ThreadPoolExecutor(1) as executor:
        session = Session(sp.run_study(project, study, executor=executor))
        done = session.project.study("Curve")
        session.change_study("Change", done.with_options({"values": "1:3"}))
        Work(session, Job(later=deliveries.append)).run("Curve", executor)
    session.undo()
    for deliver in deliveries:
        deliver()
    assert session.project.study("Curve") == done
