"""Score plans from the inputs alone, and say whether a scenario's result still holds."""

import math
from dataclasses import replace

from desktop_app.base.errors import InputError, NoStationsToday
from desktop_app.base.memo import Memo
from desktop_app.base.values import Json, digest_of, plain
from desktop_app.engine.case import Case
from desktop_app.engine.job import Job
from desktop_app.engine.performance import with_performance
from desktop_app.engine.stamps import has_older_figures, stamp_fits, stamped
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.scenario import Result, Scenario, Station
from desktop_app.sdk.plugin_api import Edit, Evaluation, Shown
from desktop_app.sdk.registry import blamed_on, plugin_named
from desktop_app.sdk.view_api import View

_evaluations: Memo[Evaluation] = Memo(64)

# What a search of release 1.1 found beside its plan. Only a new search could find it again.
_SEARCH_KEYS = ("runners_up", "sizes", "crews_placed", "without_floor")


def evaluate_afresh(case: Case, stations: list[Station]) -> Evaluation:
    area = case.area
    with blamed_on(case.plugin_name):
        evaluation = case.plugin.evaluate(area, case.parameters, stations)
    return _evaluations.put(_key(case, stations), evaluation)


def evaluate_plan(case: Case, stations: list[Station]) -> Evaluation:
    return _evaluations.get(_key(case, stations)) or evaluate_afresh(case, stations)


def details_of(case: Case, evaluation: Evaluation) -> Json:
    measures = [*evaluation.measures, *evaluation.service.measures(case.area.unit)]
    return evaluation.details | {"figures": {measure.key: measure.value for measure in measures}}


def score_plan(case: Case, stations: list[Station], origin: str = "edited") -> Shown:
    """Score a plan that no solver made. It is never called optimal."""
    evaluation = evaluate_plan(case, stations)
    # Today's stations were never bound by the scenario's rules.
    faults = () if origin == "today" else evaluation.faults
    result = Result(
        status="scored",
        objective=evaluation.objective,
        stations=stations,
        message=" ".join([evaluation.sentence, *faults]),
        details=details_of(case, evaluation)
        | {"origin": origin, "faults": list(evaluation.faults)},
    )
    result = stamped(case, result)
    return Shown(case.area, case.parameters, result, evaluation, conditions=case.resolved)


def score_today(case: Case) -> Shown | None:
    """Score today's stations under a scenario's model; None if nothing is marked as existing."""
    stations = case.todays_stations()
    return score_plan(case, stations, "today") if stations else None


def rough_plan(case: Case, stations: list[Station]) -> Shown:
    """Score a plan beside today's, as quickly as its model can."""
    if glance := case.plugin.glance:
        case = replace(case, plugin=replace(case.plugin, evaluate=glance))
    if phases := case.plugin.phases:
        last = replace(case.plugin, phases=lambda *plan: phases(*plan)[-1:])
        case = replace(case, plugin=last)
    return with_performance(case, replace(score_plan(case, stations), today=score_today(case)))


def todays_result(case: Case) -> Result:
    return with_figures(case, score_plan(case, _required_today(case), "today").result)


def today_scenario(project: Project, scenario: Scenario) -> Scenario:
    """Return a scenario that holds today's stations under this one's model, yet to be scored."""
    stations = _required_today(Case.unrouted(project.area, scenario))
    name = scenario.name if scenario.is_today else project.free_name("Today")
    return replace(scenario, name=name, result=_unscored(scenario, stations, "today"))


def with_edit(scenario: Scenario, edit: Edit) -> Scenario:
    """Return the scenario after a what-if, yet to be scored."""
    edited = scenario.with_parameters(edit.parameters)
    return replace(edited, result=_unscored(scenario, edit.stations, "edited"))


def scored(area: Area, scenario: Scenario, job: Job | None = None) -> Scenario:
    """Bring a result's figures up to date, and keep its plan. Solving it would throw edits away."""
    result = scenario.result
    if result is None or not result.has_plan:
        return scenario
    if result.status != "scored" and not is_current(area, scenario, job):
        return scenario
    case = Case.of(area, scenario, job)
    if holds(case, result):
        result = _restated(case, result)
        newer = result if result.performance is None else with_figures(case, result)
    elif result.is_today:
        newer = todays_result(case)
    else:
        newer = with_figures(case, score_plan(case, result.stations).result)
    return scenario if newer == scenario.result else replace(scenario, result=newer)


