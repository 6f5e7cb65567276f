"""The service that plans are tried on, and the work that it asks of each type of vehicle."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.deployment.goals import RESPONSE, Goal
from solvers.fitting.trips import along_knots
from solvers.simulation.inputs import ANY_TYPE, Downtime, Fleet, Geography, Stream, Trips

_MOST_REMOTE = 30


class Replication(NamedTuple):
    """One run of calls. `judged` has an entry per request, and the other arrays one per call."""

    stream: Stream
    counted: Bools
    # The requests whose vehicles the standard is about.
    judged: Bools
    # The minutes within which the first of those must be there, and the last.
    standard: Floats
    force: float
    # -1 for a call that has none.
    district: Ints


@dataclass(frozen=True, eq=False)
class PlacementProblem:
    """`draw` gives a replication of about so many calls. The geography's columns are the plan's."""

    geography: Geography
    trips: Trips
    draw: Callable[[int, np.random.Generator], Replication]
    districts: int = 0
    downtime: Downtime = field(default_factory=Downtime)
    clock: int = RESPONSE
    # A row of simulated minutes on that clock, and a row of what is added to each.
    correction: Floats = field(default_factory=lambda: np.zeros((2, 1)))

    def totals(self, fleet: Fleet, replication: Replication, goal: Goal = "survival") -> Floats:
        """Simulate a fleet, and sum up how the counted calls fared. Only its goal sums SURVIVED."""
        from solvers.deployment.loops import totals
        from solvers.simulation.loop import dispatch

        stream = replication.stream
        requests = stream.requests
        _, start, trip, _ = dispatch(self.geography, self.trips, fleet, requests, self.downtime)
        times = requests.time, start, trip, stream.first, stream.handling, stream.turnout
        rule = self.clock, self.correction, self.districts, get_args(Goal).index(goal)
        return totals(*times, *replication[1:], *rule)

    def mean_trip(self, base: Floats) -> Floats:
        """Return the minutes of a usual trip. No route stays no route."""
        return along_knots(base, self.trips.knots, self._usual_trip)

    @cached_property
    def sample(self) -> Replication:
        """Calls for estimates alone."""
        return self.draw(20_000, np.random.default_rng(0))

    @cached_property
    def _usual_trip(self) -> Floats:
        requests = self.sample.stream.requests
        shares = np.bincount(requests.call_class, minlength=len(self.trips.minutes))
        return (
            shares @ self.trips.minutes.mean(axis=1) / shares.sum() * requests.travel_factor.mean()
        )


class OfferedLoad(NamedTuple):
    """The requests a minute that these types must answer, and those that a vehicle can, by site.

    In a full queue a vehicle takes whichever call is next, so its trips are those to all places.
    """

    eligible: int
    asked: float
    done: Floats


def sampled_work(problem: PlacementProblem, calls_a_minute: float) -> list[OfferedLoad]:
    """Return the work of each set of types that is asked for, and of all together."""
    geography = problem.geography
    requests = problem.sample.stream.requests
    out = problem.mean_trip(geography.raw_travel.clip(max=1e12)) * geography.factor[:, None]
    trips = problem.downtime.busy_minutes(out, 0)
    found = []
    for eligible in {ANY_TYPE, *np.unique(requests.eligible).tolist()} - {0}:
        of_types = (requests.eligible != 0) & (requests.eligible & ~eligible == 0)
        if of_types.any():
            by_place = np.bincount(requests.place[of_types], minlength=len(trips))
            asked = by_place / len(problem.sample.counted)
            rest = problem.downtime.busy_factor * float(requests.service_time[of_types].mean())
            found.append(work_of(geography, trips, eligible, asked * calls_a_minute, rest))
    return found


def work_of(
    geography: Geography, trips: Floats, eligible: int, asked: Floats, rest: float
) -> OfferedLoad:
    """`asked` has each place's requests a minute, and `rest` is a job's length less its trip."""
    sites = geography.site.shape[1]
    routed = np.isfinite(geography.raw_travel)
    weight = (asked[:, None] * routed)[routed]
    reached = np.bincount(geography.site[routed], weight, sites)
    minutes = np.bincount(geography.site[routed], weight * (trips[routed] + rest), sites)
    total = float(asked[routed[:, 0]].sum())
    return OfferedLoad(
        eligible, total, np.minimum(reached / (minutes + 1e-9 * reached + 1e-300), 100 * total)
    )


def remote_works(problem: PlacementProblem) -> list[OfferedLoad]:
    """Return work that asks for a first vehicle within reach of each place that few sites reach."""
    geography = problem.geography
    sample = problem.sample
    requests = sample.stream.requests
    reach = np.zeros(geography.site.shape, dtype=bool)
    np.put_along_axis(reach, geography.site, np.isfinite(geography.raw_travel), axis=1)
    patterns = np.unique(reach[np.unique(requests.place)], axis=0)
    remote = sorted((pattern for pattern in patterns if pattern.any()), key=np.sum)[:_MOST_REMOTE]
    # Any one of a call's vehicles stops its clock.
    firsts = np.bitwise_or.reduceat(requests.eligible * sample.judged, sample.stream.first)
    return [
        OfferedLoad(eligible, 1.0, 100.0 * place)
        for eligible in np.unique(firsts[sample.counted & (firsts != 0)]).tolist()
        for place in remote
        if len(patterns) > 1
    ]
