"""Slow work on a session's project: routing, solving, scoring and studies.

It runs in any thread, on the project as it was when the work began. Each answer goes back to the
session's own thread, where it is kept unless the planner has moved on.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from desktop_app.app.new_scenarios import with_calibration
from desktop_app.app.session import Session
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.engine import scoring, studies
from desktop_app.engine.case import Case
from desktop_app.engine.conditions import settled
from desktop_app.engine.job import Job
from desktop_app.engine.solving import is_better, solve_scenario
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.project import Project
from desktop_app.model.scenario import Result, Scenario
from desktop_app.model.study import Study, StudyResult
from desktop_app.sdk.plugin_api import Edit, Shown
from desktop_app.sdk.registry import plugin_named, study_kind_named
from desktop_app.sdk.study_api import Studied, StudyKind

Item = TypeVar("Item", Scenario, Study)


class Work:
    """Make it in the session's thread. `project` follows its own results, and no later edits."""

    def __init__(self, session: Session, job: Job | None = None) -> None:
        self.job = job or Job()
        self.project = session.project
        self._session = session
        self._opening = session.opening

    @property
    def area(self) -> Area:
        return self.project.area

    def route(self) -> None:
        """Work out the travel that edits have left owed."""
        before = self.area
        after = settled(before, self.job)
        if after is not before:
            self.project = replace(self.project, area=after)
            self._hand_in(partial(_keep_travel, before=before, after=after))

    def score(self, name: str) -> Scenario:
        """Bring today's plan or an edited one up to date. Leave any other as it is."""
        self.route()
        before = self.project.scenario(name)
        after = scoring.scored(self.area, before, self.job)
        if after is not before:
            self.project = self.project.with_scenario(after)
            self._hand_in(partial(_keep_score, area=self.area, before=before, after=after))
        return after

    def solve(self, name: str, so_far: Callable[[Shown], object] | None = None) -> Scenario:
        """Solve it again. A solve that is cut short never replaces a better answer."""
        self.route()
        before = self.project.scenario(name)
        job = replace(self.job, show=lambda text: self.job.show(f"{name}: {text}"))
        result = solve_scenario(self.area, before, job, so_far)
        old = before.result
        case = Case.unrouted(self.area, before)
        if old and is_better(old, result, case.plugin.wants_more(case.parameters)):
            still_good = old.status == "scored" or scoring.is_current(self.area, before, job)
            if still_good:
                return self.score(name)
        self.project = self.project.with_scenario(replace(before, result=result))
        self._hand_in(partial(_keep_result, before=before, result=result))
        return self.project.scenario(name)

    def solved(self, name: str) -> Scenario:
        """Return the scenario with a result that is up to date, solving only if it must."""
        scenario = self.score(name)
        stopped = scenario.result is not None and scenario.result.status == "stopped"
        if stopped or not scoring.is_current(self.area, scenario, self.job):
            return self.solve(name)
        return scenario

    def plan(self, name: str) -> Shown:
        """Return a scenario's plan, solving if it must. Raise NoPlan if there is none."""
        scenario = self.solved(name)
        return studies.required_plan(self.area, scenario, self.job).shown

    def scoring_plan_of(self, name: str, other: str) -> Scenario:
        """Return a new scenario like this one that holds the other's plan, yet to be scored."""
        scenario = self.project.scenario(name)
        if (
            plugin_named(scenario.plugin).needs
            != plugin_named(self.project.scenario(other).plugin).needs
        ):
            raise InputError(f'"{other}" and "{name}" do not both choose sites, or both rings.')
        edit = Edit("", self.plan(other).stations)
        name = self.project.free_name(f"{other}, scored as {name}")
        return replace(scoring.with_edit(scenario, edit), name=name)

    def run(
        self,
        name: str,
        executor: Executor | None = None,
        so_far: Callable[[Studied], object] = lambda studied: None,
    ) -> Studied:
        """Run a study again, after solving the plans that it needs."""
        before = self.project.study(name)
        self._prepare(before)
        result = studies.run_study(self.project, before, self.job, executor, so_far)
        earlier = studies.studied(self.project, before, self.job)
        if earlier and earlier.result.complete and not result.complete:
            return earlier
        self.project = self.project.with_study(replace(before, result=result))
        kind = study_kind_named(before.kind)
        keep = partial(_keep_finding, before=before, result=result, kind=kind)
        if kind.calibrates and result.complete:
            calibration = kind.calibrates(self._studied(name))
            keep = partial(keep, calibration=calibration, replacing=self.area.calibration)
            self.project = with_calibration(self.project, calibration)
        self._hand_in(keep)
        return self._studied(name)

    def studied(self, name: str, executor: Executor | None = None) -> Studied:
        """Return a study with a whole result that is up to date, running it only if it must."""
        study = self.project.study(name)
        self._prepare(study)
        found = studies.studied(self.project, study, self.job)
        return found if found and found.result.complete else self.run(name, executor)

    def _prepare(self, study: Study) -> None:
        self.route()
        scenarios = studies.scenarios_of(self.project, study)
        if studies.needs_plans(study_kind_named(study.kind)):
            for scenario in scenarios:
                self.solved(scenario.name)
                self.job.raise_if_stopped()

    def _studied(self, name: str) -> Studied:
        found = studies.studied(self.project, self.project.study(name), self.job)
        if found is None:
            raise InputError(f'The inputs of "{name}" changed while it ran. Run it again.')
        return found

    def _hand_in(self, keep: Callable[[Session], None]) -> None:
        def deliver() -> None:
            if self._session.opening is self._opening:
                keep(self._session)

        self.job.later(deliver)


