"""A list of zones or of sites."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json, digest_of, digest_of_numbers, read_only
from desktop_app.base.words import listing
from solvers.arrays import Bools, Floats

# One zone or site, with the fields of the project file.
Row = Json

# In a list of columns, "demands.nights" is the set of demand named nights.
DEMAND_SET = "demands."
_NUMBERS = ("x", "y", "demand", "standard", "cost", "existing", "vehicles", "cap", "capacity")


@dataclass(frozen=True, eq=False)
class Places:
    """Rows as they stand in the file, never changed, with their columns as arrays."""

    rows: tuple[Row, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def __reduce__(self) -> tuple[type[Places], tuple[tuple[Row, ...]]]:
        return Places, (self.rows,)

    @cached_property
    def ids(self) -> list[str]:
        return [row["id"] for row in self.rows]

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.ids)}

    @cached_property
    def labels(self) -> list[str]:
        """What to show for each place: its name if it has one, else its id."""
        return [row.get("name") or row["id"] for row in self.rows]

    @cached_property
    def xy(self) -> Floats:
        return read_only(np.column_stack([self.numbers("x"), self.numbers("y")]))

    @cached_property
    def located(self) -> Bools:
        return read_only(np.isfinite(self.xy.sum(axis=1)))

    @cached_property
    def existing(self) -> Bools:
        return read_only((self.numbers("existing", 0) > 0) & ~self.neighbours)

    @cached_property
    def neighbours(self) -> Bools:
        """The stations of other services. They answer after a delay, and are in no plan."""
        return read_only(np.isfinite(self.numbers("aid_delay")))

    @property
    def candidates(self) -> Bools:
        return ~self.existing & ~self.neighbours

    @cached_property
    def settings(self) -> list[str | None]:
        """Such as urban or rural."""
        return [text if isinstance(text := row.get("setting"), str) else None for row in self.rows]

    def has(self, field: str) -> bool:
        return field in self._fields and any(row.get(field) is not None for row in self.rows)

    @cached_property
    def districts(self) -> list[str | None]:
        return [row.get("district") for row in self.rows]

    @cached_property
    def demand_sets(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row.get("demands") or ()))

    def check_located(self, kind: str, needs: str) -> None:
        if not self.located.all():
            lost = listing(self.ids[at] for at in np.flatnonzero(~self.located))
            raise InputError(f"{needs} an x and a y. Give them to these {kind}: {lost}.")

    def numbers(self, field: str, default: float = np.nan) -> Floats:
        """Return a copy of a column, with `default` where a place has no value."""
        if field not in self._columns:
            self._columns[field] = np.array([row.get(field) for row in self.rows], dtype=float)
        column = self._columns[field]
        return np.where(np.isnan(column), default, column)

    def demand_set(self, name: str) -> Floats:
        return np.array([(row.get("demands") or {}).get(name, 0) for row in self.rows], dtype=float)

    def with_only(self, columns: Collection[str]) -> Places:
        """Return the places with their ids, their names and these columns alone."""
        fields = {"demands" if name.startswith(DEMAND_SET) else name for name in columns}
        fields |= {"id", "name"}
        if fields >= self._fields:
            return self
        kept = fields & self._fields
        return Places(tuple({key: row[key] for key in kept if key in row} for row in self.rows))

    def column_digest(self, column: str) -> str:
        """Return a text that changes when this column does."""
        if column not in self._digests:
            self._digests[column] = self._digest_of_column(column)
        return self._digests[column]

    @cached_property
    def whole_digest(self) -> str:
        # In parts, since one long call would hold up the window.
        starts = range(0, len(self.rows), 250)
        return digest_of([digest_of(self.rows[start : start + 250]) for start in starts])

    @cached_property
    def digest(self) -> str:
        """Frozen: results saved by release 1.0 are stamped with it."""
        digest = hashlib.sha256(json.dumps([self.ids, sorted(self.demand_sets)]).encode())
        columns = [self.numbers(field, -1) for field in _NUMBERS]
        for column in columns + [self.demand_set(name) for name in sorted(self.demand_sets)]:
            digest.update(column.astype("<f8").tobytes())
        return digest.hexdigest()

    def _digest_of_column(self, column: str) -> str:
        if column.startswith(DEMAND_SET):
            return digest_of_numbers(self.demand_set(column.removeprefix(DEMAND_SET)))
        if column in _NUMBERS:
            return digest_of_numbers(self.numbers(column))
        return digest_of([row.get(column) for row in self.rows])

    @cached_property
    def _fields(self) -> set[str]:
        return set[str]().union(*self.rows)

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return {}

    @cached_property
    def _digests(self) -> dict[str, str]:
        return {}


def origin_of(site: Row) -> str:
    """Return "file" or "made". Before 1.2, only its id told that Stationplan had made a site."""
    is_made = re.fullmatch(r"G\d+|At .*|New site.*", site["id"])
    return str(site.get("origin") or ("made" if is_made else "file"))
