"""What a view supplies: a picture or a table."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from typing_extensions import TypeVar

from desktop_app.base.words import clock, number, percent
from desktop_app.model.service import CALLS_AN_HOUR
from desktop_app.model.week import HOURS_A_YEAR

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

# A plan's views are handed a Shown, and a study's a Studied.
Source = TypeVar("Source", default=Any, contravariant=True)


Draw = Callable[["FigureBase"], object]


@dataclass(frozen=True)
class Column:
    """`values` is a list or an array. Numbers stay numbers, for sorting and export.

    The unit "%" marks shares from 0 to 1. One that is `only_exported` is not on screen or paper.
    """

    title: str
    values: Any
    unit: str = ""
    only_exported: bool = False

    @property
    def shown_heading(self) -> str:
        """Minutes are shown as 7:42 and calls by the year, and both exported as they are."""
        return {"min": self.title, CALLS_AN_HOUR: f"{self.title} a year"}.get(
            self.unit, self.heading
        )

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit not in ("", "%") else self.title


def cell_text(column: Column, row: int) -> str:
    value = column.values[row]
    if value is None or isinstance(value, str):
        return value or ""
    if column.unit == "%":
        return "" if math.isnan(value) else percent(value)
    if column.unit == CALLS_AN_HOUR:
        return number(value * HOURS_A_YEAR, 0)
    if column.unit == "min":
        return clock(value)
    return number(value, 4 if abs(value) < 1 else 2)


def is_numeric(column: Column) -> bool:
    return not any(isinstance(value, str) for value in column.values[:50])


@dataclass(frozen=True)
class Table:
    """If its rows are zones, sites or centers, `kind` says which and `ids` names them."""

    columns: Sequence[Column]
    note: str = ""
    kind: str = ""
    ids: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @property
    def for_reading(self) -> Table:
        return replace(
            self, columns=[column for column in self.columns if not column.only_exported]
        )


@dataclass(frozen=True)
class View(Generic[Source]):
    """A picture or a table, for the canvas, the printer and the report.

    `working` marks what shows a model's inner steps, for a class or an auditor. Programs find a
    view by its `key`, which by default follows from its title; set it before you change a title.
    `rows` says whether a table lists every "zone", or each "site" or "center" of the plan.
    A map that `compares` is also drawn for today, on the same scale. The report leaves a `minor`
    view to its appendix.
    """

    title: str
    draw: Callable[[FigureBase, Source], object] | None = None
    table: Callable[[Source], Table] | None = None
    applies: Callable[[Source], bool] = lambda shown: True
    working: bool = False
    key: str = ""
    rows: str = ""
    compares: bool = False
    minor: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.key or key_of(self.title))


def key_of(title: str) -> str:
    """Return "demand-reached" for "Demand reached"."""
    return "-".join(re.findall(r"\w+", title.casefold())) or title


class StationMark(NamedTuple):
    """`before` and `after` are its vehicles, or 1 for open; 0 is closed."""

    name: str
    x: float
    y: float
    before: int = 1
    after: int = 1
