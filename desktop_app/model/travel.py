"""How travel is known: as a table or by distance, and on ring roads."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from desktop_app.base.values import Json, digest_of, digest_of_numbers, read_only
from desktop_app.model.cells import Cells
from desktop_app.model.response_spread import ResponseSpread
from desktop_app.model.roads import Roads
from solvers.arrays import Bools, Floats, Ints

Unit = Literal["min", "km", "mi", "m"]
KM_PER = {"km": 1.0, "mi": 1.609344, "m": 0.001}
KM_PER_DEGREE = 111


@dataclass(frozen=True, eq=False)
class RoutedFrom:
    """What a table of times was worked out from, so that it can never pass for up to date.

    `zones` has the point of each row, and `sources` that of each column. A file of release 1.0
    does not say, so there it is `assumed` that the table fits the places and roads beside it.
    """

    zones: Floats
    sources: Floats
    roads: Roads | None
    unit: Unit
    assumed: bool = False

    def taken(self, rows: Ints, columns: Ints) -> RoutedFrom:
        """Follow `Cells.take`. A new row or column was worked out from nowhere."""
        nowhere = [np.inf, np.inf]
        zones = np.vstack([self.zones, nowhere])[rows]
        sources = np.vstack([self.sources, nowhere])[columns]
        return replace(self, zones=read_only(zones), sources=read_only(sources))

    def same_roads(self, now: RoutedFrom) -> bool:
        if self.roads is None or now.roads is None:
            return self.roads is now.roads and self.unit == now.unit
        return self.unit == now.unit and self.roads.drives_like(now.roads)

    def moved_zones(self, now: RoutedFrom) -> Bools:
        return _moved(self.zones, now.zones)

    def moved_sources(self, now: RoutedFrom) -> Bools:
        return _moved(self.sources, now.sources)

    def fits(self, now: RoutedFrom) -> bool:
        moved = self.moved_zones(now).any() or self.moved_sources(now).any()
        return not moved and self.same_roads(now)

    @property
    def digest(self) -> str:
        points = digest_of_numbers(self.zones, self.sources)
        return digest_of(points, self.roads and self.roads.digest, self.unit)


@dataclass(frozen=True, eq=False)
class TableTravel:
    """`basis` says where the times came from; `routed` ones follow the area's roads."""

    cells: Cells
    basis: str | None = None
    routed: bool = False
    extra: Json = field(default_factory=dict)
    routed_from: RoutedFrom | None = None
    # What fitted times were made from. It is never saved.
    responses: ResponseSpread | None = None


@dataclass(frozen=True)
class DistanceTravel:
    metric: str = "euclidean"
    scale: float = 1.0
    basis: str | None = None
    extra: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Exit:
    id: str
    at: float
    extra: Json = field(default_factory=dict)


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
    extra: Json = field(default_factory=dict)
    routed_from: RoutedFrom | None = None

    def __post_init__(self) -> None:
        if self.path is not None:
            object.__setattr__(self, "path", read_only(self.path))

    @property
    def exit_positions(self) -> Floats:
        return np.array([way_out.at for way_out in self.exits], dtype=float)

    def points(self, positions: Floats) -> Floats:
        """Return the coordinates of positions; NaN if the ring is not on the map."""
        if self.path is None:
            return np.full((len(positions), 2), np.nan)
        x, y, along = self.path.T
        return np.column_stack(
            [np.interp(positions, along, axis, period=self.length) for axis in (x, y)]
        )

    @property
    def digest(self) -> list[object]:
        """Frozen: results saved by release 1.0 are stamped with it."""
        numbers = [[self.length], self.exit_positions, self.barred, self.existing]
        return [self.id, self.access.digest, *(np.array(n, dtype=float).tolist() for n in numbers)]


def _moved(before: Floats, now: Floats) -> Bools:
    if before.shape != now.shape:
        return np.ones(len(now), dtype=bool)
    same = (before == now) | (np.isnan(before) & np.isnan(now))
    return ~same.all(axis=1)
