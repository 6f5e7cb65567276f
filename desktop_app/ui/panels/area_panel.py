"""The study area's settings, and where its data came from."""

import html

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTextBrowser, QVBoxLayout, QWidget

from desktop_app.app.grids.settings import AreaSettings, settings_of
from desktop_app.base.words import count, number
from desktop_app.engine.trust import fitted_words
from desktop_app.model.project import Project
from desktop_app.sdk.parameters import fields_of
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form


class AreaPanel(QWidget):
    import_wanted = Signal()
    scenario_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form = Form(fields_of(AreaSettings))
        self._facts = QTextBrowser()
        self._facts.setFrameShape(QTextBrowser.Shape.NoFrame)
        self._facts.setAccessibleName("About the study area")
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 6, 4, 0)
        column.addWidget(asking.label("Study area", bold=True))
        column.addWidget(self.form)
        column.addWidget(asking.button("Import data…", self.import_wanted.emit))
        column.addWidget(asking.button("Ask a question: new scenario…", self.scenario_wanted.emit))
        column.addWidget(self._facts, 1)

    def show_project(self, project: Project) -> None:
        area = project.area
        self.form.show_values(settings_of(project), area)
        self.form.inputs["use_limits"].setVisible(area.roads is not None)
        lines = [
            f"{count(len(area.zones), 'zone').capitalize()}, with a total demand of "
            f"{number(area.demand().sum())}.",
            f"{count(len(area.sites), 'site').capitalize()}, with "
            f"{count(int(area.sites.existing.sum()), 'station')} today.",
            f"Travel: {area.travel_basis}.",
        ]
        if area.calibration:
            lines.append(fitted_words(area.calibration))
        for name in (None, *area.zones.demand_sets):
            if source := area.call_totals(name).get("source"):
                lines.append(f"Demand{f' for {name}' if name else ''}: {source}.")
        self._facts.setHtml(
            "".join(f"<p>{html.escape(line)}</p>" for line in (*lines, *area.sources))
        )
