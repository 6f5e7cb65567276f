"""Solve a scenario. Every plan is checked against the inputs here, apart from its solver."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError, PluginError, Stopped
from desktop_app.base.values import Json
from desktop_app.engine import harm
from desktop_app.engine.case import Case
from desktop_app.engine.job import Job
from desktop_app.engine.progress import Progress
from desktop_app.engine.scoring import (
    details_of,
    evaluate_afresh,
    rough_plan,
    score_today,
    shown_with,
    todays_result,
    with_figures,
)
from desktop_app.engine.stamps import stamped
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Scenario
from desktop_app.sdk.plugin_api import Evaluation, Plugin, Shown, Solution
from desktop_app.sdk.registry import blamed_on, plugin_named
from desktop_app.sdk.simulation_parameters import SimulationParameters
from desktop_app.sdk.site_parameters import HARM_LIMIT
from solvers.watch import GAP, Watch, gap_closed

STOPPED = "Stopped before any plan was found. Solve again with more time."
_TRIES = 4
_LESSER_EFFORT = 0.3


def solve_scenario(
    area: Area,
    scenario: Scenario,
    job: Job | None = None,
    so_far: Callable[[Shown], object] | None = None,
) -> Result:
    """A solve that is stopped gives the best plan that it had reported.

    `so_far` is shown a better plan now and then, scored from the inputs.
    """
    job = job or Job()
    case = Case.of(area, scenario, job)
    if scenario.is_today:
        return todays_result(case)
    result = _within_harm(case, so_far)
    if getattr(case.parameters, "close", None) and result.has_plan and not job.is_stopped:
        price = _price_of_a_limit(area, scenario, case, result)
        result = result.model_copy(update={"details": result.details | price})
    return result


def _within_harm(case: Case, so_far: Callable[[Shown], object] | None) -> Result:
    """A solver only estimates the harm, so it is asked again where the figures show more."""
    limit = harm.limit_of(case)
    area = case.area_for_solver
    started = time.perf_counter()
    for _ in range(_TRIES):
        found = _solved(case, area, so_far)
        if limit is None or not (found.has_plan or area.zones.has(HARM_LIMIT)):
            return found
        if not found.has_plan:
            break
        result = found
        losses = harm.harm_of(shown_with(case, result))
        if not harm.is_over(losses, limit):
            break
        area = harm.tightened(area, losses, limit)
        if case.job.is_stopped:
            break
    is_tightened = area.zones.has(HARM_LIMIT)
    if is_tightened and result.status == "optimal":
        # Its proof was for a stricter problem than the one that was asked.
        result = stamped(case, result.model_copy(update={"status": "feasible", "bound": None}))
    seconds = round(time.perf_counter() - started, 6)
    return checked_for_harm(case, result.model_copy(update={"seconds": seconds}))


def checked_for_harm(case: Case, result: Result) -> Result:
    limit = harm.limit_of(case)
    if limit is None or not result.has_plan:
        return result
    losses = harm.harm_of(shown_with(case, result))
    if harm.is_over(losses, limit):
        return stamped(case, harm.no_plan_within(limit, losses, result.seconds))
    return result


def _price_of_a_limit(area: Area, scenario: Scenario, case: Case, result: Result) -> Json:
    """Solve a closure again, without its limit on harm, or with one if it has none."""
    shown = shown_with(case, result)
    given = harm.limit_of(case)
    limit = harm.limit_to_try(float(harm.harm_of(shown).max())) if given is None else given
    is_timed = case.area.minutes_per_unit() or case.simulates
    if limit is None or not (is_timed and hasattr(case.parameters, "most_harm")):
        return {}
    changes: Json = {"most_harm": limit if given is None else None}
    if effort := getattr(case.parameters, "effort", None):
        changes["effort"] = max(effort * _LESSER_EFFORT, 0.01)
    case.job.show("Pricing a limit on local harm")
    other_case = Case.of(area, scenario.with_parameters(changes), case.job)
    other = _within_harm(other_case, None)
    if case.job.is_stopped:
        return {}
    found: Json = {"limit": limit, "is_set": given is not None, "stations": other.stations}
    if other.has_plan:
        shown_other = shown_with(other_case, other)
        limited, free = (shown_other, shown) if given is None else (shown, shown_other)
        assert limited.performance and free.performance
        change = limited.performance.plan.figures - free.performance.plan.figures
        found |= change.as_json() | {"worst": float(np.nan_to_num(harm.harm_of(free).max()))}
    return {"harm_limit": found}


def _solved(case: Case, area: Area, so_far: Callable[[Shown], object] | None) -> Result:
    job = case.job
    # The worker fits first, since it is not free once the solve has begun.
    order = case.plugin_name, area, case.values
    _ = case.simulates or case.fit
    progress = Progress(case.plugin.wants_more(case.parameters))

    def listen(kind: str, news: object) -> None:
        progress.take(kind, news)
        job.show(progress.text)
        if so_far and kind == "started" and case.simulates:
            # Every plan is shown beside today's, which is worked out while the search begins.
            with suppress(InputError):
                score_today(case)
        if so_far and progress.is_worth_showing:
            with progress.showing() as stations, suppress(InputError):
                so_far(rough_plan(case, stations))

    if job.worker is None:
        solution = find_solution(*order, Watch(job.time_limit))
        return conclude(case, solution, progress.started)
    try:
        solution = job.worker.run(
            find_solution, *order, listener=listen, time_limit=job.time_limit, stop=job.stop
        )
    except (Stopped, KeyboardInterrupt):
        if job.worker.closed:
            # Nobody waits for this answer, and scoring it could take seconds.
            raise
        solution = _stopped(progress.solution(), case.plugin)
    return conclude(case, solution, progress.started)


def find_solution(plugin_name: str, area: Area, values: Json, watch: Watch) -> Solution:
    plugin = plugin_named(plugin_name)
    with blamed_on(plugin_name):
        found = plugin.solve(area, plugin.parameters.model_validate(values), watch)
    return _stopped(found, plugin) if watch.expired else found


def _stopped(solution: Solution, plugin: Plugin) -> Solution:
    """An exact model's gap tells as much."""
    if not issubclass(plugin.parameters, SimulationParameters):
        return solution
    return replace(solution, details=solution.details | {"stopped": True})


