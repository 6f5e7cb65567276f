"""Where calls come from, and how far each such place is from the sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from desktop_app.base.memo import Memo
from desktop_app.base.values import digest_of_numbers
from desktop_app.model.area import Area
from desktop_app.model.detours import Detours
from desktop_app.model.waters import Bridges
from desktop_app.routing.bases import point_bases, zone_bases
from solvers.arrays import Floats, Ints
from solvers.simulation.inputs import Geography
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

    def joined(self, more: "CallPlaces") -> "CallPlaces":
        """Return these places, and then the others."""
        districts = list(dict.fromkeys([*self.districts, *more.districts]))
        renumbered = np.array([*map(districts.index, more.districts), -1])[more.district]
        points = (
            None
            if self.points is None or more.points is None
            else np.vstack([self.points, more.points])
        )
        return CallPlaces(
            np.append(self.zone, more.zone), np.append(self.district, renumbered), districts, points
        )

    def district_names(self, places: Ints) -> pl.Series:
        names = pl.Series([*self.districts, None], dtype=pl.String)
        return names.gather(self.district[places] % len(names))

    def detoured(self, area: Area, bases: Floats, sites: Ints, detours: Detours | None) -> Floats:
        if detours is None or self.points is None:
            return bases
        return detours.applied(bases, self.points, area.lon_lat(area.sites.xy[sites]))

    def bases(
        self, area: Area, sites: Ints, watch: Watch, bridges: Bridges | None = None
    ) -> Floats:
        """Return a row per place, and a column for each of these sites."""
        points = self.points
        if points is None:
            return zone_bases(area, sites)[self.zone]
        if not (area.by_road and area.roads):
            return point_bases(area, points, sites, watch, bridges=bridges or ())
        # A what-if opens one site, and only that is routed.
        key = digest_of_numbers(points), area.roads.digest, area.unit, area.closed
        known = _routed.recall(key, dict)
        spots = [tuple(spot) for spot in area.sites.xy[sites].tolist()]
        if new := [at for at, spot in enumerate(spots) if spot not in known]:
            columns = point_bases(area, points, sites[new], watch, area.closed).T
            known |= {spots[at]: column for at, column in zip(new, columns)}
        return np.column_stack([known[spot] for spot in spots])

    def geography(self, bases: Floats, sites: Ints, factors: dict[str, float]) -> Geography:
        by_district = np.array([*(factors.get(name, 1.0) for name in self.districts), 1.0])
        return Geography.of(bases, by_district[self.district], sites)
