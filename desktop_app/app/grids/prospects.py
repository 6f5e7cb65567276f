"""People by district and year, and the suburbs and roads to come, as tables."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.base.errors import InputError
from desktop_app.base.words import amount_in, exact, listing, number
from desktop_app.evaluation.forecast import Forecast
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.numbers import amounts
from desktop_app.exchange.tables.opening import open_records
from desktop_app.model.area import Area
from desktop_app.model.future import FIRST_YEAR, LAST_YEAR, PlannedRoad, Suburb
from solvers.watch import Watch

_A_YEAR = f"is not a year from {FIRST_YEAR} to {LAST_YEAR}."
_YEAR_HEADING = re.compile(r"\D*((?:19|20|21)\d\d)(?:\.0)?\D*")
_WHOLE = ("", "all", "total", "whole area")


def _year(text: str) -> int:
    if not FIRST_YEAR <= (year := int(text.removesuffix(".0"))) <= LAST_YEAR:
        raise ValueError
    return year


def _people(text: str) -> float:
    if not 0 < (people := amount_in(text)) <= 1e10:
        raise ValueError
    return people


class PopulationGrid(Grid):
    key = "population"
    title = "Population"
    hint = (
        "People by district, for two years or more. Calls then follow them, in place of the log's "
        "trend. A blank district is the whole area. You can paste a table with a column a year."
    )
    grows = True
    headers = ("District", "Year", "People")

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        table = area.prospects.population
        self._rows = [
            (name, year, people) for name in table for year, people in table[name].items()
        ]
        self.names = [str(at) for at, _ in enumerate(self._rows, 1)]

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.prospects.population or area.call_log or area.crs)

    def text(self, row: int, column: int) -> str:
        value = self._rows[row][column]
        return value if isinstance(value, str) else exact(value)

    def choices(self, column: int) -> list[str]:
        return Forecast.unchecked(self.area).districts if column == 0 else []

    def without(self, rows: set[int]) -> Area:
        return self._with([row for at, row in enumerate(self._rows) if at not in rows])

    def read(self, path: Path) -> Area:
        """Return the area with this file's table as its population."""
        return self._of(Source(path))

    def _imported(self, text: str, rows: list[list[str]]) -> Area | None:
        is_wide = sum(bool(_YEAR_HEADING.fullmatch(cell.strip())) for cell in rows[0][1:]) > 1
        is_wide &= not any(
            cell.strip().isdigit() and not _YEAR_HEADING.fullmatch(cell.strip()) for cell in rows[0]
        )
        has_headings = "year" in (cell.strip().casefold() for cell in rows[0])
        return self._of(Source(text=text)) if is_wide or has_headings else None

    def _of(self, source: Source) -> Area:
        records = open_records("population", source)
        header = records.header
        frame = records.load(header, Watch())
        by_year = {name: read[1] for name in header if (read := _YEAR_HEADING.fullmatch(name))}
        plain = {name.strip().casefold(): name for name in header if name not in by_year}
        year = plain.pop("year", None)
        people = next(
            (plain.pop(key) for key in list(plain) if re.search("pop|people|resid|persons", key)),
            None,
        )
        if not (len(by_year) > 1 or (year and people)):
            raise InputError(
                f"{records.name} needs a column for each year, or the columns Year and People. It "
                f"has {listing(header)}."
            )
        named = [key for key in plain if re.search("district|borough|area|ward|county|name", key)]
        column = plain[(named or list(plain))[0]] if plain else None
        names = [(cell or "").strip() for cell in frame[column]] if column else [""] * len(frame)
        is_long = bool(year and people)
        columns = {people: ""} if is_long and people else by_year
        rows = []
        for heading, of_column in columns.items():
            years = frame[year].to_list() if is_long and year else [of_column] * len(frame)
            for at, value in enumerate(
                amounts(records, frame, heading, parse=lambda text, mark: amount_in(text))
            ):
                if value > 0:
                    rows.append(
                        (names[at], self.parsed(at, 1, years[at] or "", _year, _A_YEAR), value)
                    )
        if not rows:
            raise InputError(f"{records.name} has no people. List them under its header.")
        return self._with(rows)

    def _edited(self, cells: Typed) -> Area:
        rows = list(self._rows)
        for (row, column), text in cells.items():
            # A new row starts as the next census of the one before.
            while row >= len(rows):
                rows.append(
                    (rows[-1][0], max(one[1] for one in rows) + 1, rows[-1][2])
                    if rows
                    else ("", FIRST_YEAR, 1)
                )
            name, year, people = rows[row]
            if column == 1:
                year = self.parsed(row, column, text, _year, _A_YEAR)
            elif column == 2:
                people = self.parsed(row, column, text, _people, "is not a number of people.")
            rows[row] = (name if column else text), year, people
        return self._with(rows)

    def _with(self, rows: list[tuple[str, int, float]]) -> Area:
        table: dict[str, dict[int, float]] = {}
        spelt: dict[str, str] = {}
        for name, year, people in rows:
            name = spelt.setdefault(name.casefold(), name)
            years = table.setdefault("" if name.casefold() in _WHOLE else name, {})
            if year in years:
                raise InputError(
                    f"Population: {name or 'the area'} has two rows for {year}. Keep one."
                )
            years[year] = people
        area = replace(self.area, prospects=self.area.prospects.changed(population=table))
        _ = Forecast.unchecked(area).population
        return area


