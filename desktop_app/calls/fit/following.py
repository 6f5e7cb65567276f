"""Fit what each type of call is sent, and how the vehicles after the first one fare."""

from collections import Counter

import numpy as np
import polars as pl

from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.model.calibration import CallType, Following, ResponsePlan, Spread, Trip
from desktop_app.model.disclosure import FEWEST
from solvers.arrays import Floats
from solvers.fitting import spreads
from solvers.fitting.trips import chances_of

_MOST_VEHICLES = 20
_MOST_TYPES = 40
_TRIED = 5000
# The minutes given to a vehicle that neither arrived nor cleared.
_NEVER = 1440.0


class Sent:
    """The vehicles of the training calls. `level` has each call's factor on its trips."""

    def __init__(self, training: TrainingCalls, level: Floats) -> None:
        self._training = training
        self._needs = _needs(training)
        calls = training.calls.with_row_index("row").with_columns(level=level).filter("counts")
        later = training.responses.filter(~pl.col("call").is_first_distinct()).join(
            calls.select(
                "call",
                "row",
                "place",
                "placed",
                "level",
                first=pl.col(training.trip) / pl.col("level"),
                first_base=pl.coalesce("came", "nearest"),
                first_in="response",
            ),
            on="call",
        )
        site = later["site"].fill_null(-1).to_numpy()
        column = np.searchsorted(training.columns, site).clip(max=len(training.columns) - 1)
        is_known = (training.columns[column] == site) & later["placed"].to_numpy()
        base = np.where(is_known, training.every[later["place"].to_numpy(), column], np.nan)
        self._later = later.select(
            "row",
            "level",
            "called_off",
            "first",
            "first_base",
            gap=pl.col("response") - pl.col("first_in"),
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

        def median(base: str) -> Floats:
            return trip.table(timed[base].fill_null(0).to_numpy(), np.array([0.5]))[0].clip(1e-3)

        ratios = timed["minutes"] / timed["level"] / median("base")
        both = pl.DataFrame({"own": ratios, "first": timed["first"] / median("first_base")})
        alike = both.drop_nulls().select(pl.corr("own", "first", method="spearman")).item()
        turnouts = timed["turnout"].drop_nulls().clip(0, self._training.longest)
        has_turnout = "turnout" in self._training.parts and len(turnouts) >= FEWEST_CALLS
        calls = later.group_by("row").agg(
            is_pair=pl.len() == 1,
            off=pl.col("is_off").mean(),
            after=pl.col("called_off").filter("is_off").fill_null(_NEVER).max(),
        )
        pairs, more = (_called_off(calls.filter(is_pair=side), calls) for side in (True, False))
        alike = round(float(np.nan_to_num(alike or 0)), 3)
        scale = _before_holding(timed, ratios.to_numpy(), both["first"], alike)
        return Following(
            turnout=_spread(turnouts.to_numpy()) if has_turnout else None,
            ratios=_spread(scale * ratios.to_numpy()),
            alike=alike,
            off=(pairs[0], more[0]),
            after=(pairs[1], more[1]),
        )

    def types(self, members: pl.DataFrame, timed: pl.DataFrame, trip: Trip) -> dict[str, CallType]:
        """Where a class's calls are not all sent the same, each of its types has its own.

        `timed` are the calls that the class's delays and trips are fitted on.
        """
        if self._needs.gather(members["row"]).n_unique() < 2 or members["type"].n_unique() < 2:
            return {}
        groups = members.drop_nulls("type").group_by("type").agg("row", size=pl.len())
        groups = groups.filter(pl.col("size") >= FEWEST).sort("size", "type", descending=True)
        base = timed["base"].to_numpy()
        ratios = timed["trip"].to_numpy() / trip.curve.at(base)
        parts = timed.select(*self._training.parts, trip=chances_of(base, ratios, trip.bands))
        standings = parts.select((pl.all().rank("random", seed=0) - 0.5) / pl.len())

        def standing(rows: pl.Series) -> tuple[Spread, ...]:
            own = standings.filter(timed["row"].is_in(rows.implode()))
            return tuple(_spread(part.to_numpy()) for part in own if len(own) >= FEWEST_CALLS)

        return {
            name: CallType(
                needs=self.needs(rows),
                following=self.following(rows, trip),
                standing=standing(rows),
            )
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


def _called_off(calls: pl.DataFrame, otherwise: pl.DataFrame) -> tuple[Spread, Spread]:
    calls = calls if len(calls) >= 2 * FEWEST else otherwise
    after = calls["after"].drop_nulls()
    if len(after) < FEWEST:
        return (0,), (0,)
    return _spread(calls["off"].to_numpy()), _spread(after.to_numpy())


def _before_holding(timed: pl.DataFrame, ratios: Floats, first: pl.Series, alike: float) -> float:
    """The engine holds a vehicle back behind its call's first, which lengthens trips.

    Return the factor on the ratios under which they still come to the logged ones.
    """
    rng = np.random.default_rng(0)
    rows = np.resize(rng.permutation(len(ratios)), _TRIED)
    standing = (first.fill_null(first.median() or 0).rank().to_numpy() - 0.5) / len(first)
    chance = spreads.going_with(standing[rows], rng.random(_TRIED), alike)
    drawn = spreads.value_at(spreads.spread_of(ratios), chance)
    least = (ratios * (1 - timed["gap"].fill_null(0) / timed["minutes"]).to_numpy())[rows]
    scales = np.linspace(0.5, 1, 26)
    means = [np.maximum(scale * drawn, least).mean() for scale in scales]
    return float(np.interp(ratios[rows].mean(), means, scales))
