"""When calls come, at a rate for each hour of the week, and the vehicles that they ask for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.simulation.inputs import WEEK_HOURS

# The hours for which a burst, or a lull, lasts.
BURST_HOURS = 2
_MOST_HOURS = 2_000_000


class Asked(NamedTuple):
    """Call `c` makes the requests from `first[c]` on. The other two have an entry per request.

    `vehicle` is a place among the vehicles of all the needs, laid end to end.
    """

    first: Ints
    call: Ints
    vehicle: Ints


def arrival_times(week: Floats, calls: int, rng: np.random.Generator, bursts: float = 0) -> Floats:
    """Return rising minutes, from a random point of the week on. `week` has calls an hour.

    `bursts` is the variance of a factor on the rate, which is drawn anew every few hours.
    """
    rates = week
    if bursts:
        weeks = int(min(calls / week.sum() + 2, _MOST_HOURS / WEEK_HOURS))
        factors = rng.gamma(1 / bursts, bursts, weeks * WEEK_HOURS // BURST_HOURS)
        rates = np.tile(week, weeks) * np.repeat(factors, BURST_HOURS)
    passed = np.append(0, np.cumsum(rates))
    # Stretching the clock turns steady arrivals into ones that follow the rates.
    steady = rng.uniform(0, week.sum()) + np.cumsum(rng.exponential(1, calls))
    rounds, rest = np.divmod(steady, passed[-1])
    return 60 * (len(rates) * rounds + np.interp(rest, passed, np.arange(len(passed))))


def drawn_by_hour(hours: Ints, weights: Floats, wanted: Ints, rng: np.random.Generator) -> Ints:
    """For each wanted hour of the day, draw by weight one of the entries of that hour.

    An hour that has none draws from them all.
    """
    order = np.argsort(hours, kind="stable")
    passed = np.append(0, np.cumsum(weights[order]))
    bounds = passed[np.searchsorted(hours[order], np.arange(25))]
    is_empty = np.diff(bounds) == 0
    low = np.where(is_empty, 0, bounds[:-1])[wanted]
    high = np.where(is_empty, passed[-1], bounds[1:])[wanted]
    found = np.searchsorted(passed, low + rng.random(len(wanted)) * (high - low), "right") - 1
    return order[found.clip(max=len(order) - 1)]


def asked_by(need: Ints, sizes: Sequence[int]) -> Asked:
    """Make a request for each vehicle. Call `c` has `need[c]`, and need `n` `sizes[n]` vehicles."""
    of_need = np.array(sizes)
    of_call = of_need[need]
    first = np.cumsum(of_call) - of_call
    call = np.repeat(np.arange(len(need)), of_call)
    turn = np.arange(len(call)) - first[call]
    return Asked(first, call, (np.cumsum(of_need) - of_need)[need[call]] + turn)
