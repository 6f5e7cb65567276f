"""Zones and sites from a table or a layer."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import count, listing, short
from desktop_app.exchange.noted import Answers, question, warning
from desktop_app.exchange.readers.address_columns import address_roles, street_columns
from desktop_app.exchange.readers.ids import as_id
from desktop_app.exchange.readers.locating import Located, locate, strays
from desktop_app.exchange.readers.place_roles import NO, YES, place_roles, telling_columns
from desktop_app.exchange.tables.numbers import (
    MISSING,
    Parser,
    amounts,
    numbers,
    parse_number,
    parse_time,
)
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import ADDRESS, guess, known_names, names_people
from desktop_app.model.area import LON_LAT
from desktop_app.model.places import Row
from solvers.watch import Watch

# The corners of one loop of an outline, each as x and y.
_Loop = list[list[float]]

_DEMAND_SET = r"(?i)demand[ :_]+([^(]+?)(?: \(.*\))?"


def _check_header(records: Records) -> None:
    numeric = any(re.fullmatch(r"-?[\d.,]+", name.split(" (")[0]) for name in records.header)
    if numeric and not known_names(records.header) and not records.source.columns:
        raise InputError(
            f"{records.name} seems to have no header: it starts with "
            f"{listing(records.header, 4)}. Put a row of names on top, such as id, x, y, demand."
        )
    if all(guess("calls", role, records.header) for role in ("received", "dispatch")):
        raise InputError(
            f"{records.name} looks like a call log, and single calls are never kept. Import it "
            "as calls."
        )


class PlaceList:
    """The rows of a zones or sites file, before their coordinates are settled."""

    def __init__(self, records: Records, wanted: Collection[str], unit: str, watch: Watch) -> None:
        self.records = records
        _check_header(records)
        proposed = place_roles(records, wanted)
        self.roles = proposed.value
        if records.kind != "zones":
            self.roles |= address_roles(records, self.roles, False, {})
        self.sets = self._demand_sets()
        columns = [*self.roles.values(), *street_columns(records, self.roles), *self.sets]
        self.frame = records.load(columns, watch)
        limits.check_count(len(self.frame), limits.PLACES, f"{records.name}, rows", "Use fewer.")
        self.notes = proposed.notes
        if records.kind == "zones" and records.shapes is not None and "id" in self.roles:
            self._merge_parts()
        records = self.records
        self.located = locate(records, self.frame, self.roles)
        self._rows: list[Row] = [{"id": name} for name in self._ids()]
        for role, column in self.roles.items():
            if role not in ("id", "x", "y", "point", *ADDRESS):
                for row, value in zip(self._rows, self._values(role, column, unit)):
                    if value is not None:
                        row[role] = value
        for column, name in self.sets.items():
            for row, value in zip(self._rows, self._values("demand", column, unit)):
                row.setdefault("demands", {})[name] = value or 0
            self.notes.append(f'{records.name}: "{column}" is kept as the set of demand "{name}".')
        self.notes += self._doubt_capacity()
        if "vehicles" in self.roles and "existing" not in self.roles:
            self.notes.append(
                f"{records.name}: sites with vehicles are marked as today's stations."
            )
            for row in self._rows:
                row["existing"] = row.get("vehicles", 0) > 0

    def _demand_sets(self) -> dict[str, str]:
        """Return the name that each further column such as "demand 2036" gives its set."""
        records = self.records
        found = (re.fullmatch(_DEMAND_SET, column) for column in records.header)
        profiles = Profiles(records)
        sets = {match[0]: match[1] for match in found if match and profiles[match[0]].is_numeric}
        # Pasted into the table, such a column stands beside the demand that is there.
        if (
            records.source.path is None
            and "demand" not in records.source.columns
            and self.roles.get("demand") in sets
        ):
            del self.roles["demand"]
        is_zones = records.kind == "zones"
        return {
            column: name
            for column, name in sets.items()
            if is_zones and column not in self.roles.values()
        }

    def _merge_parts(self) -> None:
        """Make one zone of the polygons that share an id. A demand on each alike counts once."""
        import shapely

        records = self.records
        ids = self.frame[self.roles["id"]]
        assert records.shapes is not None
        polygons = (shapely.get_dimensions(records.shapes) == 2).all()
        if not (polygons and ids.is_duplicated().any()) or ids.has_nulls():
            return
        parts = self.frame.with_row_index("\0at").group_by(ids.name, maintain_order=True).all()
        shapes = [
            shapely.union_all(shapely.make_valid(records.shapes[at.to_list()]))
            for at in parts["\0at"]
        ]
        firsts = parts["\0at"].list.first()
        frame = self.frame[firsts]
        if column := self.roles.get("demand"):
            demand = np.nan_to_num(amounts(records, self.frame, column))
            each = [demand[at.to_list()] for at in parts["\0at"]]
            totals = [values[0] if (values == values[0]).all() else values.sum() for values in each]
            frame = frame.with_columns(pl.Series(column, [f"{total:.6f}" for total in totals]))
        merged = ids.filter(ids.is_duplicated()).unique(maintain_order=True).to_list()
        self.notes.append(f"{records.name}: the parts of {listing(merged, 5)} are each one zone.")
        self.frame = frame
        self.records = replace(records, shapes=np.array(shapes, dtype=object))

    def _doubt_capacity(self) -> list[str]:
        column = self.roles.get("vehicles")
        chosen = "vehicles" in self.records.source.columns
        if column is None or chosen or not guess("sites", "capacity", [column]):
            return []
        fleet = count(int(sum(row.get("vehicles", 0) for row in self._rows)), "vehicle")
        text = (
            f'{self.records.name}: "{column}" was read as the vehicles there today, which makes '
            f"today's fleet {fleet}. It may instead be each station's room for vehicles."
        )
        room: dict[str, object] = {"sites.column.cap": column}
        if "existing" not in self.roles:
            room["existing"] = True
        answers: Answers = {
            "Room for vehicles": room,
            "Vehicles there today": {"sites.column.vehicles": column},
        }
        return [question(text, answers)]

    def rows(self, located: Located | None, needs_place: bool) -> list[Row]:
        """Return the rows with their coordinates; without those that lack any, if `needs_place`."""
        if located is None:
            return self._rows
        stray = strays(located)
        blank = located.blank
        fate = "skipped" if needs_place else "kept, but left off the map"
        for picked, fault in (
            (stray, "far from all the rest (are its coordinates swapped or mistyped?)"),
            (blank, "without coordinates"),
        ):
            if picked.any():
                rows = self.records.rows_text(self.frame[ROW].filter(picked).to_list())
                ids = listing((self._rows[at]["id"] for at in np.flatnonzero(picked)), 5)
                self.notes.append(
                    warning(f"{self.records.name}, {rows} ({ids}): {fault}, so {fate}.")
                )
        outlines = _outlines(located) if self.records.kind == "zones" else {}
        rows_found = []
        for at, (row, (x, y)) in enumerate(zip(self._rows, located.xy.tolist())):
            if stray[at] or blank[at]:
                if not needs_place:
                    rows_found.append(row)
                continue
            placed = row | {"x": x, "y": y}
            if at in outlines:
                placed["outline"] = outlines[at]
            rows_found.append(placed)
        return rows_found

    def _ids(self) -> list[str]:
        records = self.records
        column = self.roles.get("id")
        numbers = self.frame[ROW].to_list()
        if column is None:
            self.notes.append(
                f"{records.name}: no column was taken for the id, so the rows are numbered."
            )
            return [f"{records.kind[0].upper()}{at + 1}" for at in range(len(numbers))]
        others: dict[str, object] = {name: name for name in telling_columns(records)}
        others["No column: number the rows"] = ""
        seen: dict[str, int] = {}
        for number, cell in zip(numbers, self.frame[column]):
            name = as_id(cell or "")
            if not name or name in seen:
                fault = "the id is blank"
                if name:
                    fault = f'"{short(name)}" is also in {records.rows_text([seen[name]])}'
                message = (
                    f"{records.where(number, column)}: {fault}. Give each row its own id, or "
                    "choose another column."
                )
                raise Unsettled(message, f"{records.kind}.column.id", others)
            seen[name] = number
        return list(seen)

    def _values(self, role: str, column: str, unit: str) -> Sequence[str | float | None]:
        records = self.records
        frame = self.frame
        if role in ("name", "district", "setting", "kind"):
            return [cell and as_id(cell) for cell in frame[column]]
        if role == "existing":
            return self._ticks(frame[column])
        if role in ("deprivation", "advantage"):
            return [_as_stored(value) for value in numbers(records, frame, column).tolist()]
        parse: Parser[float] = (
            partial(parse_time, unit=unit) if role == "standard" else parse_number
        )
        if role == "demand" and names_people(column) and records.separator != ";":
            parse = _people
        values = amounts(
            records, frame, column, whole=role in ("vehicles", "cap", "rebuild_by"), parse=parse
        )
        blank = np.isnan(values)
        if role == "demand" and blank.any():
            values = np.nan_to_num(values)
            rows = records.rows_text(frame[ROW].filter(blank).to_list())
            self.notes.append(
                f'{records.name}, {rows}: {count(int(blank.sum()), "blank")} in "{column}", read '
                "as 0."
            )
        return [_as_stored(value) for value in values.tolist()]

    def _ticks(self, cells: pl.Series) -> list[bool]:
        for number, cell in zip(self.frame[ROW], cells):
            if cell and cell.casefold() not in YES | NO | MISSING:
                where = self.records.where(number, cells.name)
                raise InputError(
                    f'{where}: "{short(cell)}" is not yes or no. Enter one, or choose no column '
                    "for existing."
                )
        return [bool(cell) and cell.casefold() in YES for cell in cells]


def _as_stored(value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() else value


def _people(text: str, decimal: str | None) -> float:
    """People come whole, so 12,400 of them are thousands."""
    return parse_number(text, decimal or ("point" if "," in text else "comma"))


def _outlines(located: Located) -> dict[int, list[_Loop]]:
    """Return each polygon's loops, thinned to what a map can show. Holes run clockwise."""
    if located.shapes is None:
        return {}
    import shapely

    fine = 2e-5 if located.crs == LON_LAT else located.spread / 1e4
    found: dict[int, list[_Loop]] = {}
    drawn = np.flatnonzero(np.isfinite(shapely.bounds(located.shapes)).all(axis=1))
    parts, owner = shapely.get_parts(
        shapely.simplify(located.shapes[drawn], fine), return_index=True
    )
    loops, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    for loop, at in zip(loops, drawn[owner[part]].tolist()):
        corners = shapely.get_coordinates(loop)[:-1].round(6).tolist()
        if len(corners) >= 3:
            found.setdefault(at, []).append(corners)
    return found
