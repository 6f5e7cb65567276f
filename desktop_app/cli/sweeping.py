"""The work of `stationplan sweep`."""

import json
import sys
from dataclasses import replace
from pathlib import Path

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.cli.session import Session, result_json
from desktop_app.engine import sweep
from desktop_app.engine.worker import Workers
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.publish.exporting import export_table, suffix_of
from desktop_app.publish.table_files import csv_text
from desktop_app.sdk.parameters import field_named
from desktop_app.sdk.plugin_api import Curve
from desktop_app.sdk.registry import plugin_named

_SUFFIXES = (".csv", ".xlsx", ".json", ".pdf", ".svg", ".png")


def run_sweep(
    session: Session,
    scenario: Scenario,
    parameter: str | None,
    values: str | None,
    as_json: bool,
    path: Path | None,
) -> None:
    area = session.project.area
    suffix = path and suffix_of(path, _SUFFIXES)
    curve = _curve(area, scenario, parameter, values)
    points = []
    with Workers() as workers:
        for point in sweep.sweep_points(area, scenario, curve, workers, session.time_limit):
            points.append(point)
            session.show(f"Solved {len(points)} of {len(curve.values)} points")
    points.sort(key=lambda point: point.value)
    if words := sweep.caution(area, curve, points):
        print(words, file=sys.stderr)
    listed = [{"value": point.value} | result_json(point.scenario) for point in points]
    text = json.dumps({"parameter": curve.parameter, "points": listed})
    table = sweep.sweep_table(area, scenario, curve.parameter, points)
    if path and suffix == ".json":
        with replacing(path) as draft:
            draft.write_text(text, "utf-8")
    elif path and suffix in (".csv", ".xlsx"):
        export_table(table, "Sweep", path)
    elif path:
        from desktop_app.publish.report import save_sheet
        from desktop_app.publish.sheets import sweep_sheets

        save_sheet(sweep_sheets(area, scenario, curve, points)[0], session.project.name, path)
    print(text if as_json else csv_text(table).rstrip())
    # Where plans end is part of the curve, so one point with a plan is a success.
    session.finish(
        [point.scenario for point in points if point.result.has_plan] or [points[0].scenario]
    )


def _curve(area: Area, scenario: Scenario, parameter: str | None, values: str | None) -> Curve:
    plugin = plugin_named(scenario.plugin)
    if parameter and values:
        field = field_named(plugin.parameters, parameter)
        title = f"{plugin.objective} against {field.title.lower()}"
        return Curve(title, parameter, sweep.parse_values(field, values))
    for curve in sweep.curves_of(area, scenario):
        if parameter in (None, curve.parameter):
            field = field_named(plugin.parameters, curve.parameter)
            return replace(curve, values=sweep.parse_values(field, values)) if values else curve
    raise InputError("Give --parameter and --values, such as --parameter standard --values 4:12:2.")
