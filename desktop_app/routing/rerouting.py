"""Keep times that came from the roads in step with edits to places and speeds."""

from dataclasses import replace

import numpy as np

from desktop_app.model.area import Area, TableTravel
from desktop_app.model.places import Places
from desktop_app.routing.real_rings import with_fresh_access
from desktop_app.routing.road_times import routed
from solvers.watch import Watch


def needs_routing(before: Area, area: Area) -> bool:
    mapped = any(ring.path is not None for ring in area.rings)
    return _travel_is_stale(before, area) or (mapped and _moved(before.zones, area.zones))


def rerouted(before: Area, area: Area, watch: Watch) -> Area:
    area = routed(area, watch) if _travel_is_stale(before, area) else area
    return replace(
        area, rings=tuple(with_fresh_access(before, area, ring, watch) for ring in area.rings)
    )


def _travel_is_stale(before: Area, area: Area) -> bool:
    if not (area.roads and isinstance(area.travel, TableTravel) and area.travel.routed):
        return False
    if not (
        area.zones.located.all()
        and area.sites.located.all()
        and len(area.zones)
        and len(area.sites)
    ):
        return False
    changed = area.roads is not before.roads or area.unit != before.unit
    return changed or _moved(before.zones, area.zones) or _moved(before.sites, area.sites)


def _moved(before: Places, places: Places) -> bool:
    """Return whether any place stands where none stood before."""
    return (
        places is not before
        and not np.isin(places.xy[places.located] @ [1, 1j], before.xy @ [1, 1j]).all()
    )
