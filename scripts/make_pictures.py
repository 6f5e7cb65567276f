"""Take the manual's pictures, from the synthetic city."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from desktop_app.app.presenting import Part
from desktop_app.app.scripting import open_project, save_report
from desktop_app.model.project import Project
from desktop_app.model.report import ReportChoices
from desktop_app.publish.typesetting.rasters import bookmarks, page_image
from desktop_app.store.examples import example_path
from desktop_app.ui.dialogs.form_dialog import FormDialog
from desktop_app.ui.dialogs.import_assistant import ImportAssistant
from desktop_app.ui.dialogs.preparation import PreparationDialog
from desktop_app.ui.shell.application import prepare
from desktop_app.ui.shell.window import MainWindow

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
RAW = example_path("synthetic-city").with_suffix("")


def is_busy(owner: QWidget) -> bool:
    if isinstance(owner, ImportAssistant):
        return owner.jobs.busy or owner.canvas.busy
    return isinstance(owner, MainWindow) and owner.busy


def settle(owner: QWidget) -> None:
    while is_busy(owner):
        QApplication.processEvents()
    for _ in range(10):
        QApplication.processEvents()


def keep(picture: Image.Image, name: str) -> None:
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(
        PICTURES / name, optimize=True
    )


def shoot(widget: QWidget, name: str) -> None:
    settle(widget)
    widget.grab().save(str(PICTURES / name))
    keep(Image.open(PICTURES / name), name)


def agree(window: MainWindow, minutes: str = "", picture: str = "", **typed: str) -> None:
    """Go on from each dialog that has opened, with what the tutorial types into it."""
    while dialog := QApplication.activeModalWidget():
        if isinstance(dialog, FormDialog):
            for name, line in dialog.form.inputs.items():
                assert isinstance(line, QLineEdit)
                if name in typed:
                    line.selectAll()
                    line.insert(typed[name])
        else:
            assert isinstance(dialog, PreparationDialog), dialog
            dialog.minutes.setText(minutes or dialog.minutes.text())
        if picture:
            shoot(dialog, picture)
        dialog.go_button.click()
        settle(window)
        assert QApplication.activeModalWidget() is not dialog, "A dialog refused what was typed."
    settle(window)


def ask(window: MainWindow, plugin: str, question: str, **typed: str) -> None:
    window.commands.questions.ask(plugin, question)
    settle(window)
    agree(window, **typed)


def start_from(window: MainWindow, *names: str, picture: str = "") -> None:
    window.document.load(Project())
    window.files.import_data([RAW / name for name in (*names, "zones.geojson", "roads.osm")])
    assistant = QApplication.activeModalWidget()
    assert isinstance(assistant, ImportAssistant)
    settle(assistant)
    if picture:
        shoot(assistant, picture)
    assistant.import_button.click()
    settle(window)
    window.commands.go_to("today")


def follow_the_fire_tutorial(window: MainWindow, scratch: Path) -> None:
    start_from(window, "fire-calls.csv", "fire-stations.csv", picture="import.png")
    agree(window, "8", "standard.png")
    shoot(window, "today.png")
    window.commands.questions.choose()
    shoot(window, "questions.png")
    ask(window, "max-cover", "move")
    shoot(window, "window.png")
    window.workspace.tabs.turn_to("gains-and-losses")
    shoot(window, "difference.png")
    money = {"budget": "2m", "running_budget": "4.5m", "build_years": "2", "currency": "$"}
    prices = {"station": "4m", "station_yearly": "150k", "crew_yearly": "1.2m"}
    ask(window, "programme", "programme", vehicle="700k", vehicle_yearly="50k", **money, **prices)
    shoot(window, "programme.png")
    choices = ReportChoices(title="Where our stations should stand", service="Synthetic city")
    project = replace(window.session.project, report=choices)
    window.session.change("", project)
    window.commands.go_to("report")
    settle(window)
    window.workspace.report_preview.turn_to("summary")
    shoot(window, "report-step.png")
    save_report(project, scratch / "report.pdf")
    keep(spread_of((scratch / "report.pdf").read_bytes()), "report.png")


def follow_the_ambulance_tutorial(window: MainWindow) -> None:
    start_from(window, "calls.csv", "stations.csv", "hospitals.csv")
    agree(window, "10")
    window.commands.questions.fit_model()
    agree(window)
    shoot(window, "calibration.png")
    ask(window, "process", "process")
    shoot(window, "process.png")
    ask(window, "move-up", "move-up")
    ask(window, "deployment", "more-vehicles")
    window.workspace.panel.edited.emit("new_sites", True)
    window.commands.scenarios.solve()
    shoot(window, "deployment.png")
    window.commands.studies.add("compare")
    shoot(window, "compare.png")


def spread_of(pdf: bytes) -> Image.Image:
    """Return the summary, today's map and the first plan's maps, side by side."""
    starts = bookmarks(pdf)
    pages = [page_image(pdf, page, 64) for page in (starts[0], starts[1] + 1, starts[3] + 1)]
    spread = Image.new("RGB", (3 * pages[0].width + 16, pages[0].height + 8), "#9aa3ab")
    for at, page in enumerate(pages):
        spread.paste(page, (4 + at * (page.width + 4), 4))
    return spread


def ask_the_other_questions(window: MainWindow) -> None:
    window.document.load(open_project(example_path("synthetic-city")))
    workspace = window.workspace
    ask(window, "budget", "budget", yearly="1m", capital="3m")
    workspace.tabs.turn_to("Value for money")
    shoot(window, "budget.png")
    ask(window, "max-cover", "new-station")
    workspace.tabs.turn_to("One more station")
    shoot(window, "new-station.png")
    ask(window, "max-cover", "close")
    workspace.tabs.turn_to("If one closed")
    shoot(window, "close-station.png")
    ask(window, "max-cover", "closure")
    workspace.panel.edited.emit("closed", ["Ring Road"])
    window.commands.map.put_tools_down()
    workspace.tabs.expect("gains-and-losses")
    shoot(window, "closed-road.png")


def show_the_example(window: MainWindow) -> None:
    window.document.load(open_project(example_path("synthetic-city")))
    workspace = window.workspace
    studies = window.commands.studies
    window.commands.scenarios.solve_all()
    settle(window)
    for scenario, name in (("On the ring road", "ring.png"), ("Twelve ambulances", "fleet.png")):
        workspace.choose(Part("scenario", scenario))
        shoot(window, name)
    studies.add("predict")
    shoot(window, "simulation.png")
    workspace.choose(Part("scenario", "Move two stations"))
    studies.add("sweep")
    settle(window)
    canvas = workspace.tabs.canvas
    middle = canvas.figure.axes[0].bbox.get_points().mean(axis=0)
    canvas.picked.emit(canvas.hit_at(middle, ("point",), 999))
    shoot(window, "curve.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "STATIONPLAN_HOME": home}
        prepare(app := QApplication([]))
        main = MainWindow()
        main.resize(1366, 768)
        main.show()
        follow_the_fire_tutorial(main, Path(home))
        follow_the_ambulance_tutorial(main)
        ask_the_other_questions(main)
        show_the_example(main)
        main.shut_down()
