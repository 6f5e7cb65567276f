"""The unit that a travel table is in, from its headings or from the user."""

import re
from dataclasses import dataclass

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.travel import KM_PER, Unit

_MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0}
_KM = KM_PER | {"ft": 0.0003048}
_WORDS = {
    "min": "minutes|mins?$",
    "s": "seconds|secs?$|(time|duration)s$",
    "h": "(?<!rush)(?<!peak)hours|(time|duration)(h|hrs?)$",
    "km": "kilomet|km$",
    "mi": "miles|(dist|distance|length)mi$",
    "m": "met(er|re)s|(dist|distance|length)m$",
    "ft": "feet|(dist|distance|length)ft$",
}
# The area's unit for a table in each unit of distance.
_AREA_UNIT: dict[str, Unit] = {"km": "km", "mi": "mi", "m": "m", "ft": "mi"}


@dataclass(frozen=True)
class Scale:
    """The area's unit, and what to multiply the table's plain numbers by."""

    unit: Unit
    factor: float = 1.0


def table_scale(
    records: Records, heading: str, given: str | None, wanted: Unit | None
) -> Noted[Scale]:
    """`given` is the unit that the user says the table is in, and `wanted` is the area's."""
    stated = given or _unit_in(heading) or _unit_in(records.title)
    if stated is None:
        return Noted(Scale(wanted)) if wanted else _taken_as_minutes(records, heading)
    unit = wanted or _AREA_UNIT.get(stated, "min")
    if (stated in _MINUTES) != (unit == "min"):
        raise InputError(
            f"{records.name} is in {stated}, which cannot be read as {unit}. Choose another "
            "column or unit."
        )
    notes = []
    if stated != "min":
        notes.append(f"{records.name} is read as being in {stated}, and travel is in {unit}.")
    factor = _MINUTES[stated] if unit == "min" else _KM[stated] / _KM[unit]
    return Noted(Scale(unit, factor), notes)


def _unit_in(text: str) -> str | None:
    return next((unit for unit, words in _WORDS.items() if re.search(words, plain(text))), None)


def _taken_as_minutes(records: Records, heading: str) -> Noted[Scale]:
    if plain(heading).endswith("cost"):
        raise Unsettled(
            f'{records.name}: "{heading}" does not say what it is measured in. Say which.',
            "table_unit",
            {"seconds": "s", "minutes": "min", "hours": "h", "metres": "m", "km": "km"},
        )
    notes = []
    if re.search("dist|length", plain(heading)):
        notes.append(
            f'{records.name}: "{heading}" is read as minutes. If it is a distance, set the unit.'
        )
    return Noted(Scale("min"), notes)
