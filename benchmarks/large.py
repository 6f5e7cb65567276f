"""The site models at 50,000 zones and 500 sites, with a time limit and with Stop."""

import threading
import time
from collections.abc import Callable

from benchmarks import cases
from benchmarks.covering import CITY_MODELS
from benchmarks.harness import apart, row, solved, table
from desktop_app.engine.job import Job
from desktop_app.engine.solving import solve_scenario
from desktop_app.engine.worker import Worker
from stationplan import Result, Scenario


def limited(plugin: str) -> Callable[[], tuple[Result, float]]:
    project = cases.city(50_000, 500)

    def work() -> tuple[Result, float]:
        stop = threading.Event()
        worker = Worker()
        start = time.perf_counter()
        threading.Timer(4, stop.set).start()
        scenario = Scenario("Stop", plugin, CITY_MODELS[plugin])
        solve_scenario(project.area, scenario, Job(worker, stop=stop))
        delay = time.perf_counter() - start - 4
        worker.stop()
        return solved(project, plugin, 60, **CITY_MODELS[plugin]), delay

    return work


def run() -> None:
    table(
        "50,000 zones and 500 sites, 60 s limit",
        "model",
        "status",
        "objective",
        "bound",
        "seconds",
        "GB",
        "Stop acts in, s",
    )
    for plugin in CITY_MODELS:
        found = apart(limited, plugin)
        result, delay = found.value
        row(
            plugin,
            result.status,
            result.objective,
            result.bound,
            f"{result.seconds:.1f}",
            f"{found.gigabytes:.2f}",
            f"{delay:.2f}",
        )
