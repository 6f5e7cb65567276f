"""The last step: save or print the report."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from desktop_app.ui.widgets.cards import Card


class ReportPage(QWidget):
    """`command_wanted` gives a key of the menus."""

    command_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        column = QVBoxLayout(self)
        column.setContentsMargins(24, 14, 24, 14)
        for key, title, about, icon in (
            ("report-all", "Save as PDF", "Every plan and study, brought up to date.", "file-text"),
            ("print-report", "Preview and print", "The same pages, on paper.", "printer"),
        ):
            column.addWidget(Card(title, about, icon, partial(self.command_wanted.emit, key)))
        column.addStretch()
