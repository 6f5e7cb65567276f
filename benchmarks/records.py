"""The literature's hard cases, beside the textbook model in plain HiGHS."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import stationplan as sp
from benchmarks import cases
from benchmarks.harness import PEER_LIMIT, row, table
from desktop_app.engine.case import Case as Checked
from desktop_app.engine.solving import conclude, find_solution

# Optimum, and seconds with CPLEX in Duran-Mateluna, Ales and Elloumi (2023).
_MEDIANS: dict[str, dict[int, tuple[int, float]]] = {
    "rl1304": {5: (3099073, 2.8), 10: (2134295, 15.4), 20: (1412108, 2.3), 50: (795012, 1.5),
               100: (491639, 2.4), 500: (97024, 0.4)},
    "fl1400": {5: (174877, 0.9), 10: (100601, 0.4), 20: (57191, 0.4), 50: (28486, 0.4),
               100: (15962, 2.1)},
    "pcb3038": {5: (1777835, 55), 10: (1211704, 18), 20: (839494, 146), 50: (506339, 85),
                100: (351500, 96), 500: (134798, 4)},
}  # fmt: skip
_BLOCKS = {
    "SJC1": 17288.99,
    "SJC2": 33270.94,
    "SJC3a": 45335.16,
    "SJC3b": 40635.90,
    "SJC4a": 61925.51,
}
_CENTERS = (
    ("u1060", 20, 1581),
    ("rl1323", 20, 2016),
    ("pcb3038", 10, 729),
    ("pcb3038", 20, None),
    ("pcb3038", 50, None),
)


class Case(NamedTuple):
    """`near` is how close to the optimum a good plan comes. `make` returns the arrays."""

    name: str
    plugin: str
    stations: int
    make: Callable[[], dict[str, Any]]
    limit: float
    optimum: float | None = None
    paper: float | None = None
    near: float = 0.001


def run() -> None:
    wanted = os.environ.get("RECORDS", "")
    titles = (
        "case",
        "stations",
        "limit, s",
        "good plan, s",
        "result",
        "paper, s",
        "plain HiGHS",
    )
    table(f"Hard cases; the peer has {PEER_LIMIT:g} s", *titles)
    with tempfile.TemporaryDirectory() as folder:
        _compile()
        for case in _cases():
            if wanted in f"{case.plugin} {case.name}":
                _measure(case, Path(folder))


def _cases() -> Iterator[Case]:
    if medians := cases.data("tsplib-pmedian"):
        for name, known in _MEDIANS.items():
            for stations, (optimum, seconds) in known.items():
                make = partial(_points, medians / f"{name}.tsp.gz", 0)
                yield Case(
                    name, "p-median", stations, make, 60 if seconds < 20 else 10, optimum, seconds
                )
    if folder := cases.data("capacitated"):
        for path in sorted(folder.iterdir(), key=lambda own: (own.suffix, len(own.stem), own.stem)):
            words = path.read_text().split()
            is_block = path.stem in _BLOCKS
            best = _BLOCKS[path.stem] if is_block else float(words[1])
            stations = int(words[1 if is_block else 3])
            yield Case(
                path.stem,
                "p-median",
                stations,
                partial(_with_capacities, words, is_block),
                15,
                best,
                near=0.002,
            )
    yield Case("2,000 × 100, capacities", "p-median", 20, partial(_city, 2000, 100, 20), 60)
    yield Case("10,000 × 200, capacities", "p-median", 20, partial(_city, 10_000, 200, 20), 15)
    if medians and (folder := cases.data("tsplib-pcenter")):
        for name, stations, radius in _CENTERS:
            path = next(
                own for own in (folder / f"{name}.tsp", medians / f"{name}.tsp.gz") if own.exists()
            )
            yield Case(name, "p-center", stations, partial(_points, path, 0.5), 15, radius)
    for plugin in ("max-cover", "p-median"):
        yield Case("50,000 × 500", plugin, 10, partial(_city, 50_000, 500), 60)


def _points(path: Path, rounding: float) -> dict[str, Any]:
    times = cases.tsplib_distances(path, rounding)
    return {"times": times, "demand": np.ones(len(times))}


def _with_capacities(words: list[str], is_block: bool) -> dict[str, Any]:
    """Demand uses capacity but does not weigh the cost, so each time is divided by it."""
    rows = np.array(words[2 if is_block else 5 :], dtype=float).reshape(-1, 4)
    points = rows[:, :2] if is_block else rows[:, 1:3]
    apart = cdist(points, points) if is_block else np.floor(cdist(points, points))
    capacity = rows[:, 2] if is_block else np.full(len(rows), float(words[4]))
    return {"times": apart / rows[:, 3:], "demand": rows[:, 3], "capacity": capacity}


def _city(zones: int, sites: int, sharing: int = 0) -> dict[str, Any]:
    """With `sharing`, so many stations have a tenth more room than there is demand."""
    area = cases.city(zones, sites).area
    arrays = {"times": area.times(), "demand": area.demand()}
    return arrays | (
        {"capacity": np.full(sites, 1.1 * area.demand().sum() / sharing)} if sharing else {}
    )


def _compile() -> None:
    for plugin in ("p-median", "p-center", "max-cover"):
        _ours(Case("", plugin, 10, dict, 60), _city(2000, 200))
    # HiGHS alone would prove a smaller one, and leave the loops uncompiled.
    _ours(Case("", "p-median", 10, dict, 60), _city(100, 50, 10))


def _measure(case: Case, folder: Path) -> None:
    arrays = case.make()
    result, good = _ours(case, arrays)
    np.savez(folder / "case.npz", **arrays)
    ours = _told(case, result.status, result.objective, result.bound, result.seconds)
    row(
        f"{case.name}, {case.plugin}",
        case.stations,
        f"{case.limit:g}",
        good,
        ours,
        case.paper or "",
        _peer(case, folder),
    )


def _ours(case: Case, arrays: dict[str, Any]) -> tuple[sp.Result, str]:
    """Also return when a plan first came near the optimum, or else near the last plan."""
    sites = {"capacity": arrays["capacity"]} if "capacity" in arrays else None
    area = sp.build_project({"demand": arrays["demand"]}, sites, arrays["times"]).area
    given: dict[str, Any] = {"stations": case.stations}
    given |= (
        {"capacities": True} if sites else {"standard": 5} if case.plugin == "max-cover" else {}
    )
    checked = Checked.of(area, sp.Scenario("Run", case.plugin, given))
    plans: list[tuple[float, float]] = []
    started = time.perf_counter()

    def listen(kind: str, news: Any) -> None:
        if kind == "plan":
            plans.append((time.perf_counter() - started, news[1]))

    result = conclude(
        checked, find_solution(case.plugin, area, given, sp.Watch(case.limit, listen)), started
    )
    best = case.optimum or result.objective or 1
    good = [seconds for seconds, value in plans if abs(value / best - 1) <= case.near]
    return result, f"{good[0]:.1f}" if good else "none"


def _peer(case: Case, folder: Path) -> str:
    script = Path(__file__).with_name("record_peers.py")
    command = [
        sys.executable,
        "-P",
        str(script),
        case.plugin,
        str(case.stations),
        str(PEER_LIMIT),
    ]
    try:
        printed = subprocess.run(
            command, cwd=folder, capture_output=True, timeout=PEER_LIMIT + 2
        ).stdout
    except subprocess.TimeoutExpired as late:
        printed = late.stdout or b""
    if not printed.strip():
        return "no plan"

    status, *numbers = printed.decode().splitlines()[-1].split()
    objective, bound, seconds = (None if own == "None" else float(own) for own in numbers)
    return "too large" if status == "large" else _told(case, status, objective, bound, seconds or 0)


def _told(
    case: Case, status: str, objective: float | None, bound: float | None, seconds: float
) -> str:
    if not objective:
        return "no plan"

    off = f", {100 * abs(objective / case.optimum - 1):.2f}% off" if case.optimum else ""
    if status == "optimal":
        return f"proven in {seconds:.1f} s{'' if off == ', 0.00% off' else off}"
    return f"gap {100 * abs(1 - (bound or 0) / objective):.2f}%{off}"
