"""One plan has one figure by every route, and nothing that was entered is ignored."""

import json
from dataclasses import replace
from functools import cache

import pytest
from python_calamine import CalamineWorkbook

import stationplan as sp
from desktop_app.app.preparing import fit_study
from desktop_app.app.reporting import ReportRequest, prepare_report
from desktop_app.app.work import work_on
from desktop_app.engine.conditions import settled
from desktop_app.model.changes import with_zones
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.standards import Standard
from desktop_app.publish.exporting import export_plan
from desktop_app.publish.headlines import headlines_of
from desktop_app.sdk.registry import plugin_named
from stationplan.words import percent
from tests.helpers import RAW, example, fitted_city, pdf_pages, the_line, with_area

# Today's stations but S08, which has two of the twelve vehicles.
SITES = ["S01", "S02", "S03", "S07"]
MODELS = {
    "stations": {"close": 1},
    "deployment": {"add": -1},
    "max-cover": {"close": 1},
    "p-median": {"stations": 4},
    "fuzzy-cover": {"share": 0.5},
    "batch-fleet": {"urgent": 10, "ordinary": 60, "fleet": 12, "cap": 4},
}


def city():
    return with_area(fitted_city(), standards=(Standard(name="First", minutes=10),))


def with_rows(project, rows):
    return replace(project, area=with_zones(project.area, rows))


def with_fleet_table(project):
    vehicles = {"S01": 2, "S02": 2, "S03": 2, "S07": 2, "S08": 1}
    fleet = tuple(UnitGroup(site=site, vehicles=size) for site, size in vehicles.items())
    return with_area(project, fleet=fleet), {}


def with_own_standards(project):
    return with_rows(project, [row | {"standard": 14} for row in project.area.zones.rows]), {}


def with_added_zone(project):
    rows = project.area.zones.rows
    remote = max(rows, key=lambda row: row["x"])
    suburb = {"id": "New", "x": remote["x"] + 0.03, "y": remote["y"], "demand": 0.5}
    return with_rows(project, [*rows, suburb]), {}


def with_standard(**changes):
    standard = Standard(**{"name": "Changed", "minutes": 10} | changes)
    return lambda project: (with_area(project, standards=(standard,)), {})


def with_earlier_fit(project):
    area = project.area
    quicker = area.calibration.changed(name="Earlier", by_hour=[0.7] * 24)
    return with_area(project, calibrations=(quicker, area.calibration)), {"calibration": "Earlier"}


def with_fit(**changes):
    def changed(project):
        calibration = project.area.calibration
        fields = {name: change(calibration) for name, change in changes.items()}
        return with_area(project, calibrations=(calibration.changed(**fields),)), {}

    return changed


def in_four_hours(calibration):
    return [6 * rate if hour % 24 < 4 else 1e-6 for hour, rate in enumerate(calibration.week)]


# Each condition, and whether it must raise the plan's share in time or lower it.
CONDITIONS = {
    "as it is": (lambda project: (project, {}), 0),
    "a fleet table": (with_fleet_table, -1),
    "growth": (lambda project: (project, {"growth": 1.4}), -1),
    "zones' own standards": (with_own_standards, 1),
    "an added zone": (with_added_zone, -1),
    "the log's hours": (with_fit(week=in_four_hours), -1),
    "the log's job lengths": (with_fit(load=lambda fit: 1.5 * fit.load), -1),
    "the travel clock": (with_standard(clock="travel"), 1),
    "the standard's calls": (with_standard(where=("district=Centre",)), 1),
    "an earlier fit": (with_earlier_fit, 1),
    "closed roads": (lambda project: (project, {"closed": ["Harbour Road", "Market Road"]}), -1),
    "vehicles that move": (lambda project: (project, {"closed_vehicles": "moved"}), 1),
}


@cache
def answered(condition):
    """Return the project with the one plan scored under every model."""
    project, given = CONDITIONS[condition][0](city())
    project = replace(project, scenarios=(), studies=())
    project = replace(project, area=settled(project.area))
    for model, own in MODELS.items():
        # The fleet model takes only plans that name their vehicles.
        plan = (
            work_on(project).plan("stations").judged.stations if model == "batch-fleet" else SITES
        )
        project = project.with_scenario(
            sp.evaluate(project, sp.Scenario(model, model, own | given), plan)
        )
    return project


def answer(condition):
    return answered(condition).scenario("stations").result.performance


def found_by(project, kind, scenarios, **options):
    return sp.run_study(project, sp.Study("It", kind, options, scenarios)).study("It").result.data


