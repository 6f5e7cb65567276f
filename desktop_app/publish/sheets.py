"""A sheet is one picture or table with its caption: what a tab shows and a page prints."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from matplotlib.figure import FigureBase

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.drawing.area_map import draw_area
from desktop_app.drawing.map_options import MapOptions, draw_with
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import views_of
from desktop_app.engine.trust import trust_in, trust_of
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import Study
from desktop_app.publish import compare, comparison
from desktop_app.publish.force_views import force_views
from desktop_app.publish.losses import Losses
from desktop_app.publish.observed import observed_words
from desktop_app.publish.origins import origin_views
from desktop_app.publish.road_miles import road_miles_views
from desktop_app.publish.robustness import robustness_views
from desktop_app.publish.side_by_side import against_baseline
from desktop_app.publish.verdict_words import finding_of, proof_words
from desktop_app.publish.year_views import maps_by_year, year_views
from desktop_app.sdk.parameters import Options, described
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import blamed_on, plugin_named, study_kind_named
from desktop_app.sdk.study_api import Studied
from desktop_app.sdk.view_api import Draw, Table, View, key_of

AGAINST_TODAY = "against-today"
EARLIER_MAP = "earlier-map"

# Release 1.0 saved these words with a result even where no road had a limit.
_OLD_SPEEDS = "the quickest way by road, at speed limits and class speeds"


@dataclass(frozen=True)
class Caption:
    """What a sheet is of, what was found, and under which settings."""

    subject: str = ""
    sentence: str = ""
    settings: str = ""


@dataclass(frozen=True)
class Sheet:
    """Maps that are set against each other have a `side`: -1 before, 1 after, 2 the difference."""

    key: str
    title: str
    caption: Caption
    draw: Callable[[FigureBase], object] | None = None
    table: Callable[[], Table] | None = None
    working: bool = False
    rows: str = ""
    side: int = 0
    # What a tab says, if not its title.
    tab: str = ""
    minor: bool = False
    # Pictures for a slider, each under its label. `draw` is the last of them.
    frames: Mapping[str, Draw] = field(default_factory=dict)


def sheets_of(views: Sequence[View], source: object, caption: Caption, author: str) -> list[Sheet]:
    """Bind views to what they draw from. A fault in one is blamed on the plugin `author`."""

    def draw(view: View, figure: FigureBase) -> object:
        with blamed_on(author):
            return view.draw and view.draw(figure, source)

    def table(view: View) -> Table:
        assert view.table is not None
        with blamed_on(author):
            return view.table(source)

    return [
        Sheet(
            key=view.key,
            title=view.title,
            caption=caption,
            draw=partial(draw, view) if view.draw else None,
            table=partial(table, view) if view.table else None,
            working=view.working,
            rows=view.rows,
            minor=view.minor,
        )
        for view in views
    ]


def settings_of(scenario: Scenario, shown: Shown) -> str:
    model = plugin_named(scenario.plugin).title
    values = _listed(shown.parameters, shown.area) or "Default parameters"
    return f"Model: {model}. {values}. Travel: {travel_of(shown)}. {trust_of(shown)}"


def travel_of(shown: Shown) -> str:
    said = shown.result.details.get("travel") or shown.area.travel_basis
    return said.replace(_OLD_SPEEDS, shown.area.road_basis)


def result_sheets(scenario: Scenario, shown: Shown) -> list[Sheet]:
    observed = observed_words(shown) if shown.result.is_today else ""
    sentence = f"{finding_of(shown)} {proof_words(shown)} {observed}".strip()
    caption = Caption(scenario.name, sentence, settings_of(scenario, shown))
    views = [
        *views_of(scenario, shown),
        *year_views(shown),
        *force_views(shown),
        *road_miles_views(shown),
        *robustness_views(shown),
        *origin_views(plugin_named(scenario.plugin), shown),
    ]
    found = sheets_of(views, shown, caption, scenario.plugin)
    if frames := maps_by_year(shown):
        last = frames[str(max(shown.years))]
        found.insert(1, Sheet("map", "Map", caption, last, side=1, frames=frames))
    return found


def today_sheets(scenario: Scenario, shown: Shown) -> list[Sheet]:
    found = against_baseline(shown)
    if found is None:
        return []
    before, plan = found.plans
    title = "Against open roads" if shown.when_open else "Against today"
    views = [
        View(title, table=compare.figures_table, key=AGAINST_TODAY),
        View("Gains and losses", lambda figure, _: comparison.draw_gains(figure, before, plan)),
    ]
    if compare.districts_of(shown):
        views.append(
            View("By district", table=lambda compared: compare.district_table(compared.plans))
        )
    losses = Losses(before.shown, plan.shown)
    if losses.fifths is not None:
        views.append(View("By deprivation", table=lambda _: losses.equity_table()))
    sentence = f"{compare.difference(before, plan)} {observed_words(shown)}".strip()
    caption = Caption(scenario.name, sentence, settings_of(scenario, shown))
    figures, gains, *rest = sheets_of(views, found, caption, scenario.plugin)
    tab = "Who loses" if shown.when_open else "Difference"
    return [figures, replace(gains, side=2, tab=tab), *rest]


def plan_sheets(scenario: Scenario, shown: Shown) -> list[Sheet]:
    """Return a plan's own sheets, and those that set it against today."""
    of_plan = result_sheets(scenario, shown)
    found = against_baseline(shown)
    maps = [view for view in views_of(scenario, shown) if view.compares]
    baseline = shown.when_open or shown.today
    if found and maps and baseline:
        before, plan = found.plans
        caption = replace(of_plan[0].caption, sentence=finding_of(baseline))
        view = replace(maps[0], title=f"Map: {before.name.lower()}", key=EARLIER_MAP)
        (earlier,) = sheets_of([view], baseline, caption, scenario.plugin)
        tab = plan.name if shown.when_open else "Plan"
        of_plan = [
            replace(one, side=1, tab=tab) if one.key == maps[0].key else one for one in of_plan
        ]
        of_plan.append(replace(earlier, side=-1, tab=before.name))
    return of_plan + today_sheets(scenario, shown)


