"""Hand a basis to the searches in `solvers.deployment`, and read their plans."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from desktop_app.calls.fleets import EngineFleet, crews_of, site_index, types_of
from desktop_app.evaluation.aims import Aim
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.service_model import Draw
from desktop_app.evaluation.stations import stations_of
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment, UnitKind
from desktop_app.model.performance import Samples
from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.deployment import goals
from solvers.deployment.estimates import Estimates
from solvers.deployment.evaluator import Evaluator
from solvers.deployment.goals import Goal
from solvers.deployment.harm import LocalHarm
from solvers.deployment.problem import PlacementProblem, Replication
from solvers.deployment.rules import Split, UnitKinds
from solvers.deployment.search import FleetSearch
from solvers.mip.model import entries
from solvers.second_core import all_cores
from solvers.simulation.inputs import Fleet, Geography
from solvers.watch import Watch

# A rare standard's calls are made up to this share of a search's, by calls that add no load.
_LEAST_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """A plan counts the vehicles of each of these `kinds` (row) at each site (column)."""

    basis: Basis
    kinds: Sequence[UnitKind]
    splits: Sequence[Split] = ()

    @cached_property
    def types(self) -> tuple[str, ...]:
        return types_of(
            self.basis.area, [*self.kinds, *(unit.kind for unit in self.basis.today.units)]
        )

    @cached_property
    def rows(self) -> UnitKinds:
        types = np.array([self.types.index(kind.type.casefold()) for kind in self.kinds])
        duty = np.array([kind.duty for kind in self.kinds])
        neighbours = self.fleet(Deployment()) if self.basis.area.neighbours else None
        return UnitKinds(types, duty, crews_of(self.kinds), self.splits, neighbours)

    def fleet(self, deployment: Deployment) -> Fleet:
        """Return it as the engine takes it here, with the neighbours' vehicles."""
        area = self.basis.area
        return EngineFleet.of(area, deployment, np.arange(len(area.sites)), self.types).fleet

    def plan(self, counts: Counter[tuple[str, UnitKind]]) -> Ints:
        area = self.basis.area
        plan = np.zeros((len(self.kinds), len(area.sites)), dtype=np.intp)
        for (site, kind), vehicles in counts.items():
            plan[self.kinds.index(kind), site_index(area, site)] = vehicles
        return plan

    def deployment(self, plan: Ints) -> Deployment:
        joined = self.rows.joined(plan)
        ids = self.basis.area.sites.ids
        counts = {
            (ids[site], self.kinds[row]): int(joined[row, site])
            for row, site in np.argwhere(joined)
        }
        return Deployment.of_counts(Counter(counts))

    def problem(self, usable: Bools, watch: Watch, moves_up: bool = False) -> PlacementProblem:
        """Every site has a column, but one that is not `usable` has no routes."""
        model = self.basis.model
        sites = self.basis.area.sites
        usable = usable | sites.neighbours
        if self.basis.held or self.basis.parameters.most_harm is not None:
            usable |= np.isin(sites.ids, list(self.basis.today.by_site))
        raw_travel = np.full((len(model.demand.places.zone), len(usable)), np.inf)
        raw_travel[:, usable] = model.raw_travel(np.flatnonzero(usable), watch)
        problem = self.problem_on(model.geography(raw_travel, np.arange(len(usable)), moves_up))
        if self.basis.parameters.most_harm is not None and self.basis.today:
            problem = replace(problem, harm=self.local_harm(problem, raw_travel))
        if not (self.basis.held and self.basis.today):
            return problem
        shares = [standard.share or 1 for standard in self.basis.held]
        return replace(problem, held_shares=shares, baseline=self.fleet(self.basis.today))

    def local_harm(self, problem: PlacementProblem, raw_travel: Floats) -> LocalHarm:
        """A zone's trips are the mean of its calls', or its own if it has no calls."""
        basis, model = self.basis, self.basis.model
        demand = model.demand
        zone = demand.places.zone
        weight = np.bincount(demand.column("place"), demand.column("weight"), len(zone))
        known = np.flatnonzero(zone >= 0)
        by_zone = entries(
            zone[known], known, weight[known].astype(float), (len(basis.area.zones), len(zone))
        )
        trips = problem.mean_trip(raw_travel.clip(max=1e4)) * problem.geography.factor[:, None]
        calls = by_zone.sum(axis=1)[:, None]
        own = problem.mean_trip(model.zone_travel(np.arange(raw_travel.shape[1])))
        minutes = np.where(calls > 0, by_zone @ trips / calls.clip(1e-300), own)
        today = self.fleet(basis.today)
        work = model.calls_an_hour * model.job_minutes / 60 * model.downtime.busy_factor
        away = min(work / today.presence.sum() + model.downtime.vehicle.mean(), 0.9)
        limits = basis.parameters.harm_limits(basis.area)
        return LocalHarm.of(minutes, today, away, basis.standard.clock != "travel", limits)

    def problem_on(self, geography: Geography) -> PlacementProblem:
        model = self.basis.model
        held = self.basis.held if self.basis.today else []

        def draw(calls: int, rng: np.random.Generator) -> Replication:
            weight = model.demand.column("weight")
            of_kind = weight * self._aims[0].counts / weight.sum()
            lacking = _LEAST_SHARE / max(of_kind.sum(), 1e-300) - 1
            probes = calls * of_kind * lacking if lacking > 1 else None
            return self.replication(model.draw(calls, rng, probes), self.types, len(held))

        districts = len(model.demand.places.districts)
        return PlacementProblem(geography, model.trips, draw, districts, model.downtime)

    @contextmanager
    def search(
        self, problem: PlacementProblem, vehicles: int, goal: Goal, watch: Watch
    ) -> Iterator[FleetSearch]:
        """Give a search for fleets of about so many vehicles, with no budget yet."""
        with all_cores() as threads:
            evaluator = Evaluator(
                problem, self.rows.fleet, vehicles, (), goal, self.basis.search_seed, threads
            )
            yield FleetSearch(evaluator, Estimates.of(problem, self.rows, goal), (), watch, 0)

    @contextmanager
    def evaluator(
        self, problem: PlacementProblem, fleet_of: Callable[[Ints], Deployment]
    ) -> Iterator[Evaluator]:
        """Give one that scores plans of any shape by their calls in time."""
        size, seed = self.basis.today.vehicles, self.basis.search_seed
        with all_cores() as threads:
            yield Evaluator(
                problem, lambda plan: self.fleet(fleet_of(plan)), size, (), "in-time", seed, threads
            )

    def replication(self, draw: Draw, types: Sequence[str], held: int = 0) -> Replication:
        """It has the first so many of the `held` standards."""
        demand = self.basis.model.demand
        target, *others = (aim.target(draw, types) for aim in self._aims[: 1 + held])
        others = [other._replace(counted=other.counted & ~draw.is_probe) for other in others]
        district = demand.places.district[demand.column("place")][draw.pattern]
        return Replication(draw.calls.for_fleet(types), target, district, tuple(others))

    @cached_property
    def _aims(self) -> list[Aim]:
        basis = self.basis
        return [Aim.of(basis, standard) for standard in (basis.standard, *basis.held)]


