"""Read the cells of a GeoTIFF that lie within some bounds."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.model.area import LON_LAT, transform
from solvers.arrays import Bools, Floats
from solvers.watch import Watch

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

_USER_DEFINED = 32767
_METADATA_TAG = 42112
_NODATA_TAG = 42113
# By EPSG's code for the unit.
_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000.0}
_ADVICE = "Clip it to your area, or import zones, stations or roads with it."


@dataclass(frozen=True)
class GridCells:
    """The cells that hold more than 0: their centres in `crs`, and a cell's two sides as rows."""

    centres: Floats
    values: Floats
    sides: Floats
    crs: str


def is_raster(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in (".tif", ".tiff", ".geotiff")


def read_cells(path: Path, crs: str | None, corners: Floats | None, watch: Watch) -> GridCells:
    """Read the first band: all of it, or what lies between two `corners` in degrees."""
    with _opened(path) as file:
        page = file.pages.first
        keys = file.geotiff_metadata or {}
        origin, sides = _placing(path.name, keys)
        if page.samplesperpixel in (3, 4) and page.dtype == np.uint8:
            raise InputError(
                f"{path.name} is a picture in colours. Choose a grid of people per cell."
            )
        _refuse_masks(path, file)
        crs = _system(path.name, keys, crs)
        unit = _length_of_unit(path.name, keys, crs)
        origin, sides = unit * origin, unit * sides
        scale, offset = _band_scale(page)
        low, high = _window(page, origin, sides, crs, corners)
        limits.check_count(
            float(np.prod(high - low)), limits.RASTER_CELLS, f"{path.name}, cells to read", _ADVICE
        )
        limits.check_count(
            np.prod(page.chunks, dtype=float),
            limits.RASTER_CELLS,
            f"{path.name}, cells in one block",
            "Save it in tiles.",
        )
        places = [np.zeros((0, 2))]
        values = [np.zeros(0)]
        filled = 0
        for corner, block in _blocks(file, page, low, high):
            people = scale * block.astype(float) + offset
            rows, columns = np.nonzero(_has_data(page, block) & (people > 0))
            place = np.column_stack([columns, rows]) + corner
            inside = ((place >= low) & (place < high)).all(axis=1)
            places.append(place[inside])
            values.append(people[rows, columns][inside])
            filled += int(inside.sum())
            limits.check_count(
                filled, limits.RASTER_PEOPLED, f"{path.name}, cells with people", _ADVICE
            )
            watch.step(f"Reading {path.name}: {filled:,} cells")
    centres = origin + (np.concatenate(places) + 0.5) @ sides
    return GridCells(centres, np.concatenate(values), sides, crs)


@contextmanager
def _opened(path: Path) -> Iterator[TiffFile]:
    import tifffile

    limits.check_file(path)
    log = logging.getLogger("tifffile")
    quiet = logging.NullHandler()
    log.addHandler(quiet)
    try:
        with tifffile.TiffFile(path) as file:
            yield file
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{path.name} cannot be read as a GeoTIFF ({error}). Export it again."
        ) from None
    finally:
        log.removeHandler(quiet)


def _placing(name: str, keys: dict[str, object]) -> tuple[Floats, Floats]:
    """Return the corner of the first cell, and the steps to the next column and the next row."""
    if "ModelTransformation" in keys:
        matrix = np.reshape(np.asarray(keys["ModelTransformation"], dtype=float), (4, 4))
        origin = matrix[:2, 3]
        sides = matrix[:2, :2].T
    elif "ModelPixelScale" in keys and "ModelTiepoint" in keys:
        wide, high, _ = np.asarray(keys["ModelPixelScale"], dtype=float)
        tie = np.asarray(keys["ModelTiepoint"], dtype=float).ravel()
        sides = np.array([[wide, 0], [0, -high]])
        origin = tie[3:5] - tie[:2] @ sides
    else:
        raise InputError(f"{name} does not say where it lies. Export it as a GeoTIFF.")
    tied_at_centre = keys.get("GTRasterTypeGeoKey") == 2
    return (origin - sides.sum(axis=0) / 2 if tied_at_centre else origin), sides


