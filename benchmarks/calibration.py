"""How well the fitted model predicts, and how fast it is fitted and simulated."""

import tempfile
from collections.abc import Generator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import stationplan as sp
from benchmarks.cases import data
from benchmarks.harness import row, table, timed
from benchmarks.logs import CASES, fitted, found_by, validated
from benchmarks.service import CHANGES, LOGS, TODAY, Service
from solvers.simulation.dispatch import simulate_stream
from solvers.simulation.inputs import ANY_TYPE, Fleet, Geography, Requests, Stream, Trips

SERVICES = {
    "quiet": Service(2.5),
    "busy": Service(),
    "long jobs": Service(2.6, 75),
    "saturated": Service(6),
}


def run() -> None:
    _real_logs()
    with tempfile.TemporaryDirectory() as folder:
        _changes(Path(folder))
        _fitting_speed(Path(folder))
    _engine_speed()


def _real_logs() -> None:
    logs = data("logs")
    if logs is None:
        print("\nThe public logs are not here.")
        return
    titles = "calls", "in time, %", "mean, min", "90th percentile, min"
    table("Observed / predicted / the fitted period", "service", *titles, "districts' error, min")
    for case in CASES:
        found = validated(logs, case)
        sides = [found[side] for side in ("observed", "predicted", "naive")]
        shares = " / ".join(f"{100 * own['within_standard']:.1f}" for own in sides)
        times = [
            " / ".join(f"{own[key]:.2f}" for own in sides)
            for key in ("mean_minutes", "p90_minutes")
        ]
        errors = " / ".join(f"{own:.2f}" for own in (found["district_error"] or {}).values())
        row(case.name, f"{found['calls']:,}", shares, *times, errors)


def _imported(folder: Path, log: str) -> sp.Project:
    calls = folder / f"{log}.csv"
    return sp.import_files(calls=calls, sites=folder / "sites.csv", keep_calls=True, say=len)


def _changes(folder: Path) -> None:
    table("Mean / worst error over the changes, in points", "service", "true shares, %", *LOGS)
    intervals: dict[str, list[tuple[bool, float]]] = {log: [] for log in LOGS}
    for name, service in SERVICES.items():
        # Another log than the one that the tests, and the method's design, have seen.
        service.write(folder, days=120, seed=2)
        truths = [100 * service.truth(plan, 9, 2000, growth) for plan, growth in CHANGES.values()]
        cells = []
        for log in LOGS:
            project = fitted(_imported(folder, log))
            errors = []
            for (plan, growth), truth in zip(CHANGES.values(), truths):
                typed = [f"{site}={number}" for site, number in plan.items()]
                found = found_by(project, "predict", standard=9, plan=typed, growth=growth)
                errors.append(abs(100 * found["predicted"]["within_standard"] - truth))
                if plan != TODAY:
                    low, high = (100 * found["change"][end] for end in ("low", "high"))
                    intervals[log].append((low <= truth - truths[0] <= high, (high - low) / 2))
            cells.append(f"{np.mean(errors):.1f} / {max(errors):.1f}")
        row(name, f"{min(truths):.0f} to {max(truths):.0f}", *cells)
    table("Intervals on those changes", "log", "held the truth", "median half width, points")
    for log, tried in intervals.items():
        held, widths = zip(*tried)
        row(log, f"{sum(held)} of {len(held)}", f"{np.median(widths):.1f}")


def _fitting_speed(folder: Path) -> None:
    Service().write(folder, days=926, plan=TODAY)
    table("Fitting 100,000 calls", "log", "calls", "seconds")
    for log in LOGS:
        fit = timed(partial(found_by, _imported(folder, log), "calibrate"))
        row(log, f"{fit.value['calls']:,}", fit.time)


def _engine_speed() -> None:
    rng = np.random.default_rng(0)
    times = 2 * np.linalg.norm(
        rng.uniform(0, 20, (2000, 1, 2)) - rng.uniform(0, 20, (30, 2)), axis=2
    )
    geography = Geography.of(times)
    vehicles = np.full(30, 2)
    titles = "calls an hour", "calls that wait", "million calls a second", "SimPy", "same waits"
    table("The engine: 30 stations, 60 vehicles, one core", *titles)
    for rate in (20, 40, 56):
        run = partial(simulate_stream, geography, Trips.as_given(), Fleet.alike(vehicles))
        few = _stream(rate, 30_000)
        own_waits = run(few).wait
        peer = timed(partial(_with_simpy, geography, vehicles, few.requests))
        own = timed(partial(run, _stream(rate, 2_000_000)), 5)
        speeds = f"{2 / own.seconds:.1f}", f"{0.03 / peer.seconds:.3f}"
        row(rate, f"{(own.value.wait > 0).mean():.0%}", *speeds, np.allclose(own_waits, peer.value))


def _stream(an_hour: float, size: int) -> Stream:
    rng = np.random.default_rng(1)
    none = np.zeros(size, dtype=np.intp)
    requests = Requests(
        time=np.cumsum(rng.exponential(60 / an_hour, size)),
        place=rng.integers(0, 2000, size),
        eligible=none + ANY_TYPE,
        rank=rng.integers(0, 2, size),
        call_class=none,
        quantile=none,
        travel_factor=rng.lognormal(0, 0.3, size),
        service_time=rng.gamma(4, 11, size),
        seed=none,
    )
    return Stream(np.arange(size), np.zeros(size), np.zeros(size), np.arange(size), requests)


def _with_simpy(geography: Geography, vehicles: Any, requests: Requests) -> list[float]:
    import simpy

    environment = simpy.Environment()
    fleet = simpy.PriorityResource(environment, int(vehicles.sum()))
    free = vehicles.tolist()
    waits = [0.0] * len(requests.time)
    nearest = [
        list(zip(*own)) for own in zip(geography.site.tolist(), geography.raw_travel.tolist())
    ]

    def answer(call: int) -> Generator[Any, None, None]:
        with fleet.request(int(requests.rank[call])) as turn:
            yield turn
            site, base = next(own for own in nearest[requests.place[call]] if free[own[0]])
            waits[call] = environment.now - requests.time[call]
            free[site] -= 1
            yield environment.timeout(
                base * requests.travel_factor[call] + requests.service_time[call]
            )
            free[site] += 1

    def ring() -> Generator[Any, None, None]:
        for call, time in enumerate(requests.time):
            yield environment.timeout(time - environment.now)
            environment.process(answer(call))

    environment.process(ring())
    environment.run()
    return waits
