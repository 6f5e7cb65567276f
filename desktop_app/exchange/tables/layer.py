"""A GIS layer as it is read: its fields as text, its shapes and its coordinate system."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from desktop_app.base import limits
from desktop_app.exchange.tables.spreadsheets import cell_text

# Shapely geometries, with None for a feature that has none.
Shapes = NDArray[np.object_]


@dataclass(frozen=True)
class Layer:
    """`shapes` may have heights. A plain table has none at all."""

    fields: dict[str, list[str]]
    shapes: Shapes | None
    crs: str | None
    size: int
    notes: list[str] = field(default_factory=list)


def as_fields(records: Sequence[Mapping[str, object]]) -> dict[str, list[str]]:
    names = dict.fromkeys(name for record in records for name in record)
    check_size(len(names), len(records))
    return {str(name): [cell_text(record.get(name)) for record in records] for name in names}


def check_size(fields: int, features: int) -> None:
    what = "Values in the layer"
    limits.check_count(fields * features, limits.SHEET_CELLS, what, "Drop some fields.")
