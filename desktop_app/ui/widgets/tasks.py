"""One piece of work in a thread of its own, whose news reaches the window's thread."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.log import for_user
from desktop_app.engine.job import Job
from desktop_app.engine.worker import Worker

Answer = TypeVar("Answer")


class Task:
    """The work is handed `job`, and must not touch a widget. Once cancelled, nothing is heard."""

    def __init__(self, title: str, worker: Worker, time_limit: float | None = None) -> None:
        self.title = title
        self.progress = title
        self.worker = worker
        self.started = time.monotonic()
        self.running = False
        self._news: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self.job = Job(worker, time_limit, self._show, self._news.put)
        self._timer = QTimer(interval=5)
        self._timer.timeout.connect(self._deliver)

    def start(
        self,
        work: Callable[[], Answer],
        done: Callable[[Answer], object],
        failed: Callable[[InputError], object],
        stopped: Callable[[], object] = lambda: None,
    ) -> None:
        def end(tell: Callable[[], object]) -> None:
            self.running = False
            self._timer.stop()
            tell()

        def run() -> None:
            tell = stopped
            try:
                tell = partial(done, work())
            except Stopped:
                pass
            except Exception as error:
                tell = partial(failed, for_user(error))
            self._news.put(partial(end, tell))

        self.running = True
        self._timer.start()
        threading.Thread(target=run, daemon=True).start()

    def cancel(self) -> None:
        """Its worker dies with it."""
        self.running = False
        self._timer.stop()
        self.job.stop.set()
        self.worker.close()

    def _show(self, text: str) -> None:
        self.progress = text

    def _deliver(self) -> None:
        while self.running and not self._news.empty():
            self._news.get()()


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
