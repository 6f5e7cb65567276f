"""Restate a model in units that suit HiGHS, whose tolerances are absolute.

Every factor is a power of two, which loses no digits. For a well-scaled model each is 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.mip.model import Model
from solvers.watch import GAP

# HiGHS's usual tolerance hides a coefficient that is this many times below another in its row.
WIDE_SPREAD = 1e6
# HiGHS cannot tell apart two values this close, and may take a smaller cost for none.
_RESOLUTION = 1e-6
# HiGHS drops a coefficient up to this size.
_DROPPED = 1e-9
# Rows and columns with sizes between these are left alone.
_SMALL = 2.0**-3
_LARGE = 2.0**20
_LARGE_COST = 2.0**30
# Nothing is scaled up past this, which is well short of what HiGHS takes for infinite.
_HUGE = 2.0**44
_COST_STEP = 2.0**10
_MOST_ROUNDS = 20


class OutOfRange(ValueError):
    """A row's coefficients lie too far apart for any scale."""

    def __init__(self, row: int) -> None:
        super().__init__(
            f"The numbers in constraint {row + 1} differ too much in size for the solver. "
            "Round the smallest to 0, or lower the largest."
        )
        self.row = row


@dataclass(frozen=True, eq=False)
class Scaled:
    """A model as HiGHS gets it.

    Its columns count in `unit`s, its rows are multiplied by `row_factor`, and its objective is
    `cost` and `offset` multiplied by `cost_factor`. `spread` is the most that one coefficient
    is times another in its row; it is left at 1 where all are ordinary.
    """

    cost: Floats
    offset: float
    matrix: Any
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    whole: Bools
    unit: Floats
    row_factor: Floats
    cost_factor: float
    spread: float

    @staticmethod
    def of(model: Model) -> Scaled:
        size = len(model.cost)
        matrix, row_low, row_high = model.stacked()
        low = np.full(size, model.low, dtype=float)
        high = np.full(size, model.high, dtype=float)
        whole = np.full(size, model.whole, dtype=bool)
        if not all(np.isfinite(part).all() for part in (model.cost, model.offset, matrix.data)):
            raise ValueError("A cost or a coefficient is not a finite number. Check the inputs.")
        unit = np.ones(size)
        row_factor = np.ones(len(row_low))
        spread = 1.0
        limit = np.maximum(_finite_size(row_low), _finite_size(row_high))
        extent = np.maximum(abs(low), abs(high))
        if not all(_ordinary(sizes) for sizes in (abs(matrix.data), limit, _finite_size(extent))):
            matrix = matrix.copy()
            matrix.eliminate_zeros()
            unit = _column_units(matrix, limit, extent, whole)
            matrix.data *= unit[matrix.indices]
            row_factor = _row_factors(matrix, limit, extent / unit)
            matrix.data *= np.repeat(row_factor, np.diff(matrix.indptr))
            spread = _spread(matrix)
        cost = model.cost * unit
        scaled = Scaled(
            cost=cost,
            offset=model.offset,
            matrix=matrix,
            row_low=row_low * row_factor,
            row_high=row_high * row_factor,
            low=low / unit,
            high=high / unit,
            whole=whole,
            unit=unit,
            row_factor=row_factor,
            cost_factor=_cost_factor(cost),
            spread=spread,
        )
        return scaled.fit_for(math.inf)

    def value(self, reported: float) -> float:
        """Return a value of the objective from HiGHS in the model's own units."""
        return self.without_noise(reported / self.cost_factor)

    def without_noise(self, value: float) -> float:
        """Return 0 for a value that is only rounding error, which no relative gap would allow."""
        is_noise = abs(value) < 1e-12 * self._finest_cost < math.inf
        return 0.0 if is_noise else value

    def doubt(self, value: float) -> float:
        """Return how far too high HiGHS may put a bound near `value`; 0 if the gap allows it."""
        size = max(abs(value), self._finest_cost)
        doubt = self._overlooked
        if size * self.cost_factor < 1:
            doubt += _RESOLUTION / self.cost_factor
        return 0.0 if math.isfinite(doubt) and doubt <= GAP / 2 * size else doubt

    def fit_for(self, value: float) -> Scaled:
        """Return the model with costs large enough to prove `value`, as far as they can grow."""
        scaled = self
        room = _HUGE / _COST_STEP
        while scaled.doubt(value) and abs(self.cost).max() * scaled.cost_factor <= room:
            scaled = replace(scaled, cost_factor=scaled.cost_factor * _COST_STEP)
        return scaled

    @property
    def may_be_unbounded(self) -> bool:
        falls = (self.cost > 0) & np.isinf(self.low)
        rises = (self.cost < 0) & np.isinf(self.high)
        return bool((falls | rises).any())

    @cached_property
    def _finest_cost(self) -> float:
        return float(abs(self.cost).min(where=self.cost != 0, initial=np.inf))

    @cached_property
    def _overlooked(self) -> float:
        """The most that the costs which HiGHS may take for none can add up to."""
        size = abs(self.cost)
        faint = (size > 0) & (size * self.cost_factor < _RESOLUTION)
        return float(size[faint] @ (self.high[faint] - self.low[faint]))


