"""The longest that each action holds the window's thread, with a million road edges."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication

import stationplan as sp
from benchmarks.harness import application, row, table
from desktop_app.app.presenting import Part
from desktop_app.model.roads import OFF_ROAD, RoadClass, Roads, Streets
from desktop_app.routing import tiling
from desktop_app.routing.road_times import routed
from desktop_app.ui.shell.window import MainWindow
from desktop_app.ui.widgets import asking

SIDE = 708
ZONES = 10_000
SITES = 40
DEGREES = 0.5


def street_grid(side: int = SIDE) -> Roads:
    """A synthetic grid, by default of a million edges. Every 20th street is a main road."""
    number = np.arange(side**2).reshape(side, side)
    up, across = np.divmod(number.ravel(), side)
    nodes = np.column_stack([across, up]) * DEGREES / side + [10, 45]
    nodes += np.random.default_rng(0).uniform(-2e-4, 2e-4, nodes.shape)
    tail = np.concatenate([number[:, :-1].ravel(), number.T[:, :-1].ravel()])
    head = np.concatenate([number[:, 1:].ravel(), number.T[:, 1:].ravel()])
    street = np.arange(len(tail)) // (side - 1)
    road_class = np.select([street % 20 == 0, street % 10 == 0], [0, 1], 2)
    no_limit = np.zeros(len(tail))
    streets = Streets(nodes, tail, head, road_class, street, no_limit, no_limit > 0)
    speeds = {"primary": 60, "tertiary": 40, "residential": 30, OFF_ROAD: 25}
    classes = tuple(RoadClass(name, speed) for name, speed in speeds.items())
    return Roads(streets, classes, tuple(("", f"Street {at}") for at in range(2 * side)))


def large_town(roads: Roads | None = None) -> sp.Project:
    rng = np.random.default_rng(0)
    up, across = np.divmod(np.arange(ZONES), 100)
    centres = (np.column_stack([across + up % 2 / 2, up]) + 0.5) * DEGREES / 101 + [10, 45]
    outlines = [[loop] for loop in tiling.hexagon_corners(centres, DEGREES / 101).round(6).tolist()]
    x, y = (rng.uniform(0, DEGREES, (SITES, 2)) + np.array([10, 45])).T
    zones = {"x": centres[:, 0], "y": centres[:, 1], "demand": rng.integers(1, 50, ZONES)}
    project = sp.build_project(
        zones | {"outline": outlines},
        {"x": x, "y": y, "existing": np.arange(SITES) < 10},
        crs="EPSG:4326",
    )
    area = routed(replace(project.area, roads=roads or street_grid()), sp.Watch())
    scenario = sp.Scenario("Twelve", "max-cover", {"stations": 12, "standard": 10})
    return replace(project, area=area, scenarios=(scenario,))


class Pulse:
    """A timer that should tick every 2 ms. Its longest gap is the longest that a click waits."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._ticks: list[float] = []

    def measure(self, name: str, act: Callable[[], object]) -> float:
        """Include all that follows: routing, figures, drawing and the recovery file."""
        self._ticks = [time.perf_counter()]
        self._timer.start()
        act()
        while self._window.busy:
            self._turn()
        seconds = time.perf_counter() - self._ticks[0]
        until = time.perf_counter() + 3
        while time.perf_counter() < until:
            self._turn()
        self._timer.stop()
        longest = 1000 * float(np.diff(self._ticks).max())
        row(name, round(longest), f"{seconds:.1f}")
        return longest

    def _turn(self) -> None:
        QApplication.processEvents()
        time.sleep(0.001)

    def _tick(self) -> None:
        self._ticks.append(time.perf_counter())


def actions(window: MainWindow, folder: Path) -> dict[str, Callable[[], object]]:
    workspace = window.workspace
    commands = window.commands
    plan = Part("scenario", "Twelve")

    def what_if() -> None:
        commands.map.offer_edits(sp.Target("site", "S20"), QPoint())
        commands.map.menu.hide()
        commands.map.menu.actions()[0].trigger()

    def writing(name: str, command: Callable[[], object]) -> Callable[[], object]:
        def write() -> None:
            asking.file_to_save = lambda *_: folder / name
            command()

        return write

    def type_cell(line: int, column: int, text: str) -> None:
        model = workspace.grid_page.model
        model.setData(model.index(line, column), text)

    def scroll_while_exporting() -> None:
        writing("zones.csv", commands.output.export_view)()
        for line in range(0, 500, 50):
            workspace.tabs.view.verticalScrollBar().setValue(line)
            QApplication.processEvents()

    def add_site() -> None:
        commands.map.add_site.click()
        workspace.tabs.canvas.placed.emit(10.2, 45.3)

    def add_scenario() -> None:
        commands.questions.ask("p-median")

    return {
        "Open": lambda: window.files.open(folder / "town.json"),
        "Solve": commands.scenarios.solve,
        "What-if": what_if,
        "Add site": add_site,
        "Undo": window.session.undo,
        "Zoom": lambda: workspace.tabs.canvas.zoom(0.5),
        "Gains and losses": lambda: workspace.tabs.turn_to("Gains and losses"),
        "Table of zones": lambda: workspace.tabs.turn_to("Zones"),
        "Export the table to XLSX": writing("zones.xlsx", commands.output.export_view),
        "Scroll it during an export": scroll_while_exporting,
        "Export the plan to XLSX": writing("plan.xlsx", commands.output.export_plan),
        "Export the plan to GeoPackage": writing("plan.gpkg", commands.output.export_plan),
        "Close a road": lambda: workspace.panel.edited.emit("closed", ["Street 360"]),
        "Compare": lambda: commands.studies.add("compare"),
        "Compare on maps": lambda: workspace.tabs.turn_to("Maps"),
        "Show the sites": lambda: workspace.choose(Part("grid", "sites")),
        "Move a site": lambda: type_cell(3, 1, "10.31"),
        "Show the zones": lambda: workspace.choose(Part("grid", "zones")),
        "Change a demand": lambda: type_cell(3, 3, "77"),
        "Show the travel times": lambda: workspace.choose(Part("grid", "travel")),
        "Show the road speeds": lambda: workspace.choose(Part("grid", "speeds")),
        "Change a road speed": lambda: type_cell(2, 0, "25"),
        "New plan from a model": add_scenario,
        "Show a plan": lambda: workspace.choose(plan),
        "Export the map to PDF": writing("map.pdf", commands.output.export_view),
        "Copy the map": commands.output.copy_view,
        "The report": writing("report.pdf", commands.output.save_report),
        "Save": window.files.save,
    }


def run() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "STATIONPLAN_HOME": home}
        sp.save_project(large_town(), Path(home, "town.json"))
        app = application()
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        window.files.new()
        app.processEvents()
        title = "A million road edges and 10,000 zones"
        table(title, "action", "longest hold, ms", "seconds until it is done")
        pulse = Pulse(window)
        for name, act in actions(window, Path(home)).items():
            pulse.measure(name, act)
        window.shut_down()
