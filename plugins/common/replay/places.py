"""Where calls come from, and how far each such place is from the sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from desktop_app.base.memo import Memo
from desktop_app.base.values import digest_of_numbers
from desktop_app.engine.conditions import with_closures
from desktop_app.model.area import Area
from desktop_app.routing.bases import point_bases
from desktop_app.routing.bases import zone_bases as zone_bases
from desktop_app.sdk.parameters import Conditions
from solvers.arrays import Floats, Ints
from solvers.dispatch.system import Geography
from solvers.watch import Watch

_routed: Memo[dict[tuple[float, ...], Floats]] = Memo(3)


@dataclass(frozen=True)
class CallPlaces:
    """Each has a `zone` and an index into `districts`, or -1. Without `points`, it is the zone."""

    zone: Ints
    district: Ints
    districts: Sequence[str]
    points: Floats | None = None

    @staticmethod
    def of_zones(names: Sequence[str | None]) -> "CallPlaces":
        """`names` has each zone's district, if it has one."""
        districts = sorted({name for name in names if name})
        numbers = {name: at for at, name in enumerate(districts)}
        district = np.array([numbers.get(name or "", -1) for name in names])
        return CallPlaces(np.arange(len(names)), district, districts)

    def bases(self, area: Area, sites: Ints, watch: Watch, closed: Sequence[str] = ()) -> Floats:
        """Return a row per place, and a column for each of these sites."""
        points = self.points
        if points is None:
            closed_off = with_closures(area, Conditions(closed=tuple(closed)), "sites")
            return zone_bases(closed_off, sites)[self.zone]
        if not (area.by_road and area.roads):
            return point_bases(area, points, sites, watch)
        closed = (*area.closed, *closed)
        # A what-if opens one site, and only that is routed.
        key = digest_of_numbers(points), area.roads.digest, area.unit, tuple(closed)
        known = _routed.recall(key, dict)
        spots = [tuple(spot) for spot in area.sites.xy[sites].tolist()]
        if new := [at for at, spot in enumerate(spots) if spot not in known]:
            columns = point_bases(area, points, sites[new], watch, closed).T
            known |= {spots[at]: column for at, column in zip(new, columns)}
        return np.column_stack([known[spot] for spot in spots])

    def geography(self, bases: Floats, sites: Ints, factors: dict[str, float]) -> Geography:
        by_district = np.array([*(factors.get(name, 1.0) for name in self.districts), 1.0])
        return Geography.of(bases, by_district[self.district], sites)
