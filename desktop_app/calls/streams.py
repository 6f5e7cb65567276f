"""Draw all that befalls each call under a fitted model, before any vehicle is sent."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import polars as pl

from desktop_app.calls.fleets import eligible_types
from desktop_app.model.calibration import OTHERS, CallClass, ClassedBy
from desktop_app.model.standards import Start
from solvers.arrays import Floats, Ints
from solvers.fitting.spreads import chances_together, middles, value_at
from solvers.fitting.trips import knots_to
from solvers.simulation.arrivals import asked_by
from solvers.simulation.inputs import ANY_TYPE, Requests, Stream, Trips

QUANTILES = 400


class Fitted(Protocol):
    """A calibration, or as much of one as has been fitted so far."""

    @property
    def classed_by(self) -> ClassedBy: ...

    @property
    def classes(self) -> Sequence[CallClass]: ...

    @property
    def by_hour(self) -> Sequence[float]: ...

    @property
    def starts(self) -> Start: ...


@dataclass(frozen=True)
class DrawnCalls:
    """A stream, with the type that each request asks for as an index into `types`."""

    stream: Stream
    wanted: Ints
    types: Sequence[str]

    def for_fleet(self, owned: Sequence[str]) -> Stream:
        """Return the stream for a fleet of these types."""
        bits = np.array([eligible_types(owned, name) for name in self.types], dtype=np.intp)
        return replace(
            self.stream, requests=self.stream.requests._replace(eligible=bits[self.wanted])
        )


def asked_types(drawn: Sequence[DrawnCalls]) -> pl.Series:
    """Return the type that each request asks for, and null where any will do."""
    names = pl.Series([name or None for name in drawn[0].types], dtype=pl.String)
    return names.cast(pl.Categorical).gather(np.concatenate([calls.wanted for calls in drawn]))


def trips_of(classes: Sequence[CallClass]) -> Trips:
    knots = knots_to(max(call_class.trip.reach for call_class in classes))
    minutes = np.array(
        [call_class.trip.table(knots, middles(QUANTILES)) for call_class in classes], order="C"
    )
    return Trips(knots, minutes)


def drawn_calls(
    fitted: Fitted,
    minute: Floats,
    place: Ints,
    call_class: Ints,
    rng: np.random.Generator,
) -> DrawnCalls:
    """Each call gives only its time, place and class. Its vehicles meet the same traffic."""
    classes = fitted.classes
    patterns = [_wanted(need.vehicles) for call_class in classes for need in call_class.needs]
    first_pattern = np.cumsum([0, *(len(call_class.needs) for call_class in classes)])
    handling, turnout, chance = np.zeros((3, len(minute)))
    pattern = np.zeros(len(minute), dtype=np.intp)
    for at, kind in enumerate(classes):
        calls = np.flatnonzero(call_class == at)
        chances = chances_together(kind.together, len(kind.delays) + 1, len(calls), rng)
        for (name, spread), part in zip(kind.delays.items(), chances):
            (handling if name == "handling" else turnout)[calls] = value_at(spread, part)
        chance[calls] = chances[-1]
        weights = np.array([need.calls for need in kind.needs])
        drawn = rng.choice(len(weights), len(calls), p=weights / weights.sum())
        pattern[calls] = first_pattern[at] + drawn

    source = np.argsort(minute + handling, kind="stable")
    types = sorted({name for pattern in patterns for name in pattern})
    listed = np.array([types.index(name) for pattern in patterns for name in pattern])
    asked = asked_by(pattern[source], [len(pattern) for pattern in patterns])

    # From here on there is an entry per request.
    call = source[asked.call]
    wanted = listed[asked.vehicle]
    requests = Requests(
        time=(minute + handling)[call],
        place=place[call].astype(np.intp),
        eligible=np.full(len(call), ANY_TYPE),
        rank=np.array([call_class.rank for call_class in classes], dtype=np.intp)[call_class[call]],
        call_class=call_class[call],
        quantile=(chance[call] * QUANTILES).astype(np.intp).clip(max=QUANTILES - 1),
        travel_factor=np.array(fitted.by_hour)[(minute // 60 % 24).astype(np.intp)[call]],
        service_time=turnout[call] + _jobs(classes, types, call_class[call], wanted, rng),
        seed=rng.integers(2**62, size=len(minute))[call],
    )
    from_dispatch = fitted.starts == "dispatch"
    stream = Stream(source, handling[source], turnout[source], asked.first, requests, from_dispatch)
    return DrawnCalls(stream, wanted, types)


def _wanted(vehicles: dict[str, int]) -> list[str]:
    return [name for name, number in vehicles.items() for _ in range(number)]


def _jobs(
    classes: Sequence[CallClass],
    types: Sequence[str],
    call_class: Ints,
    wanted: Ints,
    rng: np.random.Generator,
) -> Floats:
    chance = rng.random(len(wanted))
    kind = call_class * len(types) + wanted
    jobs = np.empty(len(wanted))
    for code in np.flatnonzero(np.bincount(kind)).tolist():
        known = classes[code // len(types)].jobs
        alike = kind == code
        jobs[alike] = value_at(known.get(types[code % len(types)], known[OTHERS]), chance[alike])
    return jobs
