"""Calls an hour through the week."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.simulation.arrivals import BURST_HOURS


def week_rates(weekday: Ints, hour: Ints, days: Ints) -> Floats:
    """Return 168 rates, from Monday on. `days` counts the log's Mondays, Tuesdays and so on.

    Chance peaks would make queues that are not there. So the counts are drawn towards a plain
    pattern, of hours times weekdays, as far as chance alone explains the difference.
    """
    counts = np.bincount(24 * weekday + hour, minlength=168).reshape(7, 24).astype(float)
    mean = counts.sum() / (24 * days.sum())
    by_hour = _factors(counts.sum(axis=0), np.full(24, mean * days.sum()))
    by_day = _factors(counts.sum(axis=1), 24 * mean * days)
    rates = mean * by_day[:, None] * by_hour
    rates *= _factors(counts.ravel(), (rates * days[:, None]).ravel()).reshape(7, 24)
    return (rates * counts.sum() / (rates * days[:, None]).sum()).ravel()


def burstiness(hour: Ints, days: Ints, week: Floats) -> float:
    """Return how much more the calls bunch than chance would make them, as a factor's variance.

    `hour` has each call's hour, and `days` the log's days, both counted from a Monday.
    """
    hours = (24 * days[:, None] + np.arange(24)).ravel()
    counts = np.bincount(hour - hours[0], minlength=hours[-1] - hours[0] + 1)[hours - hours[0]]
    counts = counts.reshape(-1, BURST_HOURS).sum(axis=1)
    expected = week[hours % 168].reshape(-1, BURST_HOURS).sum(axis=1)
    return float(np.clip(((counts - expected) ** 2 - counts).sum() / (expected**2).sum(), 0, 1))


def _factors(counts: Floats, expected: Floats) -> Floats:
    """Return counts over what was expected, shrunk by the share of their scatter that is real."""
    seen = expected > 0
    real = max(((counts - expected) ** 2 - expected)[seen].sum() / (expected**2).sum(), 0)
    return (1 + real * counts) / (1 + real * expected)
