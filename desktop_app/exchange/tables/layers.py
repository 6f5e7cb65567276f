"""Read GeoPackages, shapefiles and KML through GDAL."""

import html
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.exchange.noted import warning
from desktop_app.exchange.tables import json_layers
from desktop_app.exchange.tables.archives import File, parts_of
from desktop_app.exchange.tables.layer import Layer, as_fields, check_size
from desktop_app.exchange.tables.spreadsheets import cell_text

SUFFIXES = (*json_layers.SUFFIXES, ".gpkg", ".shp", ".kml")
# GDAL goes by a file's content, and some kinds of content would send it to the network.
_SIGNS = {
    ".gpkg": rb"SQLite format 3\0",
    ".shp": rb"\0\0\x27\x0a",
    ".kml": rb"(?s)(?!.*(OGRVRT|gdal_streamed_alg))(\xef\xbb\xbf)?\s*"
    rb"((<!--.*?-->|<[?!][^>]*>)\s*)*+<kml[\s>]",
}
# A GeoPackage's tables and views can name other sources, whatever these say in the environment.
_OFFLINE = {
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    "OGR_SQLITE_LIST_VIRTUAL_OGR": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
}
_KML_OWN = {"id", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}
_CELL = r"<t[dh][^>]*>((?:(?!</?t[dhr]\b).)*)</t[dh]>\s*"
_BALLOON_ROW = re.compile(rf"<tr[^>]*>\s*{_CELL}{_CELL}</tr>", re.I | re.S)
_BALLOON_LINE = re.compile(r"^\s*([^:=\n]{1,40}?)\s*[:=]\s*(.+?)\s*$", re.M)


def layer_names(path: File) -> list[str]:
    """Return the layers to choose from. A KML file's folders are read as one."""
    if path.suffix.lower() != ".gpkg":
        return [Path(path.name).stem]
    return [name for name, _ in _gdal_layers(path) if name != "layer_styles"]


def shaped_layers(path: File) -> list[str]:
    is_package = path.suffix.lower() == ".gpkg"
    return [name for name, shape in _gdal_layers(path) if shape] if is_package else []


def read_layer(path: File, name: str, encoding: str | None = None) -> Layer:
    suffix = path.suffix.lower()
    if suffix in json_layers.SUFFIXES:
        return json_layers.read_json(path)
    if suffix == ".kml":
        return _read_kml(path)
    if suffix == ".gpkg":
        return _read_package(path, name)
    layer = _read_with_gdal(path, None, encoding or _shapefile_encoding(path))
    if ".dbf" not in parts_of(path):
        layer.notes.append(
            warning(f"{path.name} has no .dbf file beside it, so only its shapes are read.")
        )
    return layer


def _gdal_layers(path: File) -> list[tuple[str, str | None]]:
    """Return each layer's name and its kind of shape."""
    import pyogrio

    with _for_gdal(path) as data:
        return [(str(name), shape) for name, shape in pyogrio.list_layers(data)]


def _read_with_gdal(
    path: File, name: str | None, encoding: str | None = None, key: str = ""
) -> Layer:
    """The features' own numbers become a field named `key`, if that is given."""
    import pyogrio.raw
    import shapely

    with _for_gdal(path) as data:
        details, numbers, wkb, columns = pyogrio.raw.read(
            data, layer=name, encoding=encoding, return_fids=True, datetime_as_string=True
        )
    check_size(len(columns), len(numbers))
    values = {key: numbers} if key else {}
    values |= dict(zip(details["fields"], columns))
    fields = {
        str(name): [cell_text(cell) for cell in cells.tolist()] for name, cells in values.items()
    }
    shapes = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    crs = details["crs"]
    if crs and re.match(r"\w+\[.Undefined", crs):
        crs = None
    elif crs and crs.startswith(("LOCAL_CS", "ENGCRS")):
        crs = "plane"
    return Layer(fields, shapes, crs, len(numbers))


