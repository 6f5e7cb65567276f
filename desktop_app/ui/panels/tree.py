"""The project's parts: the study area's tables, and the scenarios and studies with their state."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from desktop_app.app.grids.catalogue import GRIDS
from desktop_app.app.presenting import AREA, Part, State
from desktop_app.model.project import Project
from desktop_app.ui.widgets.asking import tooltip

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
_HEADINGS = {"grid": "Study area", "scenario": "Scenarios", "study": "Studies"}


class Tree(QTreeWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setIndentation(10)
        self.setAccessibleName("Project")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.parts: dict[Part, QTreeWidgetItem] = {}
        self.currentItemChanged.connect(self._moved)

    def show_project(self, project: Project, current: Part) -> None:
        area = project.area
        grids = [grid for grid in GRIDS.values() if grid.applies(area)]
        parts = [
            AREA,
            *(Part("grid", grid.key) for grid in grids),
            *(Part("scenario", name) for name in project.scenario_names),
            *(Part("study", name) for name in project.study_names),
        ]
        self.blockSignals(True)
        if parts != list(self.parts):
            self._build(parts)
        for grid in grids:
            size = grid.size(area)
            self.parts[Part("grid", grid.key)].setText(1, "" if size is None else f"{size:,}")
        self.setCurrentItem(self.parts.get(current, self.parts[AREA]))
        self.blockSignals(False)

    def show_states(self, states: Mapping[Part, State]) -> None:
        """A part that is not among them is still being checked."""
        for part, item in self.parts.items():
            if part.kind in ("scenario", "study"):
                item.setText(1, _WORDS[states[part]] if part in states else "…")

    def _build(self, parts: list[Part]) -> None:
        notes = {part: item.text(1) for part, item in self.parts.items()}
        self.clear()
        headings = {kind: QTreeWidgetItem(self, [title]) for kind, title in _HEADINGS.items()}
        self.parts = {AREA: headings["grid"]}
        for part in parts:
            if part == AREA:
                continue
            title = GRIDS[part.name].title if part.kind == "grid" else part.name
            item = QTreeWidgetItem(headings[part.kind], [title, notes.get(part, "")])
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 7))
            item.setToolTip(0, tooltip(title))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.parts[part] = item
        bold = self.font()
        bold.setBold(True)
        for heading in headings.values():
            heading.setSizeHint(0, QSize(0, self.fontMetrics().height() + 12))
            heading.setFont(0, bold)
            heading.setExpanded(True)
        headings["scenario"].setFlags(Qt.ItemFlag.ItemIsEnabled)
        headings["study"].setFlags(Qt.ItemFlag.ItemIsEnabled)
        headings["study"].setHidden(headings["study"].childCount() == 0)

    def _moved(self, item: QTreeWidgetItem | None) -> None:
        if part := next((part for part, own in self.parts.items() if own is item), None):
            self.chosen.emit(part)
