"""The model of a service that has no fit, from what is stated and the totals of its log."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import as_spelt
from desktop_app.calls.fit.classes import USUAL_JOB
from desktop_app.calls.streams import QUANTILES
from desktop_app.calls.waypoints import can_move
from desktop_app.evaluation.demand import Demand
from desktop_app.evaluation.service_model import ServiceModel
from desktop_app.model.area import Area
from desktop_app.model.calibration import (
    AT_NORMAL_SPEED,
    OTHERS,
    CallClass,
    Carried,
    ResponsePlan,
    Transport,
    Trip,
)
from desktop_app.model.week import duty_of
from desktop_app.sdk.call_rates import calls_per_hour, logged_by_hour
from desktop_app.sdk.simulation_parameters import SimulationParameters, needs_of, numbers_of
from solvers.arrays import Floats
from solvers.fitting.spreads import BANDS, lognormal_spread, middles
from solvers.simulation.inputs import WEEK_HOURS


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


def assumed_model(area: Area, parameters: SimulationParameters) -> ServiceModel:
    """What is not given comes from the log's totals, where the project has them."""
    pace = area.minutes_per_unit()
    if pace is None:
        raise InputError(
            f"Travel is in {area.unit}, and responses need minutes. Enter a speed under Study area."
        )
    own_totals = area.call_totals(parameters.demand)
    totals = own_totals or area.call_totals()
    total = parameters.total_calls or (None if own_totals else totals.get("calls_per_hour"))
    if totals.get("calls") and "hours" not in totals and not parameters.total_calls:
        raise InputError(
            "The log has no dates, so it is not known how often calls come. Give Total calls "
            "(total_calls), or import it again with its period (--period)."
        )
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
    carried, transport = _assumed_transport(area, parameters)
    if carried and transport:
        job = float(np.mean(carried.scene) + carried.share * np.mean(transport.handover))
    jobs = lognormal_spread(job, job / 2)
    more: Json = {
        "carried": carried,
        "handling": (parameters.handling,) if parameters.handling else None,
    }
    more |= {"together": (1,) * BANDS**3} if parameters.handling else {}
    classes = [
        assumed_class(
            name, rank, plans.get(name, usual), jobs, parameters.turnout, parameters.scatter
        ).model_copy(update=more)
        for rank, name in enumerate(shares)
    ]
    week = logged_week(area, parameters.demand)
    if parameters.day and parameters.day_share:
        by_day = duty_of(parameters.day, "")
        share = parameters.day_share
        week = np.where(by_day, share / by_day.mean(), (1 - share) / (~by_day).mean())
    demand = Demand.assumed(area, rates, classes, list(shares.values()))
    return ServiceModel(area, parameters, demand, rates.sum() * week, classes, transport=transport)


def _assumed_transport(
    area: Area, given: SimulationParameters
) -> tuple[Carried | None, Transport | None]:
    parts = given.carried, given.scene_minutes, given.handover_minutes
    if not len(area.hospitals) or not can_move(area) or given.job_minutes:
        if parts != (None, None, None):
            raise InputError(
                "Patients carried, Time on scene and Handover need hospitals on the map "
                "(--hospitals), and no Job length (job_minutes). Clear them, or that."
            )
        return None, None
    scene, handover = (
        tuple(lognormal_spread(mean, mean / 2))
        for mean in (given.scene_minutes or 20, given.handover_minutes or 30)
    )
    carried = Carried(
        share=0.7 if given.carried is None else given.carried, scene=scene, stay=scene
    )
    return carried, Transport(pace=AT_NORMAL_SPEED, handover=handover)