def conclude(case: Case, solution: Solution, started: float) -> Result:
    """Check a solver's claim against the inputs, and make it a result."""
    status = solution.status
    objective = None
    bound = solution.bound
    message = solution.message or STOPPED
    details = solution.details | ({"searched": True} if case.simulates else {})
    if status in ("optimal", "feasible"):
        evaluation = evaluate_afresh(case, solution.stations)
        noise = _noise(case, evaluation)
        objective = _verified(case, solution, evaluation, noise)
        proven = status == "optimal" and _meets(objective, bound, noise)
        status = "optimal" if proven else "feasible"
        bound = objective if status == "optimal" else bound
        message = f"{evaluation.sentence} {solution.message}".strip()
        details = details_of(case, evaluation) | details
    result = Result(
        status=status,
        objective=objective,
        bound=bound,
        seconds=round(time.perf_counter() - started, 6),
        stations=solution.stations,
        message=message,
        details=details,
    )
    return with_figures(case, stamped(case, result))


def is_better(old: Result, new: Result, maximises: bool) -> bool:
    """Return whether a solver's earlier result for the same inputs says more than a new one."""
    proofs = ("optimal", "infeasible")
    if new.status in proofs or old.status == "stopped":
        return False
    if old.status in proofs or new.status == "stopped":
        return True
    if old.status == "scored" or old.objective is None or new.objective is None:
        return False
    return old.objective > new.objective if maximises else old.objective < new.objective


def _verified(case: Case, solution: Solution, evaluation: Evaluation, noise: float) -> float:
    value = evaluation.objective
    claimed = None if case.plugin.dispatches else solution.objective
    bound = solution.bound
    faults = list(evaluation.faults)
    maximises = case.plugin.wants_more(case.parameters)
    if value is None or not math.isfinite(value):
        faults.append("It has no value.")
    elif claimed is not None and not _agrees(value, claimed, solution.status, maximises, noise):
        faults.append(f"Its value is {value}, where the solver said {claimed}.")
    elif bound is not None and not _meets(value, bound, noise) and (value > bound) == maximises:
        faults.append(f"Its value {value} beats the solver's own bound {bound}.")
    if faults or value is None:
        raise PluginError(
            f'The plugin "{case.plugin_name}" gave a plan that failed its check, so it is not '
            f"shown. {' '.join(faults)} Please report this to the plugin's authors."
        )
    return value


def _agrees(value: float, claimed: float, status: str, maximises: bool, noise: float) -> bool:
    """An unproven plan may be better than its solver thought, with slack left in its model."""
    better = status == "feasible" and (value > claimed) == maximises
    return better or math.isclose(value, claimed, rel_tol=GAP) or _meets(value, claimed, noise)


def _meets(value: float, other: float | None, noise: float) -> bool:
    """Return whether two values are within the gap, or both 0 but for rounding."""
    if other is None:
        return False
    return gap_closed(value, other) or max(abs(value), abs(other)) <= noise


def _noise(case: Case, evaluation: Evaluation) -> float:
    """Return how far rounding may leave a value from 0.

    A plugin's objective may count demand, time, their product or cost, so take the least.
    """
    service = evaluation.service
    demand = float(service.demand.sum())
    longest = float(service.time.max(where=np.isfinite(service.time), initial=0))
    dearest = float(case.base.sites.numbers("cost", 1).max(initial=0))
    sizes = (1.0, demand, longest, demand * longest, dearest)
    return 1e-12 * min(size for size in sizes if size > 0)
