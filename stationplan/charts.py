"""Charts in the product's own look, for a plugin's views."""

from desktop_app.drawing.frame import (
    Key,
    Style,
    Targets,
    as_percent,
    chart_axes,
    label_points,
    marker,
    panels,
    plain_axes,
    room_in,
    row_axes,
    write,
)
from desktop_app.drawing.theme import theme

__all__ = [
    "Key",
    "Style",
    "Targets",
    "as_percent",
    "chart_axes",
    "label_points",
    "marker",
    "panels",
    "plain_axes",
    "room_in",
    "row_axes",
    "theme",
    "write",
]
