"""A message about bad input, beside the fields that it is about."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QLabel,
)

from desktop_app.base.words import without_flags


class ErrorLabel(QLabel):
    """It shows only while there is something to say."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setVisible(False)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setAccessibleName("Problem")
        self.setStyleSheet(
            "QLabel { border-left: 4px solid #d55e00; padding: 5px; "
            "color: #1d2329; background: #fbe6d8; }"
        )

    def say(self, text: str) -> None:
        self.setText(without_flags(text))
        self.setVisible(bool(text))
