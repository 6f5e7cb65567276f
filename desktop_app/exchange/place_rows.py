"""Put a file's zones or sites into an area, keeping what still holds of the old ones."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted
from desktop_app.model import changes
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.places import Row, origin_of
from desktop_app.model.week import HOURS_A_YEAR
from desktop_app.routing.candidates import with_sites_near

# The totals of a set of demand that was entered as calls a year.
_TYPED = {"hours": HOURS_A_YEAR, "typed": True}


def with_place_rows(
    area: Area, kind: str, rows: list[Row], settings: Settings, demand_name: str, is_pasted: bool
) -> Noted[Area]:
    """`rows` are in degrees or on a plane. `demand_name` is their demand's, if calls outrank it."""
    old = getattr(area, kind)
    rows = [in_area(area, row) for row in rows]
    if kind == "sites":
        rows = [row | {"origin": "file"} if origin_of(row) == "made" else row for row in rows]
    if kind == "zones" and settings.add and area.calls_a_year():
        area, rows = _as_calls(area, rows, is_pasted)
    if kind == "sites" and settings.existing:
        rows = [row | {"existing": True} for row in rows]
    if settings.add:
        rows = changes.merged(old, rows)
        if kind == "zones":
            rows = _with_todays_demand(area, rows) if is_pasted else rows
            return Noted(with_sites_near(changes.with_zones(area, rows), old))
    elif kind == "zones" and (area.calls or old.demand_sets):
        return _with_earlier_calls(area, rows, demand_name)
    with_places = changes.with_zones if kind == "zones" else changes.with_sites
    return Noted(with_places(area, rows))


def _as_calls(area: Area, rows: list[Row], is_pasted: bool) -> tuple[Area, list[Row]]:
    """Demand is kept in calls an hour. What is pasted is in calls a year, as the table shows it."""
    rows = [row if row["id"] in area.zones.index else {"demand": 0} | row for row in rows]
    if not is_pasted:
        if max(row.get("demand", 0) for row in rows) > (whole := area.demand().sum()):
            raise InputError(
                f"The project's demand is in calls an hour, {number(whole)} in all, and one of "
                f"these zones has more. Divide calls a year by {HOURS_A_YEAR:,}, or paste them "
                "under Zones."
            )
        return area, rows
    names = {name for row in rows for name in row.get("demands", ())}
    sets = dict.fromkeys(names - set(area.zones.demand_sets), _TYPED)
    if sets and area.calls:
        area = replace(area, calls=area.calls | {"sets": area.calls.get("sets", {}) | sets})

    def hourly(row: Row) -> Row:
        changed: Row = {"demand": row["demand"] / HOURS_A_YEAR} if "demand" in row else {}
        if "demands" in row:
            changed["demands"] = {
                name: calls / (area.calls_a_year(name) or 1)
                for name, calls in row["demands"].items()
            }
        return row | changed

    return area, list(map(hourly, rows))


def _with_earlier_calls(area: Area, rows: list[Row], demand_name: str) -> Noted[Area]:
    """Calls and named sets stay where the zones are the same ones, in the same places."""
    old = {row["id"]: row for row in area.zones.rows}

    def spot(row: Row) -> tuple[str, float | None, float | None]:
        return row["id"], row.get("x"), row.get("y")

    if set(map(spot, rows)) != set(map(spot, old.values())):
        remedy = "The kept calls are counted again." if area.call_log else "Import the log again."
        note = f"The earlier zones' call totals and sets of demand went with them. {remedy}"
        return Noted(changes.with_zones(replace(area, calls=None), rows), [note])
    rows = [
        row | {"demands": (old[row["id"]].get("demands") or {}) | row.get("demands", {})}
        for row in rows
    ]
    notes = []
    if area.call_totals():
        for row in rows:
            row["demands"] = row["demands"] | {demand_name: row.get("demand", 1)}
            row["demand"] = old[row["id"]].get("demand", 0)
        notes.append(f'The calls stay the main demand. The file\'s own is the set "{demand_name}".')
    return Noted(changes.with_zones(area, rows), notes)


def in_area(area: Area, row: Row) -> Row:
    if "x" not in row or area.crs in (None, LON_LAT):
        return row
    x, y = area.from_lon_lat(np.array([[row["x"], row["y"]]]))[0].tolist()
    loops = [area.from_lon_lat(np.array(loop)).tolist() for loop in row.get("outline", ())]
    moved = row | {"x": x, "y": y}
    if loops:
        moved["outline"] = loops
    return moved


def _with_todays_demand(area: Area, rows: list[Row]) -> list[Row]:
    """A zone that a new set of demand does not name keeps its demand there."""
    names = {name for row in rows for name in row.get("demands") or ()}
    new = sorted(names - set(area.zones.demand_sets))
    return (
        [
            row | {"demands": dict.fromkeys(new, row.get("demand", 1)) | (row.get("demands") or {})}
            for row in rows
        ]
        if new
        else rows
    )
