"""Simulate a deployment, and measure how it does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import number
from desktop_app.calls.fleets import EngineFleet
from desktop_app.calls.measures import figures_in, measure, measure_by
from desktop_app.calls.responses import LABELS, Responses, simulated_responses
from desktop_app.calls.streams import asked_types
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.simulated_service import simulated_service
from desktop_app.evaluation.stations import sites_of, stations_of
from desktop_app.evaluation.uncertainty import swings_of
from desktop_app.model.deployment import Deployment
from desktop_app.model.performance import (
    REST_OF_AREA,
    Figures,
    Group,
    Outcome,
    Samples,
    Verdict,
    Workload,
)
from desktop_app.model.presets import verdict_on
from desktop_app.model.service import Measure
from desktop_app.model.standards import Standard
from desktop_app.model.week import HOURS_A_YEAR
from solvers.arrays import Floats
from solvers.deployment.goals import survival
from solvers.second_core import all_cores

_KEPT = (
    "replication",
    "district",
    "zone",
    "class",
    "vehicle",
    "wait",
    "minutes",
    "late",
    "in_mean",
)
_WAITED = (pl.col("wait").is_finite() & (pl.col("wait") > 1e-3)).mean()
_SURVIVED = pl.col("survived").mean()
# The key of each of an outcome's samples, and its column.
_SAMPLES = {"in-time": "within_standard", "mean": "mean_minutes", "p90": "p90_minutes"}
_SAMPLES |= {"survival": "survival", "waited": "waited"}


class Simulation(NamedTuple):
    """The arrays have a row per replication, and a column per vehicle."""

    responses: Responses
    # Minutes: on duty, busy, and of all the work that came meanwhile, however late it was done.
    on_duty: Floats
    busy: Floats
    offered: Floats
    # A row per replication, for each call: the changes of post, and the minutes of driving to one.
    driving: Floats


def simulate_fleet(basis: Basis, deployment: Deployment) -> Iterator[Simulation]:
    """Yield what a fleet does with the basis's calls, a block of replications at a time."""
    if not deployment:
        raise InputError("The plan has no vehicles. Give at least one site one.")
    model = basis.model
    engine = EngineFleet.of(basis.area, deployment)
    fleet = engine.fleet
    geography = basis.geography(engine.sites, bool(deployment.move_up))
    labels = model.demand.patterns.select(*LABELS, "zone", "class", "chosen")
    # Without a fleet the busy factor is only a device, and a job is as long as it is.
    is_known = model.calibration and model.calibration.knows_fleet
    downtime = (model.downtime if is_known else model.downtime.loaded(1)).on(geography)
    done = 0
    for draws in basis.blocks():
        with all_cores() as threads:
            streams = (draw.calls.for_fleet(engine.types) for draw in draws)
            results = list(
                threads.map(lambda stream: model.dispatch(geography, fleet, stream), streams)
            )
        responses = simulated_responses(
            results,
            [draw.pattern for draw in draws],
            asked_types([draw.calls for draw in draws]),
            labels,
            engine,
            model.clocks,
            model.correction,
        )
        minutes = [
            [
                result.busy_minutes(len(engine.unit), draw.since, until, downtime)
                for until in (draw.until, np.inf)
            ]
            for result, draw in zip(results, draws)
        ]
        on_duty = np.outer([draw.until - draw.since for draw in draws], fleet.presence)
        busy, offered = np.swapaxes(minutes, 0, 1)
        driving = np.array([[one.moves, one.driven] for one in results])
        driving /= [[len(result.stream.first)] for result in results]
        numbered = responses.with_columns(pl.col("replication") + done)
        yield Simulation(numbered, on_duty, busy, offered, driving)
        done += len(draws)


def outcome_of(basis: Basis, deployment: Deployment) -> Outcome:
    """Return a fleet's figures. This is where every simulated one comes from."""
    return basis.outcomes.recall(deployment, lambda: _measured(basis, deployment))