def with_figures(case: Case, result: Result) -> Result:
    """Return the result with its plan's `performance`."""
    if not result.has_plan:
        return result
    shown = shown_with(case, result)
    figures = shown.performance and shown.performance.as_json()
    if figures and shown.years:
        figures["years"] = [
            {"year": year} | {key: told[key] for key in ("plan", "today", "change", "cost")}
            for year, one in shown.years.items()
            if (told := one.performance and one.performance.as_json())
        ]
    return result.model_copy(update={"performance": plain(figures)})


def holds(case: Case, result: Result) -> bool:
    """Return whether the result is the one that these inputs give."""
    if not stamp_fits(case, result):
        return False
    if not result.has_plan or has_older_figures(case, result):
        return True
    # A plugin may read more than it says, and the first release's stamp covers less.
    now = evaluate_plan(case, result.stations).objective
    if now is None or result.objective is None:
        return now == result.objective
    return math.isclose(now, result.objective, rel_tol=1e-9)


def is_current(area: Area, scenario: Scenario, job: Job | None = None) -> bool:
    result = scenario.result
    try:
        return result is not None and holds(Case.of(area, scenario, job), result)
    except InputError:
        return False


def shown_plan(area: Area, scenario: Scenario, job: Job | None = None) -> Shown | None:
    """Return a scenario's plan, recomputed; None unless it has one that is up to date."""
    result = scenario.result
    if result is None or not result.has_plan or not is_current(area, scenario, job):
        return None
    case = Case.of(area, scenario, job)
    return shown_with(case, _restated(case, result))


def shown_today(case: Case) -> Shown | None:
    case = case.with_todays_process
    today = score_today(case)
    return today and shown_with(case, today.result)


def shown_with(case: Case, result: Result) -> Shown:
    evaluation = evaluate_plan(case, result.stations)
    today = None if result.is_today else score_today(case.with_todays_process)
    when_open = None
    # A solved plan was made for its closed roads, so only a given one can be said to lose by them.
    if case.conditions.closed and result.status == "scored":
        when_open = score_plan(
            case.with_roads_open, result.stations, result.details.get("origin", "edited")
        )
    shown = Shown(case.area, case.parameters, result, evaluation, today, case.resolved, when_open)
    return with_performance(case, shown)


def _restated(case: Case, result: Result) -> Result:
    """A plan that release 1.1 simulated is kept, and gets its figures from today's simulator."""
    if not has_older_figures(case, result):
        return result
    newer = score_plan(case, result.stations, result.details.get("origin", "edited")).result
    if result.status != "scored":
        found = {key: result.details[key] for key in _SEARCH_KEYS if key in result.details}
        details = (
            details_of(case, evaluate_plan(case, result.stations)) | found | {"searched": True}
        )
        newer = stamped(
            case, newer.model_copy(update={"status": result.status, "details": details})
        )
    return newer


def views_of(scenario: Scenario, shown: Shown) -> list[View]:
    with blamed_on(scenario.plugin):
        return [view for view in plugin_named(scenario.plugin).views if view.applies(shown)]


def _key(case: Case, stations: list[Station]) -> tuple[object, ...]:
    """An evaluation also holds the places' names."""
    names = [places.column_digest("name") for places in (case.base.zones, case.base.sites)]
    return case.plugin.evaluate, case.inputs, digest_of(names, stations)


def _unscored(scenario: Scenario, stations: list[Station], origin: str) -> Result:
    travel = {"travel": "base"} if scenario.was_solved_on_base else {}
    return Result(status="scored", stations=stations, details={"origin": origin}, parameters=travel)


def _required_today(case: Case) -> list[Station]:
    if stations := case.todays_stations():
        return stations
    if case.plugin.needs == "rings":
        raise InputError(
            "No ring has an existing center. Enter them under Rings. To set this plan against "
            "today's stations, score those under another model, and compare."
        )
    raise NoStationsToday
