"""Work out what the window shows of a project's parts. It may be slow, and needs no Qt."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from desktop_app.app.grids.catalogue import GRIDS
from desktop_app.app.grids.printing import grid_sheet
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError, NoPlan
from desktop_app.base.values import Json
from desktop_app.engine import studies
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import is_current, rough_plan, shown_plan
from desktop_app.engine.stamps import stamp_fits
from desktop_app.kit.site_map import draw_site_map, with_stations
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.publish.brief import brief_of
from desktop_app.publish.changes import orders_of
from desktop_app.publish.headlines import headlines_of
from desktop_app.publish.road_check import road_check_sheet
from desktop_app.publish.sheets import Caption, Sheet, area_sheet, plan_sheets, study_sheets
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import blamed_on, plugin_named, study_kind_named
from desktop_app.sdk.study_api import Choices, Preset, Studied, Subject

State = Literal[
    "unsolved", "stale", "today", "lacks-sites", "optimal", "feasible", "infeasible", "stopped",
    "scored", "not-run", "partial", "done",
]  # fmt: skip


class Part(NamedTuple):
    """A part of a project. A grid's `name` is its key, and a "kind" is a study yet to be made."""

    kind: Literal["area", "grid", "scenario", "study", "kind", "questions", "report"]
    name: str = ""


AREA = Part("area")
TODAY = Part("area", "today")
QUESTIONS = Part("questions")
REPORT = Part("report")
NEEDS_A_PLAN = "It needs a plan that is up to date."


@dataclass(frozen=True)
class Offered:
    """What a study's form can offer."""

    defaults: Json = field(default_factory=dict)
    presets: Sequence[Preset] = ()
    choices: Choices = field(default_factory=dict)


@dataclass(frozen=True)
class Presented:
    """Without a plan or a finding, `heading` and `text` say why."""

    heading: str = ""
    text: str = ""
    sheets: Sequence[Sheet] = ()
    shown: Shown | None = None
    studied: Studied | None = None
    offered: Offered = field(default_factory=Offered)
    headlines: Headlines | None = None
    # What opens, closes and moves.
    changes: Sequence[str] = ()
    # The few lines under the orders: who loses, what it costs, and how far it holds.
    brief: Sequence[str] = ()


def present(work: Work, part: Part) -> Presented:
    if part.kind == "scenario":
        return _scenario(work, part.name)
    if part.kind == "study":
        return _study(work, part.name)
    if part.kind == "grid":
        work.route()
        return Presented(sheets=[grid_sheet(GRIDS[part.name](work.area))])
    return Presented(sheets=area_sheets(work.area))


def glance(work: Work, part: Part, earlier: Shown | None) -> Presented | None:
    """Return what can be shown at once of a plan that was just edited from an `earlier` one."""
    if part.kind != "scenario":
        return None
    scenario = work.project.scenario(part.name)
    result = scenario.result
    if result is None or result.status != "scored" or result.inputs or result.is_today:
        return None
    with suppress(InputError):
        plugin = plugin_named(scenario.plugin)
        if plugin.glance and not scenario.parameters.get("closed"):
            case = Case.of(work.area, scenario, work.job)
            return _plan(scenario, rough_plan(case, result.stations))
        if earlier and earlier.setup and plugin.needs == "sites" and not earlier.years:
            draw = partial(draw_site_map, shown=with_stations(earlier, result.stations))
            sheet = Sheet("map", "Map", Caption(scenario.name), draw, side=1, tab="Plan")
            return Presented(text="Working out the figures…", sheets=[sheet])
    return None


def best_so_far(scenario: Scenario, shown: Shown) -> Presented:
    """It has a map and figures, but no plan to edit or export."""
    caption = Caption(scenario.name, "The best plan so far. It is not proven.")
    pictures = [
        replace(sheet, caption=caption) for sheet in plan_sheets(scenario, shown) if sheet.draw
    ]
    text = "The search goes on. Stop keeps the best plan."
    headlines = headlines_of(plugin_named(scenario.plugin), shown)
    return Presented("The best plan so far", text, pictures[:1], headlines=headlines)


def area_sheets(area: Area) -> list[Sheet]:
    return [area_sheet(area), road_check_sheet(area)] if area.roads else [area_sheet(area)]


