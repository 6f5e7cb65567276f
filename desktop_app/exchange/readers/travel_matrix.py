"""Travel times from a matrix, either way round."""

from __future__ import annotations

import re

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import listing
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.readers.ids import as_id, shared_ids
from desktop_app.exchange.readers.travel_columns import IdColumn, TravelCells, TravelColumns
from desktop_app.exchange.readers.travel_units import table_scale
from desktop_app.exchange.tables.records import ROW
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.travel import Unit
from solvers.arrays import Floats

_NO_PLACE = re.compile(
    "(grand)?totals?|sum|average|mean|min(imum)?|max(imum)?|nearest.*|population|demand|name|"
    "remarks?|notes?|comments?"
)


def read_matrix(
    table: TravelColumns, zones: set[str], sites: set[str], settings: Settings, unit: Unit | None
) -> Noted[TravelCells]:
    records = table.records
    known = zones | sites
    corner = heading_column(table, known)
    names = [name for name in table.names if name != corner]
    others = [name for name in names if name not in known and _NO_PLACE.fullmatch(plain(name))]
    names = [name for name in names if name not in others]
    notes = []
    if others:
        notes.append(
            f"{records.name}: these columns are no places, so were skipped: {listing(others)}."
        )
    scale = table_scale(records, corner, settings, unit)
    notes += scale.notes
    if not names:
        raise InputError(
            f"{records.name} has one column only. Give it a column per site, or choose its "
            "separator."
        )
    headings = table.id_column(corner)
    _check_no_repeats(table, headings, names)
    down = headings.ids
    across = [as_id(name) for name in names]
    limits.check_travel_size(len(down), len(across))
    values = _stacked([table.times(name, scale.value, settings) for name in names])
    upright = shared_ids(zones, down) + shared_ids(sites, across)
    turned = shared_ids(sites, down) + shared_ids(zones, across)
    if settings.rows:
        by_site = settings.rows == "sites"
    elif upright != turned:
        by_site = turned > upright
    else:
        by_site = _rows_are_sites(corner, down, across)
        notes.append(
            f"{records.name}: the ids do not show what its rows are. If they are not "
            f"{'sites' if by_site else 'zones'}, set Matrix rows (--rows)."
        )
    times = TravelCells(
        zones=across if by_site else down,
        sites=down if by_site else across,
        values=values.swapaxes(0, 1) if by_site else values,
        scale=scale.value,
        summary="a matrix with a row per site" if by_site else "a matrix with a row per zone",
        whole=True,
        roles={},
    )
    return Noted(times, notes)


def heading_column(table: TravelColumns, known: set[str]) -> str:
    """Return the column that heads a matrix's rows: the first, unless another is named so."""
    named = (table.roles.get(role) for role in ("zone", "site"))
    return next((name for name in named if name and name not in known), table.names[0])


def _check_no_repeats(table: TravelColumns, headings: IdColumn, names: list[str]) -> None:
    records = table.records
    for name in names:
        if twice := re.fullmatch(r"(.*) \(column \d+\)", name):
            raise InputError(
                f'{records.name}: two columns are headed "{twice[1]}". Give each its own id.'
            )
    if len(headings.ids) < len(headings.index):
        commonest = np.bincount(headings.index).argmax()
        rows = records.rows_text(table.frame[ROW].filter(headings.index == commonest).to_list())
        raise InputError(
            f'{records.name}, {rows}: "{headings.ids[commonest]}" heads more than one row. '
            "Keep one."
        )


def _stacked(columns: list[Floats]) -> Floats:
    """If any column holds trapezoids, the others become trapezoids too."""
    if any(column.ndim == 2 for column in columns):
        columns = [
            column if column.ndim == 2 else np.repeat(column[:, None], 4, axis=1)
            for column in columns
        ]
    return np.stack(columns, axis=1)


def _rows_are_sites(corner: str, down: list[str], across: list[str]) -> bool:
    if re.match("site|station|facilit|from|origin", plain(corner)):
        return True
    if re.match("zone|tract|demand", plain(corner)):
        return False
    if _look_like_sites(down) != _look_like_sites(across):
        return _look_like_sites(down)
    return len(down) < len(across)


def _look_like_sites(ids: list[str]) -> bool:
    return all(re.match(r"(?i)s(ite|tation|tore)?[ _-]?\d", name) for name in ids)
