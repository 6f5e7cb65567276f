"""Each change of process beside one more vehicle, as a chart and as a table."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.process.form import ProcessParameters
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Rows
from stationplan.charts import row_axes, theme
from stationplan.evaluation import DISTRICTS, Estimate, change_text
from stationplan.kit import MAP, ZONES, Json
from stationplan.words import about, sentence

Changed = Shown[ProcessParameters]


def _levers(shown: Changed) -> list[Json]:
    levers = [*shown.result.details["levers"], shown.result.details["vehicle"]]
    return sorted(levers, key=lambda lever: -lever["change"]["value"])


def _a_year(shown: Changed) -> float:
    return (shown.performance and shown.performance.plan.calls_a_year) or 0


def _draw(figure: FigureBase, shown: Changed) -> None:
    assert shown.performance is not None
    levers = _levers(shown)
    names = [
        sentence(lever["name"].partition(" at ")[0] if "given" not in lever else lever["name"])
        for lever in levers
    ]
    heading = "What each change does alone, with its 95% interval, simulated"
    axes = row_axes(figure, heading, f"More calls a year within {shown.performance.limit}", names)
    value, low, high = (
        _a_year(shown) * np.array([Estimate(**lever["change"]) for lever in levers]).T
    )
    look = theme()
    colours = [look.good if "given" in lever else look.muted for lever in levers]
    axes.barh(range(len(levers)), value, 0.6, color=colours, zorder=2)
    axes.hlines(range(len(levers)), low, high, color=look.ink, linewidth=1.2, zorder=3)
    axes.axvline(0, color=look.ink, linewidth=0.8)


def _table(shown: Changed) -> Table:
    levers = _levers(shown)
    changes = [Estimate(**lever["change"]) for lever in levers]
    columns = [
        Column("Change", [sentence(lever["name"]) for lever in levers]),
        Column("Calls in time", [change_text("in-time", change) for change in changes]),
        Column("Calls a year", [about(_a_year(shown) * change.value) for change in changes]),
        Column("Mean, seconds", [round(60 * lever["mean"]) for lever in levers]),
    ]
    vehicle = Estimate(**shown.result.details["vehicle"]["change"])
    if vehicle.low > 0:
        worth = [round(change.value / vehicle.value, 1) for change in changes]
        columns.append(Column("Worth, in vehicles", worth))
    return Table(columns, "Simulated, each alone against today, with its 95% interval.")


def _has_levers(shown: Changed) -> bool:
    return "levers" in shown.result.details


LEVERS = View("Each change", table=_table, applies=_has_levers)
VIEWS = (View("What each buys", _draw, applies=_has_levers), MAP, LEVERS, DISTRICTS, ZONES)


def report_blocks(shown: Changed) -> list[Block]:
    if not _has_levers(shown):
        return []
    return [Heading("What each change would buy"), Rows(_table(shown), view=LEVERS.key)]
