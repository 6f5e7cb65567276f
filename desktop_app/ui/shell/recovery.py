"""Keep unsaved work on disk in the background, and find what a crash left behind."""

import uuid
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from desktop_app.app.recovering import for_recovery
from desktop_app.base.atomic import Version
from desktop_app.base.log import home
from desktop_app.store.writing import write_project
from desktop_app.ui.shell.document import OpenProject

_TROUBLE = "Unsaved work cannot be kept against a crash. Free some disk space, or save now."


class Recovery(QObject):
    """Each window holds a lock beside its file, so a free lock marks a crash.

    `trouble` gives a warning while the work cannot be kept, and an empty text once it can.
    """

    trouble = Signal(str)

    def __init__(self, document: OpenProject) -> None:
        super().__init__(document)
        self._session = document.session
        self._folder = home() / "recovery"
        self.path = self._folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self.path)
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[Version] | None = None
        self._closed = False
        self._timer = QTimer(self, singleShot=True, interval=2000)
        self._timer.timeout.connect(self.keep_now)
        self._checker = QTimer(self, interval=100)
        self._checker.timeout.connect(self._check)
        for signal in (document.changed, document.loaded, document.saved):
            signal.connect(self._soon)

    def left_behind(self) -> list[Path]:
        found = []
        for path in self._folder.glob("[!.]*.json"):
            if path != self.path and (lock := _lock_of(path)).tryLock(0):
                lock.unlock()
                found.append(path)
        return sorted(found, key=lambda path: -path.stat().st_mtime)

    def keep_now(self) -> None:
        session = self._session
        if self._writing:
            self._soon()
            return
        if not session.unsaved:
            self._forget()
            self.trouble.emit("")
            return
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        if not (self._lock.isLocked() or self._lock.tryLock(0)):
            self._warn()
            return
        self._writing = self._writer.submit(
            write_project, for_recovery(session), self.path, mode=0o600
        )
        self._checker.start()

    def take_over(self, path: Path) -> None:
        """Make a crashed window's file this one's, so that the work is never off the disk."""
        self._lock.tryLock(0)
        path.replace(self.path)

    def close(self) -> None:
        self._closed = True
        self._timer.stop()
        self._checker.stop()
        self._writer.shutdown()
        self._forget()
        self._lock.unlock()

    def _soon(self) -> None:
        # Not restarted by each edit, so steady typing is still kept.
        if not (self._timer.isActive() or self._closed):
            self._timer.start()

    def _check(self) -> None:
        if self._writing and self._writing.done():
            failed = self._writing.exception() is not None
            self._writing = None
            self._checker.stop()
            if failed:
                self._warn()
            else:
                self.trouble.emit("")

    def _warn(self) -> None:
        self.trouble.emit(_TROUBLE)
        self._soon()

    def _forget(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    # Only a dead owner frees the lock, never its age.
    lock.setStaleLockTime(0)
    return lock
