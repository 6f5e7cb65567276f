"""Travel times from one row per pair of zone and site."""

from __future__ import annotations

import re

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import listing
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted, offer, taking, warning
from desktop_app.exchange.readers.ids import shared_ids
from desktop_app.exchange.readers.travel_columns import IdColumn, TravelCells, TravelColumns
from desktop_app.exchange.readers.travel_units import names_a_distance, names_a_time, table_scale
from desktop_app.exchange.tables.records import ROW
from desktop_app.exchange.tables.roles import guess, guesses, plain
from desktop_app.model.travel import Unit
from solvers.arrays import Floats

# The roles of a table's value columns, by how many it has.
_VALUE_ROLES = {1: ["time"], 3: ["a", "b", "d"], 4: ["a", "b", "c", "d"]}
# Only the first columns are searched for ids.
MOST_ID_COLUMNS = 12


def read_pairs(
    table: TravelColumns, zones: set[str], sites: set[str], settings: Settings, unit: Unit | None
) -> Noted[TravelCells]:
    name = table.records.name
    values = value_columns(table, unit)
    ends = _end_columns(table, zones, sites, values)
    if not values:
        values = [column for column in table.names if column not in ends.values()]
    if len(values) not in _VALUE_ROLES:
        message = f"{name}: it is not clear which column holds the travel time. Choose one."
        raise Unsettled(message, "times.column.time", {column: column for column in values})
    roles = ends | dict(zip(_VALUE_ROLES[len(values)], values))
    scale = table_scale(table.records, values[0], settings, unit)
    notes = list(scale.notes)
    unused = [column for column in table.names if column not in roles.values()]
    if rivals := [column for column in unused if guess("times", "time", [column])]:
        text = f"{name}: {listing(rivals)} could also be the time, and went unused."
        notes.append(offer(text, taking("times", "time", rivals)))
    if plain(ends["site"]) == "originid" and "DestinationRank" in table.names and sites:
        text = f"{name}: ArcGIS numbers origins in the order that it loaded them."
        notes.append(warning(f"{text} Check that those numbers are the sites' ids."))
    zone = table.id_column(ends["zone"])
    site = table.id_column(ends["site"])
    limits.check_travel_size(len(zone.ids), len(site.ids))
    cells = [table.times(column, scale.value, settings) for column in values]
    per_row = cells[0] if len(cells) == 1 else _trapezoids(table, cells, values)
    times = TravelCells(
        zones=zone.ids,
        sites=site.ids,
        values=_as_matrix(table, zone, site, per_row),
        scale=scale.value,
        summary="one row per pair",
        whole=False,
        roles=roles,
    )
    return Noted(times, notes)


def value_columns(table: TravelColumns, unit: Unit | None = None) -> list[str]:
    """Return the column of times, or the three or four of a trapezoid.

    A duration comes before a distance, unless travel is to be in a `unit` of distance.
    """
    roles = table.roles
    chosen = table.records.source.columns
    if chosen.get("time"):
        return [roles["time"]]
    free = [name for name in table.names if name not in (roles.get("zone"), roles.get("site"))]
    ends = [roles.get(role) if role in chosen else guess("times", role, free) for role in "abcd"]
    percentiles = _percentile_columns(free)
    lettered = [name for name in free if re.search(r"[ _]([a-d]|[1-4])$", name.casefold())]
    for found in ([name for name in ends if name], percentiles, lettered):
        if len(found) in (3, 4):
            return found
    if "time" in roles and len(percentiles) < 2:
        fits = names_a_time if unit in (None, "min") else names_a_distance
        named = [*guesses("times", "time", free), *filter(fits, free)]
        numeric = [name for name in named if table.frame[name].str.contains(r"^\d").any()]
        # "Minutes" says more than "cost", so a column that names no kind keeps its turn.
        other = names_a_distance if fits is names_a_time else names_a_time
        return [next((name for name in numeric if not other(name)), roles["time"])]
    return []


def _percentile_columns(names: list[str]) -> list[str]:
    """Return the columns such as p10 and p90, lowest first."""
    found = {}
    for name in names:
        if percentile := re.search(r"p(\d+)$", plain(name)):
            found[int(percentile[1])] = name
    return [found[percent] for percent in sorted(found)]


def _end_columns(
    table: TravelColumns, zones: set[str], sites: set[str], values: list[str]
) -> dict[str, str]:
    """Return the zone and the site column: the user's, else by ids, else by name."""
    known = {"zone": zones, "site": sites}
    names = [name for name in table.names if name not in values]
    ids = {name: table.distinct_ids(name) for name in names[:MOST_ID_COLUMNS]}
    chosen = {role: table.roles[role] for role in known if table.records.source.columns.get(role)}
    chosen = {
        role: name for role, name in table.ends.items() if name not in chosen.values()
    } | chosen
    for role in known:
        free = [name for name in ids if name not in chosen.values()]
        fit = {name: _overlap(ids[name], known[role]) for name in free}
        if role not in chosen and any(fit.values()):
            chosen[role] = max(fit, key=lambda name: (fit[name], name == table.roles.get(role)))
    for role in known:
        by_name = table.roles.get(role)
        if role not in chosen and by_name and by_name not in chosen.values():
            chosen[role] = by_name
    repeating = [name for name in ids if len(ids[name]) < len(table.frame)]
    for role in known:
        if role in chosen:
            continue
        free = [name for name in repeating if name not in chosen.values()]
        free = [name for name in free if guess("sites", "id", [name])] or free
        if len(free) != 1:
            raise Unsettled(
                f"{table.records.name}: it is not clear which column names the {role}. Choose one.",
                f"times.column.{role}",
                {name: name for name in free or names},
            )
        chosen[role] = free[0]
    return {role: chosen[role] for role in known}


def _overlap(first: set[str], second: set[str]) -> float:
    shared = shared_ids(first, second)
    return shared / max(1, len(first) + len(second) - shared)


def _trapezoids(table: TravelColumns, cells: list[Floats], names: list[str]) -> Floats:
    if any(cell.ndim > 1 for cell in cells):
        raise InputError(
            f"{table.records.name}: {listing(names)} must each hold one number. Choose one "
            "column for the time."
        )
    times = np.column_stack([cells[0], cells[1], cells[-2], cells[-1]])
    partly_blank = np.isinf(times).any(axis=1) & np.isfinite(times).any(axis=1)
    falling = (times[:, 1:] < times[:, :-1]).any(axis=1)
    wrong = falling | partly_blank
    if wrong.any():
        where = table.records.where(table.frame[ROW][int(wrong.argmax())])
        raise InputError(
            f"{where}: {listing(names)} must all be given, and rise in that order. Mend the row."
        )
    return times


def _as_matrix(table: TravelColumns, zone: IdColumn, site: IdColumn, times: Floats) -> Floats:
    matrix = np.full((len(zone.ids), len(site.ids), *times.shape[1:]), np.inf)
    matrix[zone.index, site.index] = times
    overwritten = (matrix[zone.index, site.index] != times).reshape(len(times), -1).any(axis=1)
    if overwritten.any():
        at = int(overwritten.argmax())
        same_pair = (zone.index == zone.index[at]) & (site.index == site.index[at])
        rows = table.records.rows_text(table.frame[ROW].filter(same_pair).to_list())
        raise InputError(
            f"{table.records.name}, {rows}: {site.ids[site.index[at]]} to "
            f"{zone.ids[zone.index[at]]} has different times. Keep one."
        )
    return matrix