def figures_in(path, sheet):
    rows = (
        CalamineWorkbook.from_path(path)
        .get_sheet_by_name(sheet, load_merged_cells=False)
        .to_python()
    )
    return {row[0]: row[1:] for row in rows}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_every_route_gives_the_same_figure_and_the_condition_counts(condition, tmp_path):
    project = answered(condition)
    performance = answer(condition)
    share = performance["plan"]["within_standard"]
    shown = work_on(project).plan("max-cover")
    export_plan(project.scenario("max-cover"), shown, tmp_path / "plan.xlsx")
    predicted = found_by(project, "predict", ["p-median"])
    today, *compared = found_by(project, "compare", list(MODELS))["plans"]

    routes = {
        model: project.scenario(model).result.performance["plan"]["within_standard"]
        for model in MODELS
    }
    routes |= {f"compare {plan['name']}": plan["figures"]["demand_within"] for plan in compared}
    routes |= {
        "its objective": project.scenario("deployment").result.objective,
        "the headline": headlines_of(plugin_named("max-cover"), shown).figures[0].value,
        "predict": predicted["predicted"]["within_standard"],
        "simulate": sp.simulate(project, "fuzzy-cover")["within_standard"]["mean"],
        "the export": figures_in(tmp_path / "plan.xlsx", "Figures")["Calls in time"][0],
    }
    assert routes == pytest.approx(dict.fromkeys(routes, share), abs=1e-12)
    assert [plan["performance"] for plan in compared] == [performance] * len(MODELS)
    assert predicted["change"] == performance["change"]
    assert today["performance"]["plan"] == performance["today"]
    assert performance["simulated"]

    usual = answer("as it is")["plan"]["within_standard"]
    sign = CONDITIONS[condition][1]
    assert sign * (share - usual) > 0.003 if sign else share == usual


def test_the_report_has_the_same_figure_whichever_options_stand_beside_it(tmp_path):
    project = answered("growth")
    other = sp.Scenario("Other", "deployment", {"standard": 7, "add": 3})
    project = project.with_scenario(sp.evaluate(project, other, [{"site": "S01", "vehicles": 14}]))
    performance = answer("growth")
    shares = [percent(performance[side]["within_standard"]) for side in ("today", "plan")]

    sp.save_report(project, tmp_path / "r.pdf", ["max-cover", "Other"])
    beside = found_by(project, "compare", ["Other", "max-cover"])

    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert "from {} to {} (simulated)".format(*shares) in text
    assert "The two vehicles of the closed station are withdrawn." in text
    assert beside["plans"][-1]["performance"] == performance
    assert "differ in standard and growth" in beside["basis"]


def test_the_vehicles_follow_the_rule_and_the_fleet_table():
    assert [
        answer(own)["vehicles"] for own in ("as it is", "vehicles that move", "a fleet table")
    ] == [10, 12, 8]
    table = with_area(city(), fleet=(UnitGroup(site="S01", vehicles=3), UnitGroup(site="S02")))

    today = sp.evaluate(table, "Twelve ambulances")

    assert today.result.stations == [{"site": "S01", "vehicles": 3}, {"site": "S02", "vehicles": 1}]
    assert today.result.performance["vehicles"] == 4
    assert [
        own["vehicles"] for own in sp.simulate(table, today, service_rate=3, calls=2000)["stations"]
    ] == [3, 1]


def test_a_station_that_moves_takes_its_vehicles_and_a_new_one_gets_its_own():
    def stations(sites, **given):
        scenario = sp.evaluate(city(), sp.Scenario("A", "p-median", {"stations": 7} | given), sites)
        judged = work_on(city().with_scenario(scenario)).plan("A").judged
        return {station["site"]: station["vehicles"] for station in judged.stations}

    assert stations(["S02", "S03", "S07", "S08", "S17"])["S17"] == 3
    assert stations([*SITES, "S08", "S17"], new_vehicles=2)["S17"] == 2


def test_an_added_zones_calls_are_drawn_too():
    def calls(condition):
        return sum(district["calls"] for district in answer(condition)["districts"])

    share = 0.5 / city().area.demand().sum()
    assert calls("an added zone") / calls("as it is") == pytest.approx(1 + share, rel=0.005)


def test_each_of_the_projects_standards_is_judged_on_its_own_clock_and_calls():
    standards = (
        Standard(name="First", minutes=10),
        Standard(name="Turnout", minutes=1.5, clock="turnout"),
        Standard(name="Urgent", minutes=9, share=None, where=("type=urgent",)),
        Standard(name="Two", minutes=12, force=2),
        Standard(name="Ladders", minutes=8, where=("station=Harbour",)),
    )
    project = with_area(city(), standards=standards)

    *simulated, unknown = sp.evaluate(project, "Shortest mean").result.performance["standards"]
    *observed, _ = found_by(project, "performance", [])["standards"]

    for own, logged in zip(simulated, observed, strict=True):
        margin = max(0.07, logged["within_standard"] - logged["low"])
        assert own["plan"]["within_standard"] == pytest.approx(
            logged["within_standard"], abs=margin
        )
        assert own["met"] == logged["met"]
    assert (unknown["met"], "do not tell apart" in unknown["problem"]) == (None, True)


