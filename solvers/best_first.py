"""The branches of a proof, lowest bound first. Several threads may work on them at once."""

import heapq
import math
import threading
import time
from collections.abc import Callable, Iterable
from itertools import count
from typing import Generic, Protocol, TypeVar

from solvers.watch import GAP, Watch

Node = TypeVar("Node")


class Known(Protocol):
    """The best plan so far, which another thread may better at any time."""

    total: float
    watch: Watch

    @property
    def enough(self) -> float:
        """A bound this high leaves no room for a better plan."""

    def raise_bound(self, bound: float) -> None: ...


def enough_for(total: float, size: float, is_whole: bool) -> float:
    """Return the bound that proves a plan of this `total`. The gap is relative to `size`."""
    noise = 1e-12 * total
    slack = max(GAP / 2 * size, noise)
    if is_whole:
        # With whole costs, a better plan is better by at least 1.
        slack = max(slack, 1 - 1e-6 - 100 * noise)
    return total - slack


class BestFirst(Generic[Node]):
    """`split` gives a branch's parts that may hold a better plan, each after its bound."""

    def __init__(
        self, known: Known, root: Node, split: Callable[[Node], Iterable[tuple[float, Node]]]
    ) -> None:
        self._known = known
        self._split = split
        self._turns = count(1)
        self._waiting = [(-math.inf, 0, root)]
        self._taken: dict[int, float] = {}
        self._lock = threading.Lock()
        self.steps = 0

    @property
    def has_ended(self) -> bool:
        with self._lock:
            low = min(
                [*self._taken.values(), *(branch[0] for branch in self._waiting[:1]), math.inf]
            )
        self._known.raise_bound(low)
        return low >= self._known.enough

    def step(self) -> bool:
        """Work on one branch. Return False once the proof is whole, or the time is up."""
        if self.has_ended or self._known.watch.expired:
            return False

        with self._lock:
            taken = heapq.heappop(self._waiting) if self._waiting else None
            if taken:
                self._taken[taken[1]] = taken[0]
                self.steps += 1
        if taken is None:
            time.sleep(0.002)
            return True

        bound, turn, node = taken
        parts = list(self._split(node)) if bound < self._known.enough else []
        with self._lock:
            for part_bound, part in parts:
                heapq.heappush(self._waiting, (max(part_bound, bound), next(self._turns), part))
            del self._taken[turn]
        return True
