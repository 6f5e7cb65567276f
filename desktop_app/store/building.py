"""Build a project from arrays or data frames."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json, plain
from desktop_app.model.cells import Cells, check_times
from desktop_app.model.places import Row
from desktop_app.model.project import Project
from desktop_app.model.travel import TableTravel
from desktop_app.store.reading import read_project

# A frame of any library, a dict of columns, a list or an array. None of them is imported here.
Tabular = Any


def build_project(
    zones: Tabular = None,
    sites: Tabular = None,
    times: Tabular = None,
    *,
    name: str = "Untitled",
    unit: str = "min",
    crs: str | None = None,
    rings: list[Json] | None = None,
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
    if labelled and zones is None:
        zones = times.index
    if labelled and sites is None:
        sites = times.columns
    area: Json = {
        "unit": unit,
        "crs": crs,
        "rings": without_blanks(rings or []),
        "zones": _rows(zones, "Z", shape[0]),
        "sites": _rows(sites, "S", shape[1]),
    }
    if array is None and area["sites"]:
        area["travel"] = {"kind": "distance"}
    stored = {"format": "stationplan", "version": 1, "name": name, "area": area}
    project = read_project(stored, name)
    if array is None:
        return project
    size = len(area["zones"]), len(area["sites"])
    limits.check_travel_size(*size)
    if array.shape not in (size, (*size, 4)):
        raise InputError(
            f"times has the shape {array.shape}, for {size[0]} zones and {size[1]} sites. Give it "
            "a row per zone."
        )
    if labelled:
        rows = _order(times.index, project.area.zones.ids)
        columns = _order(times.columns, project.area.sites.ids)
        array = array[rows][:, columns]
    array[np.isnan(array)] = np.inf
    check_times(array, "times")
    return replace(project, area=replace(project.area, travel=TableTravel(Cells(array))))


def _rows(places: Tabular, prefix: str, count: int) -> list[Row]:
    if places is None:
        places = [{}] * count
    elif isinstance(places, Mapping) or hasattr(places, "columns"):
        places = _rows_of_columns(places)
    rows = []
    for at, place in enumerate(places, 1):
        row = without_blanks(place if isinstance(place, Mapping) else {"id": place})
        row["id"] = str(row.get("id", f"{prefix}{at}"))
        if row.get("existing") in (0, 1):
            row["existing"] = bool(row["existing"])
        rows.append(row)
    return rows


def _rows_of_columns(places: Tabular) -> list[Row]:
    names = list(places if isinstance(places, Mapping) else places.columns)
    columns = [list(places[name]) for name in names]
    if "id" not in names and hasattr(places, "loc") and not _is_counting(places.index):
        names.append("id")
        columns.append(list(places.index))
    if len(set(map(len, columns))) > 1:
        raise InputError(
            f"The columns {', '.join(map(str, names))} differ in length. Give each a value per row."
        )
    return [dict(zip(map(str, names), row)) for row in zip(*columns)]


def _is_counting(labels: Tabular) -> bool:
    return list(labels) == list(range(len(labels)))


def _order(labels: Tabular, ids: list[str]) -> list[int]:
    places = {str(label): at for at, label in enumerate(labels)}
    if lacking := [name for name in ids if name not in places]:
        if _is_counting(labels):
            return list(range(len(ids)))
        raise InputError(
            f'times has no row or column labelled "{lacking[0]}". Use the same ids, or pass a '
            "plain array."
        )
    return [places[name] for name in ids]


def without_blanks(value: object) -> Any:
    """Return a value as JSON holds it, without the keys whose values are missing."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        items = {key: without_blanks(item) for key, item in value.items()}
        return {key: item for key, item in items.items() if item is not None}
    if isinstance(value, list | tuple):
        return [without_blanks(item) for item in value]
    # These are how pandas writes a missing value.
    if not isinstance(value, str | int | float) and str(value) in ("<NA>", "NaT"):
        return None
    return plain(value, strict=False)
