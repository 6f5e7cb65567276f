"""What-ifs, comparisons, curves, imports and printing, as a planner would use them."""

import subprocess
import sys

import numpy as np
import pypdfium2
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QPageRanges, QWheelEvent
from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QTableView,
)

import stationplan as sp
from desktop_app.drawing.labels import Labels
from desktop_app.drawing.theme import DARK, LIGHT
from desktop_app.ui.printing import output
from stationplan.words import percent
from tests.helpers import RAW, example, pdf_pages, sites, the_line

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


def drop(desk, paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    desk.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))
    desk.wait(assistant := QApplication.activeModalWidget())
    return assistant


def load(desk, project, plugin, **parameters):
    desk.load(project.with_scenario(sp.Scenario("Test", plugin, parameters)))


def test_the_whole_path_from_raw_files_to_a_report(desk, tmp_path):
    assistant = drop(desk, sorted(RAW.iterdir()))
    assert {kind: s.name for kind, s in assistant.choices.sources.items()} == {
        "calls": "calls.csv",
        "roads": "roads.osm",
        "sites": "stations.csv",
        "zones": "zones.geojson",
    }
    assert "110 zones" in assistant.remarks.notes.toPlainText()
    assert len(desk.project.area.zones) == 0
    desk.click(assistant.import_button)

    desk.add_scenario("max-cover", stations=5, standard=10)
    desk.do("Score today")
    today = desk.result
    assert today.status == "scored"
    assert sites(today) == ["S01", "S02", "S03", "S07", "S08"]

    desk.choose("scenario", "Most demand in time")
    desk.solve()
    best = desk.result
    assert best.objective > today.objective
    assert "change from today" in desk.figures
    assert "Move Harbour to Foundry, with three vehicles." in desk.summary
    desk.what_if(sites(best)[0], "Close")
    assert desk.result.objective < best.objective
    assert "Edited plan" in desk.summary
    assert "Proven" not in desk.summary
    desk.do("Undo")
    assert desk.result == best

    desk.do("Compare")
    tabs = desk.workspace.tabs
    assert [column.title for column in tabs.model.table.columns] == [
        "Figure",
        "Today",
        "Most demand in time",
        "Change",
    ]
    tabs.turn_to("Maps")
    desk.wait()
    assert len(tabs.canvas.figure.axes) == 2
    tabs.turn_to("Demand reached")
    desk.wait()
    assert len(tabs.canvas.figure.axes) == 1

    desk.choose("scenario", "Most demand in time")
    desk.do("Trade-off curves")
    desk.click(tabs.canvas, desk.spot("point", "6"))
    desk.click(desk.workspace.study_panel.keep_button)
    desk.wait()
    assert len(desk.workspace.study.result.data["points"]) == 10
    assert len(desk.project.scenarios[-1].result.stations) == 6
    assert desk.state("scenario", desk.project.scenarios[-1].name) == "done"

    desk.do("Save the whole report", tmp_path / "report.pdf")
    text = " ".join(pdf_pages(tmp_path / "report.pdf"))
    assert percent(best.performance["plan"]["within_standard"]) in text
    assert "The options compared" in text
    assert "calls.csv" in text


def test_the_assistant_asks_about_swapped_coordinates_and_its_import_can_be_undone(desk, tmp_path):
    (tmp_path / "zones.csv").write_text("id,lon,lat,a,b\nA,-113.5,53.5,1,5\nB,-113.6,53.6,2,6\n")
    (tmp_path / "sites.csv").write_text("id,lon,lat\nS,53.55,-113.55\n")
    assistant = drop(desk, [tmp_path / "zones.csv", tmp_path / "sites.csv"])
    assert "swapped in sites.csv" in assistant.problem.text()
    assert not assistant.import_button.isEnabled()
    desk.click(assistant.answers.itemAt(0).widget())
    desk.wait(assistant)
    desk.bot.keyClicks(assistant.pages["zones"].roles["demand"], "b")
    desk.wait(assistant)
    desk.click(assistant.import_button)
    assert (desk.project.area.sites.xy.tolist(), desk.project.area.demand().tolist()) == (
        [[-113.55, 53.55]],
        [5, 6],
    )
    desk.do("Undo")
    assert len(desk.project.area.zones) == 0


