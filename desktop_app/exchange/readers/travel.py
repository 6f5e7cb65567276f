"""Tell which form a travel table has, read it, and match its ids to the area's."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import listing, short
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.ids import as_id, loose_id
from desktop_app.exchange.readers.travel_columns import TravelCells, TravelColumns
from desktop_app.exchange.readers.travel_matrix import heading_column, read_matrix
from desktop_app.exchange.readers.travel_pairs import MOST_ID_COLUMNS, read_pairs, value_columns
from desktop_app.exchange.tables.records import Records
from desktop_app.model.travel import Unit
from solvers.arrays import Ints
from solvers.watch import Watch


class TravelReader:
    def __init__(self, records: Records, watch: Watch) -> None:
        self.records = records
        self.columns = TravelColumns(records, watch)

    def ids(self) -> set[str]:
        """Return whatever could be an id here, to find the other files' id columns by."""
        table = self.columns
        if not self._in_pairs():
            down = table.distinct_ids(heading_column(table, known=set()))
            return down | {as_id(name) for name in table.names}
        values = value_columns(table)
        found: set[str] = set()
        for name in table.names[:MOST_ID_COLUMNS]:
            if name not in values:
                found |= table.distinct_ids(name)
        return found

    def read(
        self, zones: Collection[str], sites: Collection[str], settings: Settings, unit: Unit | None
    ) -> Noted[TravelCells]:
        read = read_pairs if self._in_pairs() else read_matrix
        return read(self.columns, set(zones), set(sites), settings, unit)

    def _in_pairs(self) -> bool:
        """A matrix has each id once down its first column, and numbers in the rest."""
        table = self.columns
        if self.records.source.columns or {"zone", "site"} <= table.roles.keys():
            return True
        first = table.frame[table.names[0]].drop_nulls()
        if first.n_unique() <= len(first) / 2 and len(table.names) <= MOST_ID_COLUMNS:
            return True
        has_times = ("time" in table.roles or "d" in table.roles) and len(table.names) > 2
        return has_times and any(_holds_ids(table.frame[name]) for name in table.names[1:4])


def _holds_ids(cells: pl.Series) -> bool:
    sample = cells.drop_nulls().head(200)
    return len(sample) > 0 and sample.str.contains(r"^[A-Za-z].*\d|^[A-Z]$").all()


def matched(
    name: str, kind: str, theirs: Sequence[str], ours: Sequence[str], need_all: bool
) -> Noted[Ints]:
    """Return where each of `ours` stands among the table's ids, or -1."""
    index = {item: at for at, item in enumerate(theirs)}
    known = set(ours)
    loose = {loose_id(item): at for at, item in enumerate(theirs) if item not in known}
    places = [index.get(item, loose.get(loose_id(item), -1)) for item in ours]
    found = np.array(places, dtype=np.intp)
    lacking = [ours[at] for at in np.flatnonzero(found < 0).tolist()]
    spare = [theirs[at] for at in np.setdiff1d(np.arange(len(theirs)), found)]
    if lacking and (need_all or spare):
        fault = f"The table lacks {_quoted(lacking)}"
        if spare:
            fault += f", and has {_quoted(spare)}"
        if {item.lstrip("0") for item in spare} & {item.lstrip("0") for item in ours}:
            fault += ". Leading zeros were lost in one file"
        raise InputError(
            f"{name}: the ids of the {kind} do not match. {fault}. Make the ids the same in both, "
            "or choose another id column."
        )
    notes: list[str] = []
    if lacking:
        notes.append(warning(f"{name} gives no times for these {kind}: {_quoted(lacking)}."))
    if spare:
        notes.append(f"{name}: skipped {_quoted(spare)}, not among the {kind}.")
    return Noted(found, notes)


def _quoted(ids: list[str]) -> str:
    return listing(f'"{short(item)}"' for item in ids)
