"""A scenario's form, its Solve button, and the summary of its result."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSpinBox, QSplitter, QVBoxLayout, QWidget

from desktop_app.app.presenting import Presented
from desktop_app.engine.case import derived_parameters
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Section
from desktop_app.sdk.registry import condition_fields, plugin_named, scenario_fields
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
        self._built_for: tuple[str, bool] | None = None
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
        with_conditions = area.roads is not None or "closed" in scenario.parameters
        if (scenario.plugin, with_conditions) != self._built_for:
            self._build_form(scenario.plugin, with_conditions)
        assert self.form is not None
        if scenario.name != self._name:
            self.form.drop_typing()
        self._name = scenario.name
        unknown = [name for name in scenario.parameters if name not in self.form.fields]
        self._strange = unknown[0] if unknown else ""
        self.form.show_values(scenario.parameters, area, derived_parameters(area, scenario))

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

    def _build_form(self, plugin_name: str, with_conditions: bool) -> None:
        self._built_for = None
        self._strange = ""
        self.form = None
        self._title.setText(plugin_name)
        self._scroll.setWidget(QWidget())
        plugin = plugin_named(plugin_name)
        if with_conditions:
            conditions = Section("Conditions", list(condition_fields(plugin)))
            unfolded = [section for section in plugin.form if not section.folded]
            folded = [section for section in plugin.form if section.folded]
            self.form = Form(scenario_fields(plugin), [*unfolded, conditions, *folded])
        else:
            self.form = Form(fields_of(plugin.parameters), plugin.form)
        self.form.edited.connect(self.edited)
        self._scroll.setWidget(self.form)
        self._title.setText(f"{plugin.title} ({plugin_name})")
        self._title.setToolTip(asking.tooltip(plugin.question))
        self._built_for = plugin_name, with_conditions
