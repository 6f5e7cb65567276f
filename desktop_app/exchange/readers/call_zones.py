"""Give each call its zone, and each zone its calls an hour."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, number
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.readers.locating import Located, strays
from desktop_app.exchange.readers.places import as_id
from desktop_app.exchange.tables.records import ROW
from desktop_app.model.area import Area
from desktop_app.model.changes import with_zones
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places, Row
from desktop_app.model.scenario import free_name
from desktop_app.routing import tiling
from solvers.arrays import Bools, Floats, Ints

# Smaller hexagons than this, in km, would come close to giving away addresses.
_LEAST_FITTING_KM = 0.25


def with_calls(
    area: Area, log: CallFile, located: Located | None, earlier: str, notes: list[str]
) -> Area:
    """Add a log's totals. The demand that they displace is kept as a set named `earlier`."""
    settings = log.settings
    records = log.records

    def skipped(rows: Bools, fault: str) -> None:
        if (rows := rows & log.kept).any():
            where = records.rows_text(log.frame[ROW].filter(rows).to_list())
            notes.append(
                f"{records.name}, {where}: {fault}, so left out of the demand and the map."
            )

    if area.call_totals(settings.demand_set):
        if settings.add:
            raise InputError(
                f"{records.name} cannot be added to the calls that are there: only their totals "
                "were kept. Import all the logs together, or keep this one under a name."
            )
        notes.append(
            "This replaces "
            f"{area.call_totals(settings.demand_set).get('source', 'the earlier calls')}."
        )
    zone = np.full(len(log.frame), -1)
    if located is None or (
        "zone" in log.roles and len(area.zones) and not area.zones.located.all()
    ):
        names = log.frame[log.roles["zone"]]
        if len(area.zones) == 0:
            area = with_zones(
                area, [{"id": as_id(name)} for name in names.drop_nulls().unique().sort()]
            )
        index = {
            name: area.zones.index.get(as_id(name), -1) for name in names.drop_nulls().unique()
        }
        zone = names.replace_strict(index, default=-1).to_numpy()
        skipped(zone < 0, "not in a known zone")
    else:
        stray = strays(located)
        blank = located.blank
        skipped(stray, "far from all the other calls, as (0, 0) is")
        skipped(blank, "without a place")
        good = np.flatnonzero(~stray & ~blank & log.kept)
        if len(good) == 0:
            raise InputError(f"{records.name}: no call is left after the filters. Widen them.")
        flat = FlatMap.around(
            located.xy[good[:1000]].round(1) if area.crs else located.xy[good[:1]], area.crs
        )
        points = flat.from_lon_lat(located.xy[good])
        if settings.hexagons or len(area.zones) == 0:
            width = settings.hexagons or max(
                tiling.fitting_width(points, 200), _LEAST_FITTING_KM * bool(area.crs)
            )
            centres, zone[good] = tiling.hexagons(points, width)
            area = with_zones(area, _hexagon_rows(flat, centres, width))
            notes.append(
                f"The zones are {count(len(centres), 'hexagon')}, {number(width)} "
                f"{'km' if area.crs else 'units'} wide, where there were calls."
            )
        else:
            zone[good] = _zone_of(area, flat, points)
            skipped((zone < 0) & ~stray & ~blank, "outside the zones")
    tally = log.tally(zone, len(area.zones))
    notes += tally.notes
    rates = [calls / tally.totals.get("hours", 1) for calls in tally.per_zone]
    rows = list(area.zones.rows)
    calls = dict(area.calls or {})
    had_demand = any("demand" in row for row in rows)
    if name := settings.demand_set:
        rows = [_with_set(row, name, rate) for row, rate in zip(rows, rates)]
        calls["sets"] = calls.get("sets", {}) | {name: tally.totals}
    if not name or not had_demand:
        if had_demand and "calls" not in calls:
            earlier = free_name(earlier, area.zones.demand_sets)
            rows = [_with_set(row, earlier, row.get("demand", 1)) for row in rows]
            notes.append(
                "The calls are now the main demand. The zones' own is kept as the set "
                f'"{earlier}".'
            )
        rows = [row | {"demand": rate} for row, rate in zip(rows, rates)]
        calls = tally.totals | ({"sets": calls["sets"]} if "sets" in calls else {})
    return replace(area, zones=Places(tuple(rows)), calls=calls)


def _with_set(row: Row, name: str, value: float) -> Row:
    return row | {"demands": (row.get("demands") or {}) | {name: value}}


def _hexagon_rows(flat: FlatMap, centres: Floats, width: float) -> list[Row]:
    outlines = flat.restore(tiling.hexagon_corners(centres, width).reshape(-1, 2)).reshape(-1, 6, 2)
    return [
        {"id": f"H{at}", "x": x, "y": y, "outline": [outline]}
        for at, ((x, y), outline) in enumerate(
            zip(flat.restore(centres).round(6).tolist(), outlines.round(6).tolist()), 1
        )
    ]


def _zone_of(area: Area, flat: FlatMap, points: Floats) -> Ints:
    """Return the zone that holds each point, else the nearest; -1 well outside them all."""
    from scipy.spatial import KDTree

    placed = np.flatnonzero(area.zones.located)
    if len(placed) == 0:
        raise InputError(
            "The zones have no coordinates to count calls by. Import some, or choose hexagons."
        )
    centres = flat.flatten(area.zones.xy[placed])
    tree = KDTree(centres)
    apart, nearest = tree.query(points, workers=-1)
    spacing = tree.query(centres, 2)[0][:, 1].max()
    zone = np.where(apart <= max(3 * spacing, 10.0 * bool(area.crs)), placed[nearest], -1)
    if all(row.get("outline") for row in area.zones.rows):
        zone = _within_outlines(area, flat, points, 0.25 if area.crs else spacing / 10)
    return zone


def _within_outlines(area: Area, flat: FlatMap, points: Floats, margin: float) -> Ints:
    import shapely

    shapes = [
        shapely.build_area(
            shapely.multilinestrings(
                [
                    shapely.linestrings(flat.flatten(np.array([*loop, loop[0]])))
                    for loop in row["outline"]
                ]
            )
        )
        for row in area.zones.rows
    ]
    zone = np.full(len(points), -1)
    by_x = np.argsort(points[:, 0])
    x = points[by_x, 0]
    for at, (shape, (west, _, east, _)) in enumerate(zip(shapes, shapely.bounds(shapes))):
        strip = by_x[np.searchsorted(x, west) : np.searchsorted(x, east, "right")]
        strip = strip[zone[strip] < 0]
        shapely.prepare(shape)
        zone[strip[shapely.intersects_xy(shape, points[strip])]] = at
    # Calls on a boundary road or a pier fall just outside every outline.
    left = np.flatnonzero(zone < 0)
    near, owner = shapely.STRtree(shapes).query_nearest(
        shapely.points(points[left]), margin, all_matches=False
    )
    zone[left[near]] = owner
    return zone
