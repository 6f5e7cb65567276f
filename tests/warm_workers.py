"""Let a test take over a worker that an earlier one left idle, since starting one takes seconds.

A worker that is stopped in the middle of a job is still killed, as in the product.
"""

import os
import threading
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

from desktop_app.base.errors import InputError
from desktop_app.engine.worker import Worker, _call

_MOST_IDLE = 4
# It moves a worker to the folder and the home of the test that has taken it over.
_SETTLE = """
import os
from desktop_app.base.log import start_log
os.chdir(folder)
os.environ["STATIONPLAN_HOME"] = home
start_log()
"""


@contextmanager
def shared():
    idle = []
    lock = threading.Lock()
    warm, run, close = Worker.warm, Worker.run, Worker.close

    def warm_or_taken_over(self):
        with lock:
            self.path = getattr(self, "path", os.environ.get("PYTHONPATH"))
            fitting = [own for own in idle if own[0] == self.path and own[1].poll() is None]
            if fitting and self._process is None and not self.closed:
                idle.remove(fitting[-1])
                _, self._process, self._inbox = fitting[-1]
                self.is_taken_over = True
        return warm(self)

    def settled_and_run(self, *arguments, **options):
        self.is_busy = True
        try:
            self.warm()
            if self.__dict__.pop("is_taken_over", False):
                names = {"folder": str(Path.cwd()), "home": os.environ.get("STATIONPLAN_HOME", "")}
                run(self, _call, partial(exec, _SETTLE, names))
            answer = run(self, *arguments, **options)
        except InputError:
            self.is_busy = False
            raise
        self.is_busy = False
        return answer

    def left_idle(self):
        with lock:
            if self._process and not getattr(self, "is_busy", False):
                self.closed = True
                idle.append((self.path, self._process, self._inbox))
                self._process = None
            if len(idle) > _MOST_IDLE:
                _end(idle.pop(0)[1])
        close(self)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Worker, "warm", warm_or_taken_over)
        patch.setattr(Worker, "run", settled_and_run)
        patch.setattr(Worker, "close", left_idle)
        yield
    for _, process, _ in idle:
        _end(process)


def _end(process):
    worker = Worker()
    worker._process = process
    worker.stop()
