"""The questions that a new plan can start from."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QScrollArea, QVBoxLayout, QWidget

from desktop_app.app.new_scenarios import question_for, questions
from desktop_app.app.preparing import lack_for
from desktop_app.model.area import Area
from desktop_app.sdk.registry import working_plugins
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.cards import Card
from desktop_app.ui.widgets.scrolling import make_scrolling

_ACROSS = 3


class QuestionPage(QScrollArea):
    """`asked` gives a plugin's name and its question's key, which is empty for the bare model."""

    asked = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        make_scrolling(self)
        self.cards: dict[tuple[str, str], Card] = {}
        plugins, failures = working_plugins()
        body = QWidget()
        body.setMaximumWidth(1250)
        column = QVBoxLayout(body)
        column.setContentsMargins(24, 14, 24, 14)
        column.addWidget(asking.label("What do you want to know?", bold=True, larger=6))
        # A question that is answered otherwise where there is a log still has one card.
        plain = {question.key for _, question in questions(Area())}
        listed = [
            (name, question)
            for name, question in questions()
            if "log" not in question.needs or question.key not in plain
        ]
        asked, for_ambulances = (
            {
                (name, question.key): (question.title, question.about)
                for name, question in listed
                if question.for_ambulances == side
            }
            for side in (False, True)
        )
        models = {(name, ""): (plugin.title, plugin.question) for name, plugin in plugins.items()}
        # Those models have nothing but their questions.
        models = {
            key: text for key, text in models.items() if key[0] not in dict(for_ambulances.keys())
        }
        column.addLayout(self._grid(asked, "circle-help"))
        self._ambulances = QWidget()
        self._ambulances.setLayout(grid := self._grid(for_ambulances, "circle-help"))
        grid.setContentsMargins(0, 0, 0, 0)
        self.ambulances_button = asking.button(
            "Questions for ambulance services", partial(self._show_all, True)
        )
        column.addWidget(self._ambulances)
        column.addWidget(self.ambulances_button, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addSpacing(6)
        column.addWidget(asking.label("Or plan afresh, from a model", bold=True, larger=1))
        column.addLayout(self._grid(models, "building-2"))
        for failure in failures:
            column.addWidget(asking.label(failure))
        column.addStretch()
        self.setWidget(body)

    def show_area(self, area: Area) -> None:
        self._show_all(area.carries_patients)
        for (name, key), card in self.cards.items():
            if key:
                _, question = question_for(area, key, name)
                card.say(lack_for(area, question.needs) or question.about)

    def _show_all(self, shown: bool = True) -> None:
        self._ambulances.setVisible(shown)
        self.ambulances_button.setVisible(not shown)

    def _grid(self, offers: dict[tuple[str, str], tuple[str, str]], icon: str) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(8)
        for at, (key, (title, about)) in enumerate(offers.items()):
            self.cards[key] = Card(title, about, icon, partial(self.asked.emit, *key))
            grid.addWidget(self.cards[key], *divmod(at, _ACROSS))
        return grid
