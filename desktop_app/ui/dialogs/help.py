"""The manual, from the files that ship with the product."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from desktop_app.store.examples import asset

_FIRST = ("tutorial.md", "models.md", "window.md", "data.md")


def manual_folder() -> Path:
    return asset("").parent / "docs"


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: Any) -> Any:
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or not found:
            return found
        image = QImage.fromData(found)
        image.setDevicePixelRatio(max(1.0, image.width() / 700))
        return image


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Stationplan manual")
        rest = sorted(
            path.relative_to(manual_folder()).as_posix() for path in manual_folder().rglob("*.md")
        )
        self.names = list(dict.fromkeys([*_FIRST, *(name for name in rest if "/" in name), *rest]))
        self.listed = QListWidget()
        self.pages = _Pages(openLinks=False)
        find = QLineEdit(placeholderText="Find on this page")
        self.listed.setMaximumWidth(260)
        for widget, name in ((self.listed, "Pages"), (self.pages, "Manual"), (find, "Find")):
            widget.setAccessibleName(name)
        self.listed.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.listed.addItems(
            [
                (manual_folder() / name).read_text("utf-8").split("\n")[0].strip("# ")
                for name in self.names
            ]
        )
        self.listed.currentRowChanged.connect(self._show)
        self.pages.anchorClicked.connect(self._follow)
        find.returnPressed.connect(lambda: self._find(find.text()))
        side = QVBoxLayout()
        row = QHBoxLayout(self)
        side.addWidget(self.listed)
        side.addWidget(find)
        row.addLayout(side)
        row.addWidget(self.pages, 1)
        self.resize(QSize(1060, 680).boundedTo(self.screen().availableSize() * 0.9))

    def turn_to(self, name: str) -> None:
        self.listed.setCurrentRow(self.names.index(name))

    def _show(self, row: int) -> None:
        if row >= 0:
            self.pages.setSource(QUrl.fromLocalFile(manual_folder() / self.names[row]))
            self.pages.reload()

    def _find(self, text: str) -> None:
        if not self.pages.find(text):
            self.pages.moveCursor(self.pages.textCursor().MoveOperation.Start)
            self.pages.find(text)

    def _follow(self, link: QUrl) -> None:
        name = next((name for name in self.names if Path(name).name == link.fileName()), None)
        if name:
            self.turn_to(name)
        elif (file := manual_folder() / link.fileName()).is_file():
            self.listed.setCurrentRow(-1)
            self.pages.setPlainText(file.read_text("utf-8"))
