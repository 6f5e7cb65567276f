"""What a panel says of its result."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from PySide6.QtWidgets import QTextBrowser

from desktop_app.engine.trust import trust_of
from desktop_app.model.scenario import proof_of
from desktop_app.publish.basis import against_today
from desktop_app.publish.compare import difference
from desktop_app.publish.observed import observed_today
from desktop_app.publish.sheets import travel_of
from desktop_app.sdk.plugin_api import Shown


class Remedy(NamedTuple):
    words: str
    act: Callable[[], object]


class Summary(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setAccessibleName("Result")
        self._remedy: Remedy | None = None
        self.anchorClicked.connect(lambda link: self._remedy and self._remedy.act())

    def say(self, heading: str, text: str, remedy: Remedy | None = None) -> None:
        head = f"<p><b>{escape(heading)}</b></p>" if heading else ""
        self.setHtml(head + _paragraphs(text.splitlines()) + self._link(remedy))

    def show_plan(self, shown: Shown, remedy: Remedy | None = None) -> None:
        result = shown.result
        notes = list(filter(None, [observed_today(shown)]))
        if today := against_today(shown):
            notes.append(difference(*today.plans))
        notes.append(trust_of(shown))
        seconds = "" if result.status == "scored" else f" Solved in {result.seconds:.2f} s."
        notes.append(f"Travel: {travel_of(shown)}.{seconds}")
        finding = f"<p>{escape(result.message)} <b>{escape(proof_of(result))}</b></p>"
        self.setHtml(finding + self._link(remedy) + _figures(shown) + _paragraphs(notes))

    def _link(self, remedy: Remedy | None) -> str:
        self._remedy = remedy
        return f'<p><a href="remedy">{escape(remedy.words)}</a></p>' if remedy else ""


def _figures(shown: Shown) -> str:
    rows = []
    before = {}
    if shown.today:
        rows.append(_row("", ["<i>Plan</i>", "<i>Today</i>"]))
        before = {measure.key: measure.text for measure in shown.today.measures}
    for measure in shown.measures:
        if measure.applies:
            texts = [measure.text, before.get(measure.key, "")] if shown.today else [measure.text]
            rows.append(_row(measure.label, [escape(text) for text in texts]))
    return f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>'


def _row(label: str, cells: Sequence[str]) -> str:
    right = "".join(f'<td align="right"><nobr>&nbsp;{cell}</nobr></td>' for cell in cells)
    return f"<tr><td>{escape(label)}</td>{right}</tr>"


def _paragraphs(lines: Sequence[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines)
