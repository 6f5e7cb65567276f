"""Improve a plan one move at a time. Many moves race on a few calls, and the best on many."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.covering import capacity, expected_cover
from solvers.deployment.estimates import Estimates
from solvers.deployment.evaluator import Evaluator
from solvers.deployment.problem import OfferedLoad
from solvers.deployment.rules import Rules
from solvers.watch import Watch


class Race(NamedTuple):
    """So many `moves` race. A third of them go on to each next number of `replications`.

    Those that are left after `rivals_after` replications are kept as runners-up.
    """

    moves: int
    replications: tuple[int, ...]
    rivals_after: int


ROUGH = Race(27, (1, 3, 9, 27), rivals_after=3)
CLOSE = Race(54, (3, 9, 27, 81), rivals_after=9)
FINE = Race(18, (27, 81, 243), rivals_after=27)
_MOST_CALLS_HELD = 1_500_000
_MOST_LOOKED_AT = 20_000
# From a plan, the best so far and a further move from the plan, to one with both, if it is allowed.
Together = Callable[[Ints, Ints, Ints], Ints | None]
# Covering is too hopeful by an amount that is not known, so it is tried at several busy shares.
_BUSY_FACTORS = (1.0, 1.35, 0.6)


@dataclass
class FleetSearch:
    """`found` is told of each better plan. The search ends at `budget` calls simulated in all."""

    evaluator: Evaluator
    estimates: Estimates
    works: Sequence[OfferedLoad]
    watch: Watch
    budget: float
    found: Callable[[Ints], object] = lambda plan: None
    effort: float = 1.0
    rivals: list[Ints] = field(default_factory=list)
    _races: int = 0

    @property
    def replications(self) -> range:
        """Enough to tell close plans apart."""
        return self._first(CLOSE.replications[-1])

    def starts(self, rules: Rules, fallback: Ints, most: int = 3) -> list[Ints]:
        room = min(
            (
                float((capacity(rules.kinds, work) * fallback).sum())
                for work in self.works
                if work.asked
            ),
            default=10,
        )
        plans = []
        for factor in _BUSY_FACTORS[:most]:
            busy = float(np.clip(factor / max(room, 1e-9), 0.03, 0.9))
            plan = expected_cover(rules, self.works, self.estimates, busy, self.watch)
            if plan is not None and rules.allow(plan):
                plans.append(plan)
        return _distinct([*plans, fallback])

    def best_of(self, plans: Sequence[Ints], replications: int = 9) -> Ints:
        return plans[int(self.evaluator.scores(plans, self._first(replications)).argmax())]

    def improved(self, plan: Ints, rules: Rules, share: float = 1.0) -> Ints:
        """Spend at most this share of what is left of the budget."""
        evaluator = self.evaluator
        allowed = share * max(self.budget - evaluator.calls_simulated, 0)
        begun = evaluator.calls_simulated

        def together(plan: Ints, winner: Ints, move: Ints) -> Ints | None:
            both = winner + move - plan
            return both if rules.allow(both) else None

        for race, part in ((ROUGH, 0.4), (CLOSE, 0.85), (FINE, 1.0)):
            tries = 1 if race is FINE else 2
            failures = 0
            while failures < tries and not self.watch.expired:
                moves = self._moves(plan, rules, race.moves * (1 + failures))
                if not moves:
                    return plan

                # A second try goes on down the list, or looks again on other calls.
                better = self.raced(plan, moves[-race.moves :], race, together)
                if better is plan:
                    failures += 1
                else:
                    failures = 0
                    plan = better
                    self.found(plan)
                if evaluator.calls_simulated - begun > part * allowed:
                    break
        return plan

    def stepped(self, plan: Ints, rules: Rules, step: int, tried: int = 6) -> Ints | None:
        """Return the best plan with one crew more, or one fewer, if there is any."""
        resized = rules.of_size(int(plan.sum()) + step)
        steps = self.estimates.steps(plan, self._stress(plan), step)
        plans = list(islice(filter(resized.allow, steps), tried)) if resized.size else []
        return self.best_of(plans, 6) if len(plans) > 1 else next(iter(plans), None)

    def runners_up(self, plan: Ints, rules: Rules, count: int) -> list[Ints]:
        moves = _distinct(
            [
                *(rival for rival in self.rivals if rules.allow(rival)),
                *self._moves(plan, rules, 2 * count),
            ]
        )
        moves = [move for move in moves if not np.array_equal(move, plan)]
        scores = self.evaluator.scores(moves, self._first(27))
        return [moves[at] for at in np.argsort(-scores, kind="stable")[:count]]

    def _moves(self, plan: Ints, rules: Rules, count: int) -> list[Ints]:
        stress = self._stress(plan)

        def allowed(plans: Iterable[Ints], most: int) -> list[Ints]:
            return list(islice(filter(rules.allow, islice(plans, _MOST_LOOKED_AT)), most))

        singles = allowed(self.estimates.moves(plan, stress, rules), count)
        # Where no further station may open, a station can only move whole.
        is_full = (plan.sum(axis=0) > 0).sum() >= rules.sites.limit
        wholes = allowed(self.estimates.station_moves(plan, stress), count // (2 if is_full else 9))
        places = [*np.linspace(0, 1, len(singles)), *np.linspace(0, 1, len(wholes))]
        moves = [*singles, *wholes]
        return [moves[at] for at in np.argsort(places, kind="stable")[:count]]

    def raced(self, plan: Ints, moves: list[Ints], race: Race, together: Together) -> Ints:
        """Return the best of the moves, joined by others that gain too, or else the plan itself."""
        evaluator = self.evaluator
        last = self._first(race.replications[-1])
        self._races += 1
        for size in race.replications[:-1]:
            # Each race starts on other replications, so that no draw bars a move for good.
            replications = sorted(
                {(self._races * race.replications[0] + at) % len(last) for at in self._first(size)}
            )
            order = np.argsort(-evaluator.scores(moves, replications), kind="stable")
            moves = [moves[at] for at in order[: max(3, math.ceil(len(moves) / 3))]]
            if size == race.rivals_after:
                self.rivals = [plan, *moves]
        best, *scores = evaluator.scores([plan, *moves], last)
        winner = plan
        # In a large area, moves that are far apart each bring their own gain.
        for at in np.argsort(-np.array(scores), kind="stable"):
            if scores[at] <= evaluator.scores([plan], last)[0]:
                break
            both = together(plan, winner, moves[at])
            if both is not None and (score := evaluator.scores([both], last)[0]) > best:
                best = score
                winner = both
        return winner

    def _stress(self, plan: Ints) -> Floats:
        """A call counts for more in a district that is short of its floor, or nearly so."""
        evaluator = self.evaluator
        if not evaluator.floors.any():
            return np.ones(len(evaluator.floors) + 1)
        replications = self._first(27)
        calls = evaluator.calls(replications)
        lacks = evaluator.floors - evaluator.shares(plan, replications)[1]
        urgency = np.interp(lacks, [-0.03, 0], [0, 1]) * (evaluator.floors > 0)
        return np.append(1 + 2 * urgency * calls.sum() / calls[:-1].clip(1), 1)

    def _first(self, replications: int) -> range:
        wanted = min(replications, max(math.ceil(self.effort * replications), 3))
        return range(min(wanted, _MOST_CALLS_HELD // self.evaluator.replication_calls))


def _distinct(plans: Iterable[Ints]) -> list[Ints]:
    return list({plan.tobytes(): plan for plan in plans}.values())
