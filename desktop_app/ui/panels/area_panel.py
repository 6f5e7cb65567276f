"""The study area's settings, and where its data came from."""

from functools import partial

from PySide6.QtCore import Signal

from desktop_app.app.grids.settings import AreaSettings, GrowthSettings, settings_of
from desktop_app.base.words import count, sentence
from desktop_app.engine.trust import fitted_words
from desktop_app.model.project import Project
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Section
from desktop_app.ui.panels.side_panel import SidePanel
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form

_GROWTH = list(GrowthSettings.model_fields)
_SECTIONS = [
    Section("", [name for name in AreaSettings.model_fields if name not in _GROWTH]),
    Section("Growth", _GROWTH),
]


class AreaPanel(SidePanel):
    """`command_wanted` gives a key of the menus."""

    command_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.title.setText("Study area")
        self.summary.setAccessibleName("About the study area")
        self.next_button = asking.button("Next: today", self._go_on, role="main")
        self._next = ""
        self.buttons.addWidget(
            asking.button("Import data…", partial(self.command_wanted.emit, "import"))
        )
        self.buttons.addWidget(self.next_button, 1)
        self.settings = Form(fields_of(AreaSettings), _SECTIONS, lead=["name", "travel"])
        self.set_form(self.settings)

    def show_project(self, project: Project, is_today: bool = False) -> None:
        area = project.area
        self.settings.show_values(settings_of(project), area)
        if self.settings.more:
            self.settings.more.setText("More options")
        self.settings.inputs["use_limits"].setVisible(area.roads is not None)
        has_record = area.call_log is not None and not is_today
        self._next = "step-today" if has_record else "new-scenario"
        self.next_button.setText("Next: how we do today" if has_record else "Next: ask a question")
        zones = sentence(count(len(area.zones), "zone"))
        lines = [
            f"{zones}, with {area.demand_words(area.demand().sum())}.",
            f"{sentence(count(len(area.sites), 'site'))}, with "
            f"{count(area.stations_today, 'station')} today.",
            f"Travel: {area.travel_basis}.",
        ]
        if is_today and area.call_log is None:
            lines.insert(0, "With a call log, this step shows how the service really does.")
        if area.calibration:
            lines.append(fitted_words(area.calibration))
        for name in (None, *area.zones.demand_sets):
            if source := area.call_totals(name).get("source"):
                lines.append(f"Demand{f' for {name}' if name else ''}: {source}.")
        self.summary.say("", "\n".join([*lines, *area.sources]))

    def _go_on(self) -> None:
        self.command_wanted.emit(self._next)
