"""Give each zone the district of a polygon layer that it lies in."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import count, listing
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import Located
from desktop_app.exchange.readers.place_roles import telling_columns
from desktop_app.exchange.tables.records import Records
from desktop_app.model.area import Area
from desktop_app.model.backdrop import as_polygons
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.routing.zoning import has_outlines, zone_shapes
from solvers.watch import Watch


def name_column(records: Records) -> str:
    def tells_apart(role: str, column: str) -> bool:
        return records.sample[column].n_unique() > 1 or len(records.sample) == 1

    telling = telling_columns(records)
    worded = [name for name in telling if records.sample[name].str.contains(r"\p{L}").all()]
    column = roles_of(records, fits=tells_apart).get("name") or next(iter(worded or telling), None)
    if column is None:
        message = f"{records.name}: no column seems to name the districts. Choose one."
        raise Unsettled(message, "districts.column.name", {name: name for name in records.header})
    return column


def with_districts(
    area: Area, records: Records, located: Located | None, watch: Watch
) -> Noted[Area]:
    """A zone belongs to the district that holds its centre, or else to the one it overlaps most."""
    import shapely

    if (
        located is None
        or located.shapes is None
        or shapely.get_dimensions(located.shapes).max() < 2
    ):
        raise InputError(
            f"{records.name} holds no polygons. Choose a layer of the districts' outlines."
        )
    if not area.zones.located.any():
        raise InputError(
            f"{records.name} groups the zones, so it needs zones with coordinates. Import some."
        )
    column = name_column(records)
    names = records.load([column], watch)[column].to_list()
    flat = FlatMap.of(area)
    shapes = shapely.make_valid(shapely.transform(located.shapes, flat.from_lon_lat))
    tree = shapely.STRtree(shapes)
    district = np.full(len(area.zones), -1)
    if has_outlines(area):
        zones = shapely.make_valid(zone_shapes(area, flat))
        zone, shape = tree.query(zones, "intersects")
        overlap = shapely.area(shapely.intersection(zones[zone], shapes[shape]))
        least_first = np.argsort(overlap)[np.sort(overlap) > 0]
        district[zone[least_first]] = shape[least_first]
    zone, shape = tree.query(shapely.points(flat.flatten(area.zones.xy)), "intersects")
    district[zone] = shape
    rows = []
    for row, at in zip(area.zones.rows, district.tolist()):
        bare = {key: value for key, value in row.items() if key != "district"}
        rows.append(bare | {"district": names[at]} if at >= 0 and names[at] else bare)
    found = {row["district"] for row in rows if "district" in row}
    if not found:
        raise InputError(
            f"No zone lies within the districts of {records.name}. Choose another layer."
        )
    notes: list[str] = [f"{records.name} groups the zones into {count(len(found), 'district')}."]
    if outside := [label for label, row in zip(area.zones.labels, rows) if "district" not in row]:
        notes.append(
            warning(f"These zones lie in no district of {records.name}: {listing(outside, 6)}.")
        )
    is_polygon = shapely.get_dimensions(located.shapes) == 2
    backdrop = replace(
        area.backdrop,
        districts=tuple(as_polygons(located.shapes[is_polygon], bool(area.crs))),
        names=tuple(name or "" for name, kept in zip(names, is_polygon) if kept),
    )
    return Noted(replace(area, zones=Places(tuple(rows)), backdrop=backdrop), notes)
