"""What the groups of the window's commands share."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from desktop_app.app.work import Work
from desktop_app.base.errors import InputError
from desktop_app.model.scenario import Scenario
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets.jobs import Jobs

Answer = TypeVar("Answer")


class Commands:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self.workspace = workspace
        self.session = workspace.session
        self.jobs = jobs

    def start_work(
        self,
        title: str,
        do: Callable[[Work], Answer],
        done: Callable[[Answer], object] = lambda answer: None,
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        task = self.jobs.task(title, self.workspace.panel.time_limit)
        self.jobs.run(task, partial(do, Work(self.session, task.job)), done, failed)

    def chosen_scenario(self) -> Scenario:
        self.workspace.commit()
        if scenario := self.workspace.scenario:
            return scenario
        raise InputError("Choose a scenario first.")
