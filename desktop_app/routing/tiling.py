"""Hexagons to count calls on, and a grid of candidate sites. Points are on a flat map."""

import numpy as np

from desktop_app.base import limits
from solvers.arrays import Floats, Ints

_ROW = np.sqrt(3) / 2


def fitting_width(points: Floats, cells: int) -> float:
    """Return a round width at which about this many cells span the points."""
    low, high = np.quantile(points, [0.01, 0.99], axis=0)
    width = np.sqrt(max(np.prod(high - low), (high - low).max() ** 2 / 20) / cells) or 1.0
    power = 10.0 ** np.floor(np.log10(width))
    return float(
        next(step * power for step in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10) if step * power >= width)
    )


def hexagons(points: Floats, width: float) -> tuple[Floats, Ints]:
    """Return the centres of the hexagons that hold any point, and each point's hexagon."""
    limits.check_count(
        abs(points).max() / width, 10**9, "Hexagons across the map", "Make them wider."
    )
    # The centres form two rectangular grids, and a point belongs to the nearer one's nearest.
    step = np.array([width, 2 * _ROW * width])
    even = np.round(points / step)
    odd = np.floor(points / step) + 0.5
    nearer = ((even * step - points) ** 2).sum(axis=1) <= ((odd * step - points) ** 2).sum(axis=1)
    cells = (2 * np.where(nearer[:, None], even, odd)).astype(np.int64)
    _, first, owner = np.unique(
        cells[:, 1] * 2**33 + cells[:, 0], return_index=True, return_inverse=True
    )
    limits.check_count(len(first), limits.PLACES, "Hexagons", "Make them wider.")
    return cells[first] * step / 2, owner


def hexagon_corners(centres: Floats, width: float) -> Floats:
    angles = np.radians(np.arange(30, 390, 60))
    return centres[:, None] + width / np.sqrt(3) * np.column_stack([np.cos(angles), np.sin(angles)])


def grid_near(points: Floats, spacing: float) -> Floats:
    """Return the points of a square grid that have one of `points` within a step."""
    from scipy.spatial import KDTree

    low = points.min(axis=0)
    high = points.max(axis=0)
    sizes = np.floor((high - low) / spacing) + 1
    limits.check_count(
        sizes.prod(), limits.PLACES, "Points on the grid", "Space them further apart."
    )
    x, y = (
        (np.arange(size) - (size - 1) / 2) * spacing + mid
        for size, mid in zip(sizes, (low + high) / 2)
    )
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    return grid[KDTree(points).query(grid)[0] <= spacing]
