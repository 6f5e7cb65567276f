"""Make the hexagons of the kept calls small enough to tell neighbouring stations apart."""

from dataclasses import replace

import numpy as np

from desktop_app.exchange.choices import Choices, Settings
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.routing.zoning import LEAST_FITTING_KM
from solvers.watch import Watch

FEWEST_ZONES_A_STATION = 12


def can_refine(area: Area) -> bool:
    """Only hexagons that were made for the kept calls can be made again."""
    rows = area.zones.rows
    are_hexagons = all(len((row.get("outline") or [[]])[0]) == 6 for row in rows)
    has_other_demand = bool(area.zones.demand_sets) or area.calls_a_year() is None
    is_made = bool(area.call_log and rows and are_hexagons and not has_other_demand)
    return is_made and (area.crs is None or _width(area) > 1.05 * LEAST_FITTING_KM)


def with_finer_zones(area: Area, watch: Watch) -> Area:
    """Return the area with enough hexagons for its stations, or with the smallest allowed."""
    from desktop_app.exchange.importing import import_data
    from desktop_app.exchange.readers.recounting import with_hexagons_at_calls

    least = LEAST_FITTING_KM if area.crs else _width(area) / 16
    width = _width(area)
    while True:
        width = max(float(f"{0.8 * width:.2g}"), least)
        if width == least or not has_coarse_zones(
            with_hexagons_at_calls(replace(area, travel=None, rings=()), width)
        ):
            return import_data(area, Choices(settings=Settings(hexagons=width)), watch).area


def has_coarse_zones(area: Area, unmarked: int = 0) -> bool:
    return len(area.zones) < FEWEST_ZONES_A_STATION * (area.sites.existing.sum() + unmarked)


def _width(area: Area) -> float:
    corners = FlatMap.of(area).flatten(np.array(area.zones.rows[0]["outline"][0]))
    return float(np.sqrt(3) * np.linalg.norm(corners[0] - corners[1]))
