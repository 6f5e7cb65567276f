"""The public call logs, each with a period to fit and a later one to test."""

from pathlib import Path
from typing import Any, NamedTuple

import stationplan as sp


class Case(NamedTuple):
    name: str
    folder: str
    standard: float
    last_fitted: str
    first_tested: str
    where: tuple[str, ...] = ()
    crs: str | None = None


_WEEKS = "2020-04-08", "2020-04-09"
CASES = (
    Case("London, first pump", "london", 6, "2017-02-28", "2017-03-01", crs="EPSG:27700"),
    Case("San Francisco, engines", "san-francisco", 6, *_WEEKS, ("priority=3", "unit_type=ENGINE")),
    Case(
        "San Francisco, ambulances",
        "san-francisco",
        10,
        *_WEEKS,
        ("priority=3", "unit_type=MEDIC,PRIVATE"),
    ),
    Case("Virginia Beach, cardiac arrests", "virginia-beach", 8, "2017-12-31", "2018-01-01"),
)


def found_by(project: sp.Project, kind: str, **options: object) -> dict[str, Any]:
    result = sp.run_study(project, sp.Study("It", kind, options)).study("It").result
    assert result is not None
    return result.data


def fitted(project: sp.Project, **options: object) -> sp.Project:
    return sp.run_study(project, sp.Study("Fit", "calibrate", options))


def real_project(logs: Path, case: Case) -> sp.Project:
    folder = logs / case.folder
    more: dict[str, Any] = {"keep_calls": True, "say": len}
    if case.crs:
        more["crs"] = f"calls={case.crs}"
    first = folder / "calls-1.csv.gz"
    project = sp.import_files(calls=first, sites=folder / "stations.csv", existing=True, **more)
    return sp.import_files(project, calls=folder / "calls-2.csv.gz", add=True, **more)


def validated(logs: Path, case: Case) -> dict[str, Any]:
    project = fitted(real_project(logs, case), last_day=case.last_fitted, where=case.where)
    return found_by(project, "validate", standard=case.standard, first_day=case.first_tested)
