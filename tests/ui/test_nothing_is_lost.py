import subprocess
import sys

import pytest
from PySide6.QtWidgets import QInputDialog

import stationplan as sp
from desktop_app.store.examples import example_path
from desktop_app.ui.shell.application import show_errors
from tests.helpers import the_line

EDIT_THEN_HANG = """
from PySide6.QtWidgets import QApplication
from desktop_app.ui.shell.window import MainWindow
app = QApplication([])
window = MainWindow()
window.files.open_example("fuzzy-cover")
window.workspace.panel.form.edited.emit("standard", 7)
app.exec()
"""


def test_unsaved_work_is_recovered_after_a_kill(desk, home):
    process = subprocess.Popen([sys.executable, "-c", EDIT_THEN_HANG])
    try:
        desk.bot.waitUntil(lambda: any(home.glob("recovery/[!.]*.json")), timeout=60_000)
        assert not desk.window.files.offer_recovery(), "a window that still runs has not crashed"
    finally:
        process.kill()
        process.wait()
    desk.answers = ["Recover it"]
    desk.window.files.start_with(None)
    assert desk.project.scenarios[0].parameters == {"standard": 7}
    assert desk.window.isWindowModified()
    assert desk.project.extra == {}


def test_closing_asks_first_and_cancel_keeps_the_work(desk, tmp_path):
    desk.open_example("fuzzy-cover")
    desk.answers = ["Cancel", "Save", "Save"]
    assert not desk.window.close()
    desk.do("New")
    assert desk.project.scenarios, "the save was cancelled, so the project stays"
    desk.do("New", tmp_path / "kept.json")
    assert sp.open_project(tmp_path / "kept.json").scenarios[0].result.objective == 2
    assert not desk.project.scenarios
    desk.window.menus.list_recent()
    desk.window.menus.recent.actions()[0].trigger()
    assert desk.result.objective == 2


def test_a_file_changed_on_disk_is_not_overwritten_unasked(desk, tmp_path):
    (path := tmp_path / "shared.json").write_bytes(example_path("fuzzy-cover").read_bytes())
    desk.do("Open", path)
    desk.fill(standard=6)
    sp.save_project(the_line(), path)
    desk.answers = ["Cancel", "Overwrite it"]
    desk.do("Save")
    assert "changed by another program" in desk.asked[0]
    assert not sp.open_project(path).scenarios
    desk.do("Save")
    assert sp.open_project(path).scenarios[0].parameters == {"standard": 6}


def test_every_change_to_scenarios_and_tables_can_be_undone(desk, monkeypatch):
    desk.window.files.open_example("fuzzy-cover")
    first = desk.project
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("<b>A & B", True))
    for action in ("Duplicate", "Rename"):
        desk.do(action)
    desk.choose("scenario", "Five minutes")
    desk.do("Delete")
    desk.choose("grid", "travel")
    desk.type_cell(0, 0, "1 2 3 4")
    assert desk.project.scenario_names == ["<b>A & B"]
    assert desk.project.area.times()[0, 0].tolist() == [1, 2, 3, 4]
    for _ in range(4):
        desk.do("Undo")
    assert desk.project is first
    assert not desk.window.isWindowModified()


def test_a_slip_in_a_field_or_a_cell_is_explained_and_changes_nothing(desk):
    desk.window.files.open_example("fuzzy-cover")
    saved = desk.result
    desk.fill(standard="five")
    desk.solve()
    assert '"five" is not a number' in desk.workspace.panel.form.problem.text()
    assert desk.result is saved
    desk.choose("grid", "zones")
    desk.type_cell(0, 3, "-1")
    assert "row 1" in desk.workspace.grid_page.problem.text()
    assert not desk.window.isWindowModified()


def test_a_scenario_of_a_missing_plugin_is_explained_and_kept(desk):
    desk.load(the_line().with_scenario(sp.Scenario("Odd", "elsewhere", {"a": 1})))
    assert '"elsewhere" is not installed' in desk.summary
    assert desk.project.scenarios[0].parameters == {"a": 1}


def test_an_unexpected_error_is_shown_and_logged_and_the_project_stays(desk, home):
    desk.window.files.open_example("fuzzy-cover")
    before = desk.project
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "excepthook", sys.excepthook)
        show_errors()
        patch.setattr(sp.Project, "free_name", lambda project, wish: 1 / 0)
        desk.do("Duplicate")
    assert "ZeroDivisionError" in desk.warnings.pop()
    assert "Traceback" in (home / "stationplan.log").read_text()
    assert desk.project is before
    (home / "stationplan.log").unlink()
    desk.solve()
    assert desk.result.objective == 2


def test_the_screenshot_flag_solves_and_leaves_the_file_alone(tmp_path):
    code = "import sys; from desktop_app.cli.main import main; main(sys.argv[1:])"
    before = example_path("ring-roads").read_bytes()
    subprocess.run(
        [
            sys.executable,
            "-c",
            code,
            example_path("ring-roads"),
            "--screenshot",
            tmp_path / "w.png",
        ],
        check=True,
    )
    assert (tmp_path / "w.png").stat().st_size > 40_000
    assert example_path("ring-roads").read_bytes() == before


def test_a_paste_that_could_be_read_two_ways_asks(desk):
    desk.do("New")
    desk.answers = ["1200"]
    desk.paste("zones", "Zone\tPopulation\nA\t1,200\nB\t950\n")
    assert desk.project.area.demand().tolist() == [1200, 950]
