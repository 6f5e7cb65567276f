"""Find plugins by entry point. One that fails is reported by name, and the rest work on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from desktop_app.base.errors import InputError, PluginError, Stopped
from desktop_app.base.words import choose_from
from desktop_app.sdk.plugin_api import Plugin

log = logging.getLogger("stationplan")


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="stationplan.plugins")}


def plugin_names() -> list[str]:
    """Return the names of the installed plugins."""
    return sorted(_entry_points())


@cache
def plugin_named(name: str) -> Plugin[Any]:
    if name not in _entry_points():
        hint = choose_from(name, plugin_names())
        raise PluginError(
            f'The plugin "{name}" is not installed. Install it, or use another. {hint}'
        )
    with blamed_on(name):
        plugin = _entry_points()[name].load()
        if not isinstance(plugin, Plugin):
            raise TypeError("its entry point is not a stationplan.Plugin")
        return plugin


def working_plugins() -> tuple[dict[str, Plugin[Any]], list[str]]:
    """Return the plugins that load, and a message for each that does not."""
    plugins = {}
    failures = []
    for name in plugin_names():
        try:
            plugins[name] = plugin_named(name)
        except PluginError as error:
            failures.append(str(error))
    return plugins, failures


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Turn whatever a plugin raises into a message that names it."""
    try:
        yield
    except (InputError, Stopped):
        raise
    except MemoryError:
        raise InputError("There is not enough memory. Use fewer zones or sites.") from None
    except Exception as error:
        log.exception("The plugin %s failed", name)
        raise PluginError(
            f'The plugin "{name}" failed ({type(error).__name__}: {error}). The project is '
            "unchanged. Please report this to the plugin's authors."
        ) from error
