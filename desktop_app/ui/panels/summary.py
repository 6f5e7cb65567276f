"""What a panel says of its result, under the large figures."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from desktop_app.app.presenting import Presented
from desktop_app.base.words import listing
from desktop_app.engine.trust import calibration_words, coarseness
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import proof_of
from desktop_app.publish.observed import observed_today
from desktop_app.publish.sheets import travel_of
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
        self.show_html(head + _paragraphs(text.splitlines()) + self._links(remedies))

    def show_plan(
        self, presented: Presented, remedies: Sequence[Remedy], studies: Sequence[Remedy]
    ) -> None:
        shown = presented.shown
        assert shown is not None
        result = shown.result
        changes = list(presented.changes)
        message = result.message
        for change in changes:
            message = message.replace(change, "")
        further = changes[_MOST_CHANGES:] if len(changes) > _MOST_CHANGES + 1 else []
        if further:
            changes[_MOST_CHANGES:] = [f"And {len(further):,} more changes, listed below."]
        if shown.when_open:
            changes.insert(0, f"Closed: {listing(closure_words(shown.conditions.closed))}.")
        elif shown.today and not changes:
            changes = ["Keep today's stations as they are."]
        message = f"{message.strip()} {presented.gains}"
        seconds = "" if result.status == "scored" else f" Solved in {result.seconds:.2f} s."
        notes = [
            observed_today(shown.today or shown),
            calibration_words(shown),
            f"Travel: {travel_of(shown)}.{seconds}",
        ]
        parts = [
            "".join(f'<p style="margin: 0 0 3px 0"><b>{escape(own)}</b></p>' for own in changes),
            f"<p>{escape(message.strip())} <i>{escape(proof_of(result))}</i></p>",
            f"<p><b>{escape(coarse)}</b></p>" if (coarse := coarseness(shown)) else "",
            self._links([*remedies, *studies]),
            _figures(shown),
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
    for measure in shown.told_measures:
        texts = [before.get(measure.key, ""), measure.text] if earlier else [measure.text]
        rows.append(_row(measure.label, [escape(text) for text in texts]))
    return f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>'


def _row(label: str, cells: Sequence[str]) -> str:
    right = "".join(f'<td align="right"><nobr>&nbsp;{cell}</nobr></td>' for cell in cells)
    return f"<tr><td>{escape(label)}</td>{right}</tr>"


def _paragraphs(lines: Sequence[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line)
