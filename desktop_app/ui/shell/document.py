"""The session, with Qt's signals. Widgets only observe it."""

from PySide6.QtCore import QObject, Signal

from desktop_app.app.session import OnDisk, Session
from desktop_app.model.project import Project


class OpenProject(QObject):
    changed = Signal()
    loaded = Signal()
    saved = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.session = Session()
        self.session.listeners.append(self.changed.emit)

    def load(self, project: Project, on_disk: OnDisk | None = None, unsaved: bool = False) -> None:
        self.session.load(project, on_disk, unsaved)
        self.loaded.emit()
