"""Rings and their exits as editable tables."""

import re
from dataclasses import replace

import numpy as np

from desktop_app.app.grids.grid import Grid, Typed, typed_number
from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, exact
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells
from desktop_app.model.changes import ring_taken
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Exit, Ring


class RingsGrid(Grid):
    key = "rings"
    title = "Rings"
    grows = True
    headers = ("id", "length", "barred stretches", "existing centers")
    hint = (
        "A new ring starts with two opposite exits, A and B; change them under Exits. Positions "
        "run anticlockwise from 0. Write barred stretches as 3-5; 20-1, and existing centers "
        "as 4; 15."
    )

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.names = [ring.id for ring in area.rings]

    @staticmethod
    def size(area: Area) -> int:
        return len(area.rings)

    def text(self, row: int, column: int) -> str:
        ring = self.area.rings[row]
        barred = "; ".join(f"{exact(start)}-{exact(end)}" for start, end in ring.barred)
        return (ring.id, exact(ring.length), barred, "; ".join(map(exact, ring.existing)))[column]

    def without(self, rows: set[int]) -> Area:
        return replace(
            self.area, rings=tuple(r for at, r in enumerate(self.area.rings) if at not in rows)
        )

    def _edited(self, cells: Typed) -> Area:
        rings = list(self.area.rings)
        for (row, column), text in cells.items():
            while row >= len(rings) and text:
                name = free_name(f"R{len(rings) + 1}", [ring.id for ring in rings])
                rings.append(
                    Ring(
                        name, 10, (Exit("A", 0), Exit("B", 5)), Cells.blank(len(self.area.zones), 2)
                    )
                )
            if row < len(rings):
                rings[row] = self._changed(rings[row], row, column, text)
        return replace(self.area, rings=tuple(rings))

    def _changed(self, ring: Ring, row: int, column: int, text: str) -> Ring:
        if column == 0:
            return replace(ring, id=text or ring.id)
        if column == 2:
            return replace(
                ring,
                barred=self.parsed(
                    row, column, text, _arcs, "does not fit. Write such as 3-5; 20-1."
                ),
            )
        if column == 3:
            return replace(
                ring,
                existing=self.parsed(
                    row, column, text, _positions, "does not fit. Write such as 4; 15."
                ),
            )
        length = self.parsed(
            row,
            column,
            text,
            lambda t: typed_number(t, 1e-9),
            "is not a length. Enter a number above 0.",
        )
        if ring.path is not None and length != ring.length:
            raise InputError(
                f"The length of {ring.id} comes from the map. To change it, find the ring again."
            )
        exits = ring.exits
        if [way_out.at for way_out in exits] == [0, ring.length / 2]:
            exits = (exits[0], replace(exits[1], at=length / 2))
        return replace(ring, length=length, exits=exits)


class ExitsGrid(Grid):
    key = "exits"
    title = "Exits"
    grows = True
    headers = ("ring", "exit", "at")
    hint = (
        "Where a vehicle can leave a ring. On a ring that is on the map, a new or moved exit gets "
        "its access worked out."
    )

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        # Each row is a ring, one of its exits, and that exit's column of access, or -1.
        self._rows = [
            (ring.id, way_out, at) for ring in area.rings for at, way_out in enumerate(ring.exits)
        ]
        self.names = [way_out.id for _, way_out, _ in self._rows]

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.rings)

    def text(self, row: int, column: int) -> str:
        ring, way_out, _ = self._rows[row]
        return (ring, way_out.id, exact(way_out.at))[column]

    def without(self, rows: set[int]) -> Area:
        return self._with([row for at, row in enumerate(self._rows) if at not in rows])

    def _edited(self, cells: Typed) -> Area:
        rows = list(self._rows)
        area = self.area
        if not area.rings:
            raise InputError("Exits belong to a ring. Add one under Rings first.")
        for (row, column), text in cells.items():
            while row >= len(rows):
                rows.append(
                    (area.rings[-1].id, Exit(free_name("Exit", [e.id for _, e, _ in rows]), 0), -1)
                )
            ring, way_out, source = rows[row]
            if column == 0 and text != ring:
                if text not in area.ring_index:
                    raise InputError(
                        f'Exits, row {row + 1}: there is no ring "{text}". '
                        f"{choose_from(text, list(area.ring_index))}"
                    )
                ring = text
                source = -1
            elif column == 1:
                way_out = replace(way_out, id=text or way_out.id)
            elif column == 2:
                way_out = replace(
                    way_out,
                    at=self.parsed(
                        row,
                        column,
                        text,
                        typed_number,
                        "is not a position. Enter a number from 0 up.",
                    ),
                )
            rows[row] = ring, way_out, source
        return self._with(rows)

    def _with(self, rows: list[tuple[str, Exit, int]]) -> Area:
        area = self.area
        rings = []
        for ring in area.rings:
            ring_rows = [(way_out, source) for name, way_out, source in rows if name == ring.id]
            columns = np.array([source for _, source in ring_rows], dtype=np.intp)
            taken = ring_taken(ring, np.arange(len(area.zones)), columns)
            rings.append(replace(taken, exits=tuple(way_out for way_out, _ in ring_rows)))
        return replace(area, rings=tuple(rings))


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split(r";|,\s", text) if part.strip()]


def _positions(text: str) -> tuple[float, ...]:
    return tuple(map(typed_number, _parts(text)))


def _arcs(text: str) -> tuple[tuple[float, float], ...]:
    pairs = (re.split(r"\s*(?:-|–|to)\s*", part) for part in _parts(text))
    return tuple((typed_number(start), typed_number(end)) for start, end in pairs)
