"""The one door to HiGHS: time limit, true status and true bound.

PuLP's own status reads "Optimal" after a time limit, so PuLP models come through here too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
from scipy import sparse

from solvers.arrays import Bools, Floats, Ints
from solvers.watch import GAP, Outcome, Watch

if TYPE_CHECKING:
    import pulp

_STATUS = highspy.HighsModelStatus
_HAS_PLAN = 2


@dataclass(frozen=True)
class Rows:
    """The constraints low ≤ matrix · x ≤ high. A narrow matrix covers the first columns."""

    matrix: Any
    low: Floats | float = -math.inf
    high: Floats | float = math.inf


@dataclass(frozen=True)
class Model:
    """Minimise cost · x + offset."""

    cost: Floats
    rows: tuple[Rows, ...]
    low: Floats | float = 0.0
    high: Floats | float = 1.0
    whole: Bools | bool = True
    offset: float = 0.0

    def with_rows(self, *rows: Rows) -> Model:
        return replace(self, rows=(*self.rows, *rows))

    def stacked(self) -> tuple[Any, Floats, Floats]:
        """Return all constraints as one sparse matrix, with their lower and upper limits."""
        size = len(self.cost)
        blocks = [sparse.csr_array(rows.matrix, dtype=float) for rows in self.rows]
        for block in blocks:
            block.resize((block.shape[0], size))
        if not blocks:
            return sparse.csr_array((0, size)), np.zeros(0), np.zeros(0)
        low = [np.full(b.shape[0], rows.low, dtype=float) for rows, b in zip(self.rows, blocks)]
        high = [np.full(b.shape[0], rows.high, dtype=float) for rows, b in zip(self.rows, blocks)]
        return sparse.vstack(blocks, format="csr"), np.concatenate(low), np.concatenate(high)


@dataclass(frozen=True)
class Relaxation:
    """A solved linear program. `value` is inf where it has no solution."""

    value: float
    x: Floats
    prices: Floats


def solve(
    model: Model, watch: Watch, start: Floats | None = None, **options: Any
) -> Outcome[Floats]:
    """Solve a mixed-integer program, reporting each better solution and bound to `watch`."""
    if watch.expired:
        return Outcome("stopped")
    highs = _load(model, watch, relaxed=False, **options)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
    if watch.heard:
        _subscribe(highs, watch)
    highs.run()
    status = highs.getModelStatus()
    info = highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return Outcome("infeasible")
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit):
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    linear = not np.any(model.whole)
    bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) and not linear else None
    if info.primal_solution_status != _HAS_PLAN:
        return Outcome("stopped", bound=bound)
    x = np.array(highs.getSolution().col_value)
    value = info.objective_function_value
    if status == _STATUS.kOptimal:
        return Outcome("optimal", x, value, value)
    return Outcome("feasible", x, value, bound)


def relax(model: Model, watch: Watch, **options: Any) -> Relaxation | None:
    """Solve a model with fractions allowed. Return None if time runs out."""
    if watch.expired:
        return None
    highs = _load(model, watch, relaxed=True, **options)
    highs.run()
    status = highs.getModelStatus()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return Relaxation(math.inf, np.zeros(0), np.zeros(0))
    if status != _STATUS.kOptimal:
        return None
    found = highs.getSolution()
    return Relaxation(
        highs.getInfo().objective_function_value,
        np.array(found.col_value),
        np.array(found.row_dual),
    )


def solve_pulp(problem: pulp.LpProblem, watch: Watch) -> Outcome[dict[str, float]]:
    """Solve a PuLP problem. Plans, here and to `watch`, map variables' names to values."""
    variables = problem.variables()
    names = [variable.name for variable in variables]
    column = {name: at for at, name in enumerate(names)}
    sign = float(problem.sense)
    cost = np.zeros(len(names))
    for variable, factor in problem.objective.items():
        cost[column[variable.name]] = sign * factor
    constraints = problem.constraints()
    terms = [
        (row, column[variable.name], factor)
        for row, constraint in enumerate(constraints)
        for variable, factor in constraint.items()
    ]
    row, col, factors = np.array(terms, dtype=float).reshape(-1, 3).T
    rows = Rows(
        entries(row.astype(int), col.astype(int), factors, (len(constraints), len(names))),
        _limits([c.getLb() for c in constraints], -math.inf),
        _limits([c.getUb() for c in constraints], math.inf),
    )
    model = Model(
        cost,
        (rows,),
        _limits([v.lowBound for v in variables], -math.inf),
        _limits([v.upBound for v in variables], math.inf),
        np.array([v.cat == "Integer" for v in variables]),
        sign * problem.objective.constant,
    )

    def named(x: Floats) -> dict[str, float]:
        return dict(zip(names, np.where(model.whole, x.round(), x).tolist()))

    found = solve(model, watch.relay(named, lambda value: sign * value))
    return Outcome(
        found.status,
        None if found.plan is None else named(found.plan),
        None if found.objective is None else sign * found.objective,
        None if found.bound is None else sign * found.bound,
    )


