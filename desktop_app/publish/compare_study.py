"""The study that sets scenarios side by side."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Literal

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.drawing.basemap import has_map
from desktop_app.engine.trust import trust_of
from desktop_app.model.study import StudyResult
from desktop_app.publish import compare, comparison
from desktop_app.publish.observed import observed_words
from desktop_app.publish.side_by_side import Comparison, with_today_first
from desktop_app.publish.verdict_words import figures_sentence
from desktop_app.sdk.parameters import Options, parameter
from desktop_app.sdk.plugin_api import Reads, Shown
from desktop_app.sdk.study_api import NamedPlan, Studied, StudyKind, Subject
from desktop_app.sdk.view_api import View
from solvers.watch import Watch


class CompareOptions(Options):
    against: Literal["today", "first"] = parameter(
        "today",
        "Against",
        "Today's stations, where any are marked as existing, or else the first scenario.",
    )
    own_closures: bool = parameter(
        False,
        "Against open roads",
        "Score today with every road open, to show what a closure costs.",
    )


def comparison_of(subject: Subject, options: CompareOptions) -> Comparison:
    found = Comparison(list(subject.plans))
    if options.against == "today":
        found = with_today_first(
            subject.area, subject.scenarios, subject.plans, options.own_closures
        )
    if len(found.plans) < 2:
        shown = subject.plans[0].shown
        advice = "Choose another scenario"
        if options.against == "today" and shown.result.is_today and shown.conditions.closed:
            advice += ", or set it against open roads (own_closures)"
        elif options.against == "today" and not shown.result.is_today:
            on_rings = any("ring" in station for station in shown.stations)
            where = "centers under Rings" if on_rings else "stations as existing under Sites"
            advice += f", or mark today's {where}"
        raise InputError(f"A comparison needs two plans. {advice}.")
    return found


def findings(found: Comparison) -> str:
    lines = []
    for plan, (_, shown) in list(zip(found.plans, found.own))[1:]:
        before = found.before(plan)
        performance = shown.performance
        told = performance and shown.setup and before.shown is plan.shown.today
        figures = (
            f"{figures_sentence(performance)} {performance.staffing}".strip()
            if performance and told
            else ""
        )
        cost = performance.cost_words if performance else ""
        lines.append(f"{plan.name}: {compare.difference(before, plan, figures)} {cost}".strip())
    lines += [observed_words(found.own[0].shown), trust_of(found.own[-1].shown)]
    return "\n".join(filter(None, [found.basis, *lines]))


def views_of(found: Comparison) -> list[View]:
    plans = found.plans
    first, *others = plans
    area = first.shown.area

    def gains(other: NamedPlan) -> View:
        title = f"Gains and losses: {other.name}" if len(others) > 1 else "Gains and losses"
        return View(
            title, lambda figure, _: comparison.draw_gains(figure, found.before(other), other)
        )

    views = [View("Figures", table=lambda _: compare.figures_table(found))]
    if has_map(area):
        views.append(View("Maps", lambda figure, _: comparison.draw_side_by_side(figure, plans)))
    views += map(gains, others)
    views.append(View("Demand reached", lambda figure, _: comparison.draw_reach(figure, plans)))
    views.append(View("Stations", table=lambda _: compare.stations_table(plans)))
    if compare.districts_of(first.shown):
        views.append(View("By district", table=lambda _: compare.district_table(plans)))
    return views


def _run(
    subject: Subject, options: CompareOptions, executor: Executor, watch: Watch
) -> StudyResult:
    found = comparison_of(subject, options)
    models = {scenario.name: scenario.plugin for scenario in subject.scenarios}

    def entry(name: str, shown: Shown) -> Json:
        # Today has each model's own figures, as the first scenario of that model has them.
        by_model: list[tuple[str, Shown | None]] = [(models[name], shown)] if name in models else []
        if shown.result.is_today and not by_model:
            by_model = [
                (models[other], plan.when_open if plan.result.is_today else plan.today)
                for other, plan in subject.plans
            ][::-1]
        figures = {
            f"{model}.{m.key}": m.value
            for model, plan in by_model
            if plan
            for m in plan.evaluation.measures
        }
        figures |= {measure.key: measure.value for measure in shown.judged.measures}
        performance = shown.performance
        if performance and performance.vehicles:
            figures["vehicles"] = performance.vehicles
        return {
            "name": name,
            "today": shown.result.is_today,
            "stations": shown.stations,
            "figures": figures,
            "performance": performance and performance.as_json(),
        }

    plans = [entry(*plan) for plan in found.own]
    return StudyResult(message=findings(found), data={"basis": found.basis, "plans": plans})


def _views(studied: Studied[CompareOptions]) -> Sequence[View]:
    return views_of(comparison_of(studied.subject, studied.options))


COMPARE = StudyKind(
    title="Compare",
    question="How do these plans differ from today, and from each other?",
    options=CompareOptions,
    run=_run,
    views=_views,
    needs="plans",
    reads=Reads(),
    quick=True,
)
