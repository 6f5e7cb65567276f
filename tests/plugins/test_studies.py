"""Studies are saved, age with their inputs, and reach scripts, the commands and the report."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import stationplan as sp
from desktop_app.app.work import work_on
from desktop_app.engine.job import Job
from desktop_app.model.changes import with_zones
from desktop_app.sdk.registry import plugin_named
from tests.helpers import pdf_pages, the_line

TWO = sp.Scenario("Two", "p-median", {"stations": 2, "standard": 5})
SIMULATION = {"calls": 2000, "runs": 2, "vehicles": [3], "service_rate": 2}
STUDIES = [
    sp.Study("Remote", "remote-zones", {"standard": 3}),
    sp.Study("Curve", "sweep", {"vary": "stations", "values": "1:3"}, ["Two"]),
    sp.Study("Beside today", "compare", {}, ["Two"]),
    sp.Study("Trial", "simulate", SIMULATION, ["Two"]),
]


def town():
    return the_line(existing=[1, 0, 0, 0]).with_scenario(TWO)


def run(project, study):
    with ThreadPoolExecutor(1) as executor:
        return sp.run_study(project, study, executor=executor)


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.kind)
def test_a_study_is_saved_with_its_result_and_its_views(example_study, tmp_path, study):
    project = run(town(), study)
    sp.save_project(project, tmp_path / "p.json")
    back = sp.open_project(tmp_path / "p.json")
    result = back.study(study.name).result
    assert result == project.study(study.name).result
    assert sp.is_current(back, study.name)
    assert sp.draw(back, study.name).axes
    sp.save_report(back, tmp_path / "p.pdf", studies=back.study_names)
    assert result.message[:40] in " ".join(pdf_pages(tmp_path / "p.pdf"))


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.kind)
def test_a_study_ages_with_what_it_read_alone(example_study, study):
    project = run(town(), study)
    rows = [row | {"demands": {"unused": 1}} for row in project.area.zones.rows]
    assert sp.is_current(replace(project, area=with_zones(project.area, rows)), study.name)
    travel = project.area.travel
    slower = replace(travel, cells=travel.cells.edited({(0, 1): 5.0}))
    assert not sp.is_current(
        replace(project, area=replace(project.area, travel=slower)), study.name
    )


def test_a_study_follows_its_scenario_when_that_is_renamed_and_ages_when_it_changes():
    project = run(town(), STUDIES[3])
    solved = project.scenario("Two")
    renamed = project.with_scenario(replace(solved, name="Pair"), "Two")
    assert sp.is_current(renamed, "Trial")
    assert not sp.is_current(project.with_scenario(solved.with_parameters({"turnout": 1})), "Trial")
    assert not sp.is_current(project.without_scenario("Two"), "Trial")


def test_an_outside_study_needs_no_plan_on_the_command_line(example_study, command):
    sp.save_project(sp.build_project(times=[[1, 9], [7, 6]]), "p.json")
    arguments = ["--kind", "remote-zones", "--set", "standard=5", "--json", "--save"]
    status, printed, _ = command("study", "p.json", *arguments)
    assert (status, json.loads(printed)) == (0, {"nearest_site": {"Z2": 6}})
    assert command("report", "p.json", "-o", "r.pdf")[0] == 0
    assert "No site is within 5 min of one zone" in pdf_pages("r.pdf")[1]


def test_a_study_of_a_missing_kind_is_named_and_kept(command):
    sp.save_project(town().with_study(sp.Study("Odd", "elsewhere", {"a": 1})), "p.json")
    assert command("solve", "p.json", "--save")[0] == 0
    assert sp.open_project("p.json").study("Odd").options == {"a": 1}
    status, _, errors = command("study", "p.json")
    assert status == 2
    assert '"elsewhere" is not installed' in errors


def test_stop_keeps_the_points_so_far_but_never_replaces_a_whole_curve():
    def stopped(project):
        job = Job(show=lambda text: "Solved 1" in text and job.stop.set())
        with ThreadPoolExecutor(1) as executor:
            return work_on(project, job).run("Curve", executor).result

    part = stopped(town().with_study(STUDIES[1]))
    assert (part.complete, len(part.data["points"])) == (False, 1)
    assert stopped(run(town(), STUDIES[1])).complete


def test_plans_with_different_turnouts_keep_their_own_figures_and_the_difference_is_named():
    slow = sp.Scenario("Slow", "max-cover", {"stations": 2, "standard": 9, "turnout": 4})
    quick = sp.Scenario("Quick", "max-cover", {"stations": 1, "standard": 9})
    project = replace(the_line(), scenarios=(slow, quick))
    alone = {own.name: sp.solve(project, own).result.objective / 4 for own in (slow, quick)}

    result = run(project, sp.Study("C", "compare", {}, ["Slow", "Quick"])).study("C").result

    assert {
        plan["name"]: plan["figures"]["demand_within"] for plan in result.data["plans"]
    } == alone
    assert "with a turnout of 4" in result.data["basis"]


def test_a_comparison_states_both_fleets_and_names_each_vehicle_that_moves():
    project = the_line(existing=[1, 0, 1, 0], vehicles=[3, 0, 2, 0])
    given = {"urgent": 8, "ordinary": 20, "fleet": 7, "service_rate": 5}
    plan = [{"site": "A", "vehicles": 2}, {"site": "C", "vehicles": 5}]
    scored = sp.evaluate(project, sp.Scenario("More", "batch-fleet", given), plan)
    compared = run(project.with_scenario(scored), sp.Study("C", "compare", {}, ["More"]))
    message = compared.study("C").result.message
    assert "The fleet goes from 5 to 7 vehicles. Added: 3 at C. Taken away: 1 at A." in message
    assert "the stations are the same" not in message


def test_more_views_follow_the_usual_ones():
    usual = plugin_named("max-cover")
    parts = ("title", "question", "objective", "parameters", "solve", "evaluate")
    extra = sp.View("Rents", table=lambda shown: sp.Table([sp.Column("Rent", [1])]))
    plugin = sp.site_plugin(
        form=[], more_views=[extra], **{part: getattr(usual, part) for part in parts}
    )
    assert [view.key for view in plugin.views] == [
        "map",
        "demand-reached",
        "stations",
        "zones",
        "rents",
    ]
