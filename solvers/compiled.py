"""Compile a hot loop with Numba, and keep the machine code for the next run."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

from solvers.compiled_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


class _Cache(FunctionCache):  # type: ignore[misc]
    """One that is damaged or cannot be written only means compiling again."""

    def load_overload(self, *signature: object) -> object:
        try:
            return super().load_overload(*signature)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *code: object) -> None:
        with suppress(Exception):
            super().save_overload(*code)


def compiled(function: Function) -> Function:
    """The loop lets other threads run, the window's among them."""
    # A bundle names its files from the working folder, which would get a cache of its own.
    source = sys.modules[function.__module__].__file__ or ""
    function.__code__ = function.__code__.replace(co_filename=source)
    loop = numba.njit(nogil=True)(function)
    chosen = numba.config.CACHE_DIR
    folder = cache_folder()
    numba.config.CACHE_DIR = str(folder)
    with suppress(OSError, RuntimeError):
        folder.mkdir(parents=True, exist_ok=True)
        kept = _Cache(function)
        # Where that folder cannot be written, Numba takes one that an upgrade would not renew.
        if Path(kept.cache_path).is_relative_to(folder):
            loop._cache = kept
    numba.config.CACHE_DIR = chosen
    return loop


def inlined(function: Function) -> Function:
    """For a step of a compiled loop. A call would count references to each of its arrays."""
    return numba.njit(inline="always")(function)


@compiled
def copy(source: Any, target: Any) -> None:
    """Assigning one array to another takes Numba seconds to compile, each time."""
    for at in range(len(source)):
        target[at] = source[at]


def load_kept(module: ModuleType) -> None:
    """Load the machine code that is kept for a module's loops, so that no first call waits."""
    for loop in vars(module).values():
        if isinstance(kept := getattr(loop, "_cache", None), _Cache):
            # A damaged file is dealt with when its loop is called.
            with suppress(Exception):
                for signature, *_ in kept._cache_file._load_index():
                    loop.compile(signature)
