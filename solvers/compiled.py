"""Compile a hot loop with Numba, and keep the machine code for the next run."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """The loop lets other threads run, the window's among them."""
    # A bundle names its files from the working folder, which would get a cache of its own.
    source = sys.modules[function.__module__].__file__ or ""
    function.__code__ = function.__code__.replace(co_filename=source)
    chosen = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(chosen))
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # No folder can be written, so it is compiled anew in each process.
        return numba.njit(nogil=True)(function)
    finally:
        numba.config.CACHE_DIR = chosen


@cache
def _cache_folder(chosen: str) -> Path:
    """Numba notices no change to what a loop reads from another file, so the name covers all."""
    sources = b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py"))))
    root = Path(chosen or user_cache_path("Stationplan", False) / "compiled")
    return root / hashlib.sha256(sources).hexdigest()[:16]


def inlined(function: Function) -> Function:
    """For a step of a compiled loop. A call would count references to each of its arrays."""
    return numba.njit(inline="always")(function)


@compiled
def copy(source: Any, target: Any) -> None:
    """Assigning one array to another takes Numba seconds to compile, each time."""
    for at in range(len(source)):
        target[at] = source[at]