def per_line(reduce: np.ufunc, lines: Any, values: Floats, empty: float) -> Floats:
    """Reduce a value per entry over each row of a CSR matrix, or each column of a CSC one."""
    filled = np.diff(lines.indptr) > 0
    reduced = np.full(len(filled), empty, dtype=float)
    reduced[filled] = reduce.reduceat(values, lines.indptr[:-1][filled])
    return reduced


def _cost_factor(cost: Floats) -> float:
    largest = abs(cost).max(initial=0)
    if largest == 0 or 1 <= largest <= _LARGE_COST:
        return 1.0
    wanted = _COST_STEP if largest < 1 else _LARGE
    return float(wanted / _power_of_two(largest))


def _column_units(matrix: Any, limit: Floats, extent: Floats, whole: Bools) -> Floats:
    """Return a unit for each column: 1, unless all its rows call for a far smaller or larger one.

    A row's size is known from its limit, its whole columns, and the columns sized before.
    """
    unit = np.where(whole | (extent == 0), 1.0, np.nan)
    if not np.isnan(unit).any():
        return unit
    by_row = abs(matrix)
    by_column = by_row.tocsc()
    counted = np.where(extent == 0, 0.0, 1.0)
    for _ in range(_MOST_ROUNDS):
        terms = by_row.data * (unit * counted)[by_row.indices]
        row_size = np.fmax(limit, per_line(np.fmax, by_row, terms, 0))
        row_size[row_size == 0] = np.nan
        called_for = row_size[by_column.indices] / by_column.data
        least = per_line(np.fmin, by_column, called_for, np.nan)
        most = per_line(np.fmax, by_column, called_for, np.nan)
        size = np.minimum(np.clip(1.0, least, most), extent)
        if not (np.isnan(unit) & ~np.isnan(size)).any():
            # Where no row tells, a column's own bounds may.
            size = np.where(np.isfinite(extent), extent, np.nan)
        fresh = np.isnan(unit) & ~np.isnan(size)
        if not fresh.any():
            break
        unit[fresh] = size[fresh]
    odd = (unit < _SMALL**2) | (unit > _LARGE)
    return _power_of_two(np.where(odd, unit, 1.0))


def _row_factors(matrix: Any, limit: Floats, extent: Floats) -> Floats:
    sizes = abs(matrix.data)
    alone = np.where(limit > 0, limit, 1.0)
    empty = np.diff(matrix.indptr) == 0
    largest = np.where(empty, alone, per_line(np.maximum, matrix, sizes, 1))
    smallest = np.where(empty, alone, per_line(np.minimum, matrix, sizes, 1))
    # A budget far below the dearest item must still tell the cheap ones apart.
    size = np.where(limit > 0, np.clip(limit, smallest, largest), largest)
    # Scaling down widens the tolerance, so it stops where the smallest coefficient reaches 1.
    factor = np.where(largest > _LARGE, 1 / np.maximum(smallest, 1), 1.0)
    factor = np.where(size < _SMALL, 1 / size, factor)

    def lost(factor: Floats) -> Bools:
        """Return the rows whose dropped terms can add up to something that counts."""
        dropped = sizes * np.repeat(factor, np.diff(matrix.indptr)) <= _DROPPED
        terms = np.where(dropped, sizes * extent[matrix.indices], 0)
        return per_line(np.add, matrix, terms, 0) * factor > _DROPPED

    factor = _power_of_two(factor)
    factor = np.where(lost(factor), _RESOLUTION / smallest, factor)
    factor = _power_of_two(np.minimum(factor, _HUGE / largest))
    if (beyond := lost(factor)).any():
        raise OutOfRange(int(beyond.argmax()))
    return factor


def _spread(matrix: Any) -> float:
    sizes = abs(matrix.data)
    ratios = per_line(np.maximum, matrix, sizes, 1) / per_line(np.minimum, matrix, sizes, 1)
    return float(ratios.max(initial=1))


def _ordinary(sizes: Floats) -> bool:
    return not ((sizes > _LARGE) | ((sizes < _SMALL) & (sizes > 0))).any()


def _finite_size(values: Floats) -> Floats:
    return np.where(np.isfinite(values), abs(values), 0.0)


def _power_of_two(values: Floats) -> Floats:
    """Round down to a power of two."""
    _, exponent = np.frexp(values)
    return np.ldexp(0.5, exponent)