def test_an_old_plan_leaves_the_map_when_its_inputs_change(desk):
    load(desk, the_line(), "fuzzy-cover", standard=5)
    desk.solve()
    desk.fill(must_close="D")
    assert "Out of date" in desk.summary
    assert not desk.action("Export the plan").isEnabled()
    desk.solve()
    assert "No plan reaches zone D" in desk.summary
    assert desk.workspace.shown is None
    assert [sheet.caption.subject for sheet in desk.workspace.tabs.sheets] == ["Study area"]


def test_solving_again_keeps_what_was_pinned_and_barred_on_the_map(desk):
    load(desk, the_line(), "p-median", stations=2)
    desk.solve()
    desk.what_if("A", "Pin")
    desk.what_if("D", "Bar")
    desk.solve()
    assert sites(desk.result) == ["A", "C"]
    assert desk.result.status == "optimal"


def test_a_vehicle_is_added_by_keyboard_and_simulated(desk):
    desk.open_example("batch-fleet")
    canvas = desk.workspace.tabs.canvas
    before = desk.result.objective
    for _ in range(int(sites(desk.result)[0].removeprefix("S"))):
        desk.bot.keyClick(canvas, Qt.Key.Key_PageDown)
    desk.bot.keyClick(canvas, Qt.Key.Key_Return)
    next(
        action
        for action in desk.window.commands.map.menu.actions()
        if action.text().startswith("Add a vehicle")
    ).trigger()
    desk.window.commands.map.menu.hide()
    desk.wait()
    assert desk.result.objective > before
    assert "uses 9 vehicles" in desk.summary
    predicted = desk.result.objective / 9
    desk.do("Predict")
    assert desk.workspace.study.result.data["dispatch"] == "nearest-free"
    desk.bot.keyClicks(desk.workspace.study_panel.form.inputs["dispatch"], "o")
    desk.fill(desk.workspace.study_panel.form, calls=20_000)
    desk.click(desk.workspace.study_panel.run_button)
    desk.wait()
    found = desk.workspace.study.result.data
    assert found["answered_at_once"]["mean"] == pytest.approx(predicted, abs=0.02)
    assert [sheet.title for sheet in desk.workspace.tabs.sheets] == [
        "Response times",
        "Late calls",
        "Simulated figures",
        "Busy time",
    ]


def test_a_center_is_dragged_along_its_ring(desk):
    desk.open_example("ring-roads")
    desk.workspace.tabs.turn_to("Rings")
    canvas = desk.workspace.tabs.canvas
    start = desk.spot("center", "0")
    end = desk.spot("ring", 90)
    desk.bot.mousePress(canvas, LEFT, pos=start)
    desk.bot.mouseMove(canvas, end)
    desk.bot.mouseRelease(canvas, LEFT, pos=end)
    desk.wait()
    assert (desk.result.stations[0], desk.result.objective) == ({"ring": "R1", "at": 5.5}, 8.5)


def test_a_ring_is_found_in_the_roads_by_name(desk):
    desk.load(example("small-city"))
    desk.choose("grid", "rings")
    desk.workspace.grid_page.view.selectRow(0)
    desk.click(desk.workspace.grid_page.delete_button)
    assert desk.project.area.rings == ()
    dialog = desk.do("Find a ring road")
    dialog.road.setCurrentText("Ring Road")
    desk.click(dialog.find_button)
    desk.wait(dialog)
    desk.click(dialog.add_button)
    assert [(ring.id, len(ring.exits)) for ring in desk.project.area.rings] == [("Ring Road", 8)]


def test_a_site_added_on_the_map_can_be_opened(desk):
    desk.open_example("small-city", "Shortest mean")
    before = desk.result.objective
    desk.click(desk.window.commands.map.add_site)
    desk.click(desk.workspace.tabs.canvas, desk.spot("zone", "109"))
    assert desk.project.area.sites.xy[-1] == pytest.approx(
        desk.project.area.zones.xy[108], abs=0.002
    )
    desk.what_if("New site", "Open")
    assert desk.result.objective < before


