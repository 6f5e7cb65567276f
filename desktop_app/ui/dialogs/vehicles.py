"""Ask how many vehicles each station has, before any advice on vehicles."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QScrollArea,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from desktop_app.base.words import count
from desktop_app.model.area import Area
from desktop_app.model.deployment import MOST_AT_A_SITE
from desktop_app.ui.widgets import asking

_TITLE = "How many vehicles has each station today?"


class VehiclesDialog(QDialog):
    """`agreed` gives the vehicles by the id of their site."""

    agreed = Signal(object)

    def __init__(self, parent: QWidget, area: Area, suggested: Mapping[str, int]) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle(_TITLE)
        self.boxes: dict[str, QSpinBox] = {}
        self._total = asking.label(muted=True)
        listed = QWidget()
        rows = QFormLayout(listed)
        for site, label in zip(area.sites.ids, area.sites.labels):
            if site in suggested:
                box = self.boxes[site] = QSpinBox(maximum=MOST_AT_A_SITE, value=suggested[site])
                box.setAccessibleName(label)
                box.valueChanged.connect(self._count)
                name = asking.label(label)
                name.setWordWrap(False)
                rows.addRow(name, box)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(listed)
        source = "These are what the log suggests. " * (max(suggested.values()) > 1)
        reason = (
            f"The answer depends on it, and your data does not say. {source}For types and shifts, "
            "cancel, and fill in Fleet under Data."
        )
        self.go_button = asking.button("Use these", self._agree, role="main")
        foot = QHBoxLayout()
        foot.addWidget(self._total, 1)
        foot.addWidget(self.go_button)
        foot.addWidget(asking.button("Cancel", self.reject))
        column = QVBoxLayout(self)
        column.setContentsMargins(20, 16, 20, 16)
        for widget in (asking.label(_TITLE, bold=True, larger=4), asking.label(reason), scroll):
            column.addWidget(widget)
        column.addLayout(foot)
        self.resize(500, min(560, 220 + 34 * len(self.boxes)))
        self._count()

    def _count(self) -> None:
        total = sum(box.value() for box in self.boxes.values())
        self._total.setText(f"{count(total, 'vehicle', digits=True)} in all")
        self.go_button.setEnabled(total > 0)

    def _agree(self) -> None:
        self.accept()
        self.agreed.emit({site: box.value() for site, box in self.boxes.items()})