def test_a_log_is_fitted_unasked_and_saving_that_fit_changes_no_figure(command):
    sp.save_project(example("small-city"), "p.json")
    asked = "--set", "standard=10", "--set", "effort=0.1", "--json"

    def solved(*more):
        return json.loads(command("solve", "p.json", *more)[1])["scenarios"][0]

    unsaved = solved("--scenario", "Shortest mean", "--today", "--json")["performance"]
    assert sp.open_project("p.json").area.calibration is None
    found = solved("--question", "close", *asked, "--save")
    predicted = json.loads(command("predict", "p.json", "--scenario", found["name"], "--json")[1])

    observed = found_by(example("small-city"), "performance", [], standard=10)["response"]
    assert sp.open_project("p.json").area.calibration.tested.standard == 10
    assert (found["plugin"], found["status"], found["bound"]) == ("stations", "feasible", None)
    assert found["performance"]["today"] == unsaved["plan"]
    assert unsaved["plan"]["within_standard"] == pytest.approx(
        observed["within_standard"], abs=0.03
    )
    assert predicted["change"] == found["performance"]["change"]


def test_stated_assumptions_keep_the_logs_hours_and_jobs():
    project = example("small-city")
    totals = project.area.calls

    def share(**changes):
        changed = with_area(project, calls=totals | changes, call_log=None)
        scenario = sp.Scenario("A", "deployment", {"standard": 10, "add": 0, "calls": 20_000})
        return sp.evaluate(changed, scenario).result.objective

    assert share(service_rate=totals["service_rate"] / 2) < share() - 0.05
    assert share(by_hour=[1] * 4 + [0] * 20) < share() - 0.05


def test_what_a_fit_has_no_use_for_is_used_without_it_or_refused():
    given = {"standard": 10, "add": 0, "turnout": 5, "calls": 20_000}

    slow = sp.evaluate(city(), sp.Scenario("A", "deployment", given)).result

    assert slow.objective < 0.5
    with pytest.raises(sp.InputError, match=r"no room for Turnout \(turnout\)"):
        sp.evaluate(city(), sp.Scenario("A", "deployment", given | {"travel": "fitted"}))


def test_a_blank_force_is_no_limit():
    project = the_line(existing=[1, 0, 0, 1], vehicles=[4, 0, 0, 4])
    given = {"standard": 9, "add": 0, "total_calls": 0.01, "needs": ["Fire=5"], "scatter": 0}

    def share(**more):
        return sp.evaluate(
            project, sp.Scenario("A", "deployment", given | more | {"calls": 4000})
        ).result.objective

    # A vehicle that has to come twice makes no force, so a few calls never have one.
    assert share() >= share(force=1440) > 0.99
    assert share(force=9) == 0


def test_with_no_log_a_figure_is_called_driving_time(command):
    project = the_line(existing=[1, 0, 0, 0])
    sp.save_project(project, "p.json")
    asked = "solve", "p.json", "--question", "new-station", "--set", "standard=8"

    found = json.loads(command(*asked, "--json")[1])["scenarios"][0]

    performance = found["performance"]
    assert (found["plugin"], found["status"]) == ("max-cover", "optimal")
    assert (performance["simulated"], performance["clock"]) == (False, "travel")
    assert (performance["today"]["within_standard"], performance["plan"]["within_standard"]) == (
        0.75,
        1,
    )
    assert "Figures: driving time" in command(*asked)[1]
    assert 'Did you mean "close"' in command("solve", "p.json", "--question", "closed")[2]


def test_a_report_leaves_the_fit_and_its_test_as_they_were_made():
    project, _ = with_fleet_table(city())
    work = work_on(project)

    contents = prepare_report(work, ReportRequest(["Shortest mean"]))

    assert work.area.calibrations == project.area.calibrations
    assert work.project.studies == project.studies
    assert "test" in contents.keys


def test_a_copy_without_calls_gives_about_the_same_change():
    copy = with_area(city(), call_log=None)

    change = sp.evaluate(
        copy, sp.Scenario("A", "stations", {"close": 1}), SITES
    ).result.performance["change"]

    assert change["within_standard"] == pytest.approx(
        answer("as it is")["change"]["within_standard"], rel=0.15
    )


def test_fitting_again_takes_in_the_calls_that_have_come_since(tmp_path):
    title, header, *rows = (RAW / "calls.csv").read_text("utf-8").splitlines()
    (tmp_path / "early.csv").write_text("\n".join([title, header, *rows[: len(rows) // 2]]))
    options = {"keep_calls": True, "say": len}
    early = sp.import_files(calls=tmp_path / "early.csv", sites=RAW / "stations.csv", **options)
    early = sp.run_study(early, fit_study(early))
    assert fit_study(early).options == early.studies[0].options

    later = sp.import_files(early, calls=RAW / "calls.csv", add=True, **options)
    later = sp.run_study(later, fit_study(later))

    assert early.area.calibration.last_day < later.area.calibration.last_day == "2026-03-11"
    assert later.area.calibration.tested.last_day == "2026-03-15"
