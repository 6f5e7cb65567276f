"""Views of a fleet plan: its catchments, how each station answers, and the working."""

from functools import lru_cache

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import FigureBase

from plugins.models.batch_fleet.adapter import solve
from plugins.models.batch_fleet.parameters import FleetParameters
from plugins.models.batch_fleet.scoring import evaluate
from solvers.arrays import Floats
from solvers.fleet.queue import Queue
from stationplan import Area, Column, Shown, Table, View, Watch, kit
from stationplan.charts import (
    Key,
    Style,
    Targets,
    as_percent,
    chart_axes,
    label_points,
    marker,
    row_axes,
    theme,
    write,
)
from stationplan.words import percent

Fleet = Shown[FleetParameters]
_SECONDS_A_FLEET = 1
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


@lru_cache(maxsize=4)
def rates_by_fleet(area: Area, given: FleetParameters) -> dict[int, float]:
    """Return the response rate of the proven best plan, for fleets of about this size."""
    rates = {}
    for fleet in sorted({max(1, round(given.fleet * step / 8)) for step in range(3, 15)}):
        other = given.model_copy(update={"fleet": fleet, "target": None, "method": "auto"})
        found = solve(area, other, Watch(_SECONDS_A_FLEET))
        if found.status == "optimal":
            rates[fleet] = evaluate(area, other, found.stations).measures[0].value or 0
    return rates


def draw_fleet_sizes(figure: FigureBase, shown: Fleet) -> None:
    look = theme()
    rates = rates_by_fleet(shown.area, shown.parameters)
    line: Style = {"color": look.good, "marker": "o", "markersize": 5, "linewidth": 2}
    chosen = marker("D", look.ink, 9)
    keys = [Key("The best plan for each fleet", line), Key("This plan", chosen)]
    axes = chart_axes(
        figure, "Response rate against fleet size", "Vehicles", "Answered at once", keys
    )
    axes.plot(list(rates), list(rates.values()), **line)
    axes.plot(
        sum(one["vehicles"] for one in shown.stations),
        shown.evaluation.measures[0].value or 0,
        **chosen,
    )
    axes.set_xticks(list(rates))
    axes.margins(y=0.15)
    as_percent(axes.yaxis)
    label_points(
        axes,
        np.reshape(list(rates.items()), (-1, 2)),
        list(map(percent, rates.values())),
        gap=8,
        side=2,
    )


def is_quick(shown: Fleet) -> bool:
    """For a larger problem, the same curve is a study that one waits for."""
    return len(shown.area.zones) * len(shown.area.sites) <= 100 and shown.parameters.fleet <= 40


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
    View("Fleet size", draw_fleet_sizes, applies=is_quick),
    kit.REACHED,
    View("Stations", table=stations_table, rows="site"),
    kit.ZONES,
    View("Vehicles busy", table=busy_table, working=True),
)
