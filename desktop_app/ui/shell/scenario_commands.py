"""Add, solve, rename and delete scenarios. Studies are renamed and deleted in the same way."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QInputDialog

from desktop_app.app.presenting import Part, Presented, best_so_far
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError
from desktop_app.engine.scoring import today_scenario
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.sdk.plugin_api import Shown
from desktop_app.ui.shell.commands import Commands


class ScenarioCommands(Commands):
    _so_far: Presented | None = None

    def score_today(self) -> None:
        scenario = self.chosen_scenario()
        self._add("Score", today_scenario(self.session.project, scenario))

    def score_other(self) -> None:
        name = self.chosen_scenario().name
        others = [other for other in self.session.project.scenario_names if other != name]
        if not others:
            raise InputError("There is no other scenario. Make one, and solve it.")
        label = f'Score this plan under the model of "{name}"'
        other, agreed = QInputDialog.getItem(self.workspace, "Score", label, others, 0, False)
        if agreed:
            self.start_work(
                "Solving",
                lambda work: work.scoring_plan_of(name, other),
                partial(self._add, "Score"),
            )

    def solve(self) -> None:
        if not self.jobs.busy and self.workspace.commit() and (scenario := self.workspace.scenario):
            self.start_work("Solving", partial(self._solve, scenario), self.jobs.say)

    def solve_all(self) -> None:
        self.workspace.commit()
        self.start_work("Solving", _solve_all, self.jobs.say)

    def duplicate(self) -> None:
        self.workspace.commit()
        project = self.session.project
        if scenario := self.workspace.scenario:
            name = project.free_name(scenario.name)
            self._add("Add", replace(scenario, name=name, parameters=dict(scenario.parameters)))
        elif study := self.workspace.study:
            name = free_name(study.name, project.study_names)
            self.workspace.part = Part("study", name)
            copy = replace(study, name=name, options=dict(study.options))
            self.session.change_study(f"Add {name}", copy)

    def rename(self) -> None:
        self.workspace.commit()
        kind, old = self.workspace.part
        name, agreed = QInputDialog.getText(self.workspace, f"Rename {kind}", "Name", text=old)
        name = name.strip()
        if not agreed or name in ("", old):
            return
        project = self.session.project
        if name in (project.scenario_names if kind == "scenario" else project.study_names):
            raise InputError(f'A {kind} is already named "{name}". Choose another name.')
        if kind == "scenario":
            project = project.with_scenario(replace(project.scenario(old), name=name), old)
        else:
            project = project.with_study(replace(project.study(old), name=name), old)
        self.workspace.part = Part(kind, name)
        self.session.change(f"Rename {old}", project)

    def delete(self) -> None:
        self.workspace.commit()
        kind, name = self.workspace.part
        project = self.session.project
        without = project.without_scenario if kind == "scenario" else project.without_study
        self.session.change(f"Delete {name}", without(name))

    def _show_so_far(self, scenario: Scenario, presented: Presented) -> None:
        """The planner may have moved on, or changed the question."""
        if self.workspace.scenario is scenario:
            self._so_far = presented
            self.workspace.show_presented(presented)

    def _drop_so_far(self) -> None:
        if self.workspace.presented is self._so_far:
            self.workspace.refresh()
        self._so_far = None

    def _add(self, verb: str, scenario: Scenario) -> None:
        self.workspace.part = Part("scenario", scenario.name)
        self.session.change_scenario(f"{verb} {scenario.name}", scenario)

    def _solve(self, scenario: Scenario, work: Work) -> str:
        def show(shown: Shown) -> None:
            work.job.later(partial(self._show_so_far, scenario, best_so_far(scenario, shown)))

        try:
            kept = work.solve(scenario.name, show).result is scenario.result
        finally:
            work.job.later(self._drop_so_far)
        if kept:
            return "The earlier result stays, since this solve found nothing better."
        return "Stopped." if work.job.stop.is_set() else ""


def _solve_all(work: Work) -> str:
    """Solve what is unsolved or out of date. One that fails does not hold up the rest."""
    troubles = []
    for name in work.project.scenario_names:
        try:
            work.solved(name)
        except InputError as error:
            troubles.append(f"{name}: {error}")
        work.job.raise_if_stopped()
    return " ".join(troubles)
