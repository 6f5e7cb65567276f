"""Solve scenarios in the background, and put each result into the project as it comes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from desktop_app.base.errors import InputError
from desktop_app.engine.progress import solve_in_worker
from desktop_app.engine.solving import is_current, rescored, shown_plan
from desktop_app.model.scenario import Result, Scenario
from desktop_app.ui.shell.document import Document
from desktop_app.ui.widgets.jobs import Job, Jobs


class Solver:
    def __init__(
        self, document: Document, jobs: Jobs, time_limit: Callable[[], float | None]
    ) -> None:
        self._document = document
        self._jobs = jobs
        self._time_limit = time_limit

    def solve_all(
        self, then: Callable[[], object] = lambda: None, names: Sequence[str] | None = None
    ) -> None:
        """Solve what is unsolved or out of date. One that fails does not hold up the rest."""
        project = self._document.project
        if any(rescored(project.area, s) is not s for s in project.scenarios):
            self._document.change("Score again", project)
            project = self._document.project
        wanted = [s for s in project.scenarios if names is None or s.name in names]
        self.solve([s for s in wanted if not is_current(project.area, s)], then, lenient=True)

    def solve(
        self,
        scenarios: Sequence[Scenario],
        then: Callable[[], object] = lambda: None,
        lenient: bool = False,
    ) -> None:
        area = self._document.area
        limit = self._time_limit()

        def work(job: Job) -> list[str]:
            troubles = []
            for scenario in scenarios:
                if job.stop.is_set():
                    break
                try:
                    result = solve_in_worker(
                        job.worker, area, scenario, limit, partial(_show, job, scenario), job.stop
                    )
                    # Unpack and check here what the window is about to need.
                    shown_plan(area, replace(scenario, result=result))
                    job.later(partial(self._keep, scenario, result))
                except InputError as error:
                    if not lenient:
                        raise
                    troubles.append(f"{scenario.name}: {error}")
            job.worker.warm()
            return ["Stopped."] if job.stop.is_set() else troubles

        def done(troubles: list[str]) -> None:
            self._jobs.say(" ".join(troubles))
            if troubles != ["Stopped."]:
                then()

        self._jobs.start("Solving", work, done)

    def _keep(self, solved: Scenario, result: Result) -> None:
        # A rename keeps the parameters, and an edit keeps the name.
        scenarios = self._document.project.scenarios
        same = [s for s in scenarios if s.name == solved.name] or [
            s for s in scenarios if s.parameters is solved.parameters
        ]
        if same:
            self._document.change_scenario(f"Solve {same[0].name}", replace(same[0], result=result))


def _show(job: Job, scenario: Scenario, text: str) -> None:
    job.show(f"{scenario.name}: {text}")
