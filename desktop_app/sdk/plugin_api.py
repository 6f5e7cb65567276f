"""What a plugin supplies."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal

from typing_extensions import TypeVar

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.costs import Cost
from desktop_app.model.performance import Outcome, Performance
from desktop_app.model.scenario import Result, Station
from desktop_app.model.service import Measure, Service
from desktop_app.sdk.blocks import Block
from desktop_app.sdk.parameters import Conditions, Parameters
from desktop_app.sdk.simulation_parameters import Setup, SimulationParameters
from desktop_app.sdk.view_api import View
from solvers import watch
from solvers.watch import Status, Watch

if TYPE_CHECKING:
    import pulp

P = TypeVar("P", bound=Parameters, default=Any)
Plan = TypeVar("Plan")
Part = Literal[
    "travel", "rings", "roads", "calls", "speed", "call_log", "standards", "fleet", "calibration",
    "prices", "prospects",
]  # fmt: skip

Need = Literal["today", "fleet", "staff", "candidates", "roads", "rings", "log", "forecast"]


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
    details: Json = field(default_factory=dict)

    @staticmethod
    def of(outcome: watch.Outcome[Plan], stations: Callable[[Plan], list[Station]]) -> Solution:
        """Return a solver's outcome, with its plan turned into stations."""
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
    details: Json = field(default_factory=dict)
    # A sentence for each change from today, where the stations alone do not tell them.
    changes: Sequence[str] = ()
    # The end of `sentence`, where that qualifies the finding.
    caveats: str = ""


@dataclass(frozen=True)
class Phase:
    """A plan as it stands in one year, with its `cost` so far.

    It meets the calls of a named set of `demand`, or else the forecast's.
    """

    year: int
    stations: list[Station]
    cost: Cost | None = None
    demand: str | None = None


@dataclass(frozen=True)
class Shown(Generic[P]):
    """A plan as it is shown: all that a view may draw from. `area` is under its `conditions`."""

    area: Area
    parameters: P
    result: Result
    evaluation: Evaluation
    # Today's stations under the same model, where there are any and this is another plan.
    today: Shown[P] | None = None
    conditions: Conditions = field(default_factory=Conditions)
    # The same stations with every road open, where some are closed.
    when_open: Shown[P] | None = None
    # The plan's one set of figures. Whatever else is here is the model's own.
    performance: Performance | None = None
    # What those figures were simulated on, if they were.
    setup: Setup | None = None
    # For a plan as it is `judged`, all of its figures.
    outcome: Outcome | None = None
    # For a plan with phases, each year beside today's fleet on that year's calls.
    years: Mapping[int, Shown[P]] = field(default_factory=dict)

    @cached_property
    def judged(self) -> Shown[P]:
        """The plan with the service, the vehicles and the today of its `performance`."""
        performance = self.performance
        if performance is None:
            return self
        today = self.today and self.today.judged
        if today is None and self.setup and performance.today and not self.result.is_today:
            # Its model cannot score today's stations, but the simulator can.
            result = Result(status="scored", details={"origin": "today"})
            evaluation = Evaluation(
                None, "", performance.today.service, (), performance.today.measures
            )
            alone = performance.of_today
            today = replace(
                self, result=result, evaluation=evaluation, when_open=None, performance=alone
            ).judged
        outcome = performance.plan
        measures = outcome.measures if self.has_own_objective else self.evaluation.measures
        measures = [*measures, *performance.cost_measures]
        last = self.years[max(self.years)] if self.years else self
        return replace(
            self,
            area=self.setup.area if self.setup else last.area,
            result=self.result.model_copy(update={"stations": outcome.stations}),
            evaluation=replace(self.evaluation, service=outcome.service, measures=measures),
            today=today,
            when_open=self.when_open and self.when_open.judged,
            performance=None,
            outcome=outcome,
        )

    @property
    def has_own_objective(self) -> bool:
        """Whether its model has figures of its own, which stand beside simulated ones."""
        return self.setup is not None and not isinstance(self.parameters, SimulationParameters)

    @property
    def service(self) -> Service:
        return self.evaluation.service

    @property
    def stations(self) -> list[Station]:
        return self.result.stations

    @property
    def unit(self) -> str:
        """That of the service's times."""
        return self.service.unit or self.area.unit

    @property
    def calls_a_year(self) -> float | None:
        """Those for each unit of the service's demand; None unless that counts calls."""
        return self.service.calls_a_year or self.area.calls_a_year(self.parameters.demand)

    @property
    def measures(self) -> list[Measure]:
        return [*self.evaluation.measures, *self.service.measures(self.area.unit)]


@dataclass(frozen=True)
class Section:
    """A group of fields in a form."""

    title: str
    fields: Sequence[str]
    folded: bool = False


