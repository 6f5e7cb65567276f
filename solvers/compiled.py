"""Compile a hot loop with Numba, and keep the machine code for the next run."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """The loop lets other threads run, the window's among them."""
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # No folder can be written, so it is compiled anew in each process.
        return numba.njit(nogil=True)(function)


def inlined(function: Function) -> Function:
    """For a step of a compiled loop. A call would count references to each of its arrays."""
    return numba.njit(inline="always")(function)


@compiled
def copy(source: Any, target: Any) -> None:
    """Assigning one array to another takes Numba seconds to compile, each time."""
    for at in range(len(source)):
        target[at] = source[at]
