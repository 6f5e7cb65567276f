"""The forecast's back-test on years of real calls, beside no change and each area's own trend."""

from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import cases
from benchmarks.harness import row, table
from solvers.fitting.trends import FEWEST_YEARS, back_test
from stationplan.words import percent


def series_in(folder: Path) -> dict[str, pl.DataFrame]:
    """Return each series as rows of a year, an area and its calls."""
    south_west = pl.read_csv(folder / "south-west-ambulances.csv.gz", try_parse_dates=True)
    south_west = south_west.select(
        year=pl.col("Actual_dt").dt.year(), area="ORA", calls="Actual_Value"
    ).filter(pl.col("area") != "Trust", pl.col("year").is_between(2014, 2019))
    berlin = pl.read_csv(folder / "berlin-areas.csv.gz").rename({"planning_room_id": "area"})
    city = pl.read_csv(folder / "gainesville.csv.gz", try_parse_dates=True)
    cell = [(pl.col(axis) / 0.03).floor() for axis in ("latitude", "longitude")]
    return {
        "South West ambulances, by county": south_west,
        "Berlin, by borough": berlin.select(
            "year", area=pl.col("area") // 1_000_000, calls="mission_count_all"
        ),
        "Berlin, by planning area": berlin.select("year", "area", calls="mission_count_all"),
        "Berlin's fires, by borough": berlin.select(
            "year", area=pl.col("area") // 1_000_000, calls="mission_count_fire"
        ),
        "Gainesville, by 3 km square": city.select(
            year=pl.col("received").dt.offset_by("3mo").dt.year(),
            area=(cell[0] * 1e5 + cell[1]).fill_null(0),
            calls=1,
        ),
    }


def as_table(series: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    wide = series.pivot("area", index="year", values="calls", aggregate_function="sum").sort("year")
    return wide["year"].to_numpy() * 1.0, wide.drop("year").fill_null(0).to_numpy() * 1.0


def own_trend_error(years: np.ndarray, counts: np.ndarray, ahead: int) -> float:
    errors = []
    for known in range(FEWEST_YEARS, len(years) - ahead + 1):
        slope, level = np.polyfit(years[:known] - years[known - 1], counts[:known], 1)
        truth = counts[known - 1 + ahead]
        errors.append(abs(level + slope * ahead - truth).sum() / truth.sum())
    return float(np.mean(errors))


def run() -> None:
    if (folder := cases.data("years")) is None:
        print("\nForecasts: skipped, since the years of calls are not among the data.")
        return
    table(
        "Forecasts",
        *("series", "years ahead", "forecasts", "error", "no change", "own trend"),
        *("areas in range", "totals in range"),
    )
    for name, series in series_in(folder).items():
        years, counts = as_table(series)
        for test in back_test(years, counts):
            peer = own_trend_error(years, counts, test.years_ahead)
            shares = test.error, test.no_change_error, peer, test.held, test.total_held
            row(name, test.years_ahead, test.forecasts, *map(percent, shares))
