"""Read an address as a number on a street, or as two streets that cross."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Street(NamedTuple):
    """For North Main Street, these are "main", "st" and "n"."""

    name: str
    kind: str = ""
    side: str = ""


class Address(NamedTuple):
    """A block is known by the number at its middle. `rest` is what follows the street."""

    street: Street
    number: int | None = None
    crossing: Street | None = None
    is_block: bool = False
    rest: str = ""


def _spellings(groups: str) -> dict[str, str]:
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


_KINDS = _spellings(
    "st street str,ave av avenue aven,blvd bl blv boulevard bd,way wy,rd road,dr drive drv,"
    "ln lane la,ct court crt,pl place,ter tr terr terrace te,cir cr circle ci,hwy hw hy highway,"
    "pkwy pk pky pw parkway,aly al alley,plz pz plaza,sq square,trl tl trail,cres crescent,"
    "cl close,expy ex expressway,fwy fw freeway,loop lp,row,walk wk,gdns gardens,gr grove,"
    "pike,cv cove,xing crossing,strasse,weg,platz,straat,laan"
)
_SIDES = _spellings(
    "n north,s south,e east,w west,ne northeast,nw northwest,se southeast,sw southwest"
)
_WORDS = _spellings(
    "st saint,mt mount,ft fort,dr doctor,jr junior,1 first,2 second,3 third,4 fourth,5 fifth,"
    "6 sixth,7 seventh,8 eighth,9 ninth,10 tenth,11 eleventh,12 twelfth"
)
_ORDINAL = re.compile(r"0*(\d+)(st|nd|rd|th)?")
_JOINED_KIND = re.compile(r"(?<=\w{3})(strasse|str|straat|weg|platz|laan)\b")
_LABEL = re.compile(r"^[^\d:]*:|^(corner|intersection|junction) of |\(.*?\)")
_DWELLING = re.compile(
    r"\b(apt|apartment|unit|suite|ste|flat|lot|rm|room|bldg|fl) *[a-z]?\d*\b|#.*"
)
_CROSSING = re.compile(r" ?[/\\&@] ?| (?:and|at|x) ")
_BLOCK = re.compile(r"(\d+)(x*)(?: ?- ?\d+)?[ -]?(?:(?:block|blk|bk)(?: of)? )+(.+)|(\d+)(x+) (.+)")
_NUMBER_FIRST = re.compile(r"(\d{1,6})(?:-?[a-z]\b| ?- ?\d+)? (.*[a-z].*)")
_NUMBER_LAST = re.compile(r"(.*[a-z]) (\d{1,5}) ?[a-z]?(?: ?- ?\d+)?")
_LONGEST = 200


def plain_text(text: str) -> str:
    """Return it in small letters, without accents or stops."""
    text = text[:_LONGEST].casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub(r"['’]", "", text).replace(".", " ").split())


def readings(text: str) -> list[Address]:
    """Return the ways to read an address, the likeliest first. "Route 9" may have no number."""
    parts = [
        _DWELLING.sub("", part).strip()
        for part in re.split("[,;]", _LABEL.sub("", plain_text(text)))
    ]
    parts = [part for part in parts if part]
    found: list[Address] = []
    # A building's name may stand before the street, and the town stands after.
    for at, part in enumerate(parts[:3]):
        rest = " ".join(parts[at + 1 :])
        if part.isdigit() and rest:
            part = f"{part} {parts[at + 1]}"
        found += [address._replace(rest=f"{address.rest} {rest}") for address in _readings(part)]
    return sorted(found, key=lambda address: address.number is None and not address.crossing)


@lru_cache(maxsize=100_000)
def street_of(text: str) -> Street:
    """`text` is plain."""
    words = re.findall(r"[^\W_]+", _JOINED_KIND.sub(r" \1", text.replace("&", " and ")))
    if len(words) > 1 and words[-1] == "str" and _JOINED_KIND.search(text):
        words[-1] = "strasse"
    side = _SIDES[words.pop()] if len(words) > 2 and words[-1] in _SIDES else ""
    kind = _KINDS[words.pop()] if len(words) > 1 and words[-1] in _KINDS else ""
    if len(words) > 1 and words[0] in _SIDES:
        side = _SIDES[words.pop(0)] + side
    if len(words) > 1 and words[0] == "the":
        del words[0]
    return Street("".join(map(_usual_word, words)), kind, side)


def _usual_word(word: str) -> str:
    ordinal = _ORDINAL.fullmatch(word)
    return ordinal[1] if ordinal else _WORDS.get(word) or _SIDES.get(word) or _KINDS.get(word, word)


def _readings(text: str) -> list[Address]:
    found = []
    first, *others = [side for side in _CROSSING.split(text.replace(" 1/2 ", " ")) if side] or [""]
    number, is_block = None, False
    if block := _BLOCK.fullmatch(first):
        digits, blanks, first = filter(lambda part: part is not None, block.groups())
        size = 10 ** len(blanks)
        number, is_block = int(digits) * size + (size if blanks else 100) // 2, True
    elif numbered := _NUMBER_FIRST.fullmatch(first):
        # In "3 St & Main", the number is the street's name.
        if numbered[2] not in _KINDS:
            number, first = int(numbered[1]), numbered[2]
    elif not others and (numbered := _NUMBER_LAST.fullmatch(first)):
        found.append(Address(street_of(numbered[1]), int(numbered[2])))
    if others and number is not None:
        # The street may be Lewis and Clark Road.
        found.append(Address(street_of(" and ".join([first, *others])), number, None, is_block))
    for street, rest in _streets(first):
        if number is not None or not others:
            found.append(Address(street, number, None, is_block, rest))
        for other in others:
            found += [Address(street, None, cross, rest=after) for cross, after in _streets(other)]
    return [address for address in found if address.street.name]


def _streets(text: str) -> list[tuple[Street, str]]:
    """A town may follow the street with no comma, so it may also end at a word such as Road."""
    words = text.split()
    ends = [at + 1 for at, word in enumerate(words[:-1]) if at and word in _KINDS]
    ends = [end + (words[end] in _SIDES) for end in reversed(ends)]
    return [
        (street_of(" ".join(words[:end])), " ".join(words[end:])) for end in (len(words), *ends)
    ]
