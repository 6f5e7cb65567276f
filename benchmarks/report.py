"""The whole command on two options in a synthetic city of 5,000 zones, beside one map alone."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import stationplan as sp
from benchmarks.harness import row, table, timed
from benchmarks.roads import DEGREES, large_town, street_grid
from desktop_app.model.changes import with_zones
from desktop_app.publish.typesetting.rasters import page_sizes

_ZONES = 5000
_CALLS = 100_000


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        project = folder / "city.json"
        sp.save_project(city(folder), project)
        table("Two options, 5,000 zones, 100,800 roads, 100,000 calls", "file", "s", "MB", "pages")
        for file, flags in (
            ("report.pdf", []),
            ("report.docx", []),
            ("one map.pdf", ["--scenario", "Add two", "--view", "Map"]),
        ):
            path = folder / file
            command = [sys.executable, "-m", "stationplan", "report", project, "-o", path, *flags]
            seconds = timed(
                partial(subprocess.run, command, check=True, capture_output=True), 1
            ).seconds
            pages = len(page_sizes(path.read_bytes())) if path.suffix == ".pdf" else ""
            row(file, seconds, path.stat().st_size / 1e6, pages)


def city(folder: Path) -> sp.Project:
    town = large_town(street_grid(225))
    rows = [
        own | {"district": f"District {1 + at // 1000 * 5 + at % 100 // 20}"}
        for at, own in enumerate(town.area.zones.rows[:_ZONES])
    ]
    town = replace(town, area=with_zones(town.area, rows), scenarios=())
    _write_calls(folder / "calls.csv")
    project = sp.import_files(town, calls=folder / "calls.csv", keep_calls=True, say=len)
    for name, change in (("Add two", {"add": 2}), ("Close one", {"close": 1})):
        scenario = sp.Scenario(name, "max-cover", change | {"standard": 10})
        project = project.with_scenario(sp.solve(project, scenario))
    return project


def _write_calls(path: Path) -> None:
    rng = np.random.default_rng(0)
    received = (
        np.datetime64("2026-01-01", "ms") + np.sort(rng.integers(0, 365 * 86_400, _CALLS)) * 1000
    )
    response = (rng.lognormal(2, 0.4, _CALLS) * 60).astype(int) * 1000
    columns = {
        "received": received,
        "arrival": received + response,
        "longitude": 10 + rng.uniform(0.01, 0.99, _CALLS) * DEGREES,
        "latitude": 45 + rng.uniform(0.01, 0.49, _CALLS) * DEGREES,
    }
    pl.DataFrame(columns).write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