def states_of(work: Work) -> dict[Part, State]:
    """Today's plan and edited ones are scored again on the way."""
    states: dict[Part, State] = {}
    for name in work.project.scenario_names:
        work.job.raise_if_stopped()
        states[Part("scenario", name)] = _scenario_state(work, name)
    for name in work.project.study_names:
        work.job.raise_if_stopped()
        states[Part("study", name)] = _study_state(work, name)
    return states


def _scenario(work: Work, name: str) -> Presented:
    try:
        scenario = work.score(name)
        Case.unrouted(work.area, scenario)
        result = scenario.result
        if shown := shown_plan(work.area, scenario, work.job):
            return _plan(scenario, shown)
        if result is None:
            question = plugin_named(scenario.plugin).question
            return Presented("Not solved yet.", f"{question} Press Solve.")
        if is_current(work.area, scenario, work.job):
            return Presented(proof_of(result), result.message)
    except InputError as error:
        return Presented("This cannot be solved yet.", str(error))
    return Presented(
        "Out of date.",
        "The inputs changed after this was solved, so its result is hidden. Press Solve, or undo.",
    )


def _plan(scenario: Scenario, shown: Shown) -> Presented:
    return Presented(
        sheets=plan_sheets(scenario, shown),
        shown=shown,
        headlines=headlines_of(plugin_named(scenario.plugin), shown),
        changes=orders_of(shown),
        brief=brief_of(plugin_named(scenario.plugin), shown),
    )


def _study(work: Work, name: str) -> Presented:
    study = work.project.study(name)
    offered = Offered()
    try:
        work.route()
        kind = study_kind_named(study.kind)
        for scenario in studies.scenarios_of(work.project, study):
            work.score(scenario.name)
        subject = studies.subject_of(work.project, study, work.job)
        offered = _offered(work, name, subject)
        studies.options_of(kind, study, subject)
        found = studies.studied(work.project, study, work.job)
        if found is None and kind.quick:
            found = work.run(name)
            offered = _offered(work, name, subject)
        if found:
            return replace(finding(work, name, found), offered=offered)
    except NoPlan as error:
        return Presented(NEEDS_A_PLAN, f"{error} Run solves what is missing.")
    except InputError as error:
        return Presented("This cannot be run yet.", str(error), offered=offered)
    if study.result is None:
        return Presented("Not run yet.", f"{kind.question} Press Run.".strip(), offered=offered)
    text = "The inputs changed after this was run, so its result is hidden. Press Run, or undo."
    return Presented("Out of date.", text, offered=offered)


def finding(work: Work, name: str, found: Studied) -> Presented:
    study = work.project.study(name)
    sheets = study_sheets(work.project, study, found)
    heading = "" if found.result.complete else "Not finished."
    with blamed_on(study.kind):
        headlines = study_kind_named(study.kind).headlines(found)
    return Presented(heading, found.result.message, sheets, studied=found, headlines=headlines)


def _offered(work: Work, name: str, subject: Subject) -> Offered:
    study = work.project.study(name)
    kind = study_kind_named(study.kind)
    with blamed_on(study.kind):
        choices = kind.choices(subject, study.result)
        return Offered(kind.defaults(subject), kind.presets(subject), choices)


def _scenario_state(work: Work, name: str) -> State:
    result = work.project.scenario(name).result
    if result is None:
        return "unsolved"
    if not _holds(work, name):
        return "stale"
    if result.is_today:
        return "today"
    if (
        result.status == "optimal"
        and (result.performance or {}).get("simulated")
        and not result.lacks_sites
    ):
        # Its proof is of its model's own objective, and not of the figures that it shows.
        return "done"
    if result.seeks_no_plan:
        return "done"
    return "lacks-sites" if result.lacks_sites else result.status


def _holds(work: Work, name: str) -> bool:
    scenario = work.project.scenario(name)
    assert scenario.result is not None
    with suppress(InputError):
        case = Case.unrouted(work.area, scenario)
        # Routing round every scenario's closed roads is too much for a word in a list.
        if case.conditions.closed and stamp_fits(case, scenario.result):
            return True
        return is_current(work.area, work.score(name), work.job)
    return False


def _study_state(work: Work, name: str) -> State:
    study = work.project.study(name)
    if study.result is None:
        return "not-run"
    if studies.studied(work.project, study, work.job) is None:
        return "stale"
    return "done" if study.result.complete else "partial"
