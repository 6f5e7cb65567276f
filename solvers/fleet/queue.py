"""A station as an M^X/M/v queue: calls arrive in batches of vehicles."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solvers.arrays import TOLERANCE, Floats, Ints

# The recursion's terms reach e^vehicles, and a float ends near e^709.
MOST_VEHICLES = 500


class CallShares(NamedTuple):
    """The shares of calls that get all, some and none of their vehicles at once."""

    complete: float
    partial: float
    waiting: float


@dataclass(frozen=True)
class Queue:
    """`batch[t - 1]` is the chance that a call needs t vehicles."""

    service_rate: float
    batch: tuple[float, ...]

    @cached_property
    def mean_batch(self) -> float:
        return sum(size * chance for size, chance in enumerate(self.batch, 1))

    def work(self, load: Floats) -> Floats:
        """Return the mean number of vehicles that `load` calls an hour keep busy."""
        return load * (self.mean_batch / self.service_rate)

    def fewest_vehicles(self, load: Floats) -> Ints:
        """Return the fewest vehicles that keep up. Being busy all the time is not enough."""
        return np.floor(self.work(load) * (1 + TOLERANCE)).astype(np.intp) + 1

    def responses(self, load: Floats, most: int) -> Floats:
        """Return R for each load (rows) with 1 to `most` vehicles; 0 where they cannot keep up."""
        sent, idle = _weights(self, most)
        terms = self._terms(load, most)
        spare = np.arange(1, most + 1) - self.work(load)[:, None]
        return np.maximum(spare, 0) * (terms @ sent) / (terms @ idle)

    def busy_chances(self, load: float, vehicles: int) -> Floats:
        """Return the chances that 0, 1, … `vehicles` are busy."""
        loads = np.array([load])
        terms = self._terms(loads, vehicles)[0]
        spare = max(0.0, vehicles - self.work(loads)[0])
        chances = terms * spare / (terms @ np.arange(vehicles, 0, -1))
        return np.append(chances, max(0.0, 1 - chances.sum()))

    def call_shares(self, load: float, vehicles: int) -> CallShares:
        chances = self.busy_chances(load, vehicles)
        idle = np.arange(vehicles, 0, -1)
        enough = np.cumsum(self.batch)[np.minimum(idle, len(self.batch)) - 1]
        complete = float(chances[:-1] @ enough)
        partial = max(0.0, float(chances[:-1].sum()) - complete)
        return CallShares(complete=complete, partial=partial, waiting=float(chances[-1]))

    @cached_property
    def _at_least(self) -> Floats:
        return np.cumsum(self.batch[::-1])[::-1]

    def _terms(self, load: Floats, count: int) -> Floats:
        """Return q(0) … q(count - 1), which are the same for any number of vehicles above them."""
        # Beyond this no number of vehicles keeps up, and the terms would only overflow.
        offered = np.minimum(load / self.service_rate, count)
        terms = np.ones((count, len(load)))
        for busy in range(1, count):
            back = min(busy, len(self.batch))
            inflow = self._at_least[back - 1 :: -1] @ terms[busy - back : busy]
            terms[busy] = offered / busy * inflow
        return terms.T


@lru_cache(maxsize=64)
def _weights(queue: Queue, most: int) -> tuple[Floats, Floats]:
    """Return, by vehicles busy (rows) and in all (columns), the share sent and the number idle."""
    idle = np.maximum(np.arange(1, most + 1) - np.arange(most)[:, None], 0).astype(float)
    sent = np.zeros_like(idle)
    for size, chance in enumerate(queue.batch, 1):
        sent += chance * np.minimum(idle, size) / size
    return sent, idle
