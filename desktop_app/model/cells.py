"""A table of travel times, from a few typed cells to millions of packed ones."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import read_only
from solvers.arrays import Floats, Ints

Cell = float | tuple[float, ...]

# Times beyond this are mistakes, and would swamp the solvers' tolerances.
LONGEST = 1e12
WHAT_FITS = "Use a number from 0 up, four rising numbers [a, b, c, d], or null for no route."


class Cells:
    """A row per zone. A cell is a time or a trapezoid, and inf means no route.

    Never changed. An edited table shares its base and holds the edits as a patch, and a packed
    one is unpacked when it is first needed.
    """

    def __init__(
        self, base: Floats | Packed | _Taken, patch: Mapping[tuple[int, int], Cell] | None = None
    ) -> None:
        self._base = tidy(base) if isinstance(base, np.ndarray) else base
        self._patch = patch or {}

    @staticmethod
    def blank(rows: int, columns: int) -> Cells:
        limits.check_travel_size(rows, columns)
        return Cells(np.full((rows, columns), np.inf))

    @property
    def shape(self) -> tuple[int, int]:
        return self._base.shape[0], self._base.shape[1]

    @property
    def fuzzy(self) -> bool:
        return len(self._base.shape if self.packed else self.array.shape) == 3

    @property
    def array(self) -> Floats:
        """Shaped (rows, columns), with a last axis of four if any cell is a trapezoid."""
        return _patched(self) if self._patch else self._unpatched

    @property
    def _unpatched(self) -> Floats:
        return self._base if isinstance(self._base, np.ndarray) else self._base.array

    def cell(self, row: int, column: int) -> Cell:
        if (row, column) in self._patch:
            return self._patch[row, column]
        value = self._unpatched[row, column]
        if value.ndim and value[0] < value[3]:
            return tuple(value.tolist())
        return float(value.flat[0])

    def edited(self, cells: Mapping[tuple[int, int], Cell]) -> Cells:
        edited = Cells(np.zeros((0, 0)), {**self._patch, **cells})
        edited._base = self._base
        return edited

    def take(self, rows: Ints, columns: Ints) -> Cells:
        """Return these rows and columns; -1 stands for a new one, without routes."""
        limits.check_travel_size(len(rows), len(columns))
        if 0 in self.shape:
            return Cells.blank(len(rows), len(columns))
        return Cells(_Taken(self, rows, columns))

    @cached_property
    def digest(self) -> str:
        return (self.packed and self.packed.digest) or table_digest(self.array)

    @property
    def packed(self) -> Packed | None:
        """The table's packed form, while no cell has been edited."""
        return self._base if isinstance(self._base, Packed) and not self._patch else None

    def __reduce__(self) -> tuple[object, ...]:
        # Send whichever form is at hand to a worker, and none of the caches.
        packed = isinstance(self._base, Packed) and "array" not in vars(self._base)
        return Cells, (self._base if packed else self._unpatched, self._patch)


class _Taken:
    """Rows and columns of another table, copied when first needed so that an edit is instant."""

    def __init__(self, source: Cells, rows: Ints, columns: Ints) -> None:
        self._source = source
        self._rows = rows
        self._columns = columns
        self.shape = len(rows), len(columns)

    @cached_property
    def array(self) -> Floats:
        array = self._source.array.take(self._rows, axis=0).take(self._columns, axis=1)
        array[self._rows < 0] = np.inf
        array[:, self._columns < 0] = np.inf
        return tidy(array)


class Packed(ABC):
    """A table as its file holds it, which is unpacked when it is first needed."""

    shape: tuple[int, ...]
    # The digest that the file states, if it does.
    digest: str | None

    @cached_property
    def array(self) -> Floats:
        return self.unpack()

    @abstractmethod
    def unpack(self) -> Floats: ...


def check_times(array: Floats, where: str) -> None:
    bad = ~((array >= 0) & ((array <= LONGEST) | (array == np.inf)))
    if array.ndim == 3:
        partly = np.isinf(array[..., 3]) & np.isfinite(array[..., 0])
        bad = bad.any(axis=2) | (array[..., 1:] < array[..., :-1]).any(axis=2) | partly
    if bad.any():
        row, column = np.argwhere(bad)[0]
        value = array[row, column].tolist()
        raise InputError(f"{where}[{row}][{column}]: {value} is not a travel time. {WHAT_FITS}")


def corners(times: Floats) -> Floats:
    """Return a table as trapezoids, whether or not it has any."""
    return times if times.ndim == 3 else np.repeat(times[:, :, None], 4, axis=2)


def tidy(array: Floats) -> Floats:
    """Give equal tables one form, so that their digests agree."""
    if array.ndim == 3 and (array[..., 0] == array[..., 3]).all():
        array = array[..., 0]
    return read_only(np.ascontiguousarray(array, dtype=float))


@lru_cache(maxsize=2)
def _patched(cells: Cells) -> Floats:
    """Cached here, not on the table, so that the undo history holds no copies."""
    array = cells._unpatched.copy()
    if any(isinstance(cell, tuple) for cell in cells._patch.values()):
        array = corners(array)
    for place, cell in cells._patch.items():
        array[place] = cell
    return tidy(array)


def table_digest(array: Floats) -> str:
    return hashlib.sha256(array.astype("<f8", copy=False).ravel().data).hexdigest()
