"""Compile a hot loop with Numba, and keep the machine code for the next run."""

import os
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
    source = Path(sys.modules[function.__module__].__file__ or "")
    # A bundle names its files from the working folder, which would get a cache of its own.
    function.__code__ = function.__code__.replace(co_filename=str(source))
    chosen = numba.config.CACHE_DIR
    if not (chosen or _can_write_in(source.parent / "__pycache__")):
        # Numba would find that out too, but on Windows its way of asking never ends.
        numba.config.CACHE_DIR = str(user_cache_path("Stationplan", False) / "compiled")
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # No folder can be written, so it is compiled anew in each process.
        return numba.njit(nogil=True)(function)
    finally:
        numba.config.CACHE_DIR = chosen


@cache
def _can_write_in(folder: Path) -> bool:
    probe = folder / f"probe-{os.getpid()}"
    try:
        folder.mkdir(exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def inlined(function: Function) -> Function:
    """For a step of a compiled loop. A call would count references to each of its arrays."""
    return numba.njit(inline="always")(function)


@compiled
def copy(source: Any, target: Any) -> None:
    """Assigning one array to another takes Numba seconds to compile, each time."""
    for at in range(len(source)):
        target[at] = source[at]
