"""The open project. An edit makes a new one and goes on the undo stack; widgets only observe."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from desktop_app.engine.solving import rescored
from desktop_app.model.area import Area
from desktop_app.model.scenario import Project, Scenario
from desktop_app.store.writing import save_project
from desktop_app.ui.widgets.asking import literal


class Document(QObject):
    changed = Signal()
    loaded = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.project, self.history = Project(), QUndoStack(self)
        self.path: Path | None = None
        self._on_disk: tuple[int, int] | None = None

    @property
    def area(self) -> Area:
        return self.project.area

    @property
    def unsaved(self) -> bool:
        return not self.history.isClean()

    @property
    def changed_on_disk(self) -> bool:
        return self._stamp() not in (None, self._on_disk)

    def load(self, project: Project, path: Path | None, unsaved: bool = False) -> None:
        self.project = project
        self.path = path and path.resolve()
        self._on_disk = self._stamp()
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        self.loaded.emit()

    def change(self, label: str, project: Project) -> None:
        scenarios = tuple(rescored(project.area, scenario) for scenario in project.scenarios)
        self.history.push(_Change(self, label, replace(project, scenarios=scenarios)))

    def change_area(self, label: str, area: Area) -> None:
        self.change(label, replace(self.project, area=area))

    def change_scenario(self, label: str, scenario: Scenario) -> None:
        self.change(label, self.project.with_scenario(scenario))

    def save(self, path: Path) -> None:
        save_project(self.project, path)
        self.path = path.resolve()
        self._on_disk = self._stamp()
        self.history.setClean()

    def _stamp(self) -> tuple[int, int] | None:
        try:
            found = self.path.stat() if self.path else None
        except OSError:
            return None
        return found and (found.st_mtime_ns, found.st_size)


class _Change(QUndoCommand):
    def __init__(self, document: Document, label: str, project: Project) -> None:
        super().__init__(literal(label))
        self._document = document
        self._before = document.project
        self._after = project

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)

    def _show(self, project: Project) -> None:
        self._document.project = project
        self._document.changed.emit()
