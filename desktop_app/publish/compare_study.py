"""The study that sets scenarios side by side."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Literal

from desktop_app.base.errors import InputError
from desktop_app.drawing.basemap import has_map
from desktop_app.engine.trust import trust_of
from desktop_app.model.study import StudyResult
from desktop_app.publish import compare, comparison
from desktop_app.publish.basis import Comparison, on_one_basis
from desktop_app.publish.observed import observed_today
from desktop_app.sdk.parameters import Options, parameter
from desktop_app.sdk.plugin_api import Reads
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
        "Keep each scenario's closed roads",
        "Shows what a closure costs. Without it, every plan drives on the same roads.",
    )


def comparison_of(subject: Subject, options: CompareOptions) -> Comparison:
    found = on_one_basis(
        subject.area,
        subject.scenarios,
        subject.plans,
        with_today=options.against == "today",
        own_closures=options.own_closures,
    )
    if len(found.plans) < 2:
        shown = subject.plans[0].shown
        advice = "Choose another scenario"
        if options.against == "today" and shown.result.is_today and shown.conditions.closed:
            advice += ", or keep this one's closed roads (own_closures)"
        elif options.against == "today" and not shown.result.is_today:
            on_rings = any("ring" in station for station in shown.stations)
            where = "centers under Rings" if on_rings else "stations as existing under Sites"
            advice += f", or mark today's {where}"
        raise InputError(f"A comparison needs two plans. {advice}.")
    return found


def findings(found: Comparison) -> str:
    first, *others = found.plans
    lines = [f"{other.name}: {compare.difference(first, other)}" for other in others]
    lines += [observed_today(first.shown), trust_of(found.plans[-1].shown)]
    return "\n".join(filter(None, [found.basis, *lines]))


def views_of(found: Comparison) -> list[View]:
    plans = found.plans
    first, *others = plans
    area = first.shown.area

    def gains(other: NamedPlan) -> View:
        title = f"Gains and losses: {other.name}" if len(others) > 1 else "Gains and losses"
        return View(title, lambda figure, _: comparison.draw_gains(figure, first, other))

    views = [View("Figures", table=lambda _: compare.figures_table(found))]
    if has_map(area):
        views.append(View("Maps", lambda figure, _: comparison.draw_side_by_side(figure, plans)))
    views += map(gains, others)
    views.append(View("Demand reached", lambda figure, _: comparison.draw_reach(figure, plans)))
    views.append(View("Stations", table=lambda _: compare.stations_table(plans)))
    if any(area.zones.districts):
        views.append(View("By district", table=lambda _: compare.district_table(plans)))
    return views


def _run(
    subject: Subject, options: CompareOptions, executor: Executor, watch: Watch
) -> StudyResult:
    found = comparison_of(subject, options)
    plans = [
        {
            "name": name,
            "today": shown.result.is_today,
            "stations": shown.stations,
            "figures": {measure.key: measure.value for measure in shown.measures},
        }
        for name, shown in found.plans
    ]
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
    reads=Reads(sites=["existing", "vehicles", "name"]),
    quick=True,
)
