"""A linear or mixed-integer program, as arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from solvers.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Rows:
    """The constraints low ≤ matrix · x ≤ high. A narrow matrix covers the first columns."""

    matrix: Any
    low: Floats | float = -math.inf
    high: Floats | float = math.inf


@dataclass(frozen=True)
class Model:
    """Minimise cost · x + offset."""

    cost: Floats
    rows: tuple[Rows, ...]
    low: Floats | float = 0.0
    high: Floats | float = 1.0
    whole: Bools | bool = True
    offset: float = 0.0

    def with_rows(self, *rows: Rows) -> Model:
        return replace(self, rows=(*self.rows, *rows))

    def stacked(self) -> tuple[Any, Floats, Floats]:
        """Return all constraints as one sparse matrix, with their lower and upper limits."""
        size = len(self.cost)
        blocks = [sparse.csr_array(rows.matrix, dtype=float) for rows in self.rows]
        for block in blocks:
            block.resize((block.shape[0], size))
        if not blocks:
            return sparse.csr_array((0, size)), np.zeros(0), np.zeros(0)
        low = [np.full(b.shape[0], rows.low, dtype=float) for rows, b in zip(self.rows, blocks)]
        high = [np.full(b.shape[0], rows.high, dtype=float) for rows, b in zip(self.rows, blocks)]
        return sparse.vstack(blocks, format="csr"), np.concatenate(low), np.concatenate(high)


def entries(rows: Ints, columns: Ints, values: Floats | float, shape: tuple[int, int]) -> Any:
    """Return a sparse matrix from its entries."""
    return sparse.csr_array((np.full(len(rows), values, dtype=float), (rows, columns)), shape=shape)
