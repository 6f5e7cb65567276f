"""Exact ring centers against spopt's p-center over sampled positions."""

from collections.abc import Callable

import numpy as np

from benchmarks import cases
from benchmarks.covering import spopt_solve
from benchmarks.harness import PEER_LIMIT, apart, ratio, row, solved, table
from stationplan import Project, build_project

CENTERS = 5
SAMPLES = 16


def sampled(project: Project) -> np.ndarray:
    """Return each zone's distance from evenly spaced positions on every ring."""
    columns = []
    for ring in project.area.rings:
        for at in np.linspace(0, ring.length, SAMPLES, endpoint=False):
            gap = abs(np.array([way_out.at for way_out in ring.exits]) - at)
            columns.append((ring.access.array + np.minimum(gap, ring.length - gap)).min(axis=1))
    return np.column_stack(columns)


def exact(zones: int) -> Callable[[], float | None]:
    project = cases.ring_city(zones)
    solved(cases.ring_city(20), "ring-center")
    # spopt has no limit per ring, so neither has this.
    return lambda: solved(project, "ring-center", centers=CENTERS, per_ring=CENTERS).objective


def run() -> None:
    table(
        "Ten rings of 16 exits",
        "zones",
        "radius",
        "seconds",
        "GB",
        "best sampled radius",
        "spopt's radius",
        "spopt, seconds",
        "faster by",
    )
    for zones in (50, 5000, 50_000):
        ours = apart(exact, zones)
        times = sampled(cases.ring_city(zones))
        best = solved(build_project(times=times), "p-center", stations=CENTERS).objective
        cells: tuple[object, ...] = ("not run", "", "")
        if zones <= 5000:
            peer = apart(
                spopt_solve, "p-center", times, None, {"stations": CENTERS}, limit=2 * PEER_LIMIT
            )
            cells = peer.value or "none yet", peer.time, ratio(peer, ours.seconds)
        row(f"{zones:,}", ours.value, ours.time, f"{ours.gigabytes:.2f}", best, *cells)