def _read_package(path: File, name: str) -> Layer:
    import pyogrio

    with _for_gdal(path) as data:
        key = pyogrio.read_info(data, layer=name).get("fid_column") or ""
    # GDAL's own numbering is no id of the user's.
    return _read_with_gdal(path, name, key="" if key.lower() in ("fid", "ogc_fid") else key)


def _shapefile_encoding(path: File) -> str | None:
    """Without a .cpg file, text that is valid UTF-8 is taken as that."""
    beside = parts_of(path)
    if ".cpg" in beside or ".dbf" not in beside:
        return None
    with beside[".dbf"].open("rb") as file:
        file.seek(int.from_bytes(file.read(10)[8:], "little"))
        text = file.read(1 << 22)
    with suppress(UnicodeDecodeError):
        if not text.isascii() and text[: text.rfind(b" ")].decode():
            return "UTF-8"
    return None


def _read_kml(path: File) -> Layer:
    records: list[dict[str, object]] = []
    shapes = [np.zeros(0, dtype=object)]
    crs = None
    for name, _ in _gdal_layers(path):
        folder = _read_with_gdal(path, name)
        if folder.shapes is not None:
            shapes.append(folder.shapes)
            crs = folder.crs
            for at in range(folder.size):
                record = {name: cells[at] for name, cells in folder.fields.items()}
                balloon = record.get("description") or record.get("Description") or ""
                records.append({**record, **_in_balloon(balloon)})
    fields = as_fields(records)
    for name in _KML_OWN & fields.keys():
        is_data = re.search(rb"""name=["']id["']|<td>\s*id\s*<""", path.read_bytes(), re.I)
        if name != "id" or not is_data:
            del fields[name]
    # GDAL puts a data field named id beside its own, under either name.
    if any(second := fields.pop("id2", [])) and "id" in fields:
        fields["id"] = second
    return Layer(fields, np.concatenate(shapes), crs, len(records))


def _in_balloon(description: str) -> dict[str, str]:
    """Return the fields that a description lays out as a table, or as lines of name: value."""

    def bare(text: str) -> str:
        return html.unescape(re.sub("<[^>]*>", "", text)).strip()

    pairs = _BALLOON_ROW.findall(description)
    if not pairs:
        pairs = _BALLOON_LINE.findall(
            bare(re.sub(r"(?i)<br ?/?>|</(p|li|div)>", "\n", description))
        )
    found = {bare(name).rstrip(":"): bare(value) for name, value in pairs}
    return {name: value for name, value in found.items() if name and not value.startswith("//")}


@contextmanager
def _for_gdal(path: File) -> Iterator[Path | bytes]:
    """Check a file before GDAL opens it, and put GDAL's errors in the user's words."""
    import pyogrio

    _check_content(path)
    if path.suffix.lower() == ".shp":
        _check_shapefile_parts(path)
    pyogrio.set_gdal_config_options(_OFFLINE)
    try:
        with warnings.catch_warnings(action="ignore"):
            # pyogrio reads a path as a URL, and drops all of it before a "!".
            is_plain = isinstance(path, Path) and "!" not in str(path.absolute())
            yield path.absolute() if isinstance(path, Path) and is_plain else _in_memory(path)
    except (RuntimeError, ValueError, OSError, LookupError) as error:
        reason = str(error).replace(str(path), path.name).split(";")[0]
        raise InputError(
            f"{path.name} cannot be read ({reason}). Export the layer again."
        ) from None


def _in_memory(path: File) -> bytes:
    if path.suffix.lower() != ".shp":
        return path.read_bytes()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix, part in parts_of(path).items():
            if suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg"):
                archive.writestr(f"layer{suffix}", part.read_bytes())
    return packed.getvalue()


def _check_content(path: File) -> None:
    with path.open("rb") as file:
        head = file.read(4000)
    if not re.match(_SIGNS[path.suffix.lower()], head):
        raise InputError(f"{path.name} is not a {path.suffix} file inside. Export the layer again.")


def _check_shapefile_parts(path: File) -> None:
    if ".shx" not in parts_of(path):
        raise InputError(f"{path.name} needs its .shx and .dbf files beside it. Copy them all.")