class DevelopmentsGrid(Grid):
    key = "developments"
    title = "Developments"
    hint = "The suburbs and roads that were drawn on the map. They count only from their year."
    headers = ("Name", "First year", "People", "Years to fill", "Speed (km/h)")
    _FIELDS = ("name", "year", "people", "years", "speed")

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self._rows: list[Suburb | PlannedRoad] = [*area.prospects.suburbs, *area.prospects.roads]
        self.names = [str(at) for at, _ in enumerate(self._rows, 1)]

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.prospects.suburbs or area.prospects.roads)

    @staticmethod
    def size(area: Area) -> int:
        return len(area.prospects.suburbs) + len(area.prospects.roads)

    def text(self, row: int, column: int) -> str:
        value = getattr(self._rows[row], self._FIELDS[column], "")
        return number(value) if isinstance(value, float) else str(value)

    def without(self, rows: set[int]) -> Area:
        return with_developments(
            self.area, [one for at, one in enumerate(self._rows) if at not in rows]
        )

    def _edited(self, cells: Typed) -> Area:
        rows = list(self._rows)
        for (row, column), text in cells.items():
            field, kind = self._FIELDS[column], type(rows[row])

            def changed(text: str, row: int = row, field: str = field) -> Suburb | PlannedRoad:
                value = amount_in(text) if field in ("people", "speed") else text
                return type(rows[row]).model_validate(rows[row].model_dump() | {field: value})

            if field in kind.model_fields:
                rows[row] = self.parsed(row, column, text, changed, "does not fit.")
            elif text:
                raise InputError(f"{rows[row].name} has no {self.headers[column]}. Leave it blank.")
        return with_developments(self.area, rows)


def with_developments(area: Area, rows: list[Suburb | PlannedRoad]) -> Area:
    suburbs = tuple(row for row in rows if isinstance(row, Suburb))
    roads = tuple(row for row in rows if isinstance(row, PlannedRoad))
    taken = [*Forecast.unchecked(area).districts, *(suburb.name for suburb in suburbs)]
    for suburb in suburbs:
        if sum(name.casefold() == suburb.name.casefold() for name in taken) > 1:
            raise InputError(
                f'A district or a suburb is already named "{suburb.name}". Choose another name.'
            )
    prospects = area.prospects.model_copy(update={"suburbs": suburbs, "roads": roads})
    return replace(area, prospects=prospects)
