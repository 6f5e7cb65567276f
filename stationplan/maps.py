"""Maps made of layers, for a plugin's views. Points are in the area's own coordinates."""

from desktop_app.drawing.basemap import Shade, has_map, site_style
from desktop_app.drawing.layers import Hover, Lines, Points, draw_map, flatten
from desktop_app.publish.compare import zone_text
from plugins.common.site_map import catchment_shades, draw_plan

__all__ = [
    "Hover",
    "Lines",
    "Points",
    "Shade",
    "catchment_shades",
    "draw_map",
    "draw_plan",
    "flatten",
    "has_map",
    "site_style",
    "zone_text",
]
