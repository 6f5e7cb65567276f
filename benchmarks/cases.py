"""The cases that the benchmarks and the slower tests share: generated, and public."""

import csv
import gzip
import os
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from desktop_app.exchange.choices import Choices, Settings, Source
from desktop_app.exchange.importing import import_data
from stationplan import Area, Project, Watch, build_project

CALLS = {"urgent": 5, "ordinary": 15, "service_rate": 5, "batch": [0.7, 0.2, 0.1]}
DENSE_FLEET = CALLS | {"fleet": 130, "cap": 6}
SF_FLEET = {
    "total_calls": 12,
    "urgent": 3000,
    "ordinary": 8000,
    "fleet": 24,
    "cap": 4,
    "service_rate": 1,
    "batch": [0.94, 0.05, 0.01],
}


def data(name: str) -> Path | None:
    """Return a public data set's folder, if it is there."""
    folder = Path(os.environ.get("STATIONPLAN_DATA", "data")) / name
    return folder if folder.is_dir() else None


def city(zones: int, sites: int) -> Project:
    """Zones, then sites, uniform on a 30 × 30 square, then demand uniform on [0, 2]."""
    rng = np.random.default_rng(0)
    homes = rng.uniform(0, 30, (zones, 2))
    places = rng.uniform(0, 30, (sites, 2))
    demand = rng.uniform(0, 2, zones)
    return build_project(_points(homes) | {"demand": demand}, _points(places), cdist(homes, places))


def recipe(size: int, seed: int = 0) -> tuple[Project, dict[str, Any]]:
    """The fleet paper's recipe: zones that are also the sites, with Manhattan distances."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 2 * size, (size, 2))
    demand = rng.uniform(0, 2, size)
    project = build_project({"demand": demand}, None, cdist(places, places, "cityblock"))
    return project, CALLS | {"fleet": int(1.5 * size), "cap": 3}


def ring_city(zones: int, rings: int = 10, exits: int = 16) -> Project:
    """Circles scattered over a 100 km square, with winding roads from their exits to the zones."""
    rng = np.random.default_rng(0)
    middles = rng.uniform(15, 85, (rings, 2))
    radii = rng.uniform(6, 14, rings)
    turns = np.sort(rng.random((rings, exits)), axis=1)
    homes = rng.uniform(0, 100, (zones, 2))
    stored = []
    for at, (middle, radius, turn) in enumerate(zip(middles, radii, turns)):
        gates = middle + radius * np.column_stack(
            [np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)]
        )
        length = 2 * np.pi * radius
        access = cdist(homes, gates) * rng.uniform(1.2, 1.4, (zones, exits))
        ways_out = [{"id": f"E{n}", "at": share * length} for n, share in enumerate(turn)]
        stored.append({"id": f"R{at + 1}", "length": length, "exits": ways_out, "access": access})
    return build_project([{}] * zones, rings=stored, unit="km")


def san_francisco(folder: Path) -> Project:
    names = {"zones": "SF_demand_*", "sites": "SF_store_*", "times": "SF_network_*"}
    sources = {kind: Source(next(folder.glob(pattern))) for kind, pattern in names.items()}
    choices = Choices(sources, Settings(unit="m")).answered("zones.column.demand", "POP2000")
    return Project("San Francisco", import_data(Area(), choices, Watch()).area)


def pmed_optima(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "optima.csv").read_text().splitlines()))


def pmed(folder: Path, name: str) -> Project:
    (nodes, _, _), *edges = np.loadtxt(
        gzip.decompress((folder / f"{name}.txt.gz").read_bytes()).splitlines(), dtype=int
    )
    lengths = np.zeros((nodes, nodes))
    for tail, head, length in edges:
        lengths[tail - 1, head - 1] = lengths[head - 1, tail - 1] = length
    return build_project(times=shortest_path(lengths))


def tsplib(folder: Path, name: str) -> Project:
    return build_project(times=tsplib_distances(folder / f"{name}.tsp", 0.5))


def tsplib_distances(path: Path, rounding: float) -> Any:
    """The p-median papers round distances down, and the p-center papers to the nearest."""
    text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    lines = map(bytes.split, text.splitlines())
    points = np.array([line[1:] for line in lines if line and line[0].isdigit()], dtype=float)
    return np.floor(cdist(points, points) + rounding)


def _points(xy: Any) -> dict[str, Any]:
    return {"x": xy[:, 0], "y": xy[:, 1]}
