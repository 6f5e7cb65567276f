"""Build a project from arrays or data frames."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.model.area import TableTravel
from desktop_app.model.cells import Cells, check_times
from desktop_app.model.scenario import Project
from desktop_app.store.reading import read_project


def build_project(
    zones: Any = None,
    sites: Any = None,
    times: Any = None,
    *,
    name: str = "Untitled",
    unit: str = "min",
    crs: str | None = None,
    rings: list[dict[str, Any]] | None = None,
) -> Project:
    """Return a project without scenarios.

    `zones` and `sites` are data frames, dicts of columns, lists of dicts or lists of ids, with the
    fields of the project file. `times` has a row per zone and a column per site, and a last axis
    of four for trapezoids; NaN or inf means no route. A pandas frame is matched by its labels.
    Without `times`, travel is the straight-line distance. `rings` are as in the project file.
    """
    labelled = hasattr(times, "loc")
    try:
        array = None if times is None else np.array(times, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"times must be a table of numbers ({error}).") from None
    shape = (0, 0) if array is None or array.ndim < 2 else array.shape
    rows = {
        "zones": _rows(times.index if zones is None and labelled else zones, "Z", shape[0]),
        "sites": _rows(times.columns if sites is None and labelled else sites, "S", shape[1]),
    }
    travel = {"travel": {"kind": "distance"}} if array is None and rows["sites"] else {}
    area = {"unit": unit, "crs": crs, "rings": as_json(rings or [])} | rows | travel
    project = read_project(
        {"format": "stationplan", "version": 1, "name": name, "area": area}, name
    )
    if array is None:
        return project
    size = len(rows["zones"]), len(rows["sites"])
    limits.check_travel_size(*size)
    if array.shape not in (size, (*size, 4)):
        raise InputError(
            f"times has the shape {array.shape}, for {size[0]} zones and {size[1]} sites. Give it "
            "a row per zone."
        )
    if labelled:
        array = array[_order(times.index, project.area.zones.ids)][
            :, _order(times.columns, project.area.sites.ids)
        ]
    array[np.isnan(array)] = np.inf
    check_times(array, "times")
    return replace(project, area=replace(project.area, travel=TableTravel(Cells(array))))


def _rows(places: Any, prefix: str, count: int) -> list[dict[str, Any]]:
    if places is None:
        places = [{}] * count
    elif isinstance(places, Mapping) or hasattr(places, "columns"):
        names = list(places if isinstance(places, Mapping) else places.columns)
        columns = [list(places[name]) for name in names]
        if "id" not in names and hasattr(places, "loc") and not _is_counting(places.index):
            names = [*names, "id"]
            columns = [*columns, list(places.index)]
        if len(set(map(len, columns))) > 1:
            raise InputError(
                f"The columns {', '.join(map(str, names))} differ in length. Give each a value "
                "per row."
            )
        places = [dict(zip(map(str, names), row)) for row in zip(*columns)]
    rows = (as_json(dict(row) if isinstance(row, Mapping) else {"id": row}) for row in places)
    return [
        row | {"id": str(row.get("id", f"{prefix}{at}"))} | _as_tick(row)
        for at, row in enumerate(rows, 1)
    ]


def _as_tick(row: dict[str, Any]) -> dict[str, bool]:
    return {"existing": bool(row["existing"])} if row.get("existing") in (0, 1) else {}


def _is_counting(labels: Any) -> bool:
    return list(labels) == list(range(len(labels)))


def _order(labels: Any, ids: list[str]) -> list[int]:
    places = {str(label): at for at, label in enumerate(labels)}
    if lacking := [name for name in ids if name not in places]:
        if _is_counting(labels):
            return list(range(len(ids)))
        raise InputError(
            f'times has no row or column labelled "{lacking[0]}". Use the same ids, or pass a '
            "plain array."
        )
    return [places[name] for name in ids]


def as_json(value: Any) -> Any:
    """Return a value as JSON holds it, with None for what is missing."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: item for key, own in value.items() if (item := as_json(own)) is not None}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return (
        value
        if value is None or isinstance(value, str | int)
        else None
        if str(value) in ("<NA>", "NaT")
        else str(value)
    )
