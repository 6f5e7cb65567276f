"""Make hexagons into zones, and find the zone that holds each point."""

import numpy as np
from numpy.typing import NDArray

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import count, number
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Row
from desktop_app.routing import tiling
from solvers.arrays import Floats, Ints

Shapes = NDArray[np.object_]
# Smaller hexagons than this, in km, would come close to giving away addresses.
LEAST_FITTING_KM = 0.25
_call_zones: Memo[Ints] = Memo(2)


def hexagon_width(area: Area, points: Floats, wish: float | None) -> float:
    least = LEAST_FITTING_KM if area.crs else 0.0
    return wish or max(tiling.fitting_width(points, 200), least)


def hexagon_note(area: Area, width: float, where: str) -> str:
    unit = "km" if area.crs else "units"
    return (
        f"The zones are {count(len(area.zones), 'hexagon')}, {number(width)} {unit} wide, {where}."
    )


def with_set(row: Row, name: str, value: float) -> Row:
    return row | {"demands": (row.get("demands") or {}) | {name: value}}


def hexagon_rows(flat: FlatMap, centres: Floats, width: float) -> list[Row]:
    corners = tiling.hexagon_corners(centres, width).reshape(-1, 2)
    outlines = flat.restore(corners).reshape(-1, 6, 2).round(6).tolist()
    points = flat.restore(centres).round(6).tolist()
    return [
        {"id": f"H{at}", "x": x, "y": y, "outline": [outline]}
        for at, ((x, y), outline) in enumerate(zip(points, outlines), 1)
    ]


def zone_of(area: Area, flat: FlatMap, points: Floats, lenient: bool = True) -> Ints:
    """Return the zone that holds each point, else the nearest; -1 well outside them all.

    If `lenient`, a point just outside every outline goes to the nearest.
    """
    from scipy.spatial import KDTree

    placed = np.flatnonzero(area.zones.located)
    if len(placed) == 0:
        raise InputError(
            "The zones have no coordinates to count by. Import some, or choose hexagons."
        )
    centres = flat.flatten(area.zones.xy[placed])
    tree = KDTree(centres)
    apart, nearest = tree.query(points, workers=-1)
    spacing = tree.query(centres, 2)[0][:, 1].max()
    furthest = max(3 * spacing, 10.0 if area.crs else 0.0)
    zone = np.where(apart <= furthest, placed[nearest], -1)
    if has_outlines(area):
        margin = 0.25 if area.crs else spacing / 10
        zone = _within_outlines(zone_shapes(area, flat), points, margin if lenient else 0)
    return zone


def zones_of_calls(area: Area) -> Ints:
    """Return the zone of each kept call, or -1."""
    log = area.call_log
    assert log is not None

    def find() -> Ints:
        calls = log.tables.calls
        zone = calls["zone"].replace_strict(area.zones.index, default=-1).to_numpy().astype(np.intp)
        points = calls.select("x", "y").to_numpy()
        placed = np.isfinite(points).all(axis=1)
        if placed.any() and len(area.zones) and area.zones.located.all():
            flat = FlatMap.of(area)
            zone[placed] = zone_of(area, flat, flat.from_lon_lat(points[placed]))
        return zone

    return _call_zones.recall((log.digest, area.zones.whole_digest, area.crs), find)


def has_outlines(area: Area) -> bool:
    return all(row.get("outline") for row in area.zones.rows)


def zone_shapes(area: Area, flat: FlatMap) -> Shapes:
    import shapely

    shapes = []
    for row in area.zones.rows:
        loops = [flat.flatten(np.array([*loop, loop[0]])) for loop in row["outline"]]
        lines = shapely.multilinestrings([shapely.linestrings(loop) for loop in loops])
        shapes.append(shapely.build_area(lines))
    return np.array(shapes, dtype=object)


def _within_outlines(shapes: Shapes, points: Floats, margin: float) -> Ints:
    import shapely

    zone = np.full(len(points), -1)
    by_x = np.argsort(points[:, 0])
    eastings = points[by_x, 0]
    for at, (shape, (west, _, east, _)) in enumerate(zip(shapes, shapely.bounds(shapes))):
        strip = by_x[np.searchsorted(eastings, west) : np.searchsorted(eastings, east, "right")]
        strip = strip[zone[strip] < 0]
        shapely.prepare(shape)
        zone[strip[shapely.intersects_xy(shape, points[strip])]] = at
    if not margin:
        return zone
    # Calls on a boundary road or a pier fall just outside every outline.
    left = np.flatnonzero(zone < 0)
    near, owner = shapely.STRtree(shapes).query_nearest(
        shapely.points(points[left]), margin, all_matches=False
    )
    zone[left[near]] = owner
    return zone
