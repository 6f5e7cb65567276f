"""Run work in another process, stream its progress, and kill it on Stop.

HiGHS can ignore a stop for many seconds, so only a kill is prompt. The worker is a plain child
process, not a multiprocessing one, so that users' scripts need no `__main__` guard.
"""

import contextlib
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

import numpy as np

from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.libraries import load_polars
from desktop_app.base.log import for_user, start_log
from solvers.second_core import THREADS
from solvers.watch import Listener, Watch

WORKER_FLAG = "--worker"
_WILL_SIMULATE = "STATIONPLAN_WILL_SIMULATE"
# Time past the limit for a solver that does keep to it to hand in its own answer.
_GRACE = 0.4
Answer = TypeVar("Answer")
# Orders for a worker, or its news as a kind and a value.
Inbox = queue.SimpleQueue[tuple[Any, ...]]


class Worker:
    """One process, kept warm between jobs. `stop` may be called from any thread."""

    def __init__(self, threads: int = 0, will_simulate: bool = False) -> None:
        self._settings = {THREADS: str(threads), _WILL_SIMULATE: "1" * will_simulate}
        self._process: subprocess.Popen[bytes] | None = None
        self._inbox: Inbox = queue.SimpleQueue()
        self._lock = threading.Lock()
        self.closed = False

    def warm(self) -> tuple["subprocess.Popen[bytes]", Inbox]:
        with self._lock:
            if self.closed:
                raise Stopped
            if self._process is None or self._process.poll() is not None:
                self._process = _start(self._settings)
                # Its answers can hold tables, which the reading thread unpacks.
                load_polars()
                self._inbox = queue.SimpleQueue()
                reading = (self._process.stdout, self._inbox)
                threading.Thread(target=_read, args=reading, daemon=True).start()
            return self._process, self._inbox

    def run(
        self,
        job: Callable[..., Answer],
        *arguments: object,
        listener: Listener | None = None,
        time_limit: float | None = None,
        stop: threading.Event | None = None,
    ) -> Answer:
        """Return `job(*arguments, watch)`, or raise Stopped."""
        process, inbox = self.warm()
        message = _packed((job, arguments, time_limit))
        # A worker that is still starting does not read, and Stop must not wait for it.
        threading.Thread(target=_send, args=(process.stdin, message), daemon=True).start()
        deadline = float("inf")
        try:
            while time.monotonic() < deadline and not (stop and stop.is_set()):
                try:
                    kind, news = inbox.get(timeout=0.05)
                except queue.Empty:
                    kind, news = "quiet", None
                if kind == "done":
                    return news
                if kind == "error":
                    raise news
                if kind == "ended":
                    self._raise_unless_stopped(process)
                    break
                if kind == "started" and time_limit is not None:
                    deadline = time.monotonic() + time_limit + _GRACE
                if listener:
                    listener(kind, news)
        except KeyboardInterrupt:
            self.stop()
            raise
        self.stop()
        raise Stopped

    def call(self, job: Callable[[], Answer], stop: threading.Event | None = None) -> Answer:
        """Return `job()`, for work that reports no progress."""
        return self.run(_call, job, stop=stop)

    def stop(self) -> None:
        with self._lock:
            process = self._process
            self._process = None
        if process:
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin and process.stdin.close()

    def close(self) -> None:
        """Stop for good, so that a thread which is late cannot start another process."""
        self.closed = True
        self.stop()

    def _raise_unless_stopped(self, process: "subprocess.Popen[bytes]") -> None:
        if process is self._process:
            self.stop()
            raise InputError(
                "The work ended abruptly, most likely for lack of memory. The project is "
                "unchanged. Close other programs, or use fewer zones or sites."
            )


def serve() -> None:
    """Be a worker: run each job from standard input, and answer on standard output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    start_log()
    orders = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    # What a library prints must not end up among the answers. And on Windows, a library that
    # loads while a thread waits on standard input can hang.
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    jobs: Inbox = queue.SimpleQueue()
    lock = threading.Lock()

    def report(kind: str, news: object) -> None:
        with lock:
            _send(answers, _packed((kind, news)))

    def listen() -> None:
        _read(orders, jobs)
        # The parent has gone; a solve must not outlive it.
        os._exit(0)

    # Loading these takes a second, better spent before the first job than within its time limit.
    from desktop_app.sdk.registry import working_plugins
    from solvers.ahead import load_simulator

    working_plugins()
    if os.environ.get(_WILL_SIMULATE):
        load_simulator()
    threading.Thread(target=listen, daemon=True).start()
    while len(message := jobs.get()) == 3:
        job, arguments, time_limit = message
        report("started", None)
        try:
            report("done", job(*arguments, Watch(time_limit, report)))
        except Exception as error:
            report("error", for_user(error))
        del message, arguments


def _call(job: Callable[[], Answer], watch: Watch) -> Answer:
    return job()


def _start(settings: dict[str, str]) -> "subprocess.Popen[bytes]":
    if getattr(sys, "frozen", False):
        command = [sys.executable, WORKER_FLAG]
    else:
        # -P keeps a user's own `numpy.py` or `random.py` from hiding the real one.
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    # Workers already fill the cores; threads within each would only fight over them.
    environment = {"OPENBLAS_NUM_THREADS": "1", **settings, **os.environ}
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _packed(message: object) -> list[bytes | memoryview]:
    """Arrays travel beside the pickle, uncopied. A copy would hold up the window's thread."""
    arrays: list[pickle.PickleBuffer] = []
    text = pickle.dumps(message, 5, buffer_callback=arrays.append)
    parts = [array.raw() for array in arrays]
    return [pickle.dumps((text, [len(part) for part in parts])), *parts]


def _send(stream: IO[bytes], parts: list[bytes | memoryview]) -> None:
    with contextlib.suppress(OSError, ValueError):
        for part in parts:
            stream.write(part)
        stream.flush()


def _read(stream: io.BufferedReader, inbox: Inbox) -> None:
    try:
        with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                text, sizes = pickle.load(stream)
                arrays = [np.empty(size, np.uint8) for size in sizes]
                if any(stream.readinto(array.data) < len(array) for array in arrays):
                    break
                inbox.put(pickle.loads(text, buffers=arrays))
    finally:
        inbox.put(("ended", None))
