"""Propose response plans from what the kept calls were sent."""

from collections import Counter
from contextlib import suppress

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import listing, percent
from desktop_app.calls.fleet_proposal import proposed_fleet
from desktop_app.model.area import Area
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.forces import MOST_VEHICLES, CallPlan
from desktop_app.model.selection import filter_text, kept_log

# A vehicle that is sent so many seconds after the first is a reinforcement.
_AT_ONCE = 60
_USUAL = 0.75


def proposed_plans(area: Area) -> tuple[list[CallPlan], list[str]]:
    """Return the commonest first response of each type of call that is sent several vehicles."""
    log = kept_log(area)
    calls, vehicles = log.tables
    role = next((role for role in ("type", "priority") if len(log.codes[role]) > 1), None)
    owned = [name.casefold() for name in area.deployment.by_type]
    if not area.own_fleet:
        with suppress(InputError):
            owned = [unit.type.casefold() for unit in proposed_fleet(area)[0]]
    if all(owned) and vehicles["unit_type"].count():
        vehicles = vehicles.filter(pl.col("unit_type").str.to_lowercase().is_in(owned))
    since = pl.col("dispatch") - pl.col("dispatch").min().over("call")
    sent = (
        vehicles.filter(since.fill_null(0) <= _AT_ONCE)
        .group_by("call")
        .agg(types=pl.col("unit_type").fill_null("").sort().head(MOST_VEHICLES))
    )
    names = calls[role].gather(sent["call"]) if role else pl.lit("")
    tally = sent.with_columns(name=names).drop_nulls("name").group_by("name", "types").len()
    tally = tally.with_columns(share=pl.col("len") / pl.col("len").sum().over("name"))
    size = pl.col("types").list.len()
    usual = tally.sort("len", size, pl.col("types").list.join("+"), "name", descending=True)
    usual = usual.unique("name", keep="first", maintain_order=True)
    plans, varied = [], []
    for name, types, _, share in usual.filter(size > 1, pl.col("len") >= FEWEST).rows():
        typed = Counter(filter(None, types))
        where = (filter_text(role, [name]),) if role else ()
        vehicles_in_all = len(types) if typed.total() < len(types) else 1
        plans.append(CallPlan(where=where, vehicles=vehicles_in_all, types=dict(typed)))
        varied += [f"{name or 'all calls'} ({percent(share)})"] * (share < _USUAL)
    if not plans:
        raise InputError(
            "No kind of call in the log is usually sent more than one vehicle. Type the plans."
        )
    note = (
        f"Only some calls were sent just this: {listing(varied, 8)}. Delete a row, "
        "and its calls keep the log's own mix."
    )
    return plans, [note] * bool(varied)
