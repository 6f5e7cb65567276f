"""Load a public name when it is first used, so that a command waits only for what it needs."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path


def on_first_use(module_name: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """Return a module's `__getattr__` and `__dir__`, for what it imports under TYPE_CHECKING."""
    module = sys.modules[module_name]
    homes = {
        alias.name: line.module or ""
        for block in ast.parse(Path(module.__file__ or "").with_suffix(".py").read_bytes()).body
        if isinstance(block, ast.If)
        for line in block.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module '{module_name}' has no attribute '{name}'")
        setattr(module, name, getattr(import_module(homes[name]), name))
        return getattr(module, name)

    return load, lambda: sorted(homes)
