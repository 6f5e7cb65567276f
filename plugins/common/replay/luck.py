"""Draw all that befalls each call under a fitted model, before any vehicle is sent."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from desktop_app.model.calibration import OTHERS, CallClass, ClassedBy
from plugins.common.replay.rosters import suiting
from solvers.arrays import Floats, Ints
from solvers.dispatch.arrivals import asked_by
from solvers.dispatch.system import Requests, Stream, Trips
from solvers.fitting.spreads import chances_together, middles, value_at
from solvers.fitting.trips import knots_to

_LEVELS = 400


class Fitted(Protocol):
    """A calibration, or as much of one as has been fitted so far."""

    @property
    def classed_by(self) -> ClassedBy: ...

    @property
    def classes(self) -> Sequence[CallClass]: ...

    @property
    def by_hour(self) -> Sequence[float]: ...


def trips_of(classes: Sequence[CallClass]) -> Trips:
    knots = knots_to(max(own.trip.reach for own in classes))
    minutes = np.array([own.trip.table(knots, middles(_LEVELS)) for own in classes], order="C")
    return Trips(knots, minutes)


def stream_of(
    fitted: Fitted,
    owned: Sequence[str],
    minute: Floats,
    place: Ints,
    call_class: Ints,
    rng: np.random.Generator,
) -> Stream:
    """Each call gives only its time, place and class. Its vehicles share one luck on the road.

    `owned` has the fleet's types.
    """
    classes = fitted.classes
    patterns = [_wanted(need.vehicles) for own in classes for need in own.needs]
    first_pattern = np.cumsum([0, *(len(own.needs) for own in classes)])
    handling, turnout, chance = np.zeros((3, len(minute)))
    pattern = np.zeros(len(minute), dtype=np.intp)
    for at, own in enumerate(classes):
        calls = np.flatnonzero(call_class == at)
        chances = chances_together(own.together, len(own.delays) + 1, len(calls), rng)
        for (name, spread), part in zip(own.delays.items(), chances):
            (handling if name == "handling" else turnout)[calls] = value_at(spread, part)
        chance[calls] = chances[-1]
        weights = np.array([need.calls for need in own.needs])
        drawn = rng.choice(len(weights), len(calls), p=weights / weights.sum())
        pattern[calls] = first_pattern[at] + drawn

    source = np.argsort(minute + handling, kind="stable")
    types = sorted({name for own in patterns for name in own})
    listed = np.array([types.index(name) for own in patterns for name in own])
    asked = asked_by(pattern[source], [len(own) for own in patterns])

    # From here on there is an entry per request.
    call = source[asked.call]
    wanted = listed[asked.vehicle]
    requests = Requests(
        time=(minute + handling)[call],
        place=place[call].astype(np.intp),
        suits=np.array([suiting(owned, name) for name in types], dtype=np.intp)[wanted],
        rank=np.array([own.rank for own in classes], dtype=np.intp)[call_class[call]],
        call_class=call_class[call],
        level=(chance[call] * _LEVELS).astype(np.intp).clip(max=_LEVELS - 1),
        stretch=np.array(fitted.by_hour)[(minute // 60 % 24).astype(np.intp)[call]],
        rest=turnout[call] + _jobs(classes, types, call_class[call], wanted, rng),
        dice=rng.integers(2**62, size=len(minute))[call],
    )
    return Stream(source, (handling + turnout)[source], asked.first, requests)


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
    for own in np.flatnonzero(np.bincount(kind)).tolist():
        known = classes[own // len(types)].jobs
        alike = kind == own
        jobs[alike] = value_at(known.get(types[own % len(types)], known[OTHERS]), chance[alike])
    return jobs
