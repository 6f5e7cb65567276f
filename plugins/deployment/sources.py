"""Where the calls come from: the project's calibration, or plain stated assumptions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from plugins.common.calls import calls_per_hour, logged_by_hour
from plugins.common.replay.demand import Demand, settling_calls
from plugins.common.replay.luck import trips_of
from plugins.common.replay.places import CallPlaces, zone_bases
from plugins.common.replay.rosters import duty_of, suiting
from plugins.common.spelling import as_spelt
from plugins.deployment.parameters import DeploymentParameters, needs_of, numbers_of, types_of
from solvers.arrays import Bools, Floats, Ints
from solvers.deployment.trials import Trial, Work, World, sampled_work, work_of
from solvers.dispatch.arrivals import arrival_times, asked_by
from solvers.dispatch.system import ANY_TYPE, WEEK_HOURS, Geography, Requests, Stream, Trips
from stationplan import Area, InputError, Watch

_MOST_PLACES = 6000
# The job's standard deviation is half of its mean.
_JOB_VARIANCE = np.log(1.25)
Value = TypeVar("Value")


class Source(ABC):
    """`classes` names those of the stream, and `counted_an_hour` are the calls that are judged."""

    places: CallPlaces
    trips: Trips
    classes: list[str]
    counted_an_hour: float
    passed_over = 0.0
    load = 1.0

    def __init__(self, area: Area, given: DeploymentParameters, types: Sequence[str]) -> None:
        self.area = area
        self.given = given
        self.types = types

    @abstractmethod
    def geography(self, sites: Ints, watch: Watch) -> Geography: ...

    @abstractmethod
    def draw(self, calls: int, rng: np.random.Generator) -> Trial: ...

    @abstractmethod
    def works(self, world: World) -> list[Work]: ...

    @abstractmethod
    def usual_responses(self, sites: Ints) -> Floats:
        """Return a row per zone, with a vehicle free at each of these sites."""

    def minutes(self, played: Floats) -> Floats:
        """Return the responses that these played ones stand for."""
        return played

    def world(self, usable: Bools, watch: Watch) -> World:
        """Every site has a column, but one that is not `usable` has no routes."""
        geography = self.geography(np.arange(len(usable)), watch)
        if not usable.all():
            base = np.empty(geography.base.shape)
            np.put_along_axis(base, geography.site, geography.base, axis=1)
            geography = Geography.of(np.where(usable, base, np.inf), geography.factor)
        districts = len(self.places.districts)
        return World(geography, self.trips, self.draw, districts, self.passed_over, self.load)

    def _growth(self) -> Floats:
        """Return each place's factor."""
        named = _known(
            numbers_of(self.given.growth_by),
            self.places.districts,
            "By district (growth_by)",
            "district",
        )
        factors = np.array([*(named.get(own, 1.0) for own in self.places.districts), 1.0])
        return self.given.growth * factors[self.places.district]

    def _standards(self) -> Floats:
        """Return a row per class and a column per place."""
        named = _known(
            numbers_of(self.given.standards), self.classes, "Own standards (standards)", "priority"
        )
        by_class = np.array([named.get(own, np.nan) for own in self.classes])[:, None]
        by_zone = self.area.zones.numbers("standard") * (self.area.minutes_per_unit() or 1)
        by_place = np.nan_to_num(
            np.append(by_zone, np.nan)[self.places.zone], nan=self.given.standard
        )
        return np.where(np.isnan(by_class), by_place, by_class)


