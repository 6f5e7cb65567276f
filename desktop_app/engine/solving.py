"""Solve or score a scenario. Every plan passes through its plugin's `evaluate` here."""

import hashlib
import json
import math
import time
from dataclasses import replace
from typing import Any

from desktop_app.base.errors import InputError, PluginError
from desktop_app.base.words import count, number, percent
from desktop_app.model.area import Area
from desktop_app.model.scenario import Project, Result, Scenario, Station
from desktop_app.sdk.parameters import Parameters, checked
from desktop_app.sdk.plugin_api import Edit, Evaluation, Shown, Solution, View
from desktop_app.sdk.registry import blamed_on, plugin_named
from solvers.watch import Watch, gap_closed

STOPPED = "Stopped before any plan was found. Solve again with more time."


def derived_parameters(area: Area, scenario: Scenario) -> dict[str, tuple[Any, str]]:
    """Return the values that the area supplies for blank parameters, with their sources."""
    with blamed_on(scenario.plugin):
        return plugin_named(scenario.plugin).derived(area, scenario.parameters)


def parameters_of(area: Area, scenario: Scenario) -> Parameters:
    """Return a scenario's parameters, or raise InputError if it cannot be solved as it stands."""
    plugin = plugin_named(scenario.plugin)
    derived = {name: value for name, (value, _) in derived_parameters(area, scenario).items()}
    parameters = checked(plugin.parameters, derived | scenario.parameters, area)
    for part in ("zones", plugin.needs):
        if len(getattr(area, part)) == 0:
            raise InputError(
                f"The study area has no {part}. Import them, or type them under {part.title()}."
            )
    return parameters


def solve_scenario(area: Area, scenario: Scenario, watch: Watch) -> Result:
    started = time.perf_counter()
    parameters = parameters_of(area, scenario)
    if scenario.is_today:
        return _today(area, scenario).result
    with blamed_on(scenario.plugin):
        solution = plugin_named(scenario.plugin).solve(area, parameters, watch)
    return conclude(area, scenario, solution, started)


def conclude(area: Area, scenario: Scenario, solution: Solution, started: float) -> Result:
    """Check a solver's claim against the inputs, and make it a result."""
    status = solution.status
    objective = None
    bound = solution.bound
    message = solution.message or STOPPED
    details = solution.details
    if status in ("optimal", "feasible"):
        evaluation = evaluate_plan(area, scenario, solution.stations)
        objective = _verified(scenario, solution, evaluation)
        status = "optimal" if status == "optimal" and gap_closed(objective, bound) else "feasible"
        bound = objective if status == "optimal" else bound
        message = f"{evaluation.sentence} {solution.message}".strip()
        details = _details(area, evaluation) | details
    result = Result(
        status=status,
        objective=objective,
        bound=bound,
        seconds=round(time.perf_counter() - started, 6),
        stations=solution.stations,
        message=message,
        details=details,
    )
    return _stamped(area, scenario, result)


def evaluate_plan(area: Area, scenario: Scenario, stations: list[Station]) -> Evaluation:
    parameters = parameters_of(area, scenario)
    with blamed_on(scenario.plugin):
        return plugin_named(scenario.plugin).evaluate(area, parameters, stations)


def score_plan(
    area: Area, scenario: Scenario, stations: list[Station], origin: str = "edited"
) -> Shown[Any]:
    """Score a plan that no solver made. It is never called optimal."""
    evaluation = evaluate_plan(area, scenario, stations)
    result = Result(
        status="scored",
        objective=evaluation.objective,
        stations=stations,
        # Today's stations were never bound by the scenario's rules.
        message=" ".join([evaluation.sentence, *(() if origin == "today" else evaluation.faults)]),
        details=_details(area, evaluation) | {"origin": origin, "faults": list(evaluation.faults)},
    )
    return Shown(area, parameters_of(area, scenario), _stamped(area, scenario, result), evaluation)


def score_today(area: Area, scenario: Scenario) -> Shown[Any] | None:
    """Score today's stations under a scenario's model; None if nothing is marked as existing."""
    with blamed_on(scenario.plugin):
        stations = plugin_named(scenario.plugin).today(area, parameters_of(area, scenario))
    return score_plan(area, scenario, stations, "today") if stations else None


def today_scenario(project: Project, scenario: Scenario) -> Scenario:
    """Return a new scenario that holds today's stations, scored under this one's model."""
    name = scenario.name if scenario.is_today else project.free_name("Today")
    return replace(scenario, name=name, result=_today(project.area, scenario).result)


def rescored(area: Area, scenario: Scenario) -> Scenario:
    """Bring today's plan or an edited one up to date. Solving it would throw the edits away."""
    result = scenario.result
    if result is None or result.status != "scored" or is_current(area, scenario):
        return scenario
    try:
        shown = (
            _today(area, scenario)
            if scenario.is_today
            else score_plan(area, scenario, result.stations)
        )
    except InputError:
        return scenario
    return replace(scenario, result=shown.result)


