"""A message about bad input, beside the fields that it is about."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QLabel,
)

# A field's key is for the command line.
_KEY_AFTER_A_TITLE = re.compile(r"^([^:(]+) \([a-z_]+\)(?=:)")


class ErrorLabel(QLabel):
    """It shows only while there is something to say."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setVisible(False)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setAccessibleName("ErrorLabel")
        self.setStyleSheet(
            "QLabel { border-left: 4px solid #d55e00; padding: 5px; "
            "color: #1d2329; background: #fbe6d8; }"
        )

    def say(self, text: str) -> None:
        self.setText(_KEY_AFTER_A_TITLE.sub(r"\1", text))
        self.setVisible(bool(text))
