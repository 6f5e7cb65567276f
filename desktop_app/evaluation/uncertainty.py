"""How a plan's figures would move under other fits that the log allows just as well."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import polars as pl

from desktop_app.calls.fleets import EngineFleet
from desktop_app.calls.measures import measure_by
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.search import SearchSpace, goal_samples
from desktop_app.model.calibration import Absences, Calibration, Errors
from desktop_app.model.performance import Samples
from solvers.arrays import Floats
from solvers.deployment.problem import PlacementProblem
from solvers.second_core import all_cores

# Errors are drawn so many times too large, and their effects scaled back, to rise above the noise.
_ENLARGED = 2.0
# Farther sites hardly ever come.
_NEAREST = 8
_DRAWS = 4093
_BY_ZONE = {"in-time": "within_standard", "mean": "mean_minutes"}


def swings_of(
    basis: Basis, engine: EngineFleet, calls: pl.DataFrame, usual: Samples
) -> Mapping[str, Floats]:
    """Return a vector for each goal. Two plans' differ by the fit's standard error in the change.

    It has a term for each replication, which is simulated again under another plausible fit; and
    one for each zone, since the log's calls are only a sample of the places that will call.
    """
    calibration = basis.model.calibration
    if calibration is None:
        return {}
    space = SearchSpace(basis, ())
    draws = list(islice(chain.from_iterable(basis.blocks()), basis.replications))
    replications = [space.replication(draw, engine.types) for draw in draws]
    problems = _plausible(
        basis,
        calibration,
        space.problem_on(basis.geography(engine.sites, bool(len(engine.fleet.table)))),
        len(draws),
    )
    with all_cores() as threads:
        totals = list(
            threads.map(lambda other, run: other.totals(engine.fleet, run), problems, replications)
        )
    others = goal_samples(np.array(totals))
    zones = measure_by(calls, "zone")
    weights = np.sqrt(zones["calls"].to_numpy() / len(calls) / calibration.calls)
    swings = {}
    for goal, samples in others.samples.items():
        moved = (samples - usual.samples[goal][: len(draws)]) / _ENLARGED / np.sqrt(len(draws))
        by_zone = zones[_BY_ZONE[goal]].to_numpy() - usual.values[goal] if goal in _BY_ZONE else 0
        swings[goal] = np.nan_to_num(np.append(moved, weights * by_zone))
    return swings


def _plausible(
    basis: Basis, calibration: Calibration, problem: PlacementProblem, count: int
) -> Iterator[PlacementProblem]:
    """Every plan meets the same errors: a route's goes by its site and the ground it enters."""
    errors = calibration.errors or Errors()
    geography = problem.geography
    site = geography.key[geography.site[:, :_NEAREST]]
    ground = basis.grounds[:, None]
    route = (site * 7919 + ground * 104_729) % _DRAWS
    is_station = np.isin(site, basis.grounds)
    # A station's trips in its own ground are many, and the fit is corrected to match them.
    spread = np.where(is_station, errors.route, errors.new_route) * (site != ground)
    rng = np.random.default_rng([basis.parameters.seed, 3])
    for load, pace, *away in _ENLARGED * rng.standard_normal((count, 4)):
        raw_travel = geography.raw_travel.copy()
        of_routes = _ENLARGED * rng.standard_normal(_DRAWS)[route]
        raw_travel[:, :_NEAREST] *= np.exp(errors.pace * pace + spread * of_routes)
        absences = (calibration.absences or Absences(station=calibration.passed_over)).moved(*away)
        busy_factor = problem.downtime.busy_factor * np.exp(errors.load * load)
        # Vehicles that move have no fixed routes, and so only the error of the pace.
        knots = problem.trips.knots / np.exp(errors.pace * pace * bool(geography.ways))
        yield replace(
            problem,
            geography=geography._replace(raw_travel=raw_travel),
            trips=problem.trips._replace(knots=knots),
            downtime=absences.downtime(problem.downtime.home, busy_factor),
        )
