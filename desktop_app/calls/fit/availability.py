"""Fit how often the nearest station cannot come, by simulating the fitted period's calls again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.calls.fit.absences import Detoured
from desktop_app.calls.fit.classes import Classes
from desktop_app.calls.fit.replay import Outcomes, is_farther, replayed_calls, run_of
from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.calls.movement import Movement
from desktop_app.calls.streams import trips_of
from desktop_app.model.calibration import NO_CORRECTION, Absences, Calibration, Correction
from solvers.arrays import Bools, Floats, Ints
from solvers.fitting.spreads import going_with
from solvers.second_core import all_cores
from solvers.simulation.dispatch import simulate_stream
from solvers.simulation.inputs import Geography, Stream, Trips

_CALLS_SIMULATED = 240_000
# Where the fleet is not given, logged delays hold the waits, so the model may add next to none.
_MOST_WAITING = 0.005
# Standard errors by which another busy factor must explain the calls better than the assumed one.
_CLEARLY = 2.0
# A load's error where jobs were stretched to suit the waits, and where little shows their length.
STRETCHED = 0.03
UNPINNED = 0.2
# The correlation of a trip's time with its base, where that cannot be seen.
_TRIP_WITH_BASE = 0.7
_LIGHTEST = 0.05
_MATCHED = (0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


class Load(NamedTuple):
    """The factor on a vehicle's busy time, and its standard error as a share of it."""

    factor: float
    error: float


