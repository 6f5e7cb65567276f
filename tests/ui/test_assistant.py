"""The import assistant's warnings, questions, filters and maps."""

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtWidgets import QApplication, QLabel

from tests.exchange.test_addresses import points
from tests.exchange.test_cases import CASES
from tests.exchange.test_clock_start import lengths
from tests.exchange.test_layouts import MEAN, call, log, named
from tests.exchange.test_population import halves, raster
from tests.plugins.test_performance import today
from tests.ui.test_desk import drop

LOG = "lon,lat,received,type\n" + "".join(
    f'-72.3{at},44.1{at},2026-03-14 1{at}:00,"{kind}"\n'
    for at, kind in enumerate(["Fire, house", "Medical", "Medical"] * 3)
)


def test_a_warning_stands_apart_and_its_link_mends_it(desk):
    assistant = drop(desk, sorted((CASES / "speed-limit-in-mph").iterdir()))
    remarks = assistant.remarks
    assert "Limits are in mph" in remarks.warnings.toPlainText()
    assert "Limits are in mph" not in remarks.notes.toPlainText()
    remarks.warnings.anchorClicked.emit(QUrl("0"))
    desk.wait(assistant)
    assert remarks.warnings.toPlainText() == ""
    desk.click(assistant.import_button)
    assert round(desk.project.area.times()[0, 0], 2) == 10.28


def test_filter_values_are_picked_from_a_list(desk, tmp_path):
    (tmp_path / "calls.csv").write_text(LOG)
    assistant = drop(desk, [tmp_path / "calls.csv"])
    offered = []

    def pick():
        picker = QApplication.activeModalWidget()
        if picker is not assistant:
            items = [picker.listed.item(at) for at in range(picker.listed.count())]
            offered.extend(item.text() for item in items)
            items[1].setCheckState(Qt.CheckState.Checked)
            picker.accept()

    timer = QTimer(interval=20, timeout=pick)
    timer.start()
    next(own for own in assistant.filter_button.menu().actions() if "type" in own.text()).trigger()
    desk.bot.waitUntil(lambda: bool(assistant.choices.settings.where), timeout=30_000)
    timer.stop()
    desk.wait(assistant)
    desk.click(assistant.import_button)
    assert offered == ["Medical  (6)", "Fire, house  (3)"]
    assert desk.project.area.calls["calls"] == 3


def test_the_road_check_names_an_island(desk):
    assistant = drop(desk, sorted((CASES / "island-reached-over-water").iterdir()))
    assistant.tabs.setCurrentWidget(assistant.road_check)
    desk.bot.waitUntil(lambda: bool(assistant.road_check.figure.axes), timeout=30_000)
    assert "Island" in assistant.remarks.warnings.toPlainText()
    marks = [own for own in assistant.road_check.figure.axes[0].lines if own.get_marker() == "X"]
    assert [len(own.get_xdata()) for own in marks] == [1]
    assistant.reject()


def test_a_grid_that_is_dropped_beside_zones_gives_their_people(desk, tmp_path):
    grid = raster(tmp_path / "people.tif", np.ones((20, 20)))
    assistant = drop(desk, [halves(tmp_path), grid])
    desk.click(assistant.import_button)
    assert desk.project.area.demand().tolist() == [200, 200]


def test_the_timeline_shows_the_logs_times_and_lets_each_be_named(desk, tmp_path):
    names = "lon|lat|received|sent out|car on scene|pump on scene"
    (tmp_path / "calls.csv").write_text(log(named(names, "x y call sent scene patient")))
    assistant = drop(desk, [tmp_path / "calls.csv"])
    timeline = assistant.timeline
    gaps = [label.text() for label in timeline.findChildren(QLabel) if "later" in label.text()]
    assert list(timeline.boxes) == names.split("|")[2:]
    assert [gap.split()[2] for gap in gaps] == ["1:00", "6:00", "2:00"]
    assert not assistant.import_button.isEnabled()

    for column, step in (("pump on scene", "On scene"), ("car on scene", "On scene")):
        box = timeline.boxes[column]
        box.setCurrentText(step)
        box.activated.emit(box.currentIndex())
        desk.wait(assistant)

    assert timeline.boxes["pump on scene"].currentText() == "Not used"
    desk.click(assistant.import_button)
    assert today(desk.project.area, standard=8)["response"]["mean_minutes"] == pytest.approx(MEAN)


def test_the_window_asks_where_a_length_of_time_starts(desk, tmp_path):
    (tmp_path / "calls.csv").write_text(lengths("attendance time"))
    assistant = drop(desk, [tmp_path / "calls.csv"])
    assert not assistant.import_button.isEnabled()
    desk.click(assistant.answers.itemAt(0).widget())
    desk.wait(assistant)
    desk.click(assistant.import_button)
    assert desk.project.area.starts == "received"


def test_dropped_calls_vehicles_addresses_and_hospitals_find_their_slots(desk, tmp_path):
    calls = [call(at) | {"address": f"{10 * at + 1} N Main St"} for at in range(40)]
    files = {
        "a.csv": log(named("incident|address|received", "number address call"), calls),
        "b.csv": log(named("incident|unit|dispatched|on scene", "number unit sent scene")),
        "hospitals.csv": "name,address\nGeneral,150 2nd Ave",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assistant = drop(desk, [*(tmp_path / name for name in files), points(tmp_path)])
    desk.click(assistant.import_button)
    area = desk.project.area
    assert (area.call_log.tables.calls["x"].count(), area.hospitals.ids) == (40, ["General"])
    assert today(area, standard=8)["response"]["mean_minutes"] == pytest.approx(MEAN)
