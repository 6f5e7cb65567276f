"""Edits, saves and Quit while the window is at work, and studies in it."""

import csv
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QListWidget, QToolButton

import stationplan as sp
from desktop_app.app.work import Work
from desktop_app.model.changes import with_sites
from desktop_app.routing.road_times import routed
from desktop_app.ui.shell import recovery
from desktop_app.ui.widgets.picker import Picker
from tests.helpers import pdf_pages, the_line
from tests.towns import road_town

TWO = sp.Scenario("Two", "p-median", {"stations": 2})


@pytest.fixture
def held(monkeypatch):
    """Hold up one of Work's methods until the event that is returned is set."""
    go = threading.Event()

    def hold(name):
        method = getattr(Work, name)

        def after_the_signal(*arguments):
            go.wait(60)
            return method(*arguments)

        monkeypatch.setattr(Work, name, after_the_signal)
        return go

    yield hold
    go.set()


def test_edits_made_during_routing_are_all_kept_and_saved(desk, held, tmp_path):
    desk.load(road_town().with_scenario(TWO))
    desk.solve()
    desk.choose("grid", "sites")
    go = held("route")
    desk.type_cell(0, 1, "10.031", wait=False)
    desk.type_cell(0, 2, "50.012", wait=False)
    desk.bot.waitUntil(lambda: desk.state("scenario", "Two") == "…")
    assert desk.window.routing_note.isVisible()
    desk.answers = ["Cancel"]
    assert not desk.window.close()
    desk.start("Save", tmp_path / "p.json")
    assert desk.project.area.owes_routing
    go.set()
    desk.wait()
    saved = sp.open_project(tmp_path / "p.json").area
    assert saved.sites.xy[0].tolist() == [10.031, 50.012]
    assert saved.times() == pytest.approx(routed(saved, sp.Watch()).times())
    assert desk.project.area.times() == pytest.approx(saved.times())
    assert desk.state("scenario", "Two") == "out of date"


def test_a_solve_that_ends_after_an_edit_is_not_shown_as_current(desk, held):
    desk.load(the_line().with_scenario(TWO))
    go = held("solve")
    desk.start("Solve")
    desk.workspace.panel.form.edited.emit("stations", 1)
    go.set()
    desk.wait()
    assert desk.workspace.scenario.parameters == {"stations": 1}
    assert "Out of date" in desk.summary


def test_stop_at_once_leaves_a_proven_plan(desk, held):
    desk.load(the_line().with_scenario(TWO))
    desk.solve()
    proven = desk.result
    go = held("solve")
    desk.start("Solve")
    desk.start("Stop")
    go.set()
    desk.wait()
    assert desk.result is proven
    assert "earlier result stays" in desk.status


def test_quit_asks_while_a_report_is_being_made(desk, held, tmp_path):
    desk.load(the_line().with_scenario(TWO))
    go = held("solved")
    desk.start("Report on this", tmp_path / "r.pdf")
    desk.answers = ["Let it finish"]
    assert not desk.window.close()
    go.set()
    desk.wait()
    assert "Two stations give" in pdf_pages(tmp_path / "r.pdf")[1]


def test_recovered_work_does_not_overwrite_a_newer_file_unasked(desk, tmp_path, home):
    sp.save_project(the_line().with_scenario(TWO), path := tmp_path / "p.json")
    desk.do("Open", path)
    desk.fill(stations=3)
    sp.save_project(replace(the_line(), name="Theirs"), path)
    kept = desk.window.files.recovery.path
    desk.bot.waitUntil(kept.exists, timeout=20_000)
    kept.rename(kept.with_name("crashed.json"))
    desk.answers = ["Recover it", "Cancel"]
    desk.window.files.offer_recovery()
    desk.do("Save")
    assert desk.project.scenarios[0].parameters == {"stations": 3}
    assert "changed by another program" in desk.asked[-1]
    assert sp.open_project(path).name == "Theirs"


def test_a_full_disk_is_told_of_and_tried_again(desk):
    def full(project, path, mode):
        raise sp.InputError("No space left on device")

    desk.load(the_line().with_scenario(TWO))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recovery, "write_project", full)
        desk.fill(stations=3)
        desk.bot.waitUntil(desk.window.warning.isVisible, timeout=20_000)
    desk.bot.waitUntil(desk.window.warning.isHidden, timeout=20_000)
    assert sp.open_project(desk.window.files.recovery.path).scenarios[0].parameters["stations"] == 3


def test_a_csv_export_asks_about_its_sibling_files(desk, tmp_path):
    desk.open_example("fuzzy-cover")
    (sibling := tmp_path / "plan-figures.csv").write_text("mine")
    desk.answers = ["Cancel", "Replace it"]
    desk.do("Export the plan", tmp_path / "plan.csv")
    assert (sibling.read_text(), (tmp_path / "plan.csv").exists()) == ("mine", False)
    desk.do("Export the plan", tmp_path / "plan.csv")
    assert "mine" not in sibling.read_text("utf-8")


def test_unreadable_text_does_not_follow_to_another_scenario(desk):
    desk.load(replace(the_line(), scenarios=(TWO, replace(TWO, name="Other"))))
    desk.fill(turnout="abc1")
    desk.choose("scenario", "Other")
    assert desk.workspace.panel.form.inputs["turnout"].text() == ""
    desk.solve()
    assert desk.result.status == "optimal"


