"""A spread of values, held as the means of equally likely slices. It assumes no shape."""

from collections.abc import Sequence

import numpy as np
import scipy

from solvers.arrays import Floats, Ints

_SLICES = 200
_EDGES = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.92, 0.98, 1])
BANDS = len(_EDGES) - 1


def spread_of(values: Floats) -> Floats:
    """Slices' means keep the mean of a long tail, which quantiles would lose."""
    slices = int(np.clip(len(values) // 5, 1, _SLICES))
    sums = np.append(0, np.cumsum(np.sort(values)))
    edges = np.linspace(0, len(values), slices + 1)
    means = np.diff(np.interp(edges, np.arange(len(sums)), sums)) / np.diff(edges)
    return np.maximum.accumulate(means)


def value_at(spread: Sequence[float] | Floats, chance: Floats) -> Floats:
    """Return the values that have these shares of the spread below them."""
    values = np.asarray(spread, dtype=float)
    position = np.clip(chance * len(values) - 0.5, 0, len(values) - 1)
    below = position.astype(np.intp)
    steps = np.diff(values, append=values[-1])
    return values[below] + (position - below) * steps[below]


def middles(slices: int) -> Floats:
    return (np.arange(slices) + 0.5) / slices


def lognormal_spread(mean: float, deviation: float) -> Floats:
    variance = np.log1p((deviation / mean) ** 2)
    values = np.exp(np.sqrt(variance) * scipy.special.ndtri(middles(_SLICES)))
    return values * mean / values.mean()


def joint_counts(parts: Sequence[Floats]) -> Ints:
    """Count the calls in each combination of bands of their parts' ranks, as one flat list.

    Parts are not independent: a crew that presses "en route" late shows a short drive.
    """
    size = len(parts[0])
    shuffled = np.random.default_rng(0).permutation(size)
    cell = np.zeros(size, dtype=np.intp)
    for values in parts:
        chance = np.empty(size)
        chance[np.lexsort((shuffled, values))] = middles(size)
        cell = cell * BANDS + np.searchsorted(_EDGES, chance) - 1
    return np.bincount(cell, minlength=BANDS ** len(parts))


def chances_together(
    counts: Sequence[int] | Ints, parts: int, size: int, rng: np.random.Generator
) -> Floats:
    """Return a row of chances from 0 to 1 for each part, that go together as was counted."""
    cell = rng.choice(len(counts), size, p=np.divide(counts, np.sum(counts)))
    table = np.reshape(counts, (BANDS,) * parts)
    chances = rng.random((parts, size))
    for part, band in enumerate(np.unravel_index(cell, table.shape)):
        # With few calls a band's share is not quite its width, so go by the share.
        shares = np.moveaxis(table, part, 0).reshape(BANDS, -1).sum(axis=1) / table.sum()
        chances[part] = (np.cumsum(shares) - shares)[band] + shares[band] * chances[part]
    return chances


def going_with(leading: Floats, own: Floats, correlation: float) -> Floats:
    """Return chances that go with the leading ones, made from independent ones."""
    first = scipy.special.ndtri(leading)
    first = (first - first.mean()) / (first.std() or 1)
    apart = np.sqrt(1 - correlation**2) * scipy.special.ndtri(own)
    return np.asarray(scipy.special.ndtr(correlation * first + apart))
