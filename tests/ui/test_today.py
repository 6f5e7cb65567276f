"""From a raw log to how the service does today, in the window."""

import numpy as np

import stationplan as sp
from tests.helpers import RAW, example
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
    desk.load(example("synthetic-city"))
    desk.choose("grid", "standards")
    for column, text in enumerate(["Urgent", "type=urgent", "travel", "7:30", "95%"]):
        desk.type_cell(0, column, text)
    desk.type_cell(0, 4, "most")
    (standard,) = desk.project.area.standards
    assert (standard.where, standard.minutes, standard.share) == (("type=urgent",), 7.5, 0.95)


def test_a_stations_match_is_corrected_in_its_table(desk):
    desk.load(example("synthetic-city"))
    name = desk.project.area.call_log.logged_stations[0]
    desk.choose("grid", "matches")
    desk.type_cell(0, 0, "S20")
    assert desk.project.area.call_log.stations[name] == "S20"
