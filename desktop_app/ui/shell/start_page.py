"""What shows while no project is open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QVBoxLayout,
    QWidget,
)

from desktop_app.base.words import short
from desktop_app.store.examples import EXAMPLES, asset
from desktop_app.ui.shell.files import Files
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.cards import Card

_ICONS = {
    "Start from my data": "upload",
    "Open a project": "folder-open",
    "New empty project": "file-plus",
    "Read the tutorial": "book-open",
}


class StartPage(QWidget):
    def __init__(self, files: Files, show_help: Callable[[str], object]) -> None:
        super().__init__()
        begin = [
            (
                "Start from my data",
                "Spreadsheets, call logs, GIS layers and road maps. Or drop them here.",
                files.import_data,
            ),
            ("Open a project", "One that you saved before.", files.open),
            ("New empty project", "Type or paste zones, sites and times.", files.new),
            (
                "Read the tutorial",
                "From a raw call log to a report, in ten minutes.",
                partial(show_help, "tutorial-fire.md"),
            ),
        ]
        examples = [
            (title, about, partial(files.open_example, name))
            for name, (title, about) in EXAMPLES.items()
        ]
        recent = [
            (Path(p).stem, short(str(Path(p).parent)), partial(files.open, Path(p)))
            for p in files.recent()[:4]
        ]
        self.buttons: dict[str, Card] = {}
        grid = QGridLayout()
        grid.setHorizontalSpacing(24)
        groups: dict[str, Any] = {"Begin": begin, "Examples": examples} | (
            {"Recent": recent} if recent else {}
        )
        for column, (heading, entries) in enumerate(groups.items()):
            grid.addWidget(asking.label(heading, bold=True, larger=2), 0, column)
            for row, (title, about, act) in enumerate(entries, 1):
                icon = _ICONS.get(title, "building-2" if heading == "Examples" else "file-text")
                made = self.buttons[title] = Card(title, about, icon, act)
                made.setFixedWidth(330)
                grid.addWidget(made, row, column)
        logo = QLabel()
        words = QVBoxLayout()
        head = QHBoxLayout()
        logo.setPixmap(QIcon(str(asset("icon.svg"))).pixmap(72, 72))
        words.addWidget(asking.label("Stationplan", bold=True, larger=14))
        words.addWidget(
            asking.label(
                "How your service does today, and where to put its stations and vehicles.", larger=2
            )
        )
        head.addWidget(logo)
        head.addSpacing(12)
        head.addLayout(words, 1)
        middle = QWidget()
        inner = QVBoxLayout(middle)
        inner.addLayout(head)
        inner.addSpacing(28)
        inner.addLayout(grid)
        QVBoxLayout(self).addWidget(middle, alignment=Qt.AlignmentFlag.AlignCenter)
