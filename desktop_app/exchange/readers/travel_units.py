"""The unit that a travel table is in, from its headings or from the user."""

import re

from desktop_app.base.errors import InputError, Unsettled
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


def table_unit(
    records: Records, heading: str, given: str | None, wanted: Unit | None, notes: list[str]
) -> tuple[Unit, float]:
    """Return the area's unit, and what to multiply the table's plain numbers by."""
    hints = (plain(heading), plain(records.title))
    stated = given or next(
        (unit for hint in hints for unit, words in _WORDS.items() if re.search(words, hint)), None
    )
    if stated is None:
        if wanted is None and hints[0].endswith("cost"):
            answers: dict[str, object] = {
                "seconds": "s",
                "minutes": "min",
                "hours": "h",
                "metres": "m",
                "km": "km",
            }
            raise Unsettled(
                f'{records.name}: "{heading}" does not say what it is measured in. Say which.',
                "table_unit",
                answers,
            )
        if wanted is None and re.search("dist|length", hints[0]):
            notes.append(
                f'{records.name}: "{heading}" is read as minutes. If it is a distance, set the '
                "unit."
            )
        return wanted or "min", 1.0
    natural: dict[str, Unit] = {"km": "km", "mi": "mi", "m": "m", "ft": "mi"}
    unit = wanted or natural.get(stated, "min")
    if (stated in _MINUTES) != (unit == "min"):
        raise InputError(
            f"{records.name} is in {stated}, which cannot be read as {unit}. Choose another "
            "column or unit."
        )
    if stated != "min":
        notes.append(f"{records.name} is read as being in {stated}, and travel is in {unit}.")
    return unit, _MINUTES[stated] if unit == "min" else _KM[stated] / _KM[unit]
