"""Choose which stations open and close. An exact covering model starts, and simulation goes on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.covering.max_cover import most_likely
from solvers.deployment.search import CLOSE, FINE, ROUGH, FleetSearch
from solvers.site_rules import SiteRules

_RUNNERS_UP = 4


@dataclass
class StationSearch:
    """`staffed` gives the plan of vehicles that goes with some open sites."""

    search: FleetSearch
    staffed: Callable[[Bools], Ints]

    def best(self, rules: SiteRules) -> Bools:
        """Return the best sites found, as many as the rules allow."""
        search = self.search
        search.watch.step("Solving a covering model")
        starts = [self._from_scratch(rules)]
        if rules.allow(rules.today) and rules.today.sum() == rules.limit:
            starts.append(rules.today)
        plan = search.best_of([self.staffed(opened) for opened in starts])
        search.found(plan)
        search.watch.step("Simulating other stations")
        return _open_in(self._improved(plan, rules, 1.0))

    def fewest(self, rules: SiteRules, target: float) -> Bools:
        """Return the fewest sites found to have this share in time, or else all that are usable."""
        search = self.search
        tell = search.found
        search.found = lambda plan: None
        enough = rules.usable
        too_few = max(rules.fewest, 1) - 1
        # Covering plans narrow the range, and the search then saves the last few stations.
        while too_few + 1 < enough.sum() and not search.watch.expired:
            size = (too_few + int(enough.sum()) + 1) // 2
            search.watch.step(f"Trying {size:,} stations")
            opened = self._from_scratch(replace(rules, most=size))
            if self._meets(opened, target):
                enough = opened
                tell(self.staffed(enough))
            else:
                too_few = size
        while enough.sum() > max(rules.fewest, 1) and not search.watch.expired:
            fewer = replace(rules, most=int(enough.sum()) - 1)
            search.watch.step(f"Trying {fewer.limit:,} stations")
            starts = [self._resized(enough, fewer), self._from_scratch(fewer)]
            plan = self._improved(search.best_of(list(map(self.staffed, starts))), fewer, 0.3)
            if not self._meets(_open_in(plan), target):
                break
            enough = _open_in(plan)
            tell(plan)
        return enough

    def _from_scratch(self, rules: SiteRules) -> Bools:
        """Today's stations have their vehicles already, which covering cannot know."""
        starts = [self._covering(rules), self._stepwise(rules)]
        return _open_in(self.search.best_of([self.staffed(opened) for opened in starts]))

    def _meets(self, opened: Bools, target: float) -> bool:
        """There is a margin, since the figure that is reported comes from other calls."""
        evaluator = self.search.evaluator
        plan = self.staffed(opened)
        share, _ = evaluator.shares(plan, self.search.replications)
        return share - 3 * evaluator.share_error(plan, self.search.replications) >= target

    def runners_up(self, opened: Bools, rules: SiteRules) -> list[Bools]:
        search = self.search
        plans = [
            self.staffed(other) for other in islice(self._swaps(opened, rules), 3 * _RUNNERS_UP)
        ]
        rivals = {_open_in(plan).tobytes(): plan for plan in [*search.rivals, *plans]}
        rivals.pop(opened.tobytes(), None)
        plans = [plan for plan in rivals.values() if _fits(_open_in(plan), rules)]
        scores = search.evaluator.scores(plans, search.replications[:27])
        return [_open_in(plans[at]) for at in np.argsort(-scores, kind="stable")[:_RUNNERS_UP]]

    def likeliest(self, opened: Bools, rules: SiteRules) -> list[Bools]:
        """Return the two swaps that the estimates favour."""
        return list(islice(self._swaps(opened, rules), 2))

    def _improved(self, plan: Ints, rules: SiteRules, share: float) -> Ints:
        search = self.search
        evaluator = search.evaluator
        end = evaluator.calls_simulated + share * search.budget

        def together(plan: Ints, winner: Ints, move: Ints) -> Ints | None:
            both = _open_in(winner).astype(np.intp) + _open_in(move) - _open_in(plan)
            is_whole = ((both == 0) | (both == 1)).all()
            return self.staffed(both > 0) if is_whole and _fits(both > 0, rules) else None

        for race in (ROUGH, CLOSE, FINE):
            while not search.watch.expired and evaluator.calls_simulated < end:
                swaps = islice(self._swaps(_open_in(plan), rules), race.moves)
                moves = [self.staffed(opened) for opened in swaps]
                better = search.raced(plan, moves, race, together) if moves else plan
                if better is plan:
                    break
                plan = better
                search.found(plan)
        return plan

    def _covering(self, rules: SiteRules) -> Bools:
        """Return the exact optimum for stations that always have a vehicle free."""
        layer = max(self.search.estimates.layers, key=lambda layer: layer.weight.sum())
        value = np.zeros(layer.sites.shape)
        np.put_along_axis(value, layer.sites, layer.value, axis=1)
        found = most_likely(value, layer.weight, rules, self.search.watch.quiet()).plan
        return self._resized(
            rules.best(np.zeros(len(rules.usable)), 1) if found is None else found, rules
        )

    def _stepwise(self, rules: SiteRules) -> Bools:
        """Return today's stations with the least missed closed, and the most useful opened."""
        opened = rules.today & rules.usable | rules.pinned
        return self._resized(
            opened if opened.any() else rules.best(np.zeros(len(opened)), 1), rules
        )

    def _resized(self, opened: Bools, rules: SiteRules) -> Bools:
        opened = opened.copy()
        while surplus := opened.sum() - rules.limit:
            gains = self._gains(opened)
            if surplus > 0:
                opened[_best_of(gains[:-1, -1], rules.may_drop(opened))] = False
            else:
                opened[_best_of(gains[-1, :-1], rules.may_add(opened))] = True
        return opened

    def _swaps(self, opened: Bools, rules: SiteRules) -> Iterator[Bools]:
        """Yield the plans that close one station and open another, the likeliest first."""
        closing = np.flatnonzero(opened & ~rules.pinned)
        opening = np.flatnonzero(~opened & rules.usable)
        gains = self._gains(opened)[np.ix_(closing, opening)]
        may_go = rules.may_drop(opened)[closing, None] | rules.today[opening]
        for pair in np.argsort(-np.where(may_go, gains, -np.inf).ravel(), kind="stable")[
            : may_go.sum()
        ]:
            swapped = opened.copy()
            swapped[[closing[pair // len(opening)], opening[pair % len(opening)]]] = False, True
            yield swapped

    def _gains(self, opened: Bools) -> Floats:
        """Estimate what it gains to close a station (row) and to open one. The last is none."""
        stress = np.ones(len(self.search.evaluator.floors) + 1)
        gains = self.search.estimates.gains(self.staffed(opened), stress, whole=True)
        return np.where(np.isfinite(gains), gains, 0).sum(axis=0)


def _open_in(plan: Ints) -> Bools:
    return plan.sum(axis=0) > 0


def _fits(opened: Bools, rules: SiteRules) -> bool:
    return rules.allow(opened) and opened.sum() == rules.limit


def _best_of(gains: Floats, allowed: Bools) -> int:
    return int(np.where(allowed, gains, -np.inf).argmax())
