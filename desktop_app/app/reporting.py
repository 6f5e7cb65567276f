"""Choose what a report holds, and bring all of it up to date."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from desktop_app.app.work import Work
from desktop_app.base.errors import InputError, PluginError
from desktop_app.base.words import choose_from
from desktop_app.engine.scoring import is_current
from desktop_app.engine.studies import studied
from desktop_app.model.project import Project
from desktop_app.model.report import PLAN, STUDY
from desktop_app.publish.report.drafting import Contents
from desktop_app.publish.report.outline import (
    APPENDIX,
    GROUNDS,
    TEST,
    Entry,
    calibrating_studies,
    known_kind,
    names_in,
    outline_of,
    with_outline,
)
from desktop_app.publish.typesetting.document import paper_named
from desktop_app.sdk.registry import plugin_named

Skip = Callable[[str], object]


@dataclass(frozen=True)
class ReportRequest:
    """What narrows or widens one report, beyond the project's own choices.

    Named `scenarios` bring their studies with them, unless `studies` are named too.
    """

    scenarios: Sequence[str] = ()
    studies: Sequence[str] | None = None
    paper: str = "A4"
    working: bool = False


def prepare_report(work: Work, request: ReportRequest, skip: Skip | None = None) -> Contents:
    """`skip` is told of each part that was not asked for by name, and cannot be worked out."""
    contents = _contents(work.project, request)
    keys = contents.keys
    named = {PLAN + name for name in request.scenarios}
    named |= {STUDY + name for name in request.studies or ()}
    left_out = set()

    def attempt(key: str, what: str, bring_up: Callable[[str], object], name: str) -> None:
        try:
            bring_up(name)
        except InputError as error:
            is_optional = key.startswith(STUDY) or isinstance(error, PluginError)
            if key in named or skip is None or not is_optional:
                raise InputError(f'{what.capitalize()} "{name}": {error}') from None
            skip(f'The {what} "{name}" was left out. {error}')
            left_out.add(key)
        work.job.raise_if_stopped()

    # A fit and its test stand as they were made. Only one that is named, or never ran, is run.
    calibrating = calibrating_studies(work.project)
    for name in calibrating:
        is_new = work.project.study(name).result is None and TEST in keys and work.area.call_log
        if STUDY + name in keys or (is_new and work.area.calibration is None):
            attempt(STUDY + name, "study", work.studied, name)
    for name in contents.scenarios:
        attempt(PLAN + name, "scenario", work.solved, name)
    for name in names_in(keys, STUDY):
        if name not in calibrating:
            attempt(STUDY + name, "study", work.studied, name)
    return _without(contents, left_out)


def ready_contents(work: Work, request: ReportRequest) -> tuple[Contents, list[str]]:
    """Return what can be shown without solving or long runs, and the titles of the rest."""
    contents = _contents(work.project, request)

    def is_ready(key: str) -> bool:
        name = key.partition(":")[2]
        with suppress(InputError):
            if key.startswith(PLAN):
                return is_current(work.area, work.score(name), work.job)
            if key.startswith(STUDY):
                study = work.project.study(name)
                kind = known_kind(work.project, study)
                if kind and kind.quick and not study.scenarios:
                    work.studied(name)
                return studied(work.project, work.project.study(name), work.job) is not None
            return True
        return False

    work.route()
    titles = {entry.key: entry.title for entry in outline_of(work.project)}
    keys = dict.fromkeys([*contents.keys, *(PLAN + name for name in contents.scenarios)])
    waiting = [key for key in keys if not is_ready(key)]
    return _without(contents, waiting), [titles[key] for key in waiting]


def _without(contents: Contents, keys: Collection[str]) -> Contents:
    entries = [entry for entry in contents.entries if entry.key not in keys]
    scenarios = [name for name in contents.scenarios if PLAN + name not in keys]
    return replace(contents, entries=entries, scenarios=scenarios)


def study_contents(name: str, paper: str) -> Contents:
    """Return one study with all its views, and no cover."""
    entries = [Entry(STUDY + name, name), Entry(APPENDIX, "Appendix"), Entry(GROUNDS, "Data")]
    return Contents(entries, paper_named(paper), has_cover=False)


def with_sections(project: Project, keys: Sequence[str]) -> Project:
    """Return the project with only these sections shown, in this order."""
    entries = {entry.key: entry for entry in outline_of(project)}
    for key in keys:
        if key not in entries:
            raise InputError(
                f'The report has no section "{key}". {choose_from(key, list(entries))}'
            )
    order = dict.fromkeys([*keys, *entries])
    chosen = [replace(entries[key], shown=key in keys) for key in order]
    return replace(project, report=with_outline(project, chosen))


def without_plans(project: Project, names: Sequence[str]) -> Project:
    """Return the project with these scenarios neither shown nor compared."""
    keys = [PLAN + project.scenario(name).name for name in names]
    entries = [
        replace(entry, shown=False, compared=False) if entry.key in keys else entry
        for entry in outline_of(project)
    ]
    return replace(project, report=with_outline(project, entries))


def with_appendix(project: Project, shown: bool) -> Project:
    entries = [
        replace(entry, shown=shown) if entry.key == APPENDIX else entry
        for entry in outline_of(project)
    ]
    return replace(project, report=with_outline(project, entries))


def check_reportable(project: Project) -> None:
    if not (project.scenarios or project.studies or project.area.call_log):
        raise InputError(
            "There is nothing to report yet. Import a call log, or add a scenario "
            "(solve --plugin NAME --save)."
        )


def _contents(project: Project, request: ReportRequest) -> Contents:
    check_reportable(project)
    entries = outline_of(project)
    for name in request.scenarios:
        plugin_named(project.scenario(name).plugin)
    # A study that fits or tests the model has a section of its own only when it is named.
    known = {entry.key for entry in entries}
    for study in map(project.study, request.studies or ()):
        if STUDY + study.name not in known:
            place = next(at for at, entry in enumerate(entries) if entry.key == GROUNDS)
            entries.insert(place, Entry(STUDY + study.name, study.name))
    wanted = [entry for entry in entries if _is_wanted(project, request, entry)]
    scenarios = list(request.scenarios)
    if not (scenarios or request.studies):
        counted = {entry.key for entry in entries if entry.shown or entry.compared}
        scenarios = [name for name in project.scenario_names if PLAN + name in counted]
    return Contents(wanted, paper_named(request.paper), request.working, scenarios=scenarios)


def _is_wanted(project: Project, request: ReportRequest, entry: Entry) -> bool:
    name = entry.key.partition(":")[2]
    only_studies = bool(request.studies) and not request.scenarios
    if entry.key == APPENDIX:
        return entry.shown or request.working or only_studies
    if entry.key.startswith(STUDY) and request.studies is not None:
        return name in request.studies
    if only_studies:
        return entry.key == GROUNDS
    if entry.key.startswith(PLAN) and request.scenarios:
        return name in request.scenarios
    if entry.key.startswith(STUDY) and request.scenarios:
        about = set(project.study(name).scenarios)
        return entry.shown and bool(about) and about <= set(request.scenarios)
    return entry.shown
