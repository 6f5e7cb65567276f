"""Ask for the vehicles at each station, or the people on each type, before any advice on them."""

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
from desktop_app.model.deployment import MOST_AT_A_SITE, Deployment
from desktop_app.model.forces import MOST_STAFF
from desktop_app.ui.widgets import asking


class NumbersDialog(QDialog):
    """`agreed` gives a number for each key of `rows`, which have a label and a first value."""

    agreed = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        title: str,
        reason: str,
        rows: Mapping[str, tuple[str, int]],
        most: int,
        noun: str = "",
    ) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle(title)
        self.boxes: dict[str, QSpinBox] = {}
        self._noun = noun
        self._total = asking.label(muted=True)
        listed = QWidget()
        form = QFormLayout(listed)
        for key, (label, value) in rows.items():
            box = self.boxes[key] = QSpinBox(maximum=most, value=value)
            box.setAccessibleName(label)
            box.valueChanged.connect(self._count)
            name = asking.label(label)
            name.setWordWrap(False)
            form.addRow(name, box)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(listed)
        self.go_button = asking.button("Use these", self._agree, role="main")
        foot = QHBoxLayout()
        foot.addWidget(self._total, 1)
        foot.addWidget(self.go_button)
        foot.addWidget(asking.button("Cancel", self.reject))
        column = QVBoxLayout(self)
        column.setContentsMargins(20, 16, 20, 16)
        for widget in (asking.label(title, bold=True, larger=4), asking.label(reason), scroll):
            column.addWidget(widget)
        column.addLayout(foot)
        self.resize(500, min(560, 220 + 34 * len(self.boxes)))
        self._count()

    def _count(self) -> None:
        total = sum(box.value() for box in self.boxes.values())
        self._total.setText(f"{count(total, self._noun, digits=True)} in all" if self._noun else "")
        self.go_button.setEnabled(total > 0)

    def _agree(self) -> None:
        self.accept()
        self.agreed.emit({key: box.value() for key, box in self.boxes.items()})


def vehicles_dialog(parent: QWidget, area: Area, suggested: Mapping[str, int]) -> NumbersDialog:
    labels = zip(area.sites.ids, area.sites.labels)
    rows = {site: (label, suggested[site]) for site, label in labels if site in suggested}
    source = "These are what the log suggests. " * (max(suggested.values()) > 1)
    reason = (
        f"The answer depends on it, and your data does not say. {source}For types and shifts, "
        "cancel, and fill in Fleet under Data."
    )
    title = "How many vehicles has each station today?"
    return NumbersDialog(parent, title, reason, rows, MOST_AT_A_SITE, "vehicle")


def staff_dialog(parent: QWidget, fleet: Deployment) -> NumbersDialog:
    rows = {
        name: (f"{name or 'Each vehicle'} ({vehicles:,})", 0)
        for name, vehicles in fleet.by_type.most_common()
    }
    reason = (
        "Your data does not say. Leave 0 for a type whose people do not count toward a force. "
        "Where stations differ, change them afterwards in Fleet, under Data."
    )
    return NumbersDialog(parent, "How many people ride each vehicle?", reason, rows, MOST_STAFF)
