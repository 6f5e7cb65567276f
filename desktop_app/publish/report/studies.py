"""The sections that studies supply, the model's test among them."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, period_words, sentence
from desktop_app.engine import studies
from desktop_app.engine.job import Job
from desktop_app.engine.trust import calibration_of, is_on_its_standard, miss_words
from desktop_app.model.project import Project
from desktop_app.model.report import STUDY
from desktop_app.model.study import Study
from desktop_app.publish import sheets
from desktop_app.publish.headlines import three_figures
from desktop_app.publish.report import findings
from desktop_app.publish.report.facts import Facts
from desktop_app.publish.report.outline import RECORD, TEST, calibrating_studies, names_in
from desktop_app.publish.sheets import Sheet
from desktop_app.sdk.blocks import Block, Heading, Headlines, Paragraph, Picture, Rows
from desktop_app.sdk.registry import blamed_on, study_kind_named, working_study_kinds
from desktop_app.sdk.study_api import NamedPlan, Studied, StudyKind, Subject

_LONGEST_HEADING = 130
_MOST_PICTURES = 3
_MOST_TABLES = 2
_SHORT_TABLE = 16


@dataclass(frozen=True, eq=False)
class Found:
    """A study whose result is up to date."""

    project: Project
    study: Study
    kind: StudyKind
    studied: Studied

    @staticmethod
    def of(project: Project, study: Study) -> "Found":
        studied = studies.studied(project, study)
        if studied is None:
            raise InputError(
                f'"{study.name}" has not been run, or is out of date. Run it, then print.'
            )
        return Found(project, study, study_kind_named(study.kind), studied)

    @cached_property
    def blocks(self) -> list[Block]:
        """The first is always a Heading."""
        with blamed_on(self.study.kind):
            blocks = list(self.kind.blocks(self.studied)) if self.kind.blocks else []
        blocks = [
            replace(block, text=findings.for_readers(block.text))
            if isinstance(block, Paragraph)
            else block
            for block in blocks or _usual_blocks(self)
        ]
        return blocks if isinstance(blocks[0], Heading) else [Heading(self.study.name), *blocks]


class Studies(NamedTuple):
    """The study behind each section's key, and why today's record has none, if it failed."""

    found: dict[str, Found]
    record_problem: str = ""


def studies_of(facts: Facts, keys: Sequence[str]) -> Studies:
    """A study that repeats today's record is left out."""
    project = facts.project
    found, record_problem = _record(facts) if RECORD in keys else Studies({})
    record = found.get(RECORD)
    for name in names_in(keys, STUDY):
        one = Found.of(project, project.study(name))
        is_whole = one.study.options.keys() <= {"standard", "clock", "by"}
        if not (record and one.kind is record.kind and is_whole):
            found[STUDY + name] = one
    if TEST in keys and (test := _test_of(facts)):
        found[TEST] = test
    return Studies(found, record_problem)


def _record(facts: Facts) -> Studies:
    """Run today's record, by the first kind of study that offers to tell it."""
    project = facts.project
    options_first = sorted(facts.plans.values(), key=lambda option: option is not facts.lead)
    plans = [NamedPlan(option.scenario.name, option.own) for option in options_first]
    subject = Subject(project.area, project.scenarios, plans)
    problem = ""
    for name, kind in working_study_kinds().working.items():
        try:
            with blamed_on(name):
                options = kind.record(subject)
            if options is not None:
                return Studies({RECORD: _run(project, Study(kind.title, name, options))})
        except InputError as error:
            problem = str(error)
    return Studies({}, problem)


def _run(project: Project, study: Study) -> Found:
    with ThreadPoolExecutor(1) as pool:
        result = studies.run_study(project, study, Job(), pool)
    return Found.of(project, replace(study, result=result))


def _test_of(facts: Facts) -> Found | None:
    """Return the study that gave the project's model its test."""
    project = facts.project
    tested = facts.calibration and facts.calibration.tested
    if not tested:
        return None
    for name in reversed(calibrating_studies(project)):
        study = project.study(name)
        kind = study_kind_named(study.kind)
        # A test stands as it was made, whatever has changed since.
        with suppress(InputError):
            subject = Subject(project.area)
            studied = study.result and Studied(
                subject, studies.options_of(kind, study, subject), study.result
            )
            if studied and kind.calibrates and kind.calibrates(studied).tested == tested:
                return Found(project, study, kind, studied)
    return None


def test_section(facts: Facts, found: Found | None) -> list[Block]:
    """The calibration keeps its test's main figures, even in a copy without the calls."""
    calibration = facts.calibration
    if calibration is None or calibration.tested is None:
        return []

    fitted = findings.fitted_words(calibration)
    tested = calibration.tested
    if facts.plans and not any(calibration_of(plan.own) for plan in facts.plans.values()):
        fitted = f"The plans in this report do not use the fitted model. {fitted}"
    period = period_words(tested.first_day, tested.last_day)
    note = "Predicted, with the error against what was observed."
    predicted = three_figures(tested.predicted.as_json(), tested.limit)
    observed = three_figures(tested.observed.as_json(), tested.limit)
    # The section has a heading and figures of its own.
    supplied = found.blocks[1:] if found else []
    lead = facts.lead.own if facts.lead else None
    if not is_on_its_standard(tested, lead):
        predicted, observed, supplied = predicted[1:], observed[1:], []
    return [
        Heading(f"On calls that it had never seen, the model was {miss_words(tested, lead)}"),
        Paragraph(
            f"{fitted} It then predicted {count(tested.calls, 'other call')} {period}, knowing "
            "only when and where each came, and of what kind it was."
        ),
        Headlines(predicted, note, observed, judged=False),
        *(block for block in supplied if not isinstance(block, Headlines)),
    ]


def _usual_blocks(found: Found) -> list[Block]:
    message = found.studied.result.message
    first, _, rest = message.replace(".\n", ". \n").partition(". ")
    blocks: list[Block] = [Heading(first.removesuffix(".")), Paragraph(rest)]
    if len(first) > _LONGEST_HEADING or not first:
        blocks = [Heading(found.kind.question or found.study.name), Paragraph(message)]
    with blamed_on(found.study.kind):
        headlines = found.kind.headlines(found.studied)
    if headlines and headlines.figures:
        blocks = [Heading(sentence(findings.effect(headlines))), Paragraph(message), headlines]

    views = sheets.study_sheets(found.project, found.study, found.studied)
    views = [sheet for sheet in views if not (sheet.working or sheet.minor)]
    pictures = [Picture(one.draw, 0.4, view=one.key) for one in views if one.draw]
    tables = [] if headlines else list(islice(short_tables(views, _SHORT_TABLE), _MOST_TABLES))
    return [*blocks, *pictures[:1], *tables, *pictures[1:_MOST_PICTURES]]


def short_tables(views: Iterable[Sheet], most_rows: int) -> Iterator[Rows]:
    for sheet in views:
        if sheet.table and len(table := sheet.table()) <= most_rows:
            yield Rows(table, sheet.title, sheet.key)
