"""Travel times from a matrix, either way round, or from one row per pair."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import listing, short
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.places import as_id
from desktop_app.exchange.readers.travel_units import table_unit
from desktop_app.exchange.tables.numbers import parse_cell, read_column
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.exchange.tables.roles import guess, plain
from desktop_app.model.cells import LONGEST, corners
from desktop_app.model.travel import Unit
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

_ADVICE = (
    "is not a travel time. Enter a number from 0 up, a duration such as 0:07:30, or three or four "
    "rising numbers. Leave it blank for no route."
)
_NO_PLACE = re.compile(
    "(grand)?totals?|sum|average|mean|min(imum)?|max(imum)?|nearest.*|population|demand|name|remarks?|notes?|comments?"
)


@dataclass(frozen=True)
class Times:
    """`values` has a row for each of `zones` and a column for each of `sites`."""

    zones: list[str]
    sites: list[str]
    values: Floats
    unit: Unit
    summary: str
    whole: bool


class TravelFile:
    def __init__(self, records: Records, watch: Watch) -> None:
        self.records = records
        self.watch = watch
        self.roles = roles_of(records)
        self.frame = records.load(records.header, watch)
        self.notes: list[str] = []
        # ArcGIS numbers its origins and destinations, and names them only as "A - B".
        for name in records.header:
            if plain(name) == "name" and self.frame[name].str.contains(" - ", literal=True).all():
                parts = (
                    self.frame[name]
                    .str.splitn(" - ", 2)
                    .struct.rename_fields([f"{name}, before the dash", f"{name}, after the dash"])
                )
                self.frame = parts.struct.unnest().hstack(self.frame)
        self.names = [name for name in self.frame.columns if name != ROW]

    def ids(self) -> set[str]:
        """Return whatever could be an id here, to find the other files' id columns by."""
        listed = (
            [name for name in self.names[:12] if name not in self._value_columns()]
            if self._in_pairs()
            else [self._id_column(set())]
        )
        cells = (cell for name in listed for cell in self.frame[name].drop_nulls().unique())
        return {as_id(cell) for cell in (*cells, *(() if self._in_pairs() else self.names))}

    def read(
        self, zones: Collection[str], sites: Collection[str], settings: Settings, unit: Unit | None
    ) -> Times:
        if self._in_pairs():
            return self._pairs(set(zones), set(sites), settings, unit)
        return self._matrix(set(zones), set(sites), settings, unit)

    def _in_pairs(self) -> bool:
        """A matrix has each id once down its first column, and numbers in the rest."""
        if self.records.source.columns or {"zone", "site"} <= self.roles.keys():
            return True
        first = self.frame[self.names[0]].drop_nulls()
        rest = self.names[1:4]
        worded = [
            self.frame[n].drop_nulls().head(200).str.contains(r"^[A-Za-z].*\d|^[A-Z]$").mean()
            for n in rest
        ]
        named = any(role in self.roles for role in ("time", "d")) and len(self.names) > 2
        return (first.n_unique() <= len(first) / 2 and len(self.names) <= 12) or (
            named and 1.0 in worded
        )

    def _value_columns(self) -> list[str]:
        """Return the column of times, or the three or four of a trapezoid."""
        roles = self.roles
        chosen = self.records.source.columns
        if chosen.get("time"):
            return [roles["time"]]
        free = [name for name in self.names if name not in (roles.get("zone"), roles.get("site"))]
        named = (roles.get(c) if c in chosen else guess("times", c, free) for c in "abcd")
        ranked = {int(m[1]): n for n in free if (m := re.search(r"p(\d+)$", plain(n)))}
        lettered = [name for name in free if re.search(r"[ _]([a-d]|[1-4])$", name.casefold())]
        for found in (list(filter(None, named)), [ranked[p] for p in sorted(ranked)], lettered):
            if len(found) in (3, 4):
                return found
        return [roles["time"]] if "time" in roles and len(ranked) < 2 else []

    def _pairs(
        self, zones: set[str], sites: set[str], settings: Settings, unit: Unit | None
    ) -> Times:
        records = self.records
        frame = self.frame
        values = self._value_columns()
        zone, site = self._ends(zones, sites, [name for name in self.names if name not in values])
        if not values:
            values = [name for name in self.names if name not in (zone, site)]
            if len(values) not in (1, 3, 4):
                message = (
                    f"{records.name}: it is not clear which column holds the travel time. Choose "
                    "one."
                )
                raise Unsettled(message, "times.column.time", {name: name for name in values})
        self.roles = {"zone": zone, "site": site} | dict(
            zip(["time"] if len(values) == 1 else "abd" if len(values) == 3 else "abcd", values)
        )
        unit, factor = table_unit(records, values[0], settings.table_unit, unit, self.notes)
        rivals = [
            n for n in self.names if n not in self.roles.values() and guess("times", "time", [n])
        ]
        if rivals:
            self.notes.append(
                f"{records.name}: {listing(rivals)} could also be the time, and went unused."
            )
        (zone_ids, row), (site_ids, column) = (self._indexed(name) for name in (zone, site))
        limits.check_travel_size(len(zone_ids), len(site_ids))
        cells = [self._cells(name, unit, settings, factor) for name in values]
        times = cells[0] if len(cells) == 1 else self._corners(cells, values)
        table = np.full((len(zone_ids), len(site_ids), *times.shape[1:]), np.inf)
        table[row, column] = times
        if (clash := (table[row, column] != times).reshape(len(times), -1).any(axis=1)).any():
            at = int(clash.argmax())
            rows = records.rows_text(
                frame[ROW].filter((row == row[at]) & (column == column[at])).to_list()
            )
            raise InputError(
                f"{records.name}, {rows}: {site_ids[column[at]]} to {zone_ids[row[at]]} has "
                "different times. Keep one."
            )
        return Times(zone_ids, site_ids, table, unit, "one row per pair", False)

    def _ends(self, zones: set[str], sites: set[str], names: list[str]) -> tuple[str, str]:
        """Return the zone and the site column: the user's, else by ids, else by name."""
        chosen = {
            role: self.roles[role]
            for role in ("zone", "site")
            if self.records.source.columns.get(role)
        }
        cells = {
            name: {as_id(c) for c in self.frame[name].drop_nulls().unique()} for name in names[:12]
        }
        for role, known in (("zone", zones), ("site", sites)):
            fit = {
                n: len(own & known) / len(own | known or {""})
                for n, own in cells.items()
                if n not in chosen.values()
            }
            if role not in chosen and any(fit.values()):
                chosen[role] = max(fit, key=lambda name: (fit[name], name == self.roles.get(role)))
        for role in ("zone", "site"):
            if role not in chosen and self.roles.get(role) not in (None, *chosen.values()):
                chosen[role] = self.roles[role]
        for role in ("zone", "site"):
            if role not in chosen:
                free = [
                    n for n in cells if n not in chosen.values() and len(cells[n]) < len(self.frame)
                ]
                free = [n for n in free if guess("sites", "id", [n])] or free
                if len(free) != 1:
                    message = (
                        f"{self.records.name}: it is not clear which column names the {role}. "
                        "Choose one."
                    )
                    raise Unsettled(
                        message, f"times.column.{role}", {name: name for name in free or names}
                    )
                chosen[role] = free[0]
        return chosen["zone"], chosen["site"]

    def _matrix(
        self, zones: set[str], sites: set[str], settings: Settings, wanted: Unit | None
    ) -> Times:
        records = self.records
        first = self._id_column(zones | sites)
        others = [n for n in self.names if n != first and n not in zones | sites]
        others = [name for name in others if _NO_PLACE.fullmatch(plain(name))]
        names = [name for name in self.names if name not in (first, *others)]
        if others:
            self.notes.append(
                f"{records.name}: these columns are no places, so were skipped: {listing(others)}."
            )
        unit, factor = table_unit(records, first, settings.table_unit, wanted, self.notes)
        if not names:
            raise InputError(
                f"{records.name} has one column only. Give it a column per site, or choose its "
                "separator."
            )
        down, order = self._indexed(first)
        for name in names:
            if twice := re.fullmatch(r"(.*) \(column \d+\)", name):
                raise InputError(
                    f'{records.name}: two columns are headed "{twice[1]}". Give each its own id.'
                )
        if len(down) < len(order):
            twice_at = np.flatnonzero(order == np.bincount(order).argmax())
            rows = records.rows_text(self.frame[ROW].gather(twice_at).to_list())
            raise InputError(
                f'{records.name}, {rows}: "{down[order[twice_at[0]]]}" heads more than one row. '
                "Keep one."
            )
        limits.check_travel_size(len(down), len(names))
        columns = [self._cells(name, unit, settings, factor) for name in names]
        if any(column.ndim == 2 for column in columns):
            columns = [c if c.ndim == 2 else np.repeat(c[:, None], 4, axis=1) for c in columns]
        table = np.stack(columns, axis=1)
        across = [as_id(name) for name in names]
        upright = len(zones & {*down}) + len(sites & {*across})
        turned = len(sites & {*down}) + len(zones & {*across})
        by_site = settings.rows == "sites" or (settings.rows is None and turned > upright)
        if settings.rows is None and upright == turned:
            by_site = _rows_are_sites(first, down, across)
            self.notes.append(
                f"{records.name}: the ids do not show what its rows are. If they are not "
                f"{'sites' if by_site else 'zones'}, set Matrix rows (--rows)."
            )
        if by_site:
            return Times(
                across, down, table.swapaxes(0, 1), unit, "a matrix with a row per site", True
            )
        return Times(down, across, table, unit, "a matrix with a row per zone", True)

    def _id_column(self, known: set[str]) -> str:
        """Return the column that heads a matrix's rows: the first, unless another is named so."""
        named = (self.roles.get(role) for role in ("zone", "site"))
        return next((name for name in named if name and name not in known), self.names[0])

    def _indexed(self, column: str) -> tuple[list[str], Ints]:
        cells = self.frame[column]
        if cells.has_nulls():
            where = self.records.where(self.frame.filter(cells.is_null())[ROW][0], column)
            raise InputError(f"{where}: the id is blank. Enter it, or delete the row.")
        distinct = cells.unique(maintain_order=True)
        index = cells.replace_strict(
            distinct, range(len(distinct)), return_dtype=pl.Int64
        ).to_numpy()
        return [as_id(cell) for cell in distinct], index

    def _cells(self, column: str, unit: Unit, settings: Settings, factor: float = 1.0) -> Floats:
        parse = partial(parse_cell, unit=unit, clock=settings.clock)
        values, parsed = read_column(self.records, self.frame, column, parse, _ADVICE)
        if (wrong := (values < 0) | (values > LONGEST)).any():
            at = int(wrong.argmax())
            raise InputError(
                f'{self.records.where(self.frame[ROW][at], column)}: "{self.frame[column][at]}" '
                f"{_ADVICE}"
            )
        blank = np.isnan(values)
        values = np.where(np.isnan(values), np.inf, values * factor)
        if any(isinstance(cell, tuple) for cell in parsed.values()):
            values = corners(values[None])[0]
        for at, text in (
            zip(np.flatnonzero(blank).tolist(), self.frame[column].filter(blank)) if parsed else ()
        ):
            # A duration or a worded time carries its own unit.
            own = 1.0 if text and re.search("[:a-z]", text) else factor
            values[at] = np.multiply(parsed.get(text, math.inf), own)
        return values

    def _corners(self, cells: list[Floats], names: list[str]) -> Floats:
        if any(cell.ndim > 1 for cell in cells):
            raise InputError(
                f"{self.records.name}: {listing(names)} must each hold one number. Choose one "
                "column for the time."
            )
        times = np.column_stack([cells[0], cells[1], cells[-2], cells[-1]])
        partly = np.isinf(times).any(axis=1) & np.isfinite(times).any(axis=1)
        if (wrong := (times[:, 1:] < times[:, :-1]).any(axis=1) | partly).any():
            where = self.records.where(self.frame[ROW][int(wrong.argmax())])
            raise InputError(
                f"{where}: {listing(names)} must all be given, and rise in that order. Mend the "
                "row."
            )
        return times


