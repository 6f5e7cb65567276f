"""Change an area's zones or sites, keeping its tables in step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desktop_app.model.area import Area, TableTravel
from desktop_app.model.cells import Cells
from desktop_app.model.places import Places, Row
from solvers.arrays import Ints


def with_zones(area: Area, rows: Sequence[Row], came_from: Ints | None = None) -> Area:
    """`came_from` gives each row's earlier place, or -1; without it, ids decide."""
    came_from = _by_id(area.zones, rows) if came_from is None else came_from

    def moved(cells: Cells) -> Cells:
        return _taken(cells, came_from, np.arange(cells.shape[1]))

    travel = area.travel
    if isinstance(travel, TableTravel):
        travel = replace(travel, cells=moved(travel.cells))
    rings = tuple(replace(ring, access=moved(ring.access)) for ring in area.rings)
    return replace(area, zones=Places(tuple(rows)), travel=travel, rings=rings)


def with_sites(area: Area, rows: Sequence[Row], came_from: Ints | None = None) -> Area:
    came_from = _by_id(area.sites, rows) if came_from is None else came_from
    travel = area.travel
    if isinstance(travel, TableTravel):
        travel = replace(travel, cells=_taken(travel.cells, np.arange(len(area.zones)), came_from))
    return replace(area, sites=Places(tuple(rows)), travel=travel)


def merged(old: Places, rows: Sequence[Row]) -> list[Row]:
    """Return the old places with these rows' fields laid over them, then the new ones."""
    found = {row["id"]: row for row in old.rows}
    return list((found | {row["id"]: found.get(row["id"], {}) | row for row in rows}).values())


def _by_id(old: Places, rows: Sequence[Row]) -> Ints:
    return np.array([old.index.get(row["id"], -1) for row in rows], dtype=np.intp)


def _taken(cells: Cells, rows: Ints, columns: Ints) -> Cells:
    same = all(
        np.array_equal(order, np.arange(size)) for order, size in zip((rows, columns), cells.shape)
    )
    return cells if same else cells.take(rows, columns)
