"""The plans that are allowed. A plan counts the crews of each kind (row) at each site (column)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Ints
from solvers.simulation.inputs import Crews, Fleet
from solvers.site_rules import SiteRules


class Split(NamedTuple):
    """The kinds of one type: a crew by day and one by night make a vehicle that is always on."""

    always: int
    day: int
    night: int


@dataclass(frozen=True, eq=False)
class UnitKinds:
    """Each kind is a type of vehicle on a shift. `duty` marks its slots of the week."""

    type: Ints
    duty: Bools
    crews: Crews
    splits: Sequence[Split] = ()
    # The vehicles that answer beside any plan's.
    neighbours: Fleet | None = None

    def joined(self, plan: Ints) -> Ints:
        """Return the plan in vehicles, with crews by day and by night sharing one."""
        plan = plan.copy()
        for always, day, night in self.splits:
            both = np.minimum(plan[day], plan[night])
            plan[always] += both
            plan[[day, night]] -= both
        return plan

    def parted(self, plan: Ints) -> Ints:
        plan = plan.copy()
        for always, day, night in self.splits:
            plan[[day, night]] += plan[always]
            plan[always] = 0
        return plan

    def vehicles(self, plan: Ints) -> Ints:
        return self.joined(plan).sum(axis=0)

    def fleet(self, plan: Ints) -> Fleet:
        joined = self.joined(plan)
        kinds, sites = joined.shape
        kind = np.repeat(np.tile(np.arange(kinds), sites), joined.T.ravel())
        first = np.append(0, np.cumsum(joined.sum(axis=0)))
        ours = Fleet(first, 1 << self.type[kind], kind, self._slots_off, self.crews)
        return ours.joined(self.neighbours) if self.neighbours else ours

    @cached_property
    def _slots_off(self) -> Ints:
        return Fleet.of(0, np.zeros(0, dtype=np.intp), duties=list(self.duty)).slots_off


@dataclass(frozen=True, eq=False)
class Rules:
    """A plan has `size` crews, each cell from `low` to `high`, and at most `caps` vehicles a site.

    At most `leaving` of `today`'s crews may go from where they are. Only `addable` kinds may
    grow in number, and with `keeps_kinds` none may shrink. `of_type` fixes the crews of some types.
    """

    kinds: UnitKinds
    sites: SiteRules
    today: Ints
    low: Ints
    high: Ints
    caps: Ints
    addable: Bools
    size: int
    leaving: int | None = None
    of_type: Sequence[tuple[int, int]] = ()
    keeps_kinds: bool = False

    def allow(self, plan: Ints) -> bool:
        if (plan < self.low).any() or (plan > self.high).any() or plan.sum() != self.size:
            return False
        by_kind = plan.sum(axis=1)
        vehicles = self.kinds.vehicles(plan)
        return bool(
            (vehicles <= self.caps).all()
            and self.sites.allow(vehicles > 0)
            and (self.addable | (by_kind <= self.today.sum(axis=1))).all()
            and (by_kind >= self.today.sum(axis=1) * self.keeps_kinds).all()
            and (self.leaving is None or (self.today - plan).clip(0).sum() <= self.leaving)
            and all(
                by_kind[self.kinds.type == unit_type].sum() == size
                for unit_type, size in self.of_type
            )
        )

    def of_size(self, size: int) -> "Rules":
        """Return the same rules for another number of crews, of whichever types."""
        return replace(self, size=size, of_type=())

    def loosened(self) -> "Rules":
        """Let today's crews go, and others come, as far as the sites allow."""
        high = np.maximum(self.high, self.addable[:, None] * self.caps * self.sites.usable)
        return replace(
            self, low=np.zeros_like(self.low), high=high, leaving=None, keeps_kinds=False
        )
