"""Zones and sites as editable tables."""

from collections import Counter
from functools import cached_property

import numpy as np

from desktop_app.app.grids.grid import Grid, Typed, typed_money, typed_number
from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt, exact
from desktop_app.calls.history import logged_districts
from desktop_app.exchange.readers.place_roles import NO, YES
from desktop_app.exchange.tables.roles import known_names
from desktop_app.model.area import Area
from desktop_app.model.cells import LONGEST
from desktop_app.model.changes import with_sites, with_zones
from desktop_app.model.costs import SITE_PRICES
from desktop_app.model.places import Places, Row
from desktop_app.routing.candidates import with_sites_near

_OF_THE_FLEET = ("existing", "vehicles")
_SET = "demand: "
_MOST = {"aid_delay": 240, "aid_given": 1_000_000}


class _PlacesGrid(Grid):
    grows = True
    fields: tuple[str, ...]
    extra_fields: tuple[str, ...]

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.places: Places = getattr(area, f"{self.kind}s")
        self.names = self.places.ids
        self._fields = [*self.fields, *(_SET + name for name in self.places.demand_sets)]
        self.extras = range(len(self._fields), len(self._fields) + len(self.extra_fields))
        self._fields += self.extra_fields
        sets = {"demand": None} | {_SET + name: name for name in self.places.demand_sets}
        # Calls are kept by the hour, and shown by the year.
        self._per_year = {
            field: factor for field, name in sets.items() if (factor := area.calls_a_year(name))
        }
        self.headers = [
            f"{field} (calls a year)" if field in self._per_year else field
            for field in self._fields
        ]

    def text(self, row: int, column: int) -> str:
        field = self._fields[column]
        place = self.places.rows[row]
        value = (
            (place.get("demands") or {}).get(field.removeprefix(_SET))
            if field.startswith(_SET)
            else place.get(field)
        )
        if field in self._per_year and value is not None:
            value = round(value * self._per_year[field], 1)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "" if value is None else value if isinstance(value, str) else exact(value)

    def without(self, rows: set[int]) -> Area:
        kept = [at for at in range(len(self.names)) if at not in rows]
        return self._with([self.places.rows[at] for at in kept], kept)

    def _edited(self, cells: Typed) -> Area:
        rows = list(self.places.rows)
        rows += [{}] * (
            max((row + 1 for (row, _), text in cells.items() if text), default=0) - len(rows)
        )
        for (row, column), text in cells.items():
            if row >= len(rows):
                continue
            field = self._fields[column]
            value = self._value(row, column, text) if text else None
            if field in self._per_year:
                value = float(value or 0) / self._per_year[field]
            if field == "id" and value is None and row < len(self.names):
                raise InputError(
                    f"{self.title}, row {row + 1}: the id cannot be blank. To remove the row, use "
                    "Delete rows."
                )
            if field.startswith(_SET):
                demands = (rows[row].get("demands") or {}) | {field.removeprefix(_SET): value or 0}
                rows[row] = rows[row] | {"demands": demands}
            elif value is None:
                rows[row] = {key: value for key, value in rows[row].items() if key != field}
            else:
                rows[row] = rows[row] | {field: value}
        taken = {row.get("id") for row in rows}
        fresh = (
            name
            for at in range(1, 2 * len(rows) + 2)
            if (name := f"{self.kind[0].upper()}{at}") not in taken
        )
        blank = {"demand": 0} if self.kind == "zone" and "demand" in self._per_year else {}
        rows = [row if "id" in row else {"id": next(fresh)} | row for row in rows]
        rows[len(self.names) :] = [row | (blank | row) for row in rows[len(self.names) :]]
        return self._with(rows, [at if at < len(self.names) else -1 for at in range(len(rows))])

    def _imported(self, text: str, rows: list[list[str]]) -> Area | None:
        headers = rows[0] if len(rows[0]) > 1 else rows[0][0].replace(";", ",").split(",")
        return (
            self._import(f"{self.kind}s", text)
            if known_names(headers) > len(headers) / 3 and len(headers) > 1
            else None
        )

    def _value(self, row: int, column: int, text: str) -> str | float:
        field = self._fields[column]
        if field in ("id", "name", "district", "setting"):
            return text
        if field == "existing":
            return self.parsed(row, column, text, _tick, "is not yes or no. Enter one of those.")
        if field in ("x", "y", "deprivation", "advantage"):
            return self.parsed(
                row,
                column,
                text,
                lambda t: typed_number(t, -LONGEST),
                "is not a number. Enter one such as -3.5.",
            )
        if most := _MOST.get(field):
            advice = f"does not fit. Enter a number from 0 to {most:,}."
            return self.parsed(row, column, text, lambda t: typed_number(t, most=most), advice)
        if field in SITE_PRICES:
            advice = "does not fit. Enter an amount such as 2.5m."
            currency = self.area.prices.currency
            return self.parsed(row, column, text, lambda t: typed_money(t, currency), advice)
        if field in ("vehicles", "cap", "rebuild_by"):
            return self.parsed(
                row, column, text, _count, "does not fit. Enter a whole number such as 3."
            )
        return self.parsed(
            row, column, text, typed_number, "does not fit. Enter a number from 0 up."
        )

    def _with(self, rows: list[Row], came_from: list[int]) -> Area:
        places = np.array(came_from, dtype=np.intp)
        if self.kind == "zone":
            return with_sites_near(with_zones(self.area, rows, places), self.places)
        return with_sites(self.area, rows, places)


