"""What a period of the log can tell: each call's times, beside the trips that it could have had."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing
from desktop_app.calls.fit.options import Chosen
from desktop_app.calls.fleets import EngineFleet, required_fleet
from desktop_app.calls.measures import Counted, tail_of
from desktop_app.calls.period_calls import PeriodCalls, period_calls
from desktop_app.calls.responses import check_responses
from desktop_app.model.area import Area
from desktop_app.model.selection import filters_of, kept_log, unit_types
from solvers.arrays import Bools, Floats
from solvers.watch import Watch

FEWEST_CALLS = 30
# A part counts as logged if this share of the calls have it.
_MOST = 0.8
_LONGEST_JOB = 1440


@dataclass(frozen=True)
class TrainingCalls:
    """`calls` adds to the record's: whether each `counts`, its `nearest` site's column and base,
    and the base from the site that `came`. `bases` has a row per place and a column per site.
    """

    record: PeriodCalls
    calls: pl.DataFrame
    engine_fleet: EngineFleet
    bases: Floats
    # The vehicles' column that says where they came from, and the site of each of its values.
    origin: str
    sites: dict[str, int]
    # A longer response is taken for a slip, and is not fitted.
    longest: float

    @staticmethod
    def of(area: Area, options: Chosen, watch: Watch) -> "TrainingCalls":
        record = period_calls(area, options, options.where)
        check_responses(record.calls)
        engine_fleet = EngineFleet.of(area, required_fleet(area, unit_types(options.where)))
        came = record.calls["site"].fill_null(-1).to_numpy()
        sites = np.union1d(engine_fleet.sites, came[np.append(area.sites.located, False)[came]])
        every = record.places.bases(area, sites, watch)
        bases = every[:, np.searchsorted(sites, engine_fleet.sites)]
        place = record.calls["place"].to_numpy()
        placed = record.calls["placed"].to_numpy()
        column = np.searchsorted(sites, came).clip(max=len(sites) - 1)
        longest = tail_of(record.calls.filter("chosen")["response"])
        calls = record.calls.with_columns(
            counts=Counted(0, longest).rule,
            # The time until a second page is a turnout that failed, so the parts still add up.
            turnout=pl.col("turnout") + pl.col("sent") - pl.col("handling"),
            nearest_site=bases.argmin(axis=1)[place],
            nearest=_known(bases.min(axis=1)[place], placed),
            came=_known(every[place, column], placed & (sites[column] == came)),
        )
        log = kept_log(area)
        index = area.sites.index
        matched = {name: index[site] for name, site in log.stations.items() if site in index}
        return TrainingCalls(record, calls, engine_fleet, bases, log.origin, matched, longest)

    @cached_property
    def counted(self) -> pl.DataFrame:
        return self.calls.filter("chosen", "counts")

    @property
    def knows_stations(self) -> bool:
        return self.counted["came"].count() >= _MOST * self.counted["nearest"].count() > 0

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """The logged delays before the trip. What is not logged lies within the trip."""

        def has(*columns: str) -> bool:
            return len(self.counted.drop_nulls(list(columns))) >= _MOST * len(self.counted)

        if has("handling", "turnout", "travel"):
            return "handling", "turnout"
        return ("handling",) if has("handling", "from_dispatch") else ()

    @property
    def trip(self) -> str:
        return ("response", "from_dispatch", "travel")[len(self.parts)]

    @cached_property
    def jobs(self) -> pl.DataFrame:
        """Each vehicle's `job` after arrival, and the minutes at which it was `sent` and `free`.

        A vehicle that was called off has no arrival, so the usual time to arrive is taken away.
        """
        sent = pl.col("dispatch").fill_null(0)
        arrival = pl.coalesce("arrival", "response")
        arrival = arrival.fill_null(sent + (arrival - sent).median())
        is_whole = ((pl.col("clear") - sent) / 60).is_between(0, _LONGEST_JOB, "right")
        calls = self.calls.with_row_index("row").select("row", "call", "minute")
        return self.record.vehicles.join(calls, on="call", maintain_order="left").select(
            "row",
            "minute",
            site=pl.col(self.origin).replace_strict(
                self.sites, default=None, return_dtype=pl.Int64
            ),
            type=pl.col("unit_type").fill_null(""),
            job=pl.when(is_whole).then((pl.col("clear") - arrival).clip(0) / 60),
            sent=pl.col("minute") + sent / 60,
            free=pl.when(is_whole).then(pl.col("minute") + pl.col("clear") / 60),
        )

    @property
    def knows_jobs(self) -> bool:
        return self.jobs["job"].count() >= len(self.jobs) / 2

    def check_size(self) -> None:
        if (size := self.counted["nearest"].count()) < FEWEST_CALLS:
            raise InputError(
                f"The chosen days have {count(size, 'call')} with a response, a place and a route "
                f"from a station, and a fit needs {FEWEST_CALLS}. Widen the days or the filters."
            )


def with_fleet_types(area: Area, where: tuple[str, ...]) -> tuple[str, ...]:
    """Vehicles of a type that the fleet table lacks are not simulated, so they must not count."""
    owned = {unit.type.casefold() for unit in area.fleet if unit.vehicles}
    logged = kept_log(area).tables.vehicles["unit_type"].drop_nulls().unique().sort().to_list()
    wanted = filters_of(where).get("unit_type", logged)
    if not (owned and logged) or "" in owned or all(name.casefold() in owned for name in wanted):
        return where
    shared = [name for name in wanted if name.casefold() in owned]
    if not shared:
        raise InputError(
            f"The fleet table has no vehicle of the log's type {listing(wanted, joint='or')}. "
            "Under Fleet, add them, or write the types as the log does. To fit without a fleet, "
            "delete its rows."
        )
    quoted = ",".join(f'"{name}"' if "," in name else name for name in shared)
    return (
        *(wish for wish in where if "unit_type" not in filters_of([wish])),
        f"unit_type={quoted}",
    )


def _known(bases: Floats, known: Bools) -> pl.Series:
    return pl.Series(np.where(known & np.isfinite(bases), bases, np.nan)).fill_nan(None)
