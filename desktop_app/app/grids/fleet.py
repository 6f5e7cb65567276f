"""Today's vehicles by type and shift, as a table."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import polars as pl

from desktop_app.app.grids.grid import Grid, Typed, typed_money, typed_number
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from, exact, listing
from desktop_app.calls.fleet_proposal import proposed_fleet
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.dates import parse_times
from desktop_app.exchange.tables.numbers import parse_time
from desktop_app.exchange.tables.opening import open_records
from desktop_app.exchange.tables.records import ROW
from desktop_app.model.area import Area
from desktop_app.model.deployment import MOST_AT_A_SITE, UnitGroup
from desktop_app.model.forces import MOST_STAFF
from desktop_app.model.presets import codes_in
from desktop_app.model.selection import site_ids
from desktop_app.model.week import shares_by_span, slots_of, span_of, weekdays_in
from solvers.watch import Watch

_OF_VEHICLES = ("site", "type", "vehicles", "hours", "weekdays", "first_day", "last_day")
_OF_CREWS = ("staff", "turnout", "available", "crewed", "crew", "yearly_cost")
_FIELDS = (*_OF_VEHICLES, *_OF_CREWS)
_ALSO_CALLED = {"station": "site", "unit_type": "type", "shift": "hours", "days": "weekdays"}
_ALSO_CALLED |= {"engines": "vehicles", "from": "first_day", "until": "last_day", "to": "last_day"}
_ALSO_CALLED |= {"people": "staff", "staffing": "staff", "availability": "available"}


class FleetGrid(Grid):
    key = "fleet"
    title = "Fleet"
    hint = (
        "Pick each vehicle's site and type. Write hours such as 8-20, and weekdays such as "
        "mon-fri; blank means any. Give days, such as 2026-01-31, to those that came or went. "
        "While this is empty, Sites or the log gives the fleet."
    )
    grows = True
    extras = range(len(_OF_VEHICLES), len(_FIELDS))
    extras_title = "Crews"
    extras_hint = (
        "Staff counts the people on each vehicle. A crew on call has its own Turnout in minutes, "
        "and is Available such as 90%; mon-fri 8-18=60%, except in any hours that it is Crewed. "
        "A site's rows with one name of Crew share their people. Yearly cost is of each vehicle, "
        "with its crews."
    )

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.headers = list(map(_title, _FIELDS))
        self.names = [str(at) for at, _ in enumerate(area.fleet, 1)]
        self._ids = site_ids(area)
        self._labels = dict(zip(area.sites.ids, area.sites.labels))

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.fleet or area.call_log or area.calibration or area.standards)

    @staticmethod
    def size(area: Area) -> int:
        return area.deployment.vehicles if area.fleet else 0

    @property
    def offer(self) -> str:
        return "Propose from the log" if self.area.call_log else ""

    def proposed(self) -> Area:
        fit = self.area.calibration
        if fit and fit.roams and fit.logged_fleet:
            self.warnings = ["The log gives these vehicles no stations. Correct their sites."]
            return replace(self.area, fleet=fit.logged_fleet)
        crews, self.warnings = proposed_fleet(self.area)
        staff = {
            name: self.area.deployment.usual_kind(name).staff
            for name in self.area.deployment.by_type
        }
        crews = [
            unit.model_copy(update={"staff": unit.staff or staff.get(unit.type)}) for unit in crews
        ]
        return replace(self.area, fleet=tuple(crews))

    def text(self, row: int, column: int) -> str:
        unit = self.area.fleet[row]
        if _FIELDS[column] == "available":
            share = f"{100 * unit.available:g}%" * (unit.available < 1)
            return "; ".join(filter(None, [share, unit.available_at]))
        value = getattr(unit, _FIELDS[column])
        text = "" if value is None else exact(value) if isinstance(value, float) else str(value)
        # A name that two sites share would not be read back as this one.
        is_named = column == 0 and self._ids.get(self._labels.get(text, "")) == text
        return self._labels[text] if is_named else text

    def choices(self, column: int) -> Sequence[str]:
        if _FIELDS[column] == "site":
            return self.area.sites.labels
        types = [*codes_in(self.area).get("unit_type", ()), *self.area.deployment.by_type]
        return list(filter(None, dict.fromkeys(types))) if _FIELDS[column] == "type" else ()

    def without(self, rows: set[int]) -> Area:
        kept = (unit for at, unit in enumerate(self.area.fleet) if at not in rows)
        return replace(self.area, fleet=tuple(kept))

    def read(self, path: Path) -> Area:
        """Return the area with this file's table as its fleet."""
        return replace(self.area, fleet=self._crews_in(Source(path)))

    def _imported(self, text: str, rows: list[list[str]]) -> Area | None:
        """A pasted table takes the place of the rows of the sites that it names."""
        if not {"site", "vehicles"} <= set(map(_field_of, rows[0])):
            return None
        crews = self._crews_in(Source(text=text))
        named = {crew.site for crew in crews}
        others = (crew for crew in self.area.fleet if crew.site not in named)
        return replace(self.area, fleet=(*others, *crews))

    def _crews_in(self, source: Source) -> tuple[UnitGroup, ...]:
        records = open_records("fleet", source)
        fields = {name: _field_of(name) for name in records.header}
        columns = {field: name for name, field in reversed(fields.items()) if field in _FIELDS}
        if not {"site", "vehicles"} <= columns.keys():
            raise InputError(
                f"{records.name} needs the columns Site and Vehicles, and may have Type, Hours, "
                f"Weekdays, Staff and more. It has {listing(records.header)}."
            )
        if unused := [name for name in records.header if name not in columns.values()]:
            self.warnings = [f"{records.name}: not read are {listing(unused)}."]
        crews = []
        for row in records.load(list(columns.values()), Watch()).iter_rows(named=True):
            cells = {field: (row[name] or "").strip() for field, name in columns.items()}
            if any(cells.values()):
                where = partial(lambda at, field: records.where(at, columns[field]), row[ROW])
                crews.append(self._crew({}, cells, where))
        if not crews:
            raise InputError(f"{records.name} has no rows. List the vehicles under its header.")
        return tuple(crews)

    def _edited(self, cells: Typed) -> Area:
        crews = list(self.area.fleet)
        for row in sorted({row for row, _ in cells}):
            typed = {_FIELDS[column]: text for (at, column), text in cells.items() if at == row}
            where = partial(lambda at, field: f"Fleet, row {at + 1}, {_title(field)}", row)
            if row < len(crews):
                crews[row] = self._crew(crews[row].model_dump(), typed, where)
            elif any(typed.values()):
                crews.append(self._crew({}, {"site": ""} | typed, where))
        return replace(self.area, fleet=tuple(crews))

    def _crew(self, before: Json, typed: dict[str, str], where: Callable[[str], str]) -> UnitGroup:
        values = dict(before)
        for field, text in typed.items():
            try:
                values |= (
                    _available(text) if field == "available" else {field: self._value(field, text)}
                )
            except InputError as error:
                raise InputError(f"{where(field)}: {error}") from None
        first, last = values.get("first_day"), values.get("last_day")
        if first and last and last < first:
            raise InputError(
                f"{where('last_day' if 'last_day' in typed else 'first_day')}: {last} is before "
                f"{first}. The last day must not come first."
            )
        unit = UnitGroup.model_validate(values)
        if unit.crewed and not unit.kind.is_on_call:
            raise InputError(
                f"{where('crewed')}: these are the hours in which a crew on call is at the "
                "station. Give it a Turnout of 3 min or more, or an Available under 100%."
            )
        return unit

    def _value(self, field: str, text: str) -> str | float | date | None:
        if field == "site":
            if text not in self._ids:
                lack = f'there is no site "{text}".' if text else "enter the site first."
                raise InputError(f"{lack} {choose_from(text, list(self._ids))}")
            return self._ids[text]
        if field == "vehicles":
            return _whole(text, 0, MOST_AT_A_SITE)
        if field == "staff":
            return _whole(text, 1, MOST_STAFF) if text else None
        if field == "turnout":
            return _minutes(text) if text else None
        if field == "yearly_cost":
            return _money(text, self.area.prices.currency) if text else None
        if field.endswith("_day"):
            return self._past_day(text) if text else None
        if field == "type" and text.isdecimal() and text not in self.choices(_FIELDS.index(field)):
            raise InputError(
                f'"{text}" is a number, and no type of vehicle. To paste sites and their vehicles, '
                "copy them with the headings Site and Vehicles."
            )
        if field == "hours":
            slots_of(text, "")
        elif field == "weekdays":
            weekdays_in(text)
        elif field == "crewed":
            span_of(text)
        return text

    def _past_day(self, text: str) -> date:
        day = _day(text)
        log = self.area.call_log
        if day > max(date.today(), log.spans[-1][1] if log else date.min) + timedelta(1):
            raise InputError(
                f"{day} is still to come, and would change today's fleet. Give only the days of "
                "changes that have been made, and try the others as a plan."
            )
        return day


