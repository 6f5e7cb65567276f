"""The study area: zones, sites, the travel between them, ring roads, roads and calls."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json, digest_of
from desktop_app.base.words import choose_from, number
from desktop_app.model.backdrop import Backdrop
from desktop_app.model.calibration import Calibration
from desktop_app.model.call_log import CallLog
from desktop_app.model.costs import SITE_PRICES, Prices
from desktop_app.model.deployment import (
    MOST_AT_A_SITE,
    ClosedVehicles,
    Deployment,
    UnitGroup,
    at_stations,
    eras_of,
)
from desktop_app.model.forces import CallPlan
from desktop_app.model.future import Prospects
from desktop_app.model.places import Places
from desktop_app.model.response_spread import ResponseSpread
from desktop_app.model.roads import Roads
from desktop_app.model.standards import Standard, Start
from desktop_app.model.travel import KM_PER, DistanceTravel, Ring, RoutedFrom, TableTravel, Unit
from desktop_app.model.waters import Bridges, Waters
from desktop_app.model.week import HOURS_A_YEAR
from solvers.arrays import Floats, Ints
from solvers.travel.ground import distance_table

LON_LAT = "EPSG:4326"


@dataclass(frozen=True, eq=False)
class Area:
    """Never changed: an edit makes a new area that shares the rest."""

    zones: Places = field(default_factory=Places)
    sites: Places = field(default_factory=Places)
    travel: TableTravel | DistanceTravel | None = None
    rings: tuple[Ring, ...] = ()
    unit: Unit = "min"
    speed: float | None = None
    crs: str | None = None
    roads: Roads | None = None
    calls: Json | None = None
    sources: tuple[str, ...] = ()
    # Keys that this release does not know, kept for the next save.
    extra: Json = field(default_factory=dict)
    call_log: CallLog | None = None
    standards: tuple[Standard, ...] = ()
    fleet: tuple[UnitGroup, ...] = ()
    # The last is the project's own. Earlier ones stay while a scenario is solved on them.
    calibrations: tuple[Calibration, ...] = ()
    # Roads that `travel` goes round, in an area that is handed to a model. It is never saved.
    closed: tuple[str, ...] = ()
    backdrop: Backdrop = field(default_factory=Backdrop)
    # On fitted times, the share of the main demand that those times are of. It is never saved.
    fitted_share: float = 1.0
    # What the planner said happens to a closed station's vehicles. New scenarios start from it.
    closed_vehicles: ClosedVehicles | None = None
    hospitals: Places = field(default_factory=Places)
    # Places at special risk, such as care homes.
    risks: Places = field(default_factory=Places)
    response_plans: tuple[CallPlan, ...] = ()
    # What the planner chose about the last log's columns, for the next file that has them.
    log_choices: Json = field(default_factory=dict)
    prices: Prices = field(default_factory=Prices)
    prospects: Prospects = field(default_factory=Prospects)
    # In an area as it will be, with its suburbs as the last zones: that year, and the area as it
    # is now. Neither is saved.
    year: int | None = None
    present: Area | None = None

    def __repr__(self) -> str:
        return f"<Area: {len(self.zones)} zones, {len(self.sites)} sites, {len(self.rings)} rings>"

    def demand(self, name: str | None = None) -> Floats:
        """Return each zone's demand, from a named set if one is given."""
        if name is None:
            return self.zones.numbers("demand", 1.0)
        if name not in self.zones.demand_sets:
            hint = choose_from(name, self.zones.demand_sets)
            raise InputError(f'The zones have no set of demand named "{name}". {hint}')
        return self.zones.demand_set(name)

    @property
    def calibration(self) -> Calibration | None:
        return self.calibrations[-1] if self.calibrations else None

    @property
    def starts(self) -> Start:
        """Where the logged responses begin, if that is known."""
        if self.call_log:
            return self.call_log.starts
        return self.calibration.starts if self.calibration else self.call_totals().get("starts")

    def call_totals(self, name: str | None = None) -> Json:
        """Return what a call log said about a set of demand; empty if it came from no log."""
        calls = self.calls or {}
        if name is None:
            return {key: value for key, value in calls.items() if key != "sets"}
        return dict(calls.get("sets", {}).get(name, {}))

    @property
    def has_prices(self) -> bool:
        of_vehicles = any(unit.yearly_cost is not None for unit in self.fleet)
        return self.prices.any_given or of_vehicles or any(map(self.sites.has, SITE_PRICES))

    @property
    def zones_today(self) -> int:
        return len(self.zones) - len(self.prospects.suburbs_by(self.year))

    @property
    def knows_fleet(self) -> bool:
        given = (self.sites.numbers("vehicles", 0) > 0) & ~self.sites.neighbours
        return bool(self.own_fleet) or bool(given.any())

    @cached_property
    def own_fleet(self) -> tuple[UnitGroup, ...]:
        """The rows of the fleet table that are not at a neighbour's station."""
        others = {self.sites.ids[at] for at in np.flatnonzero(self.sites.neighbours)}
        return tuple(unit for unit in self.fleet if unit.site not in others)

    @cached_property
    def neighbours(self) -> Deployment:
        """Their vehicles: the fleet table's, or else the site's number of our usual kind."""
        units = []
        for at in np.flatnonzero(self.sites.neighbours):
            site = self.sites.ids[at]
            listed = [unit for unit in self.fleet if unit.site == site and unit.last_day is None]
            vehicles = min(int(self.sites.numbers("vehicles", 1)[at]), MOST_AT_A_SITE)
            units += listed or [self.deployment.usual_kind().at(site, vehicles)]
        return Deployment.of(units)

    @property
    def is_simulated(self) -> bool:
        """Whether the planner's questions are answered on the simulator."""
        log = self.call_log
        has_calls = log is not None and log.has_dates and len(self.zones) > 0
        return has_calls or self.calibration is not None or self.has_crews

    @property
    def carries_patients(self) -> bool:
        if len(self.hospitals) or (self.calibration and self.calibration.transport):
            return True
        # A damaged log is told of where its calls are needed.
        with suppress(InputError):
            return bool(self.call_log and self.call_log.tables.vehicles["at_hospital"].count())
        return False

    @property
    def has_crews(self) -> bool:
        """Whether the planner has said anything that only the simulator can allow for."""
        asks_for_types = any(standard.types for standard in self.standards)
        has_crews = any(unit.kind.has_crew for unit in self.fleet)
        return has_crews or bool(self.neighbours) or (asks_for_types and bool(self.fleet))

    @cached_property
    def deployment(self) -> Deployment:
        """Today's vehicles: the fleet table's, or else the sites', the log's, or one a station."""
        if self.own_fleet:
            return Deployment.of(unit for unit in self.own_fleet if unit.last_day is None)
        if not self.knows_fleet and self.calibration and self.calibration.logged_fleet:
            stations = {self.sites.ids[at] for at in np.flatnonzero(self.sites.existing)}
            if self.calibration.roams:
                stations &= {unit.site for unit in self.calibration.logged_fleet}
            return at_stations(self.calibration.logged_fleet, stations)
        given = self.sites.numbers("vehicles")
        vehicles = np.where(np.isnan(given), self.sites.existing, given).clip(max=MOST_AT_A_SITE)
        # A candidate that is marked as such has no vehicle today, whatever its number.
        vehicles *= [row.get("existing") is not False for row in self.sites.rows]
        sites = np.flatnonzero(vehicles * ~self.sites.neighbours)
        return Deployment.of(
            UnitGroup(site=self.sites.ids[at], vehicles=vehicles[at]) for at in sites
        )

    @property
    def stations_today(self) -> int:
        return len(self.deployment.by_site) if self.own_fleet else int(self.sites.existing.sum())

    def units_of(self, types: Sequence[str]) -> list[UnitGroup]:
        """Return the vehicles of these types, past ones too, with their dates."""
        units = self.own_fleet or self.deployment.units
        return [unit for unit in units if Deployment.of([unit]).of_types(types)]

    def fleet_digest(self, types: Sequence[str], first_day: str, last_day: str) -> str:
        """Return a text that changes with the vehicles that served on these days."""
        eras = eras_of(self.units_of(types), *map(date.fromisoformat, (first_day, last_day)))
        digests = [(day.isoformat(), fleet.digest) for day, fleet in eras.items()]
        return digests[0][1] if len(digests) == 1 else digest_of(digests)

    def calls_a_year(self, name: str | None = None) -> float | None:
        """Return the calls a year for each unit of a set of demand; None unless it is calls."""
        if "hours" not in self.call_totals(name):
            return None
        return HOURS_A_YEAR * (self.fitted_share if name is None else 1)

    def demand_words(self, amount: float, name: str | None = None) -> str:
        """Return "1,087 calls a year", "955 people" or "a demand of 955"."""
        if a_year := self.calls_a_year(name):
            return f"{number(amount * a_year, 0 if amount * a_year >= 10 else 1)} calls a year"
        return (
            f"{number(amount, 0)} people"
            if self.counts_people(name)
            else f"a demand of {number(amount)}"
        )

    @property
    def is_abstract(self) -> bool:
        """Whether it has no calls and no real ground, as in a problem for a class."""
        return not (self.crs or self.call_log or self.calibration or self.call_totals())

    def counts_people(self, name: str | None = None) -> bool:
        """Whether the demand is the people who are served."""
        people = self.prospects.people
        return bool(people and np.isclose(self.demand(name)[: self.zones_today].sum(), people))

    def with_demand_as_people(self) -> Area:
        people = float(self.demand().sum())
        is_whole = people > 0 and not self.calls_a_year()
        return replace(self, prospects=self.prospects.changed(people=people)) if is_whole else self

    def times(self, sites: Ints | None = None) -> Floats:
        """Return a row per zone and a column per site, with a last axis if there are trapezoids."""
        if isinstance(self.travel, TableTravel):
            array = self.travel.cells.array
            return array if sites is None else array[:, sites]
        if self.travel is None:
            raise InputError(
                "The study area has no travel times. Import a travel table or roads, type the "
                "times under Travel, or choose straight lines under Study area."
            )
        self.zones.check_located("zones", "Distances need")
        self.sites.check_located("sites", "Distances need")
        ends = self.sites.xy if sites is None else self.sites.xy[sites]
        limits.check_travel_size(len(self.zones), len(ends))
        table = self.distances(self.lon_lat(self.zones.xy), self.lon_lat(ends))
        table *= self.travel.scale
        return table

    def distances(self, points: Floats, sites: Floats, bridges: Bridges = ()) -> Floats:
        """Return a row per point and a column per site, going round any water but for `bridges`."""
        table = self.straight_distances(points, sites)
        if self.waters:
            table += self.waters.detours(points, sites, bridges)
        return table

    def straight_distances(self, points: Floats, sites: Floats) -> Floats:
        metric = self.travel.metric if isinstance(self.travel, DistanceTravel) else "euclidean"
        return distance_table(points, sites, metric, bool(self.crs))

    @cached_property
    def waters(self) -> Waters | None:
        """Water is in the way only of straight lines, where no roads show its bridges."""
        is_in_the_way = isinstance(self.travel, DistanceTravel) and self.roads is None
        return (
            Waters(self.backdrop, bool(self.crs)) if is_in_the_way and self.backdrop.water else None
        )

    @property
    def response_spread(self) -> ResponseSpread | None:
        """The spread behind the travel times, if they are fitted ones."""
        return self.travel.responses if isinstance(self.travel, TableTravel) else None

    @property
    def fuzzy(self) -> bool:
        return isinstance(self.travel, TableTravel) and self.travel.cells.fuzzy

    @property
    def road_basis(self) -> str:
        if self.unit != "min":
            return "the shortest way by road"

        speeds = "the usual speed of each class of road"
        if self.roads and self.roads.use_limits:
            limited = self.roads.streets.limit > 0
            if limited.all():
                speeds = "speed limits"
            elif limited.any():
                speeds = f"speed limits where known, and else {speeds}"
        return f"the quickest way by road, at {speeds}"

    @property
    def travel_basis(self) -> str:
        if self.travel is None:
            return "no travel times"
        if self.by_road:
            return self.road_basis
        if self.travel.basis:
            return self.travel.basis
        if isinstance(self.travel, TableTravel):
            return "a table of travel times" if self.unit == "min" else "a table of distances"
        name = "straight-line" if self.travel.metric == "euclidean" else "right-angle (Manhattan)"
        factor = "" if self.travel.scale == 1 else f" × {number(self.travel.scale, 4)}"
        return f"{name} distance{factor}"

    def lon_lat(self, points: Floats) -> Floats:
        """Return the area's points in degrees. Plane coordinates stay as they are."""
        return points if self.crs is None else transform(points, self.crs, LON_LAT)

    def from_lon_lat(self, points: Floats) -> Floats:
        return points if self.crs is None else transform(points, LON_LAT, self.crs)

    def station_points(self, stations: list[Json]) -> Floats:
        points = []
        for station in stations:
            if "site" in station:
                points.append(self.sites.xy[self.sites.index[station["site"]]])
            else:
                ring = self.rings[self.ring_index[station["ring"]]]
                points.append(ring.points(np.array([station["at"]]))[0])
        return np.reshape(points, (-1, 2))

    def travel_inputs(self) -> RoutedFrom:
        """Return what times over the roads must be worked out from."""
        return RoutedFrom(self.zones.xy, self.sites.xy, self.roads, self.unit)

    def ring_inputs(self, ring: Ring) -> RoutedFrom:
        """Return what the access to a ring on the map must be worked out from."""
        exits = ring.points(ring.exit_positions)
        return RoutedFrom(self.zones.xy, exits, self.roads if ring.routed else None, self.unit)

    @property
    def by_road(self) -> bool:
        """Whether the travel times follow the roads."""
        routed = isinstance(self.travel, TableTravel) and self.travel.routed
        return routed and self.roads is not None

    @property
    def owes_travel(self) -> bool:
        """Whether a place or a road has changed since the travel times were worked out."""
        if not (self.by_road and isinstance(self.travel, TableTravel)):
            return False
        origin = self.travel.routed_from
        return origin is None or not origin.fits(self.travel_inputs())

    def owes_access(self, ring: Ring) -> bool:
        if ring.path is None:
            return False
        return ring.routed_from is None or not ring.routed_from.fits(self.ring_inputs(ring))

    @property
    def owes_routing(self) -> bool:
        return self.owes_travel or any(map(self.owes_access, self.rings))

    def trip(self, time: float) -> str:
        """Write a time or distance with its unit."""
        return f"{number(time)} {self.unit}" if np.isfinite(time) else "no route"

    def minutes_per_unit(self) -> float | None:
        """Return None where travel is a distance and the area has no speed."""
        if self.unit == "min":
            return 1.0
        return 60 * KM_PER[self.unit] / self.speed if self.speed else None

    def digest(self, parts: Collection[str]) -> str:
        """Frozen: results saved by release 1.0 are stamped with it."""
        facts: list[object] = [self.unit, self.crs, self.zones.digest]
        if "sites" in parts:
            facts.append(self.sites.digest)
            if isinstance(self.travel, TableTravel):
                facts.append(self.travel.cells.digest)
            elif self.travel:
                facts += [self.travel.metric, float(self.travel.scale)]
        if "rings" in parts:
            facts += [ring.digest for ring in self.rings]
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()

    @cached_property
    def ring_index(self) -> dict[str, int]:
        return {ring.id: at for at, ring in enumerate(self.rings)}


def transform(points: Floats, source: str, target: str) -> Floats:
    if source == target or len(points) == 0:
        return points
    from pyproj import Transformer, network
    from pyproj.exceptions import ProjError

    # With PROJ_NETWORK=ON, as conda sets it, PROJ would fetch grids.
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        name = target if source == LON_LAT else source
        raise InputError(
            f'"{name[:60]}" is not a known coordinate system. Use a code such as EPSG:4326.'
        ) from None
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
