"""The columns of a travel table, read as ids or as times."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.places import as_id
from desktop_app.exchange.readers.travel_units import Scale
from desktop_app.exchange.tables.numbers import parse_cell, read_column
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.cells import LONGEST, corners
from desktop_app.model.travel import Unit
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

_ADVICE = (
    "is not a travel time. Enter a number from 0 up, a duration such as 0:07:30, or three or four "
    "rising numbers. Leave it blank for no route."
)


@dataclass(frozen=True)
class Times:
    """`values` has a row for each of `zones` and a column for each of `sites`.

    A `whole` table is a matrix, with a cell for every pair. It has no `roles`.
    """

    zones: list[str]
    sites: list[str]
    values: Floats
    unit: Unit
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

    def times(self, column: str, scale: Scale, clock: str | None) -> Floats:
        """Return a time for each row, or four corners if any cell holds a trapezoid."""
        cells = self.frame[column]
        parse = partial(parse_cell, unit=scale.unit, clock=clock)
        values, parsed = read_column(self.records, self.frame, column, parse, _ADVICE)
        wrong = (values < 0) | (values > LONGEST)
        if wrong.any():
            at = int(wrong.argmax())
            where = self.records.where(self.frame[ROW][at], column)
            raise InputError(f'{where}: "{cells[at]}" {_ADVICE}')
        not_plain = np.isnan(values)
        values = np.where(not_plain, np.inf, values * scale.factor)
        if not parsed:
            return values
        if any(isinstance(cell, tuple) for cell in parsed.values()):
            values = corners(values[None])[0]
        for at, text in zip(np.flatnonzero(not_plain).tolist(), cells.filter(not_plain)):
            # A duration or a worded time carries its own unit.
            factor = 1.0 if text and re.search("[:a-z]", text) else scale.factor
            values[at] = np.multiply(parsed.get(text, math.inf), factor)
        return values


def _with_names_split(frame: pl.DataFrame, header: list[str]) -> pl.DataFrame:
    """ArcGIS numbers its origins and destinations, and names them only as "A - B"."""
    for name in header:
        if plain(name) == "name" and frame[name].str.contains(" - ", literal=True).all():
            halves = [f"{name}, before the dash", f"{name}, after the dash"]
            parts = frame[name].str.splitn(" - ", 2).struct.rename_fields(halves)
            frame = parts.struct.unnest().hstack(frame)
    return frame
