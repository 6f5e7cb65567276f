"""The sections that a project's report can have, in the planner's order."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from desktop_app.base.errors import InputError
from desktop_app.model.project import Project
from desktop_app.model.report import PLAN, STUDY, TEXT, ReportChoices, SectionChoice
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import Study
from desktop_app.sdk.registry import plugin_named, study_kind_named
from desktop_app.sdk.study_api import StudyKind, needs_a_log

SUMMARY = "summary"
RECORD = "today"
OPTIONS = "options"
TEST = "test"
GROUNDS = "assumptions"
APPENDIX = "appendix"

_RECORD_TITLE = "How we do today"
# With fewer zones than this no table is long, so the appendix is usual.
_FEW_ZONES = 30


@dataclass(frozen=True)
class Entry:
    """`heading` and `text` are the planner's own."""

    key: str
    title: str
    shown: bool = True
    heading: str = ""
    text: str = ""
    compared: bool = True


def outline_of(project: Project) -> list[Entry]:
    """A section that is new since the choices were made goes after its usual neighbour."""
    usual = {entry.key: entry for entry in _usual(project)}
    entries = {}
    for choice in project.report.sections:
        entry = usual.get(choice.key)
        if choice.key.startswith(TEXT):
            entry = Entry(choice.key, choice.heading or "Own text")
        if entry:
            shown = entry.shown if choice.shown is None else choice.shown
            entries[entry.key] = replace(
                entry,
                shown=shown,
                heading=choice.heading,
                text=choice.text,
                compared=choice.compared,
            )

    order = list(entries)
    place = 0
    for key, entry in usual.items():
        if key not in entries:
            order.insert(place, key)
            entries[key] = entry
        place = order.index(key) + 1
    return [entries[key] for key in order]


def with_outline(project: Project, entries: Sequence[Entry]) -> ReportChoices:
    """Return the project's choices with these sections, in this order."""
    usual = {entry.key: entry.shown for entry in _usual(project)}
    earlier = {choice.key: choice for choice in project.report.sections}

    def choice_of(entry: Entry) -> SectionChoice:
        shown = None if entry.shown == usual.get(entry.key, True) else entry.shown
        changes = {
            "shown": shown,
            "heading": entry.heading,
            "text": entry.text,
            "compared": entry.compared,
        }
        return earlier.get(entry.key, SectionChoice(key=entry.key)).model_copy(update=changes)

    return project.report.changed(sections=tuple(map(choice_of, entries)))


def names_in(keys: Sequence[str], prefix: str) -> list[str]:
    return [key.removeprefix(prefix) for key in keys if key.startswith(prefix)]


def is_unnamed(scenario: Scenario) -> bool:
    """Whether it still bears the name of its model or its question, which tells a reader little."""
    given = [scenario.plugin]
    with suppress(InputError):
        plugin = plugin_named(scenario.plugin)
        given += [plugin.title, *(question.name for question in plugin.questions)]
    return re.sub(r" \d+$", "", scenario.name) in given


def known_kind(project: Project, study: Study) -> StudyKind | None:
    with suppress(InputError):
        return study_kind_named(study.kind)
    return None


def calibrating_studies(project: Project) -> list[str]:
    """Return those that fit the model, and then those that test it."""
    kinds = {study.name: known_kind(project, study) for study in project.studies}
    tests = {
        name: bool(kind.reads and "calibration" in kind.reads.parts)
        for name, kind in kinds.items()
        if kind and kind.calibrates
    }
    return sorted(tests, key=tests.__getitem__)


def _usual(project: Project) -> list[Entry]:
    area = project.area
    calibrating = calibrating_studies(project)
    entries = [Entry(SUMMARY, "Summary")]
    if area.call_log or project.scenarios:
        entries.append(Entry(RECORD, _RECORD_TITLE))
    if project.scenarios:
        entries.append(Entry(OPTIONS, "The options compared"))
    entries += [Entry(PLAN + scenario.name, scenario.name) for scenario in project.scenarios]
    for study in project.studies:
        kind = known_kind(project, study)
        reads_log = kind and needs_a_log(kind)
        # The report compares the options itself.
        is_spare = (kind and kind.needs == "plans") or (reads_log and not area.call_log)
        is_taken = study.name == _RECORD_TITLE
        if study.name not in calibrating and not (is_taken and not study.options):
            title = f"{study.name}, as filtered" if is_taken else study.name
            entries.append(Entry(STUDY + study.name, title, not is_spare))
    if area.calibration or (area.call_log and (calibrating or project.scenarios)):
        entries.append(Entry(TEST, "The model's test"))
    entries.append(Entry(GROUNDS, "Data and assumptions"))
    entries.append(Entry(APPENDIX, "Appendix", len(area.zones) < _FEW_ZONES))
    return entries
