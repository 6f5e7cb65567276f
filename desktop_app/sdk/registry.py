"""Find models and studies by entry point. One that fails is named, and the rest work on."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Generic, NamedTuple, TypeVar

from desktop_app.base.errors import InputError, PluginError, Stopped
from desktop_app.base.words import choose_from
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.parameters import Conditions, fields_of
from desktop_app.sdk.plugin_api import Plugin
from desktop_app.sdk.study_api import StudyKind

log = logging.getLogger("stationplan")
Loaded = TypeVar("Loaded")


class Installed(NamedTuple, Generic[Loaded]):
    """Those that load, and a message for each that does not."""

    working: dict[str, Loaded]
    failures: list[str]


@cache
def _entry_points(group: str = "plugins") -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"stationplan.{group}")}


def plugin_names() -> list[str]:
    """Return the names of the installed plugins."""
    return sorted(_entry_points())


def study_kinds() -> list[str]:
    """Return the names of the installed kinds of study."""
    return sorted(_entry_points("studies"))


@cache
def plugin_named(name: str) -> Plugin:
    return _load(name, _entry_points(), Plugin, "plugin")


@cache
def study_kind_named(name: str) -> StudyKind:
    return _load(name, _entry_points("studies"), StudyKind, "kind of study")


def working_plugins() -> Installed[Plugin]:
    return _load_all(plugin_names(), plugin_named)


def working_study_kinds() -> Installed[StudyKind]:
    return _load_all(study_kinds(), study_kind_named)


def condition_fields(plugin: Plugin) -> dict[str, FormField]:
    """A plugin that has a parameter of a condition's name keeps its own."""
    declared = fields_of(plugin.parameters)
    return {name: field for name, field in fields_of(Conditions).items() if name not in declared}


def scenario_fields(plugin: Plugin) -> dict[str, FormField]:
    """Return all that a scenario of this plugin can set."""
    return fields_of(plugin.parameters) | condition_fields(plugin)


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


def _load(name: str, points: dict[str, EntryPoint], kind: type[Loaded], noun: str) -> Loaded:
    if name not in points:
        hint = choose_from(name, sorted(points))
        raise PluginError(
            f'The {noun} "{name}" is not installed. Install it, or use another. {hint}'
        )
    with blamed_on(name):
        loaded = points[name].load()
        if not isinstance(loaded, kind):
            raise TypeError(f"its entry point is not a stationplan.{kind.__name__}")
        return loaded


def _load_all(names: list[str], load: Callable[[str], Loaded]) -> Installed[Loaded]:
    working = {}
    failures = []
    for name in names:
        try:
            working[name] = load(name)
        except PluginError as error:
            failures.append(str(error))
    return Installed(working, failures)
