"""The options side by side, ranked by one yardstick."""

from dataclasses import replace
from functools import partial

from matplotlib.figure import FigureBase

from desktop_app.base.words import count, sentence, short, uncapitalised
from desktop_app.drawing.frame import as_percent, row_axes
from desktop_app.drawing.theme import theme
from desktop_app.model.service import Measure
from desktop_app.publish import comparison
from desktop_app.publish.headlines import briefly
from desktop_app.publish.report import findings
from desktop_app.publish.report.facts import Facts, Option
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Points, Rows
from desktop_app.sdk.view_api import Column, Table


def yardstick_name(facts: Facts) -> str:
    best = facts.best
    return findings.figure_name(briefly(best.figure(facts.yardstick), best.shown))


def effect_on_yardstick(facts: Facts, option: Option) -> str:
    figure = briefly(option.figure(facts.yardstick), option.shown)
    return findings.effect(replace(option.headlines, figures=[figure]))


def compared(facts: Facts) -> list[Block]:
    """One option alone is set against today in its own section."""
    if facts.comparison is None:
        return []

    best = facts.best
    figure = best.figure(facts.yardstick)
    tied = sum(not option.figure(facts.yardstick).differs_from(figure) for option in facts.options)
    how = "loses least" if facts.all_lose else "does best"
    leads = f"{sentence(count(tied, 'option'))} tie" if tied > 1 else f'"{best.name}" {how}'
    plans = facts.comparison.plans
    # Simulated curves lie too close together to tell apart.
    by_zone = all(plan.shown.setup is None for plan in plans)
    curves = [Picture(partial(comparison.draw_reach, plans=plans), 0.36)] if by_zone else []
    basis = "All are scored in the same way, so that they differ only by stations and vehicles."
    if not facts.is_ranked:
        return [
            Heading("The options answer to different standards, and are not ranked"),
            Points(
                [
                    f"{option.name}: {uncapitalised(findings.headline(option))}."
                    for option in facts.options
                ]
            ),
        ]
    return [
        Heading(f"{leads} on {yardstick_name(facts)}, at {figure.text}"),
        Points([option_line(option) for option in facts.options]),
        Rows(_figures_table(facts)),
        Paragraph(facts.comparison.basis or basis, small=True),
        Picture(partial(_draw_bars, facts=facts), 0.12 + 0.035 * len(plans)),
        *curves,
    ]


def _draw_bars(figure: FigureBase, facts: Facts) -> None:
    assert facts.comparison is not None
    plans = facts.comparison.plans
    figures = [
        next(measure for measure in plan.shown.measures if measure.key == facts.yardstick)
        for plan in plans
    ]
    values = [figure.value or 0 for figure in figures]
    look = theme()
    heading = sentence(yardstick_name(facts).removeprefix("the "))
    is_share = figures[0].unit == "%"
    axes = row_axes(
        figure, heading, "" if is_share else figures[0].unit, [plan.name for plan in plans]
    )
    colors = [look.road if plan.shown.result.is_today else look.good for plan in plans]
    bars = axes.barh(range(len(plans)), values, 0.6, color=colors)
    axes.bar_label(bars, [figure.text for figure in figures], padding=4)
    axes.set_yticks(range(len(plans)))
    axes.set_xlim(0, 1.12 * max(values) or 1)
    if is_share:
        as_percent(axes.xaxis)


def _figures_table(facts: Facts) -> Table:
    assert facts.comparison is not None
    names = [plan.name for plan in facts.comparison.plans]
    shown = [plan.shown for plan in facts.comparison.plans]
    each = [{measure.key: measure for measure in one.measures if measure.applies} for one in shown]
    is_costed = any(measures.keys() & {"capital", "yearly_cost"} for measures in each)
    columns = [Column("Option", names)]
    for key in dict.fromkeys(
        ["stations", "vehicles", facts.yardstick, "mean", "capital", "yearly_cost"]
    ):
        figures = [measures.get(key, Measure(key, "", None, missing="–")) for measures in each]
        labelled = next((figure for figure in figures if figure.label), None)
        if labelled is None:
            continue

        title = sentence(briefly(labelled, shown[-1]).label.removeprefix("of "))
        columns.append(Column(title, [figure.text for figure in figures]))
        # Beside the costs, the page has room for one change only.
        if facts.today and (key == facts.yardstick or (key == "mean" and not is_costed)):
            befores = [
                facts.comparison.before(plan).shown.measures for plan in facts.comparison.plans
            ]
            earlier = [
                next((measure for measure in one if measure.key == key), Measure(key, "", None))
                for one in befores
            ]
            changes = [now.change_from(then) for now, then in zip(figures, earlier)]
            columns.append(Column("Change", ["", *changes[1:]]))
    notes = {option.headlines.note for option in facts.options}
    return Table(columns, notes.pop() if len(notes) == 1 else f"{kind_of_figures(facts.best.own)}.")


def option_line(option: Option) -> str:
    action = findings.action(option)
    return (
        f"{action}."
        if option.name == action
        else f"{short(option.name, 60)}: {uncapitalised(action)}."
    )
