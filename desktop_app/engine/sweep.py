"""Solve a scenario over many values of one parameter, on all cores."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future, as_completed
from dataclasses import dataclass, replace

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from, exact
from desktop_app.engine.case import Case
from desktop_app.engine.job import Job
from desktop_app.engine.pool import Workers
from desktop_app.engine.solving import checked_for_harm, conclude, find_solution, solve_scenario
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Scenario
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.parameters import field_named
from desktop_app.sdk.plugin_api import Curve, Solution
from desktop_app.sdk.registry import blamed_on, condition_fields, plugin_named, scenario_fields
from solvers.watch import Watch

_MOST_POINTS = 1000
_SIMULATED = {"demand_within": "within_standard", "mean": "mean_minutes", "p90": "p90_minutes"}


@dataclass(frozen=True)
class Point:
    """One value of a sweep, with the scenario that it gave."""

    value: float
    scenario: Scenario

    @property
    def result(self) -> Result:
        assert self.scenario.result is not None
        return self.scenario.result

    @property
    def status(self) -> str:
        return "too few sites" if self.result.lacks_sites else self.result.status

    def figure(self, key: str) -> float | None:
        if key == "objective":
            return self.result.objective
        performance = self.result.performance
        if performance and performance["simulated"] and key in _SIMULATED:
            return performance["plan"][_SIMULATED[key]]
        return self.result.details.get("figures", {}).get(key)


def numeric_fields(scenario: Scenario) -> dict[str, FormField]:
    fields = scenario_fields(plugin_named(scenario.plugin))
    return {name: field for name, field in fields.items() if field.kind in ("number", "integer")}


def swept_field(scenario: Scenario, parameter: str) -> FormField:
    field = field_named(scenario_fields(plugin_named(scenario.plugin)), parameter)
    if parameter not in numeric_fields(scenario):
        hint = choose_from(parameter, list(numeric_fields(scenario)))
        raise InputError(f'"{parameter}" is not a number, so it cannot be swept. {hint}')
    return field


def curves_of(area: Area, scenario: Scenario) -> list[Curve]:
    case = Case.unrouted(area, scenario)
    with blamed_on(scenario.plugin):
        return case.plugin.curves(
            case.area if case.conditions.travel == "fitted" else case.with_fleet, case.parameters
        )


def parse_values(field: FormField, text: str) -> list[float]:
    """Read a list such as 4, 6, 8, or a range such as 4:12:2 with both ends included."""
    values = _range(field, text) if ":" in text else replace(field, kind="numbers").parse(text)
    if not values:
        raise InputError("Give the values to sweep, such as 4, 6, 8 or 4:12:2.")
    return list(dict.fromkeys(values))


def scenarios_along(scenario: Scenario, curve: Curve) -> dict[float, Scenario]:
    """Return an unsolved scenario for each value."""
    field = swept_field(scenario, curve.parameter)
    limits.check_count(len(curve.values), _MOST_POINTS, "Points in the sweep", "Use fewer.")
    held = scenario.with_parameters(curve.settings)
    plugin = plugin_named(scenario.plugin)
    if (
        scenario.was_solved_on_base
        and "travel" in condition_fields(plugin)
        and not plugin.dispatches
    ):
        held = replace(held, parameters={"travel": "base"} | held.parameters)
    return {
        value: replace(
            held.with_parameters({field.name: field.parse(exact(value))}),
            name=f"{scenario.name}, {field.title.lower()} {exact(value)}",
            result=None,
        )
        for value in curve.values
    }


def sweep_points(
    area: Area,
    scenario: Scenario,
    curve: Curve,
    executor: Executor,
    time_limit: float | None = None,
) -> Iterator[Point]:
    """Yield each point as it is solved. The time limit is for each."""
    scenarios = scenarios_along(scenario, curve)
    cases = {value: Case.of(area, varied) for value, varied in scenarios.items()}
    # One fit serves every point.
    _ = [case.fit for case in cases.values()]
    futures = {
        _submit(executor, cases[value], scenarios[value], time_limit): value for value in cases
    }
    for future in as_completed(futures):
        value = futures[future]
        try:
            answer = future.result()
        except Stopped:
            continue
        if not isinstance(answer, Result):
            solution, seconds = answer
            answer = conclude(cases[value], solution, time.perf_counter() - seconds)
            answer = checked_for_harm(cases[value], answer)
        yield Point(value, replace(scenarios[value], result=answer))


def _range(field: FormField, text: str) -> list[float]:
    ends = [replace(field, kind="number").parse(part) for part in text.split(":")]
    start, end, step = (*ends, 1)[:3]
    readable = len(ends) <= 3 and None not in ends
    if not (readable and math.isfinite(end - start) and step > 0 and end >= start):
        raise InputError(f'"{text}" is not a range. Write it as first:last:step, such as 4:12:2.')
    steps = (end - start) / step
    limits.check_count(steps, _MOST_POINTS, "Points in the sweep", "Use a larger step.")
    return [field.parse(exact(start + at * step)) for at in range(int(steps + 1e-9) + 1)]


def _submit(
    executor: Executor, case: Case, scenario: Scenario, time_limit: float | None
) -> Future[Result | tuple[Solution, float]]:
    if isinstance(executor, Workers):
        job = Job(time_limit=time_limit, stop=executor.stop)
        return executor.drive(
            lambda worker: solve_scenario(case.base, scenario, replace(job, worker=worker))
        )
    return executor.submit(_solve, case.plugin_name, case.area_for_solver, case.values, time_limit)


def _solve(
    plugin_name: str, area: Area, values: Json, time_limit: float | None
) -> tuple[Solution, float]:
    started = time.perf_counter()
    solution = find_solution(plugin_name, area, values, Watch(time_limit))
    return solution, time.perf_counter() - started
