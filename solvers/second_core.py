"""Use more than one core: for a search beside the work on a bound, or for many simulations."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

# The compiled loops take about this long to load, so a middling case first has a plain try.
LOADING_SECONDS = 0.6
# Set for a worker that shares the cores with others.
THREADS = "STATIONPLAN_THREADS"


@contextmanager
def beside(step: Callable[[], bool]) -> Iterator[None]:
    """Repeat a short `step` in a thread, until it returns False or the block ends."""
    ended = threading.Event()

    def repeat() -> None:
        while not ended.is_set() and step():
            pass

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(repeat)
        try:
            yield
        finally:
            ended.set()
        running.result()


def next_rounds(rounds: int, started: float) -> int:
    """Size a step to about a twentieth of a second, from when the last of `rounds` `started`."""
    is_quick = time.monotonic() < started + 0.05
    return 2 * rounds if is_quick else max(1, rounds * 2 // 3)


class Turns:
    """The second core seeks plans while they keep coming, and then mostly helps to prove."""

    def __init__(self) -> None:
        self._started = self._gained = self._asked = time.monotonic()
        self._best = math.inf
        self._was_for_plans = True
        # The time that is owed to the search for plans.
        self._owed = 0.0

    def is_for_plans(self, best: float) -> bool:
        now = time.monotonic()
        if best < self._best:
            self._best = best
            self._gained = now
        is_fresh = now - self._gained < max(1.0, self._gained - self._started)
        self._owed += (now - self._asked) * (-3 if self._was_for_plans else 1)
        self._owed = 0 if is_fresh else self._owed
        self._asked = now
        self._was_for_plans = self._owed >= 0
        return self._was_for_plans


def all_cores() -> ThreadPoolExecutor:
    """Return threads for the compiled loops, which release Python's lock."""
    return ThreadPoolExecutor(int(os.environ.get(THREADS, 0)) or min(cores(), 8))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
