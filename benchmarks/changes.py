"""Predict London's closures of 2014 from the year before, and set that beside what followed.

python -m benchmarks.changes
"""

import time
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

import stationplan as sp
from benchmarks.cases import data
from benchmarks.harness import row, table
from benchmarks.logs import fitted, found_by
from desktop_app.model.deployment import UnitGroup

CHANGED = date(2014, 1, 9)
LAST_FITTED = "2013-03-31"
GROUPS = {
    "closed": "Station closed",
    "lost an engine": "Lost an engine",
    "gained an engine": "Gained an engine",
    "neighbour": "Beside a closure",
}


class Record(NamedTuple):
    """`grounds` has each one's group and calls, and its changes in seconds and in points."""

    grounds: pl.DataFrame
    fit_seconds: float
    test: dict[str, Any]


def london(folder: Path) -> sp.Project:
    """Return the project with both logs, and the engines of before and after."""
    more: dict[str, Any] = {"keep_calls": True, "crs": "calls=EPSG:27700", "say": len}
    more["column"] = ["calls.district=ground"]
    before = folder / "calls-before.csv.gz"
    project = sp.import_files(calls=before, sites=folder / "stations.csv", **more)
    project = sp.import_files(project, calls=folder / "calls-after.csv.gz", add=True, **more)
    eras = {
        "engines_before": {"last_day": date(2014, 1, 8)},
        "engines_after": {"first_day": CHANGED},
    }
    fleet = [
        UnitGroup.model_validate({"site": ground["ground"], "vehicles": ground[column]} | days)
        for ground in pl.read_csv(folder / "grounds.csv").iter_rows(named=True)
        for column, days in eras.items()
        if ground[column]
    ]
    return replace(project, area=replace(project.area, fleet=tuple(fleet)))


def observed(folder: Path) -> pl.DataFrame:
    """Count each ground's change from the files, less that of the controls as inner or outer."""
    seconds = pl.col("first_pump_arriving_attendance_time").cast(pl.Float64)
    grounds = pl.read_csv(folder / "grounds.csv")
    for period in ("before", "after"):
        calls = pl.read_csv(folder / f"calls-{period}.csv.gz", infer_schema_length=0)
        figures = {
            "calls": pl.len(),
            "mean": seconds.mean(),
            "share": 100 * (seconds <= 360).mean(),
        }
        by_ground = calls.filter(seconds > 0).group_by("ground").agg(**figures)
        grounds = grounds.join(by_ground, on="ground", suffix=" after")
    weight = pl.col("calls") * (pl.col("group") == "control")
    changes = {name: pl.col(f"{name} after") - pl.col(name) for name in ("mean", "share")}
    return grounds.with_columns(
        (change - ((change * weight).sum() / weight.sum()).over("inner")).alias(f"observed {name}")
        for name, change in changes.items()
    )


def record(folder: Path) -> Record:
    project = london(folder)
    started = time.perf_counter()
    project = fitted(project, last_day=LAST_FITTED)
    seconds = time.perf_counter() - started
    test = found_by(project, "validate", standard=6)
    predicted = pl.DataFrame(test["change"]).select(
        ground="name",
        mean=60 * pl.col("predicted_minutes"),
        share=100 * pl.col("predicted_share"),
    )
    return Record(observed(folder).join(predicted, on="ground", suffix=" predicted"), seconds, test)


def mean_of(grounds: pl.DataFrame, column: str) -> float:
    return float(np.average(grounds[column], weights=grounds["calls"]))


def run() -> None:
    folder = data("logs/london-changes")
    if folder is None:
        print("\nLondon's logs of before and after are not here.")
        return
    grounds, seconds, _ = record(folder)
    titles = "predicted, s", "observed, s", "predicted, points", "observed, points"
    table("London's changes of 2014", "grounds", "number", *titles)
    groups = {title: grounds.filter(group=group) for group, title in GROUPS.items()}
    closed = grounds.filter(group="closed")
    singles = {str(name): closed.filter(ground=name) for name in closed["ground"]}
    columns = "mean predicted", "observed mean", "share predicted", "observed share"
    for title, rows in (groups | {"All": grounds} | singles).items():
        row(title, str(len(rows)), *(f"{mean_of(rows, column):+.1f}" for column in columns))
    miss = abs(closed["mean predicted"] - closed["observed mean"]).to_numpy().mean()
    print(f"\nEach closure is missed by {miss:.1f} s on average. The fit took {seconds:.1f} s.")
