"""Learn where trips are longer than they look, from who comes and how long they take.

The logarithm of a trip's time gains three terms: one for its cell of a grid, one for its station,
and one for the pair. But for barriers, each is a smoothed mean of the evidence, shrunk towards 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from solvers.arrays import Bools, Floats, Ints
from solvers.second_core import all_cores

# These gave the best likelihood on alternate weeks of a year of calls, when fitted on the others.
# The spread of a dispatcher's error in the logarithm of a time, and the weight of who came.
_DOUBT = 0.05
_CHOICE_WEIGHT = 0.3
# A cell's or a station's own term is half trusted with so many calls.
_HALF_TRUSTED = 30
_ROUNDS = 5
# A station that comes under a fifth as often as it should, of so many times, has a barrier.
_FEWEST_MISSED = 4
_BARRIER_STEP = 0.2


class Smoothing(NamedTuple):
    """A layer of the pairs' terms, which spread by about `prior` and are smoothed over `cells`."""

    prior: float
    cells: float


_TRIED = ((Smoothing(0.08, 3), Smoothing(0.13, 0.7)), (Smoothing(0.13, 3),), (Smoothing(0.04, 3),))


class Evidence(NamedTuple):
    """There is an entry for each trip. `ratio` is its time over that of like trips.

    `rivals` are the nearest stations, and `lead` how much quicker each looks, in logarithms.
    `ready` is the chance that each could be sent.
    """

    cell: Ints
    station: Ints
    ratio: Floats
    rivals: Ints
    lead: Floats
    ready: Floats

    @property
    def passed(self) -> Floats:
        """As `ready`, without the station that came."""
        return self.ready * (self.rivals != self.station[:, None])

    def part(self, chosen: Bools) -> "Evidence":
        return Evidence(*(column[chosen] for column in self))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Terms:
    """`pairs` has a row for each station, and a column for each cell."""

    cells: Floats
    stations: Floats
    pairs: Floats

    def at(self, station: Ints, cell: Ints) -> Floats:
        return self.cells[cell] + self.stations[station] + self.pairs[station, cell]

    def misfit(self, trips: Evidence, variance: float) -> Floats:
        """Return each trip's negative log-likelihood."""
        late = trips.ratio - np.exp(self.at(trips.station, trips.cell))
        beaten = trips.passed * expit(self.leads(trips) / _DOUBT)
        return late**2 / (2 * variance) - np.log1p(-beaten).sum(axis=1)

    def leads(self, trips: Evidence) -> Floats:
        own = self.at(trips.station, trips.cell)
        return trips.lead + own[:, None] - self.at(trips.rivals, trips.cell[:, None])


def fit_detours(
    trips: Evidence, held_out: Bools, stations: int, shape: tuple[int, int], fewest: int
) -> Terms | None:
    """Return None unless terms that are fitted without the `held_out` trips clearly suit those.

    A cell that has under `fewest` trips around it gets no term.
    """
    fitted, tested = trips.part(~held_out), trips.part(held_out)
    if min(len(fitted.cell), len(tested.cell)) < _HALF_TRUSTED:
        return None
    variance = max(float(trips.ratio.var()), 1e-3)
    plain = _none(stations, shape).misfit(tested, variance)
    none = _none(stations, shape).pairs
    barriers = _barriers(fitted, stations, shape)

    def gain(barriers: Floats, layers: Sequence[Smoothing]) -> Floats:
        return plain - _fitted(fitted, barriers, shape, layers, variance).misfit(tested, variance)

    with all_cores() as threads:
        gains = dict(zip(_TRIED, threads.map(partial(gain, none), _TRIED)))
    best = max(gains, key=lambda layers: gains[layers].sum())
    with_barriers = gain(barriers, best) if barriers.any() else gains[best]
    has_barriers = with_barriers.sum() >= gains[best].sum()
    gained = with_barriers if has_barriers else gains[best]
    if gained.sum() <= 2 * gained.std() * np.sqrt(len(plain)):
        return None
    barriers = _barriers(trips, stations, shape) if has_barriers else none
    terms = _fitted(trips, barriers, shape, best, variance)
    is_known = _smoothed(np.bincount(trips.cell, minlength=shape[0] * shape[1]), shape, 1) >= fewest
    return Terms(terms.cells * is_known, terms.stations, terms.pairs * is_known)


