"""Hand a basis to the searches in `solvers.deployment`, and read their plans."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.calls.fleets import EngineFleet, site_index
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.service_model import Draw
from desktop_app.model import selection
from desktop_app.model.deployment import Deployment, UnitKind
from desktop_app.model.performance import Samples
from desktop_app.model.week import duty_of
from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.deployment import goals
from solvers.deployment.estimates import Estimates
from solvers.deployment.evaluator import Evaluator
from solvers.deployment.goals import Goal
from solvers.deployment.problem import PlacementProblem, Replication
from solvers.deployment.rules import Split, UnitKinds
from solvers.deployment.search import FleetSearch
from solvers.second_core import all_cores
from solvers.simulation.inputs import Geography
from solvers.watch import Watch

_CLOCKS = {"travel": goals.TRAVEL, "from dispatch": goals.FROM_DISPATCH}


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """A plan counts the vehicles of each of these `kinds` (row) at each site (column)."""

    basis: Basis
    kinds: Sequence[UnitKind]
    splits: Sequence[Split] = ()

    @cached_property
    def types(self) -> tuple[str, ...]:
        return tuple(sorted({kind.type.casefold() for kind in self.kinds}))

    @cached_property
    def rows(self) -> UnitKinds:
        types = np.array([self.types.index(kind.type.casefold()) for kind in self.kinds])
        duty = np.array([duty_of(kind.hours, kind.weekdays) for kind in self.kinds])
        return UnitKinds(types, duty, self.splits)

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

    def problem(self, usable: Bools, watch: Watch) -> PlacementProblem:
        """Every site has a column, but one that is not `usable` has no routes."""
        model = self.basis.model
        raw_travel = np.full((len(model.demand.places.zone), len(usable)), np.inf)
        raw_travel[:, usable] = model.raw_travel(np.flatnonzero(usable), watch)
        return self.problem_on(model.geography(raw_travel, np.arange(len(usable))))

    def problem_on(self, geography: Geography) -> PlacementProblem:
        model = self.basis.model
        clock = _CLOCKS.get(self.basis.standard.shown_clock, goals.RESPONSE)
        whole = goals.FROM_DISPATCH if model.starts == "dispatch" else goals.RESPONSE
        return PlacementProblem(
            geography,
            model.trips,
            lambda calls, rng: self.replication(model.draw(calls, rng), self.types),
            len(model.demand.places.districts),
            model.downtime,
            clock,
            model.correction.table * (clock == whole),
        )

    @contextmanager
    def search(
        self, problem: PlacementProblem, vehicles: int, goal: Goal, watch: Watch
    ) -> Iterator[FleetSearch]:
        """Give a search for fleets of about so many vehicles, with no budget yet."""
        with all_cores() as threads:
            evaluator = Evaluator(
                problem, self.rows, vehicles, (), goal, self.basis.search_seed, threads
            )
            yield FleetSearch(evaluator, Estimates.of(problem, self.rows, goal), (), watch, 0)

    def replication(self, draw: Draw, types: Sequence[str]) -> Replication:
        counts, limits, district = self._by_pattern
        stream = draw.calls.for_fleet(types)
        standard, _ = self.basis.selection(self.basis.standard)
        wanted = selection.filters_of(standard.where).get("unit_type")
        is_judged = np.array([not wanted or name.casefold() in wanted for name in draw.calls.types])
        judged = is_judged[draw.calls.wanted]
        counted = (
            (draw.pattern >= 0)
            & counts[draw.pattern]
            & np.logical_or.reduceat(judged, stream.first)
        )
        force = self.basis.exceptions.whole_force
        return Replication(
            stream, counted, judged, limits[draw.pattern], force, district[draw.pattern]
        )

    @cached_property
    def _by_pattern(self) -> tuple[Bools, Floats, Ints]:
        """Whether each pattern of calls counts, its minutes, and its district."""
        basis = self.basis
        demand = basis.model.demand
        standard, only_chosen = basis.selection(basis.standard)
        counts = selection.chosen(demand.patterns, selection.filters_of(standard.where))
        counts &= demand.patterns["chosen"] | (not only_chosen)
        limits = basis.exceptions.limits(demand.patterns, standard)
        return counts.to_numpy(), limits, demand.places.district[demand.column("place")]


def screened(basis: Basis, deployments: Sequence[Deployment]) -> list[Samples]:
    """Return the goals' values that `outcome_of` would give each of many fleets, but sooner."""
    area = basis.area
    sites = {site_index(area, site) for deployment in deployments for site in deployment.by_site}
    space = SearchSpace(basis, ())
    problem = space.problem(mask_of(list(sites), len(area.sites)), Watch())
    engines = [
        EngineFleet.of(area, deployment, np.arange(len(area.sites))) for deployment in deployments
    ]
    fleets = [engine.fleet for engine in engines]
    totals = []
    calls = []
    with all_cores() as threads:
        for draw in (draw for draws in basis.blocks() for draw in draws):
            by_types = {
                types: space.replication(draw, types)
                for types in {engine.types for engine in engines}
            }
            replications = [by_types[engine.types] for engine in engines]
            calls.append(replications[0].counted.sum())
            totals.append(list(threads.map(problem.totals, fleets, replications)))
    return [goal_samples(total, np.array(calls)) for total in np.swapaxes(totals, 0, 1)]


def goal_samples(totals: Floats, calls: Ints) -> Samples:
    """`totals` has a row for each replication, which had so many counted `calls`."""
    parts = {
        "in-time": (totals[:, goals.IN_TIME :].sum(axis=1), calls),
        "mean": (totals[:, goals.MINUTES], totals[:, goals.REACHED]),
        "survival": (totals[:, goals.SURVIVED], calls),
    }
    return Samples(
        {goal: float(part.sum() / max(whole.sum(), 1)) for goal, (part, whole) in parts.items()},
        {goal: part / whole.clip(1) for goal, (part, whole) in parts.items()},
    )
