"""The months' names, in the languages that use the Latin, Greek or Cyrillic alphabet most."""

import re
import unicodedata
from collections.abc import Iterable

# How each month's names begin, without accents.
_STARTS = (
    "jan ene gen jaan jan sty led tammi янв січ ιαν oca",
    "feb fev fév lut uno helmi фев лют φεβ sub şub veebr",
    "mar mär maa mrt mae bre maalis мар бер μαρ",
    "apr avr abr kwi dub huhti апр квіт απρ nis",
    "may mai mei mag maj kve touko май мая трав μαι",
    "jun juin giu cze kesa июн черв ιουν haz juun",
    "jul juil lug lip heina июл лип ιουλ tem juul",
    "aug aou ago sie srp elo авг серп αυγ agu",
    "sep set wrz zar syys сен вер σεπ eyl",
    "oct okt ott out paz rij loka окт жовт οκτ eki",
    "nov lis marras ноя лист νοε kas",
    "dec dez dic des gru pro joulu дек груд δεκ ara dets",
)

_CROATIAN = ("sij", "vel", "ozu", "tra", "svi", "lip", "srp", "kol", "ruj", "lis", "stu", "pro")
_ONLY_CROATIAN = r"sij|vel|ozu|tra|svi|lipa?nj|srpa?nj|kol|ruj|stu|prosina?ca?$"


def month_number(name: str) -> int | None:
    """Return 3 for "March", "März" or "mars"; None if it is no month."""
    word = _bare(name).strip(". ")
    starts = [start for start in _MONTH_OF if word.startswith(start)]
    if not starts or not re.fullmatch(r"[^\W\d_]{3,12}", word):
        return None
    return _MONTH_OF[max(starts, key=len)]


def month_numbers(names: Iterable[str], is_croatian: bool = False) -> dict[str, int | None]:
    """Read a column's months together, since Croatian gives Polish and Czech names to others."""
    words = {name: _bare(name).strip(". ") for name in names}
    is_croatian = is_croatian or any(re.match(_ONLY_CROATIAN, word) for word in words.values())
    if is_croatian and all(word[:3] in _CROATIAN for word in words.values()):
        return {name: _CROATIAN.index(word[:3]) + 1 for name, word in words.items()}
    is_unsure = set(words.values()) <= {"lip", "srp", "lis", "listopad"}
    return {name: None if is_unsure else month_number(name) for name in words}


def _bare(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_MONTH_OF = {
    _bare(start): month for month, starts in enumerate(_STARTS, 1) for start in starts.split()
}
