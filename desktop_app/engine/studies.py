"""Run a study, and say whether its result still holds."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext

from desktop_app.base.errors import InputError, NoPlan, PluginError, Stopped
from desktop_app.base.libraries import load_polars
from desktop_app.base.values import Json, digest_of, plain
from desktop_app.base.words import count
from desktop_app.engine.case import Case
from desktop_app.engine.conditions import settled
from desktop_app.engine.job import Job
from desktop_app.engine.pool import Workers
from desktop_app.engine.scoring import shown_plan
from desktop_app.model.area import Area
from desktop_app.model.future import Prospects
from desktop_app.model.project import Project
from desktop_app.model.scenario import Result, Scenario
from desktop_app.model.study import Study, StudyResult
from desktop_app.sdk.parameters import Options, checked
from desktop_app.sdk.plugin_api import Reads
from desktop_app.sdk.reads import SIMULATED, digest_read
from desktop_app.sdk.registry import blamed_on, plugin_named, study_kind_named, working_study_kinds
from desktop_app.sdk.study_api import NamedPlan, Studied, StudyKind, Subject
from solvers.watch import Watch


def kinds_for(area: Area, scenario: Scenario | None) -> dict[str, StudyKind]:
    """Return the kinds of study that the window offers for this scenario, or for none."""
    try:
        plugin = plugin_named(scenario.plugin) if scenario else None
    except PluginError:
        plugin = None
    return {
        name: kind
        for name, kind in working_study_kinds().working.items()
        if kind.needs in ("area", "plan or none", "plans") or (plugin and kind.applies(plugin))
        if kind.offered(area, plugin)
    }


def scenarios_of(project: Project, study: Study) -> list[Scenario]:
    """Raise InputError unless the study names the scenarios that its kind needs."""
    kind = study_kind_named(study.kind)
    scenarios = [project.scenario(name) for name in study.scenarios]
    if kind.needs == "area" and scenarios:
        raise InputError(f'"{study.name}" studies the area as a whole. Name no scenario.')
    if kind.needs == "plans" and not scenarios:
        raise InputError(f'"{study.name}" needs at least one scenario. Choose some.')
    needs_one = kind.needs in ("scenario", "plan") or (kind.needs == "plan or none" and scenarios)
    if needs_one and len(scenarios) != 1:
        raise InputError(
            f'"{study.name}" studies one scenario, and has {count(len(scenarios), "scenario")}. '
            "Choose one."
        )
    for scenario in scenarios:
        if not kind.applies(plugin_named(scenario.plugin)):
            raise InputError(
                f'"{scenario.name}" uses the plugin "{scenario.plugin}", which cannot '
                f"{study.kind}. Choose another scenario."
            )
    return scenarios


def needs_plans(kind: StudyKind) -> bool:
    return kind.needs in ("plan", "plan or none", "plans")


def subject_of(project: Project, study: Study, job: Job | None = None) -> Subject:
    """Raise NoPlan if the study needs a plan that is missing or out of date."""
    area = settled(project.area, job)
    scenarios = scenarios_of(project, study)
    needed = scenarios if needs_plans(study_kind_named(study.kind)) else []
    plans = [required_plan(area, scenario, job) for scenario in needed]
    return Subject(area, scenarios, plans, job.time_limit if job else None)


def required_plan(area: Area, scenario: Scenario, job: Job | None = None) -> NamedPlan:
    if shown := shown_plan(area, scenario, job):
        return NamedPlan(scenario.name, shown)
    result = scenario.result
    reason = result.message if result and not result.has_plan else "Solve it first."
    raise NoPlan(f'"{scenario.name}" has no plan. {reason}')


def options_of(kind: StudyKind, study: Study, subject: Subject) -> Options:
    with blamed_on(study.kind):
        values = kind.defaults(subject) | study.options
    given = {name: value for name, value in values.items() if value is not None}
    return checked(kind.options, given, subject.area)


def run_study(
    project: Project,
    study: Study,
    job: Job,
    executor: Executor | None = None,
    so_far: Callable[[Studied], object] = lambda studied: None,
) -> StudyResult:
    """Its plans must be solved. If it is stopped, return the part that it reported, if any."""
    started = time.perf_counter()
    kind = study_kind_named(study.kind)
    subject = subject_of(project, study, job)
    options = options_of(kind, study, subject)
    parts: list[StudyResult] = []

    def listen(news_kind: str, news: object) -> None:
        if news_kind == "step":
            job.show(str(news))
        elif isinstance(news, StudyResult):
            parts[:] = [news.model_copy(update={"complete": False})]
            so_far(Studied(subject, options, parts[0]))
        job.raise_if_stopped()

    pool = nullcontext(executor) if executor else Workers(subject.area, job.stop)
    try:
        with blamed_on(study.kind), pool as workers:
            if kind.in_worker and job.worker:
                result = job.run(_run_alone, study.kind, subject, options)
            else:
                result = _as_saved(kind.run(subject, options, workers, Watch(None, listen)))
    except (Stopped, KeyboardInterrupt):
        if not parts:
            raise
        with blamed_on(study.kind):
            result = _as_saved(parts[0])
    seconds = round(time.perf_counter() - started, 6)
    stamp = _stamp(kind, study, subject, result)
    return result.model_copy(update={"seconds": seconds, "inputs": stamp})


def studied(project: Project, study: Study, job: Job | None = None) -> Studied | None:
    """Return what a study's views draw from; None unless its result is up to date."""
    result = study.result
    if result is None:
        return None
    try:
        kind = study_kind_named(study.kind)
        subject = subject_of(project, study, job)
        if result.inputs != _stamp(kind, study, subject, result):
            return None
        return Studied(subject, options_of(kind, study, subject), result)
    except InputError:
        return None


