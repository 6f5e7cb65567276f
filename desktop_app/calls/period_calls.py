"""The kept calls of some days, ready to be fitted or simulated again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.calls.places import CallPlaces
from desktop_app.calls.responses import first_arrivals, observe
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.calibration import OTHERS, CallClass
from desktop_app.model.flat import FlatMap
from desktop_app.model.periods import Period, Times
from desktop_app.model.week import MONDAY
from desktop_app.routing.bases import takes_points
from solvers.arrays import Floats, Ints

_MOST_PLACES = 20_000


@dataclass(frozen=True)
class PeriodCalls:
    """`calls` are all those of the period's days, in order, with their `minute` and `place`.

    Those that are not `chosen` only keep vehicles busy. One that is not `placed` borrows the
    place of another. `vehicles` are the rows of the vehicles that are simulated.
    """

    calls: pl.DataFrame
    vehicles: pl.DataFrame
    places: CallPlaces
    period: Period
    has_hours: bool

    @property
    def dates(self) -> list[date]:
        """The days of `calls`, whichever weekdays are chosen."""
        return replace(self.period, weekdays=list(range(1, 8))).dates

    def minutes(self, rng: np.random.Generator) -> Floats:
        minutes = self.calls["minute"].to_numpy()
        return minutes if self.has_hours else minutes + rng.uniform(0, 1440, len(minutes))


def period_calls(
    area: Area, times: Times, where: Sequence[str], most_places: int = _MOST_PLACES
) -> PeriodCalls:
    log = selection.kept_log(area)
    filters = selection.filters_of(where)
    if "station" in filters:
        raise InputError(
            "Which station came is what the model predicts, so it cannot choose the calls. Filter "
            "by priority, type, district or unit_type."
        )
    if times.hours and not log.has_hours:
        raise InputError("The kept calls have no times of day. Leave Hours blank.")
    period = log.period(times)
    vehicles = selection.of_unit_types(log.tables.vehicles, filters)
    calls = first_arrivals(
        observe(area), {role: filters[role] for role in filters.keys() & {"unit_type"}}
    )
    details = log.tables.calls.select("received", "x", "y", "count")[calls["call"]]
    calls = calls.with_columns(pl.col(pl.Categorical).cast(pl.String)).hstack(details)
    received = pl.col("received")
    calls = calls.with_columns(
        chosen=period.holds(received) & selection.chosen(calls, filters),
        minute=(received - MONDAY).dt.total_milliseconds() / 60_000,
    )
    calls = calls.filter(received.dt.date().is_between(period.first, period.last))
    if not calls["chosen"].any():
        raise InputError(
            f"No kept call is chosen. The log runs from {log.spans[0][0]} to {log.spans[-1][1]}. "
            "Widen the days or the filters."
        )
    calls = calls.sort("received", maintain_order=True)
    places, place = _places(area, calls, most_places)
    placed = place >= 0
    place[~placed] = np.random.default_rng(0).choice(place[placed], (~placed).sum())
    calls = calls.with_columns(place=place, placed=placed)
    vehicles = vehicles.filter(pl.col("call").is_in(calls["call"].implode()))
    return PeriodCalls(calls, vehicles, places, period, log.has_hours)


def class_of(calls: pl.DataFrame, classed_by: str | None, classes: Sequence[CallClass]) -> Ints:
    """Return the index of each call's class."""
    names = pl.col(classed_by) if classed_by else pl.lit(OTHERS)

    def among(counted: bool) -> pl.Expr:
        index = {
            call_class.name: at
            for at, call_class in enumerate(classes)
            if call_class.counted == counted
        }
        return names.fill_null(OTHERS).replace_strict(index, default=index[OTHERS])

    found = calls.select(pl.when("chosen").then(among(True)).otherwise(among(False)))
    return found.to_series().to_numpy().astype(np.intp)


def _places(area: Area, calls: pl.DataFrame, most: int) -> tuple[CallPlaces, Ints]:
    """Return the places, and each call's, or -1."""
    districts = calls["district"].drop_nulls().unique().sort().to_list()
    numbers = {name: at for at, name in enumerate(districts)}
    district = calls["district"].replace_strict(numbers, default=-1, return_dtype=pl.Int64)
    zone = calls["zone"].fill_null(-1).to_numpy().astype(np.intp)
    table = pl.DataFrame({"district": district, "zone": zone}).with_row_index()
    if takes_points(area):
        points = calls.select("x", "y").to_numpy(writable=True)
        by_zone = ~np.isfinite(points).all(axis=1) & (zone >= 0)
        points[by_zone] = area.lon_lat(area.zones.xy[zone[by_zone]])
        table = table.with_columns(x=points[:, 0], y=points[:, 1])
        table = table.filter(pl.col("x").is_finite(), pl.col("y").is_finite())
        table = table.with_columns(cell=_cells(area, table.select("x", "y").to_numpy(), most))
    else:
        table = table.filter(pl.col("zone") >= 0).with_columns(cell="zone", x=0.0, y=0.0)
    if table.is_empty():
        raise InputError(
            "No kept call has a place that trips can be measured to. Import the log with its "
            "coordinates, or with a column that names its zones."
        )
    found = table.group_by("cell", "district", maintain_order=True).agg(
        pl.col("x", "y").mean(), pl.col("zone").first(), "index"
    )
    members = found.select("index").with_row_index("place").explode("index")
    place = np.full(len(calls), -1)
    place[members["index"].to_numpy()] = members["place"].to_numpy()
    places = CallPlaces(
        zone=found["zone"].to_numpy(),
        district=found["district"].to_numpy(),
        districts=districts,
        points=found.select("x", "y").to_numpy() if takes_points(area) else None,
    )
    return places, place


def _cells(area: Area, points: Floats, most: int) -> pl.Series:
    """Number the cells of the finest grid that leaves few enough of them to route to."""
    if len(points) == 0:
        return pl.Series(dtype=pl.Int64)
    flat = FlatMap.for_hexagons(points, area.crs).from_lon_lat(points)
    flat = flat - flat.min(axis=0)
    middle = np.subtract(*np.quantile(flat, [0.9, 0.1], axis=0)).max()
    width = max(middle / 4000, flat.max() / 2**30, 1e-12)
    while True:
        cells = pl.Series((flat // width).astype(np.int64) @ [2**31, 1])
        if cells.n_unique() <= most:
            return cells
        width *= 1.3
