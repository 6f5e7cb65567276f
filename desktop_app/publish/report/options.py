"""Each plan's section, with its map."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from matplotlib.figure import FigureBase

from desktop_app.base.words import count
from desktop_app.drawing.basemap import has_map
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import shown_today
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.publish import comparison, robustness, sheets, year_views
from desktop_app.publish.force_views import force_blocks, force_views
from desktop_app.publish.losses import harm_limit_words
from desktop_app.publish.origins import model_table
from desktop_app.publish.report import districts, findings
from desktop_app.publish.report.facts import Facts, Option
from desktop_app.publish.report.studies import short_tables
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Points, Rows
from desktop_app.sdk.registry import blamed_on
from desktop_app.sdk.study_api import NamedPlan

MOST_RECOMMENDED = 8
_SHORT_TABLE = 30


def plan_section(facts: Facts, scenario: Scenario, has_summary: bool) -> list[Block]:
    """The summary has the leading plan's figures, and its orders if they are few."""
    option = facts.plans.get(scenario.name)
    if option is None:
        return without_a_plan(scenario)
    is_told = has_summary and option is facts.lead
    blocks: list[Block] = [Heading(findings.headline(option))]
    if not is_told:
        cost = option.own.performance.cost_words if option.own.performance else ""
        lines = findings.own_sentence(option), harm_limit_words(option.own), cost
        blocks += [Paragraph(" ".join(filter(None, lines))), option.headlines]
    if len(option.orders) > (MOST_RECOMMENDED if is_told else 1) and not option.own.years:
        blocks.append(Points(option.orders))
    main = main_picture(option)
    if main:
        blocks.append(replace(main, fills=True))
    if option.losses and (picture := gains_picture(option)):
        blocks += districts.losses_section(option.losses, picture, is_told)
    blocks += [*_years(option), *force_blocks(option.own), *_supplied(option, main)]
    return blocks + _defence(option) + _model(facts, option)


def _years(option: Option) -> list[Block]:
    shown = option.own
    if not shown.years:
        return []
    return [
        Heading("How each year would go, with the plan and without"),
        Picture(partial(year_views.draw_years, shown=shown), 0.28, view="year-by-year"),
        Rows(year_views.years_table(shown), view="each-year"),
    ]


def _defence(option: Option) -> list[Block]:
    shown = option.own
    views = {view.key: view for view in robustness.robustness_views(shown)}
    trials = shown.result.details.get("trials") or []
    if not (views and option.changes) or option.lesson:
        return []
    held = sum(trial["holds"] for trial in trials)
    heading = (
        f"The plan holds in {held} of {count(len(trials), 'trial', digits=True)}"
        if trials
        else "Other sites come close"
    )
    blocks: list[Block] = [Heading(heading)]
    for view in views.values():
        if view.draw:
            blocks.append(
                Picture(partial(robustness.draw_rivals, shown=shown), 0.38, view=view.key)
            )
        elif view.table:
            blocks.insert(1, Rows(view.table(shown), view=view.key))
    if level := robustness.ties(shown):
        blocks += [
            Paragraph("These changes to the plan would do as well:"),
            Points([one["instead"] for one in level]),
        ]
    return blocks


def _model(facts: Facts, option: Option) -> list[Block]:
    first = next(one for one in facts.plans.values() if one.plugin is option.plugin)
    if not (origin := option.lesson) or option is not first:
        return []
    return [Heading("The model"), Rows(model_table(origin), view="the-model")]


def without_a_plan(scenario: Scenario) -> list[Block]:
    result = scenario.result
    assert result is not None
    exists = result.status != "infeasible"
    heading = "No plan was found in the time allowed" if exists else "No plan can do what was asked"
    return [
        Heading(heading),
        Paragraph(findings.for_readers(result.message)),
        Paragraph(proof_of(result)),
    ]


def modelled_today(facts: Facts, with_pages: Collection[str]) -> list[Block]:
    """Return how the service does today, where there is no log to tell it.

    `with_pages` names the scenarios that have a section, which may tell it already.
    """
    plans = [option for name, option in facts.plans.items() if name in with_pages]
    if any(plan.scenario.is_today and not plan.own.conditions.closed for plan in plans):
        return []
    option = _today_under_the_lead(facts)
    if option is None:
        return []

    picture = main_picture(option)
    return [
        Heading(f"Today {findings.effect(option.headlines)}"),
        Paragraph(
            "These figures are what the model gives for today's stations. They are not observed."
        ),
        option.headlines,
        *([replace(picture, share=0.66, fills=True)] if picture else []),
    ]


def _today_under_the_lead(facts: Facts) -> Option | None:
    """Return today's stations with every road open, as the leading plan is judged."""
    lead = facts.lead
    if lead is None:
        return None
    scenario = lead.scenario.with_parameters({"closed": None})
    today = shown_today(Case.of(facts.area, scenario))
    return Option(lead.name, scenario, today) if today else None


def main_picture(option: Option) -> Picture | None:
    """Return the map of the plan's figures, in place of one of its model's own objective."""
    if option.own.years and has_map(option.shown.area):
        year = max(option.own.years)
        return Picture(partial(year_views.map_of_year, shown=option.own, year=year), view="map")
    if option.own.has_own_objective and has_map(option.shown.area):
        return Picture(partial(comparison.draw_service, shown=option.shown), view="map")
    return next(iter(_own_pictures(option)), None)


def gains_picture(option: Option) -> Picture | None:
    if option.losses is None or not option.losses.delay.any():
        return None
    before = option.losses.before

    def draw(figure: FigureBase) -> None:
        names = ("Roads open", "Roads closed") if option.shown.when_open else ("Today", option.name)
        comparison.draw_gains(
            figure, NamedPlan(names[0], before), NamedPlan(names[1], option.shown), close_up=True
        )

    return Picture(draw, 0.35)


def _main_sheets(option: Option) -> list[sheets.Sheet]:
    every = sheets.result_sheets(option.scenario, option.own)
    shown = option.own
    told = {
        view.key
        for view in (
            *force_views(shown),
            *year_views.year_views(shown),
            *robustness.robustness_views(shown),
        )
    }
    told.add("next-best")
    return [sheet for sheet in every if not (sheet.working or sheet.minor or sheet.key in told)]


def _own_pictures(option: Option) -> list[Picture]:
    return [Picture(sheet.draw, view=sheet.key) for sheet in _main_sheets(option) if sheet.draw]


def _supplied(option: Option, main: Picture | None) -> list[Block]:
    blocks: list[Block]
    if option.plugin.blocks:
        with blamed_on(option.scenario.plugin):
            blocks = list(option.plugin.blocks(option.own))
    else:
        blocks = [
            picture for picture in _own_pictures(option) if not (main and picture.view == main.view)
        ]
        views = [sheet for sheet in _main_sheets(option) if sheet.rows != "zone"]
        blocks += short_tables(views, _SHORT_TABLE)
    return blocks