def _measured(basis: Basis, deployment: Deployment) -> Outcome:
    judged = []
    by_standard: dict[int, list[pl.DataFrame]] = {at: [] for at in range(len(basis.area.standards))}
    problems = {}
    minutes = []
    driving = []
    for responses, *times, of_calls in simulate_fleet(basis, deployment):
        judged.append(basis.judge(responses).select(_KEPT))
        minutes.append(times)
        driving.append(of_calls)
        for at, standard in enumerate(basis.area.standards):
            try:
                by_standard[at].append(
                    basis.judge(responses, standard).select("minutes", "late", "in_mean")
                )
            except InputError as error:
                problems[at] = str(error)
    calls = pl.concat(judged)
    calls = calls.with_columns(survived=survival(calls["minutes"].to_numpy()))
    suburbs = basis.area.zones.districts[basis.area.zones_today :]
    if suburbs and calls["district"].drop_nulls().is_in(suburbs).all():
        calls = calls.with_columns(pl.col("district").fill_null(REST_OF_AREA))
    on_duty, busy, offered = np.concatenate(minutes, axis=1)
    a_year = HOURS_A_YEAR * basis.model.calls_an_hour / basis.calls
    engine = EngineFleet.of(basis.area, deployment)
    shortfalls = _shortfalls(basis, deployment, engine, on_duty, offered)

    def told(figures: Figures, standard: Standard = basis.standard) -> Figures:
        share = figures.within_standard if standard.is_set else None
        # In a queue that never clears, times only tell how long the run was.
        return (
            Figures(share)
            if shortfalls
            else Figures(share, figures.mean_minutes, figures.p90_minutes)
        )

    def groups(column: str) -> dict[str, Group]:
        rows = measure_by(calls, column).to_dicts()
        return {row[column]: Group(a_year * row["calls"], told(figures_in(row))) for row in rows}

    def verdict(at: int, standard: Standard) -> Verdict:
        if at in problems:
            return Verdict(standard, problem=problems[at])
        figures = told(measure(pl.concat(by_standard[at])), standard)
        if problem := basis.other_vehicles(standard):
            return Verdict(standard, figures, None, problem)
        return Verdict(
            standard, figures, *verdict_on(basis.area, standard, bool(figures.meet(standard)))
        )

    figures = measure(calls)
    more = {"survival": _SURVIVED, "waited": _WAITED}
    whole = figures.as_json() | calls.select(**more).row(0, named=True)
    runs = measure_by(calls, "replication", **more)
    stations = stations_of(basis.area, deployment)
    columns = np.searchsorted(engine.sites, sites_of(basis.area, stations))
    site = engine.fleet.site
    ours = engine.is_ours
    by_neighbours = float(np.append(~ours, False)[calls["vehicle"].to_numpy()].mean())
    usual = Samples(
        {key: np.nan if whole[name] is None else whole[name] for key, name in _SAMPLES.items()},
        {key: runs[name].to_numpy().astype(float) for key, name in _SAMPLES.items()},
    )
    return Outcome(
        stations=stations,
        service=simulated_service(basis, engine.sites[columns], calls, a_year, told(figures)),
        figures=told(figures),
        districts=groups("district"),
        verdicts=[verdict(*numbered) for numbered in enumerate(basis.area.standards)],
        deployment=deployment,
        measures=[
            Measure("vehicles", "Vehicles", deployment.size),
            *[Measure("vehicle_hours", "Vehicle-hours a week", deployment.on_duty.sum() / 2)]
            * bool(basis.model.transport or deployment.is_by_shifts),
            *[Measure("staff", "People at stations", round(deployment.staff, 1))]
            * deployment.has_staff,
            *[Measure("aid", "Calls that a neighbour reaches first", by_neighbours, "%")]
            * (not ours.all()),
            Measure(
                "busy",
                "Time busy, all vehicles",
                _share(busy[:, ours].sum(), on_duty[:, ours].sum()),
                "%",
            ),
            Measure("waited", "Calls that wait for a vehicle", whole["waited"], "%"),
            *_driving(basis, deployment, np.concatenate(driving).mean(axis=0)),
        ],
        classes=groups("class"),
        workloads=_workloads(deployment, engine, calls, on_duty, busy),
        values=usual.values,
        samples=usual.samples,
        swings=swings_of(basis, engine, calls, usual),
        busy={
            station["site"]: (
                busy[:, site == at].sum(axis=1) / on_duty[:, site == at].sum(axis=1).clip(1e-9)
            ).clip(max=1)
            for at, station in zip(columns, stations)
        },
        calls_a_year=a_year * len(calls),
        clock=basis.standard.shown_clock,
        force=basis.standard.for_force,
        unreached=float(np.isinf(calls["minutes"].to_numpy()).mean()),
        shortfalls=shortfalls,
    )


def _driving(basis: Basis, deployment: Deployment, a_call: Floats) -> list[Measure]:
    """A shift is taken as 12 hours on duty."""
    if not (deployment.move_up or basis.model.transport):
        return []
    followers = deployment.of_types(deployment.move_up.types if deployment.move_up else ())
    moves, minutes = a_call * basis.model.calls_an_hour * 12 / max(followers.on_duty.mean(), 1e-9)
    found = [Measure("driving", "Minutes to posts, each 12 hours", round(minutes))]
    if deployment.move_up:
        found.append(Measure("moves", "Moves, each 12 hours", round(moves, 1)))
        found.append(Measure("moves_a_call", "Moves for each call", round(a_call[0], 2)))
    return found


def _share(part: float, whole: float) -> float:
    return min(part / max(whole, 1e-9), 1)


def _workloads(
    deployment: Deployment, engine: EngineFleet, calls: pl.DataFrame, on_duty: Floats, busy: Floats
) -> list[Workload]:
    """Like vehicles at one site take turns, so they share one figure."""
    first = np.append(engine.unit, -1)[calls["vehicle"].to_numpy()]
    first_to = np.bincount(first[first >= 0], minlength=len(deployment.units)) / len(calls)
    workloads = []
    for at in dict.fromkeys(engine.unit[engine.is_ours].tolist()):
        alike = engine.unit == at
        share = _share(busy[:, alike].sum(), on_duty[:, alike].sum())
        workloads.append(Workload(deployment.units[at], share, float(first_to[at])))
    return workloads


def _shortfalls(
    basis: Basis, deployment: Deployment, engine: EngineFleet, on_duty: Floats, offered: Floats
) -> list[str]:
    calibration = basis.model.calibration
    # One vehicle a station is only a stand-in for a fleet, and may well be too few.
    if calibration and not calibration.knows_fleet and deployment.vehicles >= basis.today.vehicles:
        return []
    duty = engine.fleet.presence
    lines = []
    for at, name in enumerate(engine.types):
        vehicles = engine.fleet.type_bit == 1 << at
        present = duty[vehicles].sum()
        work = present * offered[:, vehicles].sum() / max(on_duty[:, vehicles].sum(), 1e-9)
        if work >= present > 0:
            lines.append(
                f"These vehicles cannot keep up: the work needs at least {int(work) + 1:,}"
                f"{f' of type {name}' if name else ''} on duty through the week, and there are "
                f"{number(present, 1)} on average. Waits would grow without end."
            )
    return lines
