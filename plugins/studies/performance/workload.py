"""How busy the vehicles are, and how often calls overlap."""

from datetime import date

import numpy as np
import polars as pl

from solvers.arrays import Ints
from stationplan.calls import Period
from stationplan.charts import FEWEST
from stationplan.kit import Json

# In seconds. A longer job was never closed in the log.
_LONGEST_JOB = 86_400
_EPOCH = date(1970, 1, 1)


def jobs_of(calls: pl.DataFrame, vehicles: pl.DataFrame) -> pl.DataFrame:
    """Return each vehicle's spells from dispatch to clear, in seconds, with no overlap."""
    jobs = _spells(calls, vehicles, pl.col("dispatch")).drop_nulls("unit").sort("unit", "start")
    # A vehicle may be sent on before it is clear of the call before.
    free_from = pl.col("end").cum_max().shift().over("unit")
    start = pl.max_horizontal("start", free_from)
    return jobs.select(pl.col("unit").cast(pl.Categorical), start, pl.max_horizontal("end", start))


def busy_shares(jobs: pl.DataFrame, period: Period | None) -> list[Json]:
    if jobs.is_empty() or not (period and period.days):
        return []
    first = (period.first - _EPOCH).days * 24
    hour = np.arange(first, ((period.last - _EPOCH).days + 1) * 24)
    days = [(day - _EPOCH).days for day in period.dates]
    counts = np.isin(hour % 24, period.hours) & np.isin(hour // 24, days)
    before = np.append(0, np.cumsum(counts)) * 3600
    counts = np.append(counts, False)

    def seconds_up_to(times: pl.Series) -> Ints:
        hours, rest = np.divmod((times.to_numpy() - first * 3600).clip(0, len(hour) * 3600), 3600)
        return before[hours] + rest * counts[hours]

    busy = pl.Series("busy", seconds_up_to(jobs["end"]) - seconds_up_to(jobs["start"]))
    shares = (
        pl.DataFrame([jobs["unit"], busy])
        .filter(busy > 0)
        .group_by("unit")
        .agg(pl.col("busy").sum() / before[-1], jobs=pl.len())
        .filter(pl.col("jobs") >= FEWEST)
    )
    return shares.sort("busy", "unit", descending=[True, False]).to_dicts()


def others_open(calls: pl.DataFrame, vehicles: pl.DataFrame) -> pl.Series:
    """Return how many earlier calls were open as each began; null if no vehicle is ever clear."""
    spells = _spells(calls, vehicles, pl.lit(0))
    if spells.is_empty():
        return pl.repeat(None, len(calls), dtype=pl.Int64, eager=True)
    spans = spells.group_by("call").agg(pl.col("start").first(), pl.col("end").max())
    begins = calls["received"].dt.epoch("s").to_numpy()
    started = np.searchsorted(np.sort(spans["start"].to_numpy()), begins, "left")
    ended = np.searchsorted(np.sort(spans["end"].to_numpy()), begins, "right")
    return pl.Series(started - ended)


def _spells(calls: pl.DataFrame, vehicles: pl.DataFrame, start: pl.Expr) -> pl.DataFrame:
    vehicles = vehicles.filter((pl.col("clear") - start).is_between(1, _LONGEST_JOB))
    received = pl.lit(calls["received"].dt.epoch("s").gather(vehicles["call"]))
    return vehicles.select("call", "unit", start=received + start, end=received + pl.col("clear"))
