"""Solve a scenario over many values of one parameter, on all cores."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.words import choose_from, exact
from desktop_app.engine.progress import solve_in_worker
from desktop_app.engine.solving import parameters_of, shown_plan, solve_scenario
from desktop_app.engine.worker import Workers
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Scenario
from desktop_app.sdk.parameters import FormField, field_named, fields_of
from desktop_app.sdk.plugin_api import Column, Curve, Table
from desktop_app.sdk.registry import blamed_on, plugin_named
from solvers.watch import Watch

_MOST_POINTS = 1000


@dataclass(frozen=True)
class Point:
    """One value of a sweep, with the scenario that it gave."""

    value: float
    scenario: Scenario

    @property
    def result(self) -> Result:
        assert self.scenario.result is not None
        return self.scenario.result

    def figure(self, key: str) -> float | None:
        if key == "objective":
            return self.result.objective
        return self.result.details.get("figures", {}).get(key)


def numeric_fields(scenario: Scenario) -> dict[str, FormField]:
    fields = fields_of(plugin_named(scenario.plugin).parameters)
    return {name: field for name, field in fields.items() if field.kind in ("number", "integer")}


def curves_of(area: Area, scenario: Scenario) -> list[Curve]:
    parameters = parameters_of(area, scenario)
    with blamed_on(scenario.plugin):
        return plugin_named(scenario.plugin).curves(area, parameters)


def parse_values(field: FormField, text: str) -> list[float]:
    """Read a list such as 4, 6, 8, or a range such as 4:12:2 with both ends included."""
    if ":" not in text:
        values = replace(field, kind="numbers").parse(text) or []
    else:
        ends = [replace(field, kind="number").parse(part) for part in text.split(":")]
        start, end, step = (*ends, 1)[:3]
        if (
            len(ends) > 3
            or None in ends
            or not (math.isfinite(end - start) and step > 0 and end >= start)
        ):
            raise InputError(
                f'"{text}" is not a range. Write it as first:last:step, such as 4:12:2.'
            )
        limits.check_count(
            (end - start) / step, _MOST_POINTS, "Points in the sweep", "Use a larger step."
        )
        values = [
            field.parse(exact(start + at * step))
            for at in range(int((end - start) / step + 1e-9) + 1)
        ]
    if not values:
        raise InputError("Give the values to sweep, such as 4, 6, 8 or 4:12:2.")
    return list(dict.fromkeys(values))


def caution(area: Area, curve: Curve, points: Sequence[Point]) -> str:
    """Say why a curve may be flat for no fault of the city's."""
    if curve.parameter != "level" or not points:
        return ""
    parameters = parameters_of(area, points[0].scenario)
    if parameters.rule == "signed-distance":
        return "The rule signed-distance ignores the level. Choose another rule to see it matter."
    return ""


def sweep_points(
    area: Area,
    scenario: Scenario,
    curve: Curve,
    executor: Executor,
    time_limit: float | None = None,
) -> Iterator[Point]:
    """Yield each point as it is solved. The time limit is for each."""
    field = field_named(plugin_named(scenario.plugin).parameters, curve.parameter)
    if field.name not in numeric_fields(scenario):
        hint = choose_from(field.name, list(numeric_fields(scenario)))
        raise InputError(f'"{field.name}" is not a number, so it cannot be swept. {hint}')
    limits.check_count(len(curve.values), _MOST_POINTS, "Points in the sweep", "Use fewer.")
    cases = {}
    for value in curve.values:
        case = scenario.with_parameters(curve.settings | {field.name: field.parse(exact(value))})
        parameters_of(area, case)
        cases[value] = replace(
            case, name=f"{scenario.name}, {field.title.lower()} {exact(value)}", result=None
        )
    futures = {_submit(executor, area, case, time_limit): value for value, case in cases.items()}
    for future in as_completed(futures):
        try:
            result = future.result()
        except Stopped:
            continue
        yield Point(futures[future], replace(cases[futures[future]], result=result))


def measures_of(
    area: Area, scenario: Scenario, points: Sequence[Point]
) -> dict[str, tuple[str, str]]:
    """Return the label and unit of each figure that the points have."""
    found = {"objective": (plugin_named(scenario.plugin).objective, "")}
    solved = next((point for point in points if point.result.has_plan), None)
    if shown := solved and shown_plan(area, solved.scenario):
        found |= {m.key: (m.label, m.unit) for m in shown.measures if m.value is not None}
    return found


def sweep_table(area: Area, scenario: Scenario, parameter: str, points: Sequence[Point]) -> Table:
    field = numeric_fields(scenario)[parameter]
    points = sorted(points, key=lambda point: point.value)
    columns = [
        Column(field.title, [point.value for point in points], field.unit_in(area)),
        Column("Status", [point.result.status for point in points]),
    ]
    for key, (label, unit) in measures_of(area, scenario, points).items():
        if not any(column.title == label for column in columns[2:]):
            title = f"{label} in the plan" if label == field.title else label
            columns.append(Column(title, [point.figure(key) for point in points], unit))
    return Table([*columns, Column("Bound", [point.result.bound for point in points])])


def _submit(
    executor: Executor, area: Area, case: Scenario, time_limit: float | None
) -> Future[Any]:
    if isinstance(executor, Workers):
        return executor.drive(
            partial(
                solve_in_worker, area=area, scenario=case, time_limit=time_limit, stop=executor.stop
            )
        )
    return executor.submit(_solve, area, case, time_limit)


def _solve(area: Area, case: Scenario, time_limit: float | None) -> Result:
    return solve_scenario(area, case, Watch(time_limit))
