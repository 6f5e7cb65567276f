"""The study area: zones, sites, the travel between them, ring roads, roads and calls."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing, number
from desktop_app.model.cells import Cells
from desktop_app.model.places import Places
from solvers.arrays import Floats, Ints
from solvers.travel.ground import distance_table

if TYPE_CHECKING:
    from desktop_app.model.roads import Roads

Unit = Literal["min", "km", "mi", "m"]
KM_PER = {"km": 1.0, "mi": 1.609344, "m": 0.001}
LON_LAT = "EPSG:4326"

# Keys that this release does not know, kept for the next save.
Extra = dict[str, Any]


@dataclass(frozen=True, eq=False)
class TableTravel:
    """`basis` says where the times came from; `routed` ones follow the area's roads."""

    cells: Cells
    basis: str | None = None
    routed: bool = False
    extra: Extra = field(default_factory=dict)


@dataclass(frozen=True)
class DistanceTravel:
    metric: str = "euclidean"
    scale: float = 1.0
    basis: str | None = None
    extra: Extra = field(default_factory=dict)


@dataclass(frozen=True)
class Exit:
    id: str
    at: float
    extra: Extra = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Ring:
    """`path` places the ring on the map, with a row of x, y and position for each bend."""

    id: str
    length: float
    exits: tuple[Exit, ...]
    access: Cells
    barred: tuple[tuple[float, float], ...] = ()
    existing: tuple[float, ...] = ()
    path: Floats | None = None
    routed: bool = False
    extra: Extra = field(default_factory=dict)

    def points(self, positions: Floats) -> Floats:
        """Return the coordinates of positions; NaN if the ring is not on the map."""
        if self.path is None:
            return np.full((len(positions), 2), np.nan)
        x, y, at = self.path.T
        return np.column_stack([np.interp(positions, at, c, period=self.length) for c in (x, y)])

    @property
    def digest(self) -> list[Any]:
        numbers = [[self.length], [e.at for e in self.exits], self.barred, self.existing]
        return [self.id, self.access.digest, *(np.array(n, dtype=float).tolist() for n in numbers)]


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
    calls: dict[str, Any] | None = None
    sources: tuple[str, ...] = ()
    extra: Extra = field(default_factory=dict)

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

    def call_totals(self, name: str | None = None) -> dict[str, Any]:
        """Return what a call log said about a set of demand; empty if it came from no log."""
        calls = self.calls or {}
        if name is None:
            return {key: value for key, value in calls.items() if key != "sets"}
        return dict(calls.get("sets", {}).get(name, {}))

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
        for places, kind in ((self.zones, "zones"), (self.sites, "sites")):
            if not places.located.all():
                lost = listing(places.ids[at] for at in np.flatnonzero(~places.located))
                raise InputError(f"Distances need an x and a y. Give them to these {kind}: {lost}.")
        ends = self.sites.xy if sites is None else self.sites.xy[sites]
        limits.check_travel_size(len(self.zones), len(ends))
        table = distance_table(
            self.lon_lat(self.zones.xy), self.lon_lat(ends), self.travel.metric, bool(self.crs)
        )
        table *= self.travel.scale
        return table

    @property
    def fuzzy(self) -> bool:
        return isinstance(self.travel, TableTravel) and self.travel.cells.fuzzy

    @property
    def travel_basis(self) -> str:
        if self.travel is None or self.travel.basis:
            return self.travel.basis or "" if self.travel else "no travel times"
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

    def station_points(self, stations: list[dict[str, Any]]) -> Floats:
        points = [
            self.sites.xy[self.sites.index[station["site"]]]
            if "site" in station
            else self.rings[self.ring_index[station["ring"]]].points(np.array([station["at"]]))[0]
            for station in stations
        ]
        return np.reshape(points, (-1, 2))

    def trip(self, time: float) -> str:
        """Write a time or distance with its unit."""
        return f"{number(time)} {self.unit}" if np.isfinite(time) else "no route"

    def minutes_per_unit(self) -> float | None:
        """Return None where travel is a distance and the area has no speed."""
        if self.unit == "min":
            return 1.0
        return 60 * KM_PER[self.unit] / self.speed if self.speed else None

    def digest(self, parts: Collection[str]) -> str:
        """Return a text that changes when the zones or these other parts do."""
        facts: list[Any] = [self.unit, self.crs, self.zones.digest]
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
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        name = target if source == LON_LAT else source
        raise InputError(
            f'"{name[:60]}" is not a known coordinate system. Use a code such as EPSG:4326.'
        ) from None
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
