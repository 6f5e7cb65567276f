"""Keep a layer of water for the maps, and to keep candidate sites and straight lines on land."""

from dataclasses import replace
from typing import Any

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.locating import Located
from desktop_app.model.area import Area
from desktop_app.model.backdrop import as_polygons


def with_water_layer(area: Area, name: str, located: Located | None, add: bool) -> Noted[Area]:
    import shapely

    shapes = None if located is None else located.shapes
    if shapes is None or shapely.get_dimensions(shapes).max() < 2:
        raise InputError(f"{name} holds no polygons. Choose a layer of lakes, rivers or sea.")
    polygons = shapes[shapely.get_dimensions(shapes) == 2]
    return with_water(area, name, [*(area.backdrop.water if add else ()), *polygons])


def with_water(area: Area, name: str, shapes: list[Any]) -> Noted[Area]:
    """Water far from the study area would only make the file large."""
    import shapely

    polygons = as_polygons(np.array(shapes, dtype=object), bool(area.crs))
    points = np.vstack([places.xy[places.located] for places in (area.zones, area.sites)])
    points = area.lon_lat(points)
    if area.roads:
        points = np.vstack([points, area.roads.streets.nodes])
    if len(points) and (margin := np.ptp(points, axis=0).max()):
        near = shapely.box(*(points.min(axis=0) - margin), *(points.max(axis=0) + margin))
        polygons = shapely.intersection(polygons, near)
    water = tuple(polygon for polygon in shapely.get_parts(polygons) if polygon.area > 0)
    if not water:
        return Noted(area, [warning(f"{name} has no water near the study area, so none is drawn.")])
    bodies = count(len(water), "body of water", "bodies of water")
    area = replace(area, backdrop=replace(area.backdrop, water=water))
    rule = (
        ""
        if area.roads
        else " Travel in straight lines goes round, so leave a gap for each bridge."
    )
    return Noted(area, [f"{name} gives the maps {bodies}.{rule}"])
