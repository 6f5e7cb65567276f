"""One piece of work in a thread of its own, whose news reaches the window's thread."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, Signal
from PySide6.QtWidgets import QApplication

from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.log import for_user
from desktop_app.engine.job import Job
from desktop_app.engine.worker import Worker

Answer = TypeVar("Answer")


class _Courier(QObject):
    sent = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sent.connect(self._make, Qt.ConnectionType.QueuedConnection)

    def send(self, call: Callable[[], object]) -> None:
        # The program may be ending.
        with suppress(RuntimeError):
            self.sent.emit(call)

    def _make(self, call: Callable[[], object]) -> None:
        call()


@cache
def courier() -> Callable[[Callable[[], object]], None]:
    """Return a way for any thread to have the window's make a call. Ask for it in the window's."""
    return _Courier().send


class Task:
    """The work is handed `job`, and must not touch a widget. Once cancelled, nothing is heard."""

    def __init__(self, title: str, worker: Worker, time_limit: float | None = None) -> None:
        self.title = title
        self.progress = title
        self.worker = worker
        self.started = time.monotonic()
        self.running = False
        self._send = courier()
        self.job = Job(worker, time_limit, self._show, self._later)

    def start(
        self,
        work: Callable[[], Answer],
        done: Callable[[Answer], object],
        failed: Callable[[InputError], object],
        stopped: Callable[[], object] = lambda: None,
    ) -> None:
        def end(conclude: Callable[[], object]) -> None:
            self.running = False
            conclude()

        def run() -> None:
            conclude = stopped
            try:
                conclude = partial(done, work())
            except Stopped:
                pass
            except Exception as error:
                conclude = partial(failed, for_user(error))
            self._later(partial(end, conclude))

        self.running = True
        threading.Thread(target=run, daemon=True).start()

    def cancel(self) -> None:
        """Its worker dies with it."""
        self.running = False
        self.job.stop.set()
        self.worker.close()

    def _show(self, text: str) -> None:
        self.progress = text

    def _later(self, call: Callable[[], object]) -> None:
        self._send(lambda: self.running and call())


def awaited(work: Callable[[], Answer]) -> Answer:
    """Return `work()`. Meanwhile the window goes on painting, and keys and clicks wait."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        if not wait([future], 0.02).done:
            QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            while not wait([future], 0.005).done:
                QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            QApplication.restoreOverrideCursor()
        return future.result()
