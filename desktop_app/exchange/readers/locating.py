"""Find where each row of a file lies."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import number, short
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.place_columns import system_by_twin
from desktop_app.exchange.readers.systems import is_inhabited
from desktop_app.exchange.readers.written_points import coordinate, written_pairs
from desktop_app.exchange.tables.layer import Shapes
from desktop_app.exchange.tables.numbers import numbers_but_for_slips
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import guess, plain
from desktop_app.model.area import LON_LAT, transform
from desktop_app.model.travel import KM_PER_DEGREE
from solvers.arrays import Bools, Floats
from solvers.travel.ground import km_between

PLANE = "plane"
_NEAR_KM = 150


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
    notes: tuple[str, ...] = ()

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
        return bool(apart <= _NEAR_KM + 3 * KM_PER_DEGREE * (self.spread + other.spread))


def locate(records: Records, frame: pl.DataFrame, roles: dict[str, str]) -> Located | None:
    """Return None if the file has no coordinates."""
    reading = records.source.reading
    shapes = records.shapes
    crs = records.crs
    notes: list[str] = []
    order_is_guessed = False
    if shapes is None and "point" in roles and not {"x", "y"} <= roles.keys():
        shapes = _outlines(frame[roles["point"]])
    if shapes is not None:
        import shapely

        if reading.swap:
            shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        xy = _centres(shapes)
    elif {"x", "y"} <= roles.keys():
        in_degrees = bool(
            re.search(
                "lon|lng|länge|długość|délka|boylam|経度|经度|경도|долгота", plain(roles["x"])
            )
        )
        axes = [_axis(records, frame, roles[axis], in_degrees) for axis in "xy"]
        xy = np.column_stack([axis.value for axis in axes])
        notes += [note for axis in axes for note in axis.notes]
        order_is_guessed = not in_degrees and not re.search("x|east", plain(roles["x"]))
        crs = LON_LAT if in_degrees else None
        if not reading.crs and (twin := system_by_twin(records, roles["x"], roles["y"])):
            crs = twin
            notes.append(f"{records.name} is read in {twin}, which fits the degrees in its rows.")
    elif "point" in roles:
        xy = _written_points(frame[roles["point"]])
        order_is_guessed = True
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
        notes=tuple(notes),
    )
    # One zone may stand at the origin of a plane. No call and no place on the earth does.
    at_origin = not found.known.any() and (records.kind == "calls" or crs == LON_LAT)
    if len(found.known) == 0 or at_origin:
        return None
    if shapes is None and not (reading.swap or reading.crs):
        found = _on_land(found, order_is_guessed, stated=crs)
    return _in_system(found, chosen=reading.crs, stated=crs)


def looks_like_degrees(layer: Located) -> bool:
    """A town in degrees is a small patch, far from the origin, with many decimals."""
    tenths = layer.known * 10
    fine = (abs(tenths - tenths.round()) > 1e-6).any() or layer.spread < 0.2
    small = layer.spread < min(1.0, abs(layer.middle).max() / 25)
    return bool(layer.could_be_degrees and fine and small)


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


def _axis(records: Records, frame: pl.DataFrame, column: str, in_degrees: bool) -> Noted[Floats]:
    """A few cells that are no numbers count as blank. In a short list of places, none may be."""

    def read(text: str, decimal: str | None) -> float:
        # A longitude of 10.012 cannot be ten thousand.
        own_mark = "comma" if "," in text else "point"
        return coordinate(text, own_mark if in_degrees else decimal)

    spare = len(frame) // 20
    if records.kind == "calls":
        spare = max(1, len(frame) // 2)
    return numbers_but_for_slips(records, frame, column, spare, read)


def _on_land(found: Located, order_is_guessed: bool, stated: str | None) -> Located:
    """Turn degrees round where they would lie in Antarctica, or, by a mere guess, out at sea."""
    if not (looks_like_degrees(found) and stated in (None, LON_LAT)):
        return found
    latitude = found.middle[1]
    suspect = order_is_guessed or -90 <= latitude < -60
    if not suspect or is_inhabited(found.middle) or not is_inhabited(found.middle[::-1]):
        return found
    longitude, latitude = (number(value) for value in found.middle[::-1])
    text = (
        f"{found.name}: the other way round, nobody lives at its points, so they are read as lying "
        f"near longitude {longitude}, latitude {latitude}."
    )
    as_written = warning(text, {"Leave them": {f"{found.kind}.crs": LON_LAT}})
    return replace(found, xy=found.xy[:, ::-1], notes=(*found.notes, as_written))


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
    pairs = written_pairs(cells)
    # People write latitude first; GIS programs write POINT (x y), and a map's metres go x first.
    from_gis = cells.drop_nulls().head(50).str.contains("(?i)point").any()
    known = abs(pairs[np.isfinite(pairs[:, 0])])
    in_metres = len(known) > 0 and np.median(known, axis=0).min() > 360
    if from_gis or in_metres or plain(cells.name) in ("lonlat", "lnglat", "longlat", "xy"):
        return pairs
    return pairs[:, ::-1]


def _one_axis_only(records: Records, roles: dict[str, str]) -> Unsettled:
    have, lack = ("x", "y") if "x" in roles else ("y", "x")
    problem = f"no column looks like {lack}. Choose one."
    if named := guess(records.kind, lack, records.header):
        cells = records.sample[named].drop_nulls()
        held = f'"{short(cells[0])}", which is no coordinate' if len(cells) else "nothing"
        problem = f'"{named}" holds {held}. Write it as in -72.31, or choose another column.'
    return Unsettled(
        f'{records.name}: "{roles[have]}" looks like {have}, but {problem}',
        f"{records.kind}.column.{lack}",
        {name: name for name in records.header},
    )


def _outlines(cells: pl.Series) -> Shapes | None:
    if not cells.drop_nulls().head(50).str.contains("(?i)polygon|linestring").any():
        return None
    import shapely

    # GEOS reads collections by recursion, which a deep one would overflow.
    nested = cells.str.count_matches("(?i)collection").fill_null(0).to_numpy().max()
    limits.check_count(
        nested, limits.NESTING, f'"{cells.name}", collections in one shape', "Flatten it."
    )
    texts = np.array(cells.to_list(), dtype=object)
    return shapely.force_2d(shapely.from_wkt(texts, on_invalid="fix"))


def _centres(shapes: Shapes) -> Floats:
    import shapely

    with np.errstate(all="ignore"):
        centres = shapely.centroid(_in_one_piece(shapes))
        points, owner = shapely.get_coordinates(centres, return_index=True)
    xy = np.full((len(shapes), 2), np.nan)
    xy[owner] = points
    xy[:, 0] -= 360 * (_across_date_line(shapes) & (xy[:, 0] > 180))
    return xy


def _across_date_line(shapes: Shapes) -> Bools:
    import shapely

    west, _, east, _ = shapely.bounds(shapes).T
    return (west < -170) & (west >= -180) & (east > 170) & (east <= 180)


def _in_one_piece(shapes: Shapes) -> Shapes:
    """Bring the halves of a shape that was cut at the date line together."""
    import shapely

    def eastwards(points: Floats) -> Floats:
        return np.column_stack([points[:, 0] % 360, points[:, 1]])

    cut = _across_date_line(shapes)
    whole = shapes.copy()
    whole[cut] = shapely.transform(shapes[cut], eastwards)
    return whole
