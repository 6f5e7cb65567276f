"""Trade-off curves: sweep a parameter, look at a point's plan, and keep it."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from desktop_app.base.errors import InputError
from desktop_app.base.words import exact
from desktop_app.engine import sweep
from desktop_app.engine.solving import proof_of, shown_plan
from desktop_app.engine.worker import Workers
from desktop_app.model.scenario import Scenario
from desktop_app.publish.sheets import result_sheets, sweep_sheets
from desktop_app.sdk.plugin_api import Curve
from desktop_app.sdk.registry import plugin_named
from desktop_app.ui.dialogs.study_dialog import StudyDialog
from desktop_app.ui.shell.document import Document
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas, Hit
from desktop_app.ui.widgets.jobs import Job


class SweepDialog(StudyDialog):
    def __init__(
        self, parent: QWidget, document: Document, scenario: Scenario, time_limit: float | None
    ) -> None:
        self._curves = sweep.curves_of(document.area, scenario)
        super().__init__(parent, f"Trade-off curves for {scenario.name}", document.project.name)
        self._document = document
        self._scenario = scenario
        self._time_limit = time_limit
        self._fields = sweep.numeric_fields(scenario)
        objective = plugin_named(scenario.plugin).objective
        for field in self._fields.values():
            self._curves.append(Curve(f"{objective} against {field.title.lower()}", field.name, ()))
        self.points: list[sweep.Point] = []
        self._swept = self._curves[0]
        self._point: sweep.Point | None = None
        self.curve = QComboBox()
        self.values = QLineEdit(placeholderText="4, 6, 8 or first:last:step")
        self.measure = QComboBox()
        self.curve.addItems(
            [
                c.title if len(c.values) else f"Vary {self._fields[c.parameter].title.lower()}"
                for c in self._curves
            ]
        )
        self.curve.view().setMinimumWidth(480)
        self.run_button = asking.button("Sweep", self.run)
        self.keep_button = asking.button("Keep as a scenario", self.keep)
        self.preview = Canvas()
        self._told = asking.label()
        rows = QFormLayout()
        for title, widget in (
            ("Curve", self.curve),
            ("Values", self.values),
            ("Show", self.measure),
        ):
            widget.setAccessibleName(title)
            widget.setMinimumWidth(100)
            rows.addRow(title, widget)
        self.side.addLayout(rows)
        for part in (self.run_button, self._told):
            self.side.addWidget(part)
        self.side.addWidget(self.preview, 100)
        self.side.addWidget(self.keep_button)
        self.side.addStretch(1)
        self.curve.currentIndexChanged.connect(self._offer)
        self.values.returnPressed.connect(self.run)
        self.measure.activated.connect(self._draw)
        self.tabs.canvas.picked.connect(self._picked)
        self._offer()

    def run(self) -> None:
        area = self._document.area
        curve = self._curves[self.curve.currentIndex()]
        try:
            curve = replace(
                curve, values=sweep.parse_values(self._fields[curve.parameter], self.values.text())
            )
        except InputError as error:
            self.fail(error)
            return
        self._swept = curve
        self.points = []
        self.measure.clear()
        self._forget_point()

        def work(job: Job) -> None:
            with Workers(stop=job.stop) as workers:
                for done, point in enumerate(
                    sweep.sweep_points(area, self._scenario, curve, workers, self._time_limit), 1
                ):
                    job.show(f"Solved {done} of {len(curve.values)} points")
                    job.later(partial(self._add, point))

        self.show_sheets([], "Solving the first points…")
        self.jobs.start("Sweeping", work, lambda _: None, self.fail)

    def keep(self) -> None:
        if self._point:
            kept = replace(
                self._point.scenario,
                name=self._document.project.free_name(self._point.scenario.name),
            )
            self._document.change_scenario(f"Keep {kept.name}", kept)
            self._told.setText(f'Kept as the scenario "{kept.name}".')
            self.keep_button.setEnabled(False)

    def _offer(self) -> None:
        values = self._curves[self.curve.currentIndex()].values
        self.values.setText(", ".join(map(exact, values)))
        self.values.setCursorPosition(0)
        self.jobs.cancel()
        self._forget_point()
        self.run() if len(values) else self.show_sheets(
            [], "Enter the values to try, and press Sweep."
        )

    def _forget_point(self) -> None:
        self._point = None
        self._told.setText("Click a point to see its plan.")
        self.preview.hide()
        self.keep_button.setEnabled(False)
        self.tabs.canvas.select("", set())

    def _add(self, point: sweep.Point) -> None:
        self.points.append(point)
        if self.measure.count() == 0 and point.result.has_plan:
            for key, (label, _) in sweep.measures_of(
                self._document.area, self._scenario, self.points
            ).items():
                self.measure.addItem(label, key)
            self.measure.setCurrentIndex(max(0, self.measure.findData(self._swept.measure)))
        self._draw()

    def _draw(self) -> None:
        curve = self._swept
        if self.measure.currentData() not in (None, curve.measure):
            title = (
                f"{self.measure.currentText()} against "
                f"{self._fields[curve.parameter].title.lower()}"
            )
            curve = replace(curve, measure=self.measure.currentData(), title=title)
        self.show_sheets(
            sweep_sheets(self._document.area, self._scenario, curve, list(self.points))
        )

    def _picked(self, hit: Hit | None) -> None:
        point = next((p for p in self.points if hit and exact(p.value) == hit.target.id), None)
        if point is None:
            return
        self._point = point
        shown = shown_plan(self._document.area, point.scenario)
        self._told.setText(f"{point.result.message} {proof_of(point.result)}")
        pictures = (
            [sheet.draw for sheet in result_sheets(point.scenario, shown) if sheet.draw]
            if shown
            else []
        )
        self.preview.setVisible(bool(pictures))
        self.keep_button.setEnabled(True)
        if pictures:
            self.preview.show_picture(pictures[0])
