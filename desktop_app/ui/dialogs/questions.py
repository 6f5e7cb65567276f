"""Choose a kind of study by the question that it answers."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QVBoxLayout, QWidget

from desktop_app.sdk.study_api import StudyKind
from desktop_app.ui.widgets import asking


class Questions(QDialog):
    chosen = Signal(str)

    def __init__(
        self,
        parent: QWidget,
        title: str,
        offers: Mapping[str, StudyKind],
        failures: Sequence[str],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        listed = QListWidget()
        listed.setWordWrap(True)
        listed.setSpacing(4)
        listed.setAccessibleName("Questions")
        for offer in offers.values():
            listed.addItem(f"{offer.title}\n{offer.question}".strip())
        listed.setCurrentRow(0)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        column = QVBoxLayout(self)
        column.addWidget(asking.label("What do you want to know?", bold=True))
        column.addWidget(listed)
        for failure in failures:
            column.addWidget(asking.label(failure))
        column.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        listed.itemDoubleClicked.connect(self.accept)
        self.accepted.connect(lambda: self.chosen.emit(list(offers)[listed.currentRow()]))
        self.resize(680, 380)
