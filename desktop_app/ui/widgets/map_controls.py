"""What floats over a picture: buttons, a map's layers, and the card of what is pointed at."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from html import escape

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QFrame,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from desktop_app.base.errors import InputError
from desktop_app.base.words import exact
from desktop_app.drawing.map_options import COLOURINGS, LAYERS, MapOptions
from desktop_app.publish.drive_time_files import minutes_in
from desktop_app.ui.widgets import asking, icons
from desktop_app.ui.widgets.problem import ErrorLabel


class Floating(QFrame):
    def __init__(self, parent: QWidget, across: bool = False) -> None:
        super().__init__(parent)
        self.setProperty("role", "float")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        # A click on its margin is no click on the map below.
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        way = QBoxLayout.Direction.LeftToRight if across else QBoxLayout.Direction.TopToBottom
        self.box = QBoxLayout(way, self)
        self.box.setContentsMargins(2, 2, 2, 2)
        self.box.setSpacing(1)
        self.box.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)

    def add_button(self, icon: str, name: str, worded: bool = False) -> QPushButton:
        made = asking.button(name if worded else "", lambda: None, name, "chip")
        made.setAccessibleName(name)
        icons.put_on(made, icon)
        self.box.addWidget(made)
        return made


class HoverCard(QLabel):
    """The first line of its text is its title."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, textFormat=Qt.TextFormat.RichText, margin=7)
        self.setProperty("role", "float")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def show_at(self, text: str, spot: QPoint) -> None:
        parent = self.parentWidget()
        self.setVisible(bool(text))
        if not (text and parent):
            return
        metrics = self.fontMetrics()
        cut = Qt.TextElideMode.ElideRight
        title, *rest = (escape(metrics.elidedText(line, cut, 330)) for line in text.splitlines())
        self.setText("<br>".join([f"<b>{title}</b>", *rest]))
        self.adjustSize()
        x = (
            spot.x() + 16
            if spot.x() + 16 + self.width() < parent.width()
            else spot.x() - 16 - self.width()
        )
        self.move(max(0, x), max(0, min(spot.y() + 12, parent.height() - self.height() - 4)))
        self.raise_()


class LayerList(Floating):
    """`changed` gives the new MapOptions."""

    changed = Signal(object)
    export_wanted = Signal()
    dismissed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName("Layers")
        self._options = MapOptions()
        self.box.setContentsMargins(10, 8, 10, 8)
        self.box.setSpacing(3)
        self.ticks = {key: QCheckBox(title) for key, title in LAYERS.items()}
        for key, tick in self.ticks.items():
            tick.clicked.connect(partial(self._switch, key))
            self.box.addWidget(tick)
        self.minutes = QLineEdit()
        self.minutes.setAccessibleName("Minutes of driving")
        self.minutes.editingFinished.connect(self._take_minutes)
        self.problem = ErrorLabel()
        self.problem.setMaximumWidth(220)
        self.export_button = asking.button("Export drive times…", self.export_wanted.emit)
        self._driving = QWidget()
        column = QVBoxLayout(self._driving)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(3)
        title = asking.label("Minutes of driving", muted=True)
        for widget in (title, self.minutes, self.problem, self.export_button):
            column.addWidget(widget)
        self.box.addWidget(self._driving)
        self.hide()

    def show_layers(self, layers: Mapping[str, bool], options: MapOptions) -> None:
        self._options = options
        for key, tick in self.ticks.items():
            tick.setVisible(key in layers)
            tick.setChecked(layers.get(key, False))
        self._driving.setVisible("areas" in layers)
        if not self.minutes.isModified():
            self.minutes.setText(", ".join(map(exact, options.minutes)))
        self.adjustSize()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Keys that a field leaves over must not reach the map below.
        if event.key() == Qt.Key.Key_Escape:
            self.dismissed.emit()

    def _switch(self, key: str, *_: object) -> None:
        on = self.ticks[key].isChecked()
        switched = dict(self._options.switched)
        if key in COLOURINGS:
            switched = {name: is_on for name, is_on in switched.items() if name not in COLOURINGS}
        self._options = replace(self._options, switched=switched | {key: on})
        self.changed.emit(self._options)

    def _take_minutes(self) -> None:
        if not self.minutes.isModified():
            return
        try:
            minutes = minutes_in(self.minutes.text())
        except InputError as error:
            self.problem.say(str(error))
        else:
            self.problem.say("")
            self.minutes.setModified(False)
            self._options = replace(self._options, minutes=tuple(minutes))
            self.changed.emit(self._options)
