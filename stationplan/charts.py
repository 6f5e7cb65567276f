"""Charts in the product's own look, for a plugin's views."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.drawing.frame import (
        Key,
        Style,
        Targets,
        as_percent,
        chart_axes,
        fit_to,
        label_points,
        marker,
        name_every_row,
        notice,
        panels,
        plain_axes,
        room_in,
        row_axes,
        write,
    )
    from desktop_app.drawing.series import (
        Series,
        as_years,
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
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "FEWEST",
    "Key",
    "Series",
    "Style",
    "Targets",
    "as_percent",
    "as_years",
    "chart_axes",
    "draw_curves",
    "draw_rows",
    "earlier_dot",
    "earlier_line",
    "fit_to",
    "label_points",
    "marker",
    "modelled_dot",
    "modelled_line",
    "name_every_row",
    "notice",
    "observed_dot",
    "observed_line",
    "panels",
    "plain_axes",
    "room_in",
    "row_axes",
    "theme",
    "write",
]
