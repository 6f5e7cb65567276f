"""A plan with phases, year by year, beside what would happen if nothing were done."""

from functools import partial

from matplotlib.figure import FigureBase

from desktop_app.base.words import percent
from desktop_app.drawing.basemap import has_map
from desktop_app.drawing.frame import Key, Style, as_percent, chart_axes
from desktop_app.drawing.series import as_years, modelled_line, observed_line
from desktop_app.drawing.theme import theme
from desktop_app.model.performance import Performance
from desktop_app.publish.comparison import draw_service, within_the_standard
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Draw, Table, View


def figures_by_year(shown: Shown) -> dict[int, Performance]:
    return {year: one.performance for year, one in shown.years.items() if one.performance}


def map_of_year(figure: FigureBase, shown: Shown, year: int) -> None:
    judged = shown.years[year].judged
    share = judged.outcome and judged.outcome.figures.within_standard
    what = "of calls" if judged.calls_a_year else "of demand"
    within = f": {percent(share)} {what} {within_the_standard(judged)}" if share else ""
    draw_service(figure, judged, f"{year}{within}")


def maps_by_year(shown: Shown) -> dict[str, Draw]:
    if not has_map(shown.area):
        return {}
    return {str(year): partial(map_of_year, shown=shown, year=year) for year in shown.years}


def draw_years(figure: FigureBase, shown: Shown) -> None:
    years = figures_by_year(shown)
    last = years[max(years)]
    lines: list[tuple[str, Style, list[float | None]]] = []
    if not shown.result.is_today:
        planned = [one.plan.figures.within_standard for one in years.values()]
        lines.append(
            ("With the plan", modelled_line() | {"linestyle": "-", "marker": "o"}, planned)
        )
    if last.today:
        unchanged = [one.today.figures.within_standard for one in years.values() if one.today]
        lines.append(("If nothing is done", observed_line(), unchanged))
    goal = last.standard.target
    # A target far above would squeeze the years into a line.
    if goal and goal - (last.plan.figures.within_standard or 0) < 0.1:
        target: Style = {"color": theme().muted, "linestyle": ":", "linewidth": 1.2}
        lines.append(("The target", target, [goal] * len(years)))
    heading = f"Calls within {last.limit}, year by year ({kind_of_figures(shown).lower()})"
    axes = chart_axes(
        figure, heading, "", "In time", [Key(name, style) for name, style, _ in lines]
    )
    for _, style, shares in lines:
        axes.plot(list(years), [float("nan") if one is None else one for one in shares], **style)
    as_years(axes.xaxis)
    as_percent(axes.yaxis)


def years_table(shown: Shown) -> Table:
    years = figures_by_year(shown)
    columns = [Column("Year", list(map(str, years)))]
    plans = [one.plan for one in years.values()]
    if plans[0].calls_a_year:
        columns.append(Column("Calls", [round(plan.calls_a_year or 0) for plan in plans]))
    columns.append(Column("Stations", [len(plan.stations) for plan in plans]))
    unchanged = [one.today for one in years.values() if one.today and not shown.result.is_today]
    for key, title, unit in (("within_standard", "In time", "%"), ("mean_minutes", "Mean", "min")):
        for side, suffix in ((plans, ""), (unchanged, ", if nothing is done")):
            if side:
                columns.append(
                    Column(title + suffix, [getattr(one.figures, key) for one in side], unit)
                )
    return Table(columns, f"{kind_of_figures(shown)}.")


def year_views(shown: Shown) -> list[View]:
    if not shown.years:
        return []
    return [View("Year by year", draw_years), View("Each year", table=years_table)]
