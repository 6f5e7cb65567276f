"""A log's columns of times in their order, with the usual time between them, to be named."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QScrollArea, QWidget

from desktop_app.base.words import clock, short
from desktop_app.exchange.readers.timeline import STEP_TITLES, Step
from desktop_app.ui.widgets import asking


class Timeline(QScrollArea):
    """`answered` gives the choices that name a step."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("The log's times")
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(self.fontMetrics().averageCharWidth() * 52)
        self.boxes: dict[str, QComboBox] = {}
        self.hide()

    def show_steps(self, steps: Sequence[Step]) -> None:
        page = QWidget()
        grid = QGridLayout(page)
        grid.setVerticalSpacing(2)
        grid.addWidget(
            asking.label("Is each of the log's times named rightly?", bold=True), 0, 0, 1, 2
        )
        self.boxes = {}
        for at, step in enumerate(steps):
            if at:
                gap = clock(step.minutes - steps[at - 1].minutes)
                grid.addWidget(asking.label(f"↓  usually {gap} later", muted=True), 2 * at, 0, 1, 2)
            box = self.boxes[step.column] = QComboBox()
            box.setAccessibleName(f"Step for {step.column}")
            for role, title in (STEP_TITLES | {"": "Not used"}).items():
                box.addItem(title, role)
            box.setCurrentIndex(box.findData(step.role))
            box.activated.connect(partial(self._name, step, box))
            heading = asking.label(short(step.column, 48))
            heading.setToolTip(asking.tooltip(step.column))
            grid.addWidget(heading, 2 * at + 1, 0)
            grid.addWidget(box, 2 * at + 1, 1)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(2 * len(steps) + 1, 1)
        self.setWidget(page)
        self.setVisible(len(steps) > 1)

    def _name(self, step: Step, box: QComboBox, at: int) -> None:
        role = box.itemData(at)
        if role != step.role:
            answers = {step.role: "", role: step.column}
            self.answered.emit(
                {f"calls.column.{key}": name for key, name in answers.items() if key}
            )
