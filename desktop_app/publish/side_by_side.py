"""Plans side by side. Each keeps its own figures, so adding one never changes another's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from desktop_app.base.errors import InputError
from desktop_app.base.words import filter_words, listing, number
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import shown_today
from desktop_app.engine.trust import calibration_of
from desktop_app.model.area import Area
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.study_api import NamedPlan


@dataclass(frozen=True)
class Comparison:
    """`plans` are as they are judged, and `own` as their models have them. Today may be first."""

    own: list[NamedPlan]

    @property
    def plans(self) -> list[NamedPlan]:
        return [NamedPlan(name, shown.judged) for name, shown in self.own]

    @property
    def growths(self) -> list[str]:
        """How each plan's calls differ from today's, if they do."""
        return [shown.performance.growth if shown.performance else "" for _, shown in self.own]

    def before(self, plan: NamedPlan) -> NamedPlan:
        """Return what a plan is set against: the first, or today under the plan's conditions."""
        first = self.plans[0]
        today = plan.shown.today
        same_roads = plan.shown.conditions.closed == first.shown.conditions.closed
        if first.shown.result.is_today and today and same_roads:
            return NamedPlan(first.name, today)
        if len(first.shown.area.zones) != len(plan.shown.area.zones):
            raise InputError(
                f'"{plan.name}" and "{first.name}" are for years with different suburbs. Give '
                "them the same Year, or set them against today."
            )
        return first

    @property
    def basis(self) -> str:
        """Say how the plans' conditions differ, if they do."""
        conditions = [_conditions(shown) for _, shown in self.own if shown.performance]
        differing = [
            key for key in conditions[0] if len({condition[key] for condition in conditions}) > 1
        ]
        if not differing:
            return ""
        lines = [
            f'"{name}" has {listing(values[key] for key in differing)}.'
            for (name, _), values in zip(self.own, conditions)
        ]
        return " ".join(
            [f"The plans differ in {listing(differing)}, and each keeps its own.", *lines]
        )


def against_baseline(shown: Shown) -> Comparison | None:
    """Set a plan against today, or a what-if of closed roads against the same stations."""
    judged = shown.judged
    if judged.when_open:
        return Comparison(
            [NamedPlan("Roads open", judged.when_open), NamedPlan("Roads closed", judged)]
        )
    if judged.today is None:
        return None
    return Comparison(
        [NamedPlan(name_of_today(shown), judged.today), NamedPlan("This plan", judged)]
    )


def with_today_first(
    area: Area, scenarios: Sequence[Scenario], plans: Sequence[NamedPlan], roads_open: bool = False
) -> Comparison:
    """Today is as the first plan that has one judges it."""
    for scenario, plan in zip(scenarios, plans):
        case = Case.of(area, scenario)
        if today := _today_of(case.with_roads_open if roads_open else case, plan.shown):
            break
    else:
        return Comparison(list(plans))

    def is_today(plan: NamedPlan) -> bool:
        return (
            plan.shown.result.is_today
            and _conditions(plan.shown) == _conditions(today)
            and plan.shown.judged.stations == today.judged.stations
        )

    others = [plan for plan in plans if not is_today(plan)]
    names = [plan.name for plan in plans if is_today(plan)]
    closing = any(plan.name == "Today" and plan.shown.conditions.closed for plan in others)
    name = free_name(
        "Today, roads open" if closing else name_of_today(today), [plan.name for plan in others]
    )
    return Comparison([NamedPlan(names[0] if names else name, today), *others])


def _today_of(case: Case, shown: Shown) -> Shown | None:
    """A plan on a ring road has no today of its own, but is simulated beside today's fleet."""
    performance = shown.performance
    today = shown.judged.today
    if case.plugin.needs == "rings" and shown.setup and today and performance and performance.today:
        return replace(today, performance=performance.of_today)
    return shown_today(case)


def _conditions(shown: Shown) -> dict[str, str]:
    assert shown.performance is not None
    standard = shown.performance.standard
    parameters = shown.setup.parameters if shown.setup else shown.parameters
    calibration = calibration_of(shown)
    which = f" for {filter_words(standard.where)}" if standard.where else ""
    times = f"the fit {calibration.name}" if calibration else kind_of_figures(shown).lower()
    if shown.setup and not calibration:
        times = "assumed calls"
    if turnout := getattr(parameters, "turnout", 0):
        times += f" with a turnout of {number(turnout)}"
    closed = listing(closure_words(shown.conditions.closed))
    return {
        "standard": f"a standard of {standard.limit}{which}" if standard.is_set else "no standard",
        "times": times,
        "demand": f"the demand {parameters.demand}" if parameters.demand else "the main demand",
        "growth": shown.performance.growth or "today's calls",
        "process": shown.performance.process or "today's process",
        "closed roads": f"{closed} closed" if closed else "every road open",
    }


def name_of_today(shown: Shown) -> str:
    """On other calls than today's, only the fleet is today's."""
    return "Today's fleet" if shown.performance and shown.performance.growth else "Today"
