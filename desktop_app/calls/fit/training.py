"""What a period of the log can tell: each call's times, beside the trips that it could have had."""

import statistics
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Misfit
from desktop_app.base.words import count, listing
from desktop_app.calls.fit.options import Chosen
from desktop_app.calls.fleets import EngineFleet, minute_of, required_units
from desktop_app.calls.measures import Counted, tail_of
from desktop_app.calls.period_calls import PeriodCalls, period_calls
from desktop_app.calls.responses import Responses, check_responses, observe
from desktop_app.calls.waypoints import Waypoints, can_move
from desktop_app.model.area import Area
from desktop_app.model.deployment import eras_of
from desktop_app.model.detours import Detours
from desktop_app.model.forces import EITHER
from desktop_app.model.selection import filters_of, kept_log, of_unit_types, unit_types
from desktop_app.model.standards import Start
from desktop_app.model.waters import Bridges
from solvers.arrays import Bools, Floats, Ints
from solvers.watch import Watch

FEWEST_CALLS = 30
# A part counts as logged if this share of the calls have it.
_MOST = 0.8
_LONGEST_JOB = 1440
# A type is an ambulance if this share of its jobs carry a patient.
_OF_AN_AMBULANCE = pl.col("carries").mean().over("type") >= 0.1
_LEAST_STANDING_IN = 0.1
_FIRST_SENT = pl.col("handling").fill_null(0)


