"""Sum a simulation's runs up as plain data, beside the queue model's prediction."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.base.values import Json
from desktop_app.sdk.plugin_api import Shown
from plugins.common.intervals import interval
from plugins.common.runs import QUANTILES, Tally
from solvers.arrays import Floats, Ints
from solvers.fleet.simulation import System


@dataclass(frozen=True)
class Simulated:
    """`place` is each of the plan's stations' column in the system."""

    shown: Shown
    system: System
    tally: Tally
    place: Ints

    @cached_property
    def work(self) -> Floats:
        return self.system.queue.work(self._per_station(self.system.calls))

    @cached_property
    def predicted(self) -> float:
        """The queue model's response rate."""
        system = self.system
        in_reach = system.urgent[np.arange(len(system.calls)), system.own]
        table = system.queue.responses(self._per_station(system.calls), int(system.vehicles.max()))
        response = table[np.arange(len(table)), system.vehicles - 1]
        return float(response @ self._per_station(system.calls * in_reach) / system.calls.sum())

    def data(self) -> Json:
        tally = self.tally
        timed = self.shown.area.minutes_per_unit() is not None
        judged = timed and self.shown.service.has_standard
        stations = [
            {
                "site": station["site"],
                "vehicles": int(self.system.vehicles[at]),
                "busy": interval(tally.busy[:, at]),
            }
            for station, at in zip(self.shown.stations, self.place)
        ]
        return {
            "answered_at_once": interval(tally.at_once),
            "model": self.predicted,
            "waited": interval(tally.waited),
            "within_standard": interval(tally.in_time) if judged else None,
            "mean_minutes": interval(tally.mean) if timed else None,
            "p90_minutes": interval(tally.p90) if timed else None,
            "stations": stations,
        }

    def for_views(self) -> Json:
        calls = self.tally.calls.sum(axis=0)
        late = self.tally.late.sum(axis=0) / np.where(calls > 0, calls, np.nan)
        return {
            "quantiles": np.quantile(self.tally.quantiles, QUANTILES),
            "late_by_zone": late,
            "model_waited": self._predicted_waiting(),
            "model_busy": np.minimum(self.work / self.system.vehicles, 1)[self.place],
        }

    def _per_station(self, calls: Floats) -> Floats:
        return np.bincount(self.system.own, calls, len(self.place)).astype(float)

    def _predicted_waiting(self) -> float:
        system = self.system
        load = self._per_station(system.calls)
        waiting = [
            system.queue.call_shares(own, vehicles).waiting
            for own, vehicles in zip(load, system.vehicles.tolist())
        ]
        return float(load @ waiting / load.sum())
