"""Solve one hard case by the textbook model in plain HiGHS, in a folder that holds the case.

It prints a status, an objective, a bound and the seconds that it took.
"""

import sys
import time
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

_MOST_PAIRS = 2_000_000
_STARTED = time.perf_counter()


def tell(status: str, objective: float | None = None, bound: float | None = None) -> None:
    print(status, objective, bound, time.perf_counter() - _STARTED, flush=True)


def highs(plugin: str, stations: int, limit: float, case: dict[str, Any]) -> None:
    """The columns are the sites, the pairs (for covering, the zones), and the longest time."""
    times = case["times"]
    demand = case["demand"]
    zones, sites = times.shape
    if times.size > _MOST_PAIRS and plugin != "max-cover":
        tell("large")
        return

    eye = sparse.eye_array
    if plugin == "max-cover":
        cost = -demand
        blocks = [(-sparse.csr_array(times <= 5, dtype=float), eye(zones), 0, -np.inf, 0)]
    else:
        cost = (times * demand[:, None]).ravel() * (plugin == "p-median")
        own = sparse.kron(eye(zones), np.ones((1, sites)))
        is_open = sparse.kron(np.ones((zones, 1)), eye(sites))
        none = sparse.csr_array((zones, sites))
        blocks = [(none, own, 0, 1, 1), (-is_open, eye(times.size), 0, -np.inf, 0)]
        if plugin == "p-center":
            blocks.append((none, own @ sparse.diags_array(times.ravel()), -1, -np.inf, 0))
        if "capacity" in case:
            loads = sparse.kron(demand[None], eye(sites))
            blocks.append((-sparse.diags_array(case["capacity"]), loads, 0, -np.inf, 0))
    blocks.append((np.ones((1, sites)), sparse.csr_array((1, len(cost))), 0, 0, stations))

    rows = [
        LinearConstraint(
            sparse.hstack([left, middle, np.full((left.shape[0], 1), last)]), low, high
        )
        for left, middle, last, low, high in blocks
    ]
    found = milp(
        np.concatenate([np.zeros(sites), cost, [plugin == "p-center"]]),
        integrality=np.concatenate([np.ones(sites), np.full(len(cost), "capacity" in case), [0]]),
        bounds=Bounds(0, np.append(np.ones(sites + len(cost)), np.inf)),
        constraints=rows,
        options={"time_limit": limit, "mip_rel_gap": 1e-6},
    )
    if found.x is not None:
        tell(
            "optimal" if found.status == 0 else "feasible",
            abs(found.fun),
            abs(found.mip_dual_bound),
        )


if __name__ == "__main__":
    plugin, stations, limit = sys.argv[1:]
    highs(plugin, int(stations), float(limit), dict(np.load("case.npz")))
