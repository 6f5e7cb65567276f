"""Solve a scenario. Every plan is checked against the inputs here, apart from its solver."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError, PluginError, Stopped
from desktop_app.base.values import Json
from desktop_app.engine.case import Case
from desktop_app.engine.job import Job
from desktop_app.engine.progress import Progress
from desktop_app.engine.scoring import (
    details_of,
    evaluate_afresh,
    rough_plan,
    todays_result,
    with_figures,
)
from desktop_app.engine.stamps import stamped
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Scenario
from desktop_app.sdk.plugin_api import Evaluation, Plugin, Shown, Solution
from desktop_app.sdk.registry import blamed_on, plugin_named
from desktop_app.sdk.simulation_parameters import SimulationParameters
from solvers.watch import GAP, Watch, gap_closed

STOPPED = "Stopped before any plan was found. Solve again with more time."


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
    # The worker fits first, since it is not free once the solve has begun.
    order = case.plugin_name, case.area_for_solver, case.values
    _ = case.simulates or case.fit
    progress = Progress(case.plugin.wants_more(case.parameters))

    def listen(kind: str, news: object) -> None:
        progress.take(kind, news)
        job.show(progress.text)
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
