"""Answer a question about the fleet: where its crews go, or how few will do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.covering import any_plan, capacity
from solvers.deployment.estimates import Estimates
from solvers.deployment.evaluator import Evaluator
from solvers.deployment.goals import Goal
from solvers.deployment.problem import OfferedLoad, PlacementProblem
from solvers.deployment.rules import Rules
from solvers.deployment.search import FleetSearch
from solvers.second_core import all_cores
from solvers.watch import Watch

_RUNNERS_UP = 4
_CURVE_POINTS = 4


@dataclass(frozen=True)
class PlacementTask:
    """With a `target` share of calls in time, the rules' size is the most, and `first` the least.

    `first` is any plan that keeps the rules. `floors` has a share for each district, or 0.
    """

    problem: PlacementProblem
    rules: Rules
    works: Sequence[OfferedLoad]
    goal: Goal
    first: Ints
    floors: Floats | None = None
    target: float | None = None
    effort: float = 1.0


@dataclass
class Placement:
    """`unfair` is the plan without floors, and `sizes` has smaller and larger plans, in order."""

    plan: Ints
    runners_up: list[Ints] = field(default_factory=list)
    sizes: list[Ints] = field(default_factory=list)
    unfair: Ints | None = None


def place(
    task: PlacementTask,
    seed: np.random.SeedSequence,
    watch: Watch,
    found: Callable[[Ints, float], object] = lambda plan, share: None,
) -> Placement:
    """The answer depends on the seed alone, unless time runs out. `found` hears better plans."""
    rules = task.rules.of_size(int(task.first.sum())) if task.target else task.rules
    capacities = [capacity(rules.kinds, work) for work in task.works if work.asked]
    with all_cores() as threads:
        evaluator = Evaluator(
            task.problem, rules.kinds.fleet, rules.size, capacities, task.goal, seed, threads
        )

        def tell(plan: Ints) -> None:
            found(plan, evaluator.shares(plan, range(3))[0])

        estimates = Estimates.of(task.problem, rules.kinds, task.goal)
        budget = _budget(task, rules)
        search = FleetSearch(evaluator, estimates, task.works, watch, budget, tell, task.effort)
        if task.target:
            answer = Placement(_fewest(task, search))
            rules = rules.of_size(int(answer.plan.sum()))
        else:
            tell(task.first)
            answer = Placement(_best(task, search, tell))
        if task.floors is not None and not watch.expired:
            answer = _fair(answer.plan, task, rules, search)
            rules = rules.of_size(int(answer.plan.sum())) if task.target else rules
        tell(answer.plan)
        if not watch.expired:
            watch.step("Trying the next-best plans, and other sizes")
            answer.runners_up = search.runners_up(answer.plan, rules, _RUNNERS_UP)
            answer.sizes = _sizes(answer.plan, rules, search)
    return answer


def _budget(task: PlacementTask, rules: Rules) -> float:
    """Return the calls to simulate, which grow with the number of moves that there are."""
    return task.effort * float(np.clip(2.5e4 * (rules.high > 0).sum() * rules.size, 1.2e7, 3.5e8))


def _best(task: PlacementTask, search: FleetSearch, tell: Callable[[Ints], None]) -> Ints:
    rules = task.rules
    search.watch.step("Solving covering models")
    starts = search.starts(rules, task.first)
    if rules.allow(rules.today):
        starts.append(rules.today)
    plan = search.best_of(starts)
    tell(plan)
    search.watch.step("Moving vehicles")
    return search.improved(plan, rules)


def _fewest(task: PlacementTask, search: FleetSearch) -> Ints:
    """Return the largest plan that is allowed if even that misses the target."""
    rules = task.rules
    tell = search.found

    def covering(size: int) -> Ints | None:
        search.watch.step(f"Trying {size:,} vehicles")
        plan = any_plan(rules.of_size(size), task.works)
        return None if plan is None else search.best_of(search.starts(rules.of_size(size), plan, 1))

    # Covering plans narrow the range, and the search then saves the last few vehicles.
    too_few = int(task.first.sum()) - 1
    plan = task.first
    too_many = rules.size + 1
    enough = None
    size = too_few + 1
    tell(plan)
    while too_few + 1 < too_many and not search.watch.expired:
        tried = covering(size)
        if tried is not None and not _meets(task, search, tried, 27):
            too_few = size
            plan = tried
        else:
            too_many = size
            enough = enough if tried is None else tried
        tell(plan if enough is None else enough)
        size = min(size + max(2, size // 2), (too_few + too_many + 1) // 2)
    plan = plan if enough is None else enough
    search.budget = search.evaluator.calls_simulated + 2 * _budget(
        task, rules.of_size(int(plan.sum()))
    )
    search.found = lambda plan: None
    plan = _topped_up(search.improved(plan, rules.of_size(int(plan.sum())), 0.4), task, search)
    while _meets(task, search, plan) and plan.sum() > task.first.sum() and not search.watch.expired:
        tell(plan)
        search.watch.step(f"Trying {plan.sum() - 1:,} vehicles")
        fewer = search.stepped(plan, rules, -1)
        if fewer is not None and not _meets(task, search, fewer):
            fewer = search.improved(fewer, rules.of_size(int(fewer.sum())), 0.5)
        if fewer is None or not _meets(task, search, fewer):
            break
        plan = fewer
    return plan


def _topped_up(plan: Ints, task: PlacementTask, search: FleetSearch) -> Ints:
    """Add crews until the target is met, for as long as they help."""
    while (
        plan.sum() < task.rules.size and not search.watch.expired and not _meets(task, search, plan)
    ):
        more = search.stepped(plan, task.rules, 1)
        if more is None:
            break
        before, after = search.evaluator.scores([plan, more], search.replications)
        if after <= before:
            break
        plan = more
    return plan


def _meets(
    task: PlacementTask, search: FleetSearch, plan: Ints, replications: int | None = None
) -> bool:
    """There is a margin, since the figure that is reported comes from other calls."""
    evaluator = search.evaluator
    some = search.replications[:replications]
    share, by_district = evaluator.shares(plan, some)
    margin = 2 * evaluator.share_error(plan, some) if replications is None else 0
    return share - margin >= (task.target or 0) and bool((by_district >= evaluator.floors).all())


def _fair(plan: Ints, task: PlacementTask, rules: Rules, search: FleetSearch) -> Placement:
    evaluator = search.evaluator
    floors = task.floors
    assert floors is not None
    calls = evaluator.calls(search.replications)[:-1].clip(1)
    margin = np.minimum(2.5 * np.sqrt(floors * (1 - floors) / calls), 0.02)
    evaluator.floors = floors + margin
    if (evaluator.shares(plan, search.replications)[1] >= evaluator.floors).all():
        return Placement(plan, unfair=plan)
    search.watch.step("Lifting the districts that are under the floor")
    search.budget = evaluator.calls_simulated + 2 * _budget(task, rules)
    fair = search.improved(plan, rules)
    return Placement(_topped_up(fair, task, search) if task.target else fair, unfair=plan)


def _sizes(plan: Ints, rules: Rules, search: FleetSearch) -> list[Ints]:
    """Return this plan with the most useful crews added, or the least useful taken away."""
    stride = max(1, round(plan.sum() / 25))
    found = [plan]
    for step in (-1, 1):
        last: Ints | None = plan
        for count in range(1, stride * _CURVE_POINTS + 1):
            if last is not None and not search.watch.expired:
                tried = 4 if stride == 1 else 1
                # What the plan added goes before any of today's crews, as it would in practice.
                kept = search.stepped(last, rules, step, tried)
                last = search.stepped(last, rules.loosened(), step, tried) if kept is None else kept
                if last is not None and count % stride == 0:
                    found.append(last)
    return sorted(found, key=np.sum)
