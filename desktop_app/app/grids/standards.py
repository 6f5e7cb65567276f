"""The project's standards, as a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from pydantic import ValidationError

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import as_spelt, listing, number, percent
from desktop_app.exchange.tables.numbers import parse_number, parse_time
from desktop_app.model.area import Area
from desktop_app.model.forces import Force, alternatives
from desktop_app.model.presets import codes_in
from desktop_app.model.selection import filters_of
from desktop_app.model.standards import Clock, Standard

FORCE_ADVICE = "Enter vehicles, types or people, such as 2, or 3 Engine + Ladder, or 16 people."
_ADVICE = {
    "name": "Enter a name.",
    "where": "Enter a filter such as priority=1, or nothing for all calls.",
    "clock": f"Enter {listing(get_args(Clock), joint='or')}.",
    "minutes": "Enter minutes over 0, such as 8 or 7:30.",
    "share": "Enter a share such as 90%, or mean.",
    "force": FORCE_ADVICE,
}
_FIELDS = list(_ADVICE)


class StandardsGrid(Grid):
    key = "standards"
    title = "Standards"
    hint = (
        "The first is the project's own: new scenarios and How we do today start from it. Add "
        "presets under Study area. Double-click a clock, or Which calls, to pick from a list. "
        "A force is such as 2 for the second vehicle, 3 Engine + Ladder, or 16 people."
    )
    grows = True

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.headers = ["Name", "Which calls", "Clock", "Minutes", "Share", "Force"]
        self.names = [str(at) for at, _ in enumerate(area.standards, 1)]

    @staticmethod
    def applies(area: Area) -> bool:
        return bool(area.standards or area.calls or area.call_log or area.fleet)

    @staticmethod
    def size(area: Area) -> int:
        return len(area.standards)

    def text(self, row: int, column: int) -> str:
        standard = self.area.standards[row]
        share = percent(standard.share) if standard.share else "mean"
        cells = (
            standard.name,
            "; ".join(standard.where),
            standard.clock,
            number(standard.minutes, 4),
            share,
            Force(standard.force, standard.types, standard.staff).text,
        )
        return str(cells[column])

    def choices(self, column: int) -> Sequence[str]:
        return get_args(Clock) if _FIELDS[column] == "clock" else ()

    def holds_filters(self, column: int) -> bool:
        return _FIELDS[column] == "where" and self.area.call_log is not None

    def without(self, rows: set[int]) -> Area:
        kept = (standard for at, standard in enumerate(self.area.standards) if at not in rows)
        return replace(self.area, standards=tuple(kept))

    def _edited(self, cells: Typed) -> Area:
        standards = list(self.area.standards)
        for (row, column), text in cells.items():
            while row >= len(standards):
                standards.append(Standard(name=f"Standard {len(standards) + 1}", minutes=8))
            field = _FIELDS[column]
            try:
                values: Json = standards[row].model_dump() | _values(field, text)
                standards[row] = Standard.model_validate(values | {"assumed": False})
            except (ValueError, ValidationError, InputError):
                where = f"{self.title}, row {row + 1}, {self.headers[column]}"
                raise InputError(f'{where}: "{text}" does not fit. {_ADVICE[field]}') from None
        check_types(
            self.area, [standards[row].asks for row, column in cells if _FIELDS[column] == "force"]
        )
        return replace(self.area, standards=tuple(standards))


def typed_filters(text: str) -> list[str]:
    filters = [part.strip() for part in text.split(";") if part.strip()]
    filters_of(filters)
    return filters


def _values(field: str, text: str) -> Json:
    if field != "force":
        return {field: _value(field, text)}
    force = Force.read(text or "1")
    return {"force": force.vehicles, "types": force.types, "staff": force.staff}


def _value(field: str, text: str) -> object:
    if field == "where":
        return typed_filters(text)
    if field == "share":
        if text.casefold() == "mean":
            return None
        share = parse_number(text.removesuffix("%"), None)
        return share / 100 if share > 1 or text.endswith("%") else share
    if field == "minutes":
        return parse_time(text)
    return text.casefold() if field == "clock" else text or None


def check_types(area: Area, forces: Sequence[Force]) -> None:
    """A force of a type that no vehicle has would be late for ever."""
    owned = [*area.deployment.by_type, *area.neighbours.by_type]
    known = list(filter(None, dict.fromkeys([*owned, *codes_in(area).get("unit_type", ())])))
    for name in (
        name for force in forces for either in force.types for name in alternatives(either)
    ):
        if not known:
            raise InputError(f'No vehicle has a type, such as "{name}". Enter types under Fleet.')
        as_spelt(name, known, "No vehicle is of the type")
