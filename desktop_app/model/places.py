"""A list of zones or of sites."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solvers.arrays import Bools, Floats

Row = dict[str, Any]

# The fields that a plan can depend on. Renaming a zone leaves results current.
_NUMBERS = ("x", "y", "demand", "standard", "cost", "existing", "vehicles", "cap", "capacity")


@dataclass(frozen=True, eq=False)
class Places:
    """Rows as they stand in the file, never changed, with their columns as arrays."""

    rows: tuple[Row, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def __reduce__(self) -> tuple[Any, ...]:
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
        return np.column_stack([self.numbers("x"), self.numbers("y")])

    @cached_property
    def located(self) -> Bools:
        return np.isfinite(self.xy.sum(axis=1))

    @cached_property
    def districts(self) -> list[str | None]:
        return [row.get("district") for row in self.rows]

    @cached_property
    def demand_sets(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row.get("demands") or ()))

    def numbers(self, field: str, default: float = np.nan) -> Floats:
        """Return a column, with `default` where a place has no value."""
        if field not in self._columns:
            self._columns[field] = np.array([row.get(field) for row in self.rows], dtype=float)
        return np.where(np.isnan(self._columns[field]), default, self._columns[field])

    def demand_set(self, name: str) -> Floats:
        return np.array([(row.get("demands") or {}).get(name, 0) for row in self.rows], dtype=float)

    @cached_property
    def existing(self) -> Bools:
        return self.numbers("existing", 0) > 0

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(json.dumps([self.ids, sorted(self.demand_sets)]).encode())
        columns = [self.numbers(field, -1) for field in _NUMBERS]
        for column in columns + [self.demand_set(name) for name in sorted(self.demand_sets)]:
            digest.update(column.astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return {}
