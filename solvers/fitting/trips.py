"""The minutes that a trip takes, against its base: a distance, or a time by road or by table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from solvers.arrays import Floats, Ints
from solvers.fitting.spreads import spread_of, value_at

_SHORTEST = 0.05
_MOST_FOR_CURVE = 20_000
_FEWEST_FOR_BEND = 500
_CALLS_A_BAND = 150
_MOST_BANDS = 6
# A district with this many calls gets half of its own factor.
_HALF_TRUSTED = 20


class TripCurve(NamedTuple):
    """The median: a fixed part, a part by the root of the base, and a part by the base itself.

    Past `reach`, where few trips were seen, it goes on straight, at its slope halfway there.
    """

    fixed: float
    root: float
    pace: float
    reach: float

    def at(self, base: Floats) -> Floats:
        seen = np.minimum(base, self.reach)
        return (
            self.fixed + self.root * np.sqrt(seen) + self.pace * seen + self.slope * (base - seen)
        )

    def base_for(self, minutes: Floats) -> Floats:
        """Undo `at`. Minutes under the fixed part have a base of 0."""
        farthest = self.at(np.array(self.reach))
        within = minutes.clip(self.fixed, farthest) - self.fixed
        root = 2 * within / (self.root + np.sqrt(self.root**2 + 4 * self.pace * within) + 1e-300)
        return root**2 + (minutes - farthest).clip(0) / self.slope

    @property
    def slope(self) -> float:
        return self.pace + self.root / np.sqrt(2 * self.reach)


class Band(NamedTuple):
    """The spread of trips over their median, among those with a base near `middle`."""

    middle: float
    ratios: Sequence[float]


def fit_curve(base: Floats, minutes: Floats) -> TripCurve:
    """Make the absolute error of the logarithm least, so that stray times do not pull it."""
    step = 1 + len(base) // _MOST_FOR_CURVE
    reach = max(float(np.quantile(base, 0.99)), 1e-6)
    share = base[::step] / reach
    seen = np.minimum(share, 1)
    bend = (np.sqrt(seen) + (share - seen) / np.sqrt(2)) * (len(base) >= _FEWEST_FOR_BEND)
    columns = np.column_stack([np.ones(len(share)), bend, share])
    logs = np.log(np.maximum(minutes[::step], _SHORTEST))
    usual = float(np.exp(np.median(logs)))
    found = scipy.optimize.least_squares(
        lambda parts: np.log(columns @ parts) - logs,
        usual * np.array([0.5, 0.1 if bend.any() else 0, 1]),
        lambda parts: columns / (columns @ parts)[:, None],
        # A farther station must never look as good as a nearer one.
        bounds=(usual * np.array([0.01, 0, 0.01]), np.inf),
        loss="soft_l1",
        f_scale=0.05,
        ftol=1e-7,
    )
    fixed, root, pace = found.x.tolist()
    return TripCurve(fixed, root / np.sqrt(reach) if bend.any() else 0.0, pace / reach, reach)


def fit_bands(base: Floats, ratios: Floats) -> list[Band]:
    """Short trips scatter in another way than long ones, so each band has its own spread."""
    count = int(np.clip(len(base) // _CALLS_A_BAND, 1, _MOST_BANDS))
    edges = np.unique(np.quantile(base, np.arange(1, count) / count))
    band = np.searchsorted(edges, base)
    return [
        Band(float(np.median(base[band == number])), spread_of(ratios[band == number]).tolist())
        for number in np.unique(band)
    ]


def district_factors(district: Ints, ratios: Floats, districts: int) -> Floats:
    """Return how much longer each district's trips are, shrunk towards 1. -1 is no district."""
    ratios = ratios.clip(*np.quantile(ratios, [0.005, 0.995]))
    known = district >= 0
    excess = ratios[known] / max(ratios.mean(), 1e-9) - 1
    calls = np.bincount(district[known], minlength=districts)
    return 1 + np.bincount(district[known], excess, districts) / (calls + _HALF_TRUSTED)


def trip_table(curve: TripCurve, bands: Sequence[Band], knots: Floats, chances: Floats) -> Floats:
    """Return a row per chance and a column per knot. The last two knots lie past every band."""
    middles = [band.middle for band in bands]
    ratios = np.array([value_at(band.ratios, chances) for band in bands])
    weights = np.array([np.interp(knots, middles, weights) for weights in np.eye(len(bands))])
    return ratios.T @ weights * curve.at(knots)


def knots_to(reach: float) -> Floats:
    """They are closest where the curve bends most."""
    return reach * np.append(np.linspace(0, 1, 17) ** 2, 2)


def along_knots(base: Floats, knots: Floats, minutes: Floats) -> Floats:
    """Read one row of a trip table at any base. No route stays no route."""
    slope = (minutes[-1] - minutes[-2]) / (knots[-1] - knots[-2])
    return np.interp(base, knots, minutes) + max(slope, 1e-9) * np.maximum(base - knots[-1], 0)


def chances_of(base: Floats, ratios: Floats, bands: Sequence[Band]) -> Floats:
    """Return the share of like trips that were quicker than each."""
    middles = np.array([band.middle for band in bands])
    nearest = np.searchsorted((middles[1:] + middles[:-1]) / 2, base)
    chances = np.empty(len(base))
    for at, band in enumerate(bands):
        members = nearest == at
        chances[members] = np.searchsorted(band.ratios, ratios[members]) / len(band.ratios)
    return chances
