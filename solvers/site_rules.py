"""Which sites a plan must, may and may not open."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from solvers.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from solvers.mip import Rows


@dataclass(frozen=True)
class SiteRules:
    """A plan opens all `pinned` sites, only `usable` ones, `keep` of `today` and `most` in all."""

    pinned: Bools
    usable: Bools
    today: Bools
    keep: int = 0
    most: int | None = None

    @staticmethod
    def free(sites: int, most: int | None = None) -> SiteRules:
        nothing = np.zeros(sites, dtype=bool)
        return SiteRules(pinned=nothing, usable=~nothing, today=nothing, most=most)

    @property
    def limit(self) -> int:
        usable = int(self.usable.sum())
        return usable if self.most is None else min(self.most, usable)

    @property
    def fewest(self) -> int:
        """The number of stations that these rules alone force."""
        return int(self.pinned.sum()) + max(0, self.keep - int((self.pinned & self.today).sum()))

    @property
    def possible(self) -> bool:
        return self.fewest <= self.limit and self.keep <= (self.today & self.usable).sum()

    @property
    def special(self) -> Bools:
        """The sites that a plan may need for a reason other than the zones they reach."""
        return self.pinned | self.today if self.keep else self.pinned

    def allow(self, opened: Bools) -> bool:
        return bool(
            not (self.pinned & ~opened).any()
            and not (opened & ~self.usable).any()
            and (opened & self.today).sum() >= self.keep
            and opened.sum() <= self.limit
        )

    def may_add(self, opened: Bools) -> Bools:
        """Return the sites that can be opened next while the rules can still be met."""
        room = self.limit - int(opened.sum())
        owed = self.keep - int((opened & self.today).sum())
        return self.usable & ~opened & (room > 0) & (self.today | (room > owed))

    def may_drop(self, opened: Bools) -> Bools:
        spare = (opened & self.today).sum() > self.keep
        return opened & ~self.pinned & (~self.today | spare)

    def best(self, score: Floats, count: int) -> Bools:
        """Return the `count` sites of least total score that meet the rules."""
        opened = self.pinned.copy()
        order = np.argsort(score, kind="stable")
        order = order[(self.usable & ~opened)[order]]
        owed = max(0, self.keep - int((opened & self.today).sum()))
        of_today = order[self.today[order]]
        opened[of_today[:owed]] = True
        room = max(0, count - int(opened.sum()))
        still_closed = order[~opened[order]]
        opened[still_closed[:room]] = True
        return opened

    def among(self, sites: Ints) -> SiteRules:
        return replace(
            self, pinned=self.pinned[sites], usable=self.usable[sites], today=self.today[sites]
        )

    def rows(self) -> tuple[Rows, ...]:
        """Return the constraints on a model whose first columns open the sites."""
        from solvers.mip import Rows

        rows = []
        if self.keep:
            rows.append(Rows(self.today[None, :], low=self.keep))
        if self.most is not None:
            rows.append(Rows(np.ones((1, len(self.usable))), high=self.most))
        return tuple(rows)

    def limits(self, further: int = 0, high: float = 1.0) -> tuple[Floats, Floats]:
        """Return such a model's column limits, with `further` columns after the sites."""
        return (
            np.concatenate([self.pinned, np.zeros(further)]),
            np.concatenate([self.usable, np.full(further, high)]),
        )