def _system(name: str, keys: dict[str, object], chosen: str | None) -> str:
    if chosen:
        return f"EPSG:{chosen}" if chosen.isdigit() else chosen
    is_projected = keys.get("GTModelTypeGeoKey") != 2
    code = keys.get("ProjectedCSTypeGeoKey" if is_projected else "GeographicTypeGeoKey")
    if isinstance(code, int) and 0 < code != _USER_DEFINED:
        return f"{'ESRI' if code > _USER_DEFINED else 'EPSG'}:{int(code)}"
    if not is_projected:
        return LON_LAT
    cited = " ".join(str(value) for key, value in keys.items() if "Citation" in key)
    if described := re.search(r"PROJCS\[.*\]", cited):
        return described[0]
    if "mollweide" in cited.casefold():
        return "ESRI:54009"
    message = f"{name} names no known coordinate system. Give it, such as EPSG:3035."
    raise Unsettled(message, "population.crs", {})


def _refuse_masks(path: Path, file: TiffFile) -> None:
    has_alpha = {1, 2} & set(file.pages.first.extrasamples)
    is_beside = path.with_name(f"{path.name}.msk").exists()
    if has_alpha or is_beside or any(page.aspage().is_mask for page in file.pages[:50]):
        raise InputError(
            f"{path.name} hides some cells with a mask. Export it with a no-data value instead."
        )


def _band_scale(page: TiffPage) -> tuple[float, float]:
    """Return the factor and the offset that turn the first band's numbers into people."""
    text = str(page.tags[_METADATA_TAG].value) if _METADATA_TAG in page.tags else ""
    items = re.findall(r'<Item(?=[^>]*sample="0")[^>]*role="(scale|offset)"[^>]*>([^<]+)', text)
    found = {role: float(value) for role, value in items}
    return found.get("scale", 1.0), found.get("offset", 0.0)


def _length_of_unit(name: str, keys: dict[str, object], crs: str) -> float:
    """Return the file's unit of length in that of its coordinate system."""
    from pyproj import CRS

    code = keys.get("ProjLinearUnitsGeoKey")
    if not isinstance(code, int) or keys.get("GTModelTypeGeoKey") == 2:
        return 1.0
    metres = keys.get("ProjLinearUnitSizeGeoKey") or _METRES.get(code)
    if not isinstance(metres, float):
        raise InputError(f"{name} is in a unit of length that is not known. Export it in metres.")
    system = CRS(crs)
    return metres / system.axis_info[0].unit_conversion_factor if system.is_projected else 1.0


def _window(
    page: TiffPage, origin: Floats, sides: Floats, crs: str, corners: Floats | None
) -> tuple[Floats, Floats]:
    """Return the first column and row to read, and those past the last."""
    size = np.array([page.imagewidth, page.imagelength], dtype=float)
    if corners is None:
        return np.zeros(2), size
    steps = (np.linspace(low, high, 9) for low, high in corners.T)
    lon_lat = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
    places = (transform(lon_lat, LON_LAT, crs) - origin) @ np.linalg.inv(sides)
    places = np.nan_to_num(places, nan=-1, posinf=-1, neginf=-1)
    return np.floor(places.min(axis=0)).clip(0, size), np.ceil(places.max(axis=0)).clip(0, size)


def _blocks(
    file: TiffFile, page: TiffPage, low: Floats, high: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """Yield each tile or strip that meets the window, with its first column and row."""
    wide = page.tilewidth or page.imagewidth
    tall = page.tilelength or min(page.rowsperstrip, page.imagelength)
    across = -(-page.imagewidth // wide)
    for row in range(int(low[1]) // tall, -(-int(high[1]) // tall)):
        for column in range(int(low[0]) // wide, -(-int(high[0]) // wide)):
            at = row * across + column
            if page.databytecounts[at]:
                file.filehandle.seek(page.dataoffsets[at])
                block, _, _ = page.decode(file.filehandle.read(page.databytecounts[at]), at)
                assert block is not None
                yield np.array([column * wide, row * tall]), block[0, :, :, 0]


def _has_data(page: TiffPage, block: Floats) -> Bools:
    holds = np.isfinite(block) & (block < 1e9)
    if _NODATA_TAG in page.tags:
        holds &= ~np.isclose(block, float(str(page.tags[_NODATA_TAG].value).replace(",", ".")))
    return holds
