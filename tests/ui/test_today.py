"""From a raw log to how the service does today, in the window."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import stationplan as sp
from desktop_app.model.standards import Standard
from desktop_app.ui.widgets.picker import Picker
from tests.helpers import RAW, example, the_line, with_area
from tests.ui.test_desk import drop


def test_a_log_is_kept_studied_filtered_by_a_click_and_left_out_of_a_copy(desk, tmp_path):
    assistant = drop(desk, [RAW / "calls.csv", RAW / "zones.geojson", RAW / "stations.csv"])
    desk.click(assistant.import_button)
    desk.agree(desk.step("today"))
    (study,) = desk.project.studies
    worst = min(study.result.data["groups"], key=lambda own: own["response"]["within_standard"])
    desk.workspace.tabs.turn_to("In time")
    desk.wait()
    canvas = desk.workspace.tabs.canvas
    first_row = canvas.figure.axes[0].transData.transform(np.array([0.05, 0]))
    desk.click(canvas, canvas.point_at(first_row).toPoint())
    desk.wait()
    assert f"of {worst['calls']:,} calls" in desk.finding
    desk.do("Undo")
    assert f"of {study.result.data['calls']:,} calls" in desk.finding
    desk.do("Save a copy without calls", tmp_path / "copy.json")
    assert sp.open_project(tmp_path / "copy.json").area.call_log is None
    assert desk.project.area.call_log is not None


def test_a_standard_is_typed_and_a_slip_is_refused(desk):
    desk.load(example("small-city"))
    desk.choose("grid", "standards")
    for column, text in enumerate(["Urgent", "type=urgent", "travel", "7:30", "95%"]):
        desk.type_cell(0, column, text)
    desk.type_cell(0, 4, "most")
    (standard,) = desk.project.area.standards
    assert (standard.where, standard.minutes, standard.share) == (("type=urgent",), 7.5, 0.95)


def test_a_stations_match_is_corrected_in_its_table(desk):
    desk.load(example("small-city"))
    name = desk.project.area.call_log.logged_stations[0]
    desk.choose("grid", "matches")
    desk.type_cell(0, 0, "S20")
    assert desk.project.area.call_log.stations[name] == "S20"


def ticking(monkeypatch, *words):
    """Tick the entries of the next lists that start with these words, and give their titles."""
    titles = []

    def tick(picker):
        titles.append(picker.windowTitle())
        for item in map(picker.listed.item, range(picker.listed.count())):
            if item.text().startswith(words):
                item.setCheckState(Qt.CheckState.Checked)
        return True

    monkeypatch.setattr(Picker, "exec", tick)
    return titles


def test_a_standards_clock_and_calls_are_picked_from_lists(desk, monkeypatch):
    desk.load(example("small-city"))
    desk.choose("grid", "standards")
    desk.type_cell(0, 0, "Urgent")
    view = desk.workspace.grid_page.view
    view.setCurrentIndex(view.model().index(0, 2))
    desk.bot.keyClick(view, Qt.Key.Key_F2)
    box = view.indexWidget(view.currentIndex())
    box.setCurrentIndex(box.findText("travel"))
    desk.bot.keyClick(box, Qt.Key.Key_Return)
    desk.wait()
    ticking(monkeypatch, "Type urgent")
    spot = view.visualRect(view.model().index(0, 1)).center()
    desk.click(view.viewport(), spot)
    desk.bot.mouseDClick(view.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    desk.wait()

    (standard,) = desk.project.area.standards
    assert (standard.clock, standard.where) == ("travel", ("type=urgent",))


def test_other_minutes_on_today_keep_the_standards_own_calls(desk):
    urgent = Standard(name="Urgent", minutes=8, where=("type=urgent",))
    desk.load(with_area(example("small-city"), standards=(urgent,)))
    if dialog := desk.step("today"):
        desk.agree(dialog)
    calls = desk.workspace.study.result.data["calls"]
    desk.fill(desk.workspace.study_panel.form, standard=6)

    data = desk.workspace.study.result.data
    assert (data["standard"]["minutes"], data["calls"]) == (6, calls)
    assert calls < len(desk.project.area.call_log.tables.calls) / 2


def test_one_value_pasted_over_a_column_fills_it(desk):
    desk.load(the_line())
    desk.choose("grid", "zones")
    view = desk.workspace.grid_page.view
    view.selectColumn(3)
    QApplication.clipboard().setText("7\n")
    desk.bot.keyClick(view, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert desk.project.area.demand().tolist() == [7] * 4
