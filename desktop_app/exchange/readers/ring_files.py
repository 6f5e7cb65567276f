"""Rings from a line layer or a table of exits, and their access from a table."""

from dataclasses import replace

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import Located
from desktop_app.exchange.readers.travel import TravelFile, matched
from desktop_app.exchange.tables.numbers import amounts
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells
from desktop_app.model.changes import with_zones
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Exit, Ring
from desktop_app.routing import real_rings
from solvers.travel.loop import lengths
from solvers.watch import Watch


def rings_from_lines(area: Area, records: Records, located: Located, watch: Watch) -> list[Ring]:
    import shapely

    shapes = located.shapes
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    parts = shapely.get_parts(outlines)
    lines = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(parts[shapely.get_type_id(parts) == 1]))
    )
    column = roles_of(records).get("ring")
    names = records.load([column], watch)[column].to_list() if column else []
    rings: list[Ring] = []
    for line in lines:
        points = shapely.get_coordinates(line)
        points = points[:-1] if (points[0] == points[-1]).all() else points
        # The last step closes the line, and may bridge a small gap.
        if len(points) > 2 and (
            shapely.is_closed(line) or lengths(points)[-1] < 0.1 * lengths(points).sum()
        ):
            owner = int(np.nanargmin(shapely.distance(outlines, shapely.points(points[0]))))
            name = free_name((names and names[owner]) or "Ring", [ring.id for ring in rings])
            rings.append(real_rings.ring_along(area, name, points, watch))
    if not rings:
        raise InputError(f"{records.name} holds no line that closes into a ring. Join its ends.")
    return rings


def rings_from_exits(area: Area, records: Records, watch: Watch) -> list[Ring]:
    roles = roles_of(records)
    if lacking := [role for role in ("ring", "length", "exit", "at") if role not in roles]:
        raise InputError(
            f"{records.name} needs a row per exit, with columns ring, length, exit and at. It "
            f"lacks {lacking[0]}."
        )
    frame = records.load(list(roles.values()), watch)
    found: dict[str, tuple[float, list[Exit]]] = {}
    sizes = (amounts(records, frame, roles[role]).tolist() for role in ("length", "at"))
    for row, ring, name, length, at in zip(
        frame[ROW], frame[roles["ring"]], frame[roles["exit"]], *sizes
    ):
        known, exits = found.setdefault(ring, (length, []))
        if not (ring and name and known > 0 and at == at) or abs(length - known) > 0:
            raise InputError(
                f"{records.where(row)}: give a ring, an exit and a position, and one length above "
                "0 for each ring."
            )
        exits.append(Exit(name, at))
    return [
        Ring(ring, length, tuple(exits), Cells.blank(len(area.zones), len(exits)))
        for ring, (length, exits) in found.items()
    ]


def exit_heading(ring: Ring, way_out: Exit) -> str:
    return f"{ring.id} {way_out.id}"


def with_access(
    area: Area, records: Records, settings: Settings, notes: list[str], watch: Watch
) -> Area:
    """Read a matrix with columns such as "R1 A", or rows of zone, ring, exit and distance."""
    headings = [exit_heading(ring, way_out) for ring in area.rings for way_out in ring.exits]
    if not headings:
        raise InputError(
            f"{records.name} gives access to exits, and there are none. Give the rings first."
        )
    roles = roles_of(records)
    columns = {}
    if {"zone", "ring", "exit", "time"} <= roles.keys():
        frame = records.load(records.header, watch)
        frame = frame.with_columns(
            pl.concat_str(roles["ring"], roles["exit"], separator=" ").alias(roles["exit"])
        )
        records = replace(records, load=lambda *_: frame)
        columns = {"zone": roles["zone"], "site": roles["exit"], "time": roles["time"]}
    table = TravelFile(
        replace(records, kind="times", source=replace(records.source, columns=columns)), watch
    )
    times = table.read(area.zones.ids, headings, settings, area.unit)
    area = area if len(area.zones) else with_zones(area, [{"id": zone} for zone in times.zones])
    rows = matched(records.name, "zones", times.zones, area.zones.ids, times.whole, notes)
    places = matched(records.name, "exits", times.sites, headings, False, notes)
    ends = np.cumsum([len(ring.exits) for ring in area.rings])
    rings = []
    for ring, own in zip(area.rings, np.split(places, ends[:-1])):
        if (own >= 0).any():
            access = Cells(times.values).take(rows, own).array
            ring = real_rings.with_access(area, replace(ring, routed=False), access)
        rings.append(ring)
    return replace(area, rings=tuple(rings))
