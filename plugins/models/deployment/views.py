"""A fleet's map, its orders, its vehicles' work, and how it compares."""

from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.deployment.parameters import DeploymentParameters
from stationplan import Shown, View
from stationplan.blocks import Block, Picture
from stationplan.charts import Key, Style, Targets, as_percent, chart_axes, marker, theme
from stationplan.evaluation import DISTRICTS, NEXT_BEST, ORDERS, TABLES
from stationplan.kit import ZONES
from stationplan.maps import draw_site_map
from stationplan.words import percent

Fleet = Shown[DeploymentParameters]


def draw_sizes(figure: FigureBase, shown: Fleet) -> None:
    look = theme()
    given = shown.parameters
    details = shown.evaluation.details
    sizes = shown.result.details["sizes"]
    share = details["predicted"]["in-time"]["value"]
    crews = [size["crews"] for size in sizes]
    shares = np.array([share + size["in_time_change"]["value"] for size in sizes]).clip(0, 1)
    line: Style = {"color": look.good, "marker": "o", "markersize": 4, "linewidth": 1.8}
    chosen = marker("D", look.ink, 8)
    limit: Style = {"color": look.bad, "linestyle": "--", "linewidth": 1}
    keys = [
        Key("With the best added, or the least useful taken away", line),
        Key("This plan", chosen),
    ]
    if given.target:
        keys.append(Key("Target", limit))
    noun = "Shifts" if given.day else "Vehicles"
    axes = chart_axes(
        figure, "What a larger or a smaller fleet would do, simulated", noun, "Calls in time", keys
    )
    axes.plot(crews, shares, **line)
    axes.plot(shown.result.details["crews_placed"], share, **chosen)
    if given.target:
        axes.axhline(given.target, **limit)
    axes.set_xticks(crews)
    as_percent(axes.yaxis)
    Targets(
        axes,
        "",
        (),
        np.column_stack([crews, shares]),
        lambda at: f"{noun}: {crews[at]}\n{percent(shares[at])} in time",
    )


def report_blocks(shown: Fleet) -> list[Block]:
    sizes = (
        [Picture(partial(draw_sizes, shown=shown), 0.35, view="fleet-size")]
        if _has_sizes(shown)
        else []
    )
    return list(sizes)


def _has_sizes(shown: Fleet) -> bool:
    return len(shown.result.details.get("sizes", ())) > 1


VIEWS = (
    View("Map", partial(draw_site_map, movable=True), compares=True),
    View("Fleet size", draw_sizes, applies=_has_sizes),
    DISTRICTS,
    ORDERS,
    NEXT_BEST,
    *TABLES,
    ZONES,
)
