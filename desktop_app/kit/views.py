"""The views that every model has."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.kit import next_station
from desktop_app.kit.site_map import draw_site_map
from desktop_app.publish.comparison import draw_reach
from desktop_app.publish.side_by_side import against_baseline
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.study_api import NamedPlan
from desktop_app.sdk.view_api import Column, Table, View
from solvers.arrays import Ints

_OWN_TIMES = "By the model's own times, which are not simulated."


def draw_demand_reached(figure: FigureBase, shown: Shown) -> None:
    comparison = against_baseline(shown)
    draw_reach(
        figure, comparison.plans[::-1] if comparison else [NamedPlan("This plan", shown.judged)]
    )


def loads(shown: Shown) -> dict[str, Column]:
    """Return the columns that tell each station's load, by key."""
    service = shown.service
    unit = shown.unit
    demand = service.per_station(service.demand)
    served = service.station >= 0
    time = np.where(served, service.time, 0)
    longest = np.full(len(demand), np.nan)
    np.fmax.at(longest, service.station[served], time[served])
    known = np.where(demand > 0, demand, np.nan)
    vehicles = [station["vehicles"] for station in shown.stations if "vehicles" in station]
    columns = {}
    if 0 < len(vehicles) == len(demand):
        columns["vehicles"] = Column("Vehicles", vehicles)
    columns |= {
        "zones": Column("Zones", service.per_station(served)),
        "demand": Column("Demand", demand, only_exported=bool(shown.calls_a_year)),
        "share": Column("Share of demand", demand / max(service.demand.sum(), 1e-300), "%"),
        "mean": Column("Mean", service.per_station(service.demand * time) / known, unit),
        "longest": Column("Longest", longest, unit),
    }
    if service.has_standard:
        in_time = service.per_station(service.demand * service.share_in_time)
        columns["in_time"] = Column("Its demand in time", in_time / known, "%")
    if a_year := shown.calls_a_year:
        columns["calls"] = Column("Calls a year", (demand * a_year).round())
    return columns


def stations_table(shown: Shown, columns: Sequence[Column] | None = None) -> Table:
    """Return a row per station, with its load unless given other `columns`."""
    note = _OWN_TIMES if columns and shown.setup else ""
    shown = shown if columns else shown.judged
    ids = [station["site"] for station in shown.stations]
    names = [Column("Station", ids)]
    if ids != shown.service.stations:
        names.append(Column("Name", shown.service.stations))
    return Table([*names, *(columns or loads(shown).values())], note, kind="site", ids=ids)


def zones_table(shown: Shown, further: Sequence[Column] = ()) -> Table:
    note = _OWN_TIMES if further and shown.setup else ""
    shown = shown if further else shown.judged
    service = shown.service
    zones = shown.area.zones
    unit = shown.unit

    def named(station: Ints) -> list[str]:
        return np.array([*service.stations, ""], dtype=object)[station].tolist()

    word = "Time" if unit == "min" else "Distance"
    columns = [Column("Zone", zones.ids)]
    if zones.labels != zones.ids:
        columns.append(Column("Name", zones.labels))
    if any(zones.districts):
        columns.append(Column("District", zones.districts))
    columns += [
        Column("Demand", service.demand, only_exported=bool(shown.calls_a_year)),
        Column("Station", named(service.station)),
        Column(word, service.time, unit),
    ]
    if service.chance is not None:
        columns.append(Column("In time", service.chance, "%"))
    elif service.has_standard:
        columns.append(Column("In time", np.where(service.in_time, "yes", "no").tolist()))
    backup = np.where(service.backup >= 0, service.backup_time, np.nan)
    columns += [
        Column("Backup", named(service.backup)),
        Column(f"Backup {word.lower()}", backup, unit),
    ]
    columns += further
    if a_year := shown.calls_a_year:
        columns.append(Column("Calls a year", (service.demand * a_year).round(1)))
    return Table(columns, note, kind="zone", ids=zones.ids)


MAP = View("Map", draw_site_map, compares=True)
REACHED = View("Demand reached", draw_demand_reached, minor=True)
STATIONS = View("Stations", table=stations_table, rows="site")
ZONES = View("Zones", table=zones_table, rows="zone")
NEXT_STATION = (
    View("One more station", next_station.draw_gains, applies=next_station.has_surface, minor=True),
    View(
        "Runners-up",
        table=next_station.gains_table,
        applies=next_station.has_candidates,
        minor=True,
    ),
    View(
        "If one closed",
        table=next_station.losses_table,
        applies=next_station.has_stations,
        minor=True,
    ),
)
SITE_VIEWS = (MAP, REACHED, STATIONS, ZONES)
