"""What the Scenario and Data menus do, and the report."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QInputDialog,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
)

from desktop_app.base.errors import InputError
from desktop_app.engine.solving import today_scenario
from desktop_app.model.scenario import Scenario
from desktop_app.publish import exporting, report
from desktop_app.sdk.plugin_api import Analysis, Shown
from desktop_app.sdk.registry import blamed_on, plugin_named, working_plugins
from desktop_app.ui.dialogs.analysis_dialog import AnalysisDialog
from desktop_app.ui.dialogs.compare_dialog import CompareDialog
from desktop_app.ui.dialogs.ring_dialog import RingDialog
from desktop_app.ui.dialogs.sweep_dialog import SweepDialog
from desktop_app.ui.printing import output
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets import asking

_PLAN_KINDS = {
    ".xlsx": "Excel workbook",
    ".csv": "CSV tables",
    ".geojson": "GeoJSON",
    ".gpkg": "GeoPackage",
}


class ScenarioActions:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.document = workspace.document
        self.jobs = workspace.jobs

    def new(self) -> None:
        plugins, failures = working_plugins()
        dialog = QDialog(self.workspace)
        listed = QListWidget()
        dialog.setWindowTitle("New scenario")
        listed.setWordWrap(True)
        listed.setSpacing(4)
        listed.setAccessibleName("Models")
        area = self.document.area
        names = sorted(
            plugins,
            key=lambda name: (not len(getattr(area, plugins[name].needs)), plugins[name].title),
        )
        for name in names:
            QListWidgetItem(f"{plugins[name].title} ({name})\n{plugins[name].question}", listed)
        listed.setCurrentRow(0)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        listed.itemDoubleClicked.connect(dialog.accept)
        column = QVBoxLayout(dialog)
        for widget in (
            asking.label("What do you want to know?", bold=True),
            listed,
            *map(asking.label, failures),
            buttons,
        ):
            column.addWidget(widget)
        dialog.resize(680, 380)
        dialog.accepted.connect(lambda: self.add(names[listed.currentRow()]))
        _open(dialog)

    def add(self, plugin: str) -> None:
        try:
            with blamed_on(plugin):
                parameters = plugin_named(plugin).defaults(self.document.area)
        except InputError:
            # The form will say what the study area still lacks.
            parameters = {}
        self._add(
            "Add",
            Scenario(
                self.document.project.free_name(plugin_named(plugin).title), plugin, parameters
            ),
        )

    def duplicate(self) -> None:
        scenario = self._scenario()
        name = self.document.project.free_name(scenario.name)
        self._add("Add", replace(scenario, name=name, parameters=dict(scenario.parameters)))

    def rename(self) -> None:
        scenario = self._scenario()
        project = self.document.project
        name, agreed = QInputDialog.getText(
            self.workspace, "Rename scenario", "Name", text=scenario.name
        )
        if agreed and (name := name.strip()) and name != scenario.name:
            if name in project.scenario_names:
                raise InputError(f'A scenario is already named "{name}". Choose another name.')
            self.workspace.part = "scenario", name
            self.document.change(
                f"Rename {scenario.name}",
                project.with_scenario(replace(scenario, name=name), scenario.name),
            )

    def delete(self) -> None:
        name = self._scenario().name
        self.document.change(f"Delete {name}", self.document.project.without_scenario(name))

    def score_today(self) -> None:
        self._add("Score", today_scenario(self.document.project, self._scenario()))

    def compare(self) -> None:
        scenario = self.workspace.scenario
        _open(
            CompareDialog(
                self.workspace, self.document.project, scenario.name if scenario else None
            )
        )

    def sweep(self) -> None:
        _open(
            SweepDialog(
                self.workspace, self.document, self._scenario(), self.workspace.panel.time_limit
            )
        )

    def analyse(self, analysis: Analysis) -> None:
        _open(
            AnalysisDialog(
                self.workspace,
                self.document.project.name,
                self._scenario(),
                self._shown(),
                analysis,
            )
        )

    def find_ring(self) -> None:
        _open(RingDialog(self.workspace, self.document))

    def print_view(self, preview: bool = False) -> None:
        if sheet := self.workspace.sheet:
            output.print_sheet(self.workspace, sheet, self.document.project.name, preview)

    def export_view(self) -> None:
        if sheet := self.workspace.sheet:
            self.jobs.say(output.export_sheet(self.workspace, sheet, self.document.project.name))

    def copy_view(self) -> None:
        if sheet := self.workspace.sheet:
            self.jobs.say(output.copy_sheet(sheet))

    def export_plan(self) -> None:
        scenario = self._scenario()
        shown = self._shown()
        if path := asking.file_to_save(
            self.workspace, "Export the plan", scenario.name, _PLAN_KINDS
        ):
            self.jobs.say(
                f"Wrote {', '.join(map(str, exporting.export_plan(scenario, shown, path)))}"
            )

    def export_model(self) -> None:
        scenario = self._scenario()
        area = self.document.area
        if path := asking.file_to_save(
            self.workspace,
            "Export the model",
            scenario.name,
            {".lp": "LP file", ".mps": "MPS file"},
        ):
            self._write(path, partial(exporting.export_model, area, scenario, path))

    def save_report(self, everything: bool = False) -> None:
        names = self._report_on(everything)
        paper = asking.paper()
        working = self.workspace.tabs.working.isChecked()
        path = asking.file_to_save(
            self.workspace, "Save the report", self.document.project.name, {".pdf": "PDF"}
        )

        def write(path: Path) -> None:
            self._write(
                path,
                partial(report.save_report, self.document.project, names, path, paper, working),
            )

        if path:
            self.workspace.solver.solve_all(partial(write, path), names)

    def print_report(self) -> None:
        names = self._report_on(False)
        working = self.workspace.tabs.working.isChecked()

        def pages(paper: str) -> Any:
            return report.report_pages(self.document.project, names, paper, working)

        self.workspace.solver.solve_all(
            lambda: output.print_pages(self.workspace, pages, preview=True), names
        )

    def _report_on(self, everything: bool) -> list[str]:
        self.workspace.commit()
        scenario = None if everything else self.workspace.scenario
        if not (names := [scenario.name] if scenario else self.document.project.scenario_names):
            raise InputError("There is nothing to report yet. Add a scenario.")
        return names

    def _write(self, path: Path, write: Any) -> None:
        self.jobs.start(
            f"Writing {path.name}",
            lambda job: job.worker.call(write, job.stop),
            lambda _: self.jobs.say(f"Wrote {path}"),
        )

    def _add(self, verb: str, scenario: Scenario) -> None:
        self.workspace.part = "scenario", scenario.name
        self.document.change_scenario(f"{verb} {scenario.name}", scenario)

    def _scenario(self) -> Scenario:
        self.workspace.commit()
        if scenario := self.workspace.scenario:
            return scenario
        raise InputError("Choose a scenario first.")

    def _shown(self) -> Shown[Any]:
        if self.workspace.shown is None:
            raise InputError("This scenario has no plan that is up to date. Solve it first.")
        return self.workspace.shown


def _open(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
