"""What goes on paper: one view, a comparison, or the whole report."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.drawing.pages import Pages, picture_format, save_pages
from desktop_app.engine.solving import derived_parameters, is_current, proof_of, shown_plan
from desktop_app.model.scenario import Project, Scenario
from desktop_app.publish import compare
from desktop_app.publish.sheets import (
    Sheet,
    comparison_sheets,
    result_sheets,
    settings_of,
    today_sheets,
)
from desktop_app.sdk.plugin_api import Column, Shown, Table
from desktop_app.sdk.registry import plugin_named


def sheet_pages(sheet: Sheet, project_name: str, paper: str, endless: bool = False) -> list[Figure]:
    pages = Pages(paper, _footer(project_name), landscape=bool(sheet.draw), endless=endless)
    pages.title(f"{sheet.subject}: {sheet.title}")
    pages.paragraph(sheet.sentence, 10.5)
    pages.paragraph(sheet.settings, 8, muted=True)
    if sheet.draw:
        pages.picture(sheet.draw, max(pages.left - 0.01, 300))
    elif sheet.table:
        pages.table(sheet.table())
    return pages.figures()


def save_sheet(sheet: Sheet, project_name: str, path: Path, paper: str = "A4") -> None:
    save_pages(sheet_pages(sheet, project_name, paper, picture_format(path) != "pdf"), path)


def report_pages(
    project: Project, names: Sequence[str], paper: str = "A4", working: bool = False
) -> list[Figure]:
    """Lay out these scenarios, which must be solved and up to date."""
    pages = Pages(paper, _footer(project.name))
    pages.title(project.name)
    scenarios = sorted(map(project.scenario, names), key=lambda scenario: not scenario.is_today)
    for scenario in scenarios:
        if not is_current(project.area, scenario):
            raise InputError(f'"{scenario.name}" is unsolved or out of date. Solve it, then print.')
    plans = {s.name: shown for s in scenarios if (shown := shown_plan(project.area, s))}
    if len(plans) > 1:
        _add_comparison(pages, list(plans.items()))
    for at, scenario in enumerate(scenarios):
        if at or len(plans) > 1:
            pages.new_page()
        assert scenario.result is not None
        pages.paragraph(scenario.name, 13, bold=True)
        pages.paragraph(scenario.result.message, 11)
        pages.paragraph(proof_of(scenario.result), 10, bold=True)
        if shown := plans.get(scenario.name):
            _add_plan(pages, scenario, shown, working, zones=working or len(plans) == 1)
    _add_sources(pages, project)
    return pages.figures()


def save_report(
    project: Project, names: Sequence[str], path: Path, paper: str = "A4", working: bool = False
) -> None:
    picture_format(path, (".pdf",))
    save_pages(report_pages(project, names, paper, working), path)


def sheets_pages(sheets: Sequence[Sheet], project_name: str, paper: str) -> list[Figure]:
    """Lay out sheets that share a caption, such as those of a comparison or a simulation."""
    pages = Pages(paper, _footer(project_name))
    pages.title(f"{project_name}: {sheets[0].subject}")
    pages.paragraph(sheets[0].sentence, 10.5)
    pages.paragraph(sheets[0].settings, 8, muted=True)
    _add_sheets(pages, sheets)
    return pages.figures()


def save_sheets(sheets: Sequence[Sheet], project_name: str, path: Path, paper: str = "A4") -> None:
    picture_format(path, (".pdf",))
    save_pages(sheets_pages(sheets, project_name, paper), path)


def measures_table(shown: Shown[Any]) -> Table:
    labels, texts = zip(
        *((measure.label, measure.text) for measure in shown.measures if measure.applies)
    )
    return Table([Column("Figure", labels), Column("This plan", texts)])


def _add_plan(
    pages: Pages, scenario: Scenario, shown: Shown[Any], working: bool, zones: bool
) -> None:
    plans = compare.against_today(shown)
    if plans:
        pages.paragraph(compare.difference(*plans))
    pages.table(compare.figures_table(plans) if plans else measures_table(shown))
    pages.paragraph(settings_of(scenario, shown), 8, muted=True)
    sheets = [s for s in result_sheets(scenario, shown) if working or not s.working]
    # A row per zone for each of several plans would bury the findings.
    sheets = [
        sheet for sheet in sheets if zones or sheet.title != "Zones" or len(shown.area.zones) < 30
    ]
    sheets += today_sheets(scenario, plans)[1:]
    pictures = [sheet for sheet in sheets if sheet.draw]
    # The main picture fills the first page, under the finding.
    if pictures and pictures[0].draw:
        pages.picture(pictures[0].draw, max(pages.left - 0.01, 330))
    _add_sheets(pages, pictures[1:])
    if plans:
        pages.table(compare.stations_table(plans), "Stations that open and close")
    _add_sheets(
        pages, sorted((s for s in sheets if s.table), key=lambda s: (s.working, s.title == "Zones"))
    )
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


def _add_comparison(pages: Pages, plans: Sequence[compare.Named]) -> None:
    pages.paragraph("The scenarios compared", 13, bold=True)
    sheets = comparison_sheets(plans)
    pages.paragraph(sheets[0].sentence)
    _add_sheets(pages, sorted(sheets, key=lambda sheet: bool(sheet.draw)))


def _add_sheets(pages: Pages, sheets: Sequence[Sheet]) -> None:
    half = (pages.high - 96) / 2
    for sheet in sheets:
        if sheet.draw:
            pages.picture(sheet.draw, min(half, pages.left) if pages.left > 280 else half)
        elif sheet.table:
            pages.table(sheet.table(), sheet.title)


def _add_sources(pages: Pages, project: Project) -> None:
    area = project.area
    pages.heading("Data")
    sizes = [count(len(area.zones), "zone"), count(len(area.sites), "site")]
    sizes += [count(len(area.rings), "ring road")] * bool(area.rings)
    pages.paragraph(f"The study area has {', '.join(sizes)}. Travel is measured in {area.unit}.")
    for source in area.sources or ["The project names no source files."]:
        pages.paragraph(f"• {source}")


def _footer(project_name: str) -> str:
    return f"{project_name} · Stationplan · {date.today().isoformat()}"
