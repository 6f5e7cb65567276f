"""Find installed fonts for the scripts that the built-in one lacks, such as Chinese or Hindi."""

import logging
import unicodedata
import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_families = ["DejaVu Sans"]
_missing: set[str] = set()

# A fallback font often has one weight only, and `cover` reports missing letters in plain words.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", "Glyph .* missing from font")


def families() -> list[str]:
    return list(_families)


def cover(text: str) -> str:
    """Add the fonts that `text` needs, and return the letters that no installed font has."""
    if text.isascii():
        return ""
    letters = {c for c in set(text) if unicodedata.category(c)[0] not in "CZ"}
    needed = letters - _missing
    for family in _families:
        needed = {c for c in needed if ord(c) not in _letters(family)}
    for family in _candidates() if needed else ():
        if found := {c for c in needed if ord(c) in _letters(family)}:
            _families.append(family)
            if not (needed := needed - found):
                break
    _missing.update(needed)
    return "".join(sorted(letters & _missing))


@cache
def _candidates() -> list[str]:
    manager = font_manager.fontManager
    # Matplotlib's list dates from its first run, so look for fonts installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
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
        path = font_manager.findfont(
            font_manager.FontProperties(family=[family]), fallback_to_default=False
        )
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
