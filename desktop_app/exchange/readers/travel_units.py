"""The unit that a travel table is in, from its headings or from the user."""

import re
from dataclasses import dataclass

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.travel import KM_PER, Unit

MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0}
KM = KM_PER | {"ft": 0.0003048}
NAMES = {
    "s": "seconds", "min": "minutes", "h": "hours", "m": "metres", "km": "km", "mi": "miles",
    "ft": "feet",
}  # fmt: skip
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
    """The area's `unit`, and what to multiply the table's plain numbers by to get it.

    `read_as` is the unit that they were taken to be in. It is `stated` by the file, or by the user.
    """

    unit: Unit
    factor: float
    read_as: str
    stated: bool
    heading: str


def is_time(unit: str) -> bool:
    return unit in MINUTES


def table_scale(
    records: Records, heading: str, settings: Settings, wanted: Unit | None
) -> Noted[Scale]:
    """`wanted` is the area's unit, if that is settled."""
    stated = settings.table_unit or unit_in(heading) or unit_in(records.title)
    if stated is None:
        if wanted is None and plain(heading).endswith("cost"):
            raise Unsettled(
                f'{records.name}: "{heading}" does not say what it is measured in. Say which.',
                "table_unit",
                {NAMES[unit]: unit for unit in ("s", "min", "h", "m", "km")},
            )
        unit = wanted or "min"
        return Noted(Scale(unit, 1.0, unit, False, heading))
    unit = wanted or _AREA_UNIT.get(stated, "min")
    note = f"{records.name} is read as being in {stated}, and travel is in {unit}"
    if is_time(stated) and unit != "min":
        raise InputError(
            f"{records.name} is in {stated}, which cannot be read as {unit}. Choose another "
            "column or unit."
        )
    if is_time(stated):
        factor = MINUTES[stated]
    elif unit != "min":
        factor = KM[stated] / KM[unit]
    elif settings.speed:
        factor = KM[stated] * 60 / settings.speed
        note += f", at {number(settings.speed)} km/h"
    else:
        message = f"{records.name} is in {stated}, which cannot be read as min without a speed."
        raise Unsettled(message, "speed", {f"{speed} km/h": speed for speed in (30, 40, 60)})
    notes = [] if stated == "min" else [f"{note}."]
    return Noted(Scale(unit, factor, stated, True, heading), notes)


def unit_in(text: str) -> str | None:
    return next((unit for unit, words in _WORDS.items() if re.search(words, plain(text))), None)


def names_a_distance(heading: str) -> bool:
    unit = unit_in(heading)
    return (
        not is_time(unit)
        if unit
        else bool(re.search("dist|length|entfern|afstand", plain(heading)))
    )


def names_a_time(heading: str) -> bool:
    unit = unit_in(heading)
    return (
        is_time(unit) if unit else bool(re.search("time|dur[aée]|zeit|tijd|tiempo", plain(heading)))
    )
