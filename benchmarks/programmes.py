"""A programme of eight periods, 550 zones and 150 candidates, beside the textbook model."""

import time
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pulp

import stationplan as sp
from benchmarks import cases
from benchmarks.harness import row, table, timed
from benchmarks.logs import CASES, fitted
from desktop_app.app import developing, preparing
from desktop_app.model.costs import Prices
from desktop_app.model.future import Prospects
from desktop_app.routing.candidates import with_candidates

YEARS = list(range(2027, 2035))
_STANDARD = 2.2
# What a site costs, and the budget.
_MONEY = ((1, 1), 1), ((4, 6), 5), ((3, 8), 10)


def synthetic(seed: int, costs: tuple[int, int], is_clustered: bool) -> sp.Project:
    """Ten stations stand today, and each zone grows at its own rate."""
    rng = np.random.default_rng(seed)
    points = rng.normal(0, 5, (710, 2)) if is_clustered else rng.uniform(0, 20, (710, 2))
    zones, sites = points[:550], points[550:]
    demands = rng.gamma(2, 10, 550) * rng.uniform(0.98, 1.12, 550) ** np.arange(8)[:, None]
    rows = [{"demands": dict(zip(map(str, YEARS), column))} for column in demands.T]
    fields = {"cost": rng.integers(*costs, 160, endpoint=True), "existing": np.arange(160) < 10}
    return sp.build_project(rows, fields, np.linalg.norm(zones[:, None] - sites, axis=2))


def textbook(project: sp.Project, budget: float) -> float:
    area = project.area
    reach, cost = area.times() <= _STANDARD, area.sites.numbers("cost")
    model = pulp.LpProblem("programme", pulp.LpMaximize)
    worth, before = [], [0] * 150
    for at, year in enumerate(YEARS):
        built = [model.add_variable(f"x{year}_{site}", cat="Binary") for site in range(150)]
        model += pulp.lpDot(cost[10:].tolist(), built) <= budget * (at + 1)
        for now, then in zip(built, before):
            model += now >= then
        for zone, demand in enumerate(area.demand(str(year))):
            covered = model.add_variable(f"y{year}_{zone}", 0, 1)
            near = [built[site] for site in np.flatnonzero(reach[zone, 10:])]
            model += covered <= pulp.lpSum(near) + int(reach[zone, :10].sum())
            worth.append(demand * covered)
        before = built
    model.setObjective(pulp.lpSum(worth))
    model.solve(pulp.HiGHS(msg=False, gapRel=1e-6, timeLimit=60))
    return float(pulp.value(model.objective))


def virginia_beach(folder: Path) -> sp.Project:
    files: dict[str, Any] = {
        "calls": [folder / f"calls-{at}.csv.gz" for at in (1, 2)],
        "sites": folder / "stations.csv",
    }
    project = sp.import_files(
        **files, roads=folder / "VB_Roads.zip", existing=True, keep_calls=True, say=len
    )
    area = preparing.prepared(project.area, preparing.Preparation((), CASES[3].standard)).value
    area, _ = with_candidates(area, "grid", 1.3)
    prices = Prices(station=6e6, station_yearly=2.5e5, vehicle=3.5e5, crew_yearly=9e5)
    area = replace(area, prices=prices, prospects=Prospects(rate=0.02, people=455_000))
    suburb = {"name": "New suburb", "year": 2031, "people": 25_000}
    return fitted(replace(project, area=developing.with_suburb(area, [(-76.03, 36.68)], suburb)))


def run() -> None:
    table("Programmes", "case", "seconds", "proven", "PuLP and HiGHS, s", "same optimum")
    for seed, (is_clustered, (costs, budget)) in enumerate(product((False, True), _MONEY)):
        project = synthetic(seed, costs, is_clustered)
        given = {"years": YEARS, "demands": list(map(str, YEARS)), "budget": budget}
        scenario = sp.Scenario("It", "programme", given | {"standard": _STANDARD})
        own, peer = (
            timed(partial(sp.solve, project, scenario, time_limit=60)),
            timed(partial(textbook, project, budget)),
        )
        result = own.value.result
        is_same = abs(result.objective - peer.value) < 1e-5 * peer.value
        row(
            f"{'clustered' if is_clustered else 'even'}; sites cost {costs[0]} to {costs[1]}, with "
            f"{budget} a year",
            round(own.seconds, 1),
            result.status,
            round(peer.seconds, 1),
            is_same,
        )
    if (logs := cases.data("logs")) is None:
        return
    project = virginia_beach(logs / CASES[3].folder)
    scenario = sp.Scenario("It", "programme", {"years": YEARS, "budget": 4e6, "build_years": 2})
    started = time.perf_counter()
    result = sp.solve(project, scenario).result
    assert result is not None
    area = project.area
    table(
        "A simulated programme",
        "zones",
        "candidates",
        "proven in, s",
        "with each year simulated, s",
    )
    row(
        len(area.zones),
        int(area.sites.candidates.sum()),
        round(result.seconds, 1),
        round(time.perf_counter() - started, 1),
    )