def _run_alone(name: str, subject: Subject, options: Options, watch: Watch) -> StudyResult:
    load_polars()
    with blamed_on(name), ThreadPoolExecutor(1) as executor:
        return _as_saved(study_kind_named(name).run(subject, options, executor, watch))


def _as_saved(result: StudyResult) -> StudyResult:
    """Its views must see the same now as after the project is opened again."""
    if not isinstance(result, StudyResult):
        raise TypeError("its run did not return a stationplan.StudyResult")
    return StudyResult(
        message=result.message,
        data=plain(result.data),
        for_views=plain(result.for_views),
        complete=result.complete,
    )


def _stamp(kind: StudyKind, study: Study, subject: Subject, result: StudyResult) -> str:
    options = options_of(kind, study, subject)
    given: Json = options.model_dump(mode="json", exclude_defaults=True, exclude=set(kind.display))
    with blamed_on(study.kind):
        scenarios = [*subject.scenarios, *kind.variants(subject, options)]
    facts: Json = {
        "kind": study.kind,
        "options": given,
        "area": digest_read(subject.area, kind.reads),
        "scenarios": [Case.unrouted(subject.area, scenario).inputs for scenario in scenarios],
        "plans": [_plan_facts(plan.shown.result) for plan in subject.plans],
        # Several plans can only be told apart by name.
        "names": study.scenarios if kind.needs == "plans" else None,
    }
    # A plan's figures rest on more than its model reads.
    if needs_plans(kind) or (scenarios and (subject.area.call_log or subject.area.calibration)):
        calibration = subject.area.calibration
        conditions = [scenario.parameters for scenario in subject.scenarios]
        facts["figures"] = (
            digest_read(subject.area, SIMULATED | Reads(zones=["demand"], sites=["name"])),
            calibration and calibration.digest,
            conditions,
        )
        if subject.area.has_prices or subject.area.prospects != Prospects():
            facts["future"] = digest_read(subject.area, Reads(parts=["prices", "prospects"]))
    return digest_of(facts, result.message, result.data, result.complete)


def _plan_facts(result: Result) -> object:
    return result.status, result.stations
