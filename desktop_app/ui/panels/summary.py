"""What a panel says of its result, under the large figures."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from desktop_app.app.presenting import Presented
from desktop_app.base.words import listing, without_flags
from desktop_app.engine.trust import trust_of
from desktop_app.model.roads import closure_words
from desktop_app.publish.observed import observed_words
from desktop_app.publish.sheets import travel_of
from desktop_app.publish.verdict_words import finding_of, proof_words
from desktop_app.sdk.plugin_api import Shown
from desktop_app.ui.widgets.prose import Prose

_MOST_CHANGES = 12


class Remedy(NamedTuple):
    words: str
    act: Callable[[], object]


class Summary(Prose):
    def __init__(self) -> None:
        super().__init__("Result")

    def say(self, heading: str, text: str, remedies: Sequence[Remedy] = ()) -> None:
        head = f"<p><b>{escape(heading)}</b></p>" if heading else ""
        self.show_html(head + _paragraphs(without_flags(text).splitlines()) + self._links(remedies))

    def show_plan(
        self, presented: Presented, remedies: Sequence[Remedy], studies: Sequence[Remedy]
    ) -> None:
        shown = presented.shown
        assert shown is not None
        result = shown.result
        changes = list(presented.changes)
        rule = (
            [changes.pop()] if changes and shown.performance and shown.performance.staffing else []
        )
        message = finding_of(shown)
        for change in (*changes, *rule):
            message = message.replace(change, "")
        further = changes[_MOST_CHANGES:] if len(changes) > _MOST_CHANGES + 1 else []
        if further:
            changes[_MOST_CHANGES:] = [f"And {len(further):,} more changes, listed below."]
        changes += rule
        if shown.when_open:
            changes.insert(0, f"Closed: {listing(closure_words(shown.conditions.closed))}.")
        elif shown.judged.today and not changes:
            changes = ["Keep today's stations as they are."]
        message = (
            f"{message.strip()} {presented.gains} "
            f"{shown.performance.cost_words if shown.performance else ''}"
        )
        seconds = "" if result.status == "scored" else f" Solved in {result.seconds:.2f} s."
        proof = proof_words(shown)
        notes = [
            observed_words(shown) if shown.judged.today or result.is_today else "",
            trust_of(shown),
            f"Travel: {travel_of(shown)}.{seconds}",
        ]
        parts = [
            "".join(
                f'<p style="margin: 0 0 3px 0"><b>{escape(change)}</b></p>' for change in changes
            ),
            f"<p>{escape(message.strip())} <i>{escape(proof)}</i></p>",
            self._links([*remedies, *studies]),
            _figures(shown.judged),
            _paragraphs([*notes, *further]),
        ]
        self.show_html("".join(parts))

    def _links(self, remedies: Sequence[Remedy]) -> str:
        links = " · ".join(self.link(*remedy) for remedy in remedies)
        return f"<p>{links}</p>" if links else ""


def _figures(shown: Shown) -> str:
    rows = []
    before = {}
    if earlier := shown.when_open or shown.today:
        rows.append(_row("", [f"<i>{'Open' if shown.when_open else 'Today'}</i>", "<i>Plan</i>"]))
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
