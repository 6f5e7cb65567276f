"""How quickly the window answers at 10,000 zones and 500 sites, drawn offscreen."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from statistics import median
from typing import TYPE_CHECKING

from benchmarks import cases
from benchmarks.covering import CITY_MODELS
from benchmarks.harness import application, row, table, timed
from desktop_app.routing import tiling
from stationplan import Scenario, Target

if TYPE_CHECKING:
    from desktop_app.ui.shell.window import MainWindow

BARE = """
from PySide6.QtWidgets import QApplication, QMainWindow
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
app = QApplication([])
window = QMainWindow()
window.setCentralWidget(FigureCanvasQTAgg())
window.resize(1366, 768)
window.show()
app.processEvents()
"""
OURS = """
from PySide6.QtWidgets import QApplication
QApplication.exec = lambda app: app.processEvents()
from desktop_app.cli.main import main
main([])
"""


def run() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "STATIONPLAN_HOME": home}
        table("Starting", "window", "seconds", "times the bare one")
        bare, ours = (
            timed(
                partial(
                    subprocess.run,
                    [sys.executable, "-c", code],
                    check=True,
                    stderr=subprocess.DEVNULL,
                ),
                7,
            )
            for code in (BARE, OURS)
        )
        row("bare, with one Matplotlib canvas", bare.time, "")
        row("Stationplan's start page", ours.time, f"{ours.seconds / bare.seconds:.2f}")
        _clicks_and_pauses()


def _catch_up(window: "MainWindow") -> None:
    """Return once the window shows, and has drawn, what follows from the last step."""
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    # It sleeps between events, as the real loop does. The timer only guards against a lost one.
    guard = QTimer(interval=50)
    guard.start()
    while window.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(3):
        QApplication.processEvents()


def _clicks_and_pauses() -> None:
    from PySide6.QtCore import QPoint

    from desktop_app.ui.shell.window import MainWindow

    app = application()
    project = cases.city(10_000, 500)
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    table(
        "10,000 zones and 500 sites",
        "model",
        "what-if, median ms",
        "slowest ms",
        "longest pause while solving, ms",
        "showing the result, ms",
    )
    sites = tuple(site | {"existing": at < 10} for at, site in enumerate(project.area.sites.rows))
    area = replace(project.area, sites=replace(project.area.sites, rows=sites))
    corners = tiling.hexagon_corners(area.zones.xy, 0.3).tolist()
    zones = tuple(zone | {"outline": [loop]} for zone, loop in zip(area.zones.rows, corners))
    outlined = replace(area, zones=replace(area.zones, rows=zones))
    runs = [(plugin, plugin, area) for plugin in CITY_MODELS]
    for name, plugin, area in (*runs, ("max-cover, zones as hexagons", "max-cover", outlined)):
        given = CITY_MODELS[plugin]
        window.document.load(
            replace(project, area=area, scenarios=(Scenario("Run", plugin, given),)), None
        )
        workspace = window.workspace
        pauses = []
        clicks = []
        workspace.panel.limit.setValue(6)
        what_ifs = window.commands.map
        _catch_up(window)
        window.commands.scenarios.solve()
        while window.jobs.busy:
            last = time.perf_counter()
            time.sleep(0.002)
            app.processEvents()
            pauses.append(time.perf_counter() - last)
        showing = pauses.pop() + timed(partial(_catch_up, window)).seconds
        for site in area.sites.ids[20:41]:
            what_ifs.offer_edits(Target("site", site), QPoint())
            what_ifs.menu.hide()
            start = time.perf_counter()
            what_ifs.menu.actions()[0].trigger()
            _catch_up(window)
            clicks.append(time.perf_counter() - start)
        row(
            name,
            *(round(1000 * value) for value in (median(clicks), max(clicks), max(pauses), showing)),
        )
    window.shut_down()
