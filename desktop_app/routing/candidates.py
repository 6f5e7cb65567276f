"""Candidate sites for a study area that has too few."""

from desktop_app.base.words import count, number
from desktop_app.model import changes
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.routing import tiling

_MOST_ZONES_AS_SITES = 1000


def with_candidates(area: Area, wish: str | None, spacing: float | None) -> tuple[Area, str]:
    """Add sites at the "zones" or on a "grid", or where they fit best, and say which."""
    placed = [row for row, located in zip(area.zones.rows, area.zones.located) if located]
    if wish == "zones" or (not wish and len(placed) <= _MOST_ZONES_AS_SITES):
        ids = [f"At {row['id']}" if len(area.sites) else row["id"] for row in placed]
        points = area.zones.xy[area.zones.located]
        where = "at the zones' centres"
    else:
        flat = FlatMap.of(area)
        zones = flat.flatten(area.zones.xy[area.zones.located])
        spacing = spacing or tiling.fitting_width(zones, 150)
        points = flat.restore(tiling.grid_near(zones, spacing)).round(6)
        ids = [f"G{at + 1}" for at in range(len(points))]
        where = f"on a grid {number(spacing)} {'km' if area.crs else 'units'} apart"
    rows = [{"id": name, "x": x, "y": y} for name, (x, y) in zip(ids, points.tolist())]
    area = changes.with_sites(area, changes.merged(area.sites, rows))
    return area, (f"Added {count(len(rows), 'candidate site')} {where}.")
