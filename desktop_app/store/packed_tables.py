"""Tables of times in the file: cell by cell where they are small, and packed where large."""

import binascii
import math
import zlib
from concurrent.futures import ThreadPoolExecutor
from weakref import WeakKeyDictionary

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import short
from desktop_app.model.cells import (
    WHAT_FITS,
    Cell,
    Cells,
    Packed,
    check_times,
    corners,
    table_digest,
    tidy,
)
from solvers.arrays import Floats

# Above this a table is packed: nobody reads or edits so many cells in a text editor.
MOST_PLAIN_CELLS = 20_000
_PART = 1 << 19
# Recovery saves the same tables again and again.
_packed: WeakKeyDictionary[Cells, Json] = WeakKeyDictionary()


class _PackedTable(Packed):
    def __init__(self, stored: Json, where: str) -> None:
        self.stored = stored
        self.where = where
        self.shape = tuple(stored["shape"])
        self.digest = stored.get("sha256")

    def unpack(self) -> Floats:
        values = np.empty(math.prod(self.shape))

        def unpack_part(part: int) -> None:
            target = values[part * _PART : (part + 1) * _PART]
            packed = binascii.a2b_base64(self.stored["parts"][part])
            # Never unpack more than the stated shape, whatever the data claims.
            data = zlib.decompressobj().decompress(packed, 8 * len(target) + 1)
            planes = np.frombuffer(data, np.uint8).reshape(8, len(target))
            target[:] = np.ascontiguousarray(planes.T).view("<f8").ravel()

        try:
            with ThreadPoolExecutor() as pool:
                list(pool.map(unpack_part, range(math.ceil(len(values) / _PART))))
            array = tidy(values.reshape(self.shape))
            if self.digest not in (None, table_digest(array)):
                raise ValueError("its checksum differs")
        except (ValueError, IndexError, zlib.error) as error:
            raise InputError(
                f"{self.where}: the packed table is damaged ({error}). Import the travel again."
            ) from None
        check_times(array, self.where)
        return array


def read_cells(stored: object, rows: int, columns: int, where: str, column_word: str) -> Cells:
    """Check and convert a table from a file."""
    limits.check_travel_size(rows, columns)
    if isinstance(stored, dict):
        parts = stored.get("parts")
        if stored.get("shape") not in ([rows, columns], [rows, columns, 4]):
            raise InputError(f"{where}: its shape must be [{rows}, {columns}]. Import it again.")
        if not isinstance(parts, list) or not all(isinstance(part, str) for part in parts):
            raise InputError(f'{where}: "parts" must be a list of texts. Import it again.')
        return Cells(_PackedTable(stored | {"shape": [int(n) for n in stored["shape"]]}, where))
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


def stored_cells(cells: Cells) -> Json | list[list[object]]:
    """Return a table as it goes into the file."""
    if not is_large(cells):
        rows, columns = cells.shape
        return [[_stored(cells.cell(r, c)) for c in range(columns)] for r in range(rows)]
    if isinstance(cells.packed, _PackedTable):
        return cells.packed.stored
    if cells not in _packed:
        _packed[cells] = _pack(cells.array, cells.digest)
    return _packed[cells]


def is_large(cells: Cells) -> bool:
    return math.prod(cells.shape) > MOST_PLAIN_CELLS


def _read_row(row: list[object], place: str) -> Floats:
    plain = (int, float)
    try:
        if set(map(type, row)).issubset(plain):
            return np.array(row, dtype=float)
        cells = [math.inf if cell is None else cell for cell in row]
        for column, cell in enumerate(cells):
            four = type(cell) is list and len(cell) == 4 and set(map(type, cell)).issubset(plain)
            if not four and type(cell) not in plain:
                shown = short(repr(cell))
                raise InputError(f"{place}[{column}]: {shown} is not a travel time. {WHAT_FITS}")
        if list in map(type, cells):
            cells = [cell if type(cell) is list else [cell] * 4 for cell in cells]
        return np.array(cells, dtype=float)
    except OverflowError:
        raise InputError(f"{place} holds a number that is too large. {WHAT_FITS}") from None


def _pack(array: Floats, digest: str) -> Json:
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


def _stored(cell: Cell) -> object:
    if isinstance(cell, tuple):
        return [_stored(corner) for corner in cell]
    if math.isinf(cell):
        return None
    return int(cell) if cell == int(cell) else cell
