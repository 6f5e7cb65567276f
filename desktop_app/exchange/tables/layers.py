"""Read GIS layers: their fields as text, their shapes and their coordinate system."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.tables.spreadsheets import cell_text
from desktop_app.model.area import LON_LAT

# Shapely geometries, with None for a feature that has none.
Shapes = NDArray[np.object_]
# Parsed JSON, whose form is known only once it has been read without error.
_Json = Any

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".kml")
# GDAL goes by a file's content, and some kinds of content would send it to the network.
_SIGNS = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a", ".kml": b"<kml"}

_KML_OWN = ("id", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")


@dataclass(frozen=True)
class Layer:
    fields: dict[str, list[str]]
    shapes: Shapes
    crs: str | None


def layer_names(path: Path) -> list[str]:
    """Return the layers to choose from. A KML file's folders are read as one."""
    if path.suffix.lower() != ".gpkg":
        return [path.stem]
    return [str(name) for name, shape in _gdal_layers(path) if shape]


def read_layer(path: Path, name: str) -> Layer:
    if path.suffix.lower() in (".geojson", ".json"):
        return _read_geojson(path)
    if path.suffix.lower() == ".gpkg":
        return _read_with_gdal(path, [name])
    return _read_with_gdal(path, [layer for layer, _ in _gdal_layers(path)])


def _gdal_layers(path: Path) -> list[tuple[str, str | None]]:
    """Return each layer's name and its kind of shape."""
    import pyogrio

    with _guarding_gdal(path):
        return [(name, shape) for name, shape in pyogrio.list_layers(path)]


def _read_with_gdal(path: Path, names: list[str]) -> Layer:
    import pyogrio.raw
    import shapely

    records: list[dict[str, object]] = []
    shapes = [np.zeros(0, dtype=object)]
    crs = None
    for name in names:
        with _guarding_gdal(path):
            details, _, wkb, columns = pyogrio.raw.read(
                path, layer=name, force_2d=True, datetime_as_string=True
            )
        if wkb is None:
            continue
        shapes.append(shapely.from_wkb(wkb, on_invalid="ignore"))
        if len(columns):
            rows = zip(*(column.tolist() for column in columns))
            records += [dict(zip(details["fields"], row)) for row in rows]
        else:
            records += [{} for _ in wkb]
        crs = details["crs"]
    fields = _as_fields(records)
    if path.suffix.lower() == ".kml":
        fields = {name: cells for name, cells in fields.items() if name not in _KML_OWN}
    return Layer(fields, np.concatenate(shapes), crs)


@contextmanager
def _guarding_gdal(path: Path) -> Iterator[None]:
    """Check a file before GDAL opens it, and put GDAL's errors in the user's words."""
    _check_content(path)
    if path.suffix.lower() == ".shp":
        _check_shapefile_parts(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (RuntimeError, ValueError, OSError, IndexError) as error:
        reason = str(error).replace(str(path), path.name).split(";")[0]
        raise InputError(
            f"{path.name} cannot be read ({reason}). Export the layer again."
        ) from None


def _check_content(path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(4000)
    sign = _SIGNS[path.suffix.lower()]
    is_kml = sign == b"<kml" and sign in head and b"OGRVRT" not in head
    if not (head.startswith(sign) or is_kml):
        raise InputError(f"{path.name} is not a {path.suffix} file inside. Export the layer again.")


def _check_shapefile_parts(path: Path) -> None:
    beside = {other.suffix.lower() for other in path.parent.iterdir() if other.stem == path.stem}
    if missing := sorted({".shx", ".dbf"} - beside):
        raise InputError(
            f"{path.name} needs its {' and '.join(missing)} file beside it. Copy them all."
        )


def _read_geojson(path: Path) -> Layer:
    import shapely
    from shapely.geometry import shape

    limits.check_file(path, limits.UNPACKED_BYTES)
    data = path.read_bytes()
    at = 0
    try:
        stored = _parse_json(data)
        features = _features(stored)
        shapes = np.full(len(features), None, dtype=object)
        records = []
        for at, feature in enumerate(features, 1):
            named = {"id": feature["id"]} if "id" in feature else {}
            records.append(named | (feature.get("properties") or {}))
            with warnings.catch_warnings(action="ignore"):
                shapes[at - 1] = shape(feature["geometry"]) if feature["geometry"] else None
        crs = _stated_crs(stored)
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
    if crs is None and in_degrees:
        crs = LON_LAT
    return Layer(_as_fields(records), shapes, crs)


def _parse_json(data: bytes) -> _Json:
    try:
        return json.loads(data)
    except UnicodeDecodeError:
        return json.loads(data.decode("cp1252"))


def _features(stored: _Json) -> _Json:
    if isinstance(stored, list):
        return stored
    if stored["type"] == "Feature":
        return [stored]
    return stored["features"]


def _stated_crs(stored: _Json) -> str | None:
    if not isinstance(stored, dict):
        return None
    crs = stored.get("crs") or {}
    name = crs.get("properties", {}).get("name")
    return str(name) if name else None


def _as_fields(records: list[dict[str, object]]) -> dict[str, list[str]]:
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_count(
        len(names) * len(records), limits.SHEET_CELLS, "Values in the layer", "Drop some fields."
    )
    return {str(name): [cell_text(record.get(name)) for record in records] for name in names}
