"""Views of a fleet plan: its catchments, how each station answers, and the working."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import FigureBase

from plugins.models.batch_fleet.parameters import FleetParameters
from solvers.arrays import Floats
from solvers.fleet.queue import Queue
from stationplan import Column, Shown, Table, View, kit
from stationplan.charts import Key, Style, Targets, as_percent, row_axes, theme, write
from stationplan.words import percent

Fleet = Shown[FleetParameters]
_KINDS = {
    "complete": "All vehicles at once",
    "partial": "Some at once",
    "waiting": "All after a wait",
}


def per_station(shown: Fleet, key: str) -> Floats:
    return np.array([row[key] for row in shown.evaluation.details["per_station"]], dtype=float)


def draw_responses(figure: FigureBase, shown: Fleet) -> None:
    look = theme()
    rows = np.arange(len(shown.stations))
    fills: list[Style] = [
        {"facecolor": color, "hatch": look.hatch(hatch), "hatchcolor": look.paper, "linewidth": 0}
        for color, hatch in ((look.good, ""), (look.doubtful, ".."), (look.bad, "////"))
    ]
    keys = [Key(label, fill, patch=True) for label, fill in zip(_KINDS.values(), fills)]
    sizes = [
        str(station["vehicles"]) if load else f"{station['vehicles']}, no calls"
        for station, load in zip(shown.stations, per_station(shown, "load"))
    ]
    names = [f"{name} ({size})" for name, size in zip(shown.service.stations, sizes)]
    heading = "How each station answers its calls (vehicles in brackets)"
    axes = row_axes(figure, heading, "Share of the station's calls", names, keys)
    # A station without calls has no shares to show.
    shares = np.array([per_station(shown, key) for key in _KINDS]) * (
        per_station(shown, "load") > 0
    )
    ends = np.vstack([np.zeros(len(rows)), np.cumsum(shares, axis=0)])
    heights = rows[:, None] + np.array([-0.36, -0.36, 0.36, 0.36])
    for left, right, fill in zip(ends, ends[1:], fills):
        corners = np.stack([np.column_stack([left, right, right, left]), heights], axis=2)
        axes.add_collection(PolyCollection(list(corners), **fill), autolim=False)
    if len(rows) <= 25:
        for row, share in enumerate(shares[0]):
            if share > 0.12:
                write(axes, share - 0.01, row, percent(share), 8, True, align=1, color=look.paper)
    axes.set_xlim(0, 1)
    as_percent(axes.xaxis)

    def describe(row: int) -> str:
        lines = [
            f"{label}: {percent(share)}" for label, share in zip(_KINDS.values(), shares[:, row])
        ]
        return "\n".join([f"Station {shown.service.stations[row]}", *lines])

    ids = [station["site"] for station in shown.stations]
    Targets(axes, "site", ids, np.column_stack([shares[0], rows]), describe)


def stations_table(shown: Fleet) -> Table:
    service = shown.service
    columns = [
        Column("Vehicles", [station["vehicles"] for station in shown.stations]),
        Column("Zones", service.per_station(service.station >= 0)),
        Column("Load", per_station(shown, "load"), "calls/h"),
        Column("In urgent reach", service.per_station(service.demand * service.in_time), "calls/h"),
        Column("Time busy", per_station(shown, "busy"), "%"),
        *(Column(key.title(), per_station(shown, key), "%") for key in (*_KINDS, "response")),
    ]
    return kit.stations_table(shown, columns)


def busy_table(shown: Fleet) -> Table:
    queue = Queue(shown.parameters.service_rate, shown.parameters.batch)
    vehicles = [station["vehicles"] for station in shown.stations]
    chances = np.full((max(vehicles, default=0) + 1, len(vehicles)), np.nan)
    for at, (load, count) in enumerate(zip(per_station(shown, "load"), vehicles)):
        chances[: count + 1, at] = queue.busy_chances(load, count)
    columns = [Column(f"{busy} busy", row, "%") for busy, row in enumerate(chances)]
    return kit.stations_table(shown, [Column("Vehicles", vehicles), *columns])


VIEWS = (
    kit.MAP,
    View("Response rate", draw_responses, applies=lambda shown: bool(shown.stations)),
    kit.REACHED,
    View("Stations", table=stations_table, rows="site"),
    kit.ZONES,
    View("Vehicles busy", table=busy_table, working=True),
)
