"""The parts of one step: the area's tables, or the scenarios and studies with their state."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from desktop_app.app.grids.catalogue import GRIDS
from desktop_app.app.presenting import Part, State
from desktop_app.app.steps import parts_of, step_of
from desktop_app.model.project import Project
from desktop_app.ui.widgets import icons
from desktop_app.ui.widgets.asking import tooltip
from desktop_app.ui.widgets.looks import look

_WORDS: dict[State, str] = {
    "unsolved": "unsolved",
    "stale": "out of date",
    "today": "scored",
    "lacks-sites": "too few sites",
    "optimal": "proven",
    "feasible": "unproven",
    "infeasible": "no plan",
    "stopped": "stopped",
    "scored": "edited",
    "not-run": "not run",
    "partial": "unfinished",
    "done": "done",
}
_ICONS = {
    "area": "map-pin",
    "grid": "table-2",
    "scenario": "building-2",
    "study": "chart-line",
    "kind": "circle-dashed",
    "questions": "plus",
    "report": "file-text",
}


class Tree(QTreeWidget):
    """A study that is yet to be made is chosen by a click or by Enter, and not in passing."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(columnCount=2)
        self.setProperty("role", "side")
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setAccessibleName("Parts of this step")
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(4)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setWordWrap(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.parts: dict[Part, QTreeWidgetItem] = {}
        self._states: Mapping[Part, State] = {}
        self.currentItemChanged.connect(lambda item: self._choose(item, to_make=False))
        self.itemClicked.connect(lambda item: self._choose(item, to_make=True))

    def show_project(self, project: Project, current: Part) -> None:
        titles = parts_of(project, step_of(project, current))
        self.blockSignals(True)
        if list(titles) != list(self.parts):
            self._build(titles)
        for part, item in self.parts.items():
            item.setIcon(0, icons.icon(_ICONS[part.kind], look().muted))
            item.setForeground(1, QColor(look().muted))
            if part.kind == "grid":
                size = GRIDS[part.name].size(project.area)
                item.setText(1, "" if size is None else f"{size:,}")
        self.setCurrentItem(self.parts.get(current, next(iter(self.parts.values()))))
        self.blockSignals(False)

    def show_states(self, states: Mapping[Part, State]) -> None:
        """A part that is not among them is still being checked."""
        self._states = states
        for part, item in self.parts.items():
            if part.kind in ("scenario", "study"):
                item.setText(1, _WORDS[states[part]] if part in states else "…")
        self.scheduleDelayedItemsLayout()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._choose(self.currentItem(), to_make=True)
        else:
            super().keyPressEvent(event)

    def _build(self, titles: Mapping[Part, str]) -> None:
        self.clear()
        self.parts = {}
        for part, title in titles.items():
            item = QTreeWidgetItem(self, [title, ""])
            item.setSizeHint(0, QSize(0, 2 * self.fontMetrics().height() + 4))
            item.setToolTip(0, tooltip(title))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            small = self.font()
            small.setPointSizeF(small.pointSizeF() - 1)
            item.setFont(1, small)
            self.parts[part] = item
        self.show_states(self._states)

    def _choose(self, item: QTreeWidgetItem | None, to_make: bool) -> None:
        part = next((part for part, listed in self.parts.items() if listed is item), None)
        if part and to_make == (part.kind == "kind"):
            self.chosen.emit(part)
