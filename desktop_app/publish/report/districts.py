"""Who gains and who loses under a plan: by district, or else by zone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from desktop_app.base.words import count, listing, percent, sentence, verb
from desktop_app.model.performance import Figures
from desktop_app.model.service import Measure
from desktop_app.publish.compare import cut_off_words, districts_of, gains_and_losses
from desktop_app.publish.headlines import briefly
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Rows
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table
from solvers.arrays import Bools

_MOST_LISTED = 14


class _District(NamedTuple):
    """`delay` is the growth of its mean trip."""

    name: str
    calls: float | None
    delay: float
    before: dict[str, Measure]
    after: dict[str, Measure]


def any_change(before: Shown, after: Shown) -> bool:
    return bool(np.any(gains_and_losses(before.service, after.service)))


def gains_and_losses_of(before: Shown, after: Shown, picture: Picture) -> list[Block]:
    nearer, further = gains_and_losses(before.service, after.service)
    changed = _changed_districts(before, after)
    told = _shares_words(before, after, nearer, further)
    if not changed:
        heading = _counts_words(int(nearer.sum()), int(further.sum()), "zone")
        return [Heading(heading), Paragraph(told), replace(picture, share=1.5 * picture.share)]

    gaining = [district.name for district in changed if district.delay < 0]
    losing = [district.name for district in reversed(changed) if district.delay > 0]
    if gaining:
        told += f" The mean improves most in {listing(gaining[:3])}."
    if losing:
        told += f" {'It' if gaining else 'The mean'} worsens most in {listing(losing[:3])}."
    heading = _counts_words(len(gaining), len(losing), "district")
    picture = replace(picture, share=picture.share + 0.018 * max(_MOST_LISTED - len(changed), 0))
    return [Heading(heading), Paragraph(told), picture, Rows(_table(changed, after))]


def _counts_words(gaining: int, losing: int, noun: str) -> str:
    gains = f"{count(gaining, noun)} {verb(gaining, 'gains', 'gain')}"
    loses = f"{count(losing, noun)} {verb(losing, 'loses', 'lose')}"
    if not gaining:
        return sentence(f"{loses}, and none gains")
    return sentence(f"{gains}, and {loses if losing else 'none loses'}")


def _shares_words(before: Shown, after: Shown, nearer: Bools, further: Bools) -> str:
    what = "calls" if after.calls_a_year else "demand"
    ways = ("sooner", "later") if after.unit == "min" else ("from nearer", "from further away")
    lines = []
    for zones, way in zip((nearer, further), ways):
        if size := int(zones.sum()):
            share = percent(after.service.share_of_demand(zones) or 0)
            lines.append(
                f"{sentence(count(size, 'zone'))}, with {share} of the {what}, "
                f"{verb(size, 'is', 'are')} reached {way}."
            )
    if cut_off := cut_off_words(before.service, after.service):
        lines.append(f"{cut_off}.")
    return " ".join(lines)


def _changed_districts(before: Shown, after: Shown) -> list[_District]:
    """Return those whose mean changes by a second or more, from best to worst."""

    def measures(figures: Figures) -> dict[str, Measure]:
        mean = Measure("mean", "Mean", figures.mean_minutes, "min", "no route")
        share = Measure("demand_within", "In time", figures.within_standard, "%")
        return {"mean": mean} | ({} if share.value is None else {share.key: share})

    earlier = districts_of(before)
    changed = []
    for name, (calls, figures) in districts_of(after).items():
        was, now = (
            np.inf if side.mean_minutes is None else side.mean_minutes
            for side in (earlier[name].figures, figures)
        )
        if was != now and abs(now - was) >= 1 / 60:
            changed.append(
                _District(
                    name, calls, now - was, measures(earlier[name].figures), measures(figures)
                )
            )
    return sorted(changed, key=lambda district: district.delay)


def _most_changed(changed: list[_District]) -> list[_District]:
    """Those that gain may have half of the rows, and any that those that lose leave over."""
    losing = sum(district.delay > 0 for district in changed)
    room = max(_MOST_LISTED - losing, _MOST_LISTED // 2)
    gaining = min(sum(district.delay < 0 for district in changed), room)
    return changed[:gaining] + changed[len(changed) - (_MOST_LISTED - gaining) :]


def _table(changed: list[_District], after: Shown) -> Table:
    listed = changed
    basis = f"{kind_of_figures(after)}."
    others = "In any other district the mean changes by less than a second."
    if len(changed) > _MOST_LISTED:
        listed = _most_changed(changed)
        others = f"Of {len(changed)} districts that change, these gain or lose the most."

    columns = [Column("District", [district.name for district in listed])]
    if after.calls_a_year:
        columns.append(Column("Calls a year", [round(district.calls or 0) for district in listed]))
    shares = [key for key in ["demand_within"] if key in listed[0].after]
    was, now = ("open", "closed") if after.when_open else ("today", "planned")
    for key in (*shares[:1], "mean"):
        title = sentence(briefly(listed[0].after[key], after).label) if key == "mean" else "In time"
        columns += [
            Column(f"{title}, {was}", [district.before[key].text for district in listed]),
            Column(f"{title}, {now}", [district.after[key].text for district in listed]),
            Column(
                "Change",
                [district.after[key].change_from(district.before[key]) for district in listed],
            ),
        ]
    return Table(columns, f"{basis} {others}")
