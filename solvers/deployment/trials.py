"""The service that plans are tried on, and the work that it asks of each type of vehicle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.dispatch.system import ANY_TYPE, Geography, Stream, Trips
from solvers.fitting.trips import along_knots

Goal = Literal["in-time", "mean", "survival"]
# Bases are held to single precision, and a response of exactly the standard is in time.
SLACK = 1 + 1e-6
# The log-odds against surviving a cardiac arrest: at once, and for each minute more.
ODDS_AT_ONCE = 0.679
ODDS_A_MINUTE = 0.262
_MOST_REMOTE = 30


class Trial(NamedTuple):
    """One run of calls, of which some are `counted`, from `since` to `until`.

    A call is in time if its first vehicle is there within its `standard`, and its last within its
    `force`. Its `district` is -1 if it has none.
    """

    stream: Stream
    counted: Bools
    standard: Floats
    force: Floats
    district: Ints
    since: float
    until: float


@dataclass(frozen=True, eq=False)
class World:
    """`draw` gives a trial of about so many calls. The geography's columns are the plan's."""

    geography: Geography
    trips: Trips
    draw: Callable[[int, np.random.Generator], Trial]
    districts: int = 0
    passed_over: float = 0.0
    load: float = 1.0

    def mean_trip(self, base: Floats) -> Floats:
        """Return the minutes of a usual trip. No route stays no route."""
        return along_knots(base, self.trips.knots, self._usual_trip)

    @cached_property
    def sample(self) -> Trial:
        """Calls for estimates alone."""
        return self.draw(20_000, np.random.default_rng(0))

    @cached_property
    def _usual_trip(self) -> Floats:
        requests = self.sample.stream.requests
        shares = np.bincount(requests.call_class, minlength=len(self.trips.minutes))
        return shares @ self.trips.minutes.mean(axis=1) / shares.sum() * requests.stretch.mean()


class Work(NamedTuple):
    """The requests a minute that these types must answer, and those that a vehicle can, by site.

    In a full queue a vehicle takes whichever call is next, so its trips are those to all places.
    """

    suits: int
    asked: float
    done: Floats


def survival(minutes: Floats | float) -> Floats:
    """Return the chance of surviving a cardiac arrest (De Maio and others, 2003)."""
    return 1 / (1 + np.exp(ODDS_AT_ONCE + ODDS_A_MINUTE * np.minimum(minutes, 1000)))


def sampled_work(world: World, calls_a_minute: float) -> list[Work]:
    """Return the work of each set of types that is asked for, and of all together."""
    geography = world.geography
    requests = world.sample.stream.requests
    trips = world.load * world.mean_trip(geography.base.clip(max=1e12)) * geography.factor[:, None]
    found = []
    for suits in {ANY_TYPE, *np.unique(requests.suits).tolist()} - {0}:
        own = (requests.suits != 0) & (requests.suits & ~suits == 0)
        if own.any():
            by_place = np.bincount(requests.place[own], minlength=len(trips))
            asked = by_place / len(world.sample.counted)
            rest = world.load * float(requests.rest[own].mean())
            found.append(work_of(geography, trips, suits, asked * calls_a_minute, rest))
    return found


def work_of(geography: Geography, trips: Floats, suits: int, asked: Floats, rest: float) -> Work:
    """`asked` has each place's requests a minute, and `rest` is a job's length less its trip."""
    sites = geography.site.shape[1]
    routed = np.isfinite(geography.base)
    weight = (asked[:, None] * routed)[routed]
    reached = np.bincount(geography.site[routed], weight, sites)
    minutes = np.bincount(geography.site[routed], weight * (trips[routed] + rest), sites)
    total = float(asked[routed[:, 0]].sum())
    return Work(
        suits, total, np.minimum(reached / (minutes + 1e-9 * reached + 1e-300), 100 * total)
    )


def remote_works(world: World, works: Sequence[Work]) -> list[Work]:
    """Return work that asks for one vehicle within reach of each place that few sites reach."""
    geography = world.geography
    reach = np.zeros(geography.site.shape, dtype=bool)
    np.put_along_axis(reach, geography.site, np.isfinite(geography.base), axis=1)
    patterns = np.unique(reach[np.unique(world.sample.stream.requests.place)], axis=0)
    remote = sorted((own for own in patterns if own.any()), key=np.sum)[:_MOST_REMOTE]
    return [
        Work(work.suits, 1.0, 100.0 * own) for work in works for own in remote if len(patterns) > 1
    ]
