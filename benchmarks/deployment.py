"""The deployment model: its plans beside other models', on small cases, and at full size."""

import json
import subprocess
import sys
import tempfile
import time
from itertools import combinations_with_replacement, compress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import stationplan as sp
from benchmarks.cases import data
from benchmarks.harness import row, solved, table
from benchmarks.towns import stations_with, town
from solvers import mip
from solvers.covering.reduce import merge_zones

_ASSUMED = {"standard": 8, "turnout": 1, "job_minutes": 55, "scatter": 0.3, "cap": 5}


def share_of(
    project: sp.Project, stations: list[sp.Station], given: dict[str, Any], seeds: int = 3
) -> float:
    """Score a plan on seeds that no search has used."""
    scenarios = (
        sp.Scenario("Score", "deployment", given | {"seed": 100 + at}) for at in range(seeds)
    )
    results = [sp.evaluate(project, scenario, stations).result for scenario in scenarios]
    return 100 * float(np.mean([result.objective or 0 for result in results if result]))


def run() -> None:
    solved(town(10, 3, 10), "deployment", standard=8, fleet=4, total_calls=1)
    titles = "`deployment`", "seconds", "expected covering", "`batch-fleet`", "`max-cover`"
    table("Calls in time, %", "case", *titles)
    if folder := data("edmonton"):
        edmonton = sp.import_files(
            zones=folder / "edmonton_pop_densit.zip",
            sites=folder / "stations_1.csv",
            roads=folder / "edmonton_main_roads.osm",
            demand_column="pop_2016",
            say=len,
        )
        for calls, fleet in ((14, 28), (6, 14)):
            _beside_others(f"Edmonton, {fleet} vehicles", edmonton, calls, fleet)
    _beside_others("5,000 zones, 100 sites, 150 vehicles", town(5000, 100, 55), 75, 150)
    _small_cases()
    if logs := data("logs"):
        _london_closures(logs / "london")


def _beside_others(name: str, project: sp.Project, calls: int, fleet: int) -> None:
    given = _ASSUMED | {"total_calls": calls, "fleet": fleet}
    begun = time.perf_counter()
    own = solved(project, "deployment", **given)
    seconds = time.perf_counter() - begun
    paper = {"urgent": 8, "ordinary": 60, "turnout": 1, "service_rate": 60 / 61, "cap": 5}
    batch = solved(project, "batch-fleet", 60, total_calls=calls, fleet=fleet, **paper)
    stations = min(fleet, len(project.area.sites))
    cover = solved(project, "max-cover", 60, standard=8, turnout=1, stations=stations)
    plans = [_expected_cover(project, given), batch.stations, cover.stations]
    others = [f"{share_of(project, plan, given):.2f}" if plan else "" for plan in plans]
    row(name, f"{share_of(project, own.stations, given):.2f}", f"{seconds:.1f}", *others)


def _expected_cover(project: sp.Project, given: dict[str, Any]) -> list[sp.Station]:
    """Solve Daskin's model on every zone, at about the fleet's true busy share."""
    area = project.area
    reach, demand = merge_zones(area.times() + given["turnout"] <= given["standard"], area.demand())
    busy = given["total_calls"] * 61 / 60 / given["fleet"]
    depth = 8
    sites = len(area.sites)
    worth = np.outer(demand, (1 - busy) * busy ** np.arange(depth)).ravel()
    counted = sparse.kron(sparse.eye_array(len(demand)), np.ones((1, depth)))
    model = mip.Model(
        cost=np.append(np.zeros(sites), -worth),
        rows=(
            mip.Rows(sparse.hstack([-sparse.csr_array(reach.astype(float)), counted]), high=0),
            mip.Rows(np.ones((1, sites)), given["fleet"], given["fleet"]),
        ),
        high=np.append(np.full(sites, given["cap"]), np.ones(len(worth))),
        whole=np.arange(sites + len(worth)) < sites,
    )
    plan = mip.solve(model, sp.Watch(60)).plan
    return [] if plan is None else stations_with(project, plan[:sites].round())


def _small_cases() -> None:
    losses = []
    for seed in range(12):
        project = town(30, 5, 12, seed)
        fleet = 4 + seed % 3
        given = _ASSUMED | {
            "total_calls": fleet * (0.25 + 0.1 * (seed % 4)),
            "fleet": fleet,
            "cap": 9,
        }
        plans = [
            stations_with(project, np.bincount(own))
            for own in combinations_with_replacement(range(5), fleet)
        ]
        likely = sorted(plans, key=lambda plan: -share_of(project, plan, given, 1))[:4]
        best = max(share_of(project, plan, given, 6) for plan in likely)
        losses.append(
            best - share_of(project, solved(project, "deployment", **given).stations, given, 6)
        )
    table("Against trying every plan", "cases", "mean loss, points", "worst")
    row(len(losses), f"{np.mean(losses):.3f}", f"{max(losses):.3f}")


def _london_closures(folder: Path) -> None:
    """Each is a whole command on the raw import, with its fit and its test."""
    table("London: five closures", "asked by", "change, points", "closed", "seconds")
    calls = [f"--calls={folder / f'calls-{part}.csv.gz'}" for part in (1, 2)]
    routes = {
        "`--question close`": ["--question=close", "--set=close=5"],
        "`deployment`": ["--question=more-vehicles", "--set=add=-5"],
        "`max-cover`": ["--plugin=max-cover", "--set=close=5", "--set=add=0"],
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "london.json")
        sites = f"--sites={folder / 'stations.csv'}"
        _command(
            "import",
            "-o",
            path,
            *calls,
            sites,
            "--existing",
            "--crs=calls=EPSG:27700",
            "--keep-calls",
        )
        places = sp.open_project(path).area.sites
        for name, asked in routes.items():
            begun = time.perf_counter()
            printed = _command("solve", path, *asked, "--set=standard=6", "--json")
            seconds = time.perf_counter() - begun
            (found,) = json.loads(printed)["scenarios"]
            kept = {station["site"] for station in found["stations"]}
            today = compress(zip(places.ids, places.labels), places.existing)
            closed = ", ".join(label for site, label in today if site not in kept)
            change = 100 * found["performance"]["change"]["within_standard"]
            row(name, f"{change:.2f}", closed, f"{seconds:.1f}")


def _command(*arguments: object) -> str:
    command = [sys.executable, "-m", "stationplan", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout
