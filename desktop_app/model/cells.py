"""A table of travel times, from a few typed cells to millions of packed ones."""

from __future__ import annotations

import binascii
import hashlib
import math
import zlib
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import short
from solvers.arrays import Floats, Ints

Cell = float | tuple[float, ...]

# Above this a table is packed: nobody reads or edits so many cells in a text editor.
MOST_PLAIN_CELLS = 20_000
# Times beyond this are mistakes, and would swamp the solvers' tolerances.
LONGEST = 1e12
_PART = 1 << 19
_WHAT_FITS = "Use a number from 0 up, four rising numbers [a, b, c, d], or null for no route."


class Cells:
    """A row per zone. A cell is a time or a trapezoid, and inf means no route.

    Never changed. An edited table shares its base and holds the edits as a patch, and a packed
    one is unpacked when it is first needed.
    """

    def __init__(
        self, base: Floats | Packed, patch: Mapping[tuple[int, int], Cell] | None = None
    ) -> None:
        self._base = _tidy(base) if isinstance(base, np.ndarray) else base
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
        return len((self.array if self._patch else self._base).shape) == 3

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
        return tuple(value.tolist()) if value.ndim and value[0] < value[3] else float(value.flat[0])

    def edited(self, cells: Mapping[tuple[int, int], Cell]) -> Cells:
        edited = Cells(np.zeros((0, 0)), {**self._patch, **cells})
        edited._base = self._base
        return edited

    def take(self, rows: Ints, columns: Ints) -> Cells:
        """Return these rows and columns; -1 stands for a new one, without routes."""
        limits.check_travel_size(len(rows), len(columns))
        old = self.array
        if old.size == 0:
            return Cells.blank(len(rows), len(columns))
        new = old[rows][:, columns]
        new[rows < 0] = new[:, columns < 0] = np.inf
        return Cells(new)

    @cached_property
    def digest(self) -> str:
        if isinstance(self._base, Packed) and not self._patch and "sha256" in self._base.stored:
            return str(self._base.stored["sha256"])
        return _digest(self.array)

    @property
    def large(self) -> bool:
        return math.prod(self.shape) > MOST_PLAIN_CELLS

    @cached_property
    def stored(self) -> Any:
        """The table as it goes into the file."""
        if self.large:
            if isinstance(self._base, Packed) and not self._patch:
                return self._base.stored
            return _pack(self.array, self.digest)
        rows, columns = self.shape
        return [[_stored(self.cell(r, c)) for c in range(columns)] for r in range(rows)]

    def __reduce__(self) -> tuple[Any, ...]:
        # Send whichever form is at hand to a worker, and none of the caches.
        packed = isinstance(self._base, Packed) and "array" not in vars(self._base)
        return Cells, (self._base if packed else self._unpatched, self._patch)


class Packed:
    def __init__(self, stored: dict[str, Any], where: str) -> None:
        self.stored = stored
        self.where = where
        self.shape = tuple(stored["shape"])

    @cached_property
    def array(self) -> Floats:
        values = np.empty(math.prod(self.shape))

        def unpack(part: int) -> None:
            target = values[part * _PART : (part + 1) * _PART]
            packed = binascii.a2b_base64(self.stored["parts"][part])
            # Never unpack more than the stated shape, whatever the data claims.
            data = zlib.decompressobj().decompress(packed, 8 * len(target) + 1)
            planes = np.frombuffer(data, np.uint8).reshape(8, len(target))
            target[:] = np.ascontiguousarray(planes.T).view("<f8").ravel()

        try:
            with ThreadPoolExecutor() as pool:
                list(pool.map(unpack, range(math.ceil(len(values) / _PART))))
            array = _tidy(values.reshape(self.shape))
            if "sha256" in self.stored and _digest(array) != self.stored["sha256"]:
                raise ValueError("its checksum differs")
        except (ValueError, IndexError, zlib.error) as error:
            raise InputError(
                f"{self.where}: the packed table is damaged ({error}). Import the travel again."
            ) from None
        check_times(array, self.where)
        return array


def read_cells(stored: Any, rows: int, columns: int, where: str, column_word: str) -> Cells:
    """Check and convert a table from a file."""
    limits.check_travel_size(rows, columns)
    if isinstance(stored, dict):
        parts = stored.get("parts")
        if stored.get("shape") not in ([rows, columns], [rows, columns, 4]):
            raise InputError(f"{where}: its shape must be [{rows}, {columns}]. Import it again.")
        if not isinstance(parts, list) or not all(isinstance(part, str) for part in parts):
            raise InputError(f'{where}: "parts" must be a list of texts. Import it again.')
        return Cells(Packed(stored | {"shape": [int(n) for n in stored["shape"]]}, where))
    if not isinstance(stored, list) or len(stored) != rows:
        found = f"{len(stored)} rows" if isinstance(stored, list) else "no list of rows"
        raise InputError(f"{where} has {found}, for {rows} zones. Give it a row per zone.")
    array: Floats = np.empty((rows, columns))
    for index, row in enumerate(stored):
        place = f"{where}[{index}]"
        if not isinstance(row, list) or len(row) != columns:
            raise InputError(f"{place} must be a list of {columns} cells, one per {column_word}.")
        values = _read_row(row, place)
        if values.ndim > array.ndim - 1:
            array = corners(array)
        array[index] = values if values.ndim == array.ndim - 1 else values[:, None]
    check_times(array, where)
    return Cells(array)


def check_times(array: Floats, where: str) -> None:
    bad = ~((array >= 0) & ((array <= LONGEST) | (array == np.inf)))
    if array.ndim == 3:
        partly = np.isinf(array[..., 3]) & np.isfinite(array[..., 0])
        bad = bad.any(axis=2) | (array[..., 1:] < array[..., :-1]).any(axis=2) | partly
    if bad.any():
        row, column = np.argwhere(bad)[0]
        value = array[row, column].tolist()
        raise InputError(f"{where}[{row}][{column}]: {value} is not a travel time. {_WHAT_FITS}")


def corners(times: Floats) -> Floats:
    """Return a table as trapezoids, whether or not it has any."""
    return times if times.ndim == 3 else np.repeat(times[:, :, None], 4, axis=2)


def _read_row(row: list[Any], place: str) -> Floats:
    plain = (int, float)
    try:
        if set(map(type, row)).issubset(plain):
            return np.array(row, dtype=float)
        cells = [math.inf if cell is None else cell for cell in row]
        for column, cell in enumerate(cells):
            four = type(cell) is list and len(cell) == 4 and set(map(type, cell)).issubset(plain)
            if not four and type(cell) not in plain:
                shown = short(repr(cell))
                raise InputError(f"{place}[{column}]: {shown} is not a travel time. {_WHAT_FITS}")
        if list in map(type, cells):
            cells = [cell if type(cell) is list else [cell] * 4 for cell in cells]
        return np.array(cells, dtype=float)
    except OverflowError:
        raise InputError(f"{place} holds a number that is too large. {_WHAT_FITS}") from None


def _tidy(array: Floats) -> Floats:
    """Give equal tables one form, so that their digests agree."""
    if array.ndim == 3 and (array[..., 0] == array[..., 3]).all():
        array = array[..., 0]
    array = np.ascontiguousarray(array, dtype=float).view()
    array.flags.writeable = False
    return array


@lru_cache(maxsize=2)
def _patched(cells: Cells) -> Floats:
    """Cached here, not on the table, so that the undo history holds no copies."""
    array = cells._unpatched.copy()
    if any(isinstance(cell, tuple) for cell in cells._patch.values()):
        array = corners(array)
    for place, cell in cells._patch.items():
        array[place] = cell
    return _tidy(array)


def _digest(array: Floats) -> str:
    return hashlib.sha256(array.astype("<f8", copy=False).ravel().data).hexdigest()


def _pack(array: Floats, digest: str) -> dict[str, Any]:
    values = array.astype("<f8", copy=False).ravel()

    def pack(start: int) -> str:
        # Like bytes of neighbouring numbers resemble each other, so they go side by side.
        planes = values[start : start + _PART].view(np.uint8).reshape(-1, 8).T
        sample = planes[:, :2000].tobytes()
        # Times with all their digits are slow to compress, and hardly shrink.
        worthwhile = len(zlib.compress(sample, 1)) < 0.75 * len(sample)
        packer = zlib.compressobj(int(worthwhile), strategy=zlib.Z_RLE)
        packed = packer.compress(planes.tobytes()) + packer.flush()
        return binascii.b2a_base64(packed, newline=False).decode()

    with ThreadPoolExecutor() as pool:
        parts = list(pool.map(pack, range(0, len(values), _PART)))
    return {"shape": list(array.shape), "sha256": digest, "parts": parts}


def _stored(cell: Cell) -> Any:
    if isinstance(cell, tuple):
        return [_stored(corner) for corner in cell]
    return None if math.isinf(cell) else int(cell) if cell == int(cell) else cell
