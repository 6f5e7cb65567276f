"""Answer a question about the fleet: where its crews go, or how few will do."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.covering import any_plan
from solvers.deployment.estimates import Estimates
from solvers.deployment.judge import Judge
from solvers.deployment.rules import Rules
from solvers.deployment.search import Search
from solvers.deployment.trials import Goal, Work, World
from solvers.watch import Watch

_RUNNERS_UP = 4
_CURVE_POINTS = 4


@dataclass(frozen=True)
class Question:
    """With a `target` share of calls in time, the rules' size is the most, and `first` the least.

    `first` is any plan that keeps the rules. `floors` has a share for each district, or 0.
    """

    world: World
    rules: Rules
    works: Sequence[Work]
    goal: Goal
    first: Ints
    floors: Floats | None = None
    target: float | None = None


@dataclass
class Answer:
    """`unfair` is the plan without floors, and `sizes` has smaller and larger plans, in order."""

    plan: Ints
    runners_up: list[Ints] = field(default_factory=list)
    sizes: list[Ints] = field(default_factory=list)
    unfair: Ints | None = None


def place(
    question: Question,
    seed: np.random.SeedSequence,
    watch: Watch,
    found: Callable[[Ints, float], object] = lambda plan, share: None,
) -> Answer:
    """The answer depends on the seed alone, unless time runs out. `found` hears better plans."""
    rules = question.rules.of_size(int(question.first.sum())) if question.target else question.rules
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as threads:
        judge = Judge(question.world, rules, question.works, question.goal, seed, threads)

        def tell(plan: Ints) -> None:
            found(plan, judge.shares(plan, range(3))[0])

        estimates = Estimates.of(question.world, rules.kinds, question.goal)
        budget = _budget(rules)
        search = Search(judge, estimates, question.works, watch, budget, tell)
        if question.target:
            answer = Answer(_fewest(question, search))
            rules = rules.of_size(int(answer.plan.sum()))
        else:
            tell(question.first)
            answer = Answer(_best(question, search, tell))
        if question.floors is not None and not watch.expired:
            answer = _fair(answer.plan, question, rules, search)
            rules = rules.of_size(int(answer.plan.sum())) if question.target else rules
        tell(answer.plan)
        if not watch.expired:
            watch.step("Trying the next-best plans, and other sizes")
            answer.runners_up = search.runners_up(answer.plan, rules, _RUNNERS_UP)
            answer.sizes = _sizes(answer.plan, rules, search)
    return answer


def _budget(rules: Rules) -> float:
    """Return the calls to play, which grow with the number of moves that there are."""
    return float(np.clip(2.5e4 * (rules.high > 0).sum() * rules.size, 1.2e7, 3.5e8))


def _best(question: Question, search: Search, tell: Callable[[Ints], None]) -> Ints:
    rules = question.rules
    search.watch.step("Solving covering models")
    starts = search.starts(rules, question.first)
    if rules.allow(rules.today):
        starts.append(rules.today)
    plan = search.best_of(starts)
    tell(plan)
    search.watch.step("Moving vehicles")
    return search.improved(plan, rules)


def _fewest(question: Question, search: Search) -> Ints:
    """Return the largest plan that is allowed if even that misses the target."""
    rules = question.rules
    tell = search.found

    def covering(size: int) -> Ints | None:
        search.watch.step(f"Trying {size:,} vehicles")
        plan = any_plan(rules.of_size(size), question.works)
        return None if plan is None else search.best_of(search.starts(rules.of_size(size), plan, 1))

    # Covering plans narrow the range, and the search then saves the last few vehicles.
    too_few = int(question.first.sum()) - 1
    plan = question.first
    too_many = rules.size + 1
    enough = None
    size = too_few + 1
    tell(plan)
    while too_few + 1 < too_many and not search.watch.expired:
        tried = covering(size)
        if tried is not None and not _meets(question, search, tried, 27):
            too_few = size
            plan = tried
        else:
            too_many = size
            enough = enough if tried is None else tried
        tell(plan if enough is None else enough)
        size = min(size + max(2, size // 2), (too_few + too_many + 1) // 2)
    plan = plan if enough is None else enough
    search.budget = search.judge.calls_played + 2 * _budget(rules.of_size(int(plan.sum())))
    search.found = lambda plan: None
    plan = _topped_up(search.improved(plan, rules.of_size(int(plan.sum())), 0.4), question, search)
    while (
        _meets(question, search, plan)
        and plan.sum() > question.first.sum()
        and not search.watch.expired
    ):
        tell(plan)
        search.watch.step(f"Trying {plan.sum() - 1:,} vehicles")
        fewer = search.stepped(plan, rules, -1)
        if fewer is not None and not _meets(question, search, fewer):
            fewer = search.improved(fewer, rules.of_size(int(fewer.sum())), 0.5)
        if fewer is None or not _meets(question, search, fewer):
            break
        plan = fewer
    return plan


def _topped_up(plan: Ints, question: Question, search: Search) -> Ints:
    """Add crews until the target is met, for as long as they help."""
    while (
        plan.sum() < question.rules.size
        and not search.watch.expired
        and not _meets(question, search, plan)
    ):
        more = search.stepped(plan, question.rules, 1)
        if more is None:
            break
        before, after = search.judge.scores([plan, more], search.trials)
        if after <= before:
            break
        plan = more
    return plan


def _meets(question: Question, search: Search, plan: Ints, trials: int | None = None) -> bool:
    """There is a margin, since the figure that is reported comes from other calls."""
    judge = search.judge
    some = search.trials[:trials]
    share, by_district = judge.shares(plan, some)
    margin = 2 * judge.share_error(plan, some) if trials is None else 0
    return share - margin >= (question.target or 0) and bool((by_district >= judge.floors).all())


def _fair(plan: Ints, question: Question, rules: Rules, search: Search) -> Answer:
    judge = search.judge
    floors = question.floors
    assert floors is not None
    calls = judge.calls(search.trials)[:-1].clip(1)
    margin = np.minimum(2.5 * np.sqrt(floors * (1 - floors) / calls), 0.02)
    judge.floors = floors + margin
    if (judge.shares(plan, search.trials)[1] >= judge.floors).all():
        return Answer(plan, unfair=plan)
    search.watch.step("Lifting the districts that are under the floor")
    search.budget = judge.calls_played + 2 * _budget(rules)
    fair = search.improved(plan, rules)
    return Answer(_topped_up(fair, question, search) if question.target else fair, unfair=plan)


def _sizes(plan: Ints, rules: Rules, search: Search) -> list[Ints]:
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
