"""Work out a report's sections, which is slow, and bind them as the planner chose, which is not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.base.words import day_words, short
from desktop_app.drawing.theme import BLACK_AND_WHITE, LIGHT, Theme
from desktop_app.engine.conditions import settled
from desktop_app.model.project import UNTITLED, Project
from desktop_app.model.report import PLAN, TEXT
from desktop_app.publish.endings import suffix_of
from desktop_app.publish.report import appendix, options, ranking, summary
from desktop_app.publish.report.doubts import doubts_in
from desktop_app.publish.report.facts import Facts
from desktop_app.publish.report.findings import for_readers
from desktop_app.publish.report.grounds import grounds_of
from desktop_app.publish.report.logos import logo_in
from desktop_app.publish.report.outline import (
    APPENDIX,
    GROUNDS,
    OPTIONS,
    RECORD,
    SUMMARY,
    TEST,
    Entry,
    names_in,
)
from desktop_app.publish.report.public_page import public_page
from desktop_app.publish.report.studies import Studies, studies_of, test_section
from desktop_app.publish.table_files import write_workbook
from desktop_app.publish.typesetting.document import (
    Chapter,
    CoverPage,
    Document,
    Page,
    chapters_of,
    paragraphs_of,
)
from desktop_app.publish.typesetting.pdf import typeset
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Rows

FORMATS = (".pdf", ".docx", ".html", ".xlsx")
# Two maps then fit on one page.
_TALLEST_MAP = 0.4


@dataclass(frozen=True)
class Contents:
    """The sections of one report, all up to date. `working` adds the models' inner steps."""

    entries: Sequence[Entry]
    paper: str = "A4"
    working: bool = False
    has_cover: bool = True
    # Those that the summary and the comparison weigh, with or without pages of their own.
    scenarios: Sequence[str] = ()

    @property
    def keys(self) -> list[str]:
        return [entry.key for entry in self.entries]


@dataclass(frozen=True)
class Draft:
    """It has no chapter for a section with nothing to say."""

    question: str
    page: Page
    chapters: dict[str, Chapter]


def save_report(project: Project, contents: Contents, path: Path) -> None:
    suffix = suffix_of(path, FORMATS)
    if suffix == ".xlsx":
        facts = _facts(project, contents)
        annexes = appendix.annexes_of(facts, studies_of(facts, contents.keys).found)
        write_workbook(appendix.tables_of(annexes, contents.working), path)
        return

    if suffix == ".html":
        content = _public_page(project, contents).encode()
    elif suffix == ".docx":
        from desktop_app.publish.typesetting.word import as_docx

        content = as_docx(bound(project, contents, draft_of(project, contents)))
    else:
        content = report_pdf(project, contents)
    with replacing(path) as draft:
        draft.write_bytes(content)


def doubts_of(project: Project, contents: Contents) -> list[str]:
    facts = _facts(project, contents)
    return doubts_in(
        facts, studies_of(facts, [key for key in contents.keys if key == RECORD]).record_problem
    )


def _public_page(project: Project, contents: Contents) -> str:
    facts = _facts(project, contents)
    found = studies_of(facts, contents.keys).found
    heading, *told = summary.summary_of(facts, found) or [Heading("")]
    own = next((entry for entry in contents.entries if entry.key == SUMMARY), Entry(SUMMARY, ""))
    blocks = [Heading(own.heading) if own.heading.strip() else heading, Paragraph(own.text), *told]
    return public_page(facts, _cover(project, ""), blocks)


def look_of(project: Project) -> Theme:
    return BLACK_AND_WHITE if project.report.black_and_white else LIGHT


def report_pdf(project: Project, contents: Contents) -> bytes:
    return typeset(bound(project, contents, draft_of(project, contents)))


def draft_of(project: Project, contents: Contents) -> Draft:
    page = Page.of(contents.paper, look_of(project))
    facts = _facts(project, contents)
    studies = studies_of(facts, contents.keys)
    found = studies.found
    body = {key: _blocks(facts, studies, key, contents) for key in contents.keys}
    if APPENDIX in body:
        annexes = appendix.annexes_of(facts, found)
        body[APPENDIX] = appendix.appendix_of(
            facts, annexes, body, contents.working or bool(facts.lead and facts.lead.lesson)
        )

    entries = [entry for entry in contents.entries if body[entry.key]]
    labels = {
        PLAN + name: option.name if len(facts.options) > 1 else "The plan"
        for name, option in facts.plans.items()
        if option.name != name
    }
    written = chapters_of(
        [
            (labels.get(entry.key, entry.title), list(map(_flowing, body[entry.key])))
            for entry in entries
        ],
        page,
    )
    chapters = {entry.key: chapter for entry, chapter in zip(entries, written)}
    return Draft(summary.question_of(facts, list(found.values())), page, chapters)


def bound(project: Project, contents: Contents, draft: Draft) -> Document:
    chapters = []
    for entry in contents.entries:
        chapter = draft.chapters.get(entry.key)
        if chapter is None and (entry.text.strip() or entry.key.startswith(TEXT)):
            chapter = Chapter("", entry.title, [])
        if chapter:
            written = paragraphs_of(entry.text)
            heading = entry.heading.strip() or chapter.heading
            chapters.append(Chapter(chapter.label, heading, [*written, *chapter.pieces], entry.key))
    if not chapters:
        raise InputError("The report's sections have nothing to say yet. Choose others.")

    cover = _cover(project, draft.question)
    names = [short(cover.title, 50), short(cover.service, 30), short(cover.date, 20)]
    # The mark keeps a right-to-left name from drawing the date into its own order.
    footer = " · ".join(name if name.isascii() else f"{name}\u200e" for name in names if name)
    return Document(
        cover.title, footer, draft.page, chapters, cover if contents.has_cover else None
    )


def _flowing(block: Block) -> Block:
    """Sections follow each other on the page, so no picture takes what is left of one.

    A table's note is the window's too, and may tell the planner what to do.
    """
    if isinstance(block, Picture) and block.fills:
        return replace(block, share=_TALLEST_MAP, fills=False)
    if isinstance(block, Rows):
        return replace(block, table=replace(block.table, note=for_readers(block.table.note)))
    return block


def _facts(project: Project, contents: Contents) -> Facts:
    return Facts(replace(project, area=settled(project.area)), contents.scenarios)


def _blocks(facts: Facts, studies: Studies, key: str, contents: Contents) -> list[Block]:
    found = studies.found
    if key == SUMMARY:
        return summary.summary_of(facts, found)
    if key == TEST:
        return test_section(facts, found.get(TEST))
    if key in found:
        return found[key].blocks
    if key == RECORD:
        return options.modelled_today(facts, names_in(contents.keys, PLAN))
    if key == OPTIONS:
        return ranking.compared(facts)
    if key.startswith(PLAN):
        return options.plan_section(
            facts, facts.project.scenario(key.removeprefix(PLAN)), SUMMARY in contents.keys
        )
    return grounds_of(facts, SUMMARY in contents.keys) if key == GROUNDS else []


def _cover(project: Project, question: str) -> CoverPage:
    choices = project.report
    name = project.name if project.name.strip() not in ("", UNTITLED) else ""
    # It may be a file's or a folder's name.
    if name.islower() and " " not in name:
        name = re.sub("[-_]", " ", name).title()
    return CoverPage(
        title=choices.title.strip() or name or "A review of stations and response",
        subtitle=question,
        service=choices.service,
        author=choices.author,
        date=choices.date or day_words(date.today()),
        logo=logo_in(choices.logo),
    )
