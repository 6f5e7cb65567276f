"""The service as the simulator has it: fitted to a log, or assumed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
from scipy.special import ndtri

from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt
from desktop_app.calls.fit.classes import USUAL_JOB
from desktop_app.calls.streams import QUANTILES, DrawnCalls, drawn_calls, trips_of
from desktop_app.evaluation.demand import Demand
from desktop_app.model.area import Area
from desktop_app.model.calibration import (
    NO_CORRECTION,
    OTHERS,
    Calibration,
    CallClass,
    ClassedBy,
    Correction,
    ResponsePlan,
    Trip,
)
from desktop_app.model.standards import Clock, Start
from desktop_app.model.week import duty_of
from desktop_app.routing.bases import zone_bases
from desktop_app.sdk.call_rates import calls_per_hour, logged_by_hour
from desktop_app.sdk.simulation_parameters import SimulationParameters, needs_of, numbers_of
from solvers.arrays import Floats, Ints
from solvers.fitting.spreads import BANDS, lognormal_spread, middles
from solvers.fitting.trips import along_knots
from solvers.simulation.arrivals import arrival_times, drawn_by_hour
from solvers.simulation.dispatch import SimulationResult, simulate_stream
from solvers.simulation.inputs import WEEK_HOURS, Downtime, Fleet, Geography, Stream, Trips
from solvers.watch import Watch


class Draw(NamedTuple):
    """One replication's calls. `pattern` has each one's row of the demand, or -1 in the warm-up."""

    calls: DrawnCalls
    pattern: Ints
    since: float
    until: float


@dataclass(frozen=True, eq=False)
class ServiceModel:
    area: Area
    parameters: SimulationParameters
    demand: Demand
    # The calls of each hour of the week, before the demand's own factor.
    week: Floats
    classes: Sequence[CallClass]
    classed_by: ClassedBy = "priority"
    # Factors on the trips of each hour of the day, and to each district.
    by_hour: Sequence[float] = (1.0,) * 24
    districts: dict[str, float] = field(default_factory=dict)
    overdispersion: float = 0.0
    downtime: Downtime = field(default_factory=Downtime)
    correction: Correction = NO_CORRECTION
    clocks: Sequence[Clock] = get_args(Clock)
    calibration: Calibration | None = None

    @staticmethod
    def of(area: Area, parameters: SimulationParameters) -> ServiceModel:
        """Return the model of the area's calibration, or else one of stated assumptions."""
        model = (
            _fitted(area, parameters, area.calibration)
            if area.calibration
            else _assumed(area, parameters)
        )
        districts = model.demand.places.districts
        complaint = "By district (growth_by): there is no district"
        growth = {
            as_spelt(name, districts, complaint): factor
            for name, factor in numbers_of(parameters.growth_by).items()
        }
        return replace(model, demand=model.demand.grown(parameters.growth, growth))

    @property
    def starts(self) -> Start:
        return self.calibration.starts if self.calibration else None

    @property
    def calls_an_hour(self) -> float:
        return float(self.week.mean()) * self.demand.factor

    @cached_property
    def job_minutes(self) -> float:
        """The mean time from arrival to clear."""
        means = np.array([np.mean(call_class.jobs[OTHERS]) for call_class in self.classes])
        return float(self._class_shares @ means)

    @cached_property
    def trips(self) -> Trips:
        return trips_of(self.classes)

    def raw_travel(self, sites: Ints, watch: Watch) -> Floats:
        """Return a row per place, and a column for each of these sites."""
        if self.calibration:
            places = self.demand.places
            bases = places.bases(self.area, sites, watch, self.calibration.bridges)
            return places.detoured(self.area, bases, sites, self.calibration.detours)
        return self.zone_travel(sites)

    def zone_travel(self, sites: Ints) -> Floats:
        if self.calibration:
            return zone_bases(self.area, sites)
        return self.parameters.crisp(self.area.times(sites)) * (self.area.minutes_per_unit() or 1)

    def geography(self, raw_travel: Floats, sites: Ints) -> Geography:
        return self.demand.places.geography(raw_travel, sites, self.districts)

    def usual_minutes(self, sites: Ints, clock: Clock) -> Floats:
        """Return the mean time to each zone from each of these sites, with a vehicle free."""
        parts = {"response": ("handling", "turnout"), "from dispatch": ("turnout",)}.get(clock, ())
        delays = [
            sum(np.mean(call_class.delays.get(part, 0)) for part in parts)
            for call_class in self.classes
        ]
        trip = self._class_shares @ self.trips.minutes.mean(axis=1)
        return self._class_shares @ np.array(delays) + along_knots(
            self.zone_travel(sites), self.trips.knots, trip
        )

    def draw(self, calls: int, rng: np.random.Generator) -> Draw:
        """A replication starts with every vehicle free, so it gets more calls as a warm-up."""
        demand = self.demand
        warm_up = int(
            min(calls, 100 + 8 * self.calls_an_hour * max(self.job_minutes / USUAL_JOB, 1))
        )
        minute = arrival_times(self.week * demand.factor, warm_up + calls, rng, self.overdispersion)
        hour = (minute // 60 % 24).astype(np.intp)
        pattern = drawn_by_hour(demand.column("hour"), demand.column("weight"), hour, rng)
        drawn = drawn_calls(
            self, minute, demand.column("place")[pattern], demand.column("call_class")[pattern], rng
        )
        pattern[:warm_up] = -1
        return Draw(drawn, pattern[drawn.stream.source], minute[warm_up], minute[-1])

    def dispatch(self, geography: Geography, fleet: Fleet, stream: Stream) -> SimulationResult:
        return simulate_stream(geography, self.trips, fleet, stream, self.downtime)

    @cached_property
    def _class_shares(self) -> Floats:
        weights = np.bincount(
            self.demand.column("call_class"), self.demand.column("weight"), len(self.classes)
        )
        return weights / weights.sum()


def assumed_class(
    name: str,
    rank: int,
    needs: Sequence[ResponsePlan],
    jobs: Floats,
    turnout: float = 0,
    scatter: float = 0,
) -> CallClass:
    """Return calls whose trips are the table's minutes, scattered by a lognormal factor."""
    ratios = np.exp(scatter * ndtri(middles(QUANTILES)))
    return CallClass(
        name=name,
        counted=True,
        calls=0,
        rank=rank,
        handling=None,
        turnout=(turnout,),
        trip=Trip(fixed=0, root=0, pace=1, reach=1, middles=(0,), ratios=(tuple(ratios),)),
        together=(1,) * BANDS**2,
        needs=tuple(needs),
        jobs={OTHERS: tuple(jobs)},
    )


def plans_of_sizes(shares: Sequence[float]) -> list[ResponsePlan]:
    """`shares` has those of the calls that need 1, 2, 3… vehicles of any type."""
    return [
        ResponsePlan(vehicles={"": size}, calls=share)
        for size, share in enumerate(shares, 1)
        if share
    ]


def logged_week(area: Area, demand: str | None) -> Floats:
    """Return each hour's rate over the mean: as the log's totals have it, or else steady."""
    logged = logged_by_hour(area, demand)
    rates = np.ones(WEEK_HOURS) if logged is None else np.tile(logged, 7).clip(1e-9)
    return rates / rates.mean()


def _fitted(area: Area, parameters: SimulationParameters, calibration: Calibration) -> ServiceModel:
    week = np.array(calibration.week)
    model = ServiceModel(
        area,
        parameters,
        Demand.fitted(area, calibration, parameters.demand),
        week * (parameters.total_calls or week.mean()) / week.mean(),
        calibration.classes,
        calibration.classed_by,
        calibration.by_hour,
        calibration.districts,
        calibration.bursts,
        calibration.downtime,
        calibration.correction,
        calibration.clocks,
        calibration,
    )
    if parameters.job_minutes is None:
        return model
    scale = parameters.job_minutes / max(model.job_minutes, 1e-9)
    classes = [
        call_class.model_copy(
            update={
                "jobs": {
                    name: tuple(scale * np.array(jobs)) for name, jobs in call_class.jobs.items()
                }
            }
        )
        for call_class in model.classes
    ]
    return replace(model, classes=classes, downtime=model.downtime.loaded(1))


def _assumed(area: Area, parameters: SimulationParameters) -> ServiceModel:
    """What is not given comes from the log's totals, where the project has them."""
    pace = area.minutes_per_unit()
    if pace is None:
        raise InputError(
            f"Travel is in {area.unit}, and responses need minutes. Enter a speed under Study area."
        )
    own_totals = area.call_totals(parameters.demand)
    totals = own_totals or area.call_totals()
    total = parameters.total_calls or (None if own_totals else totals.get("calls_per_hour"))
    rates = calls_per_hour(area.demand(parameters.demand), total)
    needs = needs_of(parameters.needs)
    shares = numbers_of(parameters.priorities) or {next(iter(needs), OTHERS): 1.0}
    complaint = "Needs (needs): there is no priority"
    plans = {
        as_spelt(name, shares, complaint): [ResponsePlan(vehicles=Counter(types), calls=1)]
        for name, types in needs.items()
    }
    usual = plans_of_sizes([1] if needs else totals.get("batch") or [1])
    job = parameters.job_minutes or USUAL_JOB
    if parameters.job_minutes is None and totals.get("service_rate"):
        # The log's jobs run from dispatch, and so hold the turnout and the trip.
        today = np.flatnonzero(area.sites.existing)
        nearest = parameters.crisp(area.times(today if len(today) else None)).min(axis=1) * pace
        trip = rates @ np.where(np.isfinite(nearest), nearest, 0) / rates.sum()
        job = max(60 / totals["service_rate"] - parameters.turnout - trip, 1.0)
    jobs = lognormal_spread(job, job / 2)
    classes = [
        assumed_class(
            name, rank, plans.get(name, usual), jobs, parameters.turnout, parameters.scatter
        )
        for rank, name in enumerate(shares)
    ]
    week = logged_week(area, parameters.demand)
    if parameters.day and parameters.day_share:
        by_day = duty_of(parameters.day, "")
        share = parameters.day_share
        week = np.where(by_day, share / by_day.mean(), (1 - share) / (~by_day).mean())
    demand = Demand.assumed(area, rates, classes, list(shares.values()))
    return ServiceModel(area, parameters, demand, rates.sum() * week, classes)
