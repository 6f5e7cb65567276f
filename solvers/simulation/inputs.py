"""What the dispatch engine is given. Times are in minutes, counted from a Monday at midnight."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints

WEEK_HOURS = 168
# Shifts start and end on a slot of so many minutes.
SLOT = 30
WEEK_SLOTS = WEEK_HOURS * 60 // SLOT
# A vehicle's type is one bit, and a request names the bits that suit it.
ANY_TYPE = -1
MOST_TYPES = 62
# In place of a request's vehicle: the call had its people without one. -1 is that none could come.
NEEDLESS = -2
# A request with this service time is answered like any other, but keeps no vehicle busy.
PROBE = -1e9


class Ways(NamedTuple):
    """Where a vehicle can be. The spots are some waypoints, and then the geography's sites.

    `raw_travel` has a row per place and a column per spot, and `spot_of` each place's nearest.
    `minutes` has the drive from each spot to each site, and `route` the spots that are passed
    after each equal part of it.
    """

    raw_travel: NDArray[np.float32]
    spot_of: Ints
    minutes: NDArray[np.float32]
    route: NDArray[np.int16]


class Geography(NamedTuple):
    """For each place, its sites from the nearest on: `site` lists them, and `raw_travel` how far.

    `factor` scales every trip to a place. A site's `key` fixes its random draws in any plan.
    With `ways`, a vehicle drives to its post from where its job ends, and can be sent meanwhile.
    """

    site: NDArray[np.int32]
    raw_travel: NDArray[np.float32]
    factor: Floats
    key: Ints
    ways: Ways | None = None

    @staticmethod
    def of(
        raw_travel: Floats, factor: Floats | None = None, key: Ints | None = None
    ) -> "Geography":
        """`raw_travel` has a row per place and a column per site; inf means no route."""
        order = np.argsort(raw_travel, axis=1, kind="stable")
        return Geography(
            site=order.astype(np.int32, order="C"),
            raw_travel=np.take_along_axis(raw_travel, order, axis=1).astype(np.float32, order="C"),
            factor=np.ones(len(raw_travel)) if factor is None else np.array(factor, dtype=float),
            key=np.arange(raw_travel.shape[1]) if key is None else np.array(key, dtype=np.intp),
        )


class Trips(NamedTuple):
    """`minutes` has a trip for each class, quantile and knot of raw travel.

    A trip is a straight line between two knots, and goes on straight past the last.
    """

    knots: Floats
    minutes: Floats

    @staticmethod
    def as_given() -> "Trips":
        """Return trips that take exactly the raw travel."""
        return Trips(np.array([0.0, 1.0]), np.array([[[0.0, 1.0]]]))


class Crews(NamedTuple):
    """There is an entry for each of a fleet's shifts.

    `available` and `turnout` have a column for each hour of the week: the chance that a crew is
    there, and its own minutes or NaN. `staff` is 0 where it is not given. Vehicles of one site with
    the same `crew`, over 0, go only one at a time. A neighbour's come after a `delay`.
    """

    staff: Floats
    available: Floats
    turnout: Floats
    crew: Ints
    delay: Floats

    @staticmethod
    def plain(shifts: int) -> "Crews":
        none = np.zeros(shifts)
        week = np.ones((shifts, WEEK_HOURS))
        return Crews(none, week, week * np.nan, none.astype(np.intp), none)


class Fleet(NamedTuple):
    """The vehicles of site `s` are those from `first[s]` up to `first[s + 1]`.

    `slots_off` has a row per shift: for each slot of the week, the slots until it is on duty.
    If `dates` has rows, they are the minutes from and until which each vehicle is in service.
    With a `table`, k free vehicles wait at its first k sites. Each has so many `moves` a shift,
    or -1 if it has no part in that.
    """

    first: Ints
    type_bit: Ints
    shift: Ints
    slots_off: Ints
    crews: Crews
    dates: Floats = np.zeros((0, 2))
    table: Ints = np.zeros(0, dtype=np.intp)
    moves: Ints = np.zeros(0, dtype=np.intp)

    @staticmethod
    def of(
        sites: int,
        site: Ints,
        vehicle_type: Ints | None = None,
        shift: Ints | None = None,
        duties: Sequence[Bools] = (),
        crews: Crews | None = None,
    ) -> "Fleet":
        """There is an entry per vehicle. `duties` marks each shift's hours, or slots."""
        order = np.argsort(site, kind="stable")
        alike = np.zeros(len(site), dtype=np.intp)
        duties = duties or [np.ones(WEEK_HOURS, dtype=bool)]
        return Fleet(
            first=np.searchsorted(site[order], np.arange(sites + 1)),
            type_bit=1 << (alike if vehicle_type is None else vehicle_type)[order],
            shift=(alike if shift is None else shift)[order],
            slots_off=np.array([_slots_off(duty) for duty in duties]),
            crews=crews or Crews.plain(len(duties)),
        )

    @staticmethod
    def alike(vehicles: Ints) -> "Fleet":
        """Return so many vehicles at each site, of one type and always on duty."""
        return Fleet.of(len(vehicles), np.repeat(np.arange(len(vehicles)), vehicles))

    def joined(self, other: "Fleet") -> "Fleet":
        """Return both, on the same sites and types. Neither has dates or a table."""
        order = np.argsort(np.append(self.site, other.site), kind="stable")
        return Fleet(
            self.first + other.first,
            np.append(self.type_bit, other.type_bit)[order],
            np.append(self.shift, other.shift + len(self.slots_off))[order],
            np.vstack([self.slots_off, other.slots_off]),
            Crews._make(map(np.concatenate, zip(self.crews, other.crews))),
        )

    @property
    def staff(self) -> Floats:
        return self.crews.staff[self.shift]

    @property
    def presence(self) -> Floats:
        """The share of the week in which each vehicle has its crew."""
        return (self.on_duty * self.crews.available[self.shift].repeat(60 // SLOT, axis=1)).mean(
            axis=1
        )

    @property
    def site(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def on_duty(self) -> Bools:
        """A row per vehicle, and a column per slot of the week."""
        return (self.slots_off == 0)[self.shift]

    def on_duty_at(self, minutes: Floats, vehicles: Bools) -> Ints:
        """Return how many of these vehicles are on duty at each of these times."""
        slot = slots_at(minutes)
        if len(self.dates) == 0:
            return self.on_duty[vehicles].sum(axis=0)[slot]
        found = np.zeros(len(minutes), dtype=np.intp)
        for since, until in np.unique(self.dates[vehicles], axis=0):
            alike = vehicles & (self.dates == (since, until)).all(axis=1)
            found += self.on_duty[alike].sum(axis=0)[slot] * (minutes >= since) * (minutes < until)
        return found


class Downtime(NamedTuple):
    """What keeps a vehicle from a call, beyond the jobs as they are given.

    For each hour of the day, a whole `station` is away with one chance, and each `vehicle` with
    another. The drive `home` takes this share of the trip out, and `busy_factor` scales it all.
    """

    station: Floats = np.zeros(24)
    vehicle: Floats = np.zeros(24)
    home: float = 0.0
    busy_factor: float = 1.0

    def loaded(self, busy_factor: float) -> "Downtime":
        return self._replace(busy_factor=float(busy_factor))

    def on(self, geography: Geography) -> "Downtime":
        """A drive home that is simulated is no part of the job."""
        return self._replace(home=0.0) if geography.ways else self

    def busy_minutes(self, trip: Floats, service_time: Floats | float) -> Floats:
        return self.busy_factor * ((1 + self.home) * trip + service_time)


class Requests(NamedTuple):
    """An entry for each vehicle that is asked for, with all of its random draws."""

    # When it is asked for, in rising order.
    time: Floats
    place: Ints
    # The bits of the types that can go.
    eligible: Ints
    # The lowest leaves the queue first.
    rank: Ints
    # These two choose its row of the trips, which `travel_factor` then scales.
    call_class: Ints
    quantile: Ints
    travel_factor: Floats
    # The minutes that its vehicle is busy besides the trip.
    service_time: Floats
    # It decides which stations and vehicles are away.
    seed: Ints
    # The service's mean turnout, and each call's as a factor on that, or on a crew's own.
    usual_turnout: float = 0.0
    turnout_factor: Floats = np.zeros(0)
    # A request with `staff` is needless once its call has so many. Its call's start at `leader`.
    staff: Floats = np.zeros(0)
    leader: Ints = np.zeros(0, dtype=np.intp)
    # The spot at which its job ends, or -1 for the scene.
    ends_at: Ints = np.zeros(0, dtype=np.intp)


class Followers(NamedTuple):
    """What befalls the vehicles that come after a call's first.

    For each request: the minutes by which it sets out `later`, and a `factor` on its median trip.
    For each call: the share of them that are called `off`, so many minutes `after` they are sent,
    and a draw from 0 to 1 by which that share is rounded.
    """

    later: Floats
    factor: Floats
    off: Floats
    after: Floats
    rounding: Floats


class Transports(NamedTuple):
    """For each request, the minutes of its job that follow the scene: 0 if nobody is carried.

    `hospital` is -1 unless that is known.
    """

    drive: Floats
    handover: Floats
    hospital: Ints


@dataclass(frozen=True)
class Stream:
    """Calls, in the order in which they ask for vehicles. Nothing in it depends on a plan."""

    # Which of the given calls each is.
    source: Ints
    handling: Floats
    turnout: Floats
    # Call `c` makes the requests from `first[c]` on.
    first: Ints
    requests: Requests
    # Whether a response starts only once its first vehicle is sent.
    from_dispatch: bool = False
    followers: Followers | None = None
    transports: Transports | None = None

    @cached_property
    def call(self) -> Ints:
        """The call of each request."""
        sizes = np.diff(self.first, append=len(self.requests.time))
        return np.repeat(np.arange(len(sizes)), sizes)


def slots_at(minutes: Floats) -> Ints:
    return (minutes // SLOT).astype(np.intp) % WEEK_SLOTS


def _slots_off(duty: Bools) -> Ints:
    slots = np.flatnonzero(np.tile(duty.repeat(WEEK_SLOTS // len(duty)), 2))
    now = np.arange(WEEK_SLOTS)
    return slots[np.searchsorted(slots, now)] - now