class ZonesGrid(_PlacesGrid):
    key = "zones"
    title = "Zones"
    kind = "zone"
    fields = ("id", "x", "y", "demand", "standard", "district", "name")
    extra_fields = ("setting", "deprivation", "advantage")
    extras_title = "Setting and deprivation"
    extras_hint = (
        "A standard can be for the zones of one setting, as in setting=rural. Deprivation is "
        "higher, "
        "and advantage lower, where people are worse off. Either can be pasted beside a column "
        "District."
    )
    hint = (
        "Where calls come from. Type in the last row to add a zone, or paste a table. Beside ids, "
        'a column such as "demand 2036" becomes a set of demand. Unless it is calls, a blank '
        "demand is 1."
    )

    @staticmethod
    def size(area: Area) -> int:
        return len(area.zones)

    def _imported(self, text: str, rows: list[list[str]]) -> Area | None:
        """A table of districts gives each one's figure to all of its zones."""
        headers = [cell.strip().casefold() for cell in rows[0]]
        if headers[0] != "district" or headers[1:] not in (["deprivation"], ["advantage"]):
            return super()._imported(text, rows)
        districts = logged_districts(self.area)
        complaint = "Zones: there is no district"
        known = set(filter(None, districts))
        texts = {as_spelt(row[0].strip(), known, complaint): "".join(row[1:]) for row in rows[1:]}
        column = self._fields.index(headers[1])
        return self.edited(
            {(at, column): texts[name] for at, name in enumerate(districts) if name in texts}
        )


class SitesGrid(_PlacesGrid):
    key = "sites"
    title = "Sites"
    kind = "site"
    fields = ("id", "x", "y", "existing", "vehicles", "cost", "cap", "capacity", "name")
    extra_fields = ("yearly_cost", "sale", "rebuild_by", *_MOST)
    extras_title = "Money and neighbours"
    extras_hint = (
        "Cost is to build, yearly_cost to run, and sale what the site would fetch. A station must "
        "be rebuilt or moved by its year of rebuild_by. "
        "A site with an aid_delay is a neighbour's station, which answers so many minutes late. "
        "Its aid_given is the calls a year that our vehicles answer there."
    )
    hint = (
        "Where a station could stand. Write yes under existing for today's stations. Cap counts "
        "vehicles, and capacity counts demand."
    )

    @staticmethod
    def size(area: Area) -> int:
        return len(area.sites)

    def text(self, row: int, column: int) -> str:
        if self._is_of_the_fleet(row, column):
            vehicles = self._by_site[self.names[row]]
            return (str(vehicles) if self._fields[column] == "vehicles" else "yes") * bool(vehicles)
        return super().text(row, column)

    def _is_of_the_fleet(self, row: int, column: int) -> bool:
        is_theirs = row < len(self.names) and self.places.neighbours[row]
        return bool(self.area.own_fleet) and self._fields[column] in _OF_THE_FLEET and not is_theirs

    @cached_property
    def _by_site(self) -> Counter[str]:
        return self.area.deployment.by_site

    def _edited(self, cells: Typed) -> Area:
        own = {at: text for at, text in cells.items() if not self._is_of_the_fleet(*at)}
        for (row, column), text in cells.items() - own.items():
            if text != (self.text(row, column) if row < len(self.names) else ""):
                raise InputError(
                    "The table Fleet says where today's stations and vehicles are. Change them "
                    "there."
                )
        return super()._edited(own)


def _tick(text: str) -> bool:
    if text.casefold() not in YES | NO:
        raise ValueError
    return text.casefold() in YES


def _count(text: str) -> int:
    if not isinstance(value := typed_number(text), int) or value > 1_000_000:
        raise ValueError
    return value
