"""The spots at which a vehicle can be on its way to a post, and the travel between them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.calls.places import CallPlaces
from desktop_app.model.area import Area
from desktop_app.model.detours import Detours
from desktop_app.model.waters import Bridges
from desktop_app.routing.bases import bases_between, takes_points, zone_bases
from solvers.arrays import Floats, Ints
from solvers.simulation.inputs import Ways
from solvers.travel.ground import distance_table
from solvers.watch import Watch

_WAYPOINTS = 400
_PARTS = 12


def can_move(area: Area) -> bool:
    """Return whether there is a map for vehicles to move on."""
    return bool(area.zones.located.all() and area.sites.located.all() and len(area.sites))


@dataclass(frozen=True, eq=False)
class Waypoints:
    """They depend on no plan. Raw travel is in the area's bases, times `scale`.

    The first are the area's hospitals. Points are in degrees, or on the plane.
    """

    area: Area
    places: CallPlaces
    scale: float = 1.0
    bridges: Bridges = ()
    detours: Detours | None = None

    @cached_property
    def targets(self) -> Floats:
        """The point of each place."""
        if self.places.points is None:
            return self.area.lon_lat(self.area.zones.xy[self.places.zone])
        return self.places.points

    @cached_property
    def points(self) -> Floats:
        """Each is as far from those before it as can be, at a place or between two."""
        pairs = np.random.default_rng(0).integers(len(self.targets), size=(2, 4 * _WAYPOINTS))
        along = np.linspace(0, 1, pairs.shape[1])[:, None]
        between = along * self.targets[pairs[0]] + (1 - along) * self.targets[pairs[1]]
        among = np.vstack([self.targets, between])
        chosen = [*self.area.lon_lat(self.area.hospitals.xy.reshape(-1, 2))]
        apart = np.full(len(among), np.inf)
        for at in range(len(chosen) + _WAYPOINTS):
            if at == len(chosen):
                chosen.append(among[apart.argmax()])
            apart = np.minimum(apart, self._straight(among, chosen[at][None])[:, 0])
            if not apart.any() and at + 1 >= len(chosen):
                break
        return np.array(chosen)

    @cached_property
    def to_places(self) -> Floats:
        """A row per place, and a column per waypoint."""
        return self.to_places_from(self.points)

    def to_places_from(self, starts: Floats) -> Floats:
        raw_travel = self._travel(self.targets, starts)
        if self.detours and self.places.points is not None:
            return np.array(self.detours.applied(raw_travel, self.targets, starts))
        return raw_travel

    def nearest(self, points: Floats) -> Ints:
        return self._straight(points, self.points).argmin(axis=1)

    def ways(self, sites: Ints, site_travel: Floats, minutes: Callable[[Floats], Floats]) -> Ways:
        """`site_travel` has a column for each of these sites, and `minutes` times a drive to one.

        A site that has no routes is no post. A drive is taken to be as long in both directions.
        """
        from solvers.simulation.moving import routes

        posts = self.area.lon_lat(self.area.sites.xy[sites])
        is_post = np.isfinite(site_travel).any(axis=0)
        to_sites = np.full((len(self.points) + len(sites), len(sites)), np.inf)
        to_sites[:, is_post] = self._travel(np.vstack([self.points, posts]), posts[is_post])
        np.fill_diagonal(to_sites[len(self.points) :], 0)
        between = np.vstack([self._between, to_sites[: len(self.points)].T])
        return Ways(
            np.hstack([self.to_places, site_travel], dtype=np.float32),
            self._spot_of,
            minutes(to_sites).astype(np.float32, order="C"),
            routes(between, to_sites, _PARTS),
        )

    @cached_property
    def _spot_of(self) -> Ints:
        return self.nearest(self.targets)

    @cached_property
    def _between(self) -> Floats:
        return np.ascontiguousarray(self._travel(self.points, self.points).T)

    def _travel(self, points: Floats, starts: Floats) -> Floats:
        area = self.area
        if not takes_points(area):
            return self.scale * self._pace * self._straight(points, starts)
        starts = area.from_lon_lat(starts)
        return self.scale * bases_between(area, points, starts, Watch(), area.closed, self.bridges)

    @cached_property
    def _pace(self) -> float:
        """A typed table has no trips but from its sites, so others go at its usual pace."""
        area = self.area
        straight = self._straight(area.lon_lat(area.zones.xy), area.lon_lat(area.sites.xy))
        bases = zone_bases(area)
        known = np.isfinite(bases) & (straight > 0)
        return float(np.median(bases[known] / straight[known])) if known.any() else 1.0

    def _straight(self, points: Floats, starts: Floats) -> Floats:
        return distance_table(points, starts, "euclidean", bool(self.area.crs))
