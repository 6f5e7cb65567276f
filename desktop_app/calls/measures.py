"""Hold responses to a standard. Observed and simulated ones go by this one rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import exact
from desktop_app.calls.full_force import force_times
from desktop_app.calls.responses import Responses, column_of, first_arrivals
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.performance import Figures
from desktop_app.model.standards import Standard
from solvers.arrays import Floats
from solvers.deployment.goals import SLACK

_LEAST_TAIL = 60.0
_MINUTES = pl.col("minutes").filter(pl.col("minutes").is_finite())
_FIGURES = {
    "within_standard": (~pl.col("late")).sum() / pl.len(),
    "mean_minutes": pl.col("minutes").filter("in_mean").mean(),
    "p90_minutes": _MINUTES.quantile(0.9, "linear"),
}


@dataclass(frozen=True, eq=False)
class Exceptions:
    """Minutes that take the place of a standard's own. A class's go before a zone's."""

    # NaN for a zone that has none.
    by_zone: Floats = field(default_factory=lambda: np.zeros(0))
    # By the name in the column `class`, which only simulated calls have.
    by_class: Mapping[str, float] = field(default_factory=dict)
    # A call is late unless all of its vehicles are there within this.
    whole_force: float = np.inf

    @staticmethod
    def of_zones(area: Area) -> "Exceptions":
        by_zone = area.zones.numbers("standard")
        pace = area.minutes_per_unit()
        if pace is None and np.isfinite(by_zone).any():
            raise InputError(
                f"Some zones have their own standard in {area.unit}, and responses are in minutes. "
                "Enter a speed under Study area, or clear those under Zones."
            )
        return Exceptions(by_zone * (pace or 1))

    @property
    def owners(self) -> list[str]:
        return ["zone"] * bool(np.isfinite(self.by_zone).any()) + ["priority"] * bool(self.by_class)

    def limits(self, calls: pl.DataFrame, standard: Standard) -> Floats:
        """Return the minutes within which each call is in time."""
        limits = np.full(len(calls), float(standard.minutes))
        if np.isfinite(self.by_zone).any():
            by_zone = np.append(self.by_zone, np.nan)[calls["zone"].fill_null(-1).to_numpy()]
            limits = np.where(np.isnan(by_zone), limits, by_zone)
        for name, minutes in self.by_class.items():
            limits[(calls["class"] == name).fill_null(False).to_numpy()] = minutes
        return limits


class Counted(NamedTuple):
    """A logged response counts if it is over `shortest` and at most `longest`."""

    shortest: float = 0
    longest: float = np.inf

    @property
    def rule(self) -> pl.Expr:
        return pl.col("response").is_between(*self, "right").fill_null(False)


class Judged(NamedTuple):
    """A row for each call, with its `minutes`, `late` and `in_mean`; and the calls left out."""

    calls: pl.DataFrame
    left_out: dict[str, int]


def judge(
    responses: Responses,
    standard: Standard,
    exceptions: Exceptions | None = None,
    counted: Counted | None = None,
    among: pl.Series | None = None,
) -> Judged:
    """Return the standard's calls, each with the row of its first vehicle.

    `among` marks the calls to look at, by their number.
    """
    exceptions = exceptions or Exceptions()
    filters = selection.filters_of(standard.where)
    calls = first_arrivals(responses, filters)
    if among is not None:
        calls = calls.filter(among.gather(calls["call"]))
    left_out = {}
    if counted:
        response = calls["response"]
        unreceived = (response.is_null() & calls["from_dispatch"].is_not_null()).sum()
        left_out = {
            "no arrival": response.null_count() - unreceived,
            "no time received": unreceived,
            f"response of {exact(counted.shortest)} min or less": (
                response <= counted.shortest
            ).sum(),
            f"response over {exact(counted.longest)} min": (response > counted.longest).sum(),
        }
        calls = calls.filter(counted.rule)
    minutes = pl.col(column_of(standard.clock)).alias("minutes")
    lack = f'time on the clock "{standard.clock}"'
    vehicles = selection.of_unit_types(responses, filters)
    calls = calls.with_columns(limit=exceptions.limits(calls, standard))
    if standard.asks.is_single:
        calls = calls.with_columns(minutes)
    else:
        calls = force_times(vehicles, calls.drop_nulls("response"), standard)
        left_out |= dict(calls["apart"].drop_nulls().value_counts().sort("apart").rows())
        calls = calls.filter(pl.col("apart").is_null()).drop("apart")
    left_out[f"no {lack}"] = calls["minutes"].null_count()
    if len(calls) and not responses[column_of(standard.clock)].count():
        raise InputError(
            f'The calls give no {lack}, which "{standard.name or standard.limit}" needs. Change '
            "that under Standards, or enter a standard for the whole response."
        )
    calls = calls.drop_nulls("minutes")
    late = calls["minutes"].to_numpy() > calls["limit"].to_numpy() * SLACK
    if exceptions.whole_force < np.inf:
        slow = vehicles.filter(minutes > exceptions.whole_force * SLACK)["call"]
        late |= calls["call"].is_in(slow.implode()).to_numpy()
    in_mean = calls["minutes"] <= (tail_of(calls["minutes"]) if counted else np.finfo(float).max)
    reasons = {reason: int(size) for reason, size in left_out.items() if size}
    return Judged(
        calls.drop("limit").with_columns(late=pl.Series(late, dtype=pl.Boolean), in_mean=in_mean),
        reasons,
    )


def tail_of(minutes: pl.Series) -> float:
    """Return the minutes past which a logged time is taken for a slip: late, but in no mean."""
    return max(_LEAST_TAIL, 10 * (minutes.filter(minutes.is_finite()).quantile(0.9) or 0))


def nth_vehicle(place: int) -> pl.Expr:
    """Mark the row of each call's second vehicle to arrive, or its third, and so on."""
    call = pl.col("call")
    return call.eq_missing(call.shift(place - 1)) & call.ne_missing(call.shift(place))


def measure(calls: pl.DataFrame) -> Figures:
    """Return the figures of some judged calls."""
    return Figures(*calls.select(**_FIGURES).row(0)) if len(calls) else Figures()


def measure_by(calls: pl.DataFrame, column: str, **more: pl.Expr) -> pl.DataFrame:
    """Return a row for each value of a column, with its `calls` and its figures, in order."""
    groups = calls.drop_nulls(column).group_by(column)
    return groups.agg(calls=pl.len(), **_FIGURES, **more).sort(column)


def figures_in(row: Mapping[str, float | None]) -> Figures:
    return Figures(*(row[name] for name in _FIGURES))