def test_the_map_and_the_tables_share_a_selection(desk):
    desk.open_example("small-city", "Shortest mean")
    tabs = desk.workspace.tabs
    desk.click(tabs.tables.buttons["zones"])
    desk.bot.mouseMove(tabs.canvas, desk.spot("zone", "105"))
    assert "Zone 105" in tabs.canvas.card.text()
    assert "Backup:" in tabs.canvas.card.text()
    desk.click(tabs.canvas, desk.spot("zone", "105"))
    assert tabs.view.chosen_rows() == [104]
    tabs.view.selectRow(2)
    assert tabs.canvas.selection == ("zone", {"003"})


def test_labels_never_pile_up_and_zoom_survives_a_what_if(desk):
    desk.open_example("small-city", "Shortest mean")
    canvas = desk.workspace.tabs.canvas
    widths = []
    for turn in (-400, 400, 400, 400):
        spot = QPointF(desk.spot("site", "S01"))
        canvas.wheelEvent(
            QWheelEvent(
                spot,
                spot,
                QPoint(),
                QPoint(0, turn),
                Qt.MouseButton.NoButton,
                NO_KEYS,
                Qt.ScrollPhase.NoScrollPhase,
                False,
            )
        )
        desk.wait()
        (labels,) = (
            artist for artist in canvas.figure.axes[0].artists if isinstance(artist, Labels)
        )
        boxes = np.array(labels.placed)
        assert (
            ((boxes[:, None, :2] < boxes[:, 2:]) & (boxes[:, None, 2:] > boxes[:, :2]))
            .all(axis=2)
            .sum()
            == len(boxes)
            > 0
        )
        widths.append(np.ptp(canvas.figure.axes[0].get_xlim()))
    desk.what_if("S01", "Pin")
    assert widths[0] > widths[-1] == pytest.approx(np.ptp(canvas.figure.axes[0].get_xlim()))


def test_stop_ends_a_solve_and_keeps_its_best_plan(desk):
    load(
        desk,
        sp.build_project(times=np.random.default_rng(0).uniform(0, 100, (600, 200))),
        "p-median",
        stations=12,
    )
    desk.click(desk.workspace.panel.solve_button)
    desk.bot.waitUntil(lambda: "gap" in desk.window.jobs.text.text(), timeout=60_000)
    desk.click(desk.window.jobs.stop_button)
    desk.wait()
    assert desk.result.status == "feasible"
    assert "Not proven" in desk.summary


def test_the_printer_draws_what_the_pdf_does_and_keeps_to_its_range(desk, tmp_path):
    desk.open_example("small-city")
    sp.save_report(desk.project, tmp_path / "saved.pdf", [desk.workspace.scenario.name])
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    printer.setPageRanges(QPageRanges.fromString("1-2"))
    output.send(printer, (tmp_path / "saved.pdf").read_bytes())
    printed, saved = (
        pypdfium2.PdfDocument(tmp_path / name) for name in ("printed.pdf", "saved.pdf")
    )
    assert len(printed) == 2
    for at in range(2):
        ours, theirs = (
            np.array(d[at].render(2).to_pil().convert("L").reduce(8), float)[:210, :148]
            for d in (printed, saved)
        )
        assert abs(ours - theirs).mean() < 0.35 * (255 - theirs).mean()


def test_a_view_is_previewed_and_copied(desk, monkeypatch):
    desk.open_example("fuzzy-cover")
    sent = []
    monkeypatch.setattr(
        output, "send", lambda printer, pdf: sent.append(len(pypdfium2.PdfDocument(pdf)))
    )
    monkeypatch.setattr(
        QPrintPreviewDialog, "exec", lambda dialog: dialog.paintRequested.emit(dialog.printer())
    )
    desk.do("Print preview")
    desk.do("Copy this view")
    assert sent == [1]
    assert QApplication.clipboard().image().width() == 1800
    desk.workspace.tabs.turn_to("Zones")
    desk.do("Copy this view")
    assert QApplication.clipboard().text().startswith("Zone\tDemand\tStation")


