"""Ids as files write them."""

import re
import unicodedata
from collections.abc import Iterable


def as_id(text: str) -> str:
    """Undo the guards that keep a spreadsheet from changing an id."""
    return unicodedata.normalize("NFC", re.sub(r"""^="(.*)"$|^'(?=[-=+@\d])""", r"\1", text))


def loose_id(text: str) -> str:
    """Return what two spellings of one id share: 7.0 is 7, and case does not count."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", as_id(text)).casefold()


def shared_ids(first: Iterable[str], second: Iterable[str]) -> int:
    return len(set(map(loose_id, first)) & set(map(loose_id, second)))
