"""Charts in the product's own look, for a plugin's views."""

from desktop_app.drawing.frame import (
    Key,
    Style,
    Targets,
    as_percent,
    chart_axes,
    label_points,
    marker,
    name_every_row,
    panels,
    plain_axes,
    room_in,
    row_axes,
    write,
)
from desktop_app.drawing.series import (
    Series,
    draw_curves,
    draw_rows,
    earlier_dot,
    earlier_line,
    modelled_dot,
    modelled_line,
    observed_dot,
    observed_line,
)
from desktop_app.drawing.theme import theme
from desktop_app.model.disclosure import FEWEST

__all__ = [
    "FEWEST",
    "Key",
    "Series",
    "Style",
    "Targets",
    "as_percent",
    "chart_axes",
    "draw_curves",
    "draw_rows",
    "earlier_dot",
    "earlier_line",
    "label_points",
    "marker",
    "modelled_dot",
    "modelled_line",
    "name_every_row",
    "observed_dot",
    "observed_line",
    "panels",
    "plain_axes",
    "room_in",
    "row_axes",
    "theme",
    "write",
]
