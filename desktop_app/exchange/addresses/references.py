"""Read what addresses are looked up in: a table, a layer, OpenStreetMap, or the project's roads."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import shapely

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.exchange.addresses.gazetteer import Reference
from desktop_app.exchange.choices import Source
from desktop_app.exchange.readers.address_columns import street_columns, streets_in
from desktop_app.exchange.readers.columns import Roles, roles_of
from desktop_app.exchange.readers.locating import Located, locate
from desktop_app.exchange.readers.place_columns import fits_place_role, with_place_roles
from desktop_app.exchange.roads.osm_files import opened
from desktop_app.exchange.tables.layer import Shapes
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.roads import Roads
from solvers.arrays import Floats
from solvers.watch import Watch

_RANGES = ("left_from", "left_to", "right_from", "right_to")
_NUMBER_FIRST = r"^(\d{1,6})[A-Za-z]?(?: ?- ?\d+)?,? +([^,]*\p{L}[^,]* [^,]+|[^,]*\p{L}{5}[^,]*)"
_NUMBER_LAST = r"^([^,]*\p{L}\.?) (\d{1,5}) ?[A-Za-z]?(?:,|$)"


@dataclass(frozen=True)
class AddressFile:
    """`table` has each shape's `street`, `number`, `town` and ranges, as text."""

    located: Located
    table: pl.DataFrame
    roles: Roles

    def reference(self, shapes: Shapes) -> Reference:
        """`shapes` are its own, once they are flat."""
        table = self.table.with_columns(
            pl.lit(None, pl.String).alias(name)
            for name in ("number", "town", *_RANGES)
            if name not in self.table.columns
        )
        # A polygon is a building, and a line in several pieces cannot be measured along.
        dimensions = shapely.get_dimensions(shapes)
        shapes = np.where(dimensions == 1, shapely.line_merge(shapes), shapely.centroid(shapes))
        is_known = (dimensions >= 0) & ~shapely.is_empty(shapes)
        table = table.filter(is_known)
        numbers = table.select(
            pl.col("number", *_RANGES).str.extract(r"^(\d{1,6})").cast(pl.Float64)
        )
        is_line = dimensions[is_known] == 1
        ranges = numbers.drop("number").to_numpy().reshape(-1, 2, 2)
        has_range = is_line[:, None] & (ranges.max(axis=2) > 0)
        return Reference(
            shapes[is_known],
            table["street"].fill_null("").to_list(),
            np.where(is_line, np.nan, numbers["number"].to_numpy()),
            np.where(has_range[..., None], ranges, np.nan),
            table["town"].fill_null("").to_list(),
        )


def reference_roles(records: Records) -> Roles:
    profiles = Profiles(records)
    named = roles_of(records, fits=lambda role, name: fits_place_role(role, profiles[name]))
    return with_place_roles(records, profiles, named).value


def of_file(source: Source, records: Records | None, watch: Watch) -> AddressFile:
    """OpenStreetMap data has no records."""
    return _of_records(records, watch) if records else _of_osm(Path(source.path or ""), watch)


def of_road_map(
    area: Area, source: Source | None, records: Records | None, watch: Watch
) -> AddressFile | None:
    """Without a file of addresses, the roads serve: those being imported, or the project's."""
    if source is None:
        return _of_roads(area.roads) if area.roads else None
    if records:
        records = replace(records, kind="addresses", source=replace(source, columns={}))
    with suppress(InputError):
        file = of_file(source, records, watch)
        return replace(file, located=replace(file.located, kind="roads"))
    return None


def _of_records(records: Records, watch: Watch) -> AddressFile:
    roles = reference_roles(records)
    if "address" not in roles:
        raise Unsettled(
            f"{records.name}: no column looks like the street or the address. Choose one.",
            "addresses.column.address",
            {name: name for name in records.header},
        )
    frame = records.load([*roles.values(), *street_columns(records, roles)], watch)
    located = locate(records, frame, roles)
    if located is None:
        raise InputError(
            f"{records.name} gives no coordinates, so it cannot place an address. Choose columns "
            "for x and y, or a layer of address points or streets."
        )
    street = streets_in(records, frame, roles)
    others = {role: frame[roles[role]] for role in (*_RANGES, "town") if role in roles}
    table = pl.DataFrame({"street": street} | others)
    if "house_number" in roles:
        table = table.with_columns(number=frame[roles["house_number"]])
        street = street.str.strip_prefix(table["number"].fill_null("") + " ")
        table = table.with_columns(street=street.str.replace(",.*", ""))
    elif located.shapes is None or (shapely.get_dimensions(located.shapes) != 1).all():
        number, after = street.str.extract_groups(_NUMBER_FIRST).struct.unnest()
        before, last = street.str.extract_groups(_NUMBER_LAST).struct.unnest()
        table = table.with_columns(
            number=number.fill_null(last), street=after.fill_null(before).fill_null(street)
        )
        if "town" not in roles:
            table = table.with_columns(town=street.str.extract(r", *(\p{L}[^,\d]*\p{L})"))
    return AddressFile(located, table, roles)


def _of_osm(path: Path, watch: Watch) -> AddressFile:
    """Houses give the numbers, and roads the crossings."""
    import osmium

    rows: list[tuple[str, str | None, str | None]] = []
    shapes = []
    with opened(path) as (file, _):
        # The nodes are read first, since files from Overpass list their ways before them.
        places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        places.ignore_errors()
        with osmium.io.Reader(file, osmium.osm.NODE) as reader:
            osmium.apply(reader, places)
        tagged = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY)
        tagged = tagged.with_filter(osmium.filter.KeyFilter("addr:street", "highway"))
        for item in tagged.with_filter(places):
            is_way = isinstance(item, osmium.osm.Way)
            tags = item.tags
            street = tags.get("addr:street") or (is_way and (tags.get("name") or tags.get("ref")))
            if not street:
                continue
            nodes: Any = item.nodes if isinstance(item, osmium.osm.Way) else [item]
            points = [(node.lon, node.lat) for node in nodes if node.location.valid()]
            if "addr:street" in tags and points:
                shapes.append(shapely.points(np.mean(points, axis=0)))
            elif len(points) > 1:
                shapes.append(shapely.linestrings(points))
            else:
                continue
            rows.append((street, tags.get("addr:housenumber"), tags.get("addr:city")))
            if len(rows) % 20_000 == 0:
                watch.step(f"Reading {path.name}: {len(rows):,} addresses and streets")
    if not rows:
        raise InputError(f"{path.name} holds no addresses or named streets. Choose another file.")
    table = pl.DataFrame(rows, dict.fromkeys(("street", "number", "town"), pl.String), orient="row")
    return AddressFile(_on_earth(path.name, np.array(shapes, dtype=object)), table, {})


def _of_roads(roads: Roads) -> AddressFile:
    """The project's roads have names and no numbers, so they place only crossings."""
    streets = roads.streets
    lines = shapely.linestrings(streets.nodes[np.column_stack([streets.tail, streets.head])])
    names = pl.Series("street", roads.titles, pl.String).gather(streets.name)
    return AddressFile(_on_earth("the road map", lines), names.to_frame(), {})


def _on_earth(name: str, shapes: Shapes) -> Located:
    xy: Floats = shapely.get_coordinates(shapely.centroid(shapes))
    return Located("addresses", name, xy, LON_LAT, shapes, sure=True)
