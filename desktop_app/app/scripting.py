"""What a script can do with a project. A scenario or a study is given by name, or as itself."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from desktop_app.app.reporting import ReportRequest, prepare_report
from desktop_app.app.work import work_on
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.drawing.theme import themed
from desktop_app.engine import scoring, studies
from desktop_app.engine.case import Case
from desktop_app.engine.conditions import settled
from desktop_app.engine.job import Job
from desktop_app.engine.pool import Workers
from desktop_app.engine.solving import solve_scenario
from desktop_app.engine.sweep import sweep_points
from desktop_app.engine.worker import Worker
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario, Station
from desktop_app.model.study import Study
from desktop_app.publish import sheets
from desktop_app.publish.endings import suffix_of
from desktop_app.publish.report import drafting
from desktop_app.sdk.plugin_api import Curve
from desktop_app.store import reading
from desktop_app.store.building import without_blanks

Item = TypeVar("Item")


def open_project(path: Path | str) -> Project:
    """Read a project file. Raise InputError if it is damaged or from a newer release."""
    project = reading.open_project(path)
    return replace(project, area=settled(project.area))


def solve(project: Project, scenario: Scenario | str, time_limit: float | None = None) -> Scenario:
    """Return the scenario with its result. Having no plan is a result, not an error."""
    scenario = _scenario(project, scenario)
    with _job(time_limit) as job:
        return replace(scenario, result=solve_scenario(project.area, scenario, job))


def evaluate(
    project: Project, scenario: Scenario | str, stations: Iterable[Station | str] | None = None
) -> Scenario:
    """Return the scenario with these stations or site ids scored; today's if none are given."""
    scenario = _scenario(project, scenario)
    if stations is None:
        return scoring.scored(project.area, scoring.today_scenario(project, scenario))
    plan = [
        without_blanks(station) if isinstance(station, Mapping) else {"site": str(station)}
        for station in _several(stations)
    ]
    case = Case.of(project.area, scenario)
    return replace(
        scenario, result=scoring.with_figures(case, scoring.score_plan(case, plan).result)
    )


def is_current(project: Project, item: Scenario | Study | str) -> bool:
    """Return whether a scenario or a study has a result, and all that it read is unchanged."""
    item = _item(project, item)
    if isinstance(item, Study):
        return studies.studied(project, item) is not None
    return scoring.is_current(project.area, item)


def run_study(
    project: Project,
    study: Study | str,
    time_limit: float | None = None,
    executor: Executor | None = None,
) -> Project:
    """Return the project with this study run, and with the scenarios solved that it needed."""
    study = project.study(study) if isinstance(study, str) else study
    with _job(time_limit) as job:
        work = work_on(project.with_study(study), job)
        work.run(study.name, executor)
    return work.project


def sweep(
    project: Project,
    scenario: Scenario | str,
    parameter: str,
    values: Iterable[float],
    time_limit: float | None = None,
    executor: Executor | None = None,
) -> list[Scenario]:
    """Return a solved scenario for each value, in order. By default all cores work."""
    curve = Curve("", parameter, [float(value) for value in values])
    with nullcontext(executor) if executor else Workers(project.area) as pool:
        points = sweep_points(project.area, _scenario(project, scenario), curve, pool, time_limit)
        solved = {point.value: point.scenario for point in points}
    return [solved[value] for value in curve.values]


def simulate(
    project: Project, scenario: Scenario | str, executor: Executor | None = None, **options: object
) -> Json:
    """Simulate a plan, with the options of `stationplan simulate`, and return what it prints."""
    scenario = _scenario(project, scenario)
    study = Study("Simulation", "simulate", options, [scenario.name])
    work = work_on(project.with_scenario(scenario).with_study(study))
    return work.run(study.name, executor).result.data


def draw(
    project: Project,
    scenario: Scenario | Study | str,
    view: str | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Draw a view of a plan or a study, by its title or key; by default the first picture."""
    offered = _sheets(project, _item(project, scenario))
    offered = [sheets.sheet_named(offered, view)] if view else offered
    paint = next((sheet.draw for sheet in offered if sheet.draw), None)
    if paint is None:
        what = f'"{view}" is a table, not a picture' if view else "It has no picture"
        raise InputError(f"{what}. Choose another view.")
    with themed():
        figure = _ThemedFigure((9, 6)) if figure is None else figure
        paint(figure)
    return figure


def save_report(
    project: Project,
    path: Path | str,
    scenarios: Sequence[Scenario | str] | None = None,
    paper: str = "A4",
    studies: Sequence[Study | str] | None = None,
) -> None:
    """Write the report as PDF, DOCX or XLSX: on these parts, or as the project chooses."""
    names = []
    for scenario in _several(scenarios or ()):
        scenario = _scenario(project, scenario)
        project = project.with_scenario(scenario)
        names.append(scenario.name)
    study_names = []
    for study in _several(studies or ()):
        project = project if isinstance(study, str) else project.with_study(study)
        study_names.append(study if isinstance(study, str) else study.name)
    work = work_on(project)
    request = ReportRequest(names, None if studies is None else study_names, paper)
    suffix_of(Path(path), drafting.FORMATS)
    contents = prepare_report(work, request)
    drafting.save_report(work.project, contents, Path(path))


class _ThemedFigure(Figure):
    """Tick labels are made when a figure is rendered, which may be long after it is returned."""

    def draw(self, renderer: RendererBase) -> None:
        with themed():
            super().draw(renderer)


@contextmanager
def _job(time_limit: float | None) -> Iterator[Job]:
    """Only a process of its own can be held to a time limit."""
    worker = None if time_limit is None else Worker()
    try:
        yield Job(worker, time_limit)
    finally:
        if worker:
            worker.close()


def _sheets(project: Project, item: Scenario | Study) -> list[sheets.Sheet]:
    if isinstance(item, Study):
        work = work_on(project.with_study(item))
        found = work.studied(item.name)
        return sheets.study_sheets(work.project, item, found)
    work = work_on(project.with_scenario(item))
    shown = work.plan(item.name)
    return sheets.plan_sheets(work.project.scenario(item.name), shown)


def _several(given: Iterable[Item]) -> list[Item]:
    one = isinstance(given, str | Mapping | Scenario | Study)
    return [given] if one else list(given)  # type: ignore[list-item]


def _scenario(project: Project, scenario: Scenario | str) -> Scenario:
    return project.scenario(scenario) if isinstance(scenario, str) else scenario


def _item(project: Project, item: Scenario | Study | str) -> Scenario | Study:
    """A name is a scenario's before it is a study's."""
    if not isinstance(item, str):
        return item
    is_study = item in project.study_names and item not in project.scenario_names
    return project.study(item) if is_study else project.scenario(item)
