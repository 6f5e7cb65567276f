"""Choose shifts for a week by an integer program, after Erdoğan and others (2010)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import isotonic_regression

from solvers import mip
from solvers.arrays import Floats, Ints
from solvers.mip import Model, Rows
from solvers.simulation.inputs import SLOT, WEEK_SLOTS
from solvers.watch import Watch

DAY_SLOTS = WEEK_SLOTS // 7
# The days on which a shift may be worked, each with what its hours count for. A roster that is the
# same every day is worth a little.
_PATTERNS: dict[tuple[int, ...], float] = {
    tuple(range(7)): 1.0,
    tuple(range(5)): 1.01,
    (5, 6): 1.01,
    **{(day,): 1.03 for day in range(7)},
}
_MOST_NODES = 50
_GAP = 0.001
# Whole shifts that fall so far short of the fractions are looked for again, among all.
_TOO_FAR = 0.02


class Shift(NamedTuple):
    """It starts at a slot of each of these days, which count from 0, and lasts so many slots."""

    days: tuple[int, ...]
    start: int
    length: int

    @property
    def slots(self) -> Ints:
        starts = DAY_SLOTS * np.array(self.days) + self.start
        return np.add.outer(starts, np.arange(self.length)).ravel() % WEEK_SLOTS


@dataclass(frozen=True)
class Week:
    """For each slot: its share of the `calls`, the `fewest` vehicles that keep up with them, and a
    row of the shares `in_time` with 0, 1, 2… vehicles more than that. `lengths` are in slots.
    """

    calls: Floats
    fewest: Ints
    in_time: Floats
    lengths: Sequence[int]

    def need(self, share: float) -> Ints:
        """Return the vehicles for this share in each slot, or for nearly the most that can be."""
        wanted = np.minimum(share, self.in_time[:, -1] - 0.005)
        return self.fewest + (self.in_time < wanted[:, None]).sum(axis=1)

    def worth(self, shifts: Sequence[Shift]) -> float:
        """Return the share in time that these shifts should have, less 1 if they leave too few."""
        return float(self.calls @ self.shares(shifts) - (on_duty(shifts) < self.fewest).any())

    def shares(self, shifts: Sequence[Shift]) -> Floats:
        column = (on_duty(shifts) - self.fewest).clip(0, self.in_time.shape[1] - 1)
        return self.in_time[np.arange(WEEK_SLOTS), column]

    def best_within(self, hours: float, watch: Watch) -> list[Shift] | None:
        price = np.median(self._gains[self._gains > 0]) if self._gains.any() else 1.0
        cost = np.append(price * (self._weighted - 0.999 * self._slots), -self._gains)
        model = replace(self._model, cost=cost)
        return self._solved(model.with_rows(Rows(self._slots[None], high=hours * 60 / SLOT)), watch)

    def fewest_for(self, share: float, watch: Watch) -> list[Shift] | None:
        gains = np.append(np.zeros(len(self._shifts)), self._gains)[None]
        lacking = min(share - self.calls @ self.in_time[:, 0], 0.999 * self._gains.sum())
        return self._solved(self._model.with_rows(Rows(gains, low=lacking)), watch)

    def _solved(self, model: Model, watch: Watch) -> list[Shift] | None:
        """Fractions of shifts show which are worth having, and whole ones are taken of those."""
        parts = mip.solve(replace(model, whole=False), watch.quiet()).plan
        if parts is None:
            return None
        is_shift = np.arange(len(parts)) < len(self._shifts)
        few = replace(model, high=np.where(is_shift & (parts < 1e-6), 0, model.high))
        options = {"mip_max_nodes": _MOST_NODES, "mip_rel_gap": _GAP}
        found = mip.solve(few, watch.quiet(), None, **options).plan
        if found is None or model.cost @ (found - parts) > _TOO_FAR * abs(model.cost @ parts):
            found = mip.solve(model, watch.quiet(), found, **options).plan
        if found is None:
            return None
        counts = found[: len(self._shifts)].round().astype(int).tolist()
        return [shift for shift, count in zip(self._shifts, counts) for _ in range(count)]

    @cached_property
    def _shifts(self) -> list[Shift]:
        return [Shift(*parts) for parts in product(_PATTERNS, range(DAY_SLOTS), self.lengths)]

    @cached_property
    def _slots(self) -> Floats:
        return np.array([len(shift.days) * shift.length for shift in self._shifts], dtype=float)

    @cached_property
    def _weighted(self) -> Floats:
        return self._slots * [_PATTERNS[shift.days] for shift in self._shifts]

    @cached_property
    def _gains(self) -> Floats:
        """What each further vehicle gains in each slot: never more than the one before it."""
        steps = [isotonic_regression(row, increasing=False).x for row in np.diff(self.in_time)]
        return (np.array(steps).clip(0) * self.calls[:, None]).ravel()

    @cached_property
    def _model(self) -> Model:
        """The columns count each shift, and then each further vehicle of each slot."""
        size, steps = len(self._shifts), self.in_time.shape[1] - 1
        slots = np.concatenate([shift.slots for shift in self._shifts])
        shifts = np.repeat(np.arange(size), self._slots.astype(np.intp))
        works = sparse.csr_array((np.ones(len(slots)), (slots, shifts)), (WEEK_SLOTS, size))
        further = sparse.kron(sparse.eye_array(WEEK_SLOTS), np.ones((1, steps)))
        is_shift = np.arange(size + len(self._gains)) < size
        return Model(
            cost=np.append(self._weighted, np.zeros(len(self._gains))),
            rows=(Rows(sparse.hstack([works, -further]), low=self.fewest.astype(float)),),
            high=np.where(is_shift, self.fewest.max() + steps, 1.0),
            whole=is_shift,
        )


def on_duty(shifts: Sequence[Shift]) -> Ints:
    return np.bincount(np.concatenate([shift.slots for shift in shifts]), minlength=WEEK_SLOTS)


def levels_of(shifts: Sequence[Shift]) -> list[int]:
    """Give each shift a level, so that the n on duty at any time mostly have the first n."""
    duty = on_duty(shifts)
    taken = np.zeros((duty.max(), WEEK_SLOTS))
    wanted = np.arange(duty.max())[:, None] < duty
    levels = [0] * len(shifts)
    for at in sorted(range(len(shifts)), key=lambda at: duty[shifts[at].slots].min()):
        slots = shifts[at].slots
        is_empty = taken[:, slots] == 0
        levels[at] = int((is_empty * (1.0 + wanted[:, slots])).sum(axis=1).argmax())
        taken[levels[at], slots] += 1
    return levels
