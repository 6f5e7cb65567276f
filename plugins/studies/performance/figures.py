"""Shares, means and 90th percentiles of some calls, whole and in groups."""

import math
import re

import numpy as np
import polars as pl

from plugins.studies.performance.record import PARTS
from stationplan.kit import Json

_Z = 1.959964
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NOT_GIVEN = "(not given)"
_FEWEST_FOR_INTERVALS = 35
_MOST_CLASSES = 6
FULL_FORCE = ("full_travel", "full_response")


def in_time(late: float, calls: int) -> Json:
    """Return the share of calls in time, with Wilson's 95% interval."""
    share = 1 - late / calls
    weight = _Z**2 / calls
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4)
    middle = share + weight / 2
    low = max(0.0, (middle - half) / (1 + weight))
    high = min(1.0, (middle + half) / (1 + weight))
    return {"within_standard": share, "low": low, "high": high}


def whole_figures(calls: pl.DataFrame) -> Json:
    found = {name: _times(calls[name]) for name in ("response", *PARTS, *FULL_FORCE)}
    found["response"] |= in_time(float(calls["late"].sum()), len(calls))
    return found


def grouped(calls: pl.DataFrame, columns: list[str]) -> dict[str, list[Json]]:
    """Return the figures of the groups under each of these columns."""
    times = [name for name in ("response", *PARTS, *FULL_FORCE) if calls[name].count()]
    figures = [pl.len().alias("calls"), pl.col("late").sum()]
    for name in times:
        figures.append(pl.col(name).count().alias(f"{name} calls"))
        figures.append(pl.col(name).mean().alias(f"{name} mean"))
        figures.append(pl.col(name).quantile(0.9, "linear").alias(f"{name} p90"))
    plans = [
        calls.lazy().group_by(column).agg(figures).sort(column, nulls_last=True)
        for column in columns
    ]
    return {
        column: _in_order(column, [_group(column, row) for row in table.iter_rows(named=True)])
        for column, table in zip(columns, pl.collect_all(plans))
    }


def classes(calls: pl.DataFrame, column: str, groups: dict[str, list[Json]]) -> list[Json]:
    """Return the largest classes of call, each with its years if there are several."""
    named = [group for group in groups[column] if group["name"] != NOT_GIVEN]
    largest = sorted(named, key=lambda group: -group["calls"])[:_MOST_CLASSES]
    found = []
    for group in (group for group in named if group in largest and len(groups[column]) > 1):
        years = []
        if len(groups["year"]) > 1:
            years = grouped(calls.filter(pl.col(column) == group["name"]), ["year"])["year"]
        found.append(group | {"name": f"{column.capitalize()} {group['name']}", "years": years})
    return found


def _in_order(column: str, groups: list[Json]) -> list[Json]:
    """Station 2 comes before station 10."""

    def place(group: Json) -> tuple[bool, str]:
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(12), group["name"].casefold())
        return group["name"] == NOT_GIVEN, padded

    return groups if column == "weekday" else sorted(groups, key=place)


def _group(column: str, row: Json) -> Json:
    group = {"name": _name(column, row[column]), "calls": row["calls"]}
    for name in ("response", *PARTS, *FULL_FORCE):
        group[name] = {
            "calls": row.get(f"{name} calls", 0),
            "mean_minutes": row.get(f"{name} mean"),
            "p90_minutes": row.get(f"{name} p90"),
        }
    group["response"] |= in_time(row["late"], row["calls"])
    return group


def _name(column: str, value: object) -> str:
    if value is None:
        return NOT_GIVEN
    if column == "weekday":
        return WEEKDAYS[int(str(value)) - 1]
    return str(value)[:7] if column == "month" else str(value)


def _times(minutes: pl.Series) -> Json:
    """The percentile's interval lies between two ranks, so it assumes no shape."""
    values = minutes.drop_nulls().to_numpy()
    size = len(values)
    if size == 0:
        return {"calls": 0, "mean_minutes": None, "p90_minutes": None}
    slack = _Z * math.sqrt(0.9 * 0.1 / size)
    low, p90, high = np.quantile(values, np.clip([0.9 - slack, 0.9, 0.9 + slack], 0, 1)).tolist()
    mean = float(values.mean())
    found: Json = {"calls": size, "mean_minutes": mean, "p90_minutes": p90}
    if size >= _FEWEST_FOR_INTERVALS:
        half = _Z * float(values.std(ddof=1)) / math.sqrt(size)
        found |= {"mean_interval": [mean - half, mean + half], "p90_interval": [low, high]}
    return found
