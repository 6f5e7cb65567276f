"""Put a file's zones or sites into an area, keeping what still holds of the old ones."""

from dataclasses import replace

import numpy as np

from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted
from desktop_app.model import changes
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.places import Row


def with_place_rows(
    area: Area, kind: str, rows: list[Row], settings: Settings, demand_name: str
) -> Noted[Area]:
    """`rows` are in degrees or on a plane. `demand_name` is their demand's, if calls outrank it."""
    old = getattr(area, kind)
    rows = [_in_area(area, row) for row in rows]
    if kind == "sites" and settings.existing:
        rows = [row | {"existing": True} for row in rows]
    if settings.add:
        rows = changes.merged(old, rows)
    elif kind == "zones" and (area.calls or old.demand_sets):
        return _with_earlier_calls(area, rows, demand_name)
    with_places = changes.with_zones if kind == "zones" else changes.with_sites
    return Noted(with_places(area, rows))


def _with_earlier_calls(area: Area, rows: list[Row], demand_name: str) -> Noted[Area]:
    """Calls and named sets stay where the zones are the same ones, in the same places."""
    old = {row["id"]: row for row in area.zones.rows}

    def spot(row: Row) -> tuple[str, float | None, float | None]:
        return row["id"], row.get("x"), row.get("y")

    if set(map(spot, rows)) != set(map(spot, old.values())):
        remedy = "The kept calls are counted again." if area.call_log else "Import the log again."
        note = f"The earlier zones' call totals and sets of demand went with them. {remedy}"
        return Noted(changes.with_zones(replace(area, calls=None), rows), [note])
    rows = [{"demands": old[row["id"]].get("demands") or {}} | row for row in rows]
    notes = []
    if area.call_totals():
        for row in rows:
            row["demands"] = row["demands"] | {demand_name: row.get("demand", 1)}
            row["demand"] = old[row["id"]].get("demand", 0)
        notes.append(f'The calls stay the main demand. The file\'s own is the set "{demand_name}".')
    return Noted(changes.with_zones(area, rows), notes)


def _in_area(area: Area, row: Row) -> Row:
    if "x" not in row or area.crs in (None, LON_LAT):
        return row
    x, y = area.from_lon_lat(np.array([[row["x"], row["y"]]]))[0].tolist()
    loops = [area.from_lon_lat(np.array(loop)).tolist() for loop in row.get("outline", ())]
    moved = row | {"x": x, "y": y}
    if loops:
        moved["outline"] = loops
    return moved
