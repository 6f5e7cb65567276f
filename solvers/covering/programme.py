"""Multi-period covering: which projects to finish in which period, within the money to date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Bools, Floats, Ints
from solvers.watch import Outcome, Watch, settled

# Money is compared to this share of itself.
_ROUNDING = 1e-9
# The gap is that of whole projects in a budget, which branching closes and cuts do not.
_QUICK_NODES: dict[str, Any] = {"mip_pscost_minreliable": 0, "mip_allow_restart": False}


@dataclass(frozen=True)
class Cover:
    """One period's demand, with the vehicles that each row `has` in reach, and projects' `gains`.

    `worth` has a column for its first vehicle, its second and so on, each less than the last.
    """

    gains: Floats
    has: Floats
    worth: Floats

    def value(self, done: Bools) -> float:
        vehicles = self.has + self.gains @ done
        return float(self.worth[np.arange(self.worth.shape[1]) < vehicles[:, None]].sum())

    def reduced(self) -> tuple["Cover", float]:
        """Return what projects decide, with like rows merged, and the worth that is sure."""
        depth = np.arange(self.worth.shape[1])
        least = (self.has + self.gains.clip(max=0).sum(axis=1)).clip(0, len(depth))
        most = self.has + self.gains.clip(0).sum(axis=1)
        sure = float(self.worth[depth < least[:, None]].sum())
        # Each row now counts from its first vehicle that is not sure.
        counts = (least[:, None] + depth).astype(np.intp)
        worth = np.take_along_axis(np.pad(self.worth, ((0, 0), (0, len(depth)))), counts, axis=1)
        worth = worth * (counts < most[:, None])
        is_open = worth.any(axis=1)
        rows = np.column_stack([self.has - least, self.gains])[is_open]
        keys = (
            np.ascontiguousarray(rows, dtype=np.int32)
            .view(np.dtype((np.void, 4 * rows.shape[1])))
            .ravel()
        )
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        merged = np.zeros((len(first), len(depth)))
        np.add.at(merged, which, worth[is_open])
        return Cover(rows[first, 1:], rows[first, 0], merged), sure


@dataclass(frozen=True)
class Programme:
    """A plan has the period in which each project is finished, or the number of periods for never.

    `paid_in[project, period]` is the period that pays for finishing it then, or -1 if none can.
    Its `receipt` comes when it is finished. `funds` is the capital that has come in by each
    period. Of each row of `rivals` at most `most` are done, and of each of `duties` at least one
    by its period in `due`.
    """

    covers: list[Cover]
    capital: Floats
    receipt: Floats
    yearly: Floats
    paid_in: Ints
    funds: Floats
    running: float
    rivals: Bools
    most: Floats
    duties: Bools
    due: Ints

    @property
    def periods(self) -> int:
        return len(self.covers)

    def value(self, plan: Ints) -> float:
        return sum(cover.value(plan <= period) for period, cover in enumerate(self.covers))

    def spending(self, plan: Ints) -> Floats:
        """Return each period's capital, less its receipts."""
        done = np.flatnonzero(plan < self.periods)
        paid = np.bincount(self.paid_in[done, plan[done]].clip(0), self.capital[done], self.periods)
        return np.asarray(paid - np.bincount(plan[done], self.receipt[done], self.periods), float)

    def allows(self, plan: Ints) -> bool:
        done = np.flatnonzero(plan < self.periods)
        running = np.bincount(plan[done], self.yearly[done], self.periods).cumsum()
        return bool(
            (self.paid_in[done, plan[done]] >= 0).all()
            and (self.spending(plan).cumsum() <= self.funds + _ROUNDING * abs(self.funds)).all()
            and (running <= self.running + _ROUNDING * abs(self.running)).all()
            and (self.rivals[:, done].sum(axis=1) <= self.most).all()
            and (self.duties & (plan <= self.due[:, None])).any(axis=1).all()
        )