def _none(stations: int, shape: tuple[int, int]) -> Terms:
    cells = shape[0] * shape[1]
    return Terms(np.zeros(cells), np.zeros(stations), np.zeros((stations, cells), np.float32))


def _barriers(trips: Evidence, stations: int, shape: tuple[int, int]) -> Floats:
    """Lengthen a station's trips to where it should often come and does not, until it should not.

    No time shows such a detour, and it is far too large to be reached by shrunken steps.
    """
    terms = _none(stations, shape)
    size = len(terms.cells)
    pairs = trips.rivals * size + trips.cell[:, None]

    def around(pairs: Ints, weights: Floats) -> Floats:
        counts = np.bincount(pairs.ravel(), weights.ravel(), stations * size)
        return _smoothed(counts.reshape(stations, size), shape, 0.7)

    came = around(trips.station * size + trips.cell, np.ones(len(trips.cell)))
    for _ in range(_ROUNDS):
        order = np.argsort(-terms.leads(trips), axis=1)
        ready = np.take_along_axis(trips.ready, order, axis=1)
        chances = ready * np.cumprod(1 - ready, axis=1) / (1 - ready)
        due = around(np.take_along_axis(pairs, order, axis=1), chances)
        is_barred = (due >= _FEWEST_MISSED) & (came < due / 5)
        if not is_barred.any():
            break
        terms.pairs[is_barred] += _BARRIER_STEP
    return terms.pairs


def _fitted(
    trips: Evidence,
    barriers: Floats,
    shape: tuple[int, int],
    layers: Sequence[Smoothing],
    variance: float,
) -> Terms:
    stations = len(barriers)
    terms = _none(stations, shape)
    cell, station = trips.cell, trips.station
    size = len(terms.cells)
    finest = max(layers[-1].cells, 1)
    by_cell = _smoothed(np.bincount(cell, minlength=size), shape, finest) + _HALF_TRUSTED
    by_station = np.bincount(station, minlength=stations) + _HALF_TRUSTED
    pairs = (np.column_stack([station, trips.rivals]) * size + cell[:, None]).ravel()
    weight = _CHOICE_WEIGHT * variance
    parts = [terms.pairs.copy() for _ in layers]
    passed = trips.passed
    terms.pairs[:] = barriers

    def excess() -> Floats:
        return trips.ratio / np.exp(terms.at(station, cell)) - 1

    def by_pair(own: Floats, of_rivals: Floats) -> Floats:
        values = np.column_stack([own, of_rivals]).ravel()
        summed: NDArray[Any] = np.bincount(pairs, values, stations * size).astype(np.float32)
        return summed.reshape(stations, -1)

    for turn in range(_ROUNDS):
        in_cells = np.bincount(cell, excess() + terms.cells[cell], size)
        terms.cells[:] = _smoothed(in_cells, shape, finest) / by_cell
        terms.stations[:] = np.bincount(station, excess() + terms.stations[station], stations)
        terms.stations[:] /= by_station
        # At first the doubt is wide, or a station across a river would look too near to be moved.
        doubt = _DOUBT * max(1, 4 * 0.6**turn)
        for part, (prior, cells) in zip(parts, layers):
            ahead = expit(terms.leads(trips) / doubt)
            pull = passed * ahead * (1 - ahead) / doubt / (1 - passed * ahead)
            slope = by_pair(excess() - weight * pull.sum(axis=1), weight * pull)
            firmness = by_pair(1 + 2 * weight * (pull**2).sum(axis=1), 2 * weight * pull**2)
            sums, weights = (
                _smoothed(each, shape, cells) for each in (slope + firmness * part, firmness)
            )
            part[:] = sums / (weights + variance / prior**2)
            terms.pairs[:] = sum(parts, barriers).clip(-1.2, 1.2)
    return terms


def _smoothed(values: Floats | Ints, shape: tuple[int, int], cells: float) -> Floats:
    """Sum each row over a bell round each cell, with a weight of 1 at its middle."""

    def bell(size: int) -> Floats:
        steps = np.subtract.outer(np.arange(size), np.arange(size)) / cells
        return (np.exp(-(steps**2) / 2) * (abs(steps) <= 3)).astype(np.float32)

    grids = values.astype(np.float32, copy=False).reshape(-1, *shape)
    return (bell(shape[0]) @ grids @ bell(shape[1])).reshape(values.shape)
