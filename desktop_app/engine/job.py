"""How a piece of slow work is run: where, for how long, who hears of it, and how it is stopped."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from desktop_app.base.errors import Stopped
from desktop_app.engine.worker import Worker
from solvers.watch import Watch

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Job:
    """Without a `worker`, the work is done in this process and cannot be killed.

    `later` makes a call in the thread that owns the project, and `show` says how it is going.
    """

    worker: Worker | None = None
    time_limit: float | None = None
    show: Callable[[str], object] = lambda text: None
    later: Callable[[Callable[[], object]], object] = lambda call: call()
    stop: threading.Event = field(default_factory=threading.Event)

    def run(self, work: Callable[..., Answer], *arguments: object) -> Answer:
        """Return `work(*arguments, watch)`, or raise Stopped."""
        if self.worker is None:
            return work(*arguments, self.watch())
        return self.worker.run(work, *arguments, listener=self._listen, stop=self.stop)

    def call(self, work: Callable[[], Answer]) -> Answer:
        """Return `work()`, for work that reports no progress."""
        return self.worker.call(work, self.stop) if self.worker else work()

    def watch(self) -> Watch:
        return Watch(None, self._listen)

    @property
    def is_stopped(self) -> bool:
        return self.stop.is_set()

    def raise_if_stopped(self) -> None:
        if self.is_stopped:
            raise Stopped

    def _listen(self, kind: str, news: object) -> None:
        if kind == "step":
            self.show(str(news))
