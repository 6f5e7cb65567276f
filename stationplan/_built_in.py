"""Where the entry points find the built-in plugins, in a checkout and in the wheel alike."""

from importlib import import_module

from plugins import __name__ as _plugins


def __getattr__(name: str) -> object:
    """Load only the plugin that is asked for."""
    if name.startswith("_"):
        raise AttributeError(name)
    return import_module(f"{_plugins}.{name}").plugin
