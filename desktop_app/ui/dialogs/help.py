"""The manual, from the files that ship with the product."""

import re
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

# The planner's pages come first. A name that ends with / stands for the rest of its folder.
_ORDER = (
    "tutorial-fire.md",
    "tutorial-ambulance.md",
    "data.md",
    "questions/today.md",
    "questions/trust.md",
    "questions/",
    "costs.md",
    "losses.md",
    "report.md",
    "window.md",
    "glossary.md",
    "models.md",
    "models/",
    "methods.md",
)


def manual_folder() -> Path:
    return asset("").parent / "docs"


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _page_names() -> list[str]:
    folder = manual_folder()
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.md"))
    first = [name for start in _ORDER for name in names if name.startswith(start)]
    return list(dict.fromkeys([*first, *names]))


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
        self.names = _page_names()
        self.listed = QListWidget()
        self.pages = _Pages(openLinks=False)
        find = QLineEdit(placeholderText="Find on this page")
        self.listed.setMaximumWidth(300)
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

    def _scroll_to(self, anchor: str) -> None:
        """Qt gives the headings of Markdown no anchors."""
        document = self.pages.document()
        for number in range(document.blockCount()):
            block = document.findBlockByNumber(number)
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                top = document.documentLayout().blockBoundingRect(block).top()
                self.pages.verticalScrollBar().setValue(round(top))

    def _follow(self, link: QUrl) -> None:
        name = next((name for name in self.names if Path(name).name == link.fileName()), None)
        if name:
            self.turn_to(name)
            self._scroll_to(link.fragment())
        elif (file := manual_folder() / link.fileName()).is_file():
            self.listed.setCurrentRow(-1)
            self.pages.setPlainText(file.read_text("utf-8"))
