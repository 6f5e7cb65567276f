"""Any file's rows under their header, as text, with the row numbers that the user sees."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.layer import Shapes
from desktop_app.exchange.tables.roles import plain
from solvers.watch import Watch

ROW = "\0row"
# The rows of a source's second file count on from this, and so on.
ROWS_PER_FILE = 10**9

Loader = Callable[[Sequence[str], Watch], pl.DataFrame]


@dataclass
class Records:
    """`sample` holds the first rows. `load` reads some columns of them all, with ROW beside."""

    kind: str
    name: str
    source: Source
    header: list[str]
    sample: pl.DataFrame
    load: Loader
    notes: list[str] = field(default_factory=list)
    separator: str = ""
    shapes: Shapes | None = None
    crs: str | None = None
    # What stands above the header.
    title: str = ""
    # The shapes with their heights, if they have any.
    raised: Shapes | None = None
    # A workbook may count its days from 1904.
    from_1904: bool = False

    def where(self, row: int, column: str | None = None) -> str:
        place = f"{self.name}, {self.rows_text([row])}"
        return f'{place}, column "{column}"' if column else place

    def rows_text(self, rows: Sequence[int]) -> str:
        word = "row" if self.shapes is None else "feature"
        if len(rows) > 1:
            word += "s"
        files = (self.source.path, *self.source.more)
        names = [f" of {path.name}" if path and self.source.more else "" for path in files]
        numbers = (f"{row % ROWS_PER_FILE}{names[row // ROWS_PER_FILE]}" for row in rows)
        return f"{word} {listing(numbers, 5)}"

    def column(self, wish: str) -> str:
        """Return the column of this name, in any case."""
        for same in (str, str.casefold, plain):
            if found := [name for name in self.header if same(name) == same(wish.strip())]:
                return found[0]
        raise InputError(f'{self.name} has no column "{wish}". {choose_from(wish, self.header)}')