class Plain(Source):
    """Poisson calls in zones drawn by demand, with lognormal trips and jobs."""

    def __init__(self, area: Area, given: DeploymentParameters, types: Sequence[str]) -> None:
        super().__init__(area, given, types)
        if area.minutes_per_unit() is None:
            raise InputError(
                f"Travel is in {area.unit}, and responses need minutes. Enter a speed under "
                "Study area."
            )
        self.places = CallPlaces.of_zones(area.zones.districts)
        self._rates = calls_per_hour(area.demand(given.demand), given.total_calls) * self._growth()
        self.counted_an_hour = float(self._rates.sum())
        needs = needs_of(given.needs)
        shares = numbers_of(given.priorities) or {next(iter(needs), ""): 1.0}
        self.classes = list(shares)
        self._shares = np.array(list(shares.values())) / sum(shares.values())
        needs = _known(needs, self.classes, "Needs (needs)", "priority")
        self._needs = [[suiting(types, own) for own in needs.get(name, [""])] for name in shares]
        _check_types(given, [own for name in shares for own in needs.get(name, [""])])
        self._standard = self._standards()
        alike = Trips.as_given()
        self.trips = alike._replace(minutes=alike.minutes.repeat(len(shares), axis=0))
        self._week = self.counted_an_hour * _profile(area, given)

    def geography(self, sites: Ints, watch: Watch) -> Geography:
        return Geography.of(self._trips_from(sites), key=sites)

    def usual_responses(self, sites: Ints) -> Floats:
        return self.given.turnout + self._trips_from(sites)

    def _trips_from(self, sites: Ints) -> Floats:
        return self.given.crisp(self.area.times(sites)) * (self.area.minutes_per_unit() or 1)

    def draw(self, calls: int, rng: np.random.Generator) -> Trial:
        given = self.given
        settling = settling_calls(calls, self.counted_an_hour * max(given.job_minutes / 45, 1))
        size = settling + calls
        minute = arrival_times(self._week, size, rng)
        by_zone = rng.multinomial(size, self._rates / self._rates.sum())
        zone = rng.permutation(np.repeat(np.arange(len(by_zone)), by_zone))
        priority = rng.choice(len(self._shares), size, p=self._shares)
        asked = asked_by(priority, [len(own) for own in self._needs])

        # From here on there is an entry per request.
        call = asked.call
        job = given.job_minutes * rng.lognormal(
            -_JOB_VARIANCE / 2, np.sqrt(_JOB_VARIANCE), len(call)
        )
        none = np.zeros(len(call), dtype=np.intp)
        rank = priority[call]
        requests = Requests(
            time=minute[call],
            place=zone[call],
            suits=np.concatenate(self._needs)[asked.vehicle],
            rank=rank,
            call_class=rank,
            level=none,
            stretch=rng.lognormal(0, given.scatter, len(call)),
            rest=given.turnout + job,
            dice=none,
        )
        standard = self._standard[priority, zone]
        return Trial(
            Stream(np.arange(size), np.full(size, float(given.turnout)), asked.first, requests),
            counted=np.arange(size) >= settling,
            standard=standard,
            force=standard if given.force is None else np.full(size, float(given.force)),
            district=self.places.district[zone],
            since=minute[settling],
            until=minute[-1],
        )

    def works(self, world: World) -> list[Work]:
        given = self.given
        # The mean of a lognormal trip lies above its median.
        trips = world.geography.base * np.exp(given.scatter**2 / 2)
        found = []
        for suits in {ANY_TYPE, *(own for needs in self._needs for own in needs)}:
            each = [sum(own & ~suits == 0 for own in needs) for needs in self._needs]
            asked = self._rates / 60 * (self._shares @ each)
            found.append(
                work_of(world.geography, trips, suits, asked, given.turnout + given.job_minutes)
            )
        return found


class Fitted(Source):
    """Calls, delays, trips and jobs as the calibration has them."""

    def __init__(self, area: Area, given: DeploymentParameters, types: Sequence[str]) -> None:
        super().__init__(area, given, types)
        assert area.calibration is not None
        self._calibration = calibration = area.calibration
        demand = Demand.of(area, calibration, _MOST_PLACES, given.demand)
        self.places = demand.places
        weight = demand.weight * self._growth()[demand.place]
        self._factor = float(weight.sum() / demand.weight.sum())
        self._demand = replace(demand, weight=weight)
        self.counted_an_hour = self._factor * demand.calls_per_hour * self._demand.counted_share
        self.classes = [own.name if own.counted else "" for own in calibration.classes]
        _check_types(
            given,
            [name for own in calibration.classes for need in own.needs for name in need.vehicles],
        )
        self.trips = trips_of(calibration.classes)
        self.passed_over = calibration.passed_over
        self.load = calibration.load
        self._standard = calibration.correction.undone(self._standards())
        self._force = float(calibration.correction.undone(np.array(given.force or np.inf)))

    def geography(self, sites: Ints, watch: Watch) -> Geography:
        bases = self.places.bases(self.area, sites, watch)
        return self.places.geography(bases, sites, self._calibration.districts)

    def draw(self, calls: int, rng: np.random.Generator) -> Trial:
        drawn = self._demand.draw(self.types, calls, self._factor, rng)
        stream = drawn.stream
        return Trial(
            stream,
            counted=drawn.counted,
            standard=self._standard[stream.requests.call_class[stream.first], drawn.place],
            force=np.full(len(drawn.place), self._force),
            district=self.places.district[drawn.place],
            since=drawn.since,
            until=drawn.until,
        )

    def usual_responses(self, sites: Ints) -> Floats:
        return self._calibration.whole.trip.curve.at(zone_bases(self.area, sites))

    def works(self, world: World) -> list[Work]:
        return sampled_work(world, self._factor * self._demand.calls_per_hour / 60)

    def minutes(self, played: Floats) -> Floats:
        return self._calibration.correction.applied(played)


def _check_types(given: DeploymentParameters, needed: Sequence[str]) -> None:
    """A type that no call asks for would never be sent."""
    if "" not in needed:
        _known(types_of(given.types), sorted(set(needed)), "Types (types)", "call for the type")


def _profile(area: Area, given: DeploymentParameters) -> Floats:
    """Return each hour's rate over the mean. It is steady unless there are shifts to plan."""
    if not given.day:
        return np.ones(WEEK_HOURS)
    if given.day_share:
        by_day = duty_of(given.day, "")
        return np.where(
            by_day, given.day_share / by_day.mean(), (1 - given.day_share) / (~by_day).mean()
        )
    logged = logged_by_hour(area, given.demand)
    rates = np.tile(np.ones(24) if logged is None else logged, 7).clip(1e-9)
    return rates / rates.mean()


def _known(
    given: Mapping[str, Value], names: Sequence[str], field: str, noun: str
) -> dict[str, Value]:
    """Return the values under the names' own spelling."""
    complaint = f"{field}: there is no {noun}"
    return {as_spelt(name, names, complaint): value for name, value in given.items()}
