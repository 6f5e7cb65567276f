"""The ground that is reached along streets, as polygons. Points are km on a flat map."""

from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely
from scipy import ndimage

from solvers.arrays import Bools, Floats, Ints

# How far from its street a place still counts as reached, unless streets enclose it.
VERGE_KM = 0.2
_FINEST_KM = 0.015
_MOST_CELLS_ACROSS = 2400


@dataclass(frozen=True)
class Reach:
    """Straight streets from `tail` to `head`, each with its `minutes` from end to end.

    `at_tail` and `at_head` are when a vehicle can set off from each end, or inf. `from_tail` and
    `from_head` say which source it is from.
    """

    tail: Floats
    head: Floats
    minutes: Floats
    at_tail: Floats
    at_head: Floats
    from_tail: Ints
    from_head: Ints

    def along(self, street: Ints, share: Floats) -> tuple[Floats, Ints]:
        """Return when, and from which source, the points so far along these streets are reached."""
        onward = self.at_tail[street] + share * self.minutes[street]
        back = self.at_head[street] + (1 - share) * self.minutes[street]
        source = np.where(onward <= back, self.from_tail[street], self.from_head[street])
        return np.minimum(onward, back), source


@dataclass(frozen=True)
class Ground:
    """A grid in which each cell has the `time` and the `source` of the nearest street."""

    corner: Floats
    cell: float
    time: Floats
    source: Ints
    on_street: Bools
    on_verge: Bools

    @staticmethod
    def of(reach: Reach, longest: float) -> "Ground | None":
        """Return None if no street is reached so soon."""
        begun = np.minimum(reach.at_tail, reach.at_head) <= longest
        if not begun.any():
            return None
        ends = np.vstack([reach.tail[begun], reach.head[begun]])
        cell = max(_FINEST_KM, float(np.ptp(ends, axis=0).max()) / _MOST_CELLS_ACROSS)
        margin = VERGE_KM + 4 * cell
        low = ends.min(axis=0) - margin
        high = ends.max(axis=0) + margin
        shape = np.ceil((high - low) / cell).astype(np.intp) + 1
        lowest = np.minimum(reach.tail, reach.head)
        highest = np.maximum(reach.tail, reach.head)
        streets = np.flatnonzero(((highest >= low) & (lowest <= high)).all(axis=1))

        # Points at most half a cell apart mark every cell that a street crosses.
        km = np.linalg.norm(reach.head - reach.tail, axis=1)[streets]
        steps = (2 * km / cell).astype(np.intp) + 2
        street = np.repeat(streets, steps)
        step = np.arange(len(street)) - np.repeat(np.cumsum(steps) - steps, steps)
        share = step / np.repeat(steps - 1, steps)
        points = reach.tail[street] + share[:, None] * (reach.head - reach.tail)[street]
        cells = np.round((points - low) / cell).astype(np.intp)
        inside = ((cells >= 0) & (cells < shape)).all(axis=1)
        times, sources = reach.along(street[inside], share[inside])
        flat = np.ravel_multi_index(tuple(cells[inside].T), shape)
        # Where streets share a cell, the soonest counts.
        order = np.argsort(times, kind="stable")
        crossed, first = np.unique(flat[order], return_index=True)
        time = np.full(shape, np.inf)
        source = np.full(shape, -1)
        on_street = np.zeros(shape, dtype=bool)
        time.flat[crossed] = times[order[first]]
        source.flat[crossed] = sources[order[first]]
        on_street.flat[crossed] = True
        apart, nearest = ndimage.distance_transform_edt(~on_street, return_indices=True)
        return Ground(
            low,
            cell,
            time[tuple(nearest)],
            source[tuple(nearest)],
            on_street,
            apart * cell <= VERGE_KM,
        )

    def within(self, minutes: float) -> Any:
        # The extra cell keeps every street that is reached inside the outline.
        return self._outline(ndimage.binary_dilation(self._reached(minutes), np.ones((3, 3))))

    def first_due(self, sources: int, minutes: float) -> list[Any]:
        """Return the ground that each source reaches before any other."""
        owner = np.where(self._reached(minutes), self.source + 1, 0)
        boxes = ndimage.find_objects(owner, sources)
        return [
            shapely.MultiPolygon()
            if box is None
            else self._outline(owner[box] == at, (box[0].start, box[1].start))
            for at, box in enumerate(boxes, 1)
        ]

    def _reached(self, minutes: float) -> Bools:
        """A gap is a block, and is filled, unless it holds a street that is not reached."""
        soon = self.time <= minutes
        gap, gaps = ndimage.label(~(soon & self.on_verge))
        is_block = np.ones(gaps + 1, dtype=bool)
        is_block[gap[self.on_street & ~soon]] = False
        is_block[np.concatenate([gap[0], gap[-1], gap[:, 0], gap[:, -1]])] = False
        is_block[0] = True
        return is_block[gap]

    def _outline(self, cells: Bools, offset: tuple[int, int] = (0, 0)) -> Any:
        lines = contourpy.contour_generator(
            z=np.pad(cells, 1).T.astype(np.float32), fill_type="OuterOffset"
        )
        polygons = []
        for points, starts in zip(*lines.filled(0.5, 2)):
            loops = np.split(
                self.corner + self.cell * (np.asarray(points) + offset - 1),
                np.asarray(starts)[1:-1],
            )
            polygons.append(shapely.Polygon(loops[0], loops[1:]))
        return shapely.simplify(shapely.MultiPolygon(polygons), 0.3 * self.cell)
