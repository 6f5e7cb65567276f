"""Candidate sites for a study area that has too few."""

import numpy as np

from desktop_app.base.words import count, number
from desktop_app.model import changes
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places, origin_of
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import TableTravel
from desktop_app.routing import tiling
from desktop_app.routing.building_sites import at_a_station, on_firm_ground, spot_names
from desktop_app.routing.developments import zone_of

_MOST_ZONES_AS_SITES = 1000


def can_take_candidates(area: Area) -> bool:
    """A new site's times must follow from roads or from straight lines."""
    has_typed_times = isinstance(area.travel, TableTravel) and not area.by_road
    return bool(area.zones.located.any()) and not has_typed_times


def with_candidates(area: Area, wish: str | None, spacing: float | None) -> tuple[Area, str]:
    """Add sites at the "zones" or on a "grid", or where they fit best, and say which."""
    placed = [row for row, located in zip(area.zones.rows, area.zones.located) if located]
    if wish == "zones" or (not wish and len(placed) <= _MOST_ZONES_AS_SITES):
        ids = [f"At {row['id']}" if len(area.sites) else row["id"] for row in placed]
        points = area.zones.xy[area.zones.located]
        names = []
        where = "at the zones' centres"
    else:
        flat = FlatMap.of(area)
        zones = flat.flatten(area.zones.xy[area.zones.located])
        spacing = spacing or tiling.fitting_width(zones, 150)
        grid = tiling.grid_near(zones, spacing)
        moved, is_firm = on_firm_ground(area, flat, grid, spacing)
        where = f"on a grid {number(spacing)} {'km' if area.crs else 'units'} apart"
        if not is_firm.any():
            moved = grid
            is_firm[:] = True
            where += ", though none lies by a junction or within a zone"
        elif area.roads:
            where += ", each moved to a junction of streets"
        is_firm &= ~at_a_station(area, flat, moved)
        points = flat.restore(moved[is_firm]).round(6)
        ids = [f"G{at + 1}" for at in np.flatnonzero(is_firm)]
        names = spot_names(area, points)
    # A site that was made before is laid out anew, and one from a file stays as it is.
    imported = [row["id"] for row in area.sites.rows if origin_of(row) == "file"]
    ids = [free_name(name, imported) for name in ids]
    rows = [
        {"id": name, "x": x, "y": y, "origin": "made"} for name, (x, y) in zip(ids, points.tolist())
    ]
    taken = set(area.sites.labels) - {
        area.sites.labels[area.sites.index[site]] for site in ids if site in area.sites.index
    }
    for row, name in zip(rows, names):
        if name:
            row["name"] = free_name(name, taken)
            taken.add(row["name"])
    area = changes.with_sites(area, changes.merged(area.sites, rows))
    return with_sites_for_suburbs(area), f"Added {count(len(rows), 'candidate site')} {where}."


def with_sites_near(area: Area, before: Places) -> Area:
    """Where candidates were laid out, give one to each newly placed zone that has no site near."""
    from scipy.spatial import KDTree

    placed = {name for name, located in zip(before.ids, before.located) if located}
    new = [at for at in np.flatnonzero(area.zones.located) if area.zones.ids[at] not in placed]
    is_laid_out = any(origin_of(row) == "made" for row in area.sites.rows)
    if not (new and is_laid_out and can_take_candidates(area) and area.sites.located.sum() > 1):
        return area
    flat = FlatMap.of(area)
    sites = KDTree(flat.flatten(area.sites.xy[area.sites.located]))
    spacing = np.median(sites.query(sites.data, 2)[0][:, 1])
    far = np.array(new)[sites.query(flat.flatten(area.zones.xy[new]))[0] > spacing]
    rows = [
        {"id": free_name(f"At {zone['id']}", area.sites.ids), "origin": "made"}
        | {axis: zone[axis] for axis in "xy"}
        for zone in map(area.zones.rows.__getitem__, far)
    ]
    return changes.with_sites(area, changes.merged(area.sites, rows)) if rows else area


def with_sites_for_suburbs(area: Area) -> Area:
    """Give each new suburb a candidate at its middle."""
    zones = (zone_of(suburb, ()) for suburb in area.prospects.suburbs)
    rows = [
        {
            "id": f"At {zone['id']}",
            "name": zone["id"],
            "x": zone["x"],
            "y": zone["y"],
            "origin": "made",
        }
        for zone in zones
        if f"At {zone['id']}" not in area.sites.index
    ]
    if not (rows and can_take_candidates(area)):
        return area
    return changes.with_sites(area, changes.merged(area.sites, rows))
