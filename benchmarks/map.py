"""Frames a second while a map of 100,000 roads is dragged and zoomed, beside Matplotlib's own."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import stationplan as sp
from benchmarks.harness import application, row, table, timed
from benchmarks.roads import large_town, street_grid
from desktop_app.ui.shell.window import MainWindow

_SIDE = 225
_FRAME = 1 / 60
_LEFT = Qt.MouseButton.LeftButton


def run() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "STATIONPLAN_HOME": home}
        application()
        project = large_town(street_grid(_SIDE))
        edges = len(project.area.roads.streets.tail) if project.area.roads else 0
        columns = "median ms a frame", "99th percentile", "frames over 16.7 ms", "ms to draw anew"
        table(f"{edges:,} roads and 10,000 zones", "gesture", *columns)
        _ours(replace(project, scenarios=()))
        _matplotlib(project)


def _report(name: str, frames: list[float], redraw: float) -> None:
    late = f"{sum(own > _FRAME for own in frames)} of {len(frames)}"
    median, slow = (f"{1000 * own:.1f}" for own in np.quantile(frames, [0.5, 0.99]))
    row(name, median, slow, late, round(1000 * redraw))


def _frames(widget: QWidget, step: Callable[[int], object], count: int, rests: bool) -> list[float]:
    """Time each event until its frame is painted. A rest starts a new drawing, which then runs."""
    frames = []
    for at in range(count):
        start = time.perf_counter()
        step(at)
        widget.repaint()
        QApplication.processEvents()
        frames.append(time.perf_counter() - start)
        until = start + (0.11 if rests and at % 30 == 29 else _FRAME)
        while time.perf_counter() < until:
            time.sleep(0.001)
            QApplication.processEvents()
    return frames


def _ours(project: sp.Project) -> None:
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    window.document.load(project)
    canvas = window.workspace.tabs.canvas

    def settle() -> None:
        while window.busy:
            time.sleep(0.001)
            QApplication.processEvents()

    def redraw() -> None:
        canvas.fit()
        settle()

    def drag(at: int) -> None:
        QTest.mouseMove(canvas, QPoint(400 + round(90 * np.sin(at / 20)), 300 + at % 40))

    def wheel(at: int) -> None:
        spot = QPointF(420, 300)
        turn = QPoint(0, 15 if at // 60 % 2 == 0 else -15)
        none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(canvas, QWheelEvent(spot, spot, QPoint(), turn, *none, False))

    settle()
    anew = timed(redraw, 3).seconds
    for rests, words in ((False, ""), (True, ", resumed while the map is drawn anew")):
        QTest.mousePress(canvas, _LEFT, pos=QPoint(400, 300))
        _report(f"drag{words}", _frames(canvas, drag, 300, rests), anew)
        QTest.mouseRelease(canvas, _LEFT, pos=QPoint(400, 300))
        redraw()
        _report(f"zoom{words}", _frames(canvas, wheel, 300, rests), anew)
        redraw()
    window.shut_down()


def _matplotlib(project: sp.Project) -> None:
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
    from matplotlib.collections import LineCollection

    assert project.area.roads is not None
    streets = project.area.roads.streets
    canvas = FigureCanvasQTAgg()
    canvas.resize(800, 640)
    canvas.show()
    axes = canvas.figure.add_axes((0, 0, 1, 1))
    lines = np.stack([streets.nodes[streets.tail], streets.nodes[streets.head]], axis=1)
    axes.add_collection(LineCollection(list(lines), linewidths=0.4))
    axes.autoscale()
    left, right = axes.get_xlim()

    def drag(at: int) -> None:
        axes.set_xlim(left + at / 1000, right + at / 1000)
        canvas.draw()

    frames = _frames(canvas, drag, 10, rests=False)
    _report(
        "peer: Matplotlib's Qt canvas, dragging the roads alone", frames, float(np.median(frames))
    )
