"""Stationplan for scripts and outside plugins. The manual names its whole Python interface.

The names load on first use, so that `stationplan --help` waits for no heavy library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_MODULES = ("blocks", "calls", "charts", "evaluation", "kit", "maps", "words")

if TYPE_CHECKING:
    from stationplan import blocks, calls, charts, evaluation, kit, maps, words  # noqa: F401
    from stationplan._names import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"stationplan.{name}")
        if name == "__all__" or not name.startswith("_"):
            names = import_module("stationplan._names")
            if name == "__all__" or name in names.__all__:
                globals()[name] = getattr(names, name)
                return globals()[name]
        raise AttributeError(f"module 'stationplan' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*import_module("stationplan._names").__all__, *_MODULES]
