"""Find installed fonts for the scripts that the built-in one lacks, such as Chinese or Hindi."""

import logging
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_families = ["DejaVu Sans"]
_missing: set[str] = set()


@contextmanager
def quietly() -> Iterator[None]:
    """Measure and draw text inside this, to hold back Matplotlib's remarks on fonts.

    A fallback font often has one weight only, and `cover` reports missing letters in plain words.
    """

    def is_error(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR

    log = logging.getLogger("matplotlib.font_manager")
    log.addFilter(is_error)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            yield
    finally:
        log.removeFilter(is_error)


def families() -> list[str]:
    return list(_families)


def added_folders() -> set[Path]:
    """Return where the fonts lie that `cover` added."""
    fonts = font_manager.fontManager.ttflist
    return {Path(font.fname).parent for font in fonts if font.name in _families[1:]}


def cover(text: str) -> str:
    """Add the fonts that `text` needs, and return the letters that no installed font has."""
    if text.isascii():
        return ""
    letters = {letter for letter in set(text) if unicodedata.category(letter)[0] not in "CZ"}
    needed = letters - _missing
    for family in _families:
        needed -= _held_by(family, needed)
    if needed:
        _add_fonts_for(needed)
    return "".join(sorted(letters & _missing))


def _add_fonts_for(needed: set[str]) -> None:
    for family in _candidates():
        if found := _held_by(family, needed):
            _families.append(family)
            needed = needed - found
        if not needed:
            break
    _missing.update(needed)


def _held_by(family: str, letters: set[str]) -> set[str]:
    return {letter for letter in letters if ord(letter) in _letters(family)}


@cache
def _candidates() -> list[str]:
    manager = font_manager.fontManager
    # Matplotlib's list dates from its first run, so look for fonts installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with quietly(), suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    names = {
        font.name
        for font in manager.ttflist
        if "lastresort" not in font.name.lower().replace(" ", "")
    }
    return sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name))


@cache
def _letters(family: str) -> frozenset[int]:
    try:
        font = font_manager.FontProperties(family=[family])
        with quietly():
            path = font_manager.findfont(font, fallback_to_default=False)
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
