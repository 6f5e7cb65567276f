"""Count the kept calls again, for other hours, other kinds or other zones."""

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.calls.responses import first_arrivals, observe
from desktop_app.exchange.choices import Settings, Source
from desktop_app.exchange.readers.call_totals import Holds, Tally, tally_calls
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.changes import with_zones
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Row
from desktop_app.routing.call_hexagons import zone_rows
from desktop_app.routing.zoning import zones_of_calls


def asks_for_some_calls(settings: Settings) -> bool:
    days = settings.first_day, settings.last_day, settings.weekdays
    return any((*days, settings.hours, settings.where, settings.demand_set))


def with_hexagons_at_calls(area: Area, width: float) -> Area:
    points = selection.kept_log(area).tables.calls.select("x", "y").drop_nulls().to_numpy()
    if len(points) == 0:
        raise InputError("The kept calls have no coordinates, so no hexagons can be made for them.")
    flat = FlatMap.for_hexagons(points, area.crs)
    rows = zone_rows(flat, flat.from_lon_lat(points), width)
    return with_zones(area, in_known_districts(area, rows))


def in_known_districts(area: Area, rows: list[Row]) -> list[Row]:
    """A new zone lies in the district that the project has drawn there, or else had there."""
    import shapely

    names = area.backdrop.names
    shapes = area.backdrop.districts
    if not shapes:
        known = [
            at
            for at, district in enumerate(area.zones.districts)
            if district and area.zones.located[at]
        ]
        names = tuple(str(area.zones.districts[at]) for at in known)
        shapes = tuple(shapely.points(area.lon_lat(area.zones.xy[known])))
    if not (shapes and rows):
        return rows

    points = shapely.points(area.lon_lat(np.array([(row["x"], row["y"]) for row in rows])))
    nearest = shapely.STRtree(shapes).nearest(points)
    return [row | {"district": names[at]} for row, at in zip(rows, nearest)]


def recount(area: Area, settings: Settings) -> Tally:
    """Here a filter names a role, and not a column."""
    log = selection.kept_log(area)
    calls, every_vehicle = log.tables
    filters = selection.filters_of(settings.where)
    vehicles = selection.of_unit_types(log.tables.vehicles, filters)
    firsts = first_arrivals(observe(area), filters)
    wanted = np.zeros(len(calls), dtype=bool)
    wanted[firsts["call"].to_numpy()] = True
    call = vehicles["call"]
    start = calls["received"].gather(call)
    rows = pl.DataFrame({ROW: call, "call": call, "start": start, "kept": wanted[call.to_numpy()]})
    rows = rows.with_columns(zone=zones_of_calls(area)[call.to_numpy()])
    for step in ("dispatch", "arrival", "clear"):
        after = (vehicles[step].cast(pl.Int64) * 1000).cast(pl.Duration("ms"))
        rows = rows.with_columns((start + after).alias(step))
    rows = rows.with_columns(
        received=pl.when(~calls["unreceived"].fill_null(False).gather(call)).then("start")
    )
    counted = bool(calls["count"].count()) and "unit_type" not in filters
    if counted:
        rows = rows.with_columns(count=calls["count"].gather(call))
    holds = Holds(
        sizes=counted or len(every_vehicle) > len(calls),
        hours=log.has_hours,
        responses=bool(log.has_hours and log.starts and vehicles["arrival"].count()),
        dates=log.has_dates,
        starts=log.starts,
        jobs=bool(vehicles["dispatch"].count() and vehicles["clear"].count()),
    )
    records = Records("calls", log.source, Source(), [], pl.DataFrame(), lambda *_: pl.DataFrame())
    period = log.period(settings) if log.has_dates else None
    return tally_calls(records, settings, rows, len(area.zones), holds, period)
