"""Set scenarios side by side."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QListWidget, QListWidgetItem, QWidget

from desktop_app.base.errors import InputError
from desktop_app.engine.solving import shown_plan
from desktop_app.model.scenario import Project, free_name
from desktop_app.publish.compare import Named
from desktop_app.publish.sheets import comparison_sheets
from desktop_app.ui.dialogs.study_dialog import StudyDialog
from desktop_app.ui.widgets import asking


class CompareDialog(StudyDialog):
    def __init__(self, parent: QWidget, project: Project, current: str | None) -> None:
        super().__init__(parent, "Compare scenarios", project.name)
        self._plans = dict(_plans(project, current))
        self.listed = QListWidget()
        self.base = QComboBox()
        self.listed.setAccessibleName("Scenarios to compare")
        self.base.setAccessibleName("Compare against")
        names = list(self._plans)
        self.base.addItems(names)
        first = {*names[:1], current if current in names[1:] else "".join(names[1:2])}
        for name in names:
            QListWidgetItem(name, self.listed).setCheckState(
                Qt.CheckState.Checked if name in first else Qt.CheckState.Unchecked
            )
        for name in (name for name in project.scenario_names if name not in names):
            QListWidgetItem(f"{name} (solve it first)", self.listed).setFlags(
                Qt.ItemFlag.NoItemFlags
            )
        for widget in (
            asking.label("Compare", bold=True),
            self.listed,
            asking.label("Against", bold=True),
            self.base,
        ):
            self.side.addWidget(widget)
        self.listed.itemChanged.connect(self._compare)
        self.base.currentIndexChanged.connect(self._compare)
        self._compare()

    def _compare(self) -> None:
        items = (self.listed.item(at) for at in range(len(self._plans)))
        ticked = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        names = dict.fromkeys(filter(None, [self.base.currentText(), *ticked]))
        plans = [(name, self._plans[name]) for name in names]
        self.show_sheets(
            comparison_sheets(plans) if len(plans) > 1 else [], "Tick two or more solved scenarios."
        )


def _plans(project: Project, current: str | None) -> list[Named]:
    """Return the plans that are up to date, with today's first."""
    plans = []
    has_today = False
    for scenario in sorted(project.scenarios, key=lambda scenario: not scenario.is_today):
        try:
            if shown := shown_plan(project.area, scenario):
                plans.append((scenario.name, shown))
                has_today |= scenario.is_today
                if scenario.name == current and not has_today and (today := shown.today):
                    plans.insert(0, (free_name("Today", project.scenario_names), today))
        except InputError:
            continue
    return plans
