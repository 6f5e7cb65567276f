"""Distances and a local map on the WGS 84 ellipsoid. Points are (longitude, latitude) rows."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats

_EQUATOR_KM = 6378.137
_MEAN_KM = 6371.0088
_SQUASH = 6.69437999014e-3


def km_per_degree(latitude: Floats) -> tuple[Floats, Floats]:
    """Return the length of a degree eastwards and northwards."""
    angle = np.radians(latitude)
    across = _EQUATOR_KM / np.sqrt(1 - _SQUASH * np.sin(angle) ** 2)
    along = across**3 * (1 - _SQUASH) / _EQUATOR_KM**2
    return np.radians(across * np.cos(angle)), np.radians(along)


def in_space(points: Floats) -> Floats:
    """Return x, y and z in km from the centre of the earth."""
    east = np.radians(points[..., 0])
    north = np.radians(points[..., 1])
    across = _EQUATOR_KM / np.sqrt(1 - _SQUASH * np.sin(north) ** 2)
    out = across * np.cos(north)
    up = across * (1 - _SQUASH) * np.sin(north)
    return np.stack([out * np.cos(east), out * np.sin(east), up], axis=-1)


def over_the_curve(chord: Floats) -> Floats:
    return 2 * _MEAN_KM * np.arcsin(np.minimum(chord / (2 * _MEAN_KM), 1))


def km_between(first: Floats, second: Floats) -> Floats:
    """Return the distance between each point and its partner."""
    return over_the_curve(np.linalg.norm(in_space(first) - in_space(second), axis=-1))


def distance_table(rows: Floats, columns: Floats, metric: str, on_earth: bool) -> Floats:
    """Return the euclidean or manhattan distance of every pair; in km if `on_earth`."""
    if on_earth and metric == "manhattan":
        table = np.empty((len(rows), len(columns)))
        for column, (x, y) in enumerate(columns):
            east, north = km_per_degree((rows[:, 1] + y) / 2)
            table[:, column] = east * abs(_turn(rows[:, 0] - x)) + north * abs(rows[:, 1] - y)
        return table
    if on_earth:
        rows = in_space(rows)
        columns = in_space(columns)
    table = np.zeros((len(rows), len(columns)))
    for first, second in zip(rows.T, columns.T):
        step = first[:, None] - second
        table += np.abs(step, out=step) if metric == "manhattan" else np.square(step, out=step)
    if metric == "euclidean":
        np.sqrt(table, out=table)
    return over_the_curve(table) if on_earth else table


@dataclass(frozen=True)
class LocalMap:
    """A flat map in km around one point, true to scale over a city or a county."""

    longitude: float
    latitude: float

    @staticmethod
    def around(points: Floats) -> "LocalMap":
        if len(points) == 0:
            return LocalMap(0.0, 0.0)
        first = points[0, 0]
        east = first + np.median(_turn(points[:, 0] - first))
        return LocalMap(float(east), float(np.median(points[:, 1])))

    def flatten(self, points: Floats) -> Floats:
        east, north = km_per_degree(np.array(self.latitude))
        x = _turn(points[:, 0] - self.longitude)
        y = points[:, 1] - self.latitude
        return np.column_stack([east * x, north * y])

    def restore(self, flat: Floats) -> Floats:
        east, north = km_per_degree(np.array(self.latitude))
        x = _turn(flat[:, 0] / east + self.longitude)
        y = flat[:, 1] / north + self.latitude
        return np.column_stack([x, y])


def beside_edges(tail: Floats, head: Floats) -> tuple[Floats, Floats]:
    """Return how far the origin of a flat map lies from each edge, and at what share of it."""
    step = head - tail
    share = (-(tail * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-300)).clip(0, 1)
    return np.hypot(*(tail + share[:, None] * step).T), share


def _turn(degrees: Floats) -> Floats:
    """Go the short way round, for areas across the date line."""
    return degrees - 360 * np.round(degrees / 360)
