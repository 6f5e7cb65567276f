"""Results as plain text."""

from collections.abc import Iterable

from desktop_app.engine.scoring import shown_plan
from desktop_app.engine.trust import trust_of
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.publish import compare
from desktop_app.publish.changes import orders_of
from desktop_app.publish.observed import observed_words
from desktop_app.publish.side_by_side import against_baseline
from desktop_app.publish.verdict_words import finding_of, kind_of_figures, proof_words
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.view_api import Table, cell_text, is_numeric


def result_text(area: Area, scenario: Scenario) -> str:
    result = scenario.result
    assert result is not None
    shown = shown_plan(area, scenario)
    lines = [finding_of(shown), proof_words(shown)] if shown else [result.message, proof_of(result)]
    if result.lacks_sites:
        lines.append("To add candidate sites, use import --update with --candidates or --sites.")
    if shown:
        judged = shown.judged
        stations = [
            f"{label} ({station['vehicles']})" if "vehicles" in station else label
            for label, station in zip(judged.service.stations, judged.stations)
        ]
        lines.append(f"Plan: {', '.join(stations) or 'no stations'}")
        if shown.has_own_objective:
            lines += orders_of(shown)
        lines.append(f"Figures: {kind_of_figures(shown).lower()}")
        lines += [f"{measure.label}: {measure.text}" for measure in judged.measures]
        if baseline := against_baseline(shown):
            lines.append(compare.difference(baseline.plans[0], baseline.plans[1]))
        lines += filter(None, [shown.performance.cost_words if shown.performance else ""])
        if baseline or result.is_today:
            lines += filter(None, [observed_words(shown)])
    lines.append(f"Travel: {result.details.get('travel', area.travel_basis)}.")
    lines += filter(None, [trust_of(shown) if shown else result.details.get("calibration")])
    return "\n  ".join([f"{scenario.name} ({scenario.plugin})", *lines])


def table_text(table: Table) -> str:
    columns = []
    for column in table.for_reading.columns:
        cells = [column.heading, *(cell_text(column, row) for row in range(len(table)))]
        wide = max(map(len, cells))
        align = str.rjust if is_numeric(column) else str.ljust
        columns.append([align(cell, wide) for cell in cells])
    return "\n".join([*("  ".join(row).rstrip() for row in zip(*columns)), table.note]).rstrip()


def fields_text(fields: Iterable[FormField]) -> str:
    lines = []
    for field in fields:
        default = "required" if field.required else field.format(field.default) or field.blank
        lines.append(f"{field.name} ({default})\n    {field.help}")
    return "\n".join(lines)
