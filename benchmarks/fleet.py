"""Fleet proofs against the paper's genetic algorithm, and the simulation against SimPy."""

import random
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import numpy as np
from solvers.fleet.simulation import System, simulate

from benchmarks import cases
from benchmarks.harness import apart, ratio, row, solved, table, timed
from solvers.fleet.queue import Queue
from stationplan import Result


def limited(name: str, limit: float) -> Callable[[], Result]:
    project, given = (
        cases.recipe(1000)
        if name == "recipe, 1,000 zones"
        else (cases.city(300, 60), cases.DENSE_FLEET)
    )
    if name == "San Francisco" and (folder := cases.data("san-francisco-tracts")):
        project = cases.san_francisco(folder)
        given = cases.SF_FLEET
    return lambda: solved(project, "batch-fleet", limit, **given)


def with_simpy(system: System, calls: int) -> float:
    """The own-station model, written plainly: a process per call and per vehicle sent."""
    import simpy

    clock = simpy.Environment()
    chance = random.Random(0)
    shares = []
    stations = [simpy.Resource(clock, int(count)) for count in system.vehicles]
    nearest = system.times.argmin(axis=1).tolist()
    weights = np.cumsum(system.calls).tolist()

    def job(station: Any, request: Any) -> Generator[Any, None, None]:
        yield request
        yield clock.timeout(chance.expovariate(system.queue.service_rate))
        station.release(request)

    def arrivals() -> Generator[Any, None, None]:
        for _ in range(calls):
            yield clock.timeout(chance.expovariate(weights[-1]))
            (zone,) = chance.choices(range(len(nearest)), cum_weights=weights)
            (size,) = chance.choices((1, 2, 3), system.queue.batch)
            station = stations[nearest[zone]]
            shares.append(
                min(station.capacity - station.count, size)
                / size
                * system.urgent[zone, nearest[zone]]
            )
            for _ in range(size):
                clock.process(job(station, station.request()))

    clock.process(arrivals())
    clock.run()
    return float(np.mean(shares))


def run() -> None:
    table(
        "The paper's recipe, 55 zones",
        "seed",
        "auto",
        "status",
        "seconds",
        "genetic",
        "its seconds",
        "faster by",
    )
    for seed in range(3):
        project, given = cases.recipe(55, seed)
        ours = timed(partial(solved, project, "batch-fleet", **given), 5)
        peer = timed(partial(solved, project, "batch-fleet", method="genetic", **given))
        row(
            seed,
            ours.value.objective,
            ours.value.status,
            ours.time,
            peer.value.objective,
            peer.time,
            ratio(peer, ours.seconds),
        )

    table("Larger fleets", "case", "limit, s", "status", "objective", "gap", "seconds", "GB")
    names = [
        ("recipe, 1,000 zones", 60),
        *([("San Francisco", 60)] if cases.data("san-francisco-tracts") else []),
    ]
    for name, limit in (*names, ("dense city", 10), ("dense city", 60)):
        found = apart(limited, name, limit)
        result = found.value
        row(
            name,
            limit,
            result.status,
            result.objective,
            f"{result.bound / result.objective - 1:.2%}",
            f"{result.seconds:.1f}",
            f"{found.gigabytes:.2f}",
        )

    table("Simulation on one core", "program", "calls a second", "answered at once", "faster by")
    project, given = cases.recipe(55)
    plan = solved(project, "batch-fleet", **given).stations
    times = project.area.times(
        np.array([project.area.sites.index[station["site"]] for station in plan])
    )
    vehicles = np.array([station["vehicles"] for station in plan])
    system = System(times, times <= 5, vehicles, project.area.demand(), Queue(5, (0.7, 0.2, 0.1)))
    calls = 200_000
    ours = timed(
        lambda: float(simulate(system, calls, 0, np.random.default_rng(0)).at_once.mean()), 3
    )
    peer = timed(lambda: with_simpy(system, calls), 3)
    row(
        "Stationplan",
        f"{calls / ours.seconds:,.0f}",
        f"{ours.value:.1%}",
        ratio(peer, ours.seconds),
    )
    row("SimPy", f"{calls / peer.seconds:,.0f}", f"{peer.value:.1%}", "")
