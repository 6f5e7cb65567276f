"""The plans that a report draws on, worked out once."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import sentence
from desktop_app.engine.scoring import is_current, shown_plan
from desktop_app.engine.trust import calibration_of
from desktop_app.model.calibration import Calibration
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.model.service import Measure
from desktop_app.publish.changes import action_of, changes_of, orders_of
from desktop_app.publish.headlines import headlines_of
from desktop_app.publish.losses import Losses
from desktop_app.publish.origins import lesson_of
from desktop_app.publish.report.outline import is_unnamed
from desktop_app.publish.side_by_side import Comparison, with_today_first
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Origin, Plugin, Question, Shown
from desktop_app.sdk.registry import plugin_named
from desktop_app.sdk.study_api import NamedPlan


@dataclass(frozen=True, eq=False)
class Option:
    """`own` is a plan as its model has it, and `shown` as it is judged."""

    name: str
    scenario: Scenario
    own: Shown

    @property
    def shown(self) -> Shown:
        return self.own.judged

    @property
    def plugin(self) -> Plugin:
        return plugin_named(self.scenario.plugin)

    @property
    def before(self) -> Shown | None:
        return self.shown.when_open or self.shown.today

    @cached_property
    def losses(self) -> Losses | None:
        return Losses.of(self.own)

    @property
    def lesson(self) -> Origin | None:
        return lesson_of(self.plugin, self.own)

    @property
    def question(self) -> str:
        asked = self.plugin.question_named(self.scenario.question)
        return asked.title if asked else question_for(self.plugin, self.scenario.parameters)

    @cached_property
    def changes(self) -> list[str]:
        if self.scenario.is_today:
            return []
        return changes_of(self.own)

    @property
    def orders(self) -> list[str]:
        return orders_of(self.own)

    @cached_property
    def headlines(self) -> Headlines:
        return headlines_of(self.plugin, self.own)

    def figure(self, key: str) -> Measure:
        return next(measure for measure in self.shown.measures if measure.key == key)


class Facts:
    """`names` are those of the scenarios to report on. They must be up to date."""

    def __init__(self, project: Project, names: Sequence[str]) -> None:
        self.project = project
        self.area = project.area
        self.scenarios = [project.scenario(name) for name in names]
        self.plans: dict[str, Option] = {}
        for scenario in self.scenarios:
            taken = [*project.scenario_names, *(option.name for option in self.plans.values())]
            if option := _as_posed(project, scenario, taken):
                self.plans[scenario.name] = option

        self.options = _options_among(self.plans.values())
        self.comparison: Comparison | None = None
        if len(self.options) > 1:
            scenarios = [option.scenario for option in self.options]
            named = [NamedPlan(option.name, option.own) for option in self.options]
            self.comparison = with_today_first(self.area, scenarios, named)

    @property
    def today(self) -> Shown | None:
        return next((option.shown.today for option in self.options if option.shown.today), None)

    @cached_property
    def yardstick(self) -> str:
        """The key of the share in time if the options have one standard, or else of the mean."""
        each = [
            {measure.key for measure in option.shown.measures if measure.applies}
            for option in self.options
        ]
        # Centers on a ring are placed for the furthest zone.
        if all(one.plugin.needs == "rings" and one.lesson for one in self.options) and all(
            "longest" in keys for keys in each
        ):
            return "longest"
        limits = {
            (*option.shown.service.standards, option.shown.outcome and option.shown.outcome.clock)
            for option in self.options
        }
        return (
            "demand_within"
            if len(limits) == 1 and all("demand_within" in keys for keys in each)
            else "mean"
        )

    @cached_property
    def is_ranked(self) -> bool:
        """Whether the options' times are all of one thing: the same calls, clock and force."""
        standards = (
            option.own.performance.standard
            for option in self.options
            if option.own.setup and option.own.performance
        )
        return len({(frozenset(one.where), one.clock, one.asks.text) for one in standards}) < 2

    @cached_property
    def best(self) -> Option:
        return min(self.options, key=self._shortfall) if self.is_ranked else self.options[0]

    @property
    def all_lose(self) -> bool:
        """Whether even the best option does worse than today, as cuts do."""
        return self.is_ranked and self._has_today and self._shortfall(self.best) > 0

    @property
    def _has_today(self) -> bool:
        return all(option.shown.today for option in self.options)

    def _shortfall(self, option: Option) -> float:
        """Options may differ in their calls, so each is weighed by its change from today."""
        key = self.yardstick
        value = option.figure(key).value
        today = option.shown.today if self._has_today else None
        before = next(one.value for one in today.measures if one.key == key) if today else 0
        sign = -1 if key == "demand_within" else 1
        return float("inf") if value is None else sign * (value - (before or 0))

    @property
    def chosen(self) -> Option | None:
        """The option that the planner recommends, if they named one."""
        name = self.project.report.recommended
        return next((option for option in self.options if option.scenario.name == name), None)

    @cached_property
    def lead(self) -> Option | None:
        if self.options:
            return self.chosen or self.best
        return min(self.plans.values(), key=lambda option: not option.shown.when_open, default=None)

    @property
    def calibration(self) -> Calibration | None:
        """The one that the leading plan uses, which may not be the project's latest."""
        lead = self.lead
        return (lead and calibration_of(lead.own)) or self.area.calibration


def _as_posed(project: Project, scenario: Scenario, taken: Collection[str]) -> Option | None:
    """Return None if the scenario has no plan."""
    if not is_current(project.area, scenario):
        raise InputError(f'"{scenario.name}" is unsolved or out of date. Solve it, then print.')
    shown = shown_plan(project.area, scenario)
    if shown is None:
        return None
    name = scenario.name
    if is_unnamed(scenario) and not scenario.is_today:
        name = sentence(action_of(shown)) if changes_of(shown) else "Change nothing"
        name = free_name(name, set(taken) - {scenario.name})
    return Option(name, scenario, shown)


def _options_among(plans: Iterable[Option]) -> list[Option]:
    """Today's stations are no option. Nor is a plan for closed roads, beside any other."""
    planned = [option for option in plans if not option.scenario.is_today]
    fewest = min((option.own.conditions.closed for option in planned), key=len, default=())
    return [option for option in planned if set(option.own.conditions.closed) == set(fewest)]


def question_for(plugin: Plugin, parameters: Json) -> str:
    """A scenario that was not started from a question may still set what one of them does."""

    def numbers(question: Question) -> list[str]:
        return [name for name, value in question.presets.items() if type(value) is int and value]

    def is_set(name: str) -> bool:
        return isinstance(parameters.get(name), int | float) and parameters[name] > 0

    fitting = [
        question
        for question in plugin.questions
        if numbers(question) and all(map(is_set, numbers(question)))
    ]
    return (
        max(fitting, key=lambda question: len(numbers(question))).title
        if fitting
        else plugin.question
    )
