"""What a panel says of its result, under the large figures."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from desktop_app.app.presenting import Presented
from desktop_app.base.words import listing, without_flags
from desktop_app.engine.trust import trust_of
from desktop_app.model.roads import closure_words
from desktop_app.publish.losses import Losses
from desktop_app.publish.observed import observed_words
from desktop_app.publish.robustness import trials_words
from desktop_app.publish.sheets import travel_of
from desktop_app.publish.side_by_side import name_of_today
from desktop_app.publish.verdict_words import finding_of, proof_words, remark_of
from desktop_app.sdk.plugin_api import Shown
from desktop_app.ui.widgets.prose import Prose

_MOST_ORDERS = 6


class Remedy(NamedTuple):
    words: str
    act: Callable[[], object]


class Summary(Prose):
    def __init__(self) -> None:
        super().__init__("Result")
        self.is_detailed = False

    def say(self, heading: str, text: str, remedies: Sequence[Remedy] = ()) -> None:
        head = f"<p><b>{escape(heading)}</b></p>" if heading else ""
        self.show_html(head + _paragraphs(without_flags(text).splitlines()) + self._links(remedies))

    def show_plan(
        self, presented: Presented, remedies: Sequence[Remedy], studies: Sequence[Remedy]
    ) -> None:
        shown = presented.shown
        assert shown is not None
        orders = list(presented.changes)
        if shown.when_open:
            orders.insert(0, f"Closed: {listing(closure_words(shown.conditions.closed))}.")
        elif shown.judged.today and not orders:
            orders = ["Keep today's stations as they are."]
        if len(orders) > _MOST_ORDERS + 1 and not self.is_detailed:
            orders[_MOST_ORDERS:] = [f"And {len(orders) - _MOST_ORDERS:,} more."]

        def switch() -> None:
            self.is_detailed = not self.is_detailed
            self.show_plan(presented, remedies, studies)

        detail = Remedy("Less detail" if self.is_detailed else "More detail", switch)
        parts = [
            *(f'<p style="margin: 0 0 3px 0"><b>{escape(order)}</b></p>' for order in orders),
            _paragraphs(list(map(without_flags, presented.brief))),
            self._links([detail, *remedies, *studies]),
            _details(shown, presented.changes) if self.is_detailed else "",
        ]
        self.show_html("".join(parts))

    def _links(self, remedies: Sequence[Remedy]) -> str:
        links = " · ".join(self.link(*remedy) for remedy in remedies)
        return f"<p>{links}</p>" if links else ""


def _details(shown: Shown, orders: Sequence[str]) -> str:
    result = shown.result
    message = finding_of(shown)
    for told in (*orders, remark_of(shown)):
        message = message.replace(told, "")
    losses = Losses.of(shown)
    seconds = "" if result.status == "scored" else f" Solved in {result.seconds:.2f} s."
    notes = [
        f"{message.strip()} {losses.gains_words if losses else ''}",
        losses.equity_words.partition(". ")[2] if losses else "",
        f"{proof_words(shown)} {trials_words(shown)}",
        observed_words(shown) if shown.judged.today or result.is_today else "",
        trust_of(shown),
        f"Travel: {travel_of(shown)}.{seconds}",
    ]
    return _figures(shown.judged) + _paragraphs(notes)


def _figures(shown: Shown) -> str:
    rows = []
    before = {}
    if earlier := shown.when_open or shown.today:
        name = "Open" if shown.when_open else name_of_today(shown)
        rows.append(_row("", [f"<i>{name}</i>", "<i>Plan</i>"]))
        before = {measure.key: measure.text for measure in earlier.measures}
    for measure in (measure for measure in shown.measures if measure.applies):
        texts = [before.get(measure.key, ""), measure.text] if earlier else [measure.text]
        rows.append(_row(measure.label, [escape(text) for text in texts]))
    return f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>'


def _row(label: str, cells: Sequence[str]) -> str:
    right = "".join(f'<td align="right"><nobr>&nbsp;{cell}</nobr></td>' for cell in cells)
    return f"<tr><td>{escape(label)}</td>{right}</tr>"


def _paragraphs(lines: Sequence[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line)
