"""Large buttons with a title and a line or two under it."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QToolButton, QVBoxLayout

from desktop_app.ui.widgets import asking, icons


class Card(QPushButton):
    def __init__(
        self, title: str, about: str, icon: str, act: Callable[[], object], role: str = "card"
    ) -> None:
        super().__init__(autoDefault=False)
        self.setProperty("role", role)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(title)
        self.title = asking.label(title, bold=True, larger=1)
        self.about = asking.label(muted=True, larger=0.5)
        picture = QToolButton(autoRaise=True)
        picture.setIconSize(QSize(22, 22))
        picture.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        picture.setStyleSheet("border: none; background: transparent")
        if icon:
            icons.put_on(picture, icon)
        words = QVBoxLayout()
        words.setSpacing(1)
        words.addStretch()
        for part in (self.title, self.about):
            words.addWidget(part)
        words.addStretch()
        for widget in (picture, self.title, self.about):
            widget.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 4, 10, 6)
        if icon:
            self._row.addWidget(picture)
        self._row.addLayout(words, 1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.say(about)
        self.clicked.connect(lambda: act())

    def say(self, about: str) -> None:
        self.about.setText(about)
        self.setAccessibleDescription(about)

    def sizeHint(self) -> QSize:
        lines = 5.6 if self.about.wordWrap() else 3.1
        return QSize(300, round(lines * self.fontMetrics().lineSpacing()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)
