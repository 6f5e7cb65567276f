"""Find where each row lies, and bring all files into one coordinate system."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import number
from desktop_app.exchange.tables.numbers import numbers, parse_number
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.area import LON_LAT, transform
from solvers.arrays import Bools, Floats
from solvers.travel.ground import km_between

PLANE = "plane"
_PAIR = r"(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)"
_NEAR_KM = 150


@dataclass(frozen=True)
class Located:
    """Points, NaN where unknown. `crs` is None until it is settled, and `sure` ones never swap."""

    kind: str
    name: str
    xy: Floats
    crs: str | None
    shapes: Any = None
    sure: bool = False
    original_crs: str | None = None

    @cached_property
    def known(self) -> Floats:
        points = self.xy[np.isfinite(self.xy).all(axis=1)][:: 1 + len(self.xy) // 20_000]
        return points[points.any(axis=1)] if points.any() else points

    @property
    def blank(self) -> Bools:
        return np.isnan(self.xy[:, 0])

    @property
    def middle(self) -> Floats:
        return np.median(self.known, axis=0)

    @property
    def spread(self) -> float:
        return float(np.quantile(abs(self.known - self.middle).max(axis=1), 0.75, method="lower"))

    @property
    def could_be_degrees(self) -> bool:
        return bool(abs(self.middle).max() <= 180 and abs(self.middle).min() <= 90)

    def in_degrees(self, crs: str) -> Located:
        shapes = self.shapes
        if shapes is not None and crs != LON_LAT:
            import shapely

            shapes = shapely.transform(shapes, lambda points: transform(points, crs, LON_LAT))
        xy = transform(self.xy, crs, LON_LAT)
        return replace(
            self,
            xy=np.where(np.isfinite(xy.sum(axis=1, keepdims=True)), xy, np.nan),
            crs=LON_LAT,
            shapes=shapes,
            original_crs=crs,
        )

    def near(self, other: Located, middle: Floats | None = None) -> bool:
        apart = km_between(self.middle if middle is None else middle, other.middle)
        return bool(apart <= _NEAR_KM + 3 * 111 * (self.spread + other.spread))


def locate(records: Records, frame: pl.DataFrame, roles: dict[str, str]) -> Located | None:
    """Return None if the file has no coordinates."""
    reading = records.source.reading
    shapes = records.shapes
    crs = records.crs
    if shapes is None and "point" in roles and not {"x", "y"} <= roles.keys():
        shapes = _outlines(frame[roles["point"]])
    if shapes is not None:
        import shapely

        if reading.swap:
            shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        xy = _centres(shapes)
    elif {"x", "y"} <= roles.keys():
        xy = np.column_stack([numbers(records, frame, roles[axis], _coordinate) for axis in "xy"])
        crs = LON_LAT if re.search("lon|lng", plain(roles["x"])) else None
    elif "point" in roles:
        cells = frame[roles["point"]]
        xy = cells.str.extract_groups(_PAIR).struct.unnest().cast(pl.Float64).to_numpy()
        # People write latitude first; GIS programs write POINT (x y).
        if not (
            plain(roles["point"]) == "lonlat"
            or cells.drop_nulls().head(50).str.contains("(?i)point").any()
        ):
            xy = xy[:, ::-1]
    elif "x" in roles or "y" in roles:
        have, lack = ("x", "y") if "x" in roles else ("y", "x")
        message = (
            f'{records.name}: "{roles[have]}" looks like {have}, but no column looks like {lack}. '
            "Choose one."
        )
        raise Unsettled(
            message, f"{records.kind}.column.{lack}", {name: name for name in records.header}
        )
    else:
        return None
    xy = xy[:, ::-1] if reading.swap and shapes is None else xy
    xy = np.where(abs(xy).max(axis=1, keepdims=True) < 1e12, xy, np.nan)
    found = Located(
        records.kind,
        records.name,
        xy,
        None,
        shapes,
        records.shapes is not None and not reading.swap,
    )
    if len(found.known) == 0:
        return None
    if reading.crs:
        crs = f"EPSG:{reading.crs}" if reading.crs.isdigit() else reading.crs
    elif crs == LON_LAT and not found.could_be_degrees:
        crs = None
    if crs and crs.lower() == PLANE:
        return replace(found, crs=PLANE)
    found = found.in_degrees(crs) if crs else found
    if len(found.known) == 0:
        raise InputError(
            f"{records.name} does not lie within its coordinate system. Choose the right one."
        )
    return found


def reconcile(layers: list[Located], notes: list[str]) -> list[Located]:
    """Return the layers all in degrees, or all on one plane. Stop where they cannot be."""
    if not layers:
        return []
    on_earth = [layer for layer in layers if layer.crs == LON_LAT]
    if not on_earth and not any(layer.crs == PLANE for layer in layers):
        on_earth = [layer for layer in layers if _looks_like_degrees(layer)]
        if on_earth:
            notes.append(
                f"The coordinates in {on_earth[0].name} look like longitude and latitude, and are "
                "read so."
            )
    if not on_earth:
        for layer in layers[1:]:
            if abs(layer.middle - layers[0].middle).max() > 1000 + 30 * (
                layer.spread + layers[0].spread
            ):
                raise _systems_differ(layers[0], layer)
        return [replace(layer, crs=PLANE) for layer in layers]
    anchor = max(on_earth, key=lambda layer: (abs(layer.middle[1]) <= 90, layer.sure))
    return [_beside(layer, anchor, notes) for layer in layers]


def strays(layer: Located) -> Bools:
    """Return the points that cannot be where they say, such as (0, 0)."""
    xy = layer.xy
    far = abs(xy - layer.middle).max(axis=1)
    if layer.crs != LON_LAT:
        return ~xy.any(axis=1) & (far > 1000 + 50 * layer.spread)
    off_earth = (abs(xy) > [360, 90]).any(axis=1)
    far = np.minimum(
        far, np.maximum(abs(360 - abs(xy[:, 0] - layer.middle[0])), abs(xy[:, 1] - layer.middle[1]))
    )
    return (
        off_earth
        | (far > 5 + 30 * layer.spread)
        | (~xy.any(axis=1) & (far > 0.5 + 5 * layer.spread))
    )


def _beside(layer: Located, anchor: Located, notes: list[str]) -> Located:
    if layer.crs == PLANE or (layer.crs is None and not layer.could_be_degrees):
        if layer.crs is None and anchor.original_crs not in (None, LON_LAT):
            moved = layer.in_degrees(anchor.original_crs or "")
            if len(moved.known) and moved.near(anchor):
                notes.append(
                    f"{layer.name} is read in the coordinate system of {anchor.name}, where it "
                    "fits."
                )
                return moved
        raise _systems_differ(anchor, layer)
    layer, turned = replace(layer, crs=LON_LAT), layer.middle[::-1]
    if abs(layer.middle[1]) > 90 or (not layer.near(anchor) and layer.near(anchor, turned)):
        suspects = (
            [layer]
            if abs(layer.middle[1]) > 90 or anchor.sure or abs(anchor.middle[0]) > 90
            else [layer, anchor]
        )
        suspects = [suspect for suspect in suspects if suspect.kind] or [layer]
        raise Unsettled(
            f"Latitude and longitude look swapped in {' or '.join(s.name for s in suspects)}: its "
            f"points would lie near {_spot(layer)}, as longitude and latitude. Swap them.",
            "swap",
            {f"Swap them in {suspect.name}": suspect.kind for suspect in suspects},
        )
    if not layer.near(anchor):
        raise _systems_differ(anchor, layer)
    return layer


def _systems_differ(first: Located, second: Located) -> Unsettled:
    unknown = second if second.kind else first
    return Unsettled(
        f"The coordinate systems differ: {first.name} lies near {_spot(first)} and {second.name} "
        "near "
        f"{_spot(second)}. Give the coordinate system of {unknown.name}, such as EPSG:27700.",
        f"{unknown.kind}.crs",
        {},
    )


def _spot(layer: Located) -> str:
    return f"({', '.join(number(value).replace(',', '') for value in layer.middle)})"


def _looks_like_degrees(layer: Located) -> bool:
    """A town in degrees is a small patch, far from the origin, with many decimals."""
    fine = (abs(layer.known * 10 - (layer.known * 10).round()) > 1e-6).any() or layer.spread < 0.2
    return bool(
        layer.could_be_degrees and fine and layer.spread < min(1.0, abs(layer.middle).max() / 25)
    )


def _coordinate(text: str, decimal: str | None) -> float:
    parts = re.fullmatch(
        r"([-\d.,]+)\s*°?\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*[\"″”]\s*)?([NSEW]?)",
        text.upper(),
    )
    if not parts or not (parts[4] or "°" in text):
        return parse_number(text, decimal)
    sizes = [abs(float(part.replace(",", "."))) if part else 0.0 for part in parts.groups()[:3]]
    return (sizes[0] + sizes[1] / 60 + sizes[2] / 3600) * (
        -1 if parts[4] in ("S", "W") or "-" in text else 1
    )


def _outlines(cells: pl.Series) -> Any:
    if not cells.drop_nulls().head(50).str.contains("(?i)polygon|linestring").any():
        return None
    import shapely

    return shapely.force_2d(
        shapely.from_wkt(np.array(cells.to_list(), dtype=object), on_invalid="ignore")
    )


def _centres(shapes: Any) -> Floats:
    import shapely

    with np.errstate(all="ignore"):
        points, owner = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    xy = np.full((len(shapes), 2), np.nan)
    xy[owner] = points
    return xy
