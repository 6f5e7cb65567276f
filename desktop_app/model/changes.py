"""Change an area's zones or sites, keeping its tables in step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desktop_app.model.area import Area
from desktop_app.model.cells import Cells
from desktop_app.model.places import Places, Row
from desktop_app.model.travel import Ring, TableTravel
from solvers.arrays import Floats, Ints


def with_zones(area: Area, rows: Sequence[Row], came_from: Ints | None = None) -> Area:
    """`came_from` gives each row's earlier place, or -1; without it, ids decide."""
    if came_from is None:
        came_from = _by_id(area.zones, rows)
    travel = area.travel
    if isinstance(travel, TableTravel):
        travel = _travel_taken(travel, came_from, np.arange(len(area.sites)))
    rings = tuple(ring_taken(ring, came_from, np.arange(len(ring.exits))) for ring in area.rings)
    return replace(area, zones=Places(tuple(rows)), travel=travel, rings=rings)


def with_sites(area: Area, rows: Sequence[Row], came_from: Ints | None = None) -> Area:
    if came_from is None:
        came_from = _by_id(area.sites, rows)
    travel = area.travel
    if isinstance(travel, TableTravel):
        travel = _travel_taken(travel, np.arange(len(area.zones)), came_from)
    now = {area.sites.ids[old]: row["id"] for old, row in zip(came_from, rows) if old >= 0}
    fleet = [crew for crew in area.fleet if crew.site in now or crew.site not in area.sites.index]
    fleet = [crew.model_copy(update={"site": now.get(crew.site, crew.site)}) for crew in fleet]
    return replace(area, sites=Places(tuple(rows)), travel=travel, fleet=tuple(fleet))


def merged(old: Places, rows: Sequence[Row]) -> list[Row]:
    """Return the old places with these rows' fields laid over them, then the new ones."""
    found = {row["id"]: row for row in old.rows}
    changed = {row["id"]: found.get(row["id"], {}) | row for row in rows}
    for row in rows:
        if "demands" in row:
            earlier = found.get(row["id"], {}).get("demands") or {}
            changed[row["id"]]["demands"] = earlier | row["demands"]
    return list((found | changed).values())


def ring_taken(ring: Ring, zones: Ints, exits: Ints) -> Ring:
    """Return the ring with these rows and columns of its access; -1 stands for a new one."""
    origin = ring.routed_from and ring.routed_from.taken(zones, exits)
    return replace(ring, access=_taken(ring.access, zones, exits), routed_from=origin)


def _travel_taken(travel: TableTravel, zones: Ints, sites: Ints) -> TableTravel:
    origin = travel.routed_from and travel.routed_from.taken(zones, sites)
    return replace(travel, cells=_taken(travel.cells, zones, sites), routed_from=origin)


def _by_id(old: Places, rows: Sequence[Row]) -> Ints:
    return np.array([old.index.get(row["id"], -1) for row in rows], dtype=np.intp)


def _taken(cells: Cells, rows: Ints, columns: Ints) -> Cells:
    high, wide = cells.shape
    if np.array_equal(rows, np.arange(high)) and np.array_equal(columns, np.arange(wide)):
        return cells
    return cells.take(rows, columns)


def with_fleet_at_sites(area: Area) -> Area:
    """Return the area with today's stations and their vehicles as the fleet table has them."""
    if not area.own_fleet:
        return area
    vehicles = area.deployment.by_site

    def as_in_table(row: Row) -> Row:
        if row["id"] in vehicles:
            return row | {"existing": True, "vehicles": vehicles[row["id"]]}
        is_ours = row.get("existing") and row.get("aid_delay") is None
        return row | {"existing": False, "vehicles": 0} if is_ours else row

    rows = tuple(map(as_in_table, area.sites.rows))
    return area if rows == area.sites.rows else replace(area, sites=Places(rows))


def with_growth(area: Area, growth: Floats | float, added: Floats | float = 0) -> Area:
    """Return the area with every set of demand multiplied, and then a share of its sum `added`."""
    if np.all(np.equal(growth, 1)) and not np.any(added):
        return area
    names = [None, *area.zones.demand_sets]
    sets = [growth * demand + added * demand.sum() for demand in map(area.demand, names)]
    rows = (
        row | {"demand": main, "demands": dict(zip(area.zones.demand_sets, others))}
        for row, (main, *others) in zip(area.zones.rows, np.transpose(sets).tolist())
    )
    return replace(area, zones=Places(tuple(rows)))
