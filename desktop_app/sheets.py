"""A sheet is one picture or table with its caption: what a tab shows and a page prints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import FigureBase

from desktop_app import compare
from desktop_app.compare import Named
from desktop_app.drawing import comparison
from desktop_app.drawing.basemap import draw_area, has_map
from desktop_app.parameters import described
from desktop_app.plugin_api import Shown, Table, View
from desktop_app.project.area import Area
from desktop_app.project.scenario import Scenario
from desktop_app.registry import blamed_on, plugin_named
from desktop_app.solving import proof_of, score_today, travel_basis, views_of


@dataclass(frozen=True)
class Sheet:
    title: str
    draw: Callable[[FigureBase], None] | None = None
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


def against_today(scenario: Scenario, shown: Shown[Any]) -> list[Named]:
    """Return today's plan and this one, or nothing if there is no today to compare with."""
    if shown.result.details.get("origin") == "today":
        return []
    today = score_today(shown.area, scenario)
    return [("Today", today), ("This plan", shown)] if today else []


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
    first, others = plans[0], plans[1:]
    text = " ".join(f"{other[0]}: {compare.difference(first, other)}" for other in others)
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


def area_sheet(area: Area) -> Sheet:
    settings = f"Travel: {area.travel_basis}."
    return Sheet("Map", partial(draw_area, area=area), subject="Study area", settings=settings)


def _district_sheet(plans: Sequence[Named], caption: tuple[str, str, str]) -> list[Sheet]:
    if not any(plans[0][1].area.zones.districts):
        return []
    return [Sheet("By district", None, partial(compare.district_table, plans), *caption)]
