"""The page that stands alone: the question, the answer, three figures, and how far they hold."""

from collections.abc import Sequence
from dataclasses import replace

from desktop_app.base.words import count, listing, sentence, short
from desktop_app.model.report import PLAN
from desktop_app.publish.report import findings, options
from desktop_app.publish.report.facts import Facts, Option, question_for
from desktop_app.publish.report.outline import outline_of
from desktop_app.publish.report.studies import Found
from desktop_app.sdk.blocks import Block, Heading, Headlines, Paragraph, Picture, Points
from desktop_app.sdk.registry import plugin_named

_MOST_CHANGES = 6
_MOST_RIVALS = 3
_LONGEST_CAVEATS = 300


def question_of(facts: Facts, found: Sequence[Found]) -> str:
    if lead := facts.lead:
        return "What do today's stations give?" if lead.scenario.is_today else lead.question
    if facts.scenarios:
        scenario = facts.scenarios[0]
        return question_for(plugin_named(scenario.plugin), scenario.parameters)

    first = next(iter(found), None)
    return first.kind.question if first else ""


def summary_of(facts: Facts, found: Sequence[Found]) -> list[Block]:
    """`found` has today's record and the studies, of which the first leads if no plan does."""
    lead = facts.lead
    if lead is None:
        return _without_a_plan(facts, found)

    changes = lead.changes
    if len(changes) > _MOST_CHANGES + 1:
        more = count(len(changes) - _MOST_CHANGES, "more change")
        changes = [*changes[:_MOST_CHANGES], f"{sentence(more)}, listed with the plan's map."]
    changes = [*changes, *lead.orders[len(lead.changes) :]]
    rivals = [option for option in facts.options if option is not lead]
    effect = f"{sentence(findings.effect(lead.headlines))}."
    blocks: list[Block] = [
        Heading(findings.headline(lead) if lead.scenario.is_today else findings.action(lead)),
        Heading("The question"),
        Paragraph(question_of(facts, found)),
        Heading("The answer" if lead.scenario.is_today else "The recommendation"),
        Points(changes),
        Paragraph(f"{findings.own_sentence(lead) or effect} {_why(facts, lead)}"),
        lead.headlines,
    ]
    if reason := _why_not_the_chosen(facts):
        name = facts.project.report.recommended
        blocks.append(Paragraph(f'"{name}" was chosen as the recommendation, but {reason}.'))
    if rivals:
        blocks += [Heading("The other options"), Points(_rivals(facts, rivals))]

    unmet = findings.remark(lead) if lead.own.result.is_searched else ""
    caveats = findings.caveats(lead)
    if len(caveats) > _LONGEST_CAVEATS:
        caveats = "Further cautions stand with the assumptions."
    blocks += [
        Heading("How far the figures can be trusted"),
        Paragraph(findings.trust(lead)),
        Paragraph(findings.against_the_record(lead)),
        Paragraph(" ".join(filter(None, [findings.proof(lead), unmet, caveats]))),
    ]
    lines = len(changes) + (2 + 2 * len(rivals) if rivals else 0)
    picture = options.gains_picture(lead) or options.main_picture(lead)
    if picture:
        blocks.append(
            replace(picture, share=max(0.52 - 0.021 * lines, 0.3), fills=True, spare=True)
        )
    return blocks


def _why(facts: Facts, lead: Option) -> str:
    if len(facts.options) < 2:
        return ""

    among = f'This is "{lead.name}", one of {count(len(facts.options), "option")}.'
    if facts.chosen:
        return among
    if not facts.is_ranked:
        return f"{among} They answer to different standards, so it leads only as the first."
    yardstick = options.yardstick_name(facts)
    return f"{among} None does better on {yardstick}; what they cost is not weighed."


def _why_not_the_chosen(facts: Facts) -> str:
    """Say nothing of a plan that a report on other scenarios was never meant to weigh."""
    name = facts.project.report.recommended
    option = facts.plans.get(name)
    if option is facts.lead:
        return ""
    if option and option.scenario.is_today:
        return "it is today's stations, and so no option"
    if option:
        return "it is for other closed roads than the options, so it is not set against them"
    if any(scenario.name == name for scenario in facts.scenarios):
        return "it has no plan"
    entry = next((entry for entry in outline_of(facts.project) if entry.key == PLAN + name), None)
    if entry and not (entry.shown or entry.compared):
        return "it is left out of this report"
    return ""


def _rivals(facts: Facts, rivals: Sequence[Option]) -> list[str]:
    lines = [
        f"{short(rival.name, 60)}. {findings.action(rival)}: "
        f"{options.effect_on_yardstick(facts, rival)}."
        for rival in rivals[:_MOST_RIVALS]
    ]
    if rest := rivals[_MOST_RIVALS:]:
        lines.append(f"Also compared: {listing((short(rival.name) for rival in rest), 4)}.")
    return lines


def _without_a_plan(facts: Facts, found: Sequence[Found]) -> list[Block]:
    if facts.scenarios:
        return options.without_a_plan(facts.scenarios[0])
    if not found:
        return []

    heading, *rest = found[0].blocks
    told = [block for block in rest if isinstance(block, Paragraph)][:1]
    figures = [block for block in rest if isinstance(block, Headlines)][:1]
    others = [block for study in found for block in study.blocks]
    points = [other.text for other in others[1:] if isinstance(other, Heading)]
    picture = next((block for block in rest if isinstance(block, Picture)), None)
    return [
        heading,
        Heading("The question"),
        Paragraph(question_of(facts, found)),
        Heading("What was found"),
        *told,
        *figures,
        Points([f"{line}." for line in points[:_MOST_CHANGES]]),
        *([replace(picture, share=0.45, fills=True, spare=True)] if picture else []),
    ]
