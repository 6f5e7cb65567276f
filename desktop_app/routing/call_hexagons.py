"""Zones for a call log: hexagons, joined where calls are sparse so that none shows one call."""

import numpy as np

from desktop_app.base import limits
from desktop_app.model.area import Area
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Row
from desktop_app.routing import tiling
from desktop_app.routing.zoning import made_for_calls, zone_of
from solvers.arrays import Floats, Ints

# A sparse zone is a block of hexagons so many across.
_BLOCKS = (2, 4, 8)
# The largest blocks would fill the map, which this share of the calls is not worth.
_STRAY_SHARE = 0.01
# One home can make many calls, so a zone needs so many spots too, of a tenth of a hexagon each.
_FEWEST_SPOTS = 3
# A log with fewer spots than this gives districts' centres, and no homes.
_SPOTS_OF_HOMES = 50
# On this lattice, a hexagon's centre and its corners are all whole numbers.
_STEP = np.array([1 / 2, 1 / (2 * np.sqrt(3))])
_CORNERS = np.array([(1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2), (1, -1)])
_Cell = tuple[int, int]


def width_of(area: Area) -> float | None:
    """Return that of the hexagons, if the zones were made for the calls."""
    if (made := made_for_calls(area)).any():
        return float(area.zones.numbers("hexagons")[made][0])
    # Releases before 1.2 made only whole hexagons, and did not mark them.
    loops = [(row.get("outline") or [[]])[0] for row in area.zones.rows]
    if not loops or area.calls_a_year() is None or "population" in area.zones.demand_sets:
        return None
    if any(len(loop) != 6 for loop in loops) or area.zones.ids[0] != "H1":
        return None
    first, second = FlatMap.of(area).flatten(np.array(loops[0][:2]))
    return float(f"{np.sqrt(3) * np.linalg.norm(first - second):.2g}")


def zone_rows(flat: FlatMap, points: Floats, width: float, beside: Area | None = None) -> list[Row]:
    """Return zones of FEWEST calls or more. The few calls that are left have no zone of their own.

    With an area, they continue its hexagons, and leave out the ground of its zones.
    """
    from scipy.spatial import KDTree

    step = width * _STEP
    origin = np.zeros(2) if beside is None else _a_centre(beside, flat)
    centres, owner = tiling.hexagons(points - origin, width)
    cells = (centres / step).round().astype(np.intp)
    calls = np.bincount(owner)
    spots = _spots_in(owner, points, width)
    is_left = (calls < FEWEST) | (spots < _FEWEST_SPOTS)
    zones = [(cell, cell[None]) for cell in cells[~is_left]]
    taken = set(map(tuple, cells[~is_left].tolist()))
    for size in _BLOCKS:
        if size > _BLOCKS[0] and zones:
            # A large block for the stragglers at a town's edge would reach far out to sea.
            near = KDTree(np.array(list(taken)) * _STEP).query(cells * _STEP)[0]
            is_left &= near > size / 2
        if size == _BLOCKS[-1] and calls[is_left].sum() < _STRAY_SHARE * len(points):
            break
        left = np.flatnonzero(is_left)
        blocks, block = np.unique(_block_of(cells[left], size), axis=0, return_inverse=True)
        is_enough = np.bincount(block, calls[left]) >= FEWEST
        for at in np.flatnonzero(is_enough & (np.bincount(block, spots[left]) >= _FEWEST_SPOTS)):
            members = left[block == at]
            ground = _cells_of(blocks[at], size, taken)
            if beside is not None:
                is_free = zone_of(beside, flat, ground * step + origin, lenient=False) < 0
                ground = ground[is_free] if is_free.any() else ground
            middle = np.average(cells[members], axis=0, weights=calls[members])
            zones.append(
                (ground[np.linalg.norm((ground - middle) * _STEP, axis=1).argmin()], ground)
            )
            taken |= set(map(tuple, ground.tolist()))
            is_left[members] = False
    if not zones and beside is None:
        middle = _block_of(np.average(cells, axis=0, weights=calls)[None], 1)[0]
        zones = [(middle, middle[None])]
    limits.check_count(len(zones), limits.PLACES, "Hexagons", "Make them wider.")

    def placed(lattice: Ints) -> list[list[float]]:
        return flat.restore(lattice * step + origin).round(6).tolist()

    ids = [] if beside is None else beside.zones.ids
    first = 1 + max(
        (int(name[1:]) for name in ids if name[0] == "H" and name[1:].isdecimal()), default=0
    )
    middles = placed(np.reshape([centre for centre, _ in zones], (-1, 2)))
    return [
        {
            "id": f"H{at}",
            "x": x,
            "y": y,
            "hexagons": width,
            "outline": list(map(placed, _loops(ground))),
        }
        for at, ((x, y), (_, ground)) in enumerate(zip(middles, zones), first)
    ]


def _spots_in(owner: Ints, points: Floats, width: float) -> Ints:
    """Return how many distinct spots each hexagon's calls came from."""
    x, y = (points // (width / 10)).astype(np.int64).T
    first = np.unique(x * 2**32 + y, return_index=True)[1]
    if len(first) < _SPOTS_OF_HOMES:
        return np.full(owner.max() + 1, _FEWEST_SPOTS)
    return np.bincount(owner[first], minlength=owner.max() + 1)


def _a_centre(area: Area, flat: FlatMap) -> Floats:
    """Each such zone's point is the centre of a hexagon."""
    return flat.flatten(area.zones.xy[[int(made_for_calls(area).argmax())]])[0]


def _block_of(cells: Floats | Ints, size: int) -> Ints:
    """Return the centre of each cell's block. The nudge settles the cells on a block's edge."""
    if len(cells) == 0:
        return np.zeros((0, 2), dtype=np.intp)
    centres, owner = tiling.hexagons((cells + np.array([0.01, 0.003])) * _STEP, size)
    return (centres[owner] / _STEP).round().astype(np.intp)


def _cells_of(block: Ints, size: int, taken: set[_Cell]) -> Ints:
    across, up = np.mgrid[-2 * size : 2 * size + 1, -size : size + 1].reshape(2, -1)
    near = block + np.column_stack([across, 3 * up])[(across + up) % 2 == 0]
    inside = near[(_block_of(near, size) == block).all(axis=1)]
    return np.array([cell for cell in map(tuple, inside.tolist()) if cell not in taken])


def _loops(cells: Ints) -> list[Ints]:
    import shapely

    if len(cells) == 1:
        return [cells[0] + _CORNERS]
    whole = shapely.coverage_union_all(shapely.polygons(cells[:, None] + _CORNERS))
    rings = shapely.get_rings(shapely.get_parts(whole))
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]
