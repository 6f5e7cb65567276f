"""Make hexagons into zones, and find the zone that holds each point."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import count, number
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places, Row
from desktop_app.routing import tiling
from solvers.arrays import Bools, Floats, Ints

Shapes = NDArray[np.object_]
# Smaller hexagons than this, in km, would come close to giving away addresses.
LEAST_FITTING_KM = 0.25
ZONES_A_STATION = 25
_USUAL_HEXAGONS = 200
_call_zones: Memo[Ints] = Memo(2)


def hexagon_width(area: Area, points: Floats, wish: float | None, stations: int = 0) -> float:
    """Return a width at which a zone is much smaller than the ground of one of the stations."""
    least = LEAST_FITTING_KM if area.crs else 0.0
    cells = max(_USUAL_HEXAGONS, ZONES_A_STATION * stations)
    return wish or max(tiling.fitting_width(points, cells), least)


def hexagon_note(area: Area, width: float, where: str) -> str:
    unit = "km" if area.crs else "units"
    if any(len(row["outline"][0]) > 6 for row in area.zones.rows):
        return (
            f"The area has {count(len(area.zones), 'zone')} {where}: hexagons {number(width)} "
            f"{unit} wide, joined where they hold under {FEWEST} calls."
        )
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
    outlined = np.flatnonzero([bool(row.get("outline")) for row in area.zones.rows])
    if len(outlined) == 0:
        return zone
    margin = (0.25 if area.crs else spacing / 10) if lenient else 0
    inside = _within_outlines(zone_shapes(area, flat, outlined), points, margin)
    # A zone that is only a point takes nothing from within another's outline.
    return np.where(inside >= 0, outlined[inside], np.where(np.isin(zone, outlined), -1, zone))


def made_for_calls(area: Area) -> Bools:
    return np.isfinite(area.zones.numbers("hexagons"))


def zone_of_calls(area: Area, flat: FlatMap, points: Floats) -> Ints:
    """As `zone_of`. Calls too few to have had a zone made for them count in the nearest."""
    from scipy.spatial import KDTree

    zone = zone_of(area, flat, points)
    if len(made := np.flatnonzero(made_for_calls(area))):
        nearest = KDTree(flat.flatten(area.zones.xy[made])).query(points[zone < 0])[1]
        zone[zone < 0] = made[nearest]
    return zone


def zones_of_calls(area: Area) -> Ints:
    """Return the zone of each kept call, or -1."""
    log = area.call_log
    assert log is not None
    if area.zones_today < len(area.zones):
        # No logged call came from a suburb that is yet to be built.
        area = replace(area, zones=Places(area.zones.rows[: area.zones_today]), year=None)

    def find() -> Ints:
        calls = log.tables.calls
        zone = calls["zone"].replace_strict(area.zones.index, default=-1).to_numpy().astype(np.intp)
        points = calls.select("x", "y").to_numpy()
        placed = np.isfinite(points).all(axis=1)
        if placed.any() and len(area.zones) and area.zones.located.all():
            flat = FlatMap.of(area)
            zone[placed] = zone_of_calls(area, flat, flat.from_lon_lat(points[placed]))
        return zone

    return _call_zones.recall((log.digest, area.zones.whole_digest, area.crs), find)


def has_outlines(area: Area) -> bool:
    return all(row.get("outline") for row in area.zones.rows)


def zone_shapes(area: Area, flat: FlatMap, zones: Ints | None = None) -> Shapes:
    import shapely

    shapes = []
    for row in area.zones.rows if zones is None else (area.zones.rows[at] for at in zones):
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


def points_within(area: Area, zones: Ints, each: int) -> Floats:
    """Return so many points for each zone, in degrees, spread over its outline if it has one."""
    import shapely

    points = np.repeat(area.zones.xy[zones, None], each, axis=1)
    outlined = np.flatnonzero([bool(area.zones.rows[at].get("outline")) for at in zones])
    if each > 1 and len(outlined):
        flat = FlatMap.of(area)
        # Steps of these irrational sizes fill a square evenly, however many are taken.
        square = (np.arange(8.0 * each)[:, None] * np.array([0.7548776662, 0.5698402910]) + 0.5) % 1
        for at, shape in zip(outlined, zone_shapes(area, flat, zones[outlined])):
            low, high = np.reshape(shape.bounds, (2, 2))
            tried = low + square * (high - low)
            if len(inside := tried[shapely.contains_xy(shape, tried)]):
                points[at] = flat.restore(np.resize(inside, (each, 2)))
    return area.lon_lat(points.reshape(-1, 2))


def zone_districts(area: Area, calibration: Calibration) -> list[str | None]:
    """A zone has its own district if the fit knows that, or else that of the calls around it."""
    districts = list(area.zones.districts)
    anchors = calibration.whole.anchors
    unknown = [district not in calibration.whole.districts for district in districts]
    zones = np.flatnonzero(area.zones.located & np.array(unknown, dtype=bool))
    if anchors and len(zones):
        from scipy.spatial import KDTree

        flat = FlatMap.of(area)
        tree = KDTree(flat.from_lon_lat(np.array([anchor[1:] for anchor in anchors])))
        for zone, nearest in zip(zones, tree.query(flat.flatten(area.zones.xy[zones]))[1]):
            districts[zone] = anchors[nearest][0]
    return districts


def nearest_zones(area: Area, xy: Floats) -> Ints:
    """Return the zone that holds each of these points, or else the nearest, however far."""
    from scipy.spatial import KDTree

    flat = FlatMap.of(area)
    points = flat.flatten(xy)
    placed = np.flatnonzero(area.zones.located)
    nearest = placed[KDTree(flat.flatten(area.zones.xy[placed])).query(points)[1]]
    zone = zone_of(area, flat, points)
    return np.where(zone < 0, nearest, zone)
