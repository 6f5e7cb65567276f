"""Slow work off the window's thread, with its progress and a Stop button."""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QWidget

from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.log import for_user
from desktop_app.engine.worker import Worker
from desktop_app.ui.widgets import asking
from solvers.watch import Watch


@dataclass
class Job:
    """What the work is handed. It runs in a thread, so it must not touch a widget."""

    text: str
    worker: Worker
    stop: threading.Event = field(default_factory=threading.Event)
    news: "queue.SimpleQueue[Callable[[], object]]" = field(default_factory=queue.SimpleQueue)
    started: float = field(default_factory=time.monotonic)

    def show(self, text: str) -> None:
        self.text = text

    def later(self, call: Callable[[], object]) -> None:
        """Have the window's thread make a call."""
        self.news.put(call)

    def hear(self, kind: str, news: Any) -> None:
        if kind == "step":
            self.show(news)

    def watch(self) -> Watch:
        return Watch(None, self.hear)

    def in_worker(self, work: Callable[..., Any], *arguments: Any) -> Any:
        return self.worker.run(work, *arguments, listener=self.hear, stop=self.stop)


class Jobs(QWidget):
    """Runs one job at a time. A replaced job is stopped, and its late answer never shows."""

    busy_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.worker = Worker()
        self._job: Job | None = None
        self.text = asking.label()
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._bar.setMaximumWidth(120)
        self.text.setWordWrap(False)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar.setAccessibleName("Progress")
        self.stop_button = asking.button(
            "Stop", self.stop, "Stop now. A solve keeps its best plan so far."
        )
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 0, 6, 0)
        row.addWidget(self.text, 1)
        row.addWidget(self._bar)
        row.addWidget(self.stop_button)
        self.setMinimumHeight(self.stop_button.sizeHint().height())
        self._timer = QTimer(self, interval=40)
        self._timer.timeout.connect(self._poll)
        self._become(None)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(
        self,
        text: str,
        work: Callable[[Job], Any],
        done: Callable[[Any], object],
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        self.cancel()
        job = Job(text, self.worker)
        failed = failed or (lambda error: asking.warn(self, str(error)))

        def finish(then: Callable[[Any], object], value: Any, words: str = "") -> None:
            self._become(None)
            self.say(words)
            then(value)

        def run() -> None:
            try:
                answer = work(job)
                job.later(lambda: finish(done, answer))
            except Stopped:
                job.later(lambda: finish(str, None, "Stopped. Nothing was changed."))
            except Exception as error:
                told = for_user(error)
                job.later(lambda: finish(failed, told))

        self._become(job)
        threading.Thread(target=run, daemon=True).start()

    def say(self, text: str) -> None:
        self.text.setText(text)

    def stop(self) -> None:
        if self._job:
            self._job.stop.set()

    def cancel(self) -> None:
        """Stop and forget the job. Its worker dies with it, so the next job gets its own."""
        if self._job:
            self.stop()
            self.worker.stop()
            self.worker = Worker()
            self._become(None)
            self.say("")

    def shut_down(self) -> None:
        self.cancel()
        self.worker.stop()

    def _become(self, job: Job | None) -> None:
        self._job = job
        self._bar.setVisible(self.busy)
        self.stop_button.setVisible(self.busy)
        self._timer.start() if job else self._timer.stop()
        self.busy_changed.emit()

    def _poll(self) -> None:
        job = self._job
        if job:
            self.say(f"{job.text} · {time.monotonic() - job.started:.0f} s")
        while job and job is self._job and not job.news.empty():
            job.news.get()()
