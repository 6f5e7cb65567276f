"""Shares, means and 90th percentiles of some calls, whole and in groups.

Waits come in runs, so calls are not independent. Intervals go by how much the figure differs
between consecutive blocks of the calls, and are never narrower than for independent ones.
"""

import math
import re

import numpy as np
import polars as pl

from plugins.studies.performance.record import PARTS
from solvers.arrays import Floats
from stationplan.calls import is_pool, pooled, tail_of, too_small
from stationplan.charts import FEWEST
from stationplan.kit import Json

_Z = 1.959964
_BLOCKS = 20
# Student's t for so many blocks.
_T = 2.093024
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NOT_GIVEN = "(not given)"
_FEWEST_FOR_INTERVALS = 35
_MOST_CLASSES = 6
FULL_FORCE = ("full_travel", "full_response")
_TIMES = ("response", *PARTS, *FULL_FORCE)


def in_time(calls: pl.DataFrame) -> Json:
    return _share(calls["late"].to_numpy())


def whole_figures(calls: pl.DataFrame) -> Json:
    found = {name: _times(calls[name]) for name in _TIMES}
    found["response"] |= in_time(calls)
    return found


def on_the_clock(calls: pl.DataFrame) -> Json:
    """Return the figures of the time that the standard counts."""
    return _times(calls["judged"].filter(calls["judged"].is_finite())) | in_time(calls)


def grouped(calls: pl.DataFrame, columns: list[str]) -> dict[str, list[Json]]:
    """Return the figures of the groups under each of these columns, with the small ones pooled."""
    times = [name for name in _TIMES if calls[name].count()]
    figures = [pl.len().alias("calls"), pl.col("late")]
    for name in times:
        minutes = pl.col(name)
        figures.append(minutes.count().alias(f"{name} calls"))
        figures.append(minutes.filter(minutes <= tail_of(calls[name])).mean().alias(f"{name} mean"))
        figures.append(minutes.quantile(0.9, "linear").alias(f"{name} p90"))
    plans = [
        calls.lazy().group_by(name=_names(calls[column])).agg(figures).sort("name")
        for column in columns
    ]
    return {column: _groups(table, times) for column, table in zip(columns, pl.collect_all(plans))}


def classes(calls: pl.DataFrame, column: str, groups: dict[str, list[Json]]) -> list[Json]:
    """Return the largest classes of call, each with its years if there are several."""
    named = [group for group in groups[column] if group["name"] != NOT_GIVEN]
    largest = sorted(named, key=lambda group: -group["calls"])[:_MOST_CLASSES]
    found = []
    for group in (group for group in named if group in largest and len(groups[column]) > 1):
        years = []
        if len(groups["year"]) > 1:
            years = grouped(calls.filter(_names(calls[column]) == group["name"]), ["year"])["year"]
        found.append(group | {"name": f"{column.capitalize()} {group['name']}", "years": years})
    return found


def _names(values: pl.Series) -> pl.Series:
    def name(value: object) -> str:
        if values.name == "weekday":
            return WEEKDAYS[int(str(value)) - 1]
        return str(value)[:7] if values.name == "month" else str(value)

    values = values.cast(pl.String) if values.dtype == pl.Categorical else values
    names = {value: name(value) for value in values.drop_nulls().unique()}
    return pooled(values.replace_strict(names, default=NOT_GIVEN, return_dtype=pl.String))


def _groups(table: pl.DataFrame, times: list[str]) -> list[Json]:
    hidden = {name: too_small(table[f"{name} calls"].to_list()) for name in times}
    groups = []
    for at, row in enumerate(table.drop("late").iter_rows(named=True)):
        group = {"name": row["name"], "calls": row["calls"]}
        for name in _TIMES:
            is_shown = name in times and not hidden[name][at]
            group[name] = {
                "calls": row.get(f"{name} calls", 0),
                "mean_minutes": row[f"{name} mean"] if is_shown else None,
                "p90_minutes": row[f"{name} p90"] if is_shown else None,
            }
        group["response"] |= _share(table["late"][at].to_numpy())
        groups.append(group)
    return sorted(groups, key=_place)


def _place(group: Json) -> tuple[bool, bool, str]:
    """Monday comes before Friday, and station 2 before station 10."""
    name = group["name"]
    text = str(WEEKDAYS.index(name)) if name in WEEKDAYS else name.casefold()
    return (
        is_pool(name),
        name == NOT_GIVEN,
        re.sub(r"\d+", lambda digits: digits[0].zfill(12), text),
    )


def _errors(values: Floats) -> float:
    """Return the standard errors of independent calls that make a 95% interval for these."""
    if len(values) < _FEWEST_FOR_INTERVALS:
        return _Z
    deviations = values - values.mean()
    blocks = np.bincount(np.arange(len(values)) * _BLOCKS // len(values), deviations)
    inflation = _BLOCKS / (_BLOCKS - 1) * (blocks @ blocks) / max(deviations @ deviations, 1e-12)
    return max(_Z, _T * math.sqrt(inflation))


def _share(late: Floats) -> Json:
    """Return the share of calls in time, with Wilson's interval."""
    share = 1 - float(late.sum()) / len(late)
    weight = _errors(late.astype(float)) ** 2 / len(late)
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4)
    middle = share + weight / 2
    low = max(0.0, (middle - half) / (1 + weight))
    high = min(1.0, (middle + half) / (1 + weight))
    return {"within_standard": share, "low": low, "high": high}


def _times(minutes: pl.Series) -> Json:
    """The percentile's interval lies between two ranks, so it assumes no shape."""
    values = minutes.drop_nulls().to_numpy()
    size = len(values)
    if size < FEWEST:
        return {"calls": size, "mean_minutes": None, "p90_minutes": None}
    p90 = float(np.quantile(values, 0.9))
    usual = values[values <= tail_of(minutes)]
    mean = float(usual.mean())
    found: Json = {"calls": size, "mean_minutes": mean, "p90_minutes": p90}
    if size >= _FEWEST_FOR_INTERVALS:
        slack = _errors((values > p90).astype(float)) * math.sqrt(0.9 * 0.1 / size)
        ranks = np.quantile(values, np.clip([0.9 - slack, 0.9 + slack], 0, 1)).tolist()
        half = _errors(usual) * float(usual.std(ddof=1)) / math.sqrt(len(usual))
        found |= {"mean_interval": [mean - half, mean + half], "p90_interval": ranks}
    return found