def apply_edit(area: Area, scenario: Scenario, edit: Edit) -> Scenario:
    scenario = scenario.with_parameters(edit.parameters)
    return replace(scenario, result=score_plan(area, scenario, edit.stations).result)


def is_current(area: Area, scenario: Scenario) -> bool:
    """Return whether the scenario's result is the one that these inputs gave."""
    result = scenario.result
    try:
        return result is not None and _stamp(area, scenario, result) == result.inputs
    except InputError:
        return False


def shown_plan(area: Area, scenario: Scenario) -> Shown[Any] | None:
    """Return a scenario's plan, recomputed; None unless it has one that is up to date."""
    result = scenario.result
    if result is None or not result.has_plan or not is_current(area, scenario):
        return None
    evaluation = evaluate_plan(area, scenario, result.stations)
    today = None if scenario.is_today else score_today(area, scenario)
    return Shown(area, parameters_of(area, scenario), result, evaluation, today)


def views_of(scenario: Scenario, shown: Shown[Any]) -> list[View]:
    with blamed_on(scenario.plugin):
        return [view for view in plugin_named(scenario.plugin).views if view.applies(shown)]


def proof_of(result: Result) -> str:
    """Say in plain words how far a result is proven."""
    if result.status == "scored":
        today = result.details.get("origin") == "today"
        return "Today's stations, scored as they are." if today else "Edited plan, not optimised."
    if result.status != "feasible":
        return {
            "optimal": "Proven optimal.",
            "infeasible": "Proven: no plan exists.",
            "stopped": "Stopped without a plan.",
        }[result.status]
    if result.bound is None or not result.objective:
        return "Not proven: a better plan may exist."
    gap = abs(result.objective - result.bound) / abs(result.objective)
    return f"Not proven: no plan can beat {number(result.bound)}, a gap of {percent(gap)}."


def travel_basis(area: Area, scenario: Scenario) -> str:
    if plugin_named(scenario.plugin).needs == "rings":
        routed = all(ring.routed for ring in area.rings)
        return f"along the ring, then {'over the roads' if routed else 'by the access table'}"
    estimated = int(area.sites.numbers("estimated", 0).sum())
    return area.travel_basis + (f"; estimated for {count(estimated, 'site')}" if estimated else "")


def _today(area: Area, scenario: Scenario) -> Shown[Any]:
    if today := score_today(area, scenario):
        return today
    if plugin_named(scenario.plugin).needs == "rings":
        raise InputError(
            "No ring has an existing center. Enter them under Rings. To set this plan against "
            "today's stations, score those under another model, and compare."
        )
    raise InputError("Nothing is marked as existing. Mark today's stations under Sites.")


def _verified(scenario: Scenario, solution: Solution, evaluation: Evaluation) -> float:
    value = evaluation.objective
    claimed = solution.objective
    bound = solution.bound
    faults = list(evaluation.faults)
    maximises = plugin_named(scenario.plugin).maximises
    if value is None or not math.isfinite(value):
        faults.append("It has no value.")
    elif claimed is not None and not _agrees(value, claimed, solution.status, maximises):
        faults.append(f"Its value is {value}, where the solver said {claimed}.")
    elif bound is not None and not gap_closed(value, bound) and (value > bound) == maximises:
        faults.append(f"Its value {value} beats the solver's own bound {bound}.")
    if faults or value is None:
        raise PluginError(
            f'The plugin "{scenario.plugin}" gave a plan that failed its check, so it is not '
            f"shown. {' '.join(faults)} Please report this to the plugin's authors."
        )
    return value


def _agrees(value: float, claimed: float, status: str, maximises: bool) -> bool:
    """An unproven plan may be better than its solver thought, with slack left in its model."""
    better = status == "feasible" and (value > claimed) == maximises
    return better or math.isclose(value, claimed, rel_tol=1e-6, abs_tol=1e-9)


def _details(area: Area, evaluation: Evaluation) -> dict[str, Any]:
    measures = [*evaluation.measures, *evaluation.service.measures(area.unit)]
    return evaluation.details | {"figures": {measure.key: measure.value for measure in measures}}


def _stamped(area: Area, scenario: Scenario, result: Result) -> Result:
    details = result.details | {"travel": travel_basis(area, scenario)}
    return result.model_copy(update={"inputs": _stamp(area, scenario, result), "details": details})


def _stamp(area: Area, scenario: Scenario, result: Result) -> str:
    """Cover the result's own claims too, so that one changed in a text editor is out of date."""
    # Leaving defaults out lets a later release add parameters without ageing saved results.
    parameters = parameters_of(area, scenario).model_dump(mode="json", exclude_defaults=True)
    inputs = area.digest([plugin_named(scenario.plugin).needs]), scenario.plugin, parameters
    claims = result.status, result.objective, result.bound, result.stations, result.message
    return hashlib.sha256(json.dumps([inputs, claims], sort_keys=True).encode()).hexdigest()[:32]
