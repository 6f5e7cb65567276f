"""The fleet paper's service on the simulator, in which a job's length holds its trip."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import field_validator

from solvers import fuzzy
from solvers.arrays import Floats, Ints
from solvers.fitting.spreads import lognormal_spread, middles
from solvers.fleet.queue import Queue
from solvers.simulation.dispatch import SimulationResult
from solvers.simulation.inputs import WEEK_HOURS, Fleet, Geography, Stream
from stationplan import InputError, Options, Shown, parameter
from stationplan.evaluation import (
    MOST_CALLS,
    Basis,
    Demand,
    ServiceModel,
    SimulationParameters,
    assumed_class,
    logged_week,
    plans_of_sizes,
    total_growth,
)
from stationplan.kit import (
    Json,
    batch,
    calls_per_hour,
    checked_batch,
    from_call_log,
    logged_by_hour,
    service_rate,
    total_calls,
    zone_names,
)

_USUAL_RATE = 60 / 45
_SLICES = 1000
# With any of these, the calls are as stated, and not the project's own.
STATED = {"service_rate", "batch", "total_calls", "draw_travel", "variation", "by_hour"}


class SimulationOptions(Options):
    dispatch: Literal["own-station", "nearest-free"] = parameter(
        "nearest-free",
        "Dispatch",
        "nearest-free: the nearest free vehicles go, from any station. own-station: a zone waits "
        "for its own station, as the fleet model assumes.",
    )
    calls: int | None = parameter(
        None,
        "Calls",
        "How many calls to count, over all runs.",
        blank="200,000 or more",
        ge=100,
        le=MOST_CALLS,
    )
    runs: int = parameter(20, "Runs", "Independent runs, which give the intervals.", ge=2, le=1000)
    seed: int | None = parameter(
        None, "Seed", "The same seed gives the same calls.", blank="0", ge=0
    )
    vehicles: tuple[int, ...] | None = parameter(
        None,
        "Vehicles",
        "One number for every station, or one for each in the order of the Stations table.",
        blank="as in the plan",
    )
    service_rate: float | None = service_rate(None, "the scenario's, the log's, or 45 min a job")
    batch: tuple[float, ...] | None = batch(None)
    total_calls: float | None = total_calls()
    draw_travel: bool = parameter(False, "Draw travel times", "Draw each trip from its trapezoid.")
    variation: float | None = parameter(
        None,
        "Service variation",
        "Makes service times lognormal, with this standard deviation over their mean. 0 fixes "
        "them.",
        blank="exponential",
        ge=0,
        le=10,
    )
    by_hour: bool | None = parameter(
        None, "Rates by hour", "Follow the call log's hours of the day.", blank="if it has them"
    )

    @field_validator("batch")
    @classmethod
    def _shares(cls, shares: tuple[float, ...] | None) -> tuple[float, ...] | None:
        return shares and checked_batch(shares)


@dataclass(frozen=True, eq=False, kw_only=True)
class QueueModel(ServiceModel):
    """`minutes` has a row per zone and a column per site, and `trapezoids` a last axis too."""

    minutes: Floats
    trapezoids: Floats | None
    # Each zone's own site, if it may use no other.
    own_site: Ints | None

    def zone_travel(self, sites: Ints) -> Floats:
        minutes = self.minutes[:, sites]
        return (
            minutes
            if self.own_site is None
            else np.where(self.own_site[:, None] == sites, minutes, np.inf)
        )

    def dispatch(self, geography: Geography, fleet: Fleet, stream: Stream) -> SimulationResult:
        """The trip is part of the job, so it is added only once the vehicles have been sent."""
        requests = stream.requests
        timeless = requests._replace(travel_factor=np.zeros(len(requests.time)))
        result = super().dispatch(
            geography, fleet, replace(stream, requests=timeless, followers=None)
        )
        route = requests.place, geography.key[geography.site[requests.place, result.nearness]]
        trip = self.minutes[route]
        if self.trapezoids is not None:
            trip = fuzzy.draw(
                self.trapezoids[route], middles(self.trips.minutes.shape[1])[requests.quantile]
            )
        # Busy time counts the trip beside the service time, so that gives way to it.
        less_trip = replace(
            stream, requests=requests._replace(service_time=requests.service_time - trip)
        )
        return replace(result, stream=less_trip, trip=trip, job=(trip, result.later))


def stated_calls(shown: Shown, options: SimulationOptions) -> tuple[Queue, Floats]:
    """Return the jobs, and each zone's calls an hour: as given, the scenario's, or the log's."""
    values: Json = {
        name: value
        for name, (value, _) in from_call_log(
            shown.area, {"demand": shown.parameters.demand}
        ).items()
    }
    if "total_calls" in values:
        values["total_calls"] *= shown.conditions.growth * total_growth(
            shown.area, shown.conditions
        )
    for source in (shown.parameters, options):
        values |= {
            name: value
            for name in ("service_rate", "batch", "total_calls")
            if (value := getattr(source, name, None))
        }
    if getattr(shown.parameters, "year", None) or shown.years:
        raise InputError("Stated calls have no forecast. Use Predict for a plan of another year.")
    rates = calls_per_hour(shown.area.demand(shown.parameters.demand), values.get("total_calls"))
    queue = Queue(values.get("service_rate", _USUAL_RATE), tuple(values.get("batch", (1.0,))))
    return queue, rates * getattr(shown.parameters, "growth", 1)


def stated_basis(shown: Shown, options: SimulationOptions, sites: Ints) -> Basis:
    area = shown.area
    given = shown.parameters
    service = shown.service
    queue, rates = stated_calls(shown, options)
    if (lost := (rates > 0) & (service.station < 0)).any():
        raise InputError(f"No station has a route to {zone_names(area, lost)}. Open one that has.")
    if options.by_hour and logged_by_hour(area, given.demand) is None:
        raise InputError(
            "Rates by hour need a call log with times of day. Import one, or untick it."
        )
    if options.draw_travel and not (area.fuzzy or given.spread):
        raise InputError("Drawing travel times needs trapezoids. Give the scenario a Spread.")
    mean = 60 / queue.service_rate
    jobs = (
        -np.log1p(-middles(_SLICES))
        if options.variation is None
        else lognormal_spread(1, options.variation)
    )
    classes = [assumed_class("", 0, plans_of_sizes(queue.batch), mean * jobs / jobs.mean())]
    pace = area.minutes_per_unit() or 1.0
    turnout = getattr(given, "turnout", 0)
    standard = shown.performance.standard if shown.performance else None
    parameters = SimulationParameters().model_copy(
        update={
            "standard": standard.minutes if standard and standard.is_set else None,
            "calls": options.calls,
            "seed": options.seed or 0,
        }
        | shown.conditions.model_dump(include={"closed_vehicles", "new_vehicles"})
    )
    model = QueueModel(
        area if area.minutes_per_unit() else replace(area, unit="min"),
        parameters,
        Demand.assumed(area, rates, classes, [1]),
        rates.sum()
        * (np.ones(WEEK_HOURS) if options.by_hour is False else logged_week(area, given.demand)),
        classes,
        minutes=pace * (given.crisp(area.times()) + turnout),
        trapezoids=pace * (given.trapezoids(area.times()) + turnout)
        if options.draw_travel
        else None,
        own_site=sites[service.station] if options.dispatch == "own-station" else None,
    )
    return Basis(model, options.runs)