def test_too_few_sites_offers_candidates(desk):
    desk.load(road_town().with_scenario(TWO.with_parameters({"stations": 5})))
    desk.solve()
    assert desk.state("scenario", "Two") == "too few sites"
    desk.follow(desk.workspace.panel.summary, "Add candidate sites")
    desk.solve()
    assert len(desk.result.stations) == 5
    assert desk.state("scenario", "Two") == "proven"


def test_odd_names_stay_whole_through_the_form_the_clipboard_and_csv(desk, tmp_path):
    project = the_line()
    ids = ['a,b "q"', "+SUM(A1)", "x\r=2+2", "D"]
    rows = [row | {"id": name} for row, name in zip(project.area.sites.rows, ids)]
    area = with_sites(project.area, rows, np.arange(4))
    desk.load(replace(project, area=area).with_scenario(TWO.with_parameters({"stations": 4})))
    desk.solve()
    desk.what_if(ids[0], "Pin")
    pinned = desk.workspace.panel.form.inputs["must_open"].text()
    desk.fill(must_open=f"{pinned}, D")
    assert desk.workspace.scenario.parameters["must_open"] == [ids[0], "D"]
    desk.do("Export the plan", tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert {ids[0], "'+SUM(A1)", ids[2]} <= set(cells)
    desk.choose("grid", "sites")
    view = desk.workspace.grid_page.view
    view.selectColumn(0)
    desk.bot.keyClick(view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    desk.click(view.viewport(), view.visualRect(view.model().index(0, 0)).center())
    for _ in range(8):
        desk.bot.keyClick(view, Qt.Key.Key_Right)
    desk.bot.keyClick(view, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert [row["name"] for row in desk.project.area.sites.rows] == ids


def test_roads_are_picked_from_a_list_and_closed(desk, monkeypatch):
    desk.open_example("small-city", "Shortest mean")
    open_roads = desk.result.objective

    def pick(picker):
        desk.bot.keyClicks(picker.search, "ring r")
        picker.listed.item(0).setCheckState(Qt.CheckState.Checked)
        return True

    monkeypatch.setattr(Picker, "exec", pick)
    buttons = desk.workspace.panel.form.findChildren(QToolButton)
    next(own for own in buttons if own.accessibleName() == "Pick roads for Closed roads").click()
    desk.solve()
    assert desk.result.objective > open_roads
    assert "with Ring Road closed" in desk.summary


def test_an_outside_study_is_run_saved_aged_and_printed(example_study, desk, tmp_path):
    desk.load(the_line())
    dialog = desk.do("New study")
    listed = dialog.findChild(QListWidget)
    listed.setCurrentItem(listed.findItems("Remote zones", Qt.MatchFlag.MatchContains)[0])
    dialog.accept()
    desk.do("Solve")
    assert "Every zone has a site within 8 min" in desk.finding
    desk.choose("grid", "sites")
    desk.workspace.grid_page.view.selectRow(3)
    desk.click(desk.workspace.grid_page.delete_button)
    desk.wait()
    assert desk.state("study", "Remote zones") == "out of date"
    desk.choose("study", "Remote zones")
    desk.do("Report on this", tmp_path / "r.pdf")
    assert "of one zone" in pdf_pages(tmp_path / "r.pdf")[0]
    desk.do("Export this view", tmp_path / "map.svg")
    assert "Remote" in (tmp_path / "map.svg").read_text("utf-8")
    desk.do("Save", tmp_path / "p.json")
    assert sp.is_current(sp.open_project(tmp_path / "p.json"), "Remote zones")


def test_a_first_release_analysis_still_shows_and_prints_its_own_views(
    outside_plugins, desk, tmp_path
):
    desk.load(the_line().with_scenario(sp.Scenario("Rent", "least-rent", {"standard": 30})))
    desk.do("Next lease")
    desk.do("Solve")
    assert "The next lease costs 1.1." in desk.finding
    desk.do("Report on this", tmp_path / "r.pdf")
    assert "Next rent" in pdf_pages(tmp_path / "r.pdf")[1]


def test_the_assistant_asks_what_a_stations_capacity_is(desk, tmp_path):
    (tmp_path / "stations.csv").write_text("station,x,y,capacity\nA,1,2,3\nB,5,5,2\n")
    (tmp_path / "zones.csv").write_text("zone,x,y,demand\nY,1,1,4\nZ,4,6,2\n")
    desk.window.files.import_data(sorted(tmp_path.glob("*.csv")))
    desk.wait(assistant := QApplication.activeModalWidget())
    assert not assistant.import_button.isEnabled()
    desk.click(assistant.answers.itemAt(0).widget())
    desk.wait(assistant)
    desk.click(assistant.import_button)
    assert desk.project.area.sites.numbers("cap").tolist() == [3, 2]
    assert desk.project.area.sites.numbers("vehicles", 0).tolist() == [0, 0]


def test_the_best_plan_so_far_is_on_the_map_while_the_search_runs(desk):
    rng = np.random.default_rng(0)
    places = [{"x": x, "y": y} for x, y in rng.random((2, 150, 2)).transpose(0, 2, 1)]
    project = sp.build_project(*places, rng.integers(1, 1000, (150, 150)))
    desk.load(project.with_scenario(sp.Scenario("Hard", "p-median", {"stations": 12})))
    desk.click(desk.workspace.panel.solve_button)
    desk.bot.waitUntil(lambda: "The best plan so far" in desk.summary, timeout=60_000)
    assert "mean drive" in desk.figures
    assert desk.workspace.sheet.title == "Map"
    assert (desk.workspace.shown, desk.result) == (None, None)

    desk.click(desk.window.jobs.stop_button)
    desk.wait()
    assert "so far" not in desk.summary
    assert len(desk.result.stations) == 12
