"""A scenario's question, its few fields, and its answer."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import get_args

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox

from desktop_app.app.preparing import needs_fit
from desktop_app.app.presenting import Presented
from desktop_app.base.errors import InputError
from desktop_app.engine.case import derived_parameters
from desktop_app.engine.studies import kinds_for
from desktop_app.model.area import Area
from desktop_app.model.performance import OTHER_FLEET
from desktop_app.model.scenario import Scenario
from desktop_app.model.standards import ArrivalClock, leading_standard, main_standard
from desktop_app.sdk.parameters import ProcessChanges, fields_of
from desktop_app.sdk.plugin_api import Section, Shown
from desktop_app.sdk.registry import condition_fields, plugin_named
from desktop_app.ui.panels.side_panel import SidePanel
from desktop_app.ui.panels.summary import Remedy
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form, leading


class ScenarioPanel(SidePanel):
    """`command_wanted` gives a key of the menus, and `study_wanted` a kind of study."""

    edited = Signal(str, object)
    command_wanted = Signal(str)
    study_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._built_for: tuple[object, ...] | None = None
        self._scenario = Scenario("", "")
        self._area = Area()
        # A parameter in the file that the plugin does not know.
        self._strange = ""
        solve = partial(self.command_wanted.emit, "solve")
        self.solve_button = asking.button("Solve", solve, "Find the answer (F5).", "main")
        self.limit = QSpinBox(maximum=86400, singleStep=30, prefix="Limit ", suffix=" s")
        self.limit.setSpecialValueText("No time limit")
        self.limit.setAccessibleName("Time limit in seconds")
        self.buttons.addWidget(self.solve_button, 1)
        self.buttons.addWidget(self.limit)

    @property
    def time_limit(self) -> float | None:
        return self.limit.value() or None

    def show_form(self, area: Area, scenario: Scenario) -> None:
        """Raise InputError if the scenario's plugin is missing or broken."""
        self.solve_button.setText("Score again" if scenario.is_today else "Solve")
        is_another = scenario.name != self._scenario.name
        self._scenario = scenario
        self._area = area
        conditions = _conditions(area, scenario)
        wanted = (
            scenario.plugin,
            scenario.question,
            conditions,
            "closed" in scenario.parameters,
            leading_standard(area.standards).clock,
        )
        if wanted != self._built_for:
            self._built_for = None
            self._build_form(scenario, conditions)
            self._built_for = wanted
        assert self.form is not None
        if is_another:
            self.form.drop_typing()
            self.verticalScrollBar().setValue(0)
        plugin = plugin_named(scenario.plugin)
        question = plugin.question_named(scenario.question)
        title = "Today's stations" if scenario.is_today else plugin.title
        is_asked = question and question.scores_today == scenario.is_today
        self.title.setText(question.title if question and is_asked else title)
        self.title.setToolTip(asking.tooltip(f"{plugin.question}\nModel: {scenario.plugin}"))
        unknown = [name for name in scenario.parameters if name not in self.form.fields]
        self._strange = unknown[0] if unknown else ""
        derived = {}
        with suppress(InputError):
            derived = derived_parameters(area, scenario)
        if scenario.parameters.get("travel") == "fitted" and "travel" in conditions:
            area = replace(area, unit="min")
            derived |= dict.fromkeys(("turnout", "spread"), (None, "the log's, on fitted times"))
        aimed = (one for one in area.standards if one.name == scenario.parameters.get("aim"))
        standard = next(aimed, main_standard(area.standards))
        if standard and "standard" in self.form.fields and "standard" not in derived:
            derived["standard"] = None, f"the project's, {standard.limit}"
        names = {calibration.name: calibration.name for calibration in area.calibrations}
        self.form.show_values(scenario.parameters, area, derived, {"calibration": names})

    def show_presented(self, presented: Presented) -> None:
        self.figures.show_headlines(presented.headlines)
        if presented.shown:
            self.summary.show_plan(presented, self._remedies(presented.shown), self._studies())
            return
        remedies = []
        if name := self._strange:
            remedies.append(Remedy(f'Remove "{name}"', lambda: self.edited.emit(name, None)))
        self.summary.say(presented.heading, presented.text, remedies)

    def _remedies(self, shown: Shown) -> list[Remedy]:
        area = self._area
        commands = {}
        if shown.result.lacks_sites:
            commands["candidates"] = "Add candidate sites"
        with suppress(InputError):
            if needs_fit(area) and shown.setup is None:
                commands["fit-model"] = "Fit the model to the log"
            elif shown.performance and area.call_log and OTHER_FLEET in shown.performance.warnings:
                commands["fit-model"] = "Fit it again"
        cost = shown.performance.cost if shown.performance else None
        is_real = shown.setup or area.crs
        if is_real and not shown.result.is_today and (cost is None or cost.unpriced):
            commands["prices"] = "Add prices"
        if shown.setup and area.carries_patients:
            commands["play-day"] = "Play a day"
        remedies = [
            Remedy(words, partial(self.command_wanted.emit, key)) for key, words in commands.items()
        ]
        can_be_fitted = self.form and "travel" in self.form.fields and area.calibration
        is_whole = shown.performance and shown.performance.standard.clock == "response"
        if can_be_fitted and is_whole and shown.conditions.travel == "base":
            remedies.append(
                Remedy("Use the fitted times", partial(self.edited.emit, "travel", "fitted"))
            )
        return remedies

    def _studies(self) -> list[Remedy]:
        return [
            Remedy(kind.title, partial(self.study_wanted.emit, name))
            for name, kind in kinds_for(self._area, self._scenario).items()
            if kind.needs != "area"
        ]

    def _build_form(self, scenario: Scenario, conditions: list[str]) -> None:
        self._strange = ""
        self.set_form(None)
        self.title.setText(scenario.plugin)
        plugin = plugin_named(scenario.plugin)
        declared = fields_of(plugin.parameters)
        offered = {
            name: one for name, one in condition_fields(plugin).items() if name in conditions
        }
        unfolded = [section for section in plugin.form if not section.folded]
        folded = [section for section in plugin.form if section.folded]
        sections = [*unfolded, Section("Conditions", list(offered)), *folded]
        question = plugin.question_named(scenario.question)
        lead = list(question.fields if question else leading(declared, plugin.form))
        main = main_standard(self._area.standards)
        if (
            "standard" in lead
            and "clock" in declared | offered
            and main
            and main.clock != "response"
        ):
            lead.insert(lead.index("standard") + 1, "clock")
        arrivals = [one for one in self._area.standards if one.clock in get_args(ArrivalClock)]
        if "standard" in lead and "aim" in declared and "aim" not in lead and len(arrivals) > 1:
            lead.insert(lead.index("standard"), "aim")
        if "closed" in scenario.parameters and "closed" not in lead:
            lead.append("closed")
        form = Form(declared | offered, sections if offered else plugin.form, lead)
        form.edited.connect(self.edited)
        self.set_form(form)


def _conditions(area: Area, scenario: Scenario) -> list[str]:
    """Return those that the area has a use for, or that are set."""
    useful = {
        "closed": area.roads,
        "travel": area.calibration,
        **dict.fromkeys(
            ("growth", "clock", "closed_vehicles", "new_vehicles"),
            area.call_log or area.calibration,
        ),
        **dict.fromkeys(("year", "future"), area.call_log or area.crs or area.prospects.rate),
        **dict.fromkeys(ProcessChanges.model_fields, area.carries_patients),
        "calibration": area.calibrations[1:],
    }
    return [name for name, use in useful.items() if use or name in scenario.parameters]
