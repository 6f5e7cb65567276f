"""Simulate a stream against a fleet, and say how each call fared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.simulation.inputs import Downtime, Fleet, Geography, Stream, Trips

_NO_DOWNTIME = Downtime()


@dataclass(frozen=True)
class SimulationResult:
    """There is an entry per request. One that gets no vehicle has a negative `vehicle`, and inf.

    `nearness` is the place of the vehicle's site in the geography's row, unless vehicles move: 0
    for the nearest. It turns out `later` than its call's turnout, and may be called `off` so long
    after it is sent. `job` has the minutes by which its trip and its turnout keep it busy.
    """

    stream: Stream
    vehicle: Ints
    start: Floats
    later: Floats
    trip: Floats
    off: Floats
    nearness: Ints
    job: tuple[Floats, Floats]
    raw_travel: Floats
    # Of free vehicles: the changes of post, the minutes of driving, and any legs that were logged.
    moves: float
    driven: float
    legs: Floats

    @cached_property
    def wait(self) -> Floats:
        return self.start - self.stream.requests.time

    @cached_property
    def response(self) -> Floats:
        """For each call, the minutes until its first vehicle arrives."""
        stream = self.stream
        before = stream.handling
        if stream.from_dispatch:
            before = -np.nan_to_num(np.minimum.reduceat(self.wait, stream.first), posinf=0)
        return before + stream.turnout + self._reached[self.first_in]

    @cached_property
    def first_in(self) -> Ints:
        """For each call, the request whose vehicle arrives first."""
        return self.by_arrival[self.stream.first]

    @cached_property
    def by_arrival(self) -> Ints:
        """The requests, call by call, with each call's first vehicle to arrive first."""
        call = self.stream.call
        order = np.arange(len(call))
        shared = np.flatnonzero(np.bincount(call)[call] > 1)
        reached = np.where(np.isnan(self.off), self._reached.clip(max=1e300), 2e300)
        # Complex numbers sort by one part and then the other, and far quicker than `lexsort`.
        keys = call[shared] + 1j * reached[shared]
        order[shared] = shared[np.argsort(keys, kind="stable")]
        return order

    def busy_minutes(
        self, vehicles: int, since: float, until: float, downtime: Downtime = _NO_DOWNTIME
    ) -> Floats:
        """Return each vehicle's busy minutes between these times."""
        sent = self.vehicle >= 0
        start = self.start[sent]
        trip, later = self.job
        busy = downtime.busy_minutes(trip, self.stream.requests.service_time + later)[sent]
        minutes = (start + busy.clip(0)).clip(since, until) - start.clip(since, until)
        return np.bincount(self.vehicle[sent], minutes, vehicles).astype(float)

    @cached_property
    def _reached(self) -> Floats:
        return self.wait + self.later + self.trip


def simulate_stream(
    geography: Geography,
    trips: Trips,
    fleet: Fleet,
    stream: Stream,
    downtime: Downtime = _NO_DOWNTIME,
    is_checked: bool = False,
    logged: int = 0,
) -> SimulationResult:
    """Send the free vehicle of an eligible type that is likely to come soonest.

    If none is free, the call waits by its rank. A vehicle finishes its job after its shift ends,
    and unless the geography has ways, is back at its site once it is free.
    """
    from solvers.simulation.loop import dispatch, follow

    if not is_checked:
        _check(geography, trips, fleet, stream)
    requests = stream.requests
    ways, downtime = geography.ways, downtime.on(geography)
    geography = geography._replace(ways=None)
    sent, legs = dispatch(geography, trips, fleet, requests, downtime, ways, logged)
    vehicle, start, later, trip, nearness, raw_travel = sent
    if stream.followers:
        own = follow(geography, trips, requests, stream.followers, stream.first, sent)
    else:
        own = later, trip, np.full(len(trip), np.nan)
    moves, driven, rows = legs.sums
    driving = moves, driven, legs.log[: int(rows)]
    return SimulationResult(
        stream, vehicle, start, *own, nearness, (trip, later), raw_travel, *driving
    )


def _check(geography: Geography, trips: Trips, fleet: Fleet, stream: Stream) -> None:
    """The compiled loop checks no index, and would never end on a time that is not finite."""
    requests = stream.requests
    limits = (
        (requests.place, len(geography.site)),
        (requests.call_class, trips.minutes.shape[0]),
        (requests.quantile, trips.minutes.shape[1]),
    )
    fits = len(requests.time) > 0 and len(fleet.first) == geography.site.shape[1] + 1
    fits = fits and all(values.min() >= 0 and values.max() < limit for values, limit in limits)
    fits = fits and (
        len(fleet.table) == 0
        or (geography.ways is not None and len(fleet.moves) == len(fleet.shift))
    )
    total = requests.time[-1:].sum() + requests.service_time.sum() + requests.travel_factor.sum()
    if not (fits and np.isfinite(total + trips.minutes.sum() + geography.factor.sum())):
        raise ValueError("The stream does not fit the geography, the trips or the fleet.")
