"""A sheet is one picture or table with its caption: what a tab shows and a page prints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import FigureBase

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.drawing.basemap import draw_area, has_map
from desktop_app.engine.solving import proof_of, travel_basis, views_of
from desktop_app.engine.sweep import Point, caution, sweep_table
from desktop_app.model.area import Area
from desktop_app.model.scenario import Scenario
from desktop_app.publish import compare, comparison
from desktop_app.publish.compare import Named
from desktop_app.publish.curves import draw_sweep
from desktop_app.sdk.parameters import described, fields_of
from desktop_app.sdk.plugin_api import Curve, Shown, Table, View
from desktop_app.sdk.registry import blamed_on, plugin_named


@dataclass(frozen=True)
class Sheet:
    title: str
    draw: Callable[[FigureBase], object] | None = None
    table: Callable[[], Table] | None = None
    subject: str = ""
    sentence: str = ""
    settings: str = ""
    working: bool = False


def settings_of(scenario: Scenario, shown: Shown[Any]) -> str:
    values = "; ".join(
        f"{title}: {text}" for title, text in described(shown.parameters, shown.area)
    )
    model = plugin_named(scenario.plugin).title
    travel = travel_basis(shown.area, scenario)
    return f"Model: {model}. {values or 'Default parameters'}. Travel: {travel}."


def view_sheets(
    scenario: Scenario, shown: Shown[Any], views: Sequence[View], sentence: str
) -> list[Sheet]:
    def guarded(make: Callable[..., Any], *figure: FigureBase) -> Any:
        with blamed_on(scenario.plugin):
            return make(*figure, shown)

    settings = settings_of(scenario, shown)
    return [
        Sheet(
            view.title,
            view.draw and partial(guarded, view.draw),
            view.table and partial(guarded, view.table),
            scenario.name,
            sentence,
            settings,
            view.working,
        )
        for view in views
    ]


def result_sheets(scenario: Scenario, shown: Shown[Any]) -> list[Sheet]:
    sentence = f"{shown.result.message} {proof_of(shown.result)}"
    return view_sheets(scenario, shown, views_of(scenario, shown), sentence)


def plan_sheets(scenario: Scenario, shown: Shown[Any]) -> list[Sheet]:
    """Return a plan's own sheets, and those that set it against today."""
    return result_sheets(scenario, shown) + today_sheets(scenario, compare.against_today(shown))


def sheet_titled(scenario: Scenario, shown: Shown[Any], title: str) -> Sheet:
    sheets = plan_sheets(scenario, shown)
    for sheet in sheets:
        if sheet.title.casefold() == title.casefold():
            return sheet
    raise InputError(f'There is no view "{title}". {choose_from(title, [s.title for s in sheets])}')


def sweep_sheets(
    area: Area, scenario: Scenario, curve: Curve, points: Sequence[Point]
) -> list[Sheet]:
    proven = sum(point.result.status == "optimal" for point in points)
    text = f"{len(points)} of {len(curve.values)} points solved, {proven} of them proven optimal."
    text = f"{text} {caution(area, curve, points)}".strip()
    held = {
        k: v
        for k, v in (scenario.parameters | curve.settings).items()
        if k != curve.parameter and v is not None
    }
    fields = fields_of(plugin_named(scenario.plugin).parameters)
    values = "; ".join(f"{fields[k].title}: {fields[k].format(v)}" for k, v in held.items())
    caption = (
        scenario.name,
        text,
        f"{values or 'Default parameters'}. Travel: {travel_basis(area, scenario)}.",
    )
    return [
        Sheet(
            "Curve",
            lambda figure: draw_sweep(figure, area, scenario, curve, points),
            None,
            *caption,
        ),
        Sheet(
            "Points", None, partial(sweep_table, area, scenario, curve.parameter, points), *caption
        ),
    ]


def today_sheets(scenario: Scenario, plans: Sequence[Named]) -> list[Sheet]:
    if not plans:
        return []
    settings = settings_of(scenario, plans[1][1])
    caption = scenario.name, compare.difference(*plans), settings
    sheets = [
        Sheet("Against today", None, partial(compare.figures_table, plans), *caption),
        Sheet("Gains and losses", lambda f: comparison.draw_gains(f, *plans), None, *caption),
    ]
    return sheets + _district_sheet(plans, caption)


def comparison_sheets(plans: Sequence[Named]) -> list[Sheet]:
    """Compare two or more plans, each against the first."""
    first = plans[0]
    others = plans[1:]
    text = "\n".join(f"{other[0]}: {compare.difference(first, other)}" for other in others)
    caption = "Comparison", text, compare.common_ground(plans)[1]
    sheets = [Sheet("Figures", None, partial(compare.figures_table, plans), *caption)]
    if has_map(first[1].area):
        sheets.append(
            Sheet("Maps", lambda f: comparison.draw_side_by_side(f, plans), None, *caption)
        )
    for other in others:
        title = "Gains and losses" + (f": {other[0]}" if len(others) > 1 else "")
        draw = partial(comparison.draw_gains, before=first, after=other)
        sheets.append(Sheet(title, draw, None, *caption))
    sheets.append(
        Sheet("Demand reached", lambda f: comparison.draw_reach(f, plans), None, *caption)
    )
    sheets.append(Sheet("Stations", None, partial(compare.stations_table, plans), *caption))
    return sheets + _district_sheet(plans, caption)


def area_sheet(area: Area, remark: str = "") -> Sheet:
    draw = partial(draw_area, area=area, remark=remark)
    return Sheet("Map", draw, subject="Study area", settings=f"Travel: {area.travel_basis}.")


def _district_sheet(plans: Sequence[Named], caption: tuple[str, str, str]) -> list[Sheet]:
    if not any(plans[0][1].area.zones.districts):
        return []
    return [Sheet("By district", None, partial(compare.district_table, plans), *caption)]
