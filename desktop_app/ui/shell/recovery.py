"""Keep unsaved work on disk in the background, and find what a crash left behind."""

import logging
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from desktop_app.base.errors import InputError
from desktop_app.base.log import home
from desktop_app.model.scenario import Project
from desktop_app.store.reading import open_project
from desktop_app.store.writing import save_project
from desktop_app.ui.shell.document import Document

_ORIGIN = "recovered_from"


class Recovery(QObject):
    """Each window holds a lock beside its file, so a free lock marks a crash."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._folder = home() / "recovery"
        self.path = self._folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self.path)
        self._writer = ThreadPoolExecutor(1)
        self._timer = QTimer(self, singleShot=True, interval=2000)
        self._timer.timeout.connect(self.keep_now)
        for signal in (document.changed, document.loaded):
            signal.connect(self._soon)
        document.history.cleanChanged.connect(self._soon)

    def left_behind(self) -> list[Path]:
        found = []
        for path in self._folder.glob("[!.]*.json"):
            if path != self.path and (lock := _lock_of(path)).tryLock(0):
                lock.unlock()
                found.append(path)
        return sorted(found, key=lambda path: -path.stat().st_mtime)

    def keep_now(self) -> None:
        document = self._document
        if not document.unsaved:
            self._writer.submit(self._forget)
            return
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        if self._lock.isLocked() or self._lock.tryLock(0):
            origin = {_ORIGIN: str(document.path or "")}
            self._writer.submit(
                self._write, replace(document.project, extra=document.project.extra | origin)
            )

    def take_over(self, path: Path) -> None:
        """Make a crashed window's file this one's, so that the work is never off the disk."""
        self._lock.tryLock(0)
        path.replace(self.path)

    def close(self) -> None:
        self._document.history.cleanChanged.disconnect(self._soon)
        self._timer.stop()
        self._writer.shutdown()
        self._forget()
        self._lock.unlock()

    def _soon(self) -> None:
        # Not restarted by each edit, so steady typing is still kept.
        if not self._timer.isActive():
            self._timer.start()

    def _write(self, project: Project) -> None:
        try:
            save_project(project, self.path)
        except InputError:
            logging.getLogger("stationplan").exception("Unsaved work could not be kept")

    def _forget(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def read_recovered(path: Path) -> tuple[Project, Path | None]:
    """Return the project, and the file that it came from."""
    project = open_project(path)
    extra = dict(project.extra)
    origin = extra.pop(_ORIGIN, "")
    return replace(project, extra=extra), Path(origin) if origin else None


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    # Only a dead owner frees the lock, never its age.
    lock.setStaleLockTime(0)
    return lock
