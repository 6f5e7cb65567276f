"""The checks that every plugin must pass, for its authors to run as a test."""

import io
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from desktop_app.app import scripting
from desktop_app.app.new_scenarios import first_parameters
from desktop_app.base.values import Json
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import is_current, score_plan, shown_plan
from desktop_app.engine.sweep import curves_of, numeric_fields
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario
from desktop_app.publish.sheets import plan_sheets
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Plugin, Shown, Target
from desktop_app.sdk.registry import plugin_named, scenario_fields
from desktop_app.store.examples import example_path
from desktop_app.store.reading import open_project
from desktop_app.store.writing import save_project


def check_plugin(name: str, project: Project | None = None, parameters: Json | None = None) -> None:
    """Raise AssertionError or InputError unless the plugin works with all of the host.

    It runs on the synthetic city with the plugin's own defaults, unless given others.
    """
    plugin = plugin_named(name)
    project = project or open_project(example_path("synthetic-city"))
    _check_form(plugin)
    scenario = Scenario("Check", name, first_parameters(project.area, plugin) | (parameters or {}))
    solved = scripting.solve(project, scenario)
    shown = shown_plan(project.area, solved)
    if shown is None:
        reason = solved.result and solved.result.message
        raise AssertionError(f"Its defaults give no plan: {reason}")
    again = scripting.solve(project, scenario, time_limit=120).result
    same = again and math.isclose(again.objective or 0, shown.result.objective or 0, rel_tol=1e-5)
    _require(same, "A second solve, in a worker process, gives another objective.")
    listed_once = len(shown.service.stations) == len(shown.stations)
    _require(listed_once, "Its service must list each station once.")
    _check_reads(Case.of(project.area, solved), shown)
    _check_views(project, solved, shown)
    _check_edits(project, solved, shown)
    _check_curves(project, scenario)
    _check_saving(replace(project, scenarios=(solved,), studies=()))


def _check_form(plugin: Plugin) -> None:
    for field in fields_of(plugin.parameters).values():
        advice = f'The parameter "{field.name}" has no help. Describe it with parameter().'
        _require(field.help, advice)
    for section in plugin.form:
        for name in section.fields:
            advice = f'The section "{section.title}" names "{name}", which is no parameter.'
            _require(name in scenario_fields(plugin), advice)


def _check_reads(case: Case, shown: Shown) -> None:
    """Its evaluation must need no more of the area than it says."""
    evaluation = case.plugin.evaluate(case.area_for_solver, case.parameters, shown.stations)
    whole = shown.evaluation
    same = evaluation.objective == whole.objective and evaluation.sentence == whole.sentence
    same = same and [m.text for m in evaluation.measures] == [m.text for m in whole.measures]
    _require(same, "It reads more of the area than its `reads` says. Add what is missing.")


def _check_views(project: Project, solved: Scenario, shown: Shown) -> None:
    sheets = plan_sheets(solved, shown)
    _require(any(sheet.draw for sheet in sheets), "It has no picture.")
    for sheet in sheets:
        if sheet.table:
            sizes = {len(column.values) for column in sheet.table().columns}
            _require(len(sizes) == 1, f'The columns of "{sheet.title}" differ in length.')
        else:
            scripting.draw(project, solved, sheet.title).savefig(io.BytesIO(), format="raw", dpi=30)


def _check_edits(project: Project, solved: Scenario, shown: Shown) -> None:
    """No what-if that keeps the rules may beat a plan that was called optimal."""
    plugin = plugin_named(solved.plugin)
    targets = [Target("site", site) for site in shown.area.sites.ids[:20]] + [Target("center", "0")]
    sign = -1 if plugin.wants_more(shown.parameters) else 1
    best = shown.result.objective or 0
    for edit in (edit for target in targets for edit in plugin.edits(shown, target)):
        case = Case.of(project.area, solved.with_parameters(edit.parameters))
        result = score_plan(case, edit.stations).result
        if result.objective is not None and not result.details["faults"]:
            better = sign * (best - result.objective) > 1e-6 * abs(best)
            beaten = better and shown.result.status == "optimal"
            _require(not beaten, f'"{edit.label}" beats the plan that it called optimal.')


def _check_curves(project: Project, scenario: Scenario) -> None:
    for curve in curves_of(project.area, scenario):
        is_number = curve.parameter in numeric_fields(scenario)
        _require(is_number, f'The curve "{curve.title}" sweeps no number.')
        with ThreadPoolExecutor(1) as executor:
            held = scenario.with_parameters(curve.settings)
            scripting.sweep(project, held, curve.parameter, curve.values[:1], executor=executor)


def _check_saving(project: Project) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "check.json")
        save_project(project, path)
        back = open_project(path)
        _require(
            is_current(back.area, back.scenarios[0]), "Its result is out of date after a save."
        )
        scripting.save_report(back, path.with_suffix(".pdf"))


def _require(holds: object, message: str) -> None:
    if not holds:
        raise AssertionError(message)
