"""The commands that need an open project, by their keys in the menus."""

from collections.abc import Callable
from functools import partial

from desktop_app.app.presenting import Part
from desktop_app.app.steps import STEPS, Step, parts_of
from desktop_app.sdk.plugin_api import Need
from desktop_app.sdk.registry import study_kind_named
from desktop_app.ui.shell.map_commands import MapCommands
from desktop_app.ui.shell.output_commands import OutputCommands
from desktop_app.ui.shell.question_commands import QuestionCommands
from desktop_app.ui.shell.scenario_commands import ScenarioCommands
from desktop_app.ui.shell.study_commands import StudyCommands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets.jobs import Jobs


class ProjectCommands:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self._workspace = workspace
        self.scenarios = ScenarioCommands(workspace, jobs)
        self.questions = QuestionCommands(workspace, jobs, self.scenarios.solve)
        self.studies = StudyCommands(workspace, jobs)
        self.map = MapCommands(workspace, jobs)
        self.output = OutputCommands(workspace, jobs)
        canvas = workspace.tabs.canvas
        workspace.steps.chosen.connect(self.go_to)
        workspace.tree.chosen.connect(self.choose)
        canvas.layer_list.export_wanted.connect(self.output.export_drive_times)
        self.by_key: dict[str, Callable[[], object]] = {
            "report": self.output.save_report,
            "report-all": partial(self.output.save_report, everything=True),
            "print-report": self.output.print_report,
            "print-view": self.output.print_view,
            "preview-view": partial(self.output.print_view, preview=True),
            "export-view": self.output.export_view,
            "export-plan": self.output.export_plan,
            "export-drive-times": self.output.export_drive_times,
            "export-model": self.output.export_model,
            "copy-view": self.output.copy_view,
            "play-day": self.map.play_day,
            "candidates": self.map.add_candidates,
            "find-ring": self.questions.find_ring,
            "standard": self.questions.set_standard,
            "mark-today": partial(self.questions.do_setup_step, "today"),
            "fit-model": self.questions.fit_model,
            "twins": self.questions.show_twins,
            "new-scenario": self.questions.choose,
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
            "next-pane": workspace.focus_next_pane,
            "fit": canvas.fit,
            "layers": self.map.show_layers,
            "add-site": partial(self.map.pick_up, self.map.add_site),
            "new-suburb": partial(self.map.pick_up, self.map.developments.suburb),
            "new-road": partial(self.map.pick_up, self.map.developments.road),
            "prices": self.questions.ask_prices,
            "close-road": partial(self.map.pick_up, self.map.close_road),
            **{f"step-{step}": partial(self.go_to, step) for step in STEPS},
        }

    def go_to(self, step: Step) -> None:
        """Return to where the step was left, or else to its first part that shows something."""
        workspace = self._workspace
        parts = list(parts_of(workspace.session.project, step))
        if step == "plan" and len(parts) > 1:
            parts.append(parts.pop(0))
        if step == "today":
            parts.sort(
                key=lambda part: part.kind == "kind" and not study_kind_named(part.name).quick
            )
        last = workspace.last_parts.get(step)
        self.choose(last if last and last in parts else parts[0])
        workspace.tree.setFocus()

    def choose(self, part: Part) -> None:
        if part.kind == "kind":
            # Until the study is made, the window stays as it was.
            self._workspace.refresh()
            self.choose_study(part.name)
        else:
            self._workspace.choose(part)

    def choose_study(self, name: str) -> None:
        kind = self.studies.kinds()[name]
        add = partial(self.studies.add, name)
        is_new = all(study.kind != name for study in self._workspace.session.project.studies)
        if is_new and kind.needs == "area" and kind.reads and "call_log" in kind.reads.parts:
            needs: list[Need] = ["today", "fleet"] if "fleet" in kind.reads.parts else ["today"]
            self.questions.prepare(kind.title, needs, add, fit=False)
        else:
            add()

    def _solve_or_run(self) -> None:
        if self._workspace.study:
            self.studies.run()
        else:
            self.scenarios.solve()
