"""Take the manual's pictures, from the synthetic city."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication

from desktop_app.app.presenting import Part
from desktop_app.app.scripting import save_report
from desktop_app.model.report import ReportChoices
from desktop_app.model.standards import Standard
from desktop_app.publish.typesetting.rasters import bookmarks, page_image
from desktop_app.store.examples import example_path
from desktop_app.ui.dialogs.import_assistant import ImportAssistant
from desktop_app.ui.shell.application import prepare
from desktop_app.ui.shell.window import MainWindow

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"


def settle(owner: MainWindow | ImportAssistant) -> None:
    while owner.busy if isinstance(owner, MainWindow) else owner.jobs.busy or owner.canvas.busy:
        QApplication.processEvents()
    for _ in range(10):
        QApplication.processEvents()


def keep(picture: Image.Image, name: str) -> None:
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(
        PICTURES / name, optimize=True
    )


def shoot(widget: MainWindow | ImportAssistant, name: str) -> None:
    settle(widget)
    widget.grab().save(str(PICTURES / name))
    keep(Image.open(PICTURES / name), name)


def take_all(window: MainWindow, scratch: Path) -> None:
    window.files.import_data(sorted(example_path("synthetic-city").with_suffix("").iterdir()))
    assistant = QApplication.activeModalWidget()
    assert isinstance(assistant, ImportAssistant)
    shoot(assistant, "import.png")
    assistant.reject()
    window.files.open_example("synthetic-city")
    workspace = window.workspace
    studies = window.commands.studies
    window.commands.scenarios.solve_all()
    settle(window)
    for scenario, name in (("On the ring road", "ring.png"), ("Twelve ambulances", "fleet.png")):
        workspace.choose(Part("scenario", scenario))
        shoot(window, name)
    studies.add("simulate")
    shoot(window, "simulation.png")
    workspace.choose(Part("scenario", "Move two stations"))
    studies.add("sweep")
    settle(window)
    canvas = workspace.tabs.canvas
    middle = canvas.figure.axes[0].bbox.get_points().mean(axis=0)
    canvas.picked.emit(canvas.hit_at(middle, ("point",), 999))
    shoot(window, "curve.png")
    studies.add("compare")
    workspace.study_panel.scenarios_chosen.emit(["Move two stations"])
    settle(window)
    workspace.tabs.turn_to("Gains and losses")
    shoot(window, "compare.png")
    standard = Standard(name="First response", minutes=10)
    window.session.change_area("", replace(window.session.area, standards=(standard,)))
    studies.add("performance")
    shoot(window, "today.png")
    studies.add("calibrate")
    shoot(window, "calibration.png")
    window.commands.questions.choose()
    shoot(window, "questions.png")
    window.commands.questions.ask("max-cover", "move")
    shoot(window, "window.png")
    window.commands.questions.ask("deployment", "more-vehicles")
    settle(window)
    workspace.panel.edited.emit("add", 3)
    window.commands.scenarios.solve()
    shoot(window, "deployment.png")
    choices = ReportChoices(title="Where our stations should stand", service="Synthetic city")
    project = replace(window.session.project, report=choices)
    save_report(project, scratch / "report.pdf", ["Move two stations"])
    pdf = (scratch / "report.pdf").read_bytes()
    pages = [page_image(pdf, at, 64) for at in (0, 1, bookmarks(pdf)[2])]
    spread = Image.new("RGB", (3 * pages[0].width + 16, pages[0].height + 8), "#9aa3ab")
    for at, page in enumerate(pages):
        spread.paste(page, (4 + at * (page.width + 4), 4))
    keep(spread, "report.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "STATIONPLAN_HOME": home}
        prepare(app := QApplication([]))
        main = MainWindow()
        main.resize(1366, 768)
        main.show()
        take_all(main, Path(home))
        main.shut_down()
