"""Fit how often vehicles and whole stations are away on work that the log does not show.

A station with two vehicles fails to come far less often than one with one. How much less tells
the two kinds of absence apart.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from desktop_app.model.calibration import Absences
from solvers.arrays import Floats, Ints

_MOST_AWAY = 0.8
# The share of absences that are the whole station's, where the log cannot tell, and its doubt.
_WHOLE_SHARE = 0.35
_WHOLE_DOUBT = 0.25
# How far an hour's factor is expected to lie from 1.
_HOUR_DOUBT = 0.4
_STEP = 0.05


@dataclass(frozen=True)
class Detoured:
    """The `extra` base of each call's first vehicle, beyond that of the nearest station.

    That station had so many `vehicles` on duty. `simulated` gives the same for the model.
    """

    extra: Floats
    vehicles: Ints
    hour: Ints
    simulated: Callable[[Absences], Floats]

    def fitted(self, by_hour: bool, near: Absences | None = None) -> Absences:
        """Return the absences at which stations come from as far off as in the log.

        `near` is the answer to a like question, from which one step is enough.
        """
        none = self.simulated(Absences())
        if (self.extra - none).mean() <= 0:
            return Absences()
        if near and near.none_of(1):
            return self._solved(near, steps=1)
        found = self._solved(Absences(station=_STEP, vehicle=2 * _STEP))
        if by_hour:
            found = self._solved(found.model_copy(update={"by_hour": self._hours(found, none)}))
        return found

    @cached_property
    def _group(self) -> Ints:
        return (self.vehicles > 1).astype(np.intp)

    def _misses(self, absences: Absences, chances: Floats) -> Floats:
        """Return the misses in standard errors: at stations of one, of more, and of the prior."""
        station, vehicle = chances.tolist()
        simulated = self.simulated(
            absences.model_copy(update={"station": station, "vehicle": vehicle})
        )
        calls = np.bincount(self._group, minlength=2)
        sums = np.bincount(self._group, simulated - self.extra, 2)
        share = station / max(station + vehicle, 0.02)
        return np.append(
            sums / max(self.extra.std(), 1e-9) / np.sqrt(calls.clip(1)),
            (share - _WHOLE_SHARE) / _WHOLE_DOUBT,
        )

    def _solved(self, start: Absences, steps: int = 3) -> Absences:
        """Gauss and Newton's method, with steps that are wide enough to rise above the noise."""
        chances = np.array([start.station, start.vehicle])
        for _ in range(steps):
            misses = self._misses(start, chances)
            slopes = np.array([self._misses(start, chances + step) for step in _STEP * np.eye(2)])
            slopes = (slopes - misses).T / _STEP
            covariance = np.linalg.inv(slopes.T @ slopes + np.eye(2))
            step = -covariance @ slopes.T @ misses
            if (below := chances + step < 0).sum() == 1:
                # One kind rests at none, and the other makes up for it.
                step[below] = -chances[below]
                free = slopes[:, ~below][:, 0]
                step[~below] = -free @ (misses + slopes[:, below] @ step[below]) / (free @ free + 1)
            chances = (chances + step).clip(0, _MOST_AWAY)
            if abs(step).max() < 0.005:
                break
        errors = np.sqrt(np.diag(covariance))
        return Absences(
            station=round(chances[0], 4),
            vehicle=round(chances[1], 4),
            by_hour=start.by_hour,
            errors=(*errors.round(4), round(covariance[0, 1] / errors.prod(), 3)),
        )

    def _hours(self, level: Absences, none: Floats) -> tuple[float, ...]:
        simulated = self.simulated(level)
        effect = (simulated - none).mean() / max(self.extra.std(), 1e-9)
        miss = (self.extra - simulated) / max(self.extra.std(), 1e-9)
        calls = np.bincount(self.hour, minlength=24).astype(float)
        # The fewer the calls, the more hours share their evidence.
        width = float(np.clip(60 / max(effect**2 * len(miss), 1e-9) ** 0.7, 0.6, 3))

        def smoothed(values: Floats | Ints) -> Floats:
            return gaussian_filter1d(values, width, mode="wrap") * width * np.sqrt(2 * np.pi)

        sums = smoothed(np.bincount(self.hour, miss, 24))
        factors = 1 + effect * sums / (effect**2 * smoothed(calls) + _HOUR_DOUBT**-2)
        return tuple((factors.clip(0.1) / np.average(factors.clip(0.1), weights=calls)).round(3))
