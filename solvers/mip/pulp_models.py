"""Models from and to PuLP, whose own status reads "Optimal" after a time limit."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.arrays import Floats
from solvers.mip.highs import solve
from solvers.mip.model import Model, Rows, entries
from solvers.mip.scaling import WIDE_SPREAD, OutOfRange, Scaled, per_line
from solvers.watch import GAP, Outcome, Watch, gap_closed

if TYPE_CHECKING:
    import pulp

_CATEGORIES = ("Continuous", "Integer", "Binary")
# A plan may miss a constraint by this share of its terms.
_SLACK = GAP / 2
_ROUNDING = 1e-12
_STRICT = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
_STRICTEST = {"mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10}


def solve_pulp(problem: pulp.LpProblem, watch: Watch) -> Outcome[dict[str, float]]:
    """Solve a PuLP problem. Plans, here and to `watch`, map variables' names to values.

    Raise ValueError, with the cause and the remedy, for an unbounded problem and for one that
    HiGHS cannot be given as it is.
    """
    variables = problem.variables()
    _refuse_unsupported(problem, variables)
    names = [variable.name for variable in variables]
    model = _model_of(problem, variables)
    sign = float(problem.sense)

    def named(x: Floats) -> dict[str, float]:
        return dict(zip(names, x.tolist()))

    def signed(value: float) -> float:
        # Adding 0 turns -0.0 into 0.0.
        return sign * value + 0.0

    try:
        found = _solve_checked(model, watch.relay(named, signed))
    except OutOfRange as error:
        raise ValueError(
            f"The numbers in {_constraint_name(problem, error.row)} differ too much in size for "
            "the solver to keep it. Lower its largest coefficient, drop its smallest, or give "
            "its variables tighter bounds."
        ) from None
    return Outcome(
        found.status,
        None if found.plan is None else named(found.plan),
        None if found.objective is None else signed(found.objective),
        None if found.bound is None else signed(found.bound),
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


def _refuse_unsupported(problem: pulp.LpProblem, variables: list[pulp.LpVariable]) -> None:
    if problem.sos1 or problem.sos2:
        raise ValueError(
            "The model has SOS1 or SOS2 sets, which HiGHS does not take. Write each set with "
            "binary variables instead."
        )
    for name, uses in Counter(variable.name for variable in variables).items():
        if uses > 1:
            raise ValueError(
                f'{uses} variables are named "{name}". PuLP turns spaces and any of -+[]>/ into '
                "_, so give each a name that differs in more than these, such as by a number."
            )
    for variable in variables:
        if variable.cat not in _CATEGORIES:
            raise ValueError(
                f'The variable "{variable.name}" has the category "{variable.cat}". Use '
                '"Continuous", "Integer" or "Binary".'
            )


def _model_of(problem: pulp.LpProblem, variables: list[pulp.LpVariable]) -> Model:
    column = {variable.name: at for at, variable in enumerate(variables)}
    cost = np.zeros(len(variables))
    offset = 0.0
    if problem.objective is not None:
        offset = problem.sense * problem.objective.constant
        for variable, factor in problem.objective.items():
            cost[column[variable.name]] = problem.sense * factor
    if not (np.isfinite(cost).all() and math.isfinite(offset)):
        raise _not_finite("the objective")
    low = _limits([variable.lowBound for variable in variables], -math.inf)
    high = _limits([variable.upBound for variable in variables], math.inf)
    if (unusable := ~((low < math.inf) & (high > -math.inf))).any():
        raise _not_finite(f'the bounds of "{variables[unusable.argmax()].name}"')
    binary = np.array([variable.cat == "Binary" for variable in variables], dtype=bool)
    return Model(
        cost=cost,
        rows=(_rows_of(problem, column),),
        low=np.where(binary, np.maximum(low, 0), low),
        high=np.where(binary, np.minimum(high, 1), high),
        whole=np.array([variable.cat != "Continuous" for variable in variables], dtype=bool),
        offset=offset,
    )


def _rows_of(problem: pulp.LpProblem, column: dict[str, int]) -> Rows:
    constraints = problem.constraints()
    terms = [
        (row, column[variable.name], factor)
        for row, constraint in enumerate(constraints)
        for variable, factor in constraint.items()
    ]
    row, col, factors = np.array(terms, dtype=float).reshape(-1, 3).T
    low = _limits([constraint.getLb() for constraint in constraints], -math.inf)
    high = _limits([constraint.getUb() for constraint in constraints], math.inf)
    unusable = ~((low < math.inf) & (high > -math.inf))
    unusable[row[~np.isfinite(factors)].astype(int)] = True
    if unusable.any():
        raise _not_finite(_constraint_name(problem, int(unusable.argmax())))
    shape = (len(constraints), len(column))
    return Rows(entries(row.astype(int), col.astype(int), factors, shape), low, high)


def _limits(values: list[float | None], missing: float) -> Floats:
    return np.array([missing if value is None else value for value in values], dtype=float)


def _not_finite(place: str) -> ValueError:
    return ValueError(
        f"A number in {place} is NaN or infinite. Leave out such terms, for example the pairs "
        "with no route."
    )


def _constraint_name(problem: pulp.LpProblem, row: int) -> str:
    name = problem.constraints()[row].name
    return f'the constraint "{name}"' if name else f"constraint {row + 1}"


class _Check:
    """Holds a plan against its model. A variable of 1e-7 is 0 to HiGHS, even times 1e9."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.scaled = Scaled.of(model)
        self.sizes = abs(self.scaled.matrix)
        coefficients = np.where(self.sizes.data > 0, self.sizes.data, np.inf)
        self.finest = np.minimum(per_line(np.minimum, self.sizes, coefficients, 1), 1)

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.model.whole, x.round(), x)

    def value(self, x: Floats) -> float:
        value = float(self.model.cost @ x + self.model.offset)
        return 0.0 if abs(value) <= self.noise(x) else self.scaled.without_noise(value)

    def noise(self, x: Floats) -> float:
        """Return the rounding error in a plan's value, whose terms may cancel."""
        return 1e-14 * float(abs(self.model.cost) @ abs(x) + abs(self.model.offset))

    def broken_row(self, x: Floats) -> int | None:
        scaled = self.scaled
        columns = x / scaled.unit
        total = scaled.matrix @ columns
        excess = np.maximum(scaled.row_low - total, total - scaled.row_high)
        allowed = _SLACK * np.maximum(self.sizes @ abs(columns), self.finest)
        broken = excess > np.maximum(allowed, _ROUNDING)
        return int(broken.argmax()) if broken.any() else None


def _solve_checked(model: Model, watch: Watch) -> Outcome[Floats]:
    """Solve, and give only plans that still keep every row once they are rounded."""
    check = _Check(model)
    best: Outcome[Floats] | None = None

    def screen(kind: str, news: Any) -> None:
        nonlocal best
        if kind != "plan":
            watch.tell(kind, news)
            return
        x = check.rounded(news[0])
        if check.broken_row(x) is None:
            best = Outcome("feasible", x, check.value(x))
            watch.plan(x, check.value(x))

    attempts: list[dict[str, Any]] = [
        _STRICT if check.scaled.spread > WIDE_SPREAD else {},
        _STRICTEST,
    ]
    for options in attempts:
        found = solve(model, Watch(watch.remaining, screen if watch.heard else None), **options)
        if found.plan is None:
            return best or found
        x = check.rounded(found.plan)
        broken = check.broken_row(x)
        if broken is not None:
            continue
        value = check.value(x)
        if found.status == "optimal" and gap_closed(value, found.bound, check.noise(x)):
            return Outcome("optimal", x, value, value)
        bound = None if found.bound is None else min(found.bound, value)
        return Outcome("feasible", x, value, bound)
    assert broken is not None
    raise OutOfRange(broken)
