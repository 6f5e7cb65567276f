"""Find where each row of a file lies."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.exchange.tables.layers import Shapes
from desktop_app.exchange.tables.numbers import numbers, parse_number
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.area import LON_LAT, transform
from solvers.arrays import Bools, Floats
from solvers.travel.ground import km_between

PLANE = "plane"
_PAIR = r"(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)"
_NEAR_KM = 150
_KM_PER_DEGREE = 111


@dataclass(frozen=True)
class Located:
    """Points, NaN where unknown. `crs` is None until it is settled, and `sure` ones never swap."""

    kind: str
    name: str
    xy: Floats
    crs: str | None
    shapes: Shapes | None = None
    sure: bool = False
    original_crs: str | None = None

    @cached_property
    def known(self) -> Floats:
        """A sample of the points, without (0, 0) unless there is no other."""
        step = 1 + len(self.xy) // 20_000
        points = self.xy[np.isfinite(self.xy).all(axis=1)][::step]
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
        xy = np.where(np.isfinite(xy.sum(axis=1, keepdims=True)), xy, np.nan)
        return replace(self, xy=xy, crs=LON_LAT, shapes=shapes, original_crs=crs)

    def near(self, other: Located, middle: Floats | None = None) -> bool:
        apart = km_between(self.middle if middle is None else middle, other.middle)
        return bool(apart <= _NEAR_KM + 3 * _KM_PER_DEGREE * (self.spread + other.spread))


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
        xy = _written_points(frame[roles["point"]])
    elif "x" in roles or "y" in roles:
        raise _one_axis_only(records, roles)
    else:
        return None
    if reading.swap and shapes is None:
        xy = xy[:, ::-1]
    found = Located(
        kind=records.kind,
        name=records.name,
        xy=np.where(abs(xy).max(axis=1, keepdims=True) < 1e12, xy, np.nan),
        crs=None,
        shapes=shapes,
        sure=records.shapes is not None and not reading.swap,
    )
    if len(found.known) == 0:
        return None
    return _in_system(found, chosen=reading.crs, stated=crs)


def strays(layer: Located) -> Bools:
    """Return the points that cannot be where they say, such as (0, 0)."""
    at_origin = ~layer.xy.any(axis=1)
    apart = abs(layer.xy - layer.middle)
    far = apart.max(axis=1)
    if layer.crs != LON_LAT:
        return at_origin & (far > 1000 + 50 * layer.spread)
    off_earth = (abs(layer.xy) > [360, 90]).any(axis=1)
    over_date_line = np.maximum(abs(360 - apart[:, 0]), apart[:, 1])
    far = np.minimum(far, over_date_line)
    far_off = far > 5 + 30 * layer.spread
    return off_earth | far_off | (at_origin & (far > 0.5 + 5 * layer.spread))


def _in_system(found: Located, chosen: str | None, stated: str | None) -> Located:
    """Apply the coordinate system that the user chose, else the one that the file states."""
    crs = stated
    if chosen:
        crs = f"EPSG:{chosen}" if chosen.isdigit() else chosen
    elif stated == LON_LAT and not found.could_be_degrees:
        crs = None
    if not crs:
        return found
    if crs.lower() == PLANE:
        return replace(found, crs=PLANE)
    found = found.in_degrees(crs)
    if len(found.known) == 0:
        raise InputError(
            f"{found.name} does not lie within its coordinate system. Choose the right one."
        )
    return found


def _written_points(cells: pl.Series) -> Floats:
    pairs = cells.str.extract_groups(_PAIR).struct.unnest().cast(pl.Float64).to_numpy()
    # People write latitude first; GIS programs write POINT (x y).
    from_gis = cells.drop_nulls().head(50).str.contains("(?i)point").any()
    if from_gis or plain(cells.name) == "lonlat":
        return pairs
    return pairs[:, ::-1]


def _one_axis_only(records: Records, roles: dict[str, str]) -> Unsettled:
    have, lack = ("x", "y") if "x" in roles else ("y", "x")
    return Unsettled(
        f'{records.name}: "{roles[have]}" looks like {have}, but no column looks like {lack}. '
        "Choose one.",
        f"{records.kind}.column.{lack}",
        {name: name for name in records.header},
    )


def _coordinate(text: str, decimal: str | None) -> float:
    parts = re.fullmatch(
        r"([-\d.,]+)\s*°?\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*[\"″”]\s*)?([NSEW]?)",
        text.upper(),
    )
    if not parts or not (parts[4] or "°" in text):
        return parse_number(text, decimal)
    *sizes, compass = parts.groups(default="0")
    degrees, minutes, seconds = (abs(float(size.replace(",", "."))) for size in sizes)
    angle = degrees + minutes / 60 + seconds / 3600
    return -angle if compass in ("S", "W") or "-" in text else angle


def _outlines(cells: pl.Series) -> Shapes | None:
    if not cells.drop_nulls().head(50).str.contains("(?i)polygon|linestring").any():
        return None
    import shapely

    texts = np.array(cells.to_list(), dtype=object)
    return shapely.force_2d(shapely.from_wkt(texts, on_invalid="ignore"))


def _centres(shapes: Shapes) -> Floats:
    import shapely

    with np.errstate(all="ignore"):
        points, owner = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    xy = np.full((len(shapes), 2), np.nan)
    xy[owner] = points
    return xy
