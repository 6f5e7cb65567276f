"""The four site models against spopt, with the same HiGHS and model building included."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

from benchmarks import cases
from benchmarks.harness import PEER_LIMIT, apart, ratio, row, solved, table, timed
from stationplan import Project

CITY_MODELS: dict[str, dict[str, Any]] = {
    "fuzzy-cover": {"standard": 6},
    "max-cover": {"standard": 5, "stations": 10},
    "p-median": {"stations": 10},
    "p-center": {"stations": 10},
}


def spopt_solve(plugin: str, times: Any, demand: Any, given: dict[str, Any]) -> Callable[[], float]:
    import pulp
    from spopt import locate

    standard = given.get("standard")
    stations = given.get("stations")
    build: Callable[[], Any] = {
        "fuzzy-cover": lambda: locate.LSCP.from_cost_matrix(times, standard),
        "max-cover": lambda: locate.MCLP.from_cost_matrix(times, demand, standard, stations),
        "p-median": lambda: locate.PMedian.from_cost_matrix(times, demand, stations),
        "p-center": lambda: locate.PCenter.from_cost_matrix(times, stations),
    }[plugin]
    return lambda: (
        build().solve(pulp.HiGHS(msg=False, gapRel=1e-6), results=False).problem.objective.value()
    )


def run() -> None:
    table(
        "Site models against spopt",
        "case",
        "model",
        "objective",
        "seconds",
        "spopt, seconds",
        "faster by",
        "spopt agrees",
    )
    ratios = []
    for name, project, plugin, given in _cases():
        ours = timed(
            partial(solved, project, plugin, **given),
            3 if len(project.area.zones) <= 500 else 1,
        )
        peer = apart(
            spopt_solve,
            plugin,
            project.area.times(),
            project.area.demand(),
            given,
            limit=PEER_LIMIT,
        )
        objective = (
            f"{ours.value.objective:,.10g}{' (unproven)' * (ours.value.status != 'optimal')}"
        )
        agrees = ""
        if peer.value is not None:
            agrees = "yes" if math.isclose(peer.value, ours.value.objective, rel_tol=1e-5) else "NO"
        ratios.append(peer.seconds / ours.seconds)
        row(name, plugin, objective, ours.time, peer.time, ratio(peer, ours.seconds), agrees)
    print(
        f"\nGeometric mean: at least {geometric_mean(ratios):.0f}× faster. Least: "
        f"{min(ratios):.1f}×."
    )


def _cases() -> Iterator[tuple[str, Project, str, dict[str, Any]]]:
    if folder := cases.data("san-francisco-tracts"):
        project = cases.san_francisco(folder)
        for plugin, given in CITY_MODELS.items():
            yield (
                "San Francisco",
                project,
                plugin,
                {key: {"standard": 5000, "stations": 4}[key] for key in given},
            )
    if folder := cases.data("orlib-pmed"):
        for case in cases.pmed_optima(folder)[:10]:
            for plugin in ("p-median", "p-center"):
                yield (
                    case["instance"],
                    cases.pmed(folder, case["instance"]),
                    plugin,
                    {"stations": int(case["p"])},
                )
    for zones, sites in ((500, 100), (2000, 200), (5000, 300)):
        for plugin, given in CITY_MODELS.items():
            yield f"{zones:,} × {sites}", cases.city(zones, sites), plugin, given
