"""Plain data as JSON holds it, digests of it, and arrays that cannot be changed."""

import hashlib
import json
import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

# An object from or for a file. What it may hold is the schema's business.
Json = dict[str, Any]
Scalar = TypeVar("Scalar", bound=np.generic)


def plain(value: object, strict: bool = True) -> Any:
    """Return a copy made of JSON's types alone. A number that is not finite becomes None.

    Unless `strict`, a value of any other type becomes its text.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item, strict) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, strict) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if strict:
        raise TypeError(f"a {type(value).__name__} is not plain data, so it cannot be saved")
    return str(value)


def digest_of(*facts: object) -> str:
    """Return a short text that changes when any of these plain values does."""
    text = json.dumps(facts, sort_keys=True, default=plain)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def digest_of_numbers(*arrays: NDArray[np.generic]) -> str:
    """Return the same text for the same numbers, on every system."""
    digest = hashlib.sha256()
    for array in arrays:
        numbers = np.array(array, dtype="<f8", order="C")
        # There are many kinds of NaN, and two of zero.
        numbers[np.isnan(numbers)] = np.nan
        numbers += 0.0
        digest.update(repr(numbers.shape).encode())
        digest.update(numbers.ravel().data)
    return digest.hexdigest()[:32]


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Return a view that refuses writes. A project's arrays are shared with its undo history."""
    view = array.view()
    view.flags.writeable = False
    return view
