"""Read GIS layers: their fields as text, their shapes and their coordinate system."""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.tables.spreadsheets import cell_text
from desktop_app.model.area import LON_LAT

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".kml")
# GDAL goes by a file's content, and some kinds of content would send it to the network.
_SIGNS = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a", ".kml": b"<kml"}

_KML_OWN = ("id", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")


@dataclass(frozen=True)
class Layer:
    fields: dict[str, list[str]]
    shapes: Any
    crs: str | None


def layer_names(path: Path) -> list[str]:
    """Return the layers to choose from. A KML file's folders are read as one."""
    if path.suffix.lower() != ".gpkg":
        return [path.stem]
    return [str(name) for name, shape in _with_gdal(path, "list_layers") if shape]


def read_layer(path: Path, name: str) -> Layer:
    import shapely

    if path.suffix.lower() in (".geojson", ".json"):
        return _read_geojson(path)
    names = (
        [name]
        if path.suffix.lower() == ".gpkg"
        else [n for n, _ in _with_gdal(path, "list_layers")]
    )
    records: list[dict[str, Any]] = []
    shapes = [np.zeros(0, dtype=object)]
    crs = None
    for layer in names:
        options = {"layer": layer, "force_2d": True, "datetime_as_string": True}
        details, _, wkb, columns = _with_gdal(path, "read", **options)
        if wkb is not None:
            shapes.append(shapely.from_wkb(wkb, on_invalid="ignore"))
            cells = (
                zip(*(column.tolist() for column in columns)) if len(columns) else [()] * len(wkb)
            )
            records += [dict(zip(details["fields"], row)) for row in cells]
            crs = details["crs"]
    fields = _as_fields(records)
    if path.suffix.lower() == ".kml":
        fields = {name: cells for name, cells in fields.items() if name not in _KML_OWN}
    return Layer(fields, np.concatenate(shapes), crs)


def _with_gdal(path: Path, action: str, **options: Any) -> Any:
    import pyogrio
    import pyogrio.raw

    with path.open("rb") as file:
        head = file.read(4000)
        sign = _SIGNS[path.suffix.lower()]
    if not (head.startswith(sign) or (sign == b"<kml" and sign in head and b"OGRVRT" not in head)):
        raise InputError(f"{path.name} is not a {path.suffix} file inside. Export the layer again.")
    if path.suffix.lower() == ".shp":
        beside = {
            other.suffix.lower() for other in path.parent.iterdir() if other.stem == path.stem
        }
        if missing := sorted({".shx", ".dbf"} - beside):
            raise InputError(
                f"{path.name} needs its {' and '.join(missing)} file beside it. Copy them all."
            )
    try:
        with warnings.catch_warnings(action="ignore"):
            return (pyogrio.raw.read if action == "read" else pyogrio.list_layers)(path, **options)
    except (RuntimeError, ValueError, OSError, IndexError) as error:
        reason = str(error).replace(str(path), path.name).split(";")[0]
        raise InputError(
            f"{path.name} cannot be read ({reason}). Export the layer again."
        ) from None


def _read_geojson(path: Path) -> Layer:
    import shapely
    from shapely.geometry import shape

    limits.check_file(path, limits.UNPACKED_BYTES)
    data = path.read_bytes()
    at = 0
    try:
        try:
            stored = json.loads(data)
        except UnicodeDecodeError:
            stored = json.loads(data.decode("cp1252"))
        features = (
            stored
            if isinstance(stored, list)
            else [stored]
            if stored["type"] == "Feature"
            else stored["features"]
        )
        shapes = np.full(len(features), None, dtype=object)
        records = []
        for at, feature in enumerate(features, 1):
            named = {"id": feature["id"]} if "id" in feature else {}
            records.append(named | (feature.get("properties") or {}))
            with warnings.catch_warnings(action="ignore"):
                shapes[at - 1] = shape(feature["geometry"]) if feature["geometry"] else None
        stated = isinstance(stored, dict) and (stored.get("crs") or {}).get("properties", {}).get(
            "name"
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it "
            "again."
        ) from None
    except (
        KeyError,
        IndexError,
        TypeError,
        ValueError,
        AttributeError,
        RecursionError,
        OverflowError,
        shapely.errors.ShapelyError,
    ) as error:
        where = f"{path.name}, feature {at}" if at else path.name
        raise InputError(
            f"{where} is not GeoJSON ({type(error).__name__}: {str(error)[:80]}). Export it again."
        ) from None
    shapes = shapely.force_2d(shapes)
    # GeoJSON is in degrees unless it says otherwise, but older files may be in metres and silent.
    in_degrees = (abs(shapely.get_coordinates(shapes)) <= 360).all()
    return Layer(
        _as_fields(records), shapes, str(stated) if stated else LON_LAT if in_degrees else None
    )


def _as_fields(records: list[dict[str, Any]]) -> dict[str, list[str]]:
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_count(
        len(names) * len(records), limits.SHEET_CELLS, "Values in the layer", "Drop some fields."
    )
    return {str(name): [cell_text(record.get(name)) for record in records] for name in names}