def as_pulp(model: Model, name: str, names: list[str], maximise: bool = False) -> pulp.LpProblem:
    """Return a model in PuLP, for export. `names` are those of its first columns."""
    import pulp

    size = len(model.cost)
    sign = -1 if maximise else 1
    problem = pulp.LpProblem(name, sign)
    names = [*names, *(f"x_{at + 1}" for at in range(len(names), size))]
    columns = zip(
        names, *(np.broadcast_to(c, size).tolist() for c in (model.low, model.high, model.whole))
    )
    x = [
        problem.add_variable(n, low, high, "Integer" if whole else "Continuous")
        for n, low, high, whole in columns
    ]
    problem += pulp.LpAffineExpression(zip(x, (sign * model.cost).tolist()))
    matrix, lows, highs = model.stacked()
    for start, end, low, high in zip(
        matrix.indptr, matrix.indptr[1:], lows.tolist(), highs.tolist()
    ):
        terms = zip((x[at] for at in matrix.indices[start:end]), matrix.data[start:end].tolist())
        row = pulp.LpAffineExpression(terms if end > start else [(x[0], 0.0)])
        if low > -math.inf:
            problem += row == low if low == high else row >= low
        if low < high < math.inf:
            problem += row <= high
    return problem


def entries(rows: Ints, columns: Ints, values: Floats | float, shape: tuple[int, int]) -> Any:
    """Return a sparse matrix from its entries."""
    return sparse.csr_array((np.full(len(rows), values, dtype=float), (rows, columns)), shape=shape)


def _limits(values: list[float | None], missing: float) -> Floats:
    return np.array([missing if value is None else value for value in values], dtype=float)


def _load(model: Model, watch: Watch, relaxed: bool, **options: Any) -> Any:
    highs = highspy.Highs()
    settings = {
        "output_flag": False,
        # Half the promised gap leaves room for rounding when the plan is recomputed.
        "mip_rel_gap": GAP / 2,
        "mip_abs_gap": 0.0,
        "time_limit": watch.remaining,
    }
    for name, value in (settings | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {name} = {value}")
    matrix, row_low, row_high = model.stacked()
    size = len(model.cost)
    highs.passModel(
        size,
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        model.offset,
        model.cost.astype(float),
        np.full(size, model.low, dtype=float),
        np.full(size, model.high, dtype=float),
        row_low,
        row_high,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        np.full(size, False if relaxed else model.whole, dtype=np.int32),
    )
    return highs


def _subscribe(highs: Any, watch: Watch) -> None:
    best_bound = -math.inf

    def on_plan(event: Any) -> None:
        watch.plan(np.array(event.data_out.mip_solution), event.data_out.objective_function_value)

    def on_bound(event: Any) -> None:
        nonlocal best_bound
        if event.data_out.mip_dual_bound > best_bound:
            best_bound = event.data_out.mip_dual_bound
            watch.bound(best_bound)

    highs.cbMipImprovingSolution.subscribe(on_plan)
    highs.cbMipInterrupt.subscribe(on_bound)
