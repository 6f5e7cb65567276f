"""A million kept vehicle rows: their size, opening them, and filters against pandas."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import stationplan as sp
from benchmarks.harness import row, table, timed
from benchmarks.imports import SPELLINGS, TIMES, write_log

FILTERS: dict[str, dict[str, Any]] = {
    "all calls": {},
    "one type": {"where": ["type=fire"]},
    "nights": {"hours": "22-6"},
}


def with_vehicles(path: Path) -> None:
    log = pl.read_csv(path)
    units = np.random.default_rng(0).integers(1, 300, len(log))
    log.with_columns(unit="M" + pl.Series(units).cast(pl.String)).write_csv(path)


def with_pandas(log: Any, name: str) -> float:
    """Return only the share in time, where ours gives every table."""
    by_call = log.sort_values("on scene").groupby("incident").first()
    if name == "one type":
        by_call = by_call[by_call["type"] == "fire"]
    if name == "nights":
        by_call = by_call[~by_call["received"].dt.hour.between(6, 21)]
    minutes = (by_call["on scene"] - by_call["received"]).dt.total_seconds() / 60
    return float((minutes[minutes > 0] <= 8).mean())


def ours(project: sp.Project, options: dict[str, Any]) -> float:
    study = sp.Study("Today", "performance", options | {"standard": 8})
    result = sp.run_study(project, study).study("Today").result
    assert result is not None
    return float(result.data["response"]["within_standard"])


def run() -> None:
    import pandas

    with tempfile.TemporaryDirectory() as folder:
        log, kept, plain = (Path(folder, name) for name in ("calls.csv", "kept.json", "plain.json"))
        write_log(log, 1_000_000, SPELLINGS["ISO"])
        with_vehicles(log)
        made = timed(partial(sp.import_files, calls=log, keep_calls=True, say=len))
        sp.save_project(made.value, kept)
        sp.save_project(replace(made.value, area=replace(made.value.area, call_log=None)), plain)
        opened = timed(partial(sp.open_project, kept))
        first = timed(partial(ours, opened.value, {}))
        megabytes = (kept.stat().st_size - plain.stat().st_size) / 1e6
        table("A million kept rows", "import, s", "added MB", "open, s", "first study, s")
        row(made.time, f"{megabytes:.1f}", opened.time, first.time)
        frame = pandas.read_csv(log, parse_dates=TIMES)
        table("Filters", "filter", "seconds", "share in time", "pandas, seconds", "its share")
        for name, options in FILTERS.items():
            own = timed(partial(ours, opened.value, options), 5)
            peer = timed(partial(with_pandas, frame, name), 3)
            row(name, own.time, f"{own.value:.4f}", peer.time, f"{peer.value:.4f}")
