"""What goes on paper: one view, one study, or the whole report."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from matplotlib.figure import Figure

from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.drawing.pages import Pages, picture_format, save_pages
from desktop_app.drawing.theme import LIGHT, Theme
from desktop_app.engine.case import derived_parameters
from desktop_app.engine.conditions import settled
from desktop_app.engine.scoring import is_current, shown_plan
from desktop_app.engine.studies import studied
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.model.study import Study
from desktop_app.publish import compare, compare_study, sheets
from desktop_app.publish.basis import against_today, on_one_basis
from desktop_app.publish.sheets import Caption, Sheet
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import plugin_named
from desktop_app.sdk.study_api import NamedPlan
from desktop_app.sdk.view_api import Column, Table

# With this many zones, a row for each under each of several plans would bury the findings.
_MANY_ZONES = 30


@dataclass(frozen=True)
class Contents:
    """The names of what a report holds. `working` adds the models' inner steps."""

    scenarios: Sequence[str] = ()
    studies: Sequence[str] = ()
    working: bool = False


def sheet_pages(
    sheet: Sheet, project_name: str, paper: str, endless: bool = False, look: Theme = LIGHT
) -> list[Figure]:
    pages = Pages(paper, _footer(project_name), landscape=bool(sheet.draw), endless=endless)
    pages.title(f"{sheet.caption.subject}: {sheet.title}")
    _add_caption(pages, sheet.caption)
    if sheet.draw:
        pages.picture(sheet.draw, max(pages.left - 0.01, 300))
    elif sheet.table:
        pages.table(sheet.table())
    return pages.figures(look)


def save_sheet(
    sheet: Sheet, project_name: str, path: Path, paper: str = "A4", look: Theme = LIGHT
) -> None:
    save_pages(sheet_pages(sheet, project_name, paper, picture_format(path) != "pdf", look), path)


def report_pages(project: Project, contents: Contents, paper: str = "A4") -> list[Figure]:
    """Lay out these scenarios and studies, which must be up to date."""
    area = settled(project.area)
    pages = Pages(paper, _footer(project.name))
    pages.title(project.name)
    scenarios = sorted(map(project.scenario, contents.scenarios), key=lambda own: not own.is_today)
    for scenario in scenarios:
        if not is_current(area, scenario):
            raise InputError(f'"{scenario.name}" is unsolved or out of date. Solve it, then print.')
    plans = {own.name: shown for own in scenarios if (shown := shown_plan(area, own))}
    parts = 0

    def start_part(name: str) -> None:
        nonlocal parts
        if parts:
            pages.new_page()
        parts += 1
        pages.paragraph(name, 13, bold=True)

    if len(plans) > 1:
        named = [NamedPlan(*plan) for plan in plans.items()]
        found = on_one_basis(area, [project.scenario(name) for name in plans], named)
        if len(found.plans) > 1:
            start_part("The scenarios compared")
            pages.paragraph(compare_study.findings(found))
            own = sheets.sheets_of(compare_study.views_of(found), None, Caption(), "compare")
            _add_sheets(pages, sorted(own, key=lambda sheet: bool(sheet.draw)))
    for scenario in scenarios:
        assert scenario.result is not None
        start_part(scenario.name)
        pages.paragraph(scenario.result.message, 11)
        pages.paragraph(proof_of(scenario.result), 10, bold=True)
        if shown := plans.get(scenario.name):
            every_zone = contents.working or len(plans) == 1 or len(area.zones) < _MANY_ZONES
            _add_plan(pages, scenario, shown, contents.working, every_zone)
    for study in map(project.study, contents.studies):
        start_part(study.name)
        _add_study(pages, project, study, contents.working)
    _add_sources(pages, area)
    return pages.figures()


def save_report(project: Project, contents: Contents, path: Path, paper: str = "A4") -> None:
    picture_format(path, (".pdf",))
    save_pages(report_pages(project, contents, paper), path)


def measures_table(shown: Shown) -> Table:
    measures = [measure for measure in shown.measures if measure.applies]
    labels = Column("Figure", [measure.label for measure in measures])
    return Table([labels, Column("This plan", [measure.text for measure in measures])])


def _add_plan(
    pages: Pages, scenario: Scenario, shown: Shown, working: bool, every_zone: bool
) -> None:
    today = against_today(shown)
    if today:
        pages.paragraph(compare.difference(*today.plans))
    pages.table(compare.figures_table(today) if today else measures_table(shown))
    pages.paragraph(sheets.settings_of(scenario, shown), 8, muted=True)

    def wanted(sheet: Sheet) -> bool:
        if sheet.key in (sheets.AGAINST_TODAY, sheets.EARLIER_MAP):
            return False
        return (working or not sheet.working) and (every_zone or sheet.rows != "zone")

    own = list(filter(wanted, sheets.plan_sheets(scenario, shown)))
    pictures = [sheet for sheet in own if sheet.draw]
    # The main picture fills the first page, under the finding.
    if pictures and pictures[0].draw:
        pages.picture(pictures[0].draw, max(pages.left - 0.01, 330))
    _add_sheets(pages, pictures[1:])
    if today:
        pages.table(compare.stations_table(today.plans), "Stations that open and close")
    tables = [sheet for sheet in own if sheet.table]
    _add_sheets(pages, sorted(tables, key=lambda sheet: (sheet.working, sheet.rows == "zone")))
    _add_assumptions(pages, scenario, shown)


def _add_assumptions(pages: Pages, scenario: Scenario, shown: Shown) -> None:
    pages.heading("Assumptions and proof")
    plugin = plugin_named(scenario.plugin)
    for line in plugin.assumptions:
        pages.paragraph(f"• {line}")
    for name, (_, source) in derived_parameters(shown.area, scenario).items():
        if name not in scenario.parameters:
            pages.paragraph(f"• {plugin.parameters.model_fields[name].title}: {source}.")
    pages.paragraph(
        f"• {proof_of(shown.result)} The objective is: {plugin.objective.lower()}. Every figure "
        "here was recomputed from the inputs, apart from the solver."
    )


def _add_study(pages: Pages, project: Project, study: Study, working: bool) -> None:
    found = studied(project, study)
    if found is None:
        raise InputError(f'"{study.name}" has not been run, or is out of date. Run it, then print.')
    own = sheets.study_sheets(project, study, found)
    _add_caption(pages, own[0].caption if own else Caption(sentence=found.result.message))
    _add_sheets(pages, [sheet for sheet in own if working or not sheet.working])


def _add_caption(pages: Pages, caption: Caption) -> None:
    pages.paragraph(caption.sentence, 10.5)
    pages.paragraph(caption.settings, 8, muted=True)


def _add_sheets(pages: Pages, own: Sequence[Sheet]) -> None:
    half = (pages.high - 96) / 2
    for sheet in own:
        if sheet.draw:
            pages.picture(sheet.draw, min(half, pages.left) if pages.left > 280 else half)
        elif sheet.table:
            pages.table(sheet.table(), sheet.title)


def _add_sources(pages: Pages, area: Area) -> None:
    pages.heading("Data")
    sizes = [count(len(area.zones), "zone"), count(len(area.sites), "site")]
    if area.rings:
        sizes.append(count(len(area.rings), "ring road"))
    pages.paragraph(f"The study area has {', '.join(sizes)}. Travel is measured in {area.unit}.")
    for source in area.sources or ["The project names no source files."]:
        pages.paragraph(f"• {source}")


def _footer(project_name: str) -> str:
    return f"{project_name} · Stationplan · {date.today().isoformat()}"
