"""For the specialist: each model's settings, and the views that the report's body leaves out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from desktop_app.engine.case import derived_parameters
from desktop_app.model.report import PLAN
from desktop_app.model.scenario import free_name
from desktop_app.publish import compare, sheets
from desktop_app.publish.report.facts import Facts
from desktop_app.publish.report.outline import OPTIONS
from desktop_app.publish.report.studies import Found
from desktop_app.publish.sheets import Caption, Sheet
from desktop_app.publish.table_files import tab_name
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Rows
from desktop_app.sdk.view_api import Column, Table

# With more zones than this, their tables are left to the spreadsheet.
_MOST_ZONES = 150
_SHEET_NAME = 28


class Annex(NamedTuple):
    """The views of a plan or a study. `key` is that of its section."""

    key: str
    title: str
    sheets: Sequence[Sheet]
    # Where the values that were left blank came from.
    sources: str = ""


def annexes_of(facts: Facts, found: Mapping[str, Found]) -> list[Annex]:
    annexes = []
    if (comparison := facts.comparison) is not None:
        caption = Caption(settings=comparison.basis)
        figures = Sheet(
            "figures", "Figures", caption, table=lambda: compare.figures_table(comparison)
        )
        stations = Sheet(
            "stations", "Stations", caption, table=lambda: compare.stations_table(comparison.plans)
        )
        annexes.append(Annex(OPTIONS, "The options compared", [figures, stations]))
    for name, option in facts.plans.items():
        views = sheets.plan_sheets(option.scenario, option.own)
        derived = derived_parameters(facts.area, option.scenario)
        fields = option.plugin.parameters.model_fields
        sources = [
            f"{fields[key].title}: {source}."
            for key, (_, source) in derived.items()
            if key in fields and key not in option.scenario.parameters
        ]
        views = [sheet for sheet in views if sheet.side in (0, 1)]
        annexes.append(Annex(PLAN + name, name, views, " ".join(sources)))
    for key, one in found.items():
        views = sheets.study_sheets(facts.project, one.study, one.studied)
        annexes.append(Annex(key, one.study.name, views))
    return [annex for annex in annexes if annex.sheets]


def appendix_of(
    facts: Facts, annexes: Sequence[Annex], body: Mapping[str, Sequence[Block]], working: bool
) -> list[Block]:
    lists_zones = working or len(facts.area.zones) <= _MOST_ZONES
    blocks: list[Block] = [Heading("The models' settings, and the full tables")]
    if not lists_zones:
        blocks.append(Paragraph("The tables of every zone are in the report's spreadsheet."))
    for annex in annexes:
        seen = {
            block.view for block in body.get(annex.key, ()) if isinstance(block, Picture | Rows)
        }
        caption = annex.sheets[0].caption
        blocks += [Heading(annex.title), Paragraph(caption.sentence)]
        blocks.append(Paragraph(f"{caption.settings} {annex.sources}", small=True))
        for sheet in sorted(annex.sheets, key=lambda sheet: (sheet.working, sheet.rows == "zone")):
            is_wanted = (working or not sheet.working) and (lists_zones or sheet.rows != "zone")
            if sheet.key in (*seen, "the-model") or not is_wanted:
                continue
            if sheet.draw:
                blocks.append(Picture(sheet.draw))
            elif sheet.table:
                blocks.append(Rows(sheet.table(), sheet.title))
    return blocks if annexes else []


def tables_of(annexes: Sequence[Annex], working: bool) -> dict[str, Table]:
    """Return every table under a name that a workbook's tab can bear, with their list first."""
    tables: dict[str, Table] = {}
    rows = []
    for at, annex in enumerate(annexes, 1):
        for sheet in annex.sheets:
            if sheet.table and (working or not sheet.working):
                name = free_name(tab_name(f"{at} {sheet.title}")[:_SHEET_NAME].strip(), tables)
                tables[name] = sheet.table()
                rows.append((name, annex.title, sheet.title, tables[name].note))
    titles = "Sheet", "Part", "Table", "Note"
    contents = Table([Column(title, [row[at] for row in rows]) for at, title in enumerate(titles)])
    return {"Contents": contents} | tables
