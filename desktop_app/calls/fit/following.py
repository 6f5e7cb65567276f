"""Fit what each type of call is sent, and how the vehicles after the first one fare."""

from collections import Counter

import numpy as np
import polars as pl

from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.model.calibration import CallType, Following, ResponsePlan, Trip
from desktop_app.model.disclosure import FEWEST
from solvers.arrays import Floats
from solvers.fitting import spreads

_MOST_VEHICLES = 20
_MOST_TYPES = 40
# The minutes given to a vehicle that neither arrived nor cleared.
_NEVER = 1440.0


class Sent:
    """The vehicles of the training calls. `level` has each call's factor on its trips."""

    def __init__(self, training: TrainingCalls, level: Floats) -> None:
        self._training = training
        self._needs = _needs(training)
        calls = training.calls.with_row_index("row").with_columns(level=level).filter("counts")
        later = training.responses.filter(~pl.col("call").is_first_distinct()).join(
            calls.select("call", "row", "place", "placed", "level"), on="call"
        )
        site = later["site"].fill_null(-1).to_numpy()
        column = np.searchsorted(training.columns, site).clip(max=len(training.columns) - 1)
        is_known = (training.columns[column] == site) & later["placed"].to_numpy()
        base = np.where(is_known, training.every[later["place"].to_numpy(), column], np.nan)
        self._later = later.select(
            "row",
            "level",
            "called_off",
            base=base,
            minutes=training.trip,
            is_off=pl.col("response").is_null(),
            turnout=pl.col("turnout") + pl.col("sent") - pl.col("handling").fill_null(0),
        )

    def needs(self, rows: pl.Series) -> tuple[ResponsePlan, ...]:
        tally = self._needs.gather(rows).rename("types").value_counts()
        return tuple(
            ResponsePlan(vehicles=Counter(types.split("\n")), calls=calls)
            for types, calls in tally.sort("count", "types", descending=True).rows()
        )

    def following(self, rows: pl.Series, trip: Trip) -> Following | None:
        """Return None if too few of these calls' later vehicles were timed from a known site."""
        later = self._later.filter(pl.col("row").is_in(rows.implode()))
        is_timed = pl.col("minutes").is_between(0, self._training.longest, "right")
        timed = later.filter(is_timed, pl.col("base").is_finite())
        if len(timed) < FEWEST_CALLS:
            return None
        median = (
            trip.table(timed["base"].to_numpy(), np.array([0.5]))[0] * timed["level"].to_numpy()
        )
        turnouts = timed["turnout"].drop_nulls().clip(0, self._training.longest)
        has_turnout = "turnout" in self._training.parts and len(turnouts) >= FEWEST_CALLS
        calls = later.group_by("row").agg(
            off=pl.col("is_off").mean(),
            after=pl.col("called_off").filter("is_off").fill_null(_NEVER).max(),
        )
        after = calls["after"].drop_nulls()
        return Following(
            turnout=_spread(turnouts.to_numpy()) if has_turnout else None,
            ratios=_spread(timed["minutes"].to_numpy() / median.clip(1e-3)),
            off=_spread(calls["off"].to_numpy()) if len(after) >= FEWEST else (0,),
            after=_spread(after.to_numpy()) if len(after) >= FEWEST else (0,),
        )

    def types(self, members: pl.DataFrame, trip: Trip) -> dict[str, CallType]:
        """Where a class's calls are not all sent the same, each of its types has its own."""
        if self._needs.gather(members["row"]).n_unique() < 2 or members["type"].n_unique() < 2:
            return {}
        groups = members.drop_nulls("type").group_by("type").agg("row", size=pl.len())
        groups = groups.filter(pl.col("size") >= FEWEST).sort("size", "type", descending=True)
        return {
            name: CallType(needs=self.needs(rows), following=self.following(rows, trip))
            for name, rows in zip(groups["type"].head(_MOST_TYPES), groups["row"])
        }


def _needs(training: TrainingCalls) -> pl.Series:
    """Return the types that each call was sent, with a line for each vehicle."""
    sent = training.jobs.group_by("row").agg(pl.col("type").head(_MOST_VEHICLES).sort()).sort("row")
    types = sent["type"]
    if (training.jobs["type"] == "").all():
        # A log with one row a call may still say how many vehicles went.
        sizes = np.maximum(
            types.list.len().to_numpy(), training.calls["count"].fill_null(1).to_numpy()
        )
        return pl.Series(["\n" * (size - 1) for size in sizes.clip(1, _MOST_VEHICLES).tolist()])
    return types.list.join("\n")


def _spread(values: Floats) -> tuple[float, ...]:
    return tuple(float(f"{value:.4g}") for value in spreads.spread_of(values))
