"""The checks that every plugin must pass, for its authors to run as a test."""

import io
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from desktop_app.app import scripting
from desktop_app.engine.solving import apply_edit, is_current, shown_plan
from desktop_app.engine.sweep import curves_of, numeric_fields
from desktop_app.model.scenario import Project, Scenario
from desktop_app.publish.sheets import plan_sheets
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Plugin, Shown, Target
from desktop_app.sdk.registry import plugin_named
from desktop_app.store.examples import example_path
from desktop_app.store.reading import open_project
from desktop_app.store.writing import save_project


def check_plugin(
    name: str, project: Project | None = None, parameters: dict[str, Any] | None = None
) -> None:
    """Raise AssertionError or InputError unless the plugin works with all of the host.

    It runs on the synthetic city with the plugin's own defaults, unless given others.
    """
    plugin = plugin_named(name)
    project = project or open_project(example_path("synthetic-city"))
    _check_form(plugin)
    scenario = Scenario("Check", name, plugin.defaults(project.area) | (parameters or {}))
    solved = scripting.solve(project, scenario)
    shown = shown_plan(project.area, solved)
    if shown is None:
        raise AssertionError(
            f"Its defaults give no plan: {solved.result and solved.result.message}"
        )
    again = scripting.solve(project, scenario, time_limit=120).result
    same = again and math.isclose(again.objective or 0, shown.result.objective or 0, rel_tol=1e-5)
    _require(same, "A second solve, in a worker process, gives another objective.")
    _require(
        len(shown.service.stations) == len(shown.stations),
        "Its service must list each station once.",
    )
    _check_views(project, solved, shown)
    _check_edits(plugin, solved, shown)
    for curve in curves_of(project.area, solved):
        _require(
            curve.parameter in numeric_fields(solved),
            f'The curve "{curve.title}" sweeps no number.',
        )
        with ThreadPoolExecutor(1) as executor:
            case = scenario.with_parameters(curve.settings)
            scripting.sweep(project, case, curve.parameter, curve.values[:1], executor=executor)
    with tempfile.TemporaryDirectory() as folder:
        save_project(replace(project, scenarios=(solved,)), path := Path(folder, "check.json"))
        back = open_project(path)
        _require(
            is_current(back.area, back.scenarios[0]), "Its result is out of date after a save."
        )
        scripting.save_report(back, path.with_suffix(".pdf"))


def _check_form(plugin: Plugin[Any]) -> None:
    fields = fields_of(plugin.parameters)
    for field in fields.values():
        _require(
            field.help, f'The parameter "{field.name}" has no help. Describe it with parameter().'
        )
    for section in plugin.form:
        for name in section.fields:
            _require(
                name in fields,
                f'The section "{section.title}" names "{name}", which is no parameter.',
            )


def _check_views(project: Project, solved: Scenario, shown: Shown[Any]) -> None:
    sheets = plan_sheets(solved, shown)
    _require(any(sheet.draw for sheet in sheets), "It has no picture.")
    for sheet in sheets:
        if sheet.table:
            sizes = {len(column.values) for column in sheet.table().columns}
            _require(len(sizes) == 1, f'The columns of "{sheet.title}" differ in length.')
        else:
            scripting.draw(project, solved, sheet.title).savefig(io.BytesIO(), format="raw", dpi=30)


def _check_edits(plugin: Plugin[Any], solved: Scenario, shown: Shown[Any]) -> None:
    """No what-if that keeps the rules may beat a plan that was called optimal."""
    targets = [Target("site", site) for site in shown.area.sites.ids[:20]] + [Target("center", "0")]
    sign = -1 if plugin.maximises else 1
    best = shown.result.objective or 0
    for edit in (edit for target in targets for edit in plugin.edits(shown, target)):
        result = apply_edit(shown.area, solved, edit).result
        if result and result.objective is not None and not result.details["faults"]:
            beaten = (
                sign * (best - result.objective) > 1e-6 * abs(best)
                and shown.result.status == "optimal"
            )
            _require(not beaten, f'"{edit.label}" beats the plan that it called optimal.')


def _require(holds: object, message: str) -> None:
    if not holds:
        raise AssertionError(message)
