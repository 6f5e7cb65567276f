"""Pick a ring in the roads, by its number or name or by clicking points along it."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import FigureBase
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDialog, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from desktop_app.base.errors import InputError
from desktop_app.drawing.area_map import draw_area
from desktop_app.drawing.frame import label_points, marker
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.model.places import Places
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Ring
from desktop_app.routing import real_rings
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.problem import ErrorLabel
from desktop_app.ui.widgets.tasks import awaited


class RingDialog(QDialog):
    found = Signal(object)

    def __init__(self, parent: QWidget, area: Area) -> None:
        roads = area.roads
        if roads is None:
            raise InputError(
                "A ring is found in the roads. Import roads first, or type a ring under Rings."
            )
        super().__init__(parent, modal=True)
        self.setWindowTitle("Find a ring road")
        self._area = area
        self.jobs = Jobs()
        self.problem = ErrorLabel()
        self.ring: Ring | None = None
        self._points: list[tuple[float, float]] = []
        self.road = QComboBox(editable=True)
        self.canvas = Canvas()
        self.road.setMinimumWidth(260)
        self.road.setAccessibleName("Road number or name")
        self.road.addItems(awaited(lambda: roads.labels)[:500])
        self.canvas.placing = True
        self.canvas.placed.connect(self._add_point)
        self.find_button = asking.button("Find this road", self._by_name)
        self.join_button = asking.button("Join the points", self._by_points)
        self.add_button = asking.button("Add this ring", self._keep)
        top = QHBoxLayout()
        foot = QHBoxLayout()
        column = QVBoxLayout(self)
        for widget in (
            self.road,
            self.find_button,
            asking.label("or click points in turn along the ring, and"),
            self.join_button,
            asking.button("Drop the last", self._drop_last),
            asking.button("Clear", self._clear),
        ):
            top.addWidget(widget, isinstance(widget, QLabel))
        foot.addWidget(self.jobs, 1)
        foot.addWidget(self.add_button)
        foot.addWidget(asking.button("Cancel", self.reject))
        column.addLayout(top)
        column.addWidget(self.problem)
        column.addWidget(self.canvas, 1)
        column.addLayout(foot)
        self.finished.connect(self.jobs.shut_down)
        self.resize(parent.window().size() * 0.9)
        self._show(None)

    def _by_name(self) -> None:
        area = self._area
        name = self.road.currentText().strip()
        self.jobs.cancel()
        self.jobs.start(
            "Finding the ring",
            lambda job: job.run(real_rings.ring_named, area, name),
            self._show,
            self._fail,
        )

    def _by_points(self) -> None:
        area = self._area
        name = free_name("Ring", list(area.ring_index))
        points = area.lon_lat(np.array(self._points))
        self.jobs.cancel()
        self.jobs.start(
            "Finding the ring",
            lambda job: job.run(real_rings.ring_through, area, name, points),
            partial(self._show, by_points=True),
            self._fail,
        )

    def _add_point(self, x: float, y: float) -> None:
        self.jobs.cancel()
        self._points.append((x, y))
        self._show(None)

    def _drop_last(self) -> None:
        self.jobs.cancel()
        del self._points[-1:]
        self._show(None)

    def _clear(self) -> None:
        self.jobs.cancel()
        self._points.clear()
        self._show(None)

    def _fail(self, error: InputError) -> None:
        self._show(None)
        self.problem.say(str(error))

    def _show(self, ring: Ring | None, by_points: bool = False) -> None:
        self.ring = ring
        missed = ""
        if ring and by_points:
            missed = real_rings.missed_points(
                self._area, ring, self._area.lon_lat(np.array(self._points))
            )
        self.problem.say(missed)
        self.jobs.say(real_rings.ring_note(self._area, ring) if ring else "")
        self.add_button.setEnabled(ring is not None)
        self.join_button.setEnabled(len(self._points) > 2)
        self.canvas.show_picture(self._draw, "ring")

    def _with_ring(self) -> Area:
        area = self._area
        rings = {ring.id: ring for ring in (*area.rings, self.ring) if ring}
        return replace(area, rings=tuple(rings.values()))

    def _draw(self, figure: FigureBase) -> None:
        if base := draw_area(figure, replace(self._with_ring(), sites=Places())):
            points = base.projection.flatten(np.reshape(self._points, (-1, 2)))
            base.line(points.T, zorder=6, **marker("X", theme().ink, 11))
            numbers = [str(at) for at, _ in enumerate(points, 1)]
            label_points(base.axes, points, numbers, strong=True, gap=9)

    def _keep(self) -> None:
        self.found.emit(self._with_ring())
        self.accept()