def matched(
    name: str, kind: str, theirs: Sequence[str], ours: Sequence[str], whole: bool, notes: list[str]
) -> Ints:
    """Return where each of `ours` stands among the table's ids, or -1."""
    index = {item: at for at, item in enumerate(theirs)}
    known = set(ours)
    loose = {item.casefold(): at for at, item in enumerate(theirs) if item not in known}
    found = np.array(
        [index.get(item, loose.get(item.casefold(), -1)) for item in ours], dtype=np.intp
    )
    lacking = listing(f'"{short(ours[at])}"' for at in np.flatnonzero(found < 0).tolist())
    spare = [theirs[at] for at in np.setdiff1d(np.arange(len(theirs)), found)]
    extra = listing(f'"{short(item)}"' for item in spare)
    if lacking and (whole or spare):
        zeros = {item.lstrip("0") for item in spare} & {item.lstrip("0") for item in ours}
        raise InputError(
            f"{name}: the ids of the {kind} do not match. The table lacks {lacking}"
            f"{f', and has {extra}' * bool(spare)}. "
            f"{'Leading zeros were lost in one file. ' * bool(zeros)}"
            "Make the ids the same in both, or choose another id column."
        )
    if lacking:
        notes.append(f"{name} gives no times for these {kind}: {lacking}.")
    if spare:
        notes.append(f"{name}: skipped {extra}, not among the {kind}.")
    return found


def _rows_are_sites(corner: str, down: list[str], across: list[str]) -> bool:
    if word := re.match("(site|station|facilit|from|origin)|(zone|tract|demand)", plain(corner)):
        return bool(word[1])
    like_sites = [
        all(re.match(r"(?i)s(ite|tation|tore)?[ _-]?\d", name) for name in ids)
        for ids in (down, across)
    ]
    return like_sites[0] if like_sites[0] != like_sites[1] else len(down) < len(across)