@dataclass(frozen=True)
class Target:
    """What the user pointed at. For a ring, `at` is the position.

    `dragged` is the id of a center or a site that was dropped here.
    """

    kind: str
    id: str
    at: float | None = None
    dragged: str | None = None


@dataclass(frozen=True)
class Edit:
    """A what-if: the plan after it, and the parameters that it changes."""

    label: str
    stations: list[Station]
    parameters: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Curve:
    """A sweep worth offering: `parameter` over `values`, with `settings` held for all points."""

    title: str
    parameter: str
    values: Sequence[float]
    measure: str = "objective"
    settings: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Reads:
    """What some work reads of the area: columns of its zones and sites, and other `parts`.

    A result ages when one of these changes, and a worker is sent nothing else.
    """

    zones: Sequence[str] = ()
    sites: Sequence[str] = ()
    parts: Sequence[Part] = ()

    def __or__(self, other: Reads) -> Reads:
        return Reads(
            zones=sorted({*self.zones, *other.zones}),
            sites=sorted({*self.sites, *other.sites}),
            parts=sorted({*self.parts, *other.parts}),
        )


@dataclass(frozen=True)
class Question:
    """A way into a plugin, in the planner's words. A scenario made from it is called `name`.

    Its form leads with `fields`. `presets` are laid over the plugin's defaults, None clearing one.
    The window offers to supply what it `needs`. Lower `rank` is listed first. Of two with one
    `key`, one that needs a "log" is asked where the project has one.
    """

    key: str
    title: str
    about: str
    name: str
    fields: Sequence[str]
    presets: Json = field(default_factory=dict)
    needs: Sequence[Need] = ()
    rank: int = 100
    # It solves nothing, and scores today's stations.
    scores_today: bool = False
    # Presets that depend on the study area.
    first_values: Callable[[Area], Json] = lambda area: {}
    # The heading that it is offered under. Where it does not suit, only with all the others.
    topic: str = "Stations"
    suits: Callable[[Area], bool] = lambda area: True
    # The window first asks for those of these prices that it lacks, and for these parameters.
    prices: Sequence[str] = ()
    asks: Sequence[str] = ()


@dataclass(frozen=True)
class Origin(Generic[P]):
    """The paper that a model comes from. `model` has the name and the statement of each part.

    `problem` says what is asked, with the plan's own sizes and limits.
    """

    citation: str
    problem: Callable[[Area, P], str]
    model: Sequence[tuple[str, str]]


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
    assumptions: Sequence[str] | Callable[[Shown[P]], Sequence[str]] = ()
    defaults: Callable[[Area], Json] = lambda area: {}
    # Values that the study area gives to parameters left blank, each with where it came from.
    derived: Callable[[Area, Json], dict[str, tuple[Any, str]]] = lambda area, given: {}
    today: Callable[[Area, P], list[Station]] = lambda area, parameters: []
    edits: Callable[[Shown[P], Target], list[Edit]] = lambda shown, target: []
    curves: Callable[[Area, P], list[Curve]] = lambda area, parameters: []
    _: KW_ONLY
    formulate: Callable[[Area, P], pulp.LpProblem] | None = None
    # Beyond the ids, the chosen demand and the travel that it needs. None means everything.
    reads: Reads | Callable[[P], Reads] | None = None
    # For a model whose objective depends on its parameters. It overrides `maximises`.
    maximises_for: Callable[[P], bool] | None = None
    # It simulates calls itself, so its solver's figures are not `evaluate`'s. On fitted times
    # it gets the base travel with `area.calibration`, and on base times no calibration.
    dispatches: bool = False
    # A rough `evaluate`, which the window shows while it waits for that.
    glance: Callable[[Area, P, list[Station]], Evaluation] | None = None
    questions: Sequence[Question] = ()
    # The keys of the measures that an answer leads with, before the usual ones.
    headlines: Sequence[str] = ()
    # What the report has on a plan after its map. Without it, the plan's other pictures.
    blocks: Callable[[Shown[P]], Sequence[Block]] | None = None
    # For a plan that is carried out over years. Its figures are then those of the last.
    phases: Callable[[Area, P, list[Station]], Sequence[Phase]] | None = None
    origin: Origin[P] | None = None
    # If not, the window offers only its questions.
    plans_afresh: bool = True

    def question_named(self, key: str) -> Question | None:
        return next((question for question in self.questions if question.key == key), None)

    def assumed_for(self, shown: Shown[P]) -> Sequence[str]:
        return self.assumptions(shown) if callable(self.assumptions) else self.assumptions

    def wants_more(self, parameters: P) -> bool:
        return self.maximises_for(parameters) if self.maximises_for else self.maximises
