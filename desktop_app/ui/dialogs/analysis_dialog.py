"""Run a plugin's further analysis of a plan, such as a simulation."""

from typing import Any

from PySide6.QtWidgets import QWidget

from desktop_app.engine.analysing import analyse
from desktop_app.engine.worker import Workers
from desktop_app.model.scenario import Scenario
from desktop_app.publish.sheets import view_sheets
from desktop_app.sdk.plugin_api import Analysis, Finding, Shown
from desktop_app.ui.dialogs.study_dialog import StudyDialog
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form, scrolling
from desktop_app.ui.widgets.jobs import Job


class AnalysisDialog(StudyDialog):
    def __init__(
        self,
        parent: QWidget,
        project: str,
        scenario: Scenario,
        shown: Shown[Any],
        analysis: Analysis,
    ) -> None:
        super().__init__(parent, f"{analysis.title}: {scenario.name}", project)
        self._scenario = scenario
        self._shown = shown
        self._analysis = analysis
        self._given: dict[str, Any] = {}
        self._usual = {
            name: (value, "from the scenario") for name, value in analysis.defaults(shown).items()
        }
        self.form = Form(analysis.options, analysis.form)
        self.run_button = asking.button(analysis.title, self.run)
        self.finding: Finding | None = None
        self.side.addWidget(scrolling(self.form), 1)
        self.side.addWidget(self.run_button)
        self.form.edited.connect(self._set)
        self._set("", None)

    def run(self) -> None:
        if not self.form.commit():
            return
        given = dict(self._given)

        def work(job: Job) -> Finding:
            with Workers(stop=job.stop) as workers:
                return analyse(
                    self._scenario, self._shown, self._analysis.name, given, workers, job.watch()
                )

        self.jobs.start("Starting", work, self._found, self.fail)

    def _set(self, name: str, value: Any) -> None:
        """Findings go as soon as an option changes, so that none is shown for the wrong ones."""
        self._given = {
            key: own for key, own in (self._given | {name: value}).items() if own is not None
        }
        self.form.show_values(self._given, self._shown.area, self._usual)
        self.jobs.cancel()
        self.show_sheets([], f"Check the options, and press {self._analysis.title}.")

    def _found(self, finding: Finding) -> None:
        self.finding = finding
        self.show_sheets(view_sheets(self._scenario, self._shown, finding.views, finding.sentence))
