"""The import assistant's warnings, questions, filters and maps."""

import numpy as np
from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtWidgets import QApplication

from tests.exchange.test_cases import CASES
from tests.exchange.test_population import halves, raster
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
