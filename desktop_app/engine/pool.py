"""Several workers as an executor, as many as the cores and the memory allow."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from desktop_app.base.errors import Stopped
from desktop_app.engine.worker import Answer, Worker
from desktop_app.model.area import Area
from solvers.second_core import cores

# A worker with its libraries loaded, and what the hungriest solver adds for a zone and a site.
_IDLE_BYTES = 400_000_000
_BYTES_A_PAIR = 64


class Workers(ThreadPoolExecutor):
    """An executor of worker processes, all killed when it is left or stopped."""

    def __init__(self, area: Area, stop: threading.Event | None = None) -> None:
        count = room_for_workers(len(area.zones) * len(area.sites))
        super().__init__(count)
        self.stop = stop or threading.Event()
        self._left = False
        self._workers = [Worker(max(1, cores() // count)) for _ in range(count)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def submit(
        self, fn: Callable[..., Answer], /, *args: object, **kwargs: object
    ) -> Future[Answer]:
        return self.drive(lambda worker: worker.call(partial(fn, *args, **kwargs), self.stop))

    def drive(self, use: Callable[[Worker], Answer]) -> Future[Answer]:
        """Lend the next idle worker to `use`, in a thread of this process."""

        def lend() -> Answer:
            if self._left or self.stop.is_set():
                raise Stopped
            worker = self._idle.get()
            try:
                return use(worker)
            finally:
                self._idle.put(worker)

        return super().submit(lend)

    def __exit__(self, *details: object) -> None:
        self._left = True
        self.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self.shutdown()


def room_for_workers(pairs: int) -> int:
    """Return one for each core, or as many as the free memory holds, for so many travel times."""
    import psutil

    fitting = psutil.virtual_memory().available // (_IDLE_BYTES + _BYTES_A_PAIR * pairs)
    return max(1, min(cores(), fitting))
