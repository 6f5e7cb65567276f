"""Make the hexagons of the kept calls small enough to tell neighbouring stations apart."""

from desktop_app.exchange.choices import Choices, Settings
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.routing.call_hexagons import width_of
from desktop_app.routing.zoning import hexagon_width
from solvers.watch import Watch


def finer_width(area: Area, unmarked: int = 0) -> float | None:
    """Return the width that suits the stations, if zones made for the calls are wider."""
    width = width_of(area) if area.call_log and not area.zones.demand_sets else None
    if width is None or area.call_log is None:
        return None
    points = area.call_log.tables.calls.select("x", "y").drop_nulls().to_numpy()
    if len(points) == 0:
        return None
    stations = int(area.sites.existing.sum()) + unmarked
    fitting = hexagon_width(area, FlatMap.of(area).from_lon_lat(points), None, stations)
    return fitting if width > 1.6 * fitting else None


def with_finer_zones(area: Area, watch: Watch) -> Area:
    from desktop_app.exchange.importing import import_data

    return import_data(area, Choices(settings=Settings(hexagons=finer_width(area))), watch).area
