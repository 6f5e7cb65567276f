"""Where the entry points find the built-in plugins, in a checkout and in the wheel alike."""

from importlib import import_module

from plugins.models import __name__ as _models


def __getattr__(name: str) -> object:
    """Load only the plugin that is asked for."""
    if name.startswith("_"):
        raise AttributeError(name)
    return import_module(f"{_models}.{name}").plugin