@dataclass(frozen=True)
class TrainingCalls:
    """`every` has a row per place, and a column for each of `columns`: the sites that had a vehicle
    or sent one. `in_service` marks the fleet's sites in each era, which begin at the `changes`.
    """

    record: PeriodCalls
    engine_fleet: EngineFleet
    columns: Ints
    every: Floats
    changes: Floats
    in_service: Bools
    # Every simulated vehicle's response to the record's calls.
    responses: Responses
    # The vehicles' column that says where they came from, and the site of each of its values.
    origin: str
    sites: dict[str, int]
    starts: Start
    # The share of its trip for which a vehicle that has cleared is still away.
    home: float = 0.0
    # Where its vehicles carry patients, and so move.
    waypoints: Waypoints | None = None

    @staticmethod
    def of(area: Area, options: Chosen, watch: Watch) -> "TrainingCalls":
        record = period_calls(area, options, options.where)
        check_responses(record.calls)
        period = record.period
        units = required_units(area, unit_types(options.where), period)
        engine_fleet = EngineFleet.of_units(area, units)
        eras = eras_of(units, period.first, period.last)
        ids = [area.sites.ids[site] for site in engine_fleet.sites]
        came = record.calls["site"].fill_null(-1).to_numpy()
        columns = np.union1d(engine_fleet.sites, came[np.append(area.sites.located, False)[came]])
        log = kept_log(area)
        index = area.sites.index
        return TrainingCalls(
            record,
            engine_fleet,
            columns,
            record.places.bases(area, columns, watch),
            np.array([minute_of(day) for day in eras][1:], dtype=float),
            np.array([np.isin(ids, list(fleet.by_site)) for fleet in eras.values()]),
            of_unit_types(observe(area), filters_of(options.where)),
            log.origin,
            {name: index[site] for name, site in log.stations.items() if site in index},
            log.starts,
        )

    @staticmethod
    def as_fitted(area: Area, options: Chosen, watch: Watch) -> "TrainingCalls":
        """Return them with the bridges and detours of the area's calibration."""
        calibration = area.calibrations[-1]
        training = TrainingCalls.of(area, options, watch).bridged(area, calibration.bridges)
        training = training.detoured(area, calibration.detours)
        if calibration.transport is None:
            return training
        return training.moving(area, calibration.bridges, calibration.detours)

    def moving(
        self, area: Area, bridges: Bridges | None, detours: Detours | None
    ) -> "TrainingCalls":
        waypoints = Waypoints(area, self.record.places, 1.0, bridges or (), detours)
        return replace(self, waypoints=waypoints) if can_move(area) else self

    def bridged(self, area: Area, bridges: Bridges | None) -> "TrainingCalls":
        if not bridges:
            return self
        return replace(self, every=self.record.places.bases(area, self.columns, Watch(), bridges))

    def detoured(self, area: Area, detours: Detours | None) -> "TrainingCalls":
        every = self.record.places.detoured(area, self.every, self.columns, detours)
        return replace(self, every=every) if detours else self

    @cached_property
    def bases(self) -> Floats:
        """A row per place, and a column for each of the fleet's sites."""
        return self.every[:, np.searchsorted(self.columns, self.engine_fleet.sites)]

    @cached_property
    def longest(self) -> float:
        """A longer response is taken for a slip, and is not fitted."""
        return tail_of(self.record.calls.filter("chosen")["response"])

    @cached_property
    def calls(self) -> pl.DataFrame:
        """The record's, with whether each `counts`; the column and base of the `nearest` station
        of its day; and the base from the site that `came`.
        """
        calls = self.record.calls
        came = calls["site"].fill_null(-1).to_numpy()
        placed = calls["placed"].to_numpy()
        column = np.searchsorted(self.columns, came).clip(max=len(self.columns) - 1)
        nearest, bases = self.nearest_stations(np.arange(len(calls)), 1)
        return calls.with_columns(
            counts=Counted(0, self.longest).rule,
            # The time until a second page is a turnout that failed, so the parts still add up.
            turnout=pl.col("turnout") + pl.col("sent") - _FIRST_SENT,
            nearest_site=nearest[:, 0],
            nearest=_known(bases[:, 0], placed),
            came=_known(
                self.every[calls["place"], column], placed & (self.columns[column] == came)
            ),
        )

    def nearest_stations(self, rows: Ints, most: int) -> tuple[Ints, Floats]:
        """Return the columns and bases of the nearest that were in service for these calls."""
        place, minute = (self.record.calls[name].to_numpy()[rows] for name in ("place", "minute"))
        era = np.searchsorted(self.changes, minute, "right")
        most = min(most, self.bases.shape[1])
        columns, bases = np.zeros((len(rows), most), dtype=np.intp), np.zeros((len(rows), most))
        for at in np.unique(era):
            places, owner = np.unique(place[era == at], return_inverse=True)
            table = np.where(self.in_service[at], self.bases[places], np.inf)
            order = table.argmin(axis=1)[:, None] if most == 1 else table.argsort(axis=1)[:, :most]
            columns[era == at] = order[owner]
            bases[era == at] = np.take_along_axis(table, order, axis=1)[owner]
        return columns, bases

    @cached_property
    def vehicles_at_nearest(self) -> Ints:
        """For each call, how many of the commonest type were on duty at its nearest station."""
        fleet = self.engine_fleet.fleet
        usual = fleet.type_bit == statistics.mode(fleet.type_bit)
        nearest, minute = (self.calls[name].to_numpy() for name in ("nearest_site", "minute"))
        found = np.zeros(len(nearest), dtype=np.intp)
        for column in np.unique(nearest):
            near = nearest == column
            found[near] = fleet.on_duty_at(minute[near], usual & (fleet.site == column))
        return found

    @cached_property
    def trips(self) -> pl.DataFrame:
        """The `minutes` and `base` of each station's first vehicle to a call, and its `column`.

        A second vehicle from the same station is the slower of two, so it tells little.
        """
        calls = self.calls.with_row_index("row").filter("counts", "placed")
        sites = pl.DataFrame({"site": self.engine_fleet.sites}).with_row_index("column")
        trips = self.responses.select(
            "call",
            "site",
            minutes=self.trip,
            is_first=pl.col("call").is_first_distinct(),
            is_leader=pl.struct("call", "site").is_first_distinct(),
        )
        # Without its own clock, a later vehicle's time would hold the wait until it was asked for.
        is_prompt = self.responses.select((pl.col("sent") - _FIRST_SENT).fill_null(0) < 1)
        trips = trips.filter(
            pl.col("is_first") | (pl.col("is_leader") & is_prompt.to_series()),
            pl.col("minutes").is_between(0, self.longest, "right"),
        )
        trips = trips.join(sites, on="site", maintain_order="left").join(
            calls.select("call", "row", "place", "minute", "priority"),
            on="call",
            maintain_order="left",
        )
        trips = trips.cast({"column": pl.Int64})
        base = self.bases[trips["place"].to_numpy(), trips["column"].to_numpy()]
        return trips.with_columns(base=base).filter(pl.col("base").is_finite())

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

        if self.starts == "dispatch":
            return ("turnout",) if has("turnout", "travel") else ()
        if has("handling", "turnout", "travel"):
            return "handling", "turnout"
        return ("handling",) if has("handling", "from_dispatch") else ()

    @property
    def trip(self) -> str:
        if "turnout" in self.parts:
            return "travel"
        return "from_dispatch" if self.parts else "response"

    @cached_property
    def jobs(self) -> pl.DataFrame:
        """Each vehicle's `job` after arrival, and the minutes at which it was `sent` and `free`.

        A vehicle that was called off has no arrival, so the usual time to arrive is taken away.
        `drive` is its trip out, and it is `back` once it has driven home. One that `carries` a
        patient has minutes on `scene`, `to_hospital` and of `handover`.
        """
        sent = pl.col("dispatch").fill_null(0)
        arrival = pl.coalesce("arrival", "response")
        arrival = arrival.fill_null(sent + (arrival - sent).median())
        is_whole = ((pl.col("clear") - sent) / 60).is_between(0, _LONGEST_JOB, "right")
        free = pl.when(is_whole).then(pl.col("minute") + pl.col("clear") / 60)
        drive = ((arrival - pl.coalesce("en_route", sent)) / 60).clip(0, 60).fill_null(0)
        calls = self.record.calls.with_row_index("row").select("row", "call", "minute")
        left = pl.coalesce("left_scene", (arrival + pl.col("at_hospital")) / 2)

        def part(start: pl.Expr, end: pl.Expr) -> pl.Expr:
            return pl.when(is_whole, end >= start).then((end - start) / 60)

        jobs = self.record.vehicles.join(calls, on="call", maintain_order="left").select(
            "row",
            "minute",
            "unit",
            "unit_type",
            site=pl.col(self.origin).replace_strict(
                self.sites, default=None, return_dtype=pl.Int64
            ),
            type=pl.col("unit_type").fill_null(""),
            job=pl.when(is_whole).then((pl.col("clear") - arrival).clip(0) / 60),
            sent=pl.col("minute") + sent / 60,
            free=free,
            drive=drive,
            back=free + self.home * drive,
            hospital="hospital",
            carries=pl.col("at_hospital").is_not_null(),
            scene=part(arrival, left),
            to_hospital=part(left, pl.col("at_hospital")),
            handover=part(pl.col("at_hospital"), pl.col("clear")),
        )
        return _with_stand_ins(jobs, self.record.calls["priority"].gather(jobs["row"]))

    @cached_property
    def carrying(self) -> tuple[str, ...]:
        """The types that take patients to hospital, if enough such jobs are timed to be fitted."""
        jobs = self.carrying_jobs
        timed = jobs.filter("carries").drop_nulls(["scene", "to_hospital", "handover"])
        names = {name for either in jobs["type"].unique() for name in either.split(EITHER)}
        return tuple(sorted(names)) if len(timed) >= FEWEST_CALLS else ()

    @cached_property
    def carrying_jobs(self) -> pl.DataFrame:
        return self.jobs.filter(_OF_AN_AMBULANCE).drop_nulls("job")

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
    owned = {unit.type.casefold() for unit in area.own_fleet if unit.vehicles}
    logged = kept_log(area).tables.vehicles["unit_type"].drop_nulls().unique().sort().to_list()
    wanted = filters_of(where).get("unit_type", logged)
    if not (owned and logged) or "" in owned or all(name.casefold() in owned for name in wanted):
        return where
    shared = [name for name in wanted if name.casefold() in owned]
    if not shared:
        raise Misfit(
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


def _with_stand_ins(jobs: pl.DataFrame, priority: pl.Series) -> pl.DataFrame:
    """Types of ambulance that share a priority's calls stand in for one another at those."""
    if not jobs["carries"].any():
        return jobs
    jobs = jobs.with_columns(priority=priority.fill_null(""), is_one=_OF_AN_AMBULANCE)
    share = pl.len().over("priority", "type") / pl.col("is_one").sum().over("priority")
    jobs = jobs.with_columns(is_one=pl.col("is_one") & (share >= _LEAST_STANDING_IN))
    either = pl.col("type").filter("is_one").unique().sort().str.join(EITHER).over("priority")
    jobs = jobs.with_columns(type=pl.when("is_one").then(either).otherwise("type"))
    return jobs.drop("priority", "is_one")
