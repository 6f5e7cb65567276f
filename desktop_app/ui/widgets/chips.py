"""A row of names to choose among. Those that do not fit go into a menu at its end."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from desktop_app.ui.widgets import asking

_GAP = 2


class Chips(QWidget):
    """`chosen` gives a key, also when it is the current one again."""

    chosen = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.buttons: dict[str, QPushButton] = {}
        self.current = ""
        self.titles: dict[str, str] = {}
        self.more = asking.button("More ▾", lambda: None, role="chip")
        self.more.setParent(self)
        self.more.setAccessibleName(f"More {name.lower()}")
        self.more.setMenu(QMenu(self))
        self.more.hide()

    def show_titles(self, titles: Mapping[str, str], current: str) -> None:
        if list(titles.items()) != list(self.titles.items()):
            self.titles = dict(titles)
            for button in self.buttons.values():
                button.hide()
                button.deleteLater()
            self.buttons = {key: self._button(key, title) for key, title in titles.items()}
            order = [*self.buttons.values(), self.more]
            for first, second in zip([self, *order], order):
                self.setTabOrder(first, second)
        self.current = current
        for key, button in self.buttons.items():
            button.setChecked(key == current)
        self._arrange()

    def sizeHint(self) -> QSize:
        return QSize(200, self.more.sizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _button(self, key: str, title: str) -> QPushButton:
        made = asking.button(asking.literal(title), partial(self.chosen.emit, key), role="chip")
        made.setParent(self)
        made.setCheckable(True)
        return made

    def _arrange(self) -> None:
        widths = {key: button.sizeHint().width() + _GAP for key, button in self.buttons.items()}
        room = self.width()
        if sum(widths.values()) > room:
            room -= self.more.sizeHint().width()
        # The current one always shows.
        room -= widths.get(self.current, 0)
        x = 0
        menu = self.more.menu()
        menu.clear()
        for key, button in self.buttons.items():
            room -= 0 if key == self.current else widths[key]
            button.setVisible(key == self.current or room >= 0)
            if button.isHidden():
                menu.addAction(button.text(), partial(self.chosen.emit, key))
            else:
                button.setGeometry(x, 0, widths[key] - _GAP, self.height())
                x += widths[key]
        self.more.setGeometry(x, 0, self.more.sizeHint().width(), self.height())
        self.more.setVisible(not menu.isEmpty())
