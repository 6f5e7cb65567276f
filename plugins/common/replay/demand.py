"""The calls to come: drawn like those that the model was fitted to, at its rates."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.engine.fitted import zone_districts
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from plugins.common.replay.luck import stream_of
from plugins.common.replay.places import CallPlaces
from solvers.arrays import Bools, Floats, Ints
from solvers.dispatch.arrivals import arrival_times, drawn_by_hour
from solvers.dispatch.system import Stream

# With fewer calls than this to an hour of the day, its own places would repeat too often.
_FEWEST_AN_HOUR = 20
_ANY_HOUR = 24


@dataclass(frozen=True)
class Drawn:
    """A stream, with each call's `place`, and whether it is `counted`, from `since` to `until`."""

    stream: Stream
    place: Ints
    counted: Bools
    since: float
    until: float


@dataclass(frozen=True)
class Demand:
    """Patterns of calls, each with a place, a class, an hour of the day and a weight."""

    calibration: Calibration
    places: CallPlaces
    place: Ints
    call_class: Ints
    hour: Ints
    weight: Floats
    from_calls: bool

    @staticmethod
    def of(
        area: Area, calibration: Calibration, most_places: int = 20_000, named: str | None = None
    ) -> "Demand":
        """Go by the zones if a set of demand is `named`, or the fitted calls are not kept."""
        if not named and area.call_log and area.call_log.period(calibration).days:
            with suppress(InputError):
                return _from_calls(area, calibration, most_places)
        return _from_zones(area, calibration, area.demand(named))

    @property
    def calls_per_hour(self) -> float:
        return float(np.mean(self.calibration.week))

    @property
    def counted_share(self) -> float:
        counted = np.array([own.counted for own in self.calibration.classes])
        return float(self.weight @ counted[self.call_class] / self.weight.sum())

    def draw(
        self, types: Sequence[str], calls: int, growth: float, rng: np.random.Generator
    ) -> Drawn:
        """A run starts with every vehicle free, so it is given some more calls to settle in."""
        classes = self.calibration.classes
        settling = settling_calls(calls, growth * self.calls_per_hour)
        week = growth * np.array(self.calibration.week)
        minute = arrival_times(week, settling + calls, rng, self.calibration.bursts)
        pattern = drawn_by_hour(self.hour, self.weight, (minute // 60 % 24).astype(np.intp), rng)
        call_class = self.call_class[pattern]
        stream = stream_of(self.calibration, types, minute, self.place[pattern], call_class, rng)
        counted = np.array([own.counted for own in classes])[call_class]
        counted[:settling] = False
        order = stream.source
        return Drawn(
            stream, self.place[pattern[order]], counted[order], minute[settling], minute[-1]
        )


def settling_calls(calls: int, an_hour: float) -> int:
    return int(min(calls, 100 + 8 * an_hour))


def _from_calls(area: Area, calibration: Calibration, most_places: int) -> Demand:
    from plugins.common.replay.record import class_of, record_of

    record = record_of(area, calibration, calibration.where, most_places)
    calls = record.calls
    hour = calls["received"].dt.hour().to_numpy().astype(np.intp)
    by_hour = record.has_hours and (calibration.hours or len(calls) >= 24 * _FEWEST_AN_HOUR)
    return Demand(
        calibration,
        record.places,
        place=calls["place"].to_numpy(),
        call_class=class_of(calls, calibration.classed_by, calibration.classes),
        hour=hour if by_hour else np.full(len(calls), _ANY_HOUR),
        weight=np.ones(len(calls)),
        from_calls=True,
    )


def _from_zones(area: Area, calibration: Calibration, demand: Floats) -> Demand:
    if not demand.any():
        raise InputError("The project has neither the fitted calls nor zones with demand.")
    places = CallPlaces.of_zones(zone_districts(area, calibration))
    weight = demand[:, None] * [own.calls for own in calibration.classes]
    place, call_class = np.nonzero(weight)
    hour = np.full(len(place), _ANY_HOUR)
    return Demand(calibration, places, place, call_class, hour, weight[place, call_class], False)
