"""Draw all that befalls each call under a fitted model, before any vehicle is sent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import polars as pl

from desktop_app.calls.assignments import Assignments
from desktop_app.calls.fleets import eligible_types
from desktop_app.model.calibration import (
    OTHERS,
    CallClass,
    ClassedBy,
    Following,
    ResponsePlan,
    usual_turnout,
)
from desktop_app.model.forces import EITHER
from desktop_app.model.standards import Start
from solvers.arrays import Bools, Floats, Ints
from solvers.fitting.spreads import chances_together, going_with, middles, value_at
from solvers.fitting.trips import knots_to
from solvers.simulation.arrivals import asked_by
from solvers.simulation.inputs import ANY_TYPE, PROBE, Followers, Requests, Stream, Trips

QUANTILES = 400
_MOST_FOR_PEOPLE = 40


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
    """Return the type that each request asks for, and null where several will do."""
    names = pl.Series(
        [None if EITHER in name else name or None for name in drawn[0].types], dtype=pl.String
    )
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
    assignments: Assignments,
    rng: np.random.Generator,
    probes: Bools | None = None,
) -> DrawnCalls:
    """Each call gives only its time, place, class and assignment. `probes` keep no vehicle busy."""
    classes = fitted.classes
    kinds = assignments.types
    patterns = [_wanted(need, assignments.least_staff) for kind in kinds for need in kind.needs]
    first_pattern = np.cumsum([0, *(len(kind.needs) for kind in kinds)])
    handling, turnout, chance = np.zeros((3, len(minute)))
    turnout_factor = np.ones(len(minute))
    pattern = np.zeros(len(minute), dtype=np.intp)
    for at, kind in enumerate(kinds):
        if at < len(classes):
            known = classes[at]
            calls = np.flatnonzero(call_class == at)
            chances = chances_together(known.together, len(known.delays) + 1, len(calls), rng)
            index = assignments.index[calls]
            for own in np.flatnonzero(np.bincount(index)).tolist():
                for part, standing in zip(chances, kinds[own].standing):
                    part[index == own] = value_at(standing, part[index == own])
            for (name, spread), part in zip(known.delays.items(), chances):
                (handling if name == "handling" else turnout)[calls] = value_at(spread, part)
            chance[calls] = chances[-1]
        calls = np.flatnonzero(assignments.index == at)
        weights = np.array([need.calls for need in kind.needs])
        drawn = rng.choice(len(weights), len(calls), p=weights / weights.sum())
        pattern[calls] = first_pattern[at] + drawn
    usual = usual_turnout(classes)
    if classes[0].turnout and usual:
        turnout_factor = turnout / usual

    source = np.argsort(minute + handling, kind="stable")
    types = sorted({name for pattern in patterns for name, _ in pattern})
    listed = np.array([types.index(name) for pattern in patterns for name, _ in pattern])
    people = np.array([staff for pattern in patterns for _, staff in pattern], dtype=float)
    asked = asked_by(pattern[source], [len(pattern) for pattern in patterns])

    # From here on there is an entry per request.
    call = source[asked.call]
    wanted = listed[asked.vehicle]
    service_time = turnout[call] + _jobs(classes, types, call_class[call], wanted, rng)
    requests = Requests(
        time=(minute + handling)[call],
        place=place[call].astype(np.intp),
        eligible=np.full(len(call), ANY_TYPE),
        rank=np.array([call_class.rank for call_class in classes], dtype=np.intp)[call_class[call]],
        call_class=call_class[call],
        quantile=(chance[call] * QUANTILES).astype(np.intp).clip(max=QUANTILES - 1),
        travel_factor=np.array(fitted.by_hour)[(minute // 60 % 24).astype(np.intp)[call]],
        service_time=service_time
        if probes is None
        else np.where(probes[call], PROBE, service_time),
        seed=rng.integers(2**62, size=len(minute))[call],
        usual_turnout=usual,
        turnout_factor=turnout_factor[call],
    )
    if people.any():
        requests = requests._replace(staff=people[asked.vehicle], leader=asked.first[asked.call])
    from_dispatch = fitted.starts == "dispatch"
    stream = Stream(source, handling[source], turnout[source], asked.first, requests, from_dispatch)
    if len(call) > len(minute):
        followers = _followers(classes, assignments.of(source), stream, rng)
        stream = replace(stream, followers=followers)
    return DrawnCalls(stream, wanted, types)


def _wanted(need: ResponsePlan, least_staff: int) -> list[tuple[str, int]]:
    """Return each request's type, and the people with whom its call no longer needs it."""
    fixed = [(name, 0) for name, number in need.vehicles.items() for _ in range(number)]
    most = min(math.ceil((need.staff or 0) / least_staff), _MOST_FOR_PEOPLE)
    return fixed + [("", need.staff or 0)] * (most - len(fixed))


def _followers(
    classes: Sequence[CallClass], assignments: Assignments, stream: Stream, rng: np.random.Generator
) -> Followers:
    """Where the log did not time them, later vehicles vary as first ones do, but each by itself."""
    call = stream.call
    of_turnout, of_trip = rng.random((2, len(call)))
    of_off, of_after, rounding = rng.random((3, len(stream.first)))
    later, factor = np.zeros(len(call)), np.ones(len(call))
    off, after = np.zeros((2, len(stream.first)))
    kinds = assignments.index * len(classes) + stream.requests.call_class[stream.first]
    sizes = np.diff(stream.first, append=len(call))
    is_shared = sizes > 1
    for code in np.unique(kinds[is_shared]).tolist():
        known = classes[code % len(classes)]
        middle = np.array(known.trip.ratios[len(known.trip.ratios) // 2])
        following = assignments.types[code // len(classes)].following or Following(
            turnout=known.turnout, ratios=tuple(middle / max(np.median(middle), 1e-9))
        )
        calls = is_shared & (kinds == code)
        requests = calls[call]
        first = (stream.requests.quantile[requests] + 0.5) / QUANTILES
        chance = going_with(first, of_trip[requests], following.alike)
        factor[requests] = value_at(following.ratios, chance)
        if following.turnout:
            own = value_at(following.turnout, of_turnout[requests])
            later[requests] = own - stream.turnout[call[requests]]
        for at, sized in enumerate((calls & (sizes == 2), calls & (sizes > 2))):
            off[sized] = value_at(following.off[at], of_off[sized])
            after[sized] = value_at(following.after[at], of_after[sized])
    return Followers(later, factor, off, after, rounding)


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
