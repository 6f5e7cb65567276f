"""The plans that a report draws on, worked out once and set on one basis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.engine.scoring import is_current, shown_plan
from desktop_app.model.calibration import Calibration
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario
from desktop_app.model.service import Measure
from desktop_app.model.standards import main_standard
from desktop_app.publish.basis import Comparison, on_one_basis
from desktop_app.publish.changes import changes_of
from desktop_app.publish.headlines import headlines_of
from desktop_app.publish.report.outline import option_name
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Plugin, Question, Shown
from desktop_app.sdk.registry import plugin_named
from desktop_app.sdk.study_api import NamedPlan

_YARDSTICKS = ("calls_within", "demand_within", "mean")


@dataclass(frozen=True, eq=False)
class Option:
    """`own` is a plan as its scenario scores it, and `shown` on the basis that all share."""

    name: str
    scenario: Scenario
    own: Shown
    shown: Shown
    rescored: bool = False
    simulated: bool = False

    @property
    def plugin(self) -> Plugin:
        return plugin_named(self.scenario.plugin)

    @property
    def before(self) -> Shown | None:
        return self.shown.when_open or self.shown.today

    @property
    def question(self) -> str:
        asked = self.plugin.question_named(self.scenario.question)
        return asked.title if asked else question_for(self.plugin, self.scenario.parameters)

    @cached_property
    def changes(self) -> list[str]:
        if self.scenario.is_today:
            return []
        return changes_of(self.own, None if self.own.today else self.shown.today)

    @cached_property
    def headlines(self) -> Headlines:
        return headlines_of(replace(self.plugin, dispatches=self.simulated), self.shown)

    def figure(self, key: str) -> Measure:
        return next(own for own in self.shown.measures if own.key == key)


class Facts:
    """`names` are those of the scenarios to report on. They must be up to date."""

    def __init__(self, project: Project, names: Sequence[str]) -> None:
        self.project = project
        self.area = project.area
        self.scenarios = [project.scenario(name) for name in names]
        self.plans: dict[str, Option] = {}
        for scenario in self.scenarios:
            if option := _as_posed(project, scenario):
                self.plans[scenario.name] = option

        self.options = _options_among(self.plans.values())
        self.comparison: Comparison | None = None
        if len(self.options) > 1:
            self._set_on_one_basis()

    @property
    def today(self) -> Shown | None:
        return next((own.shown.today for own in self.options if own.shown.today), None)

    @cached_property
    def yardstick(self) -> str:
        """The key of the first usual figure that every option has."""
        each = [
            {measure.key for measure in own.shown.measures if measure.applies}
            for own in self.options
        ]
        return next(key for key in _YARDSTICKS if all(key in keys for keys in each))

    @cached_property
    def best(self) -> Option:
        key = self.yardstick
        sign = 1 if key == "mean" else -1

        def shortfall(option: Option) -> float:
            value = option.figure(key).value
            return float("inf") if value is None else sign * value

        return min(self.options, key=shortfall)

    @property
    def chosen(self) -> Option | None:
        """The option that the planner recommends, if they named one."""
        name = self.project.report.recommended
        return next((own for own in self.options if own.scenario.name == name), None)

    @cached_property
    def lead(self) -> Option | None:
        if self.options:
            return self.chosen or self.best
        return min(self.plans.values(), key=lambda own: not own.shown.when_open, default=None)

    @property
    def calibration(self) -> Calibration | None:
        """The one that the leading plan uses, which may not be the project's latest."""
        lead = self.lead
        is_fitted = lead and lead.shown.conditions.travel == "fitted"
        return (lead.shown.area if lead and is_fitted else self.area).calibration

    def _set_on_one_basis(self) -> None:
        standard = main_standard(self.area.standards)

        def is_less_true(option: Option) -> tuple[bool, bool]:
            has_ours = standard and option.own.service.standards == [standard.minutes]
            return option.own.conditions.travel != "fitted", not has_ours

        # The first sets the basis.
        options = sorted(self.options, key=is_less_true)
        named = [NamedPlan(own.name, own.own) for own in options]
        self.comparison = found = on_one_basis(self.area, [own.scenario for own in options], named)
        today = found.plans[0].shown if len(found.plans) > len(options) else None
        for option, plan in zip(options, found.plans[-len(options) :]):
            plugin = option.scenario.plugin
            self.plans[option.scenario.name] = replace(
                option,
                shown=replace(_as_of(plugin, plan.shown), today=today and _as_of(plugin, today)),
                rescored=option.name in found.rescored,
                simulated=option.simulated or found.played,
            )
        self.options = [self.plans[own.scenario.name] for own in self.options]


def _as_posed(project: Project, scenario: Scenario) -> Option | None:
    """Return None if the scenario has no plan."""
    if not is_current(project.area, scenario):
        raise InputError(f'"{scenario.name}" is unsolved or out of date. Solve it, then print.')
    shown = shown_plan(project.area, scenario)
    if shown is None:
        return None
    simulated = plugin_named(scenario.plugin).dispatches
    return Option(option_name(project, scenario), scenario, shown, shown, simulated=simulated)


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

    fitting = [own for own in plugin.questions if numbers(own) and all(map(is_set, numbers(own)))]
    return max(fitting, key=lambda own: len(numbers(own))).title if fitting else plugin.question


def _as_of(plugin: str, shown: Shown) -> Shown:
    """A comparison marks each model's own figures with its name. Take this model's off."""
    measures = [
        replace(own, key=own.key.removeprefix(f"{plugin}.")) for own in shown.evaluation.measures
    ]
    return replace(shown, evaluation=replace(shown.evaluation, measures=measures))
