"""Play a stream against a fleet, and say how each call fared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.dispatch.system import Fleet, Geography, Stream, Trips


@dataclass(frozen=True)
class Played:
    """There is an entry per request. One that no vehicle can reach has vehicle -1, and inf.

    `nearness` is the place of the vehicle's site in the geography's row: 0 for the nearest.
    """

    stream: Stream
    vehicle: Ints
    start: Floats
    trip: Floats
    nearness: Ints

    @cached_property
    def wait(self) -> Floats:
        return self.start - self.stream.requests.time

    @cached_property
    def response(self) -> Floats:
        """For each call, the minutes until its first vehicle arrives."""
        return self.stream.delay + self._reached[self.first_in]

    @cached_property
    def first_in(self) -> Ints:
        """For each call, the request whose vehicle arrives first."""
        first = self.stream.first
        if len(first) == len(self.trip):
            return first
        sizes = np.diff(first, append=len(self.trip))
        soonest = np.repeat(np.minimum.reduceat(self._reached, first), sizes)
        own = np.where(self._reached == soonest, np.arange(len(self.trip)), len(self.trip))
        return np.minimum.reduceat(own, first)

    def worked(self, vehicles: int, since: float, until: float, load: float = 1.0) -> Floats:
        """Return each vehicle's busy minutes between these times."""
        sent = self.vehicle >= 0
        start = self.start[sent]
        end = start + load * (self.trip + self.stream.requests.rest)[sent]
        minutes = end.clip(since, until) - start.clip(since, until)
        return np.bincount(self.vehicle[sent], minutes, vehicles).astype(float)

    @cached_property
    def _reached(self) -> Floats:
        return self.wait + self.trip


def play(
    geography: Geography,
    trips: Trips,
    fleet: Fleet,
    stream: Stream,
    passed_over: float = 0.0,
    load: float = 1.0,
) -> Played:
    """Send the nearest free vehicle that suits. If none is free, the call waits by its rank.

    Each site is `passed_over` with that chance. `load` scales the time that a vehicle is busy.
    A vehicle finishes its job after its shift ends, and is back at its site once it is free.
    """
    from solvers.dispatch.loop import dispatch

    _check(geography, trips, fleet, stream)
    found = dispatch(geography, trips, fleet, stream.requests, float(passed_over), float(load))
    return Played(stream, *found)


def _check(geography: Geography, trips: Trips, fleet: Fleet, stream: Stream) -> None:
    """The compiled loop checks no index, and would never end on a time that is not finite."""
    requests = stream.requests
    limits = (
        (requests.place, len(geography.site)),
        (requests.call_class, trips.minutes.shape[0]),
        (requests.level, trips.minutes.shape[1]),
    )
    fits = len(requests.time) > 0 and len(fleet.first) == geography.site.shape[1] + 1
    fits = fits and all(own.min() >= 0 and own.max() < limit for own, limit in limits)
    total = requests.time[-1:].sum() + requests.rest.sum() + requests.stretch.sum()
    if not (fits and np.isfinite(total + trips.minutes.sum() + geography.factor.sum())):
        raise ValueError("The stream does not fit the geography, the trips or the fleet.")
