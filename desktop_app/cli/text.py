"""Results as plain text."""

from collections.abc import Iterable

from desktop_app.engine.scoring import shown_plan
from desktop_app.engine.trust import trust_of
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.publish import compare
from desktop_app.publish.basis import against_today
from desktop_app.publish.observed import observed_today
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.view_api import Table, cell_text, is_numeric


def result_text(area: Area, scenario: Scenario) -> str:
    result = scenario.result
    assert result is not None
    lines = [result.message, proof_of(result)]
    if result.lacks_sites:
        lines.append("To add candidate sites, use import --update with --candidates or --sites.")
    if shown := shown_plan(area, scenario):
        stations = [
            f"{label} ({station['vehicles']})" if "vehicles" in station else label
            for label, station in zip(shown.service.stations, shown.stations)
        ]
        lines.append(f"Plan: {', '.join(stations) or 'no stations'}")
        lines += [f"{measure.label}: {measure.text}" for measure in shown.measures]
        lines += filter(None, [observed_today(shown)])
        if today := against_today(shown):
            lines.append(compare.difference(*today.plans))
            lines += filter(None, [observed_today(today.plans[0].shown)])
    lines.append(f"Travel: {result.details.get('travel', area.travel_basis)}.")
    lines += filter(None, [trust_of(shown) if shown else result.details.get("calibration")])
    return "\n  ".join([f"{scenario.name} ({scenario.plugin})", *lines])


def table_text(table: Table) -> str:
    columns = []
    for column in table.columns:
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