def screened(basis: Basis, deployments: Sequence[Deployment]) -> list[Samples]:
    """Return the goals' values that `outcome_of` would give each of many fleets, but sooner."""
    area = basis.area
    sites = {site_index(area, site) for deployment in deployments for site in deployment.sites}
    moves_up = any(deployment.move_up for deployment in deployments)
    space = SearchSpace(basis, ())
    problem = space.problem(mask_of(list(sites), len(area.sites)), Watch(), moves_up)
    engines = [
        EngineFleet.of(area, deployment, np.arange(len(area.sites))) for deployment in deployments
    ]
    fleets = [engine.fleet for engine in engines]
    totals = []
    with all_cores() as threads:
        for draw in (draw for draws in basis.blocks() for draw in draws):
            by_types = {
                types: space.replication(draw, types)
                for types in {engine.types for engine in engines}
            }
            replications = [by_types[engine.types] for engine in engines]
            totals.append(list(threads.map(problem.totals, fleets, replications)))
    return [goal_samples(total) for total in np.swapaxes(totals, 0, 1)]


def goal_samples(totals: Floats) -> Samples:
    """`totals` has a row for each replication, and no held standard."""
    calls = totals[:, goals.JUDGED]
    parts = {
        "in-time": (totals[:, goals.IN_TIME :].sum(axis=1), calls),
        "mean": (totals[:, goals.MINUTES], totals[:, goals.REACHED]),
        "survival": (totals[:, goals.SURVIVED], calls),
    }
    return Samples(
        {goal: float(part.sum() / max(whole.sum(), 1)) for goal, (part, whole) in parts.items()},
        {goal: part / whole.clip(1) for goal, (part, whole) in parts.items()},
    )


def reporter(
    area: Area, fleet_of: Callable[[Ints], Deployment], watch: Watch
) -> Callable[[Ints, float], None]:
    """Return a search's `found`. Its shares are of different calls, so the latest plan stands."""

    def report(plan: Ints, share: float) -> None:
        watch.anew()
        watch.plan(stations_of(area, fleet_of(plan)), share)

    return report
