"""The slow work that the user asked for, with its progress and a Stop button."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QWidget

from desktop_app.base.errors import InputError
from desktop_app.engine.job import Job
from desktop_app.engine.worker import Worker
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.tasks import Task

Answer = TypeVar("Answer")
Failed = Callable[[InputError], object]


class Jobs(QWidget):
    """Jobs run side by side. One worker is kept warm for the next."""

    busy_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._idle_worker: Worker | None = None
        self._tasks: list[Task] = []
        self.text = asking.label()
        self.text.setWordWrap(False)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._bar.setMaximumWidth(120)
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
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        self._show_state()

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    @property
    def titles(self) -> list[str]:
        return [task.title for task in self._tasks]

    def warm(self) -> None:
        self._idle_worker = self._idle_worker or Worker(will_simulate=True)
        self._idle_worker.warm()

    def start(
        self,
        title: str,
        work: Callable[[Job], Answer],
        done: Callable[[Answer], object],
        failed: Failed | None = None,
    ) -> None:
        task = self.task(title)
        self.run(task, partial(work, task.job), done, failed)

    def task(self, title: str, time_limit: float | None = None) -> Task:
        """Return a task for `run`."""
        worker = self._idle_worker or Worker()
        self._idle_worker = None
        return Task(title, worker, time_limit)

    def run(
        self,
        task: Task,
        work: Callable[[], Answer],
        done: Callable[[Answer], object],
        failed: Failed | None = None,
    ) -> None:
        def finish(answer: Answer) -> None:
            self._retire(task, "")
            done(answer)

        def fail(error: InputError) -> None:
            self._retire(task, "")
            if failed:
                failed(error)
            else:
                asking.warn(self, str(error))

        self._tasks.append(task)
        task.start(work, finish, fail, partial(self._retire, task, "Stopped."))
        self._show_state()

    def say(self, text: str) -> None:
        self.text.setText(text)

    def stop(self) -> None:
        for task in self._tasks:
            task.job.stop.set()

    def cancel(self) -> None:
        """Stop and forget the jobs. Their late answers never show."""
        if self._tasks:
            for task in self._tasks:
                task.cancel()
            self._tasks = []
            self.say("")
            self._show_state()

    def shut_down(self) -> None:
        self.cancel()
        if self._idle_worker:
            self._idle_worker.close()
            self._idle_worker = None

    def _retire(self, task: Task, words: str) -> None:
        self._tasks.remove(task)
        if self._idle_worker:
            task.worker.close()
        else:
            self._idle_worker = task.worker
        self.warm()
        self.say(words)
        self._show_state()

    def _show_state(self) -> None:
        self._bar.setVisible(self.busy)
        self.stop_button.setVisible(self.busy)
        if self.busy:
            self._timer.start()
            self._show_progress()
        else:
            self._timer.stop()
        self.busy_changed.emit()

    def _show_progress(self) -> None:
        task = self._tasks[-1]
        self.say(f"{task.progress} · {time.monotonic() - task.started:.0f} s")
