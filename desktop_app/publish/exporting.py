"""Export a plan, a table or a model, in the format that a file's name asks for."""

from pathlib import Path

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.engine.case import Case
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.publish.endings import suffix_of
from desktop_app.publish.map_files import write_geojson, write_geopackage
from desktop_app.publish.plan_tables import PlanTables, plan_tables
from desktop_app.publish.table_files import write_csv, write_workbook
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import blamed_on
from desktop_app.sdk.view_api import Table

SUFFIXES = (".xlsx", ".csv", ".geojson", ".gpkg")
MODEL_SUFFIXES = (".lp", ".mps")


def plan_files(path: Path) -> list[Path]:
    """Return the files that an export to this path writes. CSV needs one for each table."""
    if suffix_of(path, SUFFIXES) != ".csv":
        return [path]
    return [path, *(path.with_stem(f"{path.stem}-{name}") for name in ("assignments", "figures"))]


def export_plan(scenario: Scenario, shown: Shown, path: Path) -> None:
    """Write stations, assignments and figures: all the files, or none."""
    suffix = suffix_of(path, SUFFIXES)
    tables = plan_tables(scenario, shown)
    if suffix == ".csv":
        write_csv(dict(zip(plan_files(path), tables)))
    elif suffix == ".xlsx":
        write_workbook(dict(zip(map(str.title, PlanTables._fields), tables)), path)
    elif suffix == ".geojson":
        write_geojson(shown, tables, path)
    else:
        write_geopackage(shown, tables, path)


def export_model(area: Area, scenario: Scenario, path: Path) -> None:
    suffix = suffix_of(path, MODEL_SUFFIXES)
    case = Case.of(area, scenario)
    if case.plugin.formulate is None:
        raise InputError(f'The plugin "{scenario.plugin}" offers no model to export.')
    with blamed_on(scenario.plugin):
        model = case.plugin.formulate(case.area, case.parameters)
    with replacing(path) as draft:
        if suffix == ".lp":
            model.writeLP(str(draft))
        else:
            model.writeMPS(str(draft), with_objsense=True)
            _mend_objsense(draft)


def export_table(table: Table, title: str, path: Path) -> None:
    if suffix_of(path, (".csv", ".xlsx")) == ".csv":
        write_csv({path: table})
    else:
        write_workbook({title: table}, path)


def _mend_objsense(path: Path) -> None:
    """PuLP puts OBJSENSE before NAME, where some solvers refuse it."""
    first, sense, name, *rest = path.read_bytes().splitlines(keepends=True)
    if first.startswith(b"OBJSENSE"):
        path.write_bytes(b"".join([name, first, sense, *rest]))
