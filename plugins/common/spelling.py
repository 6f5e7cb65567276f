"""Match a name that was typed to one that the project knows, whatever its capitals."""

from collections.abc import Iterable

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from


def as_spelt(typed: str, names: Iterable[str], complaint: str) -> str:
    """`complaint` starts the message for a name that is not known, and the name follows it."""
    spelt = {name.casefold(): name for name in names if name}
    if typed.casefold() not in spelt:
        raise InputError(f'{complaint} "{typed}". {choose_from(typed, list(spelt.values()))}')
    return spelt[typed.casefold()]
