"""Travel times, ring access and road speeds as editable tables."""

import math
from dataclasses import replace
from functools import cached_property

from desktop_app.app.grids.grid import Grid, Typed, typed_number
from desktop_app.base.errors import InputError
from desktop_app.base.words import exact
from desktop_app.exchange.readers.ring_files import exit_heading
from desktop_app.exchange.tables.numbers import parse_cell
from desktop_app.model.area import Area
from desktop_app.model.cells import Cell, Cells
from desktop_app.model.travel import TableTravel

_HOW = "A cell is a number, or a trapezoid such as 3, 4, 6, 7. Blank means no route."
_EDITED = ", edited"
_OWED = "…"
STILL_ROUTING = "The times are still being worked out after the last change. Wait, and try again."


class _TimesGrid(Grid):
    kind = "zone"
    file = ""

    def _cell(self, row: int, column: int, text: str) -> Cell:
        decimal = None if "," in text else "point"
        return self.parsed(
            row,
            column,
            text,
            lambda t: parse_cell(t, decimal, self.area.unit),
            f"is not a travel time. {_HOW}",
        )

    def _imported(self, text: str, rows: list[list[str]]) -> Area | None:
        return (
            None
            if all(map(self._is_time, rows[0])) and not self._heads(rows)
            else self._import(self.file, text)
        )

    def _heads(self, rows: list[list[str]]) -> bool:
        """Ids may be numbers too, and then only a blank corner marks a header."""
        return (
            len(rows[0]) > 1 and not rows[0][0] and set(rows[0][1:]) <= {*self.headers, *self.names}
        )

    def _is_time(self, text: str) -> bool:
        try:
            parse_cell(text, "point", self.area.unit, "m:s")
        except ValueError:
            return False
        return True


class TravelGrid(_TimesGrid):
    key = "travel"
    title = "Travel"
    file = "times"

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.names = area.zones.ids
        self.headers = area.sites.ids
        self._owed = area.owes_travel
        self.hint = (
            f"From each site (column) to each zone (row), in {area.unit}. {_HOW} A table pasted "
            "with its ids adds its zones and sites."
        )

    @cached_property
    def _cells(self) -> Cells:
        if isinstance(self.area.travel, TableTravel):
            return self.area.travel.cells
        try:
            return Cells(self.area.times())
        except InputError:
            return Cells.blank(len(self.names), len(self.headers))

    def text(self, row: int, column: int) -> str:
        return _OWED if self._owed else cell_text(self._cells.cell(row, column))

    def _edited(self, cells: Typed) -> Area:
        if self._owed:
            raise InputError(STILL_ROUTING)
        area = self.area
        travel = area.travel
        typed = {place: self._cell(*place, text) for place, text in cells.items()}
        basis = None
        if travel and (travel.basis or not isinstance(travel, TableTravel)):
            basis = area.travel_basis.removesuffix(_EDITED) + _EDITED
        table = TableTravel(self._cells.edited(typed), basis, extra=travel.extra if travel else {})
        return replace(area, travel=table)


class AccessGrid(_TimesGrid):
    key = "access"
    title = "Access"
    file = "access"

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self._places = [
            (on, at) for on, ring in enumerate(area.rings) for at in range(len(ring.exits))
        ]
        self.names = area.zones.ids
        self.headers = [
            exit_heading(ring, way_out) for ring in area.rings for way_out in ring.exits
        ]
        self._owed = [area.owes_access(ring) for ring in area.rings]
        self.hint = f"From each ring's exit (column) to each zone (row), in {area.unit}. {_HOW}"

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.rings)

    def text(self, row: int, column: int) -> str:
        ring, way_out = self._places[column]
        if self._owed[ring]:
            return _OWED
        return cell_text(self.area.rings[ring].access.cell(row, way_out))

    def _edited(self, cells: Typed) -> Area:
        patches: dict[int, dict[tuple[int, int], Cell]] = {}
        for (row, column), text in cells.items():
            ring, way_out = self._places[column]
            if self._owed[ring]:
                raise InputError(STILL_ROUTING)
            patches.setdefault(ring, {})[row, way_out] = self._cell(row, column, text)
        rings = (
            replace(r, access=r.access.edited(patches[at])) if at in patches else r
            for at, r in enumerate(self.area.rings)
        )
        return replace(self.area, rings=tuple(rings))


class SpeedsGrid(Grid):
    key = "speeds"
    title = "Road speeds"
    headers = ("speed (km/h)", "light traffic", "heavy traffic")
    hint = (
        "A class's speed serves where a road has no limit. The traffic factors multiply its "
        "times, such as 0.85 and 1.5, and make them trapezoids. Travel and rings are worked out "
        "again after each change."
    )
    _FIELDS = (("speed", 0.1, 400), ("light", 0.01, 1), ("heavy", 1, 100))

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self._classes = area.roads.classes if area.roads else ()
        self.names = [kind.name for kind in self._classes]

    @staticmethod
    def applies(area: Area) -> bool:
        return area.roads is not None

    def text(self, row: int, column: int) -> str:
        return exact(getattr(self._classes[row], self._FIELDS[column][0]))

    def _edited(self, cells: Typed) -> Area:
        classes = list(self._classes)
        for (row, column), text in cells.items():
            field, low, high = self._FIELDS[column]

            def ranged(text: str, low: float = low, high: float = high) -> float:
                if (value := typed_number(text, low)) > high:
                    raise ValueError
                return value

            value = self.parsed(
                row, column, text, ranged, f"does not fit. Enter a number from {low} to {high}."
            )
            classes[row] = replace(classes[row], **{field: value})  # type: ignore[arg-type]
        return replace(
            self.area, roads=self.area.roads and replace(self.area.roads, classes=tuple(classes))
        )


def cell_text(cell: Cell) -> str:
    if isinstance(cell, tuple):
        return ", ".join(f"{corner:.6g}" for corner in cell)
    return "" if math.isinf(cell) else f"{cell:.9g}"
