"""What a planner waits for: a small solve by command, compiling, and each question on London."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

import stationplan as sp
from benchmarks import cases, logs
from benchmarks.harness import application, row, table, timed
from desktop_app.app import preparing
from desktop_app.app.new_scenarios import questions
from desktop_app.model.costs import Prices
from desktop_app.model.future import Prospects
from desktop_app.store.examples import example_path

if TYPE_CHECKING:
    from desktop_app.ui.shell.window import MainWindow

_BARE = "import numpy, pydantic, typer, highspy"
_PRICES = Prices(
    station=8e6, station_yearly=3e5, vehicle=4e5, vehicle_yearly=5e4, crew_yearly=1.3e6
)
# What a planner would type into a question's dialog.
_TYPED = {"yearly": 3e6, "capital": 2e7, "saving": 5e6, "budget": 5e6, "running_budget": 5e6}


def run() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "STATIONPLAN_HOME": home}
        _commands(Path(home))
        if data := cases.data("logs"):
            _questions(_london(data))


def _python(*arguments: str | Path, **environment: str) -> Callable[[], object]:
    command = [sys.executable, *map(str, arguments)]
    return partial(
        subprocess.run, command, check=True, capture_output=True, env=os.environ | environment
    )


def _commands(home: Path) -> None:
    table("A small solve, by command", "command", "seconds", "times the imports alone")
    commands = {"NumPy, pydantic, Typer and HiGHS alone": _python("-c", _BARE)}
    for name in ("fuzzy-cover", "ring-roads", "batch-fleet"):
        commands[f"`solve {name}.json`"] = _python("-m", "stationplan", "solve", example_path(name))
    # Taken in turn, so that a slow spell of the machine slows them all.
    rounds = [[timed(command).seconds for command in commands.values()] for _ in range(11)]
    seconds = [median(column) for column in zip(*rounds)]
    for name, took in zip(commands, seconds):
        row(name, f"{took:.2f}", f"{took / seconds[0]:.1f}")
    compiling = _python("-m", "stationplan", "compile", NUMBA_CACHE_DIR=str(home))
    print(f"\nCompiling everything takes {timed(compiling).time} s.")


def _london(data: Path) -> sp.Project:
    """As it stands after its first question: with a standard, candidate sites and a fit."""
    project = logs.real_project(data, logs.CASES[0])
    steps = preparing.setup_steps(project.area, ["today", "candidates"], True, True)
    area = preparing.prepared(project.area, preparing.Preparation(steps, minutes=6)).value
    area = replace(
        area, prices=_PRICES, prospects=Prospects(rate=0.01), closed_vehicles="withdrawn"
    )
    if vehicles := preparing.vehicles_to_confirm(area):
        area = preparing.with_vehicles(area, vehicles)
    project = replace(project, area=area)
    return sp.run_study(project, preparing.fit_study(project))


def _until(is_so: Callable[[], object]) -> float:
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    start = time.perf_counter()
    guard = QTimer(interval=5)
    guard.start()
    while not is_so():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    return time.perf_counter() - start


def _questions(project: sp.Project) -> None:
    from desktop_app.ui.shell.window import MainWindow

    application()
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    window.document.load(project)
    window.commands.questions.choose()
    # A planner reads the questions for at least this long.
    began = time.perf_counter()
    _until(lambda: time.perf_counter() > began + 6 and not window.busy)
    table(
        "London, in the window",
        "question",
        "first answer, s",
        "last, s",
        "what-if on the map, ms",
        "its figures, ms",
    )
    area = project.area
    only = os.environ.get("QUESTIONS", "").split()
    for plugin, question in questions(area):
        is_offered = question.suits(area) and not preparing.lack_for(area, question.needs)
        if is_offered and (not only or question.key in only):
            row(f"`{question.key}`", *_asked(window, plugin, question))
    window.shut_down()


def _asked(window: "MainWindow", plugin: str, question: sp.Question) -> list[object]:
    from PySide6.QtCore import QPoint

    workspace = window.workspace
    given: dict[str, object] = {name: _TYPED[name] for name in question.asks if name in _TYPED}

    def is_drawn(earlier: object) -> bool:
        now = workspace.presented
        return now is not earlier and bool(now.sheets) and not workspace.tabs.canvas.busy

    before = workspace.presented
    window.commands.questions.answer(plugin, question, given)
    first = _until(lambda: (is_drawn(before) and workspace.presented.headlines) or not window.busy)
    last = first + _until(lambda: not window.busy)
    glances, wholes = [], []
    for site in list(window.session.area.deployment.by_site)[10:15]:
        window.commands.map.offer_edits(sp.Target("site", site), QPoint())
        menu = window.commands.map.menu
        if not (menu.isVisible() and menu.actions()):
            break
        menu.hide()
        drawn = partial(is_drawn, workspace.presented)
        glances.append(timed(menu.actions()[0].trigger).seconds + _until(drawn))
        wholes.append(glances[-1] + _until(lambda: not window.busy))
    what_if = [round(1000 * median(times)) if times else "" for times in (glances, wholes)]
    return [f"{first:.1f}", f"{last:.1f}", *what_if]
