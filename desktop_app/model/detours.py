"""Where a log showed trips to be longer or shorter than they look, as a calibration keeps it."""

from __future__ import annotations

import base64
import zlib
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, model_validator

from solvers.arrays import Floats, Ints
from solvers.fitting.trips import TripCurve
from solvers.travel.ground import LocalMap

MOST_TERMS = 4_000_000
Point = tuple[float, float]
Length = Annotated[float, Field(gt=0, le=1e12)]
Count = Annotated[int, Field(ge=1)]


class Grid(BaseModel):
    """Square cells of a `width`, from a `corner` on. On the earth, the width is in km."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)

    on_earth: bool
    corner: Point
    width: Length
    shape: tuple[Count, Count]

    def flat(self, points: Floats) -> Floats:
        if self.on_earth:
            return LocalMap(*self.corner).flatten(points)
        return points - self.corner

    def cell_of(self, points: Floats) -> Ints:
        """Return -1 for a point outside."""
        places = self.flat(points) // self.width
        inside = ((places >= 0) & (places < self.shape)).all(axis=1)
        return np.where(inside, places @ [self.shape[1], 1], -1).astype(np.intp)


class Detours(BaseModel):
    """Terms on the logarithm of a trip's time, whose `curve` turns that into another base.

    `terms` has hundredths, as packed bytes: a grid for any station, and one for each of `stations`.
    Each of those also has its `own` term. A site shares those of the stations within about `reach`.
    """

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)

    grid: Grid
    curve: tuple[Length, Annotated[float, Field(ge=0, le=1e12)], Length, Length]
    stations: tuple[Point, ...] = Field(min_length=1)
    own: tuple[Annotated[float, Field(ge=-5, le=5)], ...]
    terms: str
    reach: Length

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if len(self.own) != len(self.stations) or _unpacked(self.terms).size != self._size:
            raise ValueError("its terms do not fit its grid and its stations")
        return self

    @staticmethod
    def packed(terms: Floats) -> str:
        hundredths = (100 * terms).round().clip(-127, 127).astype(np.int8)
        return base64.b64encode(zlib.compress(hundredths.tobytes(), 6)).decode()

    def applied(self, bases: Floats, points: Floats, sites: Floats) -> Floats:
        """Return the bases from sites (column) to points (row) that give the learned times."""
        cell = self.grid.cell_of(points)
        terms = np.where(cell >= 0, self._terms[:, cell], 0) / np.float32(100)
        logs = terms[0][:, None] + (terms[1:].T + self.own) @ self.shares(sites).T
        curve = TripCurve(*self.curve)
        routed = np.isfinite(bases)
        plain = np.where(routed, bases, 0)
        # A station that is quick to turn out would otherwise be equally near all its neighbours.
        found = np.maximum(curve.base_for(curve.at(plain) * np.exp(logs)), plain / 10)
        return np.where(routed, found, np.inf)

    def shares(self, sites: Floats) -> Floats:
        """Return each site's (row) weight on each station's terms. What is left is on none."""
        steps = self.grid.flat(sites)[:, None] - self.grid.flat(np.array(self.stations))
        weights = self.reach**2 / ((steps**2).sum(axis=2) + (self.reach / 1000) ** 2)
        return weights / (1 + weights.sum(axis=1, keepdims=True))

    @property
    def _size(self) -> int:
        return (1 + len(self.stations)) * self.grid.shape[0] * self.grid.shape[1]

    @cached_property
    def _terms(self) -> NDArray[np.int8]:
        return _unpacked(self.terms).reshape(1 + len(self.stations), -1)


def _unpacked(text: str) -> NDArray[np.int8]:
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(text), 2 * MOST_TERMS)
    except zlib.error:
        raise ValueError("its terms cannot be read") from None
    return np.frombuffer(data, np.int8)
