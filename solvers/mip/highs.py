"""Run HiGHS on a scaled model, and give its answers in the model's own units."""

import math
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from solvers.arrays import Floats
from solvers.mip.model import Model
from solvers.mip.scaling import WIDE_SPREAD, Scaled
from solvers.watch import GAP, Outcome, Watch

# For a model whose best plan is probably known already.
ONLY_PROVING: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}

_STATUS = highspy.HighsModelStatus
_NO_OPTIMUM = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kUnbounded)
_HAS_PLAN = 2
_OPTIONS_IN_COST = ("mip_abs_gap", "objective_bound", "objective_target")
_LONG_RANGE = 2.0**30
_UNBOUNDED = (
    "The model is unbounded: its objective can improve without end. Give its variables bounds "
    "below 1e20, or add the constraint that is missing."
)


@dataclass(frozen=True)
class Relaxation:
    """A solved linear program. `value` is inf where it has no solution."""

    value: float
    x: Floats
    prices: Floats


def solve(
    model: Model, watch: Watch, start: Floats | None = None, **options: Any
) -> Outcome[Floats]:
    """Solve a mixed-integer program, reporting each better solution and bound to `watch`.

    Raise ValueError if it is unbounded, or holds numbers that HiGHS cannot take.
    """
    if watch.expired:
        return Outcome("stopped")
    scaled = Scaled.of(model).fit_for(options.get("objective_bound", math.inf))
    if len(model.cost) == 0:
        return _without_columns(scaled)
    found = _run(scaled, watch, start, options)
    # Only the optimum shows whether the costs that decide it were large enough to be seen.
    while found.status == "feasible" and found.objective is not None and not watch.expired:
        finer = scaled.fit_for(found.objective)
        if finer is scaled:
            break
        scaled = finer
        again = _run(scaled, watch, found.plan, options)
        if again.plan is None:
            break
        found = again
    if found.status == "infeasible" and scaled.may_be_unbounded:
        # HiGHS does not always tell the two apart, but without costs nothing is unbounded.
        any_plan = solve(replace(model, cost=np.zeros(len(model.cost))), watch.quiet())
        if any_plan.plan is not None:
            raise ValueError(_UNBOUNDED)
        return Outcome(any_plan.status)
    return found


def relax(model: Model, watch: Watch, **options: Any) -> Relaxation | None:
    """Solve a bounded model with fractions allowed. Return None if time runs out, or digits do."""
    scaled = Scaled.of(model)
    while not watch.expired:
        highs = _load(scaled, watch, options, relaxed=True)
        highs.run()
        status = highs.getModelStatus()
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return Relaxation(math.inf, np.zeros(0), np.zeros(0))
        if status != _STATUS.kOptimal:
            break
        value = scaled.value(highs.getInfo().objective_function_value)
        if not scaled.doubt(value):
            found = highs.getSolution()
            return Relaxation(
                value=value,
                x=np.array(found.col_value) * scaled.unit,
                prices=np.array(found.row_dual) * scaled.row_factor / scaled.cost_factor,
            )
        finer = scaled.fit_for(value)
        if finer is scaled:
            break
        scaled = finer
    return None


def _without_columns(scaled: Scaled) -> Outcome[Floats]:
    if (scaled.row_low > 0).any() or (scaled.row_high < 0).any():
        return Outcome("infeasible")
    return Outcome("optimal", np.zeros(0), scaled.offset, scaled.offset)


def _run(
    scaled: Scaled, watch: Watch, start: Floats | None, options: dict[str, Any]
) -> Outcome[Floats]:
    """Run HiGHS once. "infeasible" stands for unbounded too."""
    highs = _load(scaled, watch, options, relaxed=False)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start / scaled.unit)
    if watch.heard:
        _subscribe(highs, scaled, watch)
    highs.run()
    status = highs.getModelStatus()
    info = highs.getInfo()
    if status in _NO_OPTIMUM:
        return Outcome("infeasible")
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit):
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    bound = _sure_bound(scaled, info.mip_dual_bound) if scaled.whole.any() else None
    if info.primal_solution_status != _HAS_PLAN:
        return Outcome("stopped", bound=bound)
    x = np.array(highs.getSolution().col_value) * scaled.unit
    value = scaled.value(info.objective_function_value)
    if status != _STATUS.kOptimal:
        return Outcome("feasible", x, value, bound)
    if scaled.doubt(value):
        return Outcome("feasible", x, value, _sure_bound(scaled, info.objective_function_value))
    return Outcome("optimal", x, value, value)


def _sure_bound(scaled: Scaled, reported: float) -> float | None:
    bound = scaled.value(reported)
    bound -= scaled.doubt(bound)
    return bound if math.isfinite(bound) else None


def _load(scaled: Scaled, watch: Watch, options: dict[str, Any], relaxed: bool) -> Any:
    highs = highspy.Highs()
    settings: dict[str, Any] = {
        "output_flag": False,
        # Half the promised gap leaves room for rounding when the plan is recomputed.
        "mip_rel_gap": GAP / 2,
        "mip_abs_gap": 0.0,
        "time_limit": watch.remaining,
    }
    if _safer_without_presolve(scaled):
        settings["presolve"] = "off"
    for name, value in (settings | options).items():
        setting = value * scaled.cost_factor if name in _OPTIONS_IN_COST else value
        if highs.setOptionValue(name, setting) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {name} = {value}")
    matrix = scaled.matrix
    status = highs.passModel(
        len(scaled.cost),
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        scaled.offset * scaled.cost_factor,
        scaled.cost * scaled.cost_factor,
        scaled.low,
        scaled.high,
        scaled.row_low,
        scaled.row_high,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (scaled.whole & (not relaxed)).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ValueError(
            "A bound or a constraint asks for a value of 1e20 or more, which the solver cannot "
            "take. Count in larger units."
        )
    return highs


def _safer_without_presolve(scaled: Scaled) -> bool:
    """Presolve can cut off the best plan where a row's coefficients lie far apart.

    But without it, HiGHS can hang on a whole column whose range needs more than 32 bits.
    """
    if scaled.spread <= WIDE_SPREAD:
        return False
    ranges = scaled.high - scaled.low
    return bool((ranges[scaled.whole] <= _LONG_RANGE).all())


def _subscribe(highs: Any, scaled: Scaled, watch: Watch) -> None:
    best_bound = -math.inf

    def on_plan(event: Any) -> None:
        x = np.array(event.data_out.mip_solution) * scaled.unit
        watch.plan(x, scaled.value(event.data_out.objective_function_value))

    def on_bound(event: Any) -> None:
        nonlocal best_bound
        if event.data_out.mip_dual_bound > best_bound:
            best_bound = event.data_out.mip_dual_bound
            if (bound := _sure_bound(scaled, best_bound)) is not None:
                watch.bound(bound)

    highs.cbMipImprovingSolution.subscribe(on_plan)
    highs.cbMipInterrupt.subscribe(on_bound)
