"""Export a plan, a table or a model, in the format that a file's name asks for."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.base.words import listing
from desktop_app.engine.solving import parameters_of, proof_of, travel_basis, views_of
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.publish.map_files import write_geojson, write_geopackage
from desktop_app.publish.table_files import write_csv, write_workbook
from desktop_app.sdk.plugin_api import Column, Shown, Table
from desktop_app.sdk.registry import blamed_on, plugin_named

SUFFIXES = (".xlsx", ".csv", ".geojson", ".gpkg")
MODEL_SUFFIXES = (".lp", ".mps")


def export_plan(scenario: Scenario, shown: Shown[Any], path: Path) -> list[Path]:
    """Write stations, assignments and figures, and return the files. CSV needs one for each."""
    suffix = suffix_of(path, SUFFIXES)
    tables = plan_tables(scenario, shown)
    if suffix == ".csv":
        paths = [
            path,
            *(path.with_stem(f"{path.stem}-{name.lower()}") for name in list(tables)[1:]),
        ]
        for table, target in zip(tables.values(), paths):
            write_csv(table, target)
        return paths
    if suffix == ".xlsx":
        write_workbook(tables, path)
    else:
        (write_geojson if suffix == ".geojson" else write_geopackage)(shown, tables, path)
    return [path]


def export_model(area: Area, scenario: Scenario, path: Path) -> None:
    suffix = suffix_of(path, MODEL_SUFFIXES)
    formulate = plugin_named(scenario.plugin).formulate
    if formulate is None:
        raise InputError(f'The plugin "{scenario.plugin}" offers no model to export.')
    parameters = parameters_of(area, scenario)
    with blamed_on(scenario.plugin):
        model = formulate(area, parameters)
    with replacing(path) as draft:
        if suffix == ".lp":
            model.writeLP(str(draft))
        else:
            model.writeMPS(str(draft), with_objsense=True)
            _mend_objsense(draft)


def export_table(table: Table, title: str, path: Path) -> None:
    if suffix_of(path, (".csv", ".xlsx")) == ".csv":
        write_csv(table, path)
    else:
        write_workbook({title: table}, path)


def plan_tables(scenario: Scenario, shown: Shown[Any]) -> dict[str, Table]:
    service = shown.service
    result = shown.result
    names = np.array([*service.stations, None], dtype=object)[service.station]
    stations = Table([Column("Station", service.stations)])
    zones = Table(
        [
            Column("Zone", shown.area.zones.ids),
            Column("Station", names),
            Column("Trip", service.time),
        ]
    )
    with blamed_on(scenario.plugin):
        own = [
            view.table(shown)
            for view in views_of(scenario, shown)
            if view.table and not view.working
        ]
    stations = next(
        (t for t in own if t.kind in ("site", "center") and len(t) == len(stations)), stations
    )
    zones = next((t for t in own if t.kind == "zone" and len(t) == len(zones)), zones)
    facts = [
        ("Scenario", scenario.name, ""),
        ("Finding", result.message, ""),
        ("Proof", proof_of(result), ""),
        ("Travel", travel_basis(shown.area, scenario), ""),
        ("Objective", result.objective, ""),
        *((m.label, m.value, "share" if m.unit == "%" else m.unit) for m in shown.measures),
    ]
    figures = Table(
        [Column(title, cells) for title, cells in zip(("Figure", "Value", "Unit"), zip(*facts))]
    )
    return {"Stations": stations, "Assignments": zones, "Figures": figures}


def _mend_objsense(path: Path) -> None:
    """PuLP puts OBJSENSE before NAME, where some solvers refuse it."""
    lines = path.read_text().split("\n")
    if lines[0].startswith("OBJSENSE"):
        path.write_text("\n".join([lines[2], lines[0], lines[1], *lines[3:]]))


def suffix_of(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path.name}: end the file's name with {listing(allowed, joint='or')}.")
    return path.suffix.lower()
