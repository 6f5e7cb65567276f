"""A trade-off curve from a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from desktop_app.base.words import exact
from desktop_app.drawing.frame import Key, Targets, as_percent, chart_axes, labels_of, marker
from desktop_app.drawing.theme import theme
from desktop_app.engine.sweep import Point
from desktop_app.model.service import CALLS_AN_HOUR, Measure
from desktop_app.model.week import HOURS_A_YEAR
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.plugin_api import Curve
from desktop_app.sdk.view_api import Column


class Figure(NamedTuple):
    label: str
    unit: str


@dataclass(frozen=True)
class Swept:
    """`points` are in order of the `field`, which is in `unit`. `figures` are those they have."""

    curve: Curve
    field: FormField
    unit: str
    figures: dict[str, Figure]
    points: Sequence[Point]


def draw_sweep(figure: FigureBase, swept: Swept) -> None:
    look = theme()
    curve = swept.curve
    field = swept.field
    points = swept.points
    label, unit = swept.figures.get(curve.measure, Figure("", ""))
    xy = np.array(
        [(point.value, point.figure(curve.measure)) for point in points], dtype=float
    ).reshape(-1, 2)
    if unit == CALLS_AN_HOUR:
        xy[:, 1] = (xy[:, 1] * HOURS_A_YEAR).round()
        unit = "a year"
    status = np.array([point.status for point in points], dtype=str)
    groups = [
        ("Proven optimal", status == "optimal", marker("o", look.good, 7)),
        ("Not proven", status == "feasible", marker("o", look.good, 7, hollow=True)),
        ("Too few sites", status == "too few sites", marker("s", look.muted, 7, hollow=True)),
        ("No plan exists", status == "infeasible", marker("X", look.bad, 9)),
        ("None found in time", status == "stopped", marker("X", look.muted, 9, hollow=True)),
    ]
    keys = [Key(name, style) for name, picked, style in groups if picked.any()]
    across = Column(field.title, (), swept.unit).heading
    axes = chart_axes(figure, curve.title, across, Column(label, (), unit).heading, keys, left=62)
    axes.plot(*xy.T, color=look.good, linewidth=1.5)
    axes.margins(y=0.15)
    low = min(curve.values)
    high = max(curve.values)
    pad = 0.05 * (high - low) or 1.0
    axes.set(xlim=(low - pad, high + pad), ylim=axes.get_ylim())
    shown_unit = unit if unit in ("%", "min") else ""
    texts = [Measure("", "", None if np.isnan(y) else y, shown_unit).text for y in xy[:, 1]]
    # Points without a plan sit on the axis.
    xy[np.isnan(xy[:, 1]), 1] = axes.get_ylim()[0]
    for _, picked, style in groups:
        axes.plot(*xy[picked].T, clip_on=False, zorder=4, **style)
    if field.kind == "integer":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if unit == "%":
        as_percent(axes.yaxis)
    elif all(text.replace(",", "").isdigit() for text in texts if text):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    labels_of(axes).add(xy, texts, gap=10, first_side=2)

    def describe(at: int) -> str:
        return f"{field.title} {exact(points[at].value)}\n{points[at].result.message}"

    Targets(axes, "point", [exact(point.value) for point in points], xy, describe)