def _field_of(header: str) -> str:
    name = header.strip().casefold().replace(" ", "_")
    return _ALSO_CALLED.get(name, name)


def _title(field: str) -> str:
    return field.capitalize().replace("_", " ")


def _day(text: str) -> date:
    cells = pl.Series([text])
    days = {parse_times(cells, order).dt.date()[0] for order in ("dmy", "mdy")} - {None}
    if len(days) != 1:
        doubt = "could be read two ways" if days else "is not a day"
        raise InputError(f'"{text}" {doubt}. Write it as year-month-day, such as 2026-01-31.')
    day: date = days.pop()
    return day


def _whole(text: str, least: int, most: int) -> int:
    with suppress(ValueError):
        if isinstance(number := typed_number(text, least, most), int):
            return number
    raise InputError(f'"{text}" does not fit. Enter a whole number from {least} to {most:,}.')


def _money(text: str, currency: str) -> float:
    with suppress(ValueError):
        return typed_money(text, currency)
    raise InputError(f'"{text}" does not fit. Enter an amount such as 900,000.')


def _minutes(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (minutes := parse_time(text)) <= 240:
            return minutes
    raise InputError(f'"{text}" does not fit. Enter minutes from 0 to 240, such as 5 or 4:30.')


def _available(text: str) -> Json:
    """Read such as "90%; mon-fri 8-18=60%"."""
    parts = [part.strip() for part in text.split(";") if part.strip()]
    at = "; ".join(part for part in parts if "=" in part)
    shares_by_span(at)
    usual = [part for part in parts if "=" not in part] or ["1"]
    with suppress(ValueError):
        (share,) = usual
        value = typed_number(share.removesuffix("%"), most=100)
        is_percent = value > 1 or share.endswith("%")
        return {"available": value / 100 if is_percent else value, "available_at": at}
    raise InputError(f'"{text}" does not fit. Enter a share such as 80%, or 90%; mon-fri 8-18=60%.')
