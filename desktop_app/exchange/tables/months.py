"""The months' names, in the languages that use the Latin, Greek or Cyrillic alphabet most."""

import re
import unicodedata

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


def month_number(name: str) -> int | None:
    """Return 3 for "March", "März" or "mars"; None if it is no month."""
    word = _bare(name).strip(". ")
    starts = [start for start in _MONTH_OF if word.startswith(start)]
    if not starts or not re.fullmatch(r"[^\W\d_]{3,12}", word):
        return None
    return _MONTH_OF[max(starts, key=len)]


def _bare(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_MONTH_OF = {
    _bare(start): month for month, starts in enumerate(_STARTS, 1) for start in starts.split()
}
