"""One ring road: how far each zone is from any position, and where zones can be served from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import TOLERANCE, Bools, Floats, Ints

# From one position anticlockwise to another. An arc across 0 has start > end.
Arc = tuple[float, float]
EVERY_ZONE = slice(None)


@dataclass(frozen=True, eq=False)
class RingRoad:
    """`access` has a row per zone and a column per exit; inf means no route."""

    length: float
    exits: Floats
    access: Floats
    barred: tuple[Arc, ...] = ()
    fixed: tuple[float, ...] = ()

    @cached_property
    def _stops(self) -> tuple[Floats, Floats]:
        """The exits in order, from 0 to `length`, and each zone's distance by the best exit."""
        at = np.unique(np.append(self.exits, 0.0))
        distance = np.full((len(at), len(self.access)), np.inf)
        for column, stop in enumerate(np.searchsorted(at, self.exits)):
            distance[stop] = np.minimum(distance[stop], self.access[:, column])
        gaps = np.diff(at, append=self.length)
        # Two laps each way carry every exit's distances to every other.
        lap = list(range(len(at)))
        for stop in 2 * lap:
            ahead = distance[(stop + 1) % len(at)]
            np.minimum(ahead, distance[stop] + gaps[stop], out=ahead)
        for stop in 2 * lap[::-1]:
            ahead = distance[(stop + 1) % len(at)]
            np.minimum(distance[stop], ahead + gaps[stop], out=distance[stop])
        return np.append(at, self.length), np.vstack([distance, distance[:1]])

    def distances(self, positions: Floats, zones: Ints | slice = EVERY_ZONE) -> Floats:
        """Return a row per position and a column per zone."""
        at, distance = self._stops
        distance = distance[:, zones]
        stop = np.clip(np.searchsorted(at, positions, side="right") - 1, 0, len(at) - 2)
        back = distance[stop] + (positions - at[stop])[:, None]
        return np.minimum(back, distance[stop + 1] + (at[stop + 1] - positions)[:, None])

    def distances_from(self, position: float, zones: Ints | slice = EVERY_ZONE) -> Floats:
        return self.distances(np.array([position]), zones)[0]

    def is_barred(self, positions: Floats, margin: float = 0.0) -> Bools:
        """Return where no center may stand. The ends of a barred stretch are allowed."""
        barred = np.zeros(len(positions), dtype=bool)
        for start, end in self.barred:
            at = positions % self.length
            after = at > start + margin
            before = at < end - margin
            if start <= end:
                barred |= after & before
            else:
                barred |= after | before
        return barred

    @cached_property
    def pieces(self) -> Floats:
        """The (start, end) of each allowed part between exits. Some may be single points."""
        stops, _ = self._stops
        cuts = np.unique([*stops, *(end for arc in self.barred for end in arc)])
        allowed = ~self.is_barred((cuts[:-1] + cuts[1:]) / 2)
        alone = ~self.is_barred(cuts[:-1]) & ~allowed & ~np.roll(allowed, 1)
        ends = np.where(allowed, cuts[1:], cuts[:-1])
        return np.column_stack([cuts[:-1], ends])[allowed | alone]

    def serving(self, zones: Ints, reach: Floats, pieces: Floats | None = None) -> Floats:
        """Return the pieces from which every one of `zones` is within its `reach`."""
        found: list[Floats] = [np.zeros((0, 2))]
        slack = TOLERANCE * reach.min(initial=self.length) / 4 + 1e-15 * self.length
        for start, end in self.pieces if pieces is None else pieces:
            from_start, from_end = self.distances(np.array([start, end]), zones)
            if np.isinf(from_start).any():
                continue
            # Along a piece a zone's distance rises and then falls, so it is lost on one interval.
            lost = start + (reach - from_start)
            regained = end - (reach - from_end)
            gaps = np.flatnonzero(lost + slack < regained)
            gaps = gaps[np.argsort(lost[gaps])]
            low = np.maximum.accumulate(np.append(start, regained[gaps]))
            high = np.minimum(np.append(lost[gaps], end), end)
            free = low <= high + slack
            low = np.minimum(low[free], end)
            found.append(np.column_stack([low, np.maximum(low, high[free])]))
        return np.concatenate(found)

    def joined(self, pieces: Floats) -> list[Arc]:
        """Join pieces that touch into arcs. The whole ring is (0, length)."""
        starts: list[float] = []
        ends: list[float] = []
        touch = TOLERANCE * self.length
        for start, end in sorted(pieces.tolist()):
            if ends and start <= ends[-1] + touch:
                ends[-1] = max(ends[-1], end)
            else:
                starts.append(start)
                ends.append(end)
        if len(starts) > 1 and starts[0] <= touch and ends[-1] >= self.length - touch:
            # The last arc runs on across 0 into the first.
            ends.pop()
            start = starts.pop()
            starts[0] = 0.0 if start >= self.length - touch else start
        return [
            (start, start if 0 <= end - start <= touch else end) for start, end in zip(starts, ends)
        ]

    def holds(self, arc: Arc, position: float) -> bool:
        start, end = arc
        span = end - start if start <= end else end - start + self.length
        touch = 10 * TOLERANCE * self.length
        return (position - start + touch) % self.length <= span + 2 * touch

    def farthest(self) -> Floats:
        """Return each zone's largest distance from any position."""
        at, distance = self._stops
        return ((distance[:-1] + distance[1:] + np.diff(at)[:, None]) / 2).max(axis=0)
