"""Many independent runs of a simulation, pooled."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, within
from solvers.fleet.simulation import System, simulate
from solvers.watch import Watch

QUANTILES = np.linspace(0, 1, 401)


@dataclass(frozen=True)
class Tally:
    """What the runs gave: each field has a row per run."""

    at_once: Floats
    waited: Floats
    in_time: Floats
    mean: Floats
    p90: Floats
    quantiles: Floats
    busy: Floats
    calls: Floats
    late: Floats


def run_all(
    system: System,
    standard: Floats,
    calls: int,
    runs: int,
    seed: int,
    executor: Executor,
    watch: Watch,
) -> Tally:
    """The result depends on the seed alone, not on how many cores share the runs."""
    sizes = [calls // runs + (run < calls % runs) for run in range(runs)]
    seeds = np.random.SeedSequence(seed).spawn(runs)
    futures = [executor.submit(_one_run, system, standard, *job) for job in zip(sizes, seeds)]
    runs_done: list[dict[str, Floats | float]] = []
    for future in futures:
        watch.step(f"Simulating run {len(runs_done) + 1} of {runs}")
        runs_done.append(future.result())
    return Tally(**{name: np.array([run[name] for run in runs_done]) for name in runs_done[0]})


def _one_run(
    system: System, standard: Floats, calls: int, seed: np.random.SeedSequence
) -> dict[str, Floats | float]:
    # A run starts with every vehicle free, which flatters its first hours.
    settling = 50 * system.calls.sum() / system.queue.service_rate
    uncounted = int(max(calls / 10, min(settling, 1e5)))
    run = simulate(system, calls, uncounted, np.random.default_rng(seed))
    late = ~within(run.response, standard[run.zone])
    zones = len(standard)
    return {
        "at_once": run.at_once.mean(),
        "waited": (run.wait > 0).mean(),
        "in_time": 1 - late.mean(),
        "mean": run.response.mean(),
        "p90": np.quantile(run.response, 0.9),
        "quantiles": np.quantile(run.response, QUANTILES),
        "busy": run.busy,
        "calls": np.bincount(run.zone, minlength=zones).astype(float),
        "late": np.bincount(run.zone, late, zones).astype(float),
    }
