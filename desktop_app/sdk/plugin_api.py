"""What a plugin supplies."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from desktop_app.base.words import number, percent
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Station
from desktop_app.model.service import Measure, Service
from desktop_app.sdk.parameters import Options, Parameters
from solvers.watch import Outcome, Status, Watch

if TYPE_CHECKING:
    import pulp
    from matplotlib.figure import FigureBase

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Solution:
    """A solver's claim. The host checks it with `evaluate` before anyone sees it.

    `message` says why there is no plan, or adds to the sentence about one.
    """

    status: Status
    stations: list[Station] = field(default_factory=list)
    objective: float | None = None
    bound: float | None = None
    message: str = ""
    details: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(outcome: Outcome[Any], stations: Callable[[Any], list[Station]]) -> Solution:
        plan = [] if outcome.plan is None else stations(outcome.plan)
        return Solution(outcome.status, plan, outcome.objective, outcome.bound)


@dataclass(frozen=True)
class Evaluation:
    """A plan scored from the inputs alone. `faults` has a sentence for each rule that it breaks."""

    objective: float | None
    sentence: str
    service: Service
    faults: Sequence[str] = ()
    measures: Sequence[Measure] = ()
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Shown(Generic[P]):
    """All that a view may draw from."""

    area: Area
    parameters: P
    result: Result
    evaluation: Evaluation
    # Today's stations under the same model, where there are any and this is another plan.
    today: Shown[P] | None = None

    @property
    def service(self) -> Service:
        return self.evaluation.service

    @property
    def stations(self) -> list[Station]:
        return self.result.stations

    @property
    def measures(self) -> list[Measure]:
        return [*self.evaluation.measures, *self.service.measures(self.area.unit)]


@dataclass(frozen=True)
class Column:
    """Numbers stay numbers, for sorting and export. The unit "%" marks shares from 0 to 1."""

    title: str
    values: Any
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit not in ("", "%") else self.title


def cell_text(column: Column, row: int) -> str:
    value = column.values[row]
    if value is None or isinstance(value, str):
        return value or ""
    if column.unit == "%":
        return "" if math.isnan(value) else percent(value)
    return number(value, 4 if abs(value) < 1 else 2)


def is_numeric(column: Column) -> bool:
    return not any(isinstance(value, str) for value in column.values[:50])


@dataclass(frozen=True)
class Table:
    """If its rows are zones, sites or centers, `kind` says which and `ids` names them."""

    columns: Sequence[Column]
    note: str = ""
    kind: str = ""
    ids: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class View:
    """A picture or a table, for the canvas, the printer and the report.

    `working` marks what shows a model's inner steps, for a class or an auditor.
    """

    title: str
    draw: Callable[[FigureBase, Shown[Any]], None] | None = None
    table: Callable[[Shown[Any]], Table] | None = None
    applies: Callable[[Shown[Any]], bool] = lambda shown: True
    working: bool = False


@dataclass(frozen=True)
class Section:
    """A group of fields in a form."""

    title: str
    fields: Sequence[str]
    folded: bool = False


@dataclass(frozen=True)
class Target:
    """What the user pointed at. For a ring, `at` is the position and `dragged` a center's id."""

    kind: str
    id: str
    at: float | None = None
    dragged: str | None = None


@dataclass(frozen=True)
class Edit:
    """A what-if: the plan after it, and the parameters that it changes."""

    label: str
    stations: list[Station]
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Curve:
    """A sweep worth offering: `parameter` over `values`, with `settings` held for all points."""

    title: str
    parameter: str
    values: Sequence[float]
    measure: str = "objective"
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Finding:
    """What an analysis found. `data` is what the command line prints as JSON."""

    sentence: str
    views: Sequence[View]
    data: dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    """Further work on a plan, such as a simulation."""

    name: str
    title: str
    options: type[Options]
    form: Sequence[Section]
    run: Callable[[Shown[Any], Any, Executor, Watch], Finding]
    defaults: Callable[[Shown[Any]], dict[str, Any]] = lambda shown: {}


@dataclass(frozen=True)
class Plugin(Generic[P]):
    """A model. Register it under the entry-point group `stationplan.plugins`."""

    title: str
    question: str
    objective: str
    parameters: type[P]
    form: Sequence[Section]
    solve: Callable[[Area, P, Watch], Solution]
    evaluate: Callable[[Area, P, list[Station]], Evaluation]
    views: Sequence[View]
    maximises: bool = False
    needs: Literal["sites", "rings"] = "sites"
    assumptions: Sequence[str] = ()
    defaults: Callable[[Area], dict[str, Any]] = lambda area: {}
    # Values that the study area gives to parameters left blank, each with where it came from.
    derived: Callable[[Area, dict[str, Any]], dict[str, tuple[Any, str]]] = lambda area, given: {}
    today: Callable[[Area, P], list[Station]] = lambda area, parameters: []
    edits: Callable[[Shown[P], Target], list[Edit]] = lambda shown, target: []
    curves: Callable[[Area, P], list[Curve]] = lambda area, parameters: []
    analyses: Sequence[Analysis] = ()
    formulate: Callable[[Area, P], pulp.LpProblem] | None = None
