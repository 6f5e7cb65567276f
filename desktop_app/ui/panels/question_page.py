"""The questions that a new plan can start from, by topic. It offers those that suit the service."""

from functools import partial
from threading import Thread

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from desktop_app.app.new_scenarios import question_for, questions
from desktop_app.app.preparing import lack_for
from desktop_app.model.area import Area
from desktop_app.sdk.plugin_api import Plugin
from desktop_app.sdk.registry import working_plugins
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.cards import Card
from desktop_app.ui.widgets.scrolling import make_scrolling
from solvers.ahead import load_simulator

_MODELS_ACROSS = 3


class QuestionPage(QScrollArea):
    """`asked` gives a plugin's name and its question's key, which is empty for the bare model."""

    asked = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        make_scrolling(self)
        self.cards: dict[tuple[str, str], Card] = {}
        self._topics: dict[str, QWidget] = {}
        self._area = Area()
        plugins, failures = working_plugins()
        self.all_button = asking.button("", self._offer)
        self.all_button.setCheckable(True)
        self._models = self._models_among(plugins)
        body = QWidget()
        body.setMaximumWidth(1400)
        column = QVBoxLayout(body)
        column.setContentsMargins(24, 14, 24, 14)
        column.addWidget(asking.label("What do you want to know?", bold=True, larger=6))
        column.addLayout(self._by_topic())
        column.addWidget(self.all_button, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addWidget(self._models)
        for failure in failures:
            column.addWidget(asking.label(failure))
        column.addStretch()
        self.setWidget(body)

    def show_area(self, area: Area) -> None:
        if area.is_simulated and not self._area.is_simulated:
            # While the planner reads the questions.
            Thread(target=load_simulator, daemon=True).start()
        self._area = area
        self._offer()

    def focus_first(self) -> None:
        cards = sorted(self.cards.items(), key=lambda pair: not pair[0][1])
        next(card for _, card in cards if card.isVisibleTo(self)).setFocus()

    def _offer(self) -> None:
        area, wants_all = self._area, self.all_button.isChecked()
        cards = {key: card for key, card in self.cards.items() if key[1]}
        suited = set()
        for (name, key), card in cards.items():
            _, question = question_for(area, key, name)
            lack = lack_for(area, question.needs)
            card.say(lack or question.about)
            if question.suits(area) and not lack:
                suited.add(card)
        for card in cards.values():
            card.setVisible(wants_all or card in suited or not suited)
        for topic in self._topics.values():
            topic.setVisible(any(card.isVisibleTo(topic) for card in topic.findChildren(Card)))
        # A problem for a class starts from a model.
        self._models.setVisible(wants_all or area.is_abstract)
        self.all_button.setText(
            "Only those that suit this service" if wants_all else "All questions, and the models"
        )

    def _by_topic(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setSpacing(10)
        columns: dict[str, QVBoxLayout] = {}
        # A question that is answered otherwise where there is a log still has one card.
        plain = {question.key for _, question in questions(Area())}
        for name, question in questions():
            if "log" in question.needs and question.key in plain:
                continue
            if (topic := question.topic) not in columns:
                self._topics[topic] = QWidget()
                columns[topic] = QVBoxLayout(self._topics[topic])
                columns[topic].setContentsMargins(0, 4, 0, 4)
                columns[topic].addWidget(asking.label(topic, bold=True, larger=2))
                row.addWidget(self._topics[topic], 1)
            columns[topic].addWidget(self._card(name, question.key, question.title, question.about))
        for column in columns.values():
            column.addStretch()
        return row

    def _models_among(self, plugins: dict[str, Plugin]) -> QWidget:
        models = QWidget()
        grid = QGridLayout(models)
        grid.setContentsMargins(0, 6, 0, 0)
        grid.addWidget(asking.label("Plan afresh, from a model", bold=True, larger=2), 0, 0, 1, -1)
        listed = [name for name, plugin in plugins.items() if plugin.plans_afresh]
        for at, name in enumerate(listed, _MODELS_ACROSS):
            card = self._card(name, "", plugins[name].title, plugins[name].question)
            grid.addWidget(card, *divmod(at, _MODELS_ACROSS))
        return models

    def _card(self, name: str, key: str, title: str, about: str) -> Card:
        self.cards[name, key] = Card(title, about, "", partial(self.asked.emit, name, key))
        return self.cards[name, key]
