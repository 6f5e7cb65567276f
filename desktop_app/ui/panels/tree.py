"""The project's parts: the study area's tables, and the scenarios with their state."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from desktop_app.app.grids.grid import Grid
from desktop_app.app.grids.places import SitesGrid, ZonesGrid
from desktop_app.app.grids.rings import ExitsGrid, RingsGrid
from desktop_app.app.grids.travel import AccessGrid, SpeedsGrid, TravelGrid
from desktop_app.engine.solving import is_current
from desktop_app.model.area import Area
from desktop_app.model.scenario import Project, Scenario
from desktop_app.ui.widgets.asking import tooltip

GRIDS: dict[str, type[Grid]] = {
    grid.title: grid
    for grid in (ZonesGrid, SitesGrid, TravelGrid, SpeedsGrid, RingsGrid, ExitsGrid, AccessGrid)
}
# ("area", ""), ("grid", its title) or ("scenario", its name).
Part = tuple[str, str]
AREA: Part = ("area", "")
_STATES = {
    "optimal": "proven",
    "feasible": "unproven",
    "infeasible": "no plan",
    "stopped": "stopped",
    "scored": "edited",
}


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
        hidden = ["Exits", "Access"] * (not area.rings) + ["Road speeds"] * (not area.roads)
        sizes = {"Zones": len(area.zones), "Sites": len(area.sites), "Rings": len(area.rings)}
        notes: dict[Part, str] = {AREA: ""}
        notes |= {
            ("grid", t): f"{sizes[t]:,}" if t in sizes else "" for t in GRIDS if t not in hidden
        }
        notes |= {
            ("scenario", scenario.name): state_of(area, scenario) for scenario in project.scenarios
        }
        self.blockSignals(True)
        if list(notes) != list(self.parts):
            self._build(list(notes))
        for part, note in notes.items():
            self.parts[part].setText(1, note)
        self.setCurrentItem(self.parts.get(current, self.parts[AREA]))
        self.blockSignals(False)

    def _build(self, parts: list[Part]) -> None:
        self.clear()
        study = QTreeWidgetItem(self, ["Study area"])
        scenarios = QTreeWidgetItem(self, ["Scenarios"])
        scenarios.setFlags(Qt.ItemFlag.ItemIsEnabled)
        bold = self.font()
        bold.setBold(True)
        self.parts = {AREA: study}
        for kind, name in parts[1:]:
            item = self.parts[kind, name] = QTreeWidgetItem(
                study if kind == "grid" else scenarios, [name]
            )
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 7))
            item.setToolTip(0, tooltip(name))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for heading in (study, scenarios):
            heading.setSizeHint(0, QSize(0, self.fontMetrics().height() + 12))
            heading.setFont(0, bold)
            heading.setExpanded(True)

    def _moved(self, item: QTreeWidgetItem | None) -> None:
        if part := next((part for part, own in self.parts.items() if own is item), None):
            self.chosen.emit(part)


def state_of(area: Area, scenario: Scenario) -> str:
    if scenario.result is None:
        return "unsolved"
    if not is_current(area, scenario):
        return "out of date"
    return "scored" if scenario.is_today else _STATES[scenario.result.status]
