"""The genetic algorithm of Davoudi, Dehghanian and Pirayesh (2018). It proves nothing."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Bools, Ints
from solvers.fleet.problem import BestPlan, FleetProblem
from solvers.watch import Outcome, Watch


@dataclass(frozen=True)
class Breeding:
    population: int = 20
    crossover: float = 0.7
    mutation: float = 0.08
    runs: int = 5
    patience: int = 100


def evolve(problem: FleetProblem, breeding: Breeding, seed: int, watch: Watch) -> Outcome[Ints]:
    """A chromosome has a gene per site; its fitness is that of its best share-out of vehicles."""
    rng = np.random.default_rng(seed)
    best = BestPlan(problem, watch)
    sites = len(problem.caps)
    largest = max(1, min(problem.rules.limit, problem.fleet))
    calls = problem.calls.sum()
    for run in range(breeding.runs):
        watch.step(f"Run {run + 1} of {breeding.runs}")
        sizes = rng.integers(1, largest + 1, breeding.population)
        population = [_repaired(problem, rng.permutation(sites) < size, rng) for size in sizes]
        record = -np.inf
        idle = 0
        while idle < breeding.patience and not watch.expired:
            fitness = np.array([best.offer(chromosome) for chromosome in population])
            idle = 0 if fitness.max() > record * (1 + 1e-13) else idle + 1
            record = max(record, fitness.max())
            wheel = np.where(np.isfinite(fitness), fitness / calls + 1e-7, 1e-13)
            parents = rng.choice(len(wheel), (len(wheel) // 2, 2), p=wheel / wheel.sum())
            children = [
                _repaired(problem, child, rng)
                for first, second in parents
                for child in _bred(population[first], population[second], breeding, rng)
            ]
            population = [population[fitness.argmax()], *children][: breeding.population]
    return best.outcome(None)


def _bred(
    first: Bools, second: Bools, breeding: Breeding, rng: np.random.Generator
) -> tuple[Bools, Bools]:
    daughter = first.copy()
    son = second.copy()
    if rng.random() < breeding.crossover:
        start, end = sorted(rng.integers(0, len(first) + 1, 2))
        daughter[start:end] = second[start:end]
        son[start:end] = first[start:end]
    for child in (daughter, son):
        if rng.random() < breeding.mutation:
            child[rng.integers(len(child))] ^= True
    return daughter, son


def _repaired(problem: FleetProblem, opened: Bools, rng: np.random.Generator) -> Bools:
    """Open sites until every zone is in reach, then close spare ones if there are too many."""
    rules = problem.rules
    reach = problem.reach
    opened = (opened & rules.usable) | rules.pinned
    while (opened & rules.today).sum() < rules.keep:
        opened[rng.choice(np.flatnonzero(rules.today & rules.usable & ~opened))] = True
    while not (reached := reach[:, opened].any(axis=1)).all():
        opened[rng.choice(np.flatnonzero(reach[reached.argmin()]))] = True
    while opened.sum() > min(rules.limit, problem.fleet):
        sole = reach[reach[:, opened].sum(axis=1) == 1].any(axis=0)
        spare = np.flatnonzero(rules.may_drop(opened) & ~sole)
        if len(spare) == 0:
            break
        opened[rng.choice(spare)] = False
    return opened
