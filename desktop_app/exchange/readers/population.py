"""Sum a grid or a layer of people into the zones, or into new hexagons."""

import re
from dataclasses import dataclass, replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, number, percent
from desktop_app.exchange.choices import Settings, Source
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import Located, locate, strays
from desktop_app.exchange.readers.place_columns import fits_place_role, with_place_roles
from desktop_app.exchange.readers.place_roles import counts_people, demand_notes
from desktop_app.exchange.tables import rasters
from desktop_app.exchange.tables.layer import Shapes
from desktop_app.exchange.tables.numbers import amounts
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.model.area import LON_LAT, Area, transform
from desktop_app.model.changes import with_zones
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.routing import tiling
from desktop_app.routing.zoning import (
    has_outlines,
    hexagon_note,
    hexagon_rows,
    hexagon_width,
    with_set,
    zone_of,
    zone_shapes,
)
from solvers.arrays import Floats
from solvers.travel.ground import km_per_degree
from solvers.watch import Watch

# How far round the stations a grid is read, where nothing else bounds the area.
_ROUND_STATIONS_KM = 10.0
_MOST_POINTS = 4_000_000
_NO_DATA = (255, 9999, 32_767, 65_535, 99_999, 999_999)


@dataclass(frozen=True)
class People:
    """So many at each of some points in degrees, or spread evenly over each of some `shapes`."""

    name: str
    points: Floats
    amounts: Floats
    shapes: Shapes | None = None


class PeopleFile:
    """A table or a layer of people, before its coordinates are settled."""

    def __init__(self, records: Records, watch: Watch) -> None:
        profiles = Profiles(records)

        def fits(role: str, column: str) -> bool:
            if role == "people":
                return counts_people(profiles, column)
            return fits_place_role(role, profiles[column])

        proposed = with_place_roles(records, profiles, roles_of(records, fits=fits))
        self.roles = proposed.value
        self.notes = proposed.notes + demand_notes(records, profiles, self.roles, "people")
        frame = records.load(list(self.roles.values()), watch)
        self._amounts = np.ones(len(frame))
        if "people" in self.roles:
            column = self.roles["people"]
            withheld = frame[column].str.contains(r"^-(1|9+)([.,]0+)?$").fill_null(False)
            frame = frame.with_columns(frame[column].set(withheld, None))
            self._amounts = np.nan_to_num(amounts(records, frame, column))
            if withheld.any():
                rows = count(int(withheld.sum()), "row")
                text = f"{records.name}: a code such as -1 stands for the people of {rows}"
                self.notes.append(warning(f"{text}, so nobody is counted there."))
        self.located = locate(records, frame, self.roles)
        if self.located is None:
            raise InputError(
                f"{records.name} does not say where its rows are. Choose columns for x and y."
            )

    def people(self, located: Located) -> People:
        placed = ~located.blank & ~strays(located)
        shapes = located.shapes
        if shapes is not None:
            import shapely

            shapes = shapes[placed] if (shapely.area(shapes[placed]) > 0).all() else None
        if lost := self._amounts[~placed].sum():
            self.notes.append(
                warning(
                    f"{located.name}: rows that hold {number(lost)} have no place, so are left out."
                )
            )
        return People(located.name, located.xy[placed], self._amounts[placed], shapes)


def read_grid(area: Area, source: Source, calls: Floats, watch: Watch) -> Noted[People]:
    """Read as much of a GeoTIFF as the area needs. `calls` are points in degrees."""
    assert source.path is not None
    corners = _corners(area, calls)
    cells = rasters.read_cells(source.path, source.reading.crs, corners.value, watch)
    if len(cells.values) == 0:
        where = "where the other files lie" if corners.value is not None else "in any cell"
        raise InputError(
            f"{source.name} holds nobody {where}. Choose another, or check its coordinate system."
        )
    checked = _checked(source.name, cells)
    cells = checked.value
    # A cell may span several zones, so its people are spread over points within it.
    split = int(np.clip(np.sqrt(_MOST_POINTS / 4 / len(cells.values)), 1, 8))
    steps = (np.arange(split) + 0.5) / split - 0.5
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) @ cells.sides
    points = transform((cells.centres[:, None] + offsets).reshape(-1, 2), cells.crs, LON_LAT)
    shares = np.repeat(cells.values / split**2, split**2)
    on_earth = np.isfinite(points.sum(axis=1))
    return Noted(
        People(source.name, points[on_earth], shares[on_earth]), corners.notes + checked.notes
    )


def _checked(name: str, cells: rasters.GridCells) -> Noted[rasters.GridCells]:
    """Many grids do not declare the number that stands for no data."""
    notes: list[str] = []
    top = cells.values.max()
    others = cells.values < top
    if top in _NO_DATA and others.any() and top > 3 * cells.values[others].max():
        cells = replace(cells, centres=cells.centres[others], values=cells.values[others])
        size = count(int((~others).sum()), "cell")
        notes.append(warning(f"{name}: {number(top)} is read as no data, in {size}."))
    if re.search(r"(?i)dens|_pd_", name):
        raise InputError(
            f"{name}: by its name it holds people a km², and not people in each cell. Choose its "
            "publisher's grid of counts. If it does hold counts, rename it."
        )
    return Noted(cells, notes)


