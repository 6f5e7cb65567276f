"""The four steps, always in sight, and the list of what the current one has and lacks."""

from collections.abc import Mapping, Sequence
from functools import partial
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout

from desktop_app.app.steps import STEPS, Item, Step, status_of
from desktop_app.base.words import sentence
from desktop_app.ui.widgets.cards import Card
from desktop_app.ui.widgets.looks import look
from desktop_app.ui.widgets.prose import Prose

_ICONS = {"data": "database", "today": "activity", "plan": "map-pin", "report": "file-text"}


class StepBar(QFrame):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.setAccessibleName("Steps")
        self._statuses: dict[Step, str] = {}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 1)
        row.setSpacing(0)
        self.buttons: dict[Step, Card] = {}
        for number, (step, title) in enumerate(STEPS.items(), 1):
            card = Card(
                f"{number}  {title}", "", _ICONS[step], partial(self.chosen.emit, step), "step"
            )
            card.about.setWordWrap(False)
            card.setCheckable(True)
            card.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self.buttons[step] = card
            row.addWidget(card, 1)

    def show_step(self, current: Step) -> None:
        for step, card in self.buttons.items():
            card.setChecked(step == current)

    def show_checklists(self, lists: Mapping[Step, list[Item]]) -> None:
        self._statuses = {step: status_of(items) for step, items in lists.items()}
        self._fit_statuses()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_statuses()

    def _fit_statuses(self) -> None:
        room = self.width() // len(STEPS) - 66
        for number, (step, status) in enumerate(self._statuses.items(), 1):
            card = self.buttons[step]
            card.say(
                card.about.fontMetrics().elidedText(status, Qt.TextElideMode.ElideMiddle, room)
            )
            card.setAccessibleDescription(status)
            card.setToolTip(f"{escape(status)} (Ctrl+{number})")


class Checklist(Prose):
    """`command_wanted` gives a key of the menus."""

    command_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__("What this step has and lacks")

    def show_items(self, items: Sequence[Item]) -> None:
        theme = look()
        signs = {
            "has": ("✓", theme.accent),
            "lacks": ("!", theme.bad),
            "optional": ("○", theme.muted),
        }
        leads = {"has": "", "lacks": "needs ", "optional": "could use "}
        rows = []
        for item in sorted(items, key=lambda item: list(signs).index(item.state)):
            sign, color = signs[item.state]
            words = escape(sentence(leads[item.state] + item.words))
            if item.command:
                words += (
                    f". {self.link(item.remedy, partial(self.command_wanted.emit, item.command))}"
                )
            rows.append(
                f'<tr><td width="16" style="color: {color}"><b>{sign}</b></td><td>{words}</td></tr>'
            )
        self.show_html(f'<table cellspacing="0" cellpadding="2">{"".join(rows)}</table>')
