"""Write a plan as GeoJSON or GeoPackage, in degrees where it lies on the earth."""

from __future__ import annotations

import json
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.model.area import LON_LAT, Area
from desktop_app.publish.plan_tables import PlanTables
from desktop_app.publish.table_files import Cell, rows_of
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Table
from solvers.arrays import Floats

if TYPE_CHECKING:
    from shapely import Geometry


def write_geojson(shown: Shown, tables: PlanTables, path: Path) -> None:
    if shown.area.crs is None and shown.area.zones.located.any():
        raise InputError(
            "GeoJSON is always in degrees, and this project lies on a plane. Choose GeoPackage."
        )
    features = [
        *_features(tables.stations, _station_shapes(shown, tables.stations), kind="station"),
        *_features(tables.assignments, _zone_shapes(shown.area), kind="zone"),
    ]
    figures = {label: value for label, value, _ in rows_of(tables.figures)[1:]}
    _write_features(path, features, figures=figures)


def write_shapes(name: str, table: Table, shapes: list[Geometry | None], path: Path) -> None:
    """Write one layer, in degrees, as a GeoPackage or else as GeoJSON."""
    if path.suffix.lower() != ".gpkg":
        _write_features(path, _features(table, shapes))
        return
    with _package(path) as draft:
        _write_layer(draft, name, table, shapes, LON_LAT)


@contextmanager
def _package(path: Path) -> Iterator[Path]:
    """pyogrio drops all of a path before a "!", so it never sees the user's own."""
    with replacing(path) as draft, tempfile.TemporaryDirectory() as folder:
        with warnings.catch_warnings(action="ignore"):
            yield Path(folder, "layers.gpkg")
        shutil.copyfile(Path(folder, "layers.gpkg"), draft)


def _features(table: Table, shapes: list[Geometry | None], **more: object) -> list[object]:
    header, *rows = rows_of(table)
    return [
        {
            "type": "Feature",
            "geometry": None if shape is None else shape.__geo_interface__,
            "properties": more | dict(zip(map(str, header), row)),
        }
        for shape, row in zip(shapes, rows)
    ]


def _write_features(path: Path, features: list[object], **more: object) -> None:
    with replacing(path) as draft:
        stored = {"type": "FeatureCollection", **more, "features": features}
        draft.write_text(json.dumps(stored, ensure_ascii=False), "utf-8", "backslashreplace")


def write_geopackage(shown: Shown, tables: PlanTables, path: Path) -> None:
    crs = LON_LAT if shown.area.crs else None
    stations = _station_shapes(shown, tables.stations)
    zones = _zone_shapes(shown.area)
    with _package(path) as draft:
        _write_layer(draft, "stations", tables.stations, stations, crs)
        _write_layer(draft, "assignments", tables.assignments, zones, crs)
        _write_layer(draft, "figures", tables.figures, None, None)


def _write_layer(
    path: Path, name: str, table: Table, shapes: list[Geometry | None] | None, crs: str | None
) -> None:
    import pyogrio.raw
    import shapely

    header, *rows = rows_of(table)
    arrays = [_array([row[at] for row in rows]) for at in range(len(header))]
    wkb = None if shapes is None else shapely.to_wkb(np.array(shapes, dtype=object))
    place = {} if shapes is None else {"geometry_type": "Unknown", "crs": crs}
    try:
        pyogrio.raw.write(str(path), wkb, arrays, list(header), layer=name, driver="GPKG", **place)
    except RuntimeError as error:
        raise OSError(0, str(error)) from None


def _array(cells: Sequence[Cell]) -> NDArray[np.generic]:
    if any(isinstance(cell, str) for cell in cells):
        return np.array([None if cell is None else str(cell) for cell in cells], dtype=object)
    return np.array(cells, dtype=float)


def _station_shapes(shown: Shown, table: Table) -> list[Geometry | None]:
    stations = (
        [{"site": site} for site in table.ids]
        if table.kind == "site" and table.ids
        else shown.stations
    )
    return [_point(shown.area, xy) for xy in shown.area.station_points(stations)]


def _zone_shapes(area: Area) -> list[Geometry | None]:
    if not area.zones.located.any():
        raise InputError(
            "The zones have no coordinates, so there is no map to export. Choose XLSX or CSV."
        )
    return [
        _polygon(area, row["outline"]) if row.get("outline") else _point(area, xy)
        for xy, row in zip(area.zones.xy, area.zones.rows)
    ]


def _point(area: Area, xy: Floats) -> Geometry | None:
    import shapely

    return shapely.points(area.lon_lat(xy[None])[0]) if np.isfinite(xy).all() else None


def _polygon(area: Area, loops: list[list[list[float]]]) -> Geometry:
    import shapely

    closed = [np.array([*loop, loop[0]], dtype=float) for loop in loops]
    lines = [shapely.linestrings(area.lon_lat(points)) for points in closed]
    return shapely.orient_polygons(shapely.build_area(shapely.multilinestrings(lines)))
