"""The columns of a travel table, read as ids or as times."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.ids import as_id
from desktop_app.exchange.readers.travel_units import KM, Scale, is_time
from desktop_app.exchange.tables.numbers import parse_cell, read_column
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.cells import LONGEST, corners
from desktop_app.model.places import Places
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

_ADVICE = (
    "is not a travel time. Enter a number from 0 up, a duration such as 0:07:30, or three or four "
    "rising numbers. Leave it blank for no route."
)


@dataclass(frozen=True)
class TravelCells:
    """`values` has a row for each of `zones` and a column for each of `sites`.

    A `whole` table is a matrix, with a cell for every pair. It has no `roles`.
    """

    zones: list[str]
    sites: list[str]
    values: Floats
    scale: Scale
    summary: str
    whole: bool
    roles: dict[str, str]


@dataclass(frozen=True)
class IdColumn:
    """A column's distinct ids, and where each row's id stands among them."""

    ids: list[str]
    index: Ints


class TravelColumns:
    def __init__(self, records: Records, watch: Watch) -> None:
        self.records = records
        self.roles = roles_of(records)
        self.frame = _with_names_split(records.load(records.header, watch), records.header)
        self.names = [name for name in self.frame.columns if name != ROW]
        # The zone's and the site's column, where names have settled them.
        self.ends: dict[str, str] = {}
        # Whether some cell carried its own unit, such as 0:07:30.
        self.has_units = False

    def go_by_names(self, zones: Places, sites: Places) -> None:
        """ArcGIS numbers places in the order that they were loaded, so its names are surer."""
        halves = [name for name in self.names if name not in self.records.header]
        for role, places in (("site", sites), ("zone", zones)):
            ids = dict(zip(places.labels, places.ids)) | {name: name for name in places.ids}
            for column in [name for name in halves if name not in self.ends.values()]:
                found = [name in ids for name in self.distinct_ids(column)]
                if role not in self.ends and sum(found) >= 0.9 * len(found):
                    self.frame = self.frame.with_columns(pl.col(column).replace(ids))
                    self.ends[role] = column

    def distinct_ids(self, column: str) -> set[str]:
        return {as_id(cell) for cell in self.frame[column].drop_nulls().unique()}

    def id_column(self, column: str) -> IdColumn:
        cells = self.frame[column]
        if cells.has_nulls():
            where = self.records.where(self.frame.filter(cells.is_null())[ROW][0], column)
            raise InputError(f"{where}: the id is blank. Enter it, or delete the row.")
        distinct = cells.unique(maintain_order=True)
        index = cells.replace_strict(distinct, range(len(distinct)), return_dtype=pl.Int64)
        return IdColumn([as_id(cell) for cell in distinct], index.to_numpy())

    def times(self, column: str, scale: Scale, settings: Settings) -> Floats:
        """Return a time for each row, or four corners if any cell holds a trapezoid."""
        cells = self.frame[column]
        own_unit = scale.unit if is_time(scale.read_as) == is_time(scale.unit) else "km"
        parse = partial(parse_cell, unit=own_unit, clock=settings.clock)
        values, parsed = read_column(self.records, self.frame, column, parse, _ADVICE)
        if settings.no_route is not None:
            values[values == settings.no_route] = np.inf
        if (values < 0).any():
            at = int((values < 0).argmax())
            message = f'{self.records.where(self.frame[ROW][at], column)}: "{cells[at]}" {_ADVICE}'
            raise Unsettled(message, "no_route", {"It means no route": values[at].item()})
        # Such a number can only stand for no route, as is found out later.
        values[np.isfinite(values) & (values > LONGEST)] = LONGEST
        not_plain = np.isnan(values)
        values = np.where(not_plain, np.inf, values * scale.factor)
        if not parsed:
            return values
        if any(isinstance(cell, tuple) for cell in parsed.values()):
            values = corners(values[None])[0]
        for at, text in zip(np.flatnonzero(not_plain).tolist(), cells.filter(not_plain)):
            # A duration or a worded time carries its own unit.
            cell = parsed.get(text, math.inf)
            factor = scale.factor
            if text and cell != math.inf and re.search("[:a-z]", text):
                self.has_units = True
                factor = 1.0 if own_unit == scale.unit else scale.factor / KM[scale.read_as]
            values[at] = np.multiply(cell, factor)
        return values


def _with_names_split(frame: pl.DataFrame, header: list[str]) -> pl.DataFrame:
    """ArcGIS numbers its origins and destinations, and names them only as "A - B"."""
    for name in header:
        if plain(name) == "name" and frame[name].str.contains(" - ", literal=True).all():
            halves = [f"{name}, before the dash", f"{name}, after the dash"]
            parts = frame[name].str.splitn(" - ", 2).struct.rename_fields(halves)
            frame = parts.struct.unnest().hstack(frame)
    return frame
