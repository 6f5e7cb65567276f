"""Put a travel table into the area, matched to its zones and sites."""

from dataclasses import replace

import numpy as np

from desktop_app.base.words import count
from desktop_app.exchange.choices import Choices
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.readers.ids import loose_id
from desktop_app.exchange.readers.travel import TravelReader, matched
from desktop_app.exchange.readers.travel_checks import read_checked
from desktop_app.model import changes
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells, corners
from desktop_app.model.places import Places, Row
from desktop_app.model.travel import TableTravel


def with_table(
    area: Area, table: TravelReader, choices: Choices
) -> tuple[Noted[Area], dict[str, str]]:
    """Also return the column that was taken for each role."""
    name = table.records.name
    add = choices.settings.add
    unit = choices.settings.unit
    if unit is None and (area.travel or area.rings):
        unit = area.unit
    read = read_checked(table, area, choices.settings, unit)
    times = read.value
    if len(area.zones) == 0 or (add and "zones" not in choices.sources):
        area = changes.with_zones(area, _with_ids(area.zones, times.zones))
    if len(area.sites) == 0 or (add and "sites" not in choices.sources):
        area = changes.with_sites(area, _with_ids(area.sites, times.sites))
    need_all = times.whole and not add
    rows = matched(name, "zones", times.zones, area.zones.ids, need_all)
    columns = matched(name, "sites", times.sites, area.sites.ids, need_all)
    cells = Cells(times.values).take(rows.value, columns.value)
    if add and isinstance(area.travel, TableTravel):
        given = (rows.value >= 0)[:, None] & (columns.value >= 0)
        earlier = corners(area.travel.cells.array)
        cells = Cells(np.where(given[..., None], corners(cells.array), earlier))
    routes = np.isfinite(cells.array if cells.array.ndim == 2 else cells.array[..., 0])
    blocked = int(routes.size - routes.sum())
    summary = (
        f"{name} is {times.summary}. Of {count(routes.size, 'pair')}, {blocked:,} "
        f"{'has' if blocked == 1 else 'have'} no route."
    )
    basis = f"the table in {name}" if table.records.source.path else None
    area = replace(area, unit=times.scale.unit, travel=TableTravel(cells, basis))
    return Noted(area, [*rows.notes, *columns.notes, *read.notes, summary]), times.roles


def _with_ids(places: Places, ids: list[str]) -> list[Row]:
    known = set(map(loose_id, places.ids))
    return [*places.rows, *({"id": name} for name in ids if loose_id(name) not in known)]
