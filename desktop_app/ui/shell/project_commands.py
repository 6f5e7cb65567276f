"""The commands that need an open project, by their keys in the menus."""

from collections.abc import Callable
from functools import partial

from desktop_app.ui.shell.map_commands import MapCommands
from desktop_app.ui.shell.output_commands import OutputCommands
from desktop_app.ui.shell.scenario_commands import ScenarioCommands
from desktop_app.ui.shell.study_commands import StudyCommands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets.jobs import Jobs


class ProjectCommands:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self._workspace = workspace
        self.scenarios = ScenarioCommands(workspace, jobs)
        self.studies = StudyCommands(workspace, jobs)
        self.map = MapCommands(workspace, jobs)
        self.output = OutputCommands(workspace, jobs)
        workspace.panel.solve_wanted.connect(self.scenarios.solve)
        workspace.area_panel.scenario_wanted.connect(self.scenarios.new)
        self.by_key: dict[str, Callable[[], object]] = {
            "report": self.output.save_report,
            "report-all": partial(self.output.save_report, everything=True),
            "print-report": self.output.print_report,
            "print-view": self.output.print_view,
            "preview-view": partial(self.output.print_view, preview=True),
            "export-view": self.output.export_view,
            "export-plan": self.output.export_plan,
            "export-model": self.output.export_model,
            "copy-view": self.output.copy_view,
            "candidates": self.map.add_candidates,
            "find-ring": self.map.find_ring,
            "new-scenario": self.scenarios.new,
            "rename": self.scenarios.rename,
            "duplicate": self.scenarios.duplicate,
            "delete": self.scenarios.delete,
            "solve": self._solve_or_run,
            "solve-all": self.scenarios.solve_all,
            "score-today": self.scenarios.score_today,
            "score-other": self.scenarios.score_other,
            "new-study": self.studies.new,
            "next-view": partial(workspace.tabs.turn_by, 1),
            "previous-view": partial(workspace.tabs.turn_by, -1),
            "fit": workspace.tabs.canvas.fit,
        }

    def _solve_or_run(self) -> None:
        if self._workspace.study:
            self.studies.run()
        else:
            self.scenarios.solve()
