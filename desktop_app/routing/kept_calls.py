"""A row for each kept call, with its zone and its times in minutes, and the rule of what counts."""

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.routing.zoning import zones_of_calls

LONGEST_MINUTES = 60


def call_rows(area: Area, vehicles: pl.DataFrame) -> pl.DataFrame:
    """Return the calls that these vehicles were sent to, with the times of the first to arrive.

    Without a district in the log, a call has its zone's.
    """
    calls = selection.with_first_vehicle(area, vehicles)
    zone = pl.Series(zones_of_calls(area)).gather(calls["call"])
    zone = zone.set(zone < 0, None)
    district = calls["district"]
    if not selection.kept_log(area).tables.calls["district"].count():
        districts = [own or None for own in area.zones.districts]
        district = pl.Series(districts, dtype=pl.String).gather(zone)
    return calls.select(
        pl.col("call", "received", "x", "y", "count", "priority", "type", "site", "station"),
        district=district,
        zone=zone,
        handling=minutes_between(pl.lit(0), pl.col("dispatch")),
        turnout=minutes_between(pl.col("dispatch"), pl.col("en_route")),
        **arrival_minutes(),
    )


def arrival_minutes() -> dict[str, pl.Expr]:
    """Return a vehicle's time of arrival on each clock."""
    return {
        "response": pl.coalesce("arrival", "response") / 60,
        "from_dispatch": minutes_between(pl.col("dispatch"), pl.col("arrival")),
        "travel": minutes_between(pl.col("en_route"), pl.col("arrival")),
    }


def minutes_between(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    """Times that run backwards were not recorded."""
    return pl.when(end >= start).then((end - start) / 60)


def longest_for(standard: float, longest: float = LONGEST_MINUTES) -> float:
    """Leaving out all that is over the standard would leave no call late."""
    return longest if standard < longest else 3 * standard


def counts(shortest: float = 0, longest: float = LONGEST_MINUTES) -> pl.Expr:
    return pl.col("response").is_between(shortest, longest, "right").fill_null(False)


def check_responses(calls: pl.DataFrame) -> None:
    if not calls["response"].count():
        raise InputError(
            "The kept calls have no times of arrival and no response times. Import the log again, "
            "and choose a column for one of them (--column calls.arrival or calls.response)."
        )