def work_on(project: Project, job: Job | None = None) -> Work:
    """Return work on a project that no window or file holds."""
    return Work(Session(project), job)


def _keep_travel(session: Session, before: Area, after: Area) -> None:
    """A table says what it was worked out from, so it is safe to take even after further moves."""
    area = session.area
    newer = dict(zip(before.rings, after.rings))
    rings = tuple(newer.get(ring, ring) for ring in area.rings)
    travel = after.travel if area.travel is before.travel else area.travel
    routed = replace(area, travel=travel, rings=rings)
    # After an undo, the older table may be the one that fits.
    if area.owes_routing:
        session.amend(replace(session.project, area=after if area is before else routed))


def _keep_score(session: Session, area: Area, before: Scenario, after: Scenario) -> None:
    same_places = session.area.zones is area.zones and session.area.sites is area.sites
    if same_places and before in session.project.scenarios:
        session.amend(session.project.with_scenario(after))


def _keep_result(session: Session, before: Scenario, result: Result) -> None:
    now = _now(
        session.project.scenarios, before, lambda scenario: scenario.parameters is before.parameters
    )
    if now is None or now.plugin != before.plugin:
        return
    # A what-if or another answer that came meanwhile is the planner's newer choice.
    if now.result is before.result or _same_plan(now.result, before.result):
        session.change_scenario(f"Solve {now.name}", replace(now, result=result))


def _keep_finding(
    session: Session,
    before: Study,
    result: StudyResult,
    kind: StudyKind,
    calibration: Calibration | None = None,
    replacing: Calibration | None = None,
) -> None:
    now = _now(session.project.studies, before, lambda study: study.options is before.options)
    if now is None or now.kind != before.kind or now.result is not before.result:
        return
    # A result for options that were since changed or undone must not replace one that fits.
    if now.result and _asked(now, kind) != _asked(before, kind):
        return
    project = session.project.with_study(replace(now, result=result))
    if calibration and session.area.calibration is replacing:
        project = with_calibration(project, calibration)
    if kind.quick:
        session.amend(project)
    else:
        session.change(f"Run {now.name}", project)


def _asked(study: Study, kind: StudyKind) -> Json:
    return {name: value for name, value in study.options.items() if name not in kind.display}


def _now(items: Sequence[Item], before: Item, renamed: Callable[[Item], bool]) -> Item | None:
    """An edit keeps the name, and a rename keeps the rest."""
    named = [item for item in items if item.name == before.name]
    return next(iter(named or filter(renamed, items)), None)


def _same_plan(first: Result | None, second: Result | None) -> bool:
    """Scoring a plan again makes a new result of the same stations."""
    if first is None or second is None:
        return False
    return first.status == second.status == "scored" and first.stations == second.stations
