"""A scenario's form, its Solve button, and the summary of its result."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSpinBox, QSplitter, QVBoxLayout, QWidget

from desktop_app.app.presenting import Presented
from desktop_app.engine.case import derived_parameters
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Section
from desktop_app.sdk.registry import condition_fields, plugin_named
from desktop_app.ui.panels.summary import Remedy, Summary
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form, scrolling


class ScenarioPanel(QSplitter):
    edited = Signal(str, object)
    solve_wanted = Signal()
    candidates_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.form: Form | None = None
        self._built_for: tuple[str, list[str]] | None = None
        self._name = ""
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
        self.summary = Summary()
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
        conditions = _conditions(area, scenario)
        if (scenario.plugin, conditions) != self._built_for:
            self._build_form(scenario.plugin, conditions)
        assert self.form is not None
        if scenario.name != self._name:
            self.form.drop_typing()
        self._name = scenario.name
        unknown = [name for name in scenario.parameters if name not in self.form.fields]
        self._strange = unknown[0] if unknown else ""
        derived = derived_parameters(area, scenario)
        if scenario.parameters.get("travel") == "fitted" and "travel" in conditions:
            area = replace(area, unit="min")
            derived |= dict.fromkeys(("turnout", "spread"), (None, "not used on fitted times"))
        names = {own.name: own.name for own in area.calibrations}
        self.form.show_values(scenario.parameters, area, derived, {"calibration": names})

    def show_presented(self, presented: Presented) -> None:
        remedy = None
        if presented.shown:
            if presented.shown.result.lacks_sites:
                remedy = Remedy("Add candidate sites", self.candidates_wanted.emit)
            self.summary.show_plan(presented.shown, remedy)
            return
        if self._strange:
            name = self._strange
            remedy = Remedy(f'Remove "{name}"', lambda: self.edited.emit(name, None))
        self.summary.say(presented.heading, presented.text, remedy)

    def _build_form(self, plugin_name: str, conditions: list[str]) -> None:
        self._built_for = None
        self._strange = ""
        self.form = None
        self._title.setText(plugin_name)
        self._scroll.setWidget(QWidget())
        plugin = plugin_named(plugin_name)
        fields = fields_of(plugin.parameters)
        offered = {
            name: own for name, own in condition_fields(plugin).items() if name in conditions
        }
        unfolded = [section for section in plugin.form if not section.folded]
        folded = [section for section in plugin.form if section.folded]
        sections = [*unfolded, Section("Conditions", list(offered)), *folded]
        self.form = Form(fields | offered, sections if offered else plugin.form)
        self.form.edited.connect(self.edited)
        self._scroll.setWidget(self.form)
        self._title.setText(f"{plugin.title} ({plugin_name})")
        self._title.setToolTip(asking.tooltip(plugin.question))
        self._built_for = plugin_name, conditions


def _conditions(area: Area, scenario: Scenario) -> list[str]:
    """Return those that the area has a use for, or that are set."""
    useful = {
        "closed": area.roads,
        "travel": area.calibration,
        "calibration": area.calibrations[1:],
    }
    return [name for name, use in useful.items() if use or name in scenario.parameters]
