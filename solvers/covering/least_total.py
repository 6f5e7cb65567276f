"""The stations with the least total cost, proven. p-median and maximal covering both end here."""

import math
from collections.abc import Callable, Iterator

from solvers.arrays import Bools, Floats
from solvers.covering.search import Search
from solvers.covering.swaps import filled, paid_by_zones
from solvers.second_core import LOADING_SECONDS
from solvers.site_rules import SiteRules
from solvers.watch import Outcome, Watch

# From this many costs on, the compiled loops may repay the time that they take to load.
_LARGE = 300_000


def least_total(
    costs: Floats,
    rules: SiteRules,
    watch: Watch,
    start: Bools | None = None,
    size: Callable[[float], float] = abs,
) -> Outcome[Bools]:
    """Solve for finite `costs`, a row per site. The gap is relative to `size` of the total."""
    opened = filled(costs, rules.pinned if start is None else start, rules)
    watch.plan(opened, paid_by_zones(costs, opened).sum())
    low = -math.inf
    for kind, tried in _tries(costs, rules, watch):
        search = kind(costs, rules, tried, opened, size)
        search.low = low = max(low, search.low)
        watch.bound(low)
        if search.run():
            return Outcome("optimal", search.best, search.total, search.total)
        opened = search.best
        low = search.low
    return Outcome("feasible", opened, search.total, min(low, search.total))


def _tries(costs: Floats, rules: SiteRules, watch: Watch) -> Iterator[tuple[type[Search], Watch]]:
    if costs.size < _LARGE or not 1 < rules.limit < rules.usable.sum():
        yield Search, watch
        return

    if costs.size < 4 * _LARGE:
        yield Search, watch.briefly(LOADING_SECONDS)
    from solvers.covering.large_search import LargeSearch

    yield LargeSearch, watch
