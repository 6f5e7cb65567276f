"""Order posts, so that the first k are the best places for k vehicles, whatever k is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.estimates import CoverLayer
from solvers.deployment.evaluator import Evaluator, replications_at
from solvers.watch import Watch

_MOST_PLACES = 600
# The chances that a post is empty after all, as when its vehicle is still on the way.
_EMPTY = (0.1, 0.25, 0.4, 0.55)
_RACE = (3, 9, 27)
_RACED = 27
_ROUNDS = 8


@dataclass(frozen=True)
class Cover:
    """`value` has what a vehicle at each site (column) is worth to each place, all told."""

    value: Floats

    @staticmethod
    def of(layer: CoverLayer, sites: int) -> "Cover":
        value = np.zeros((len(layer.weight), sites))
        np.put_along_axis(value, layer.sites, layer.value * layer.weight[:, None], axis=1)
        return Cover(value[:: 1 + len(value) // _MOST_PLACES])

    def gains(self, posts: Ints, empty: float) -> Floats:
        """Return what one more vehicle adds at each site, to those at these posts.

        At each level of worth, it counts if all the posts that are as good are empty.
        """
        held = np.sort(self.value[:, posts], axis=1)
        floors = np.column_stack([np.zeros(len(held)), held])
        unmet = empty ** np.arange(len(posts), -1, -1)
        below = np.column_stack([floors[:, 0], np.cumsum(np.diff(floors) * unmet[:-1], axis=1)])
        level = (held[:, None, :] < self.value[:, :, None]).sum(axis=2)
        place = np.arange(len(held))[:, None]
        gains = below[place, level] + (self.value - floors[place, level]) * unmet[level]
        return (1 - empty) * np.asarray(gains.sum(axis=0))

    def extended(self, posts: Ints, size: int, room: Ints, empty: float) -> Ints:
        """Add the post that gains most, until there are so many. Sites have so much `room`."""
        while len(posts) < size:
            is_open = np.bincount(posts, minlength=len(room)) < room
            is_open = is_open if is_open.any() else room > 0
            posts = np.append(posts, np.where(is_open, self.gains(posts, empty), -1).argmax())
        return posts

    def worth(self, posts: Ints, free: Floats, empty: float) -> float:
        """`free` has the share of time in which 1, 2, 3… vehicles are free."""
        total = 0.0
        for size in np.flatnonzero(free > 0.01 * free.max()) + 1:
            held = np.sort(self.value[:, posts[:size]], axis=1)
            total += free[size - 1] * held.sum(axis=0) @ empty ** np.arange(size)[::-1]
        return total * (1 - empty)


@dataclass
class TableSearch:
    """A plan of the evaluator is a table: the site of each entry. `free` is as in `Cover.worth`."""

    evaluator: Evaluator
    cover: Cover
    room: Ints
    free: Floats
    watch: Watch
    effort: float = 1.0

    def best(self, own: Ints) -> tuple[Ints, list[Ints]]:
        """Return the best table that was found, and its nearest rivals. `own` is today's posts."""
        size = len(self.free)
        none = np.zeros(0, dtype=np.intp)
        at_home = np.bincount(own, minlength=len(self.room))
        starts = [(self.cover.extended(none, size, at_home, _EMPTY[1]), _EMPTY[1])]
        for empty in _EMPTY:
            self.watch.step("Ordering the posts")
            greedy = self.cover.extended(none, size, self.room, empty)
            starts += [(greedy, empty), (self._descended(greedy, empty), empty)]
        scores = self.evaluator.scores(
            [table for table, _ in starts], replications_at(self.effort, _RACE[-1])
        )
        table, empty = starts[int(scores.argmax())]
        rivals: list[Ints] = []
        for done in range(int(np.ceil(_ROUNDS * min(self.effort, 3)))):
            if self.watch.expired:
                break
            self.watch.step(f"Simulating other tables: round {done + 1}")
            others = self._likeliest(table, _EMPTY[done % len(_EMPTY)] if done else empty)[:_RACED]
            for runs in _RACE[:-1]:
                order = np.argsort(
                    -self.evaluator.scores(others, replications_at(self.effort, runs)),
                    kind="stable",
                )
                others = [others[at] for at in order[: max(3, len(others) // 3)]]
            tables = [table, *others]
            order = np.argsort(
                -self.evaluator.scores(tables, replications_at(self.effort, _RACE[-1])),
                kind="stable",
            )
            table, *rivals = (tables[at] for at in order)
        return table, rivals

    def _descended(self, table: Ints, empty: float) -> Ints:
        worth = self.cover.worth(table, self.free, empty)
        for _ in range(len(table)):
            better = next(iter(self._likeliest(table, empty)), table)
            if self.watch.expired or (more := self.cover.worth(better, self.free, empty)) <= worth:
                break
            table, worth = better, more
        return table

    def _likeliest(self, table: Ints, empty: float) -> list[Ints]:
        others = {other.tobytes(): other for other in self._neighbours(table, empty)}
        others.pop(table.tobytes(), None)
        return sorted(others.values(), key=lambda other: -self.cover.worth(other, self.free, empty))

    def _neighbours(self, table: Ints, empty: float) -> Iterator[Ints]:
        """Yield those with an entry at another site, or with two entries exchanged."""
        shares = np.cumsum(self.free) / self.free.sum()
        few, usual, many = np.searchsorted(shares, [0.03, 0.5, 0.97])
        for at in range(many + 1):
            rest = np.delete(table[: max(at, usual) + 1], at)
            is_open = np.bincount(np.delete(table, at), minlength=len(self.room)) < self.room
            gains = np.where(is_open, self.cover.gains(rest, empty), -1)
            for site in np.argsort(-gains, kind="stable")[:2]:
                if is_open[site]:
                    yield np.where(np.arange(len(table)) == at, site, table)
            for other in (at + 1, at + 3):
                if few < other < len(table):
                    swapped = table.copy()
                    swapped[[at, other]] = table[[other, at]]
                    yield swapped
