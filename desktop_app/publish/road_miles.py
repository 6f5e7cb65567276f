"""ISO's table: the miles of road that lie within 1.5, 2.5 and 5 miles of a station."""

import re

import numpy as np

from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.performance import Outcome
from desktop_app.routing.zoning import zone_of
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table, View
from solvers.arrays import Floats

_MILES = 1.5, 2.5, 5.0
# ISO asks for an engine within the first, and a ladder within the second.
_COMPANIES = ("an engine", "engine|pump", 1.5), ("a ladder", "ladder|truck|aerial|quint|tower", 2.5)


def road_miles_views(shown: Shown) -> list[View]:
    area = shown.judged.area
    if not (area.roads and shown.performance and len(area.zones) and area.zones.located.any()):
        return []
    if not np.isfinite(area.station_points(shown.performance.plan.stations)).all():
        return []
    # Elsewhere than in North America, nobody is rated by it.
    is_rated = area.unit == "mi" or any("NFPA" in standard.name for standard in area.standards)
    return [View("Road miles", table=_table, working=not is_rated, minor=True)]


def _table(shown: Shown) -> Table:
    performance = shown.performance
    assert performance is not None
    area = shown.judged.area
    sides = {"": performance.plan}
    if performance.today and performance.today is not performance.plan:
        sides[", today"] = performance.today
    rows = [("a station", "", miles) for miles in _MILES]
    rows += [
        row
        for row in _COMPANIES
        if all(_points(area, side, row[1]).size for side in sides.values())
    ]
    columns = [
        Column("Roads", [*(f"Within {miles:g} miles of {what}" for what, _, miles in rows), "All"])
    ]
    for suffix, outcome in sides.items():
        by_type = {
            types: miles_within(area, _points(area, outcome, types), shown.conditions.closed)
            for types in {types for _, types, _ in rows}
        }
        miles = np.array(
            [*(by_type[types][_MILES.index(far)] for _, types, far in rows), by_type[""][-1]]
        )
        columns.append(Column(f"Miles{suffix}", miles.round(1)))
        columns.append(Column(f"Share{suffix}", miles / max(miles[-1], 1e-9), "%"))
    note = (
        "By the shortest way on the roads, from the service's own stations. It counts the roads "
        "of the map that lie in the zones. ISO takes a place over 5 miles away to be unprotected."
    )
    return Table(columns, note)


def _points(area: Area, outcome: Outcome, types: str) -> Floats:
    having = {
        site for site, kind, _ in outcome.deployment.counts if re.search(types, kind.type, re.I)
    }
    stations = [
        station for station in outcome.stations if not types or station.get("site") in having
    ]
    return area.station_points(stations) if stations else np.zeros((0, 2))


def miles_within(area: Area, stations: Floats, closed: tuple[str, ...] = ()) -> Floats:
    """Return the miles of road within each of ISO's distances, and then those of all."""
    from desktop_app.routing.drive_times import DriveTimes

    assert area.roads is not None
    drives = DriveTimes.of(area, stations, closed, "mi")
    streets, reach = area.roads.streets, drives.reach
    middles = (streets.nodes[streets.tail] + streets.nodes[streets.head])[drives.edges] / 2
    flat = FlatMap.of(area)
    is_inside = zone_of(area, flat, flat.from_lon_lat(middles), lenient=False) >= 0
    limits = np.array(_MILES)[:, None]
    reached = (limits - reach.at_tail).clip(0) + (limits - reach.at_head).clip(0)
    return np.vstack([np.minimum(reached, reach.minutes), reach.minutes]) @ is_inside
