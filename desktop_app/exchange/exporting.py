"""Write a plan's tables and maps for other programs. Users' text stays text."""

import csv
import io
import json
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.atomic import replacing
from desktop_app.errors import InputError
from desktop_app.plugin_api import Column, Shown, Table
from desktop_app.project.area import Area
from desktop_app.project.scenario import Scenario
from desktop_app.registry import blamed_on, plugin_named
from desktop_app.solving import parameters_of, proof_of, travel_basis, views_of
from desktop_app.words import listing

SUFFIXES = (".xlsx", ".csv", ".geojson", ".gpkg")
MODEL_SUFFIXES = (".lp", ".mps")


def export_plan(scenario: Scenario, shown: Shown[Any], path: Path) -> list[Path]:
    """Write stations, assignments and figures, and return the files. CSV needs one for each."""
    suffix, tables = suffix_of(path, SUFFIXES), plan_tables(scenario, shown)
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
        (_write_geojson if suffix == ".geojson" else _write_geopackage)(shown, tables, path)
    return [path]


def export_model(area: Area, scenario: Scenario, path: Path) -> None:
    suffix, formulate = suffix_of(path, MODEL_SUFFIXES), plugin_named(scenario.plugin).formulate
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
    service, result = shown.service, shown.result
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


def write_csv(table: Table, path: Path) -> None:
    with replacing(path) as draft:
        # The mark at the start tells Excel that the file is UTF-8.
        draft.write_text(csv_text(table), "utf-8-sig")


def csv_text(table: Table, separator: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows([guarded(cell) for cell in row] for row in _rows(table))
    return text.getvalue()


def guarded(cell: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
        else cell
    )


def write_workbook(tables: dict[str, Table], path: Path) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold, share = book.add_format({"bold": True}), book.add_format({"num_format": "0.0%"})
        for title, table in tables.items():
            sheet = book.add_worksheet("".join(c for c in title if c not in "[]:*?/\\'")[:31])
            for row, cells in enumerate(_rows(table)):
                for at, (cell, column) in enumerate(zip(cells, table.columns)):
                    if isinstance(cell, str):
                        sheet.write_string(row, at, cell, None if row else bold)
                    elif cell is not None:
                        sheet.write_number(row, at, cell, share if column.unit == "%" else None)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    with replacing(path) as draft:
        draft.write_bytes(buffer.getvalue())


def _rows(table: Table) -> list[Sequence[Any]]:
    columns = [[_plain(cell) for cell in column.values] for column in table.columns]
    return [[column.heading for column in table.columns], *zip(*columns)]


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, float):
        return (
            None
            if not math.isfinite(cell)
            else int(cell)
            if cell.is_integer() and abs(cell) < 1e15
            else cell
        )
    return cell


def _shapes(shown: Shown[Any]) -> dict[str, list[Any]]:
    import shapely

    area = shown.area
    if not area.zones.located.any():
        raise InputError(
            "The zones have no coordinates, so there is no map to export. Choose XLSX or CSV."
        )

    def shape(xy: Any, loops: Any = None) -> Any:
        if loops:
            lines = [
                shapely.linestrings(area.lon_lat(np.array([*loop, loop[0]], dtype=float)))
                for loop in loops
            ]
            return shapely.orient_polygons(shapely.build_area(shapely.multilinestrings(lines)))
        return shapely.points(area.lon_lat(xy[None])[0]) if np.isfinite(xy).all() else None

    zones = [shape(xy, row.get("outline")) for xy, row in zip(area.zones.xy, area.zones.rows)]
    return {
        "Stations": [shape(xy) for xy in area.station_points(shown.stations)],
        "Assignments": zones,
    }


def _write_geojson(shown: Shown[Any], tables: dict[str, Table], path: Path) -> None:
    features = []
    for (name, shapes), kind in zip(_shapes(shown).items(), ("station", "zone")):
        header, *rows = _rows(tables[name])
        for shape, row in zip(shapes, rows):
            geometry = None if shape is None else shape.__geo_interface__
            features.append(
                {
                    "type": "Feature",
                    "geometry": geometry,
                    "properties": {"kind": kind} | dict(zip(header, row)),
                }
            )
    figures = {label: value for label, value, _ in _rows(tables["Figures"])[1:]}
    with replacing(path) as draft:
        stored = {"type": "FeatureCollection", "figures": figures, "features": features}
        draft.write_text(json.dumps(stored, ensure_ascii=False), "utf-8")


def _write_geopackage(shown: Shown[Any], tables: dict[str, Table], path: Path) -> None:
    import pyogrio.raw
    import shapely

    shapes = _shapes(shown)
    with replacing(path) as draft, warnings.catch_warnings(action="ignore"):
        for name, table in tables.items():
            header, *rows = _rows(table)
            columns = [[row[at] for row in rows] for at in range(len(header))]
            arrays = [
                np.array([None if c is None else str(c) for c in cells], dtype=object)
                if any(isinstance(cell, str) for cell in cells)
                else np.array(cells, dtype=float)
                for cells in columns
            ]
            wkb = shapely.to_wkb(np.array(shapes[name], dtype=object)) if name in shapes else None
            place = (
                {}
                if wkb is None
                else {"geometry_type": "Unknown", "crs": "EPSG:4326" if shown.area.crs else None}
            )
            try:
                pyogrio.raw.write(
                    str(draft),
                    wkb,
                    arrays,
                    list(header),
                    layer=name.lower(),
                    driver="GPKG",
                    **place,
                )
            except RuntimeError as error:
                raise OSError(0, str(error)) from None


def _mend_objsense(path: Path) -> None:
    """PuLP puts OBJSENSE before NAME, where some solvers refuse it."""
    lines = path.read_text().split("\n")
    if lines[0].startswith("OBJSENSE"):
        path.write_text("\n".join([lines[2], lines[0], lines[1], *lines[3:]]))


def suffix_of(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path.name}: end the file's name with {listing(allowed, joint='or')}.")
    return path.suffix.lower()
