"""The part that stands alone: three figures, findings, recommendations, and how far they hold."""

from collections.abc import Mapping, Sequence

from desktop_app.base.words import count, sentence, short, uncapitalised, verb
from desktop_app.publish.changes import action_of
from desktop_app.publish.losses import harm_limit_words
from desktop_app.publish.observed import observed_words
from desktop_app.publish.origins import problem_words
from desktop_app.publish.report import findings, options, ranking
from desktop_app.publish.report.facts import Facts, Option, question_for
from desktop_app.publish.report.outline import RECORD
from desktop_app.publish.report.studies import Found
from desktop_app.publish.robustness import ties_words, too_small_words, trials_words
from desktop_app.publish.verdict_words import figures_sentence, remark_of
from desktop_app.sdk.blocks import Block, Heading, Headlines, Paragraph, Points
from desktop_app.sdk.registry import plugin_named

_MOST_FINDINGS = 6
_MOST_RIVALS = 3


def question_of(facts: Facts, found: Sequence[Found]) -> str:
    if lead := facts.lead:
        return "What do today's stations give?" if lead.scenario.is_today else lead.question
    if facts.scenarios:
        scenario = facts.scenarios[0]
        return question_for(plugin_named(scenario.plugin), scenario.parameters)

    first = next(iter(found), None)
    return first.kind.question if first else ""


def summary_of(facts: Facts, found: Mapping[str, Found]) -> list[Block]:
    """`found` has today's record and the studies, of which the first leads if no plan does."""
    lead = facts.lead
    if lead is None:
        return _without_a_plan(facts, list(found.values()))
    is_today = lead.scenario.is_today
    is_futile = too_small_words(lead.own) and not facts.chosen
    heading = findings.headline(lead) if is_today else findings.action(lead)
    if is_futile:
        heading = f"It would gain too little to {uncapitalised(heading)}"
    question = problem_words(lead.plugin, lead.own) or question_of(facts, list(found.values()))
    blocks: list[Block] = [
        Heading(heading),
        Paragraph(question),
        lead.headlines,
        Heading("Findings"),
        Points(list(filter(None, _findings(facts, lead, found.get(RECORD)))), numbered=True),
    ]
    if not is_today:
        steps = _recommendations(lead)
        if is_futile:
            steps = ["Do not make this change for the sake of response times alone."]
        blocks += [
            Heading("The answer" if lead.lesson else "Recommendations"),
            Points(steps, numbered=True),
        ]
    if origin := lead.lesson:
        return [
            *blocks,
            Paragraph(f"{findings.proof(lead)} The model is that of {origin.citation}"),
        ]
    trust = f"{findings.trust(lead)} {findings.proof(lead)}"
    return [*blocks, Heading("How far the figures can be trusted"), Paragraph(trust)]


def _findings(facts: Facts, lead: Option, record: Found | None) -> list[str]:
    """Who loses comes first."""
    shown, losses = lead.own, lead.losses
    performance = shown.performance
    effect = findings.own_sentence(lead) or f"{sentence(findings.effect(lead.headlines))}."
    if performance and performance.simulated:
        effect = figures_sentence(performance) or effect
    lines = [
        losses.words if losses and (lead.changes or shown.when_open) else "",
        losses.equity_words if losses else "",
        harm_limit_words(shown),
        " ".join(filter(None, [effect, findings.against_the_target(lead), too_small_words(shown)])),
        findings.for_readers(" ".join(performance.alarms)) if performance else "",
        findings.for_readers(remark_of(lead.own))
        if shown.result.is_searched or shown.years
        else "",
        losses.gains_words if losses else "",
        performance.cost_words if performance else "",
        "" if lead.lesson else f"{ties_words(shown)} {trials_words(shown)}".strip(),
        _record(lead, record),
    ]
    return lines + _rivals(facts, lead)


def _record(lead: Option, record: Found | None) -> str:
    if record is None:
        return observed_words(lead.own) if lead.before or lead.scenario.is_today else ""
    today, *rest = (block.text for block in record.blocks if isinstance(block, Heading))
    cause = [f"{heading}." for heading in rest if "late" in heading.lower()]
    return " ".join([f"In the service's own records, {uncapitalised(today)}.", *cause[:1]])


def _recommendations(lead: Option) -> list[str]:
    orders = lead.orders or ["Keep today's stations as they are."]
    if len(orders) <= options.MOST_RECOMMENDED or lead.own.years:
        return orders
    return [
        f"{sentence(action_of(lead.own))}, as listed with the plan's map.",
        *orders[len(lead.changes) :],
    ]


def _rivals(facts: Facts, lead: Option) -> list[str]:
    rivals = [option for option in facts.options if option is not lead]
    if not rivals:
        return []
    text = (
        f"{sentence(count(len(rivals), 'other option'))} {verb(len(rivals), 'was', 'were')} "
        "weighed."
    )
    if not facts.is_ranked:
        return [f"{text} They answer to different standards, and are not ranked."]
    if not facts.chosen:
        text += f" None does better on {ranking.yardstick_name(facts)}."
    for rival in rivals[:_MOST_RIVALS]:
        cost = rival.own.performance.cost_words if rival.own.performance else ""
        text += (
            f" {short(rival.name, 60)}: {ranking.effect_on_yardstick(facts, rival)}. {cost}"
        ).rstrip()
    return [text]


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
    return [
        heading,
        Paragraph(question_of(facts, found)),
        Heading("Findings"),
        *told,
        *figures,
        Points([f"{line}." for line in points[:_MOST_FINDINGS]], numbered=True),
    ]
