"""Write a plan as GeoJSON or GeoPackage, in degrees where it lies on the earth."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.publish.table_files import rows_of
from desktop_app.sdk.plugin_api import Shown, Table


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


def write_geojson(shown: Shown[Any], tables: dict[str, Table], path: Path) -> None:
    features = []
    for (name, shapes), kind in zip(_shapes(shown).items(), ("station", "zone")):
        header, *rows = rows_of(tables[name])
        for shape, row in zip(shapes, rows):
            geometry = None if shape is None else shape.__geo_interface__
            features.append(
                {
                    "type": "Feature",
                    "geometry": geometry,
                    "properties": {"kind": kind} | dict(zip(header, row)),
                }
            )
    figures = {label: value for label, value, _ in rows_of(tables["Figures"])[1:]}
    with replacing(path) as draft:
        stored = {"type": "FeatureCollection", "figures": figures, "features": features}
        draft.write_text(json.dumps(stored, ensure_ascii=False), "utf-8")


def write_geopackage(shown: Shown[Any], tables: dict[str, Table], path: Path) -> None:
    import pyogrio.raw
    import shapely

    shapes = _shapes(shown)
    with replacing(path) as draft, warnings.catch_warnings(action="ignore"):
        for name, table in tables.items():
            header, *rows = rows_of(table)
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
