"""One run of a command over a project: choosing scenarios, solving them, and plain-text output."""

import math
import sys
import time
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from desktop_app.base.errors import InputError, PluginError
from desktop_app.base.words import listing
from desktop_app.engine.progress import solve_in_worker
from desktop_app.engine.solving import (
    is_current,
    parameters_of,
    proof_of,
    rescored,
    shown_plan,
    solve_scenario,
    today_scenario,
    travel_basis,
)
from desktop_app.engine.worker import Worker
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.publish import compare
from desktop_app.sdk.parameters import Options, field_named, fields_of
from desktop_app.sdk.plugin_api import Shown, Table, cell_text, is_numeric
from desktop_app.sdk.registry import plugin_named
from desktop_app.store.reading import open_project
from desktop_app.store.writing import save_project
from solvers.watch import Watch

_KEYS = ("status", "objective", "bound", "seconds", "stations", "message", "details")
# Work on a table this small ends before a worker could start, and before Ctrl+C is wanted.
_SMALL = 2000


class Progress:
    """Tells standard error how slow work is going, about once a second."""

    def __init__(self) -> None:
        self._last = time.monotonic()
        self._text = ""

    def show(self, text: str) -> None:
        if text != self._text and time.monotonic() > self._last + 1:
            self._last = time.monotonic()
            self._text = text
            print(text, file=sys.stderr, flush=True)

    def watch(self) -> Watch:
        return Watch(None, lambda kind, news: self.show(news) if kind == "step" else None)


class Session(Progress, AbstractContextManager["Session"]):
    def __init__(self, path: Path, time_limit: float | None) -> None:
        super().__init__()
        if time_limit is not None and math.isnan(time_limit):
            raise InputError("--time-limit takes a number of seconds, such as 60.")
        self.path = path
        self.time_limit = time_limit
        self.project = open_project(path)
        self._worker = Worker()
        self._skipped = False

    def __exit__(self, *details: object) -> None:
        self._worker.stop()

    def choose(
        self, name: str | None, plugin: str | None = None, settings: list[str] | None = None
    ) -> list[str]:
        """Return the scenarios asked for, with the overrides applied and checked."""
        if name and plugin:
            raise InputError("Give --scenario or --plugin, not both.")
        if plugin:
            chosen = [Scenario(self.project.free_name(plugin), plugin)]
        else:
            chosen = [self.project.scenario(name)] if name else self._usable()
        known = {
            key
            for scenario in chosen
            for key in fields_of(plugin_named(scenario.plugin).parameters)
        }
        for scenario in chosen:
            model = plugin_named(scenario.plugin).parameters
            # Among several models, an override goes to those that have it.
            others = known - fields_of(model).keys()
            own = [text for text in settings or () if text.partition("=")[0].strip() not in others]
            self.project = self.project.with_scenario(
                scenario.with_parameters(parse_settings(model, own))
            )
        return [scenario.name for scenario in chosen]

    def only(self, name: str | None) -> str:
        names = self.choose(name)
        if len(names) > 1:
            raise InputError(f"Choose a scenario with --scenario: {listing(names, 25, 'or')}.")
        return names[0]

    def solve(self, name: str, again: bool = True) -> Scenario:
        area = self.project.area
        scenario = rescored(area, self.project.scenario(name))
        self.project = self.project.with_scenario(scenario)
        if (
            not again
            and is_current(area, scenario)
            and scenario.result
            and scenario.result.status != "stopped"
        ):
            return scenario
        try:
            parameters_of(area, scenario)
        except InputError as error:
            raise InputError(f'Scenario "{name}": {error}') from None
        if self.time_limit is None and len(area.zones) * max(len(area.sites), 10) <= _SMALL:
            result = solve_scenario(area, scenario, self.watch())
        else:
            result = solve_in_worker(
                self._worker,
                area,
                scenario,
                self.time_limit,
                lambda text: self.show(f"{name}: {text}"),
            )
        self.project = self.project.with_scenario(replace(scenario, result=result))
        return self.project.scenario(name)

    def today(self, name: str) -> Scenario:
        scored = today_scenario(self.project, self.project.scenario(name))
        self.project = self.project.with_scenario(scored)
        return scored

    def shown(self, name: str) -> Shown[Any]:
        """Return a solved scenario's plan, or end the command with the reason that it has none."""
        scenario = self.project.scenario(name)
        if shown := shown_plan(self.project.area, scenario):
            return shown
        print(
            f"{name}: {scenario.result.message if scenario.result else 'unsolved'}", file=sys.stderr
        )
        raise typer.Exit(1)

    def save(self) -> None:
        save_project(self.project, self.path)

    def finish(self, solved: list[Scenario]) -> None:
        planned = all(scenario.result and scenario.result.has_plan for scenario in solved)
        raise typer.Exit(2 if self._skipped else 0 if planned else 1)

    def _usable(self) -> list[Scenario]:
        usable = []
        for scenario in self.project.scenarios:
            try:
                plugin_named(scenario.plugin)
                usable.append(scenario)
            except PluginError as error:
                print(f'Scenario "{scenario.name}" was skipped. {error}', file=sys.stderr)
                self._skipped = True
        if not usable:
            raise InputError(
                f"{self.path.name} has no scenario to solve. Make one, for example with: solve "
                "--plugin fuzzy-cover --set standard=8 --save"
            )
        return usable


def parse_settings(model: type[Options], settings: list[str] | None) -> dict[str, Any]:
    values = {}
    for text in settings or ():
        key, sign, value = text.partition("=")
        if not sign:
            raise InputError(f'--set takes KEY=VALUE, and "{text}" has no =.')
        field = field_named(model, key.strip())
        values[field.name] = field.parse(value)
    return values


def result_json(scenario: Scenario) -> dict[str, Any]:
    return {"name": scenario.name, "plugin": scenario.plugin} | {
        key: getattr(scenario.result, key) for key in _KEYS
    }


def result_text(area: Area, scenario: Scenario) -> str:
    assert scenario.result is not None
    lines = [scenario.result.message, proof_of(scenario.result)]
    if shown := shown_plan(area, scenario):
        counts = [
            f" ({station['vehicles']})" if "vehicles" in station else ""
            for station in shown.stations
        ]
        lines.append(
            f"Plan: {', '.join(map(str.__add__, shown.service.stations, counts)) or 'no stations'}"
        )
        lines += [f"{measure.label}: {measure.text}" for measure in shown.measures]
        if plans := compare.against_today(shown):
            lines.append(compare.difference(*plans))
    lines.append(f"Travel: {travel_basis(area, scenario)}.")
    return "\n  ".join([f"{scenario.name} ({scenario.plugin})", *lines])


def table_text(table: Table) -> str:
    columns = []
    for column in table.columns:
        cells = [column.heading, *(cell_text(column, row) for row in range(len(table)))]
        wide = max(map(len, cells))
        columns.append(
            [cell.rjust(wide) if is_numeric(column) else cell.ljust(wide) for cell in cells]
        )
    return "\n".join([*("  ".join(row).rstrip() for row in zip(*columns)), table.note]).rstrip()