def with_people(
    area: Area, people: People, settings: Settings, calls: Floats, set_name: str | None
) -> Noted[Area]:
    """New hexagons also cover the `calls`. People are the main demand, unless there is one."""
    notes = []
    flat = FlatMap.for_hexagons(people.points, area.crs)
    is_new = bool(settings.hexagons) or len(area.zones) == 0
    points = flat.from_lon_lat(people.points)
    shapes = _flat_shapes(people, flat)
    if is_new:
        peopled = points[people.amounts > 0] if people.amounts.any() else points
        width = hexagon_width(area, peopled, settings.hexagons)
        covered = [peopled, flat.from_lon_lat(calls)]
        if shapes is not None:
            covered.append(_points_within(shapes[people.amounts > 0], width))
        centres, _ = tiling.hexagons(np.vstack(covered), width)
        area = replace(with_zones(area, hexagon_rows(flat, centres, width)), calls=None)
        notes.append(hexagon_note(area, width, "where there are people"))
    if shapes is not None and has_outlines(area):
        sums = _by_area(zone_shapes(area, flat), shapes, people.amounts, whole=is_new)
    else:
        zone = zone_of(area, flat, points, lenient=is_new)
        sums = np.bincount(zone + 1, people.amounts, len(area.zones) + 1)[1:].astype(float)
    total = people.amounts.sum()
    if not sums.any():
        raise InputError(f"{people.name} holds nobody within the zones. Choose another file.")
    note = f"{people.name} puts {number(sums.sum(), 0)} people in the zones."
    if sums.sum() < 0.999 * total:
        note += f" Of those read, {percent(1 - sums.sum() / total)} live outside them."
    rows = area.zones.rows
    if set_name is None and any("demand" in row for row in rows):
        set_name = "population"
    if set_name:
        note += f' They are kept as the set of demand "{set_name}".'
    counted = tuple(
        with_set(row, set_name, value) if set_name else row | {"demand": value}
        for row, value in zip(rows, sums.round(6).tolist())
    )
    area = replace(area, zones=Places(counted))
    return Noted(area if set_name else area.with_demand_as_people(), [*notes, note])


def _corners(area: Area, calls: Floats) -> Noted[Floats | None]:
    """Return the south-west and north-east corners of what the other files cover."""
    loops = [loop for row in area.zones.rows for loop in row.get("outline") or ()]
    if loops:
        points = area.lon_lat(np.concatenate(loops))
        return Noted(np.array([points.min(axis=0), points.max(axis=0)]))
    bounding = {
        "zones": area.lon_lat(area.zones.xy[area.zones.located]),
        "roads": area.roads.streets.nodes if area.roads else calls[:0],
        "calls": calls,
        "sites": area.lon_lat(area.sites.xy[area.sites.located]),
    }
    for kind, points in bounding.items():
        if len(points):
            km = _ROUND_STATIONS_KM if kind in ("sites", "zones") else 0.5
            margin = km / np.array(km_per_degree(np.median(points, axis=0)[1]))
            note = f"The population grid is read as far as {number(km)} km round the {kind}."
            return Noted(
                np.array([points.min(axis=0) - margin, points.max(axis=0) + margin]), [note]
            )
    return Noted(None)


def _flat_shapes(people: People, flat: FlatMap) -> Shapes | None:
    if people.shapes is None:
        return None
    import shapely

    return shapely.make_valid(shapely.transform(people.shapes, flat.from_lon_lat))


def _points_within(shapes: Shapes, width: float) -> Floats:
    """Return points close enough together for every hexagon over these shapes to hold one."""
    import shapely

    west, south, east, north = shapely.total_bounds(shapes)
    step = max(width / 2, np.sqrt((east - west) * (north - south) / _MOST_POINTS))
    grid = np.meshgrid(np.arange(west, east, step), np.arange(south, north, step))
    points = np.stack(grid, axis=-1).reshape(-1, 2)
    inside, _ = shapely.STRtree(shapes).query(shapely.points(points), "intersects")
    return np.vstack([points[inside], shapely.get_coordinates(shapely.point_on_surface(shapes))])


def _by_area(zones: Shapes, shapes: Shapes, people: Floats, whole: bool) -> Floats:
    """Share each shape's people out by area. If `whole`, none is lost on a sliver outside."""
    import shapely

    shape, zone = shapely.STRtree(zones).query(shapes, "intersects")
    overlap = shapely.area(shapely.intersection(shapes[shape], shapely.make_valid(zones)[zone]))
    covered = np.bincount(shape, overlap, len(shapes))
    size = covered if whole else np.maximum(shapely.area(shapes), covered)
    shares = overlap / np.maximum(size[shape], 1e-300)
    return np.bincount(zone, people[shape] * shares, len(zones)).astype(float)
