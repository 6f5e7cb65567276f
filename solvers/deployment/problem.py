"""The service that plans are tried on, and the work that it asks of each type of vehicle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.deployment.goals import IN_TIME, JUDGED, UNCOUNTED, Goal, Target
from solvers.deployment.harm import LocalHarm
from solvers.fitting.trips import along_knots
from solvers.simulation.dispatch import simulate_stream
from solvers.simulation.inputs import ANY_TYPE, PROBE, Downtime, Fleet, Geography, Stream, Trips

_MOST_REMOTE = 30


class Replication(NamedTuple):
    """One run of calls, with the `target` to aim at and those to be `held`."""

    stream: Stream
    target: Target
    # For each call; -1 for one that has none.
    district: Ints
    held: tuple[Target, ...] = ()

    @property
    def counted(self) -> Bools:
        return self.target.counted

    @property
    def judged(self) -> Bools:
        """The requests whose vehicles the standard may be about."""
        return self.target.asked != UNCOUNTED

    @property
    def is_real(self) -> Bools:
        """The requests that keep a vehicle busy."""
        return self.stream.requests.service_time != PROBE


@dataclass(frozen=True, eq=False)
class PlacementProblem:
    """`draw` gives a replication of about so many calls. The geography's columns are the plan's."""

    geography: Geography
    trips: Trips
    draw: Callable[[int, np.random.Generator], Replication]
    districts: int = 0
    downtime: Downtime = field(default_factory=Downtime)
    # A held standard may not fall under both its share and what the baseline has.
    held_shares: Sequence[float] = ()
    baseline: Fleet | None = None
    harm: LocalHarm | None = None

    def totals(self, fleet: Fleet, replication: Replication, goal: Goal = "survival") -> Floats:
        """Simulate a fleet, and sum up how the counted calls fared. Only its goal sums SURVIVED.

        At the end stand the calls in time and the calls judged of each held standard.
        """
        from solvers.deployment.loops import totals

        stream = replication.stream
        result = simulate_stream(self.geography, self.trips, fleet, stream, self.downtime, True)
        times = stream.requests.time, result.start, result.later, result.trip, result.off
        calls = stream.first, stream.handling, stream.turnout, replication.district
        types = np.log2(fleet.type_bit).astype(np.intp)

        def of(target: Target, goal: Goal) -> Floats:
            vehicles = target.owned[types], fleet.staff
            rule = target, self.districts, get_args(Goal).index(goal)
            return totals(times, result.vehicle, calls, vehicles, *rule)

        held = [of(target, "in-time") for target in replication.held]
        ends = [value for found in held for value in (found[IN_TIME:].sum(), found[JUDGED])]
        return np.append(of(replication.target, goal), ends)

    def in_time(self, totals: Floats) -> Floats:
        """Return the calls in time of each district, and last of none."""
        return totals[..., IN_TIME : IN_TIME + self.districts + 1]

    def held(self, totals: Floats) -> Floats:
        """Return the share in time of each held standard."""
        in_time, judged = totals[IN_TIME + self.districts + 1 :].reshape(-1, 2).T
        return np.asarray(in_time / judged.clip(1))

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
    sample = problem.sample
    requests = sample.stream.requests
    # A request for more people may prove needless, so it is no sure work.
    is_sent = sample.is_real & (requests.staff == 0 if len(requests.staff) else True)
    calls = sample.is_real[sample.stream.first].sum()
    out = problem.mean_trip(geography.raw_travel.clip(max=1e12)) * geography.factor[:, None]
    trips = problem.downtime.busy_minutes(out, 0)
    found = []
    for eligible in {ANY_TYPE, *np.unique(requests.eligible).tolist()} - {0}:
        of_types = (requests.eligible != 0) & (requests.eligible & ~eligible == 0) & is_sent
        if of_types.any():
            by_place = np.bincount(requests.place[of_types], minlength=len(trips))
            asked = by_place / calls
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
