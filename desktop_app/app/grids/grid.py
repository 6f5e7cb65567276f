"""What every editable table offers."""

import csv
import io
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

from desktop_app.base.errors import InputError
from desktop_app.base.words import amount_in, currency_in, short
from desktop_app.exchange.choices import Choices, Settings, Source
from desktop_app.exchange.importing import import_data
from desktop_app.exchange.tables.numbers import Ambiguous, parse_number
from desktop_app.exchange.tables.text_tables import long_cells
from desktop_app.model.area import Area
from desktop_app.model.cells import LONGEST
from desktop_app.model.checks import check_area
from desktop_app.publish.table_files import rows_text, unguarded
from solvers.watch import Watch

# What was typed, by row and column.
Typed = dict[tuple[int, int], str]
Value = TypeVar("Value")


class Grid(ABC):
    """A grid that `grows` takes new rows past its last."""

    key = ""
    title = ""
    hint = ""
    kind = ""
    grows = False
    # The columns that stay out of sight until they are asked for or used, and what shows them.
    extras: Sequence[int] = ()
    extras_title = ""
    extras_hint = ""
    headers: Sequence[str]
    names: Sequence[str]

    def __init__(self, area: Area) -> None:
        self.area = area
        # What the user has said about the table being pasted, such as its decimal mark.
        self.answers: dict[str, object] = {}
        self.warnings: Sequence[str] = ()

    @staticmethod
    def applies(area: Area) -> bool:
        """Return whether the area has a use for this table."""
        return True

    @staticmethod
    def size(area: Area) -> int | None:
        """Return the number of rows, where that is worth telling."""
        return None

    @property
    def offer(self) -> str:
        """The words of a button that fills the table by `proposed`, if it has one."""
        return ""

    def proposed(self) -> Area:
        return self.area

    def choices(self, column: int) -> Sequence[str]:
        """Return the values that a column's cells are picked from, if there is a list."""
        return ()

    @property
    def unused_extras(self) -> Sequence[int]:
        rows = range(len(self.names))
        is_used = any(self.text(row, column) for column in self.extras for row in rows)
        return () if is_used else self.extras

    def holds_filters(self, column: int) -> bool:
        return False

    @abstractmethod
    def text(self, row: int, column: int) -> str: ...

    @abstractmethod
    def _edited(self, cells: Typed) -> Area: ...

    def _imported(self, text: str, rows: list[list[str]]) -> Area | None:
        """Return the area with a pasted table that has its own headers, or None if it has none."""
        return None

    def _import(self, kind: str, text: str) -> Area:
        settings = Settings(add=True, unit=self.area.unit, candidates="none")
        choices = Choices({kind: Source(text=text)}, settings)
        for choice, value in self.answers.items():
            choices = choices.answered(choice, value)
        imported = import_data(self.area, choices, Watch())
        self.warnings = [remark for remark in imported.remarks if remark.level != "note"]
        return imported.area

    def without(self, rows: set[int]) -> Area:
        raise InputError(f"The rows of {self.title} follow other tables. Delete them there.")

    def edited(self, cells: Typed) -> Area:
        area = self._edited({place: text.strip() for place, text in sorted(cells.items())})
        check_area(area, "")
        return area

    def pasted(self, text: str, row: int, column: int) -> Area:
        lines = text.replace("\r\n", "\n").strip("\n")
        with long_cells():
            copied = list(csv.reader(io.StringIO(lines, newline=""), delimiter="\t"))
        rows = [[unguarded(cell) for cell in cells] for cells in copied]
        if rows != copied:
            lines = rows_text(rows, "\t")
        if len(rows) > 1 and (area := self._imported(lines, rows)):
            return area
        if rows and self._are_headers(rows[0], column):
            rows = rows[1:]
        high = len(rows)
        wide = max(map(len, rows), default=0)
        if column + wide > len(self.headers) or (row + high > len(self.names) and not self.grows):
            raise InputError(
                f"The pasted block of {high} rows and {wide} columns does not fit from here. "
                "Paste it further up or left, or copy it with its headers."
            )
        typed = {
            (row + down, column + across): cell
            for down, cells in enumerate(rows)
            for across, cell in enumerate(cells)
        }
        return self.edited(typed)

    def _are_headers(self, cells: list[str], column: int) -> bool:
        headers = self.headers[column : column + len(cells)]
        return [cell.casefold() for cell in cells] == [header.casefold() for header in headers]

    def parsed(
        self, row: int, column: int, text: str, parse: Callable[[str], Value], advice: str
    ) -> Value:
        try:
            return parse(text)
        except ValueError as error:
            if isinstance(error, Ambiguous):
                advice = (
                    f"could be {' or '.join(error.answers)}. Write it so that it can only be one."
                )
            raise InputError(
                f'{self.title}, row {row + 1}, column "{self.headers[column]}": "{short(text)}" '
                f"{advice}"
            ) from None


def typed_number(text: str, least: float = 0.0, most: float = LONGEST) -> float:
    value = parse_number(text, None if "," in text else "point")
    if not least <= value <= most:
        raise ValueError
    return int(value) if value.is_integer() else value


def typed_money(text: str, currency: str) -> float:
    currency_in(text, currency)
    amount = amount_in(text) if re.search(r"[^\d.e+-]", text) else typed_number(text)
    if amount > LONGEST:
        raise ValueError
    return int(amount) if float(amount).is_integer() else amount