def test_every_control_has_a_name_and_the_window_fits_a_small_screen(desk):
    desk.load(example("small-city"))
    desk.choose("scenario", "Twelve ambulances")
    fields = [
        widget
        for kind in (QLineEdit, QComboBox, QTableView, QAbstractSpinBox)
        for widget in desk.window.findChildren(kind)
    ]
    buttons = [own for own in desk.window.findChildren(QAbstractButton) if own.isVisible()]
    buttons = [own for own in buttons if own.focusPolicy() != Qt.FocusPolicy.NoFocus]
    assert len(fields) > 25
    assert all(widget.accessibleName() or widget.parent().accessibleName() for widget in fields)
    assert len(buttons) > 10
    assert all(own.accessibleName() or own.text() for own in buttons)
    assert desk.window.minimumSizeHint().width() < 1100
    assert desk.window.minimumSizeHint().height() < 700


def test_no_command_has_a_key_that_macos_takes(desk):
    # Qt's Ctrl is the Command key there.
    taken = {"Ctrl+Tab", "Ctrl+Shift+Tab", "Ctrl+Space", "Ctrl+H", "Ctrl+M", "Ctrl+`"}
    keys = {key.toString() for own in desk.window.menus.actions.values() for key in own.shortcuts()}
    assert "Ctrl+I" in keys
    assert not keys & taken


def test_pictures_follow_the_theme(desk):
    desk.open_example("fuzzy-cover")
    for name, theme in (("Dark", DARK), ("Light", LIGHT), ("System", LIGHT)):
        desk.do(name)
        assert desk.workspace.tabs.canvas.grab().toImage().pixelColor(2, 2).name() == theme.paper
        assert theme.faint in desk.window.styleSheet()


def test_the_manual_opens_offline_with_its_pictures(desk):
    desk.click(desk.window.start_page.buttons["Read the tutorial"])
    pages = desk.window.manual.pages
    assert "synthetic" in pages.toPlainText()
    assert pages.loadResource(2, QUrl("pictures/window.png")).width() > 1000
    for link, words in (("project.schema.json", '"$schema"'), ("tutorial-fire.md", "synthetic")):
        pages.anchorClicked.emit(QUrl(link))
        assert words in pages.toPlainText()
    pages.anchorClicked.emit(QUrl("../methods.md#deployment"))
    assert pages.cursorForPosition(QPoint(10, 10)).block().text() == "deployment"
    desk.window.manual.close()


def test_an_edited_plan_and_today_follow_the_inputs_and_are_printed_as_they_are(desk, tmp_path):
    load(desk, the_line(existing=[1, 0, 1, 0]), "p-median", stations=1)
    desk.do("Score today")
    assert "limit" not in desk.result.message
    desk.what_if("C", "Close")
    desk.choose("grid", "zones")
    desk.type_cell(3, 3, "2")
    desk.do("Save the whole report", tmp_path / "r.pdf")
    assert [(s.name, s.result.objective) for s in desk.project.scenarios] == [
        ("Test", 36),
        ("Today", 28),
        ("What if", 52),
    ]
    assert "What if: " in " ".join(pdf_pages(tmp_path / "r.pdf"))


def test_a_new_sweep_forgets_the_point_picked_on_the_last(desk):
    load(desk, the_line(), "p-median", stations=1)
    desk.do("Trade-off curves")
    panel = desk.workspace.study_panel
    desk.click(desk.workspace.tabs.canvas, desk.spot("point", "2"))
    assert panel.keep_button.isVisible()
    desk.click(panel.run_button)
    desk.wait()
    assert not panel.keep_button.isVisible()
    assert panel.preview.isHidden()


def test_starting_loads_no_heavy_library():
    code = (
        "import sys; from PySide6.QtWidgets import QApplication\n"
        "QApplication.exec = lambda app: print(*sys.modules)\n"
        "import desktop_app.ui.shell.application as ours; ours.run(None, None)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"scipy.sparse", "scipy.spatial", "polars", "shapely", "plugins"}
    assert (heavy | {"PySide6"}) & set(loaded.stdout.split()) == {"PySide6"}
