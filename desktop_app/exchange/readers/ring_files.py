"""Rings from a line layer or a table of exits, and their access from a table."""

import math
from dataclasses import replace

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import Located
from desktop_app.exchange.readers.travel import TravelReader, matched
from desktop_app.exchange.tables.numbers import amounts
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells
from desktop_app.model.changes import with_zones
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Exit, Ring
from desktop_app.routing import real_rings
from solvers.arrays import Floats
from solvers.travel.loop import lengths
from solvers.watch import Watch


def rings_from_lines(area: Area, records: Records, located: Located, watch: Watch) -> list[Ring]:
    import shapely

    shapes = located.shapes
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    parts = shapely.get_parts(outlines)
    parts = parts[shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING]
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
    column = roles_of(records).get("ring")
    names = records.load([column], watch)[column].to_list() if column else []
    rings: list[Ring] = []
    for line in lines:
        points = shapely.get_coordinates(line)
        if (points[0] == points[-1]).all():
            points = points[:-1]
        if len(points) > 2 and (shapely.is_closed(line) or _nearly_closed(points)):
            owner = int(np.nanargmin(shapely.distance(outlines, shapely.points(points[0]))))
            own_name = names[owner] if names else None
            name = free_name(own_name or "Ring", [ring.id for ring in rings])
            rings.append(real_rings.ring_along(area, name, points, watch))
    if not rings:
        raise InputError(f"{records.name} holds no line that closes into a ring. Join its ends.")
    return rings


def _nearly_closed(points: Floats) -> bool:
    """The last step closes the line, and may bridge a small gap."""
    steps = lengths(points)
    return bool(steps[-1] < 0.1 * steps.sum())


def rings_from_exits(area: Area, records: Records, watch: Watch) -> list[Ring]:
    roles = roles_of(records)
    if lacking := [role for role in ("ring", "length", "exit", "at") if role not in roles]:
        raise InputError(
            f"{records.name} needs a row per exit, with columns ring, length, exit and at. It "
            f"lacks {lacking[0]}."
        )
    frame = records.load(list(roles.values()), watch)
    ring_lengths = amounts(records, frame, roles["length"]).tolist()
    positions = amounts(records, frame, roles["at"]).tolist()
    rows = zip(frame[ROW], frame[roles["ring"]], frame[roles["exit"]], ring_lengths, positions)
    length_of: dict[str, float] = {}
    exits_of: dict[str, list[Exit]] = {}
    for row, ring, name, length, at in rows:
        first_length = length_of.setdefault(ring, length)
        complete = ring and name and first_length > 0 and not math.isnan(at)
        # A later row may leave the length blank.
        if not complete or abs(length - first_length) > 0:
            raise InputError(
                f"{records.where(row)}: give a ring, an exit and a position, and one length above "
                "0 for each ring."
            )
        exits_of.setdefault(ring, []).append(Exit(name, at))
    return [
        Ring(
            id=ring,
            length=length_of[ring],
            exits=tuple(exits),
            access=Cells.blank(len(area.zones), len(exits)),
        )
        for ring, exits in exits_of.items()
    ]


def exit_heading(ring: Ring, way_out: Exit) -> str:
    return f"{ring.id} {way_out.id}"


def with_access(area: Area, records: Records, settings: Settings, watch: Watch) -> Noted[Area]:
    """Read a matrix with columns such as "R1 A", or rows of zone, ring, exit and distance."""
    headings = [exit_heading(ring, way_out) for ring in area.rings for way_out in ring.exits]
    if not headings:
        raise InputError(
            f"{records.name} gives access to exits, and there are none. Give the rings first."
        )
    table = TravelReader(_as_travel_table(records, watch), watch)
    times = table.read(area.zones.ids, headings, settings, area.unit).value
    if len(area.zones) == 0:
        area = with_zones(area, [{"id": zone} for zone in times.zones])
    rows = matched(records.name, "zones", times.zones, area.zones.ids, need_all=times.whole)
    columns = matched(records.name, "exits", times.sites, headings, need_all=False)
    ends = np.cumsum([len(ring.exits) for ring in area.rings])
    rings = []
    for ring, own in zip(area.rings, np.split(columns.value, ends[:-1])):
        if (own >= 0).any():
            access = Cells(times.values).take(rows.value, own).array
            ring = real_rings.with_access(area, replace(ring, routed=False), access)
        rings.append(ring)
    return Noted(replace(area, rings=tuple(rings)), rows.notes + columns.notes)


def _as_travel_table(records: Records, watch: Watch) -> Records:
    """Return an access table as a travel table whose sites are the exits."""
    roles = roles_of(records)
    columns = {}
    if {"zone", "ring", "exit", "time"} <= roles.keys():
        heading = pl.concat_str(roles["ring"], roles["exit"], separator=" ")
        frame = records.load(records.header, watch).with_columns(heading.alias(roles["exit"]))
        records = replace(records, load=lambda *_: frame)
        columns = {"zone": roles["zone"], "site": roles["exit"], "time": roles["time"]}
    return replace(records, kind="times", source=replace(records.source, columns=columns))
