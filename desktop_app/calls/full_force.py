"""When a call's force was whole: the one rule, for logged and for simulated vehicles."""

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.calls.responses import Responses, column_of
from desktop_app.model.forces import Force, alternatives
from desktop_app.model.standards import Standard
from solvers.deployment.goals import SLACK

STOOD_DOWN = "force stood down in time"
ONE_SENT = "only one vehicle sent"
# Why a call is neither in time nor late.
APART = (STOOD_DOWN, ONE_SENT)


def force_times(vehicles: Responses, calls: pl.DataFrame, standard: Standard) -> pl.DataFrame:
    """Return `calls`, which have their `limit`, with the `minutes` until their force was whole.

    That is inf if it never was. A call that is counted `apart` has the reason, and no minutes.
    """
    force = standard.asks
    if not vehicles["staff"].count():
        force = force._replace(staff=None)
    if force.vehicles > 1 and len(vehicles) == vehicles["call"].n_unique():
        raise InputError(
            f'The calls give only their first vehicle, and "{standard.name or standard.limit}" '
            "needs the others. Change that under Standards, or enter a standard for the first."
        )
    if force.types and not vehicles["unit_type"].count():
        raise InputError(
            f'"{standard.name or standard.limit}" counts types of vehicle, and these have none. '
            "Change its force under Standards."
        )
    kinds = vehicles["unit_type"].cast(pl.String).str.to_lowercase() if force.types else pl.Series()
    types = [
        (kinds.is_in(alternatives(name)).fill_null(False).alias(f"is {name}"), number)
        for name, number in force.types.items()
    ]
    rows = vehicles.with_columns(marks for marks, _ in types).join(
        calls.select("call", "limit"), on="call", maintain_order="left"
    )
    came = pl.col("response").is_finite().fill_null(False)
    rows = rows.with_columns(
        off=(_off_on_clock(standard) <= pl.col("limit") * SLACK).fill_null(False)
    )

    def is_whole(counts: pl.Expr) -> pl.Expr:
        return _is_whole(force, [(marks.name, number) for marks, number in types], counts)

    # A vehicle with no time on this clock came before the next, which has one.
    so_far = pl.col(column_of(standard.clock)).cum_max()
    whole = rows.group_by("call").agg(
        minutes=so_far.filter(came & is_whole(came)).first(),
        arrived=is_whole(came).last(),
        excused=is_whole(came | pl.col("off")).last(),
        sent=pl.len(),
    )
    apart = (
        pl.when((pl.col("sent") < force.vehicles) & standard.only_if_sent)
        .then(pl.lit(ONE_SENT))
        .when(~pl.col("arrived") & pl.col("excused"))
        .then(pl.lit(STOOD_DOWN))
    )
    whole = whole.select(
        "call", apart=apart, minutes=pl.when("arrived").then("minutes").otherwise(float("inf"))
    )
    return calls.join(whole, on="call", how="left", maintain_order="left")


def _is_whole(force: Force, types: list[tuple[str, int]], counts: pl.Expr) -> pl.Expr:
    """Mark the rows of a call from which those that count make the force."""
    people = (pl.col("staff").fill_null(0) * counts).cum_sum()
    return pl.all_horizontal(
        counts.cum_sum() >= force.vehicles,
        people >= (force.staff or 0),
        *((pl.col(column) & counts).cum_sum() >= number for column, number in types),
    )


def _off_on_clock(standard: Standard) -> pl.Expr:
    off = pl.col("called_off")
    if standard.clock == "travel":
        return off - pl.col("turnout").fill_null(0)
    sent = pl.col("sent").fill_null(0)
    return off + (
        sent - sent.min().over("call") if standard.shown_clock == "from dispatch" else sent
    )
