"""Maps made of layers, for a plugin's views. Points are in the area's own coordinates."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.drawing.basemap import has_map
    from desktop_app.drawing.layers import Hover, Lines, Points, draw_map, flatten
    from desktop_app.drawing.scales import Shade, late_shade, late_shades
    from desktop_app.drawing.stations import site_style
    from desktop_app.kit.site_map import draw_plan, draw_site_map
    from desktop_app.publish.changes import station_marks
    from desktop_app.publish.comparison import draw_service, service_shades
    from desktop_app.publish.zone_text import zone_text
    from desktop_app.sdk.view_api import StationMark
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "Hover",
    "Lines",
    "Points",
    "Shade",
    "StationMark",
    "draw_map",
    "draw_plan",
    "draw_service",
    "draw_site_map",
    "flatten",
    "has_map",
    "late_shade",
    "late_shades",
    "service_shades",
    "site_style",
    "station_marks",
    "zone_text",
]
