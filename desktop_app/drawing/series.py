"""Pictures that set modelled figures beside observed or earlier ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from desktop_app.base.words import span
from desktop_app.drawing.frame import (
    Key,
    Style,
    as_percent,
    chart_axes,
    marker,
    name_every_row,
    row_axes,
)
from desktop_app.drawing.theme import theme
from desktop_app.model.performance import SHARES

# No times are given for fewer calls than this, so that none can be picked out.


class Series(NamedTuple):
    label: str
    values: Sequence[float | None]
    style: Style


def observed_line() -> Style:
    return {"color": theme().ink, "linewidth": 1.4}


def modelled_line() -> Style:
    return {"color": theme().good, "linewidth": 2.2, "linestyle": (0, (4, 1.5))}


def earlier_line() -> Style:
    return {"color": theme().doubtful, "linewidth": 1.6, "linestyle": ":"}


def observed_dot() -> Style:
    return marker("o", theme().ink, 4.5)


def modelled_dot() -> Style:
    return marker("D", theme().good, 6.5, hollow=True) | {"markerfacecolor": "none"}


def earlier_dot() -> Style:
    return marker("x", theme().doubtful, 5)


def draw_curves(
    figure: FigureBase, heading: str, curves: Sequence[Series], standard: float | None = None
) -> None:
    """Draw the share of calls that are reached by each minute."""
    curves = [curve for curve in curves if len(curve.values)]
    keys = [Key(curve.label, curve.style) for curve in curves]
    limit: Style = {"color": theme().muted, "linewidth": 0.9}
    if standard:
        keys.append(Key(f"Standard, {span(standard)}", limit))
    axes = chart_axes(figure, heading, "Minutes", "Calls reached", keys)
    for curve in curves:
        axes.plot(np.array(curve.values, dtype=float), SHARES, **curve.style)
    if standard:
        axes.axvline(standard, **limit)
        axes.set_xlim(right=min(axes.get_xlim()[1], 4 * standard))
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1)
    as_percent(axes.yaxis)


def draw_rows(
    figure: FigureBase, heading: str, title: str, names: Sequence[str], series: Sequence[Series]
) -> Axes:
    """Draw a row for each name, with a line between the first two series."""
    axes = row_axes(figure, heading, title, names, [Key(line.label, line.style) for line in series])
    rows = np.arange(len(names))
    name_every_row(axes, names)
    values = np.array([line.values for line in series], dtype=float)
    if len(series) > 1:
        axes.hlines(rows, values[0], values[1], color=theme().road, linewidth=1.5)
    for line, row in reversed(list(zip(series, values))):
        axes.plot(row, rows, **line.style)
    return axes


def as_years(axis: Axis) -> None:
    """Label an axis with whole years."""
    axis.set_major_locator(MaxNLocator(12, integer=True))
    axis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
