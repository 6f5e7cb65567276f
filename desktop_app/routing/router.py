"""Times over an area's roads to its zones, with some roads closed or with none."""

from typing import NamedTuple

import numpy as np
import scipy

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.model.area import Area
from desktop_app.model.roads import NO_STOPPING, OFF_ROAD, RoadClass, Roads
from desktop_app.model.travel import KM_PER
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import in_space
from solvers.travel.network import Network
from solvers.watch import Watch

# A place whose own road is closed may go this much further to another.
_FURTHER_KM = 1.0
_networks: Memo[Network] = Memo(2)


class Joins(NamedTuple):
    """Where points join the roads, and how many km off they lie; inf if they cannot join."""

    nodes: Ints
    km: Floats
    lon_lat: Floats | None = None


class Router:
    def __init__(self, area: Area, closed: Bools | None = None) -> None:
        if area.roads is None:
            raise InputError("The study area has no roads. Import some first.")
        self._area = area
        self._roads = area.roads
        self._open = network_of(area.roads)
        self._network = self._open if closed is None else self._open.without(closed)
        self._kept = slice(None) if closed is None else ~closed

    def join(self, points: Floats) -> Joins:
        """`points` are in the area's coordinates."""
        lon_lat, located = self._placed(points)
        if not self._network.main_part.any():
            return Joins(np.zeros(len(points), np.intp), np.full(len(points), np.inf))
        nodes, km = self._network.snap(lon_lat)
        km = np.where(self._near_enough(lon_lat, km), km, np.inf)
        if (cut_off := self.on_islands(points)).any():
            assert self._open.islands is not None
            nodes[cut_off], km[cut_off] = self._open.islands.snap(lon_lat[cut_off])
        return Joins(nodes, np.where(located, km, np.inf), lon_lat)

    def on_islands(self, points: Floats) -> Bools:
        lon_lat, located = self._placed(points)
        if not self._roads.islands:
            return np.zeros(len(points), dtype=bool)
        return located & self._open.on_islands(lon_lat)

    def times(self, starts: Joins, watch: Watch, zones: Ints | None = None) -> Floats:
        """Return a row for each of these zones, or for all, and a column for each start."""
        area = self._area
        points = area.zones.xy if zones is None else area.zones.xy[zones]
        ends = self._ends(starts, points)
        if ends is None:
            return np.full((len(points), len(starts.nodes)), np.inf)
        varies = area.unit == "min" and any(kind.light < kind.heavy for kind in self._roads.classes)
        usual = self._table(starts, ends, "", watch)
        if not varies:
            return usual
        light = self._table(starts, ends, "light", watch)
        heavy = self._table(starts, ends, "heavy", watch)
        return np.maximum.accumulate(np.stack([light, usual, usual, heavy], axis=2), axis=2)

    def usual_times(self, starts: Joins, points: Floats, watch: Watch) -> Floats:
        """Return a row for each of these points, in usual traffic."""
        ends = self._ends(starts, points)
        if ends is None:
            return np.full((len(points), len(starts.nodes)), np.inf)
        return self._table(starts, ends, "", watch)

    def _ends(self, starts: Joins, points: Floats) -> Joins | None:
        """Return None if there is nothing to route."""
        limits.check_travel_size(len(points), len(starts.nodes))
        if len(points) == 0 or len(starts.nodes) == 0 or not self._network.main_part.any():
            return None
        lon_lat, located = self._placed(points)
        nodes, km = self._network.approaches(lon_lat)
        km[~(located & self._near_enough(lon_lat, km[:, 0]))] = np.inf
        if (cut_off := self.on_islands(points)).any():
            assert self._open.islands is not None
            km[cut_off] = np.inf
            nodes[cut_off, 0], km[cut_off, 0] = self._open.islands.snap(lon_lat[cut_off])
        return Joins(nodes, km, lon_lat)

    def _table(self, starts: Joins, ends: Joins, traffic: str, watch: Watch) -> Floats:
        cost, off_road = edge_costs(self._roads, self._area.unit, traffic)
        by_zone = len(ends.nodes) < len(starts.nodes)
        search = self._network.costs_to if by_zone else self._network.costs_from
        searches = min(len(ends.nodes), len(starts.nodes))
        doing = f"Routing in {traffic} traffic" if traffic else "Routing"
        lines = []
        for line in search(cost[self._kept], starts.nodes, ends.nodes, off_road * ends.km):
            lines.append(line)
            watch.step(f"{doing}: {len(lines):,} of {searches:,}")
        table = np.vstack(lines)
        table = (table if by_zone else table.T) + off_road * starts.km
        rows, columns, km = _neighbours(starts, ends)
        table[rows, columns] = np.minimum(table[rows, columns], off_road * km)
        return table

    def _placed(self, points: Floats) -> tuple[Floats, Bools]:
        """Return the points in degrees, with a stand-in for each that has no coordinates."""
        located = np.isfinite(points.sum(axis=1))
        lon_lat = np.zeros((len(points), 2))
        lon_lat[located] = self._area.lon_lat(points[located])
        return lon_lat, located

    def _near_enough(self, lon_lat: Floats, km: Floats) -> Bools:
        if self._network is self._open:
            return np.ones(len(km), dtype=bool)
        return km <= self._open.snap(lon_lat)[1] + _FURTHER_KM


def _neighbours(starts: Joins, ends: Joins) -> tuple[Ints, Ints, Floats]:
    """Return the zones and starts that are nearer each other than the roads, and their km."""
    if starts.lon_lat is None or ends.lon_lat is None:
        return np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
    zones = in_space(ends.lon_lat)
    sites = in_space(starts.lon_lat)
    zone_legs, site_legs = (
        np.where(np.isfinite(km), km, np.nan) for km in (ends.km[:, 0], starts.km)
    )
    furthest = np.nan_to_num(zone_legs + np.nanmax(site_legs, initial=0), nan=0)
    near = scipy.spatial.KDTree(sites).query_ball_point(zones, furthest + 1e-9)
    rows = np.repeat(np.arange(len(zones)), [len(sites) for sites in near])
    columns = np.array([site for sites in near for site in sites], dtype=np.intp)
    km = np.linalg.norm(zones[rows] - sites[columns], axis=1)
    direct = km <= zone_legs[rows] + site_legs[columns]
    return rows[direct], columns[direct], km[direct]


def network_of(roads: Roads) -> Network:
    streets = roads.streets
    stopping = ~roads.of_class(NO_STOPPING)
    # A worker gets a fresh copy of the roads with each job, so the key is their content.
    key = streets.digest, tuple(kind.name in NO_STOPPING for kind in roads.classes)
    return _networks.recall(
        key, lambda: Network(streets.nodes, streets.tail, streets.head, streets.one_way, stopping)
    )


def edge_costs(roads: Roads, unit: str, traffic: str = "") -> tuple[Floats, float]:
    """Return each edge's cost, and the cost of a km off the road, in "light" or "heavy" traffic."""
    streets = roads.streets
    if unit != "min":
        return streets.km / KM_PER[unit], 1 / KM_PER[unit]
    off = next((kind for kind in roads.classes if kind.name == OFF_ROAD), RoadClass(OFF_ROAD, 25))
    usual = np.array([kind.speed for kind in roads.classes], dtype=float)[streets.road_class]
    factor = np.array([getattr(kind, traffic, 1.0) for kind in roads.classes])[streets.road_class]
    speed = np.where((streets.limit > 0) & roads.use_limits, streets.limit, usual)
    return 60 * streets.km / speed * factor, 60 / off.speed * getattr(off, traffic, 1.0)