def best_order(programme: Programme, watch: Watch) -> Outcome[Ints]:
    """Return the plan that covers most, summed over the periods, and builds nothing too soon."""
    projects, periods = len(programme.capital), programme.periods
    if projects == 0:
        none = np.zeros(0, dtype=np.intp)
        value = programme.value(none)
        return settled(none, value, value) if programme.allows(none) else Outcome("infeasible")

    def plan_of(columns: Floats) -> Ints:
        return periods - columns[: projects * periods].round().reshape(periods, -1).sum(0).astype(
            int
        )

    found = mip.solve(_model(programme), watch.relay(plan_of, lambda value: -value), **_QUICK_NODES)
    if found.plan is None:
        return Outcome(found.status)
    plan = _as_late_as_serves(programme, plan_of(found.plan))
    value = programme.value(plan)
    if found.status == "optimal":
        return Outcome("optimal", plan, value, value)
    return Outcome(
        "feasible", plan, value, None if found.bound is None else max(-found.bound, value)
    )


def _model(programme: Programme) -> mip.Model:
    """The first columns say whether each project is finished by each period, period by period."""
    projects, periods = len(programme.capital), programme.periods
    size = projects * periods
    by = [
        sparse.eye_array(projects, size, k=period * projects).tocsr() for period in range(periods)
    ]
    rows = [mip.Rows(earlier - later, high=0) for earlier, later in pairwise(by)]
    for period, funds in enumerate(programme.funds):
        last = (programme.paid_in <= period).sum(axis=1) - 1
        spent = np.zeros((periods, projects))
        spent[last[last >= 0], last >= 0] = programme.capital[last >= 0]
        spent[period] -= programme.receipt
        rows.append(mip.Rows(spent.reshape(1, -1), high=funds))
        if np.isfinite(programme.running):
            rows.append(mip.Rows(programme.yearly[None] @ by[period], high=programme.running))
    if len(programme.rivals):
        rows.append(mip.Rows(1.0 * programme.rivals @ by[-1], high=programme.most))
    for duty, period in zip(programme.duties, programme.due):
        rows.append(mip.Rows(1.0 * duty[None] @ by[period], low=1))
    covers, sure = zip(*(cover.reduced() for cover in programme.covers))
    gains = sparse.vstack([sparse.csr_array(one.gains) @ done for one, done in zip(covers, by)])
    worth = np.vstack([cover.worth for cover in covers])
    row, depth = np.nonzero(worth)
    if len(row):
        counted = mip.entries(row, np.arange(len(row)), 1, (len(worth), len(row)))
        has = np.concatenate([cover.has for cover in covers])
        rows.append(mip.Rows(sparse.hstack([-gains, counted]), high=has))
    return mip.Model(
        cost=np.append(np.zeros(size), -worth[row, depth]),
        rows=tuple(rows),
        high=np.append(
            (programme.paid_in.T >= 0) & ~_outdone(programme, covers), np.ones(len(row))
        ),
        whole=np.arange(size + len(row)) < size,
        offset=-sum(sure),
    )


def _outdone(programme: Programme, covers: Sequence[Cover]) -> Bools:
    """Mark the projects for which another does as much, as soon and for no more."""
    gains = np.vstack([cover.gains for cover in covers])
    is_bound = programme.rivals.any(axis=0) | programme.duties.any(axis=0)
    if (gains < 0).any() or any(cover.worth[:, 1:].any() for cover in covers):
        # A second vehicle counts, so both may be wanted.
        return np.zeros(len(programme.capital), dtype=bool)
    reach = (gains > 0).astype(np.float32)
    costs = np.column_stack([programme.capital, programme.yearly, -programme.receipt])
    no_better = (reach.T @ (1 - reach) == 0) & (costs[:, None] >= costs).all(axis=2)
    no_better &= (programme.paid_in[:, None] == programme.paid_in).all(axis=2) & ~is_bound
    # Of equals, the first stays.
    is_outdone = no_better & (~no_better.T | np.tri(len(costs), k=-1, dtype=bool))
    return np.asarray(is_outdone.any(axis=1) & ~is_bound & (costs[:, :2] >= 0).all(axis=1))


def _as_late_as_serves(programme: Programme, plan: Ints) -> Ints:
    """Put off, or drop, each project for as long as that loses nothing. The dearest go first."""
    programme = replace(programme, covers=[cover.reduced()[0] for cover in programme.covers])
    value = programme.value(plan) * (1 - 1e-12)
    for project in np.argsort(-programme.capital, kind="stable"):
        for period in range(programme.periods, plan[project], -1):
            later = plan.copy()
            later[project] = period
            if programme.allows(later) and programme.value(later) >= value:
                plan = later
                break
    return plan
