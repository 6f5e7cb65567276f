"""A map as a list of layers, which the screen and the page both draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from desktop_app.drawing.basemap import BaseMap
from desktop_app.drawing.frame import Key, Style, Targets, labels_of
from desktop_app.drawing.projection import projection_of
from desktop_app.drawing.scales import Shade
from desktop_app.model.area import Area
from desktop_app.sdk.view_api import StationMark
from solvers.arrays import Floats


@dataclass(frozen=True)
class Points:
    """Marks at `xy`, a row each, with any `names` beside them. A `label` is for the legend."""

    label: str
    xy: Floats
    style: Style
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Lines:
    """A line through the rows of `xy`. A row of NaN lifts the pen."""

    label: str
    xy: Floats
    style: Style


@dataclass(frozen=True)
class Hover:
    """Unseen points that say `describe(row)` when pointed at, and are Targets of this `kind`."""

    kind: str
    ids: Sequence[str]
    xy: Floats
    describe: Callable[[int], str]
    at: Floats | None = None


Layer = Shade | Points | Lines | Hover


def flatten(area: Area, points: Floats) -> Floats:
    """Return the area's points as its maps place them: in km, or unchanged on a plane."""
    return projection_of(area).flatten_known(points)


def draw_map(
    figure: FigureBase,
    area: Area,
    heading: str,
    layers: Sequence[Layer],
    describe: Callable[[int], str] | None = None,
    stations: Sequence[StationMark] = (),
    closed: Sequence[str] = (),
) -> Axes:
    """Draw the roads, these layers from the bottom up, a legend and a scale bar.

    `describe` gives what a zone says when it is pointed at. Drive times start from the
    `stations`, and go round the `closed` roads.
    """
    shades = [layer for layer in layers if isinstance(layer, Shade)]
    describe = describe or (lambda zone: f"Zone {area.zones.labels[zone]}")
    keys = keys_of(layers)
    base = BaseMap(figure, area, heading, shades, describe, keys, stations=stations, closed=closed)
    add_layers(base.axes, layers, base.flatten)
    return base.axes


def keys_of(layers: Sequence[Layer]) -> list[Key]:
    drawn = [layer for layer in layers if isinstance(layer, Points | Lines)]
    return [Key(layer.label, layer.style) for layer in drawn if layer.label and len(layer.xy)]


def add_layers(axes: Axes, layers: Sequence[Layer], place: Callable[[Floats], Floats]) -> None:
    for order, layer in enumerate(layers):
        if isinstance(layer, Shade):
            continue
        points = place(np.asarray(layer.xy, dtype=float).reshape(-1, 2))
        if isinstance(layer, Hover):
            Targets(axes, layer.kind, layer.ids, points, layer.describe, layer.at)
            continue
        style: Style = {"zorder": 4 + order / 100} | layer.style
        axes.add_artist(Line2D(*points.T, **style))
        if isinstance(layer, Points) and len(layer.names):
            labels_of(axes).add(points, layer.names, strong=True, gap=10)
