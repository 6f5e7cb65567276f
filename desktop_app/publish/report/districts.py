"""Who loses and who gains under a plan, with the districts that change most."""

from desktop_app.base.words import count, sentence, verb
from desktop_app.model.performance import Figures
from desktop_app.model.service import Measure
from desktop_app.publish.losses import DistrictChange, Losses
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Rows
from desktop_app.sdk.view_api import Column, Table

_MOST_LOSING = 20
_MOST_GAINING = 6


def losses_section(losses: Losses, picture: Picture, is_told: bool) -> list[Block]:
    """If it `is_told` in the summary, the sentences are not said again."""
    losing, gaining, noun = int(losses.further.sum()), int(losses.nearer.sum()), "zone"
    if losses.districts and (losses.losing or not losing):
        losing = len(losses.losing)
        gaining, noun = len(losses.districts) - losing, "district"
    blocks: list[Block] = [
        Heading(_counts_words(losing, gaining, noun)),
        Paragraph(f"{losses.words} {losses.gains_words}" * (not is_told)),
        picture,
    ]
    if losses.districts:
        blocks.append(Rows(districts_table(losses)))
    if equity := losses.equity_words:
        heading, _, figures = equity.partition(". ")
        blocks += [
            Heading(heading),
            Paragraph(figures * (not is_told)),
            Rows(losses.equity_table()),
        ]
    return blocks


def measures_of(figures: Figures) -> tuple[Measure, Measure]:
    return (
        Measure("mean", "Mean", figures.mean_minutes, "min", "no route"),
        Measure("demand_within", "In time", figures.within_standard, "%"),
    )


def districts_table(losses: Losses) -> Table:
    after, losing = losses.after, losses.losing
    gaining = losses.districts[len(losing) :]
    listed: list[DistrictChange] = [*losing[:_MOST_LOSING], *gaining[-_MOST_GAINING:]]
    others = "In any other district the mean changes by less than a second."
    if len(listed) < len(losses.districts):
        others = f"Of {len(losses.districts)} districts that change, these lose or gain the most."
    columns = [Column("District", [district.name for district in listed])]
    if after.calls_a_year:
        columns.append(Column("Calls a year", [round(district.calls or 0) for district in listed]))
    was, now = (
        ("open", "closed")
        if after.when_open
        else ("unchanged" if after.area.year else "today", "planned")
    )
    for at, title in enumerate((sentence(losses.trip), "In time")):
        pairs = [(measures_of(one.before)[at], measures_of(one.after)[at]) for one in listed]
        if any(new.text for _, new in pairs):
            columns += [
                Column(f"{title}, {was}", [old.text for old, _ in pairs]),
                Column(f"{title}, {now}", [new.text for _, new in pairs]),
                Column("Change", [new.change_from(old) for old, new in pairs]),
            ]
    return Table(columns, f"{kind_of_figures(after)}. {others}")


def _counts_words(losing: int, gaining: int, noun: str) -> str:
    gains = f"{count(gaining, noun)} {verb(gaining, 'gains', 'gain')}"
    loses = f"{count(losing, noun)} {verb(losing, 'loses', 'lose')}"
    if not losing:
        return sentence(f"{gains}, and none loses")
    return sentence(f"{loses}, and {gains if gaining else 'none gains'}")
