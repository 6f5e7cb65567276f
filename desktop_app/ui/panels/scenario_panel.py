"""A scenario's form, its Solve button, and the summary of its result."""

import html
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSpinBox, QSplitter, QTextBrowser, QVBoxLayout, QWidget

from desktop_app.engine.solving import derived_parameters, proof_of, travel_basis
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.publish import compare
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import plugin_named
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form, scrolling


class ScenarioPanel(QSplitter):
    edited = Signal(str, object)
    solve_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.form: Form | None = None
        self._plugin: str | None = None
        # A parameter in the file that the plugin does not know.
        self._strange = ""
        self._title = asking.label(bold=True)
        self._scroll = scrolling()
        self.solve_button = asking.button(
            "Solve", self.solve_wanted.emit, "Solve around the pinned choices (F5)."
        )
        self.limit = QSpinBox(maximum=86400, singleStep=30, prefix="Limit ", suffix=" s")
        self.limit.setSpecialValueText("No time limit")
        self.limit.setAccessibleName("Time limit in seconds")
        self.summary = QTextBrowser(openLinks=False)
        self.summary.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.summary.setAccessibleName("Result")
        self.summary.anchorClicked.connect(lambda link: self.edited.emit(self._strange, None))
        upper = QWidget()
        row = QHBoxLayout()
        row.addWidget(self.solve_button, 1)
        row.addWidget(self.limit)
        column = QVBoxLayout(upper)
        column.setContentsMargins(4, 6, 4, 4)
        column.addWidget(self._title)
        column.addWidget(self._scroll, 1)
        column.addLayout(row)
        self.addWidget(upper)
        self.addWidget(self.summary)
        self.setSizes([480, 520])

    @property
    def time_limit(self) -> float | None:
        return self.limit.value() or None

    def show_form(self, area: Area, scenario: Scenario) -> None:
        """Raise InputError if the scenario's plugin is missing or broken."""
        self.solve_button.setText("Score again" if scenario.is_today else "Solve")
        if scenario.plugin != self._plugin:
            self._plugin = None
            self.form = None
            self._title.setText(scenario.plugin)
            self._scroll.setWidget(QWidget())
            plugin = plugin_named(scenario.plugin)
            self._plugin = scenario.plugin
            self.form = Form(plugin.parameters, plugin.form)
            self.form.edited.connect(self.edited)
            self._scroll.setWidget(self.form)
            self._title.setText(f"{plugin.title} ({scenario.plugin})")
            self._title.setToolTip(asking.tooltip(plugin.question))
        if self.form:
            self._strange = next(
                (name for name in scenario.parameters if name not in self.form.fields), ""
            )
            self.form.show_values(scenario.parameters, area, derived_parameters(area, scenario))

    def say(self, heading: str, text: str) -> None:
        mend = f'<p><a href="drop">Remove "{html.escape(self._strange)}"</a></p>' * bool(
            self._strange and self.form
        )
        self.summary.setHtml(
            f"<p><b>{html.escape(heading)}</b></p><p>{html.escape(text)}</p>{mend}"
        )

    def show_plan(self, scenario: Scenario, shown: Shown[Any], today: list[compare.Named]) -> None:
        result = shown.result
        before = {m.key: m for m in today[0][1].measures} if today else {}
        rows = [
            '<tr><td></td><td align="right"><i>Plan</i></td><td align="right"><i>Today</i></td>'
            "</tr>"
        ] * bool(today)
        for measure in shown.measures:
            cells = [measure, *([before.get(measure.key)] if today else [])]
            texts = "".join(
                f'<td align="right"><nobr>&nbsp;{html.escape(m.text if m else "")}</nobr></td>'
                for m in cells
            )
            if measure.applies:
                rows.append(f"<tr><td>{html.escape(measure.label)}</td>{texts}</tr>")
        seconds = f" Solved in {result.seconds:.2f} s." * (result.status != "scored")
        notes = [compare.difference(*today)] if today else []
        notes.append(f"Travel: {travel_basis(shown.area, scenario)}.{seconds}")
        self.summary.setHtml(
            f"<p>{html.escape(result.message)} <b>{html.escape(proof_of(result))}</b></p>"
            f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>'
            + "".join(f"<p>{html.escape(note)}</p>" for note in notes)
        )
