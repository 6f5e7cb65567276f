"""Read GeoJSON, with one feature a line or not, Esri's JSON, and plain lists of records."""

import json
import warnings
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.noted import warning
from desktop_app.exchange.tables.archives import File
from desktop_app.exchange.tables.layer import Layer, as_fields
from desktop_app.exchange.tables.layouts import neris_rows
from desktop_app.model.area import LON_LAT

if TYPE_CHECKING:
    from shapely import Geometry

# Parsed JSON, whose form is known only once it has been read without error.
_Json = Any
SUFFIXES = (".geojson", ".json", ".geojsonl", ".geojsons", ".ndjson", ".jsonl", ".esrijson")
_MALFORMED = (
    KeyError,
    IndexError,
    TypeError,
    ValueError,
    AttributeError,
    RecursionError,
    OverflowError,
)


def read_json(path: File) -> Layer:
    import shapely

    if isinstance(path, Path):
        limits.check_file(path, limits.UNPACKED_BYTES)
    at = 0
    try:
        stored = _parsed(path)
        head = stored if isinstance(stored, dict) else {}
        _refuse_other_kinds(path.name, head)
        features = neris_rows(stored) or _features(stored)
        shapes = np.full(len(features), None, dtype=object)
        records = []
        with warnings.catch_warnings(action="ignore"):
            for at, feature in enumerate(features, 1):
                records.append(_properties(feature))
                shapes[at - 1] = _shape(feature.get("geometry"))
        at = 0
        _write_out_dates(head, records)
        crs = _stated_crs(head) or _esri_crs(head)
    except (*_MALFORMED, shapely.errors.ShapelyError):
        fault = f", feature {at}: its shape or its fields cannot be read. Mend it, or export"
        fault = fault if at else " is not GeoJSON or Esri JSON. Export"
        raise InputError(f"{path.name}{fault} the layer again.") from None
    notes: list[str] = []
    if head.get("exceededTransferLimit") or (head.get("properties") or {}).get(
        "exceededTransferLimit"
    ):
        text = f"{path.name} says that its server cut it short at {len(records):,} features."
        notes.append(warning(f"{text} Download the rest."))
    if shapely.is_missing(shapes).all():
        return Layer(as_fields(records), None, None, len(records), notes)
    # GeoJSON is in degrees unless it says otherwise, but older files may be in metres and silent.
    if crs is None and (abs(shapely.get_coordinates(shapes)) <= 360).all():
        crs = LON_LAT
    return Layer(as_fields(records), shapes, crs, len(records), notes)


def _parsed(path: File) -> _Json:
    data = path.read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    line = 0
    try:
        try:
            return json.loads(text.lstrip("\x1e"))
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        items = []
        for line, record in enumerate(text.split("\n")):  # noqa: B007
            if record := record.strip("\x1e\r\t ,"):
                items.append(json.loads(record))
        return items
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {line + error.lineno}: this is not valid JSON ({error.msg}). "
            "Export it again."
        ) from None


def _refuse_other_kinds(name: str, head: _Json) -> None:
    if "error" in head and "features" not in head:
        raise InputError(f"{name} holds a server's error message, not data. Download it again.")
    if head.get("type") == "Topology" or "elements" in head:
        kind = "TopoJSON" if "arcs" in head else "Overpass JSON"
        wanted = "GeoJSON" if "arcs" in head else "XML (raw OSM data) or GeoJSON"
        raise InputError(f"{name} is {kind}, which is not read. Export it as {wanted}.")


def _features(stored: _Json) -> _Json:
    if isinstance(stored, list):
        return stored
    if stored.get("type") == "Feature":
        return [stored]
    return stored["features"]


def _properties(feature: _Json) -> dict[str, object]:
    if "attributes" in feature:
        return dict(feature["attributes"] or {})
    if "properties" in feature or feature.get("type") == "Feature":
        named = {"id": feature["id"]} if "id" in feature else {}
        return named | (feature.get("properties") or {})
    return {name: _flat(value) for name, value in feature.items() if name != "geometry"}


def _flat(value: _Json) -> object:
    """Open-data portals nest a point within a record."""
    if isinstance(value, dict) and value.get("type") == "Point":
        x, y, *_ = value["coordinates"]
        return f"POINT ({x} {y})"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def _shape(geometry: _Json) -> "Geometry | None":
    from shapely.geometry import shape

    if not geometry:
        return None
    if "type" not in geometry:
        return _esri_shape(geometry)
    try:
        return shape(geometry)
    except Exception:
        # Positions may have a fourth number, or a height here and there.
        return shape(geometry | {"coordinates": _in_two_dimensions(geometry["coordinates"])})


def _in_two_dimensions(coordinates: _Json) -> _Json:
    if coordinates and isinstance(coordinates[0], list):
        return [_in_two_dimensions(part) for part in coordinates]
    return coordinates[:2]


def _esri_shape(geometry: _Json) -> "Geometry | None":
    import shapely

    if "paths" in geometry:
        return shapely.MultiLineString(_in_two_dimensions(geometry["paths"]))
    if "rings" in geometry:
        loops = [shapely.Polygon(loop) for loop in _in_two_dimensions(geometry["rings"])]
        # Outer rings run clockwise, and holes the other way.
        holes = [loop for loop in loops if loop.exterior.is_ccw]
        outer = [loop for loop in loops if not loop.exterior.is_ccw]
        whole = shapely.union_all(shapely.make_valid(outer or holes))
        return (
            whole.difference(shapely.union_all(shapely.make_valid(holes)))
            if outer and holes
            else whole
        )
    if "points" in geometry:
        return shapely.MultiPoint(_in_two_dimensions(geometry["points"]))
    if geometry["x"] in (None, "NaN"):
        return None
    return shapely.Point(geometry["x"], geometry["y"])


def _write_out_dates(head: _Json, records: list[dict[str, object]]) -> None:
    start = datetime(1970, 1, 1, tzinfo=UTC)
    dated = [
        field["name"]
        for field in head.get("fields", ())
        if field.get("type") == "esriFieldTypeDate"
    ]
    for name in dated:
        for record in records:
            if isinstance(value := record.get(name), int | float):
                record[name] = (start + timedelta(milliseconds=value)).isoformat(" ", "seconds")


def _esri_crs(head: _Json) -> str | None:
    system = head.get("spatialReference") or {}
    code = system.get("latestWkid") or system.get("wkid")
    if code is None:
        return system.get("wkt")
    if code == 102100:
        return "EPSG:3857"
    return f"ESRI:{code}" if code > 32767 else f"EPSG:{code}"


def _stated_crs(stored: _Json) -> str | None:
    crs = stored.get("crs") or {}
    name = crs.get("properties", {}).get("name")
    return str(name) if name else None
