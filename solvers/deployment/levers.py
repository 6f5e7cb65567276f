"""Choose among single changes to a fleet, each with a cost, by what the simulator makes of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.deployment.evaluator import Evaluator, replications_at
from solvers.watch import Watch

# All the levers race on a few replications, and a third of them on each next number.
_RACE = (3, 9, 27)
_FIRST_TRIED = 20
# Once they have been ranked, only so many of the best are tried again at each step.
_TRIED_AGAIN = 12
_SWAPS = 2
_FINISHES = 6


@dataclass
class LeverSearch:
    """A plan counts how often each lever is pulled, and `allows` says which plans can be.

    With `must_spend`, levers are pulled even if they do harm, and then the least is sought.
    """

    evaluator: Evaluator
    costs: Floats
    allows: Callable[[Ints], bool]
    must_spend: bool
    watch: Watch
    effort: float = 1.0
    # It hears of each better plan on the way, with its share in time.
    found: Callable[[Ints, float], object] = lambda plan, share: None
    # What each lever gained for its cost, when it was last tried.
    _known: Floats = field(default_factory=lambda: np.zeros(0))
    _alone: Floats = field(default_factory=lambda: np.zeros(0))

    def best(self, budget: float) -> Ints:
        """Fill the budget by gain for cost, and then try doing without each choice."""
        self._known = np.full(len(self.costs), np.inf)
        none = np.zeros(len(self.costs), dtype=np.intp)
        every = np.ones(len(self.costs), dtype=bool)
        self._first_plan(budget)
        first = self._stepped(none, budget, every)
        self._alone = self._known.copy()
        plans = [none if first is None else self._filled(first, budget, every)]
        # Cheap levers may use up what one dear lever would have used better.
        for cost in np.unique(self.costs[self.costs <= budget])[:0:-1][:2]:
            first = self._stepped(none, budget, self.costs >= cost)
            plans += [] if first is None else [self._filled(first, budget, every)]
        plan = self._reported(self._best_of(plans))
        for _ in range(_SWAPS * (plan.sum() > 1)):
            better = self._best_of([plan, *self._swapped(plan, budget)])
            if better is plan:
                break
            plan = better
        return plan

    def least_harm(self, wanted: float) -> Ints | None:
        """Return the best plan whose costs, which here are savings, come to so much.

        Each step takes what harms least for its saving, and notes the least harm that would finish.
        """
        self._known = np.full(len(self.costs), np.inf)
        plan: Ints | None = np.zeros(len(self.costs), dtype=np.intp)
        finished: list[Ints] = []
        self._first_plan(wanted, is_least=True)
        while plan is not None and not (self.watch.expired and finished):
            finishes = self.costs >= wanted - self.costs @ plan - 1e-9
            more = self._stepped(plan, np.inf, ~finishes)
            if (last := self._stepped(plan, np.inf, finishes, by_cost=False)) is not None:
                finished.append(self._without_spares(last, wanted))
                self._reported(self._best_of(finished))
            if not plan.any():
                self._alone = self._known.copy()
            plan = more if len(finished) < _FINISHES else None
        return self._best_of(finished) if finished else None

    def _without_spares(self, plan: Ints, wanted: float) -> Ints:
        while spare := [
            fewer
            for fewer in (_pulled(plan, at, -1) for at in np.flatnonzero(plan).tolist())
            if self.costs @ fewer >= wanted - 1e-9 and self.allows(fewer)
        ]:
            plan = self._best_of(spare)
        return plan

    def worthwhile(self, plan: Ints, least: float) -> Ints:
        """Return the plan without the levers that add less than this to its score."""
        replications = replications_at(self.effort, _RACE[-1])
        while fewer := [
            other
            for other in (_pulled(plan, at, -1) for at in np.flatnonzero(plan).tolist())
            if self.allows(other)
        ]:
            whole, *scores = self.evaluator.scores([plan, *fewer], replications)
            if whole - max(scores) >= least:
                break
            plan = fewer[int(np.argmax(scores))]
        return plan

    def cheapest(self, plan: Ints, prices: Floats, least: float) -> Ints:
        """Return one lever in the plan's place, if it costs less and is as good within `least`."""
        singles = [
            _pulled(0 * plan, at) for at in self.ranked(len(plan)) if prices[at] < prices @ plan
        ]
        plans = [plan, *[one for one in singles if self.allows(one)][: 2 * _TRIED_AGAIN]]
        none, *scores = self.evaluator.scores(
            [0 * plan, *plans], replications_at(self.effort, _RACE[-1])
        )
        floor = max(scores[0] - least, none + least)
        level = [one for one, score in zip(plans, scores) if score >= floor]
        return min([plan, *level], key=lambda one: float(prices @ one))

    def alone(self) -> list[int]:
        """Return every lever, allowed or not, by what it alone gains for its cost."""
        none = np.zeros(len(self.costs), dtype=np.intp)
        plans = [none, *(_pulled(none, at) for at in range(len(none)))]
        before, *after = self.evaluator.scores(plans, replications_at(self.effort, _RACE[0]))
        return np.argsort(-(np.array(after) - before) / self.costs, kind="stable").tolist()

    def gains(self, plan: Ints) -> bool:
        """Return whether it brings any call more within the standard."""
        replications = replications_at(self.effort, _RACE[-1])
        before, after = (self.evaluator.shares(one, replications)[0] for one in (0 * plan, plan))
        return after > before

    def rivals(self, plan: Ints, budget: float) -> list[Ints]:
        """Return the likeliest plans that differ by one choice."""
        return [other for other in self._swapped(plan, budget) if other.any()] if plan.any() else []

    def ranked(self, most: int) -> list[int]:
        """Return the levers that gained most for their cost, when each was tried alone."""
        order = np.argsort(-self._alone, kind="stable")
        return [at for at in order.tolist() if np.isfinite(self._alone[at])][:most]

    def _first_plan(self, amount: float, is_least: bool = False) -> None:
        """Report a plan from a few of the levers, since trying them all takes seconds."""
        plan = np.zeros(len(self.costs), dtype=np.intp)
        order = np.random.default_rng(0).permutation(len(plan)).tolist()
        few = list(islice((at for at in order if self.allows(_pulled(plan, at))), _FIRST_TRIED))
        plans = [plan, *(_pulled(plan, at) for at in few)]
        before, *after = self.evaluator.scores(plans, replications_at(self.effort, _RACE[0]))
        gains = (np.array(after) - before) / self.costs[few].clip(1e-9)
        for gain, at in sorted(zip(gains, few), reverse=True):
            more = _pulled(plan, at)
            fits = self.costs @ plan < amount if is_least else self.costs @ more <= amount + 1e-9
            if fits and (self.must_spend or gain > 0) and self.allows(more):
                plan = more
        if not self.must_spend or self.costs @ plan >= amount - 1e-9:
            self._reported(plan)

    def _reported(self, plan: Ints) -> Ints:
        self.found(plan, self.evaluator.shares(plan, replications_at(self.effort, _RACE[0]))[0])
        return plan

    def _filled(self, plan: Ints, budget: float, among: Bools) -> Ints:
        while not self.watch.expired and (more := self._stepped(plan, budget, among)) is not None:
            plan = more
        return plan

    def _stepped(
        self, plan: Ints, budget: float, among: Bools, by_cost: bool = True
    ) -> Ints | None:
        """Return the plan with the lever that gains most for its cost, if any is left."""
        self.watch.step(f"Simulating change {plan.sum() + 1:,}")
        affordable = np.flatnonzero(among & (self.costs <= budget - self.costs @ plan + 1e-9))
        scale = np.ones(len(self.costs)) if by_cost else self.costs
        ranked = affordable[np.argsort(-(self._known * scale)[affordable], kind="stable")]
        levers = np.array([at for at in ranked if self.allows(_pulled(plan, at))], dtype=np.intp)
        levers = levers[: max(int(np.isinf(self._known[levers]).sum()), _TRIED_AGAIN)]
        if not len(levers):
            return None
        for size in _RACE:
            plans = [plan, *(_pulled(plan, at) for at in levers)]
            before, *after = self.evaluator.scores(plans, replications_at(self.effort, size))
            self._known[levers] = (np.array(after) - before) / self.costs[levers].clip(1e-9)
            order = np.argsort(-(self._known * scale)[levers], kind="stable")
            levers = levers[order[: max(4, len(levers) // 3)]]
        return _pulled(plan, levers[0]) if self.must_spend or self._known[levers[0]] > 0 else None

    def _swapped(self, plan: Ints, budget: float) -> Iterator[Ints]:
        pulled = np.flatnonzero(plan)
        without = [_pulled(plan, at, -1) for at in pulled.tolist()]
        allowed = [at for at, fewer in enumerate(without) if self.allows(fewer)]
        scores = self.evaluator.scores(
            [without[at] for at in allowed], replications_at(self.effort, _RACE[1])
        )
        for at in (allowed[place] for place in np.argsort(-scores, kind="stable")[:3]):
            other = self._filled(without[at], budget, np.arange(len(plan)) != pulled[at])
            if not self.must_spend or self.costs @ other >= self.costs @ plan:
                yield other

    def _best_of(self, plans: list[Ints]) -> Ints:
        return plans[
            int(self.evaluator.scores(plans, replications_at(self.effort, _RACE[-1])).argmax())
        ]


def _pulled(plan: Ints, lever: int, times: int = 1) -> Ints:
    changed = plan.copy()
    changed[lever] += times
    return changed