def study_sheets(project: Project, study: Study, studied: Studied) -> list[Sheet]:
    kind = study_kind_named(study.kind)
    with blamed_on(study.kind):
        views = kind.views_of(studied)
    subject = studied.subject
    settings = [f"Study: {kind.title}."]
    if study.scenarios:
        settings = [f"Study: {kind.title}, of {listing(study.scenarios)}."]
    if options := _listed(studied.options, subject.area):
        settings.append(f"{options}.")
    if len(subject.scenarios) == 1:
        case = Case.unrouted(subject.area, subject.scenarios[0])
        values = _listed(case.parameters, case.measured) or "default parameters"
        settings.append(f"The scenario has {values}. Travel: {case.travel_basis}.")
        if not subject.plans:
            settings.append(trust_in(subject.area, case.fit))
    caption = Caption(study.name, studied.result.message, " ".join(settings))
    return sheets_of(views, studied, caption, study.kind)


def area_sheet(area: Area, remark: str = "") -> Sheet:
    caption = Caption("Study area", settings=f"Travel: {area.travel_basis}.")
    return Sheet("map", "Map", caption, draw=partial(draw_area, area=area, remark=remark))


def with_layers(sheet: Sheet, options: MapOptions) -> Sheet:
    """Return a sheet whose maps have these layers, laid out for a page."""
    if sheet.draw is None:
        return sheet
    return replace(sheet, draw=partial(draw_with, replace(options, fills=False), sheet.draw))


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    """Find a view by its title or its key. The key is also that of any title it once had."""
    by_title = [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]
    by_key = [sheet for sheet in sheets if sheet.key in (name, key_of(name))]
    if by_title or by_key:
        return (by_title or by_key)[0]
    raise InputError(f'There is no view "{name}". {choose_from(name, [s.title for s in sheets])}')


def sheet_titled(scenario: Scenario, shown: Shown, title: str) -> Sheet:
    return sheet_named(plan_sheets(scenario, shown), title)


def _listed(options: Options, area: Area) -> str:
    return "; ".join(f"{title}: {text}" for title, text in described(options, area))