@dataclass(frozen=True)
class Replay:
    """The latest `calls` of the training, under the classes fitted so far."""

    training: TrainingCalls
    fitted: Classes
    calls: pl.DataFrame

    @cached_property
    def geography(self) -> Geography:
        training = self.training
        places = training.record.places
        sites = training.engine_fleet.sites
        return self._movement.moving(places.geography(training.bases, sites, self.fitted.districts))

    def as_fitted(self, calibration: Calibration, runs: int | None = None) -> Outcomes:
        return self.outcomes(calibration.absences or Absences(), calibration.load, runs)

    def outcomes(self, absences: Absences, busy_factor: float, runs: int | None = None) -> Outcomes:
        given = self.geography, self._trips, self.training.engine_fleet.fleet
        downtime = absences.downtime(self.training.home, busy_factor)

        def run(stream: Stream) -> Floats:
            return run_of(simulate_stream(*given, stream, downtime))

        with all_cores() as threads:
            return Outcomes(*np.stack(list(threads.map(run, self._streams[:runs])), axis=1))

    def absences(
        self, busy_factor: float, by_hour: bool = False, near: Absences | None = None
    ) -> Absences:
        """Return those at which the stations that come are as far off as in the log."""
        if not self.training.knows_stations:
            return Absences()
        known = self.counts & self.calls["came"].is_not_null().to_numpy()
        nearest = self._nearest[known]
        extra = self.calls["came"].to_numpy()[known] - nearest
        # A vehicle logged under a station across the city was on the road, and not there.
        most = max(float(np.quantile(extra, 0.995)), 1e-9)
        runs = max(2, len(self._streams) // 4)

        def simulated(absences: Absences) -> Floats:
            base = self.outcomes(absences, busy_factor, runs).base[:, known]
            return (base - nearest).clip(0, most).mean(axis=0)

        vehicles = self.training.vehicles_at_nearest[-len(self.calls) :][known]
        hour = self.calls["received"].dt.hour().to_numpy()[known].astype(np.intp)
        detoured = Detoured(extra.clip(0, most), vehicles, hour, simulated)
        return detoured.fitted(by_hour and self.training.record.has_hours, near)

    def busy_factor(self, knows_fleet: bool) -> float:
        """Return the length of a job, as a factor, that best explains which calls fared worse.

        A call that follows another in its area fares worse for as long as a vehicle is away.
        """
        assumed = 1.0 if knows_fleet else 0.0
        longest = 1.0 if self.training.knows_jobs else 3.0
        absences = None

        def errors_at(busy_factor: float) -> tuple[Floats, float]:
            nonlocal absences
            absences = self.absences(busy_factor, near=absences)
            return self._errors(absences, busy_factor)

        errors = {assumed: errors_at(assumed)[0]}
        absences = None
        for busy_factor in longest / 1.4 ** np.arange(7, -1, -1):
            errors_here, waiting = errors_at(busy_factor)
            if waiting > (0.7 if knows_fleet else _MOST_WAITING):
                break
            errors[float(busy_factor)] = errors_here
        best = min(errors, key=lambda busy_factor: errors[busy_factor].sum())
        while knows_fleet and best == min(errors) > _LIGHTEST:
            errors[best / 1.8] = self._errors(self.absences(best / 1.8), best / 1.8)[0]
            best = min(errors, key=lambda busy_factor: errors[busy_factor].sum())
        return round(best, 3) if is_clear(errors[assumed] - errors[best]) else assumed

    def sharper_busy_factor(self, busy_factor: float) -> Load:
        """Return the busy factor at which calls at busy moments fare as much worse as in the log.

        Least squares is drawn towards too light a factor, by all that the model cannot foresee.
        """
        known, _, group = self._setbacks
        half = len(self._streams) // 2
        busy = self._simulated_setbacks(
            self.outcomes(self.absences(busy_factor), busy_factor, half)
        )
        busy = _within(group, busy.mean(axis=0))
        observed = self.calls["response"].to_numpy()[known]

        def surplus(busy_factor: float) -> Floats:
            simulated = self.outcomes(self.absences(busy_factor), busy_factor).response[
                half:, known
            ]
            counts = simulated <= self.training.longest
            means = np.where(counts, simulated, 0).sum(axis=0) / counts.sum(axis=0).clip(1)
            return busy * (np.where(counts.any(axis=0), means, self.training.longest) - observed)

        low = busy_factor / 1.5
        high = busy_factor * 1.8
        if not (is_clear(surplus(high)) or is_clear(-surplus(low))):
            return Load(busy_factor, UNPINNED)
        found = crossing(lambda factor: surplus(factor).sum(), low, high)
        heavy, light = surplus(1.4 * found), surplus(found / 1.4)
        if not (is_clear(heavy) and is_clear(-light)):
            return Load(busy_factor, UNPINNED)
        slope = (heavy - light).sum() / (2 * np.log(1.4))
        error = surplus(found).std() * np.sqrt(len(heavy)) / slope
        # Without the station that came, a wait is easily taken for a long trip.
        least = STRETCHED if self.training.knows_stations else 2.5 * STRETCHED
        return Load(round(found, 3), float(np.clip(error, least, UNPINNED)))

    def goes_by_priority(self, busy_factor: float) -> bool:
        """Return False if the classes' responses are clearly those of first come, first served."""
        classes = tuple(kind.model_copy(update={"rank": 0}) for kind in self.fitted.classes)
        if classes == self.fitted.classes:
            return True
        in_turn = replace(self, fitted=replace(self.fitted, classes=classes))
        observed = self.calls["response"].to_numpy()[self.counts]
        ranked, unranked = (
            replay.outcomes(Absences(), busy_factor)
            .response[:, self.counts]
            .clip(max=self.training.longest)
            for replay in (self, in_turn)
        )
        return not is_clear(
            (ranked.mean(axis=0) - observed) ** 2 - (unranked.mean(axis=0) - observed) ** 2
        )

    def correction(self, absences: Absences, busy_factor: float) -> Correction:
        """Return what makes the simulated responses spread just as the observed ones did.

        Every figure is of all the chosen calls, so those with no recorded time are simulated too.
        """
        simulated = self.outcomes(absences, busy_factor).response[
            :, self.calls["chosen"].to_numpy()
        ]
        simulated = simulated[simulated <= self.training.longest]
        observed = self.calls["response"].to_numpy()[self.counts]
        if min(len(simulated), len(observed)) < FEWEST_CALLS:
            return NO_CORRECTION

        def matched(minutes: Floats) -> tuple[float, ...]:
            return tuple(np.append(0, np.quantile(minutes, _MATCHED)).round(3))

        return Correction(played=matched(simulated), observed=matched(observed))

    def chance_of_clean(self, absences: Absences, busy_factor: float) -> Floats:
        """Return the chance that each call had no wait, and a trip that the fit knows."""
        outcomes = self.outcomes(absences, busy_factor)
        clean = outcomes.wait < 1e-3
        if not self.training.knows_stations:
            clean &= ~is_farther(outcomes.base, self._nearest)
        return clean.mean(axis=0)

    def likely_bases(self, busy_factor: float) -> Floats:
        """Return, for each training call, one of the bases from which its vehicle could have come.

        A call whose trip was long gets one of its longer ones, as closely as the two go together
        in logs that say who came.
        """
        outcomes = self.outcomes(Absences(), busy_factor)
        trips = self.calls[self.training.trip]
        standing = ((trips.rank() - 0.5) / max(trips.count(), 1)).fill_null(0.5).to_numpy()
        own = np.random.default_rng(0).random(len(trips))
        share = going_with(standing, own, _TRIP_WITH_BASE) * len(outcomes.base)
        run = share.astype(np.intp).clip(max=len(outcomes.base) - 1)
        bases = np.full(len(self.training.calls), np.nan)
        bases[-len(trips) :] = np.sort(outcomes.base, axis=0)[run, np.arange(len(trips))]
        return np.where(
            np.isfinite(bases) & self.training.calls["placed"].to_numpy(), bases, np.nan
        )

    @cached_property
    def counts(self) -> Bools:
        wanted = pl.col("chosen") & pl.col("counts") & pl.col("nearest").is_not_null()
        return self.calls.select(wanted).to_series().to_numpy()

    def _errors(self, absences: Absences, busy_factor: float) -> tuple[Floats, float]:
        """Return each call's squared error under this factor, and the share of calls that wait."""
        outcomes = self.outcomes(absences, busy_factor)
        _, observed, group = self._setbacks
        simulated = self._simulated_setbacks(outcomes)
        error = _within(group, observed - simulated.mean(axis=0))
        sizes = np.bincount(group)[group]
        # The mean of a few runs is noisy, which would otherwise count against a heavy busy factor.
        noise = simulated.var(axis=0, ddof=1) / len(simulated) * (1 - 1 / sizes)
        return error**2 - noise, float((outcomes.wait > 1e-3).mean())

    def _simulated_setbacks(self, outcomes: Outcomes) -> Floats:
        known, observed, _ = self._setbacks
        base = outcomes.base[:, known]
        nearest = self._nearest[known]
        if self.training.knows_stations:
            return is_farther(base, nearest).astype(float)
        curve = self.fitted.classes[0].trip.curve
        farther = curve.at(base.clip(max=1e9)) - curve.at(nearest)
        return (outcomes.wait[:, known] + farther).clip(max=observed.max())

    @cached_property
    def _setbacks(self) -> tuple[Bools, Floats, Ints]:
        """Return the calls that tell, how much worse than usual each fared, and its like calls."""
        by_station = self.training.knows_stations
        known = (
            self.counts & self.calls["came" if by_station else "nearest"].is_not_null().to_numpy()
        )
        calls = self.calls.filter(known)
        nearest = self._nearest[known]
        if by_station:
            observed = is_farther(calls["came"].to_numpy(), nearest).astype(float)
        else:
            usual = np.median(self.outcomes(Absences(), 0).response[:, known], axis=0)
            observed = calls["response"].to_numpy() - usual
            observed = observed.clip(*np.quantile(observed, [0.02, 0.98]))
        # Rush hours and far corners are slow for other reasons, so only like calls are compared.
        third = np.searchsorted(np.quantile(nearest, [1 / 3, 2 / 3]), nearest)
        quarter = calls["received"].dt.hour().to_numpy() // 6
        group = (calls["nearest_site"].to_numpy() * 3 + third) * 4 + quarter
        return known, observed, group

    @cached_property
    def _nearest(self) -> Floats:
        return self.calls["nearest"].to_numpy()

    @cached_property
    def _movement(self) -> Movement:
        return Movement(self.fitted.classes, self.fitted.transport, self.training.waypoints)

    @cached_property
    def _trips(self) -> Trips:
        return trips_of(self.fitted.classes)

    @cached_property
    def _streams(self) -> list[Stream]:
        runs = int(np.clip(_CALLS_SIMULATED // len(self.calls), 2, 40))
        record = replace(self.training.record, calls=self.calls)
        types = self.training.engine_fleet.types
        return [
            calls.for_fleet(types)
            for calls in replayed_calls(record, self.fitted, runs, self._movement)
        ]


def crossing(rising: Callable[[float], float], low: float, high: float, steps: int = 7) -> float:
    """Return about where a rising function passes 0, or the nearer end. It may be noisy."""
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return (low + high) / 2


def _within(group: Ints, values: Floats) -> Floats:
    return values - np.bincount(group, values)[group] / np.bincount(group)[group]


def is_clear(gains: Floats) -> bool:
    return bool(gains.sum() > _CLEARLY * gains.std() * np.sqrt(len(gains)))
