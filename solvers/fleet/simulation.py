"""One seeded run of calls against a plan. Times are in minutes.

Calls are served first in, first out, so each can be settled in turn from the times at which the
vehicles come free. That needs no queue of events.
"""

from dataclasses import dataclass
from heapq import heapreplace

import numpy as np

from solvers import fuzzy
from solvers.arrays import Bools, Floats, Ints
from solvers.fleet.queue import Queue


@dataclass(frozen=True)
class System:
    """`times`, `urgent` and `trapezoids` have a row per zone and a column per station.

    `variation` is the service time's standard deviation over its mean, and None is exponential.
    """

    times: Floats
    urgent: Bools
    vehicles: Ints
    calls: Floats
    queue: Queue
    nearest_free: bool = False
    trapezoids: Floats | None = None
    variation: float | None = None
    by_hour: Floats | None = None
    assigned: Ints | None = None

    @property
    def own(self) -> Ints:
        """Each zone's own station: the nearest, unless the plan has `assigned` them."""
        return self.times.argmin(axis=1) if self.assigned is None else self.assigned


@dataclass(frozen=True)
class Run:
    """`busy` is per station, and the rest per counted call. `at_once` is a share of vehicles."""

    zone: Ints
    at_once: Floats
    wait: Floats
    response: Floats
    busy: Floats


def simulate(system: System, calls: int, warm_up: int, rng: np.random.Generator) -> Run:
    """Every zone with calls needs a route to a station."""
    total = calls + warm_up
    batch = np.array(system.queue.batch)
    arrival = _arrivals(system, total, rng)
    zone = rng.choice(len(system.calls), total, p=system.calls / system.calls.sum())
    size = rng.choice(len(batch), total, p=batch / batch.sum()) + 1
    # From here on there is an entry per vehicle asked for.
    call = np.repeat(np.arange(total), size)
    asked = arrival[call]
    service = _service_times(system, len(call), rng)
    dispatch = _nearest_free if system.nearest_free else _own_station
    station, start = dispatch(system, zone[call], asked, service)
    at_once = (start <= asked) & system.urgent[zone[call], station]
    first = (np.cumsum(size) - size)[warm_up:]
    route = zone[warm_up:], station[first]
    travel = system.times[route]
    if system.trapezoids is not None:
        travel = fuzzy.draw(system.trapezoids[route], rng.random(calls))
    since = arrival[warm_up - 1] if warm_up else 0.0
    until = arrival[-1]
    worked = np.clip(start + service, since, until) - np.clip(start, since, until)
    wait = (start - asked)[first]
    return Run(
        zone[warm_up:],
        (np.bincount(call, at_once) / size)[warm_up:],
        wait,
        wait + travel,
        np.bincount(station, worked, len(system.vehicles)) / system.vehicles / (until - since),
    )


def _arrivals(system: System, count: int, rng: np.random.Generator) -> Floats:
    steady = np.cumsum(rng.exponential(60 / system.calls.sum(), count))
    if system.by_hour is None:
        return steady
    # Stretching the clock turns steady arrivals into ones that follow the hours of the day.
    passed = np.append(0, np.cumsum(system.by_hour)) * (1440 / system.by_hour.sum())
    day, minute = np.divmod(steady + rng.uniform(0, 1440), 1440)
    return 1440 * day + np.interp(minute, passed, np.arange(25) * 60.0)


def _service_times(system: System, count: int, rng: np.random.Generator) -> Floats:
    mean = 60 / system.queue.service_rate
    if system.variation is None:
        return rng.exponential(mean, count)
    spread = np.log1p(system.variation**2)
    return mean * rng.lognormal(-spread / 2, np.sqrt(spread), count)


def _own_station(system: System, zone: Ints, asked: Floats, service: Floats) -> tuple[Ints, Floats]:
    station = system.own[zone]
    free = [[0.0] * count for count in system.vehicles.tolist()]
    starts = []
    for own, now, length in zip(station.tolist(), asked.tolist(), service.tolist()):
        heap = free[own]
        if heap[0] > now:
            now = heap[0]
        heapreplace(heap, now + length)
        starts.append(now)
    return station, np.array(starts)


def _nearest_free(
    system: System, zone: Ints, asked: Floats, service: Floats
) -> tuple[Ints, Floats]:
    order = np.argsort(system.times, axis=1, kind="stable").tolist()
    routes = np.isfinite(system.times).sum(axis=1).tolist()
    choices = [stations[:count] for stations, count in zip(order, routes)]
    free = [[0.0] * count for count in system.vehicles.tolist()]
    soonest = [0.0] * len(free)
    stations = []
    starts = []
    for place, now, length in zip(zone.tolist(), asked.tolist(), service.tolist()):
        for station in choices[place]:
            if soonest[station] <= now:
                break
        else:
            station = min(choices[place], key=soonest.__getitem__)
            now = soonest[station]
        heap = free[station]
        heapreplace(heap, now + length)
        soonest[station] = heap[0]
        stations.append(station)
        starts.append(now)
    return np.array(stations), np.array(starts)
