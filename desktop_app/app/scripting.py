"""What a script can do with a project. A scenario is given by name, or as a Scenario."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from desktop_app.base.errors import InputError
from desktop_app.drawing.theme import themed
from desktop_app.engine.analysing import analyse
from desktop_app.engine.progress import solve_in_worker
from desktop_app.engine.solving import (
    is_current,
    rescored,
    score_plan,
    shown_plan,
    solve_scenario,
    today_scenario,
)
from desktop_app.engine.sweep import sweep_points
from desktop_app.engine.worker import Worker, Workers
from desktop_app.model.scenario import Project, Scenario, Station
from desktop_app.publish import report
from desktop_app.publish.sheets import result_sheets, sheet_titled
from desktop_app.sdk.plugin_api import Curve, Shown
from desktop_app.store.building import as_json
from solvers.watch import Watch


def solve(project: Project, scenario: Scenario | str, time_limit: float | None = None) -> Scenario:
    """Return the scenario with its result. Having no plan is a result, not an error."""
    scenario = _scenario(project, scenario)
    if time_limit is None:
        return replace(scenario, result=solve_scenario(project.area, scenario, Watch()))
    worker = Worker()
    try:
        return replace(scenario, result=solve_in_worker(worker, project.area, scenario, time_limit))
    finally:
        worker.stop()


def evaluate(
    project: Project, scenario: Scenario | str, stations: Iterable[Station | str] | None = None
) -> Scenario:
    """Return the scenario with these stations or site ids scored; today's if none are given."""
    scenario = _scenario(project, scenario)
    if stations is None:
        return today_scenario(project, scenario)
    plan = [
        as_json(own) if isinstance(own, Mapping) else {"site": str(own)}
        for own in _several(stations)
    ]
    return replace(scenario, result=score_plan(project.area, scenario, plan).result)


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
    with nullcontext(executor) if executor else Workers() as pool:
        points = sweep_points(project.area, _scenario(project, scenario), curve, pool, time_limit)
        solved = {point.value: point.scenario for point in points}
    return [solved[value] for value in curve.values]


def simulate(
    project: Project, scenario: Scenario | str, executor: Executor | None = None, **options: Any
) -> dict[str, Any]:
    """Simulate a plan, with the options of `stationplan simulate`, and return what it prints."""
    scenario, shown = _shown(project, scenario)
    with nullcontext(executor) if executor else Workers() as pool:
        return analyse(scenario, shown, "simulate", options, pool, Watch()).data


def draw(
    project: Project,
    scenario: Scenario | str,
    view: str | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Draw a view, by the title of its tab, or the plan's first picture."""
    scenario, shown = _shown(project, scenario)
    sheets = [sheet_titled(scenario, shown, view)] if view else result_sheets(scenario, shown)
    paint = next((sheet.draw for sheet in sheets if sheet.draw), None)
    if paint is None:
        raise InputError(f'"{view}" is a table, not a picture. Choose another view.')
    with themed():
        figure = _ThemedFigure((9, 6)) if figure is None else figure
        paint(figure)
    return figure


def save_report(
    project: Project,
    path: Path | str,
    scenarios: Sequence[Scenario | str] | None = None,
    paper: str = "A4",
) -> None:
    """Write a PDF of these scenarios, or of all, solving those that need it."""
    solved = [_solved(project, scenario) for scenario in _several(scenarios or project.scenarios)]
    project = replace(project, scenarios=tuple(solved))
    names = [own.name for own in solved]
    report.save_report(project, names, Path(path), paper)


class _ThemedFigure(Figure):
    """Tick labels are made when a figure is rendered, which may be long after it is returned."""

    def draw(self, renderer: RendererBase) -> None:
        with themed():
            super().draw(renderer)


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Mapping | Scenario) else list(given)


def _scenario(project: Project, scenario: Scenario | str) -> Scenario:
    return project.scenario(scenario) if isinstance(scenario, str) else scenario


def _solved(project: Project, scenario: Scenario | str) -> Scenario:
    scenario = rescored(project.area, _scenario(project, scenario))
    return scenario if is_current(project.area, scenario) else solve(project, scenario)


def _shown(project: Project, scenario: Scenario | str) -> tuple[Scenario, Shown[Any]]:
    scenario = _solved(project, scenario)
    if shown := shown_plan(project.area, scenario):
        return scenario, shown
    raise InputError(
        f'"{scenario.name}" has no plan. {scenario.result and scenario.result.message}'
    )
