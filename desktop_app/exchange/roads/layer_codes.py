"""The codes that layers of roads use for their classes, one-way streets and state."""

import re
from collections.abc import Collection
from typing import Literal

from desktop_app.exchange.roads.speeds import SLOW_SPEEDS, SPEEDS
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.roads import FERRY

Direction = Literal["both", "forward", "backward", "closed"]

# The Census Bureau's feature classes. Its other codes are for things that are not driven.
_MTFCC = {
    "s1100": "motorway", "s1200": "primary", "s1400": "residential", "s1500": "track",
    "s1630": "motorway_link", "s1640": "service", "s1730": "service", "s1740": "service",
    "s1750": "service", "s1780": "service", "l4165": FERRY,
}  # fmt: skip
# Its older classes, by the way they start.
_CFCC = {
    "a1": "motorway", "a2": "primary", "a3": "secondary", "a4": "residential", "a5": "track",
    "a63": "motorway_link", "a65": FERRY, "a6": "service", "a73": "service", "a74": "service",
}  # fmt: skip
_NOT_DRIVEN = re.compile(
    r"foot|path|cycle|bike|steps|stair|pedestrian|bridle|walk|\btrail|corridor|platform|elevator|"
    r"construction|propos|plann|future|unbuilt|not built|paper|abandon|disused|razed|vacat|retired|"
    r"dismantled|closed|grade ?[45]|raceway|ferrata|bus_stop|river|stream|canal|ditch|drain|"
    r"\brail|\btram|subway|boundary|sentier|escalier|cyclable|fussweg|radweg|treppe|voetpad|"
    r"fietspad|sendero|peatonal"
)
_NOT_BUILT = re.compile(
    "propos|plann|future|unbuilt|not ?built|paper|platted|abandon|vacat|retired|closed|construction"
)
# Words in a layer's own classes, and the class whose speed they suggest.
_LIKE = {
    "ramp|slip|_link": "motorway_link",
    "freeway|interstate|motorway|autobahn|autoroute|toll": "motorway",
    "expressway|highway|trunk": "trunk",
    "minor arterial|secondary|b road": "secondary",
    "arterial|primary|major|a road": "primary",
    "collector|tertiary|minor": "tertiary",
    "alley|service|parking|private|driveway|access": "service",
    "local|residential|street|neighbou?rhood": "residential",
    "track|vehicular|unpaved|dirt": "track",
    "ferry": FERRY,
}
_DIRECTIONS: dict[Direction, str] = {
    "forward": "yes true 1 f ft y forward fromto with w positive indirection oneway onewayft "
    "onewayfromto ja oui sensdirect digitized withdigitized withdigitizeddirection",
    "backward": "t tf reverse backward tofrom against a negative oppositedirection "
    "inoppositedirection onewaytf onewaytofrom sensinverse againstdigitized "
    "againstdigitizeddirection",
    "both": "no false 0 b both bothways bothdirections tw twoway 2way bi bidirectional none null "
    "nan nein non doublesens sansobjet alternating n",
    "closed": "nv closed nonvehicular reversible notravel",
}
_ALSO_OTHER_THINGS = (
    "yes", "true", "ja", "oui", "positive", "negative", "1", "10", "f", "t", "y", "w", "a"
)  # fmt: skip
_DIRECTION_OF = {code: way for way, codes in _DIRECTIONS.items() for code in codes.split()}


def class_of(text: str, is_cfcc: bool = False) -> str | None:
    """Return a class's name in the project; None if it is not driven."""
    # OSMnx lists the classes of the ways that it merged.
    names = re.findall(r"'([^']+)'", text.casefold()) if text.startswith("[") else [text.casefold()]
    for name in names:
        if re.fullmatch(r"[a-z]\d{4}", name):
            return _MTFCC.get(name)
        if is_cfcc and re.fullmatch(r"[a-hp]\d\d", name):
            return _CFCC.get(name) or _CFCC.get(name[:2])
        if "vehicular" in name or name in SPEEDS or not _NOT_DRIVEN.search(name):
            return name or "road"
    return None


def like(road_class: str) -> str | None:
    """Return the known class that one of a layer's own is like, if its words tell."""
    if road_class in SPEEDS or road_class in SLOW_SPEEDS:
        return road_class
    return next((known for words, known in _LIKE.items() if re.search(words, road_class)), None)


def is_built(status: str) -> bool:
    return not _NOT_BUILT.search(status.casefold())


def are_directions(codes: Collection[str]) -> bool:
    """Return whether a column's codes can only be those of one-way streets."""
    meanings = directions_of(codes)
    telling = [
        code
        for code, meaning in meanings.items()
        if meaning in ("forward", "backward") and plain(code) not in _ALSO_OTHER_THINGS
    ]
    return bool(telling) and None not in meanings.values()


def directions_of(codes: Collection[str]) -> dict[str, Direction | None]:
    """Return what each code of one column means; None if that is not known.

    One letter means different things in different layers, and the others in its column tell which.
    """
    bare = {code: plain(code) for code in codes}
    used = set(bare.values())
    meanings: dict[str, Direction] = _DIRECTION_OF | {"": "both"}
    if "y" not in used and used & {"", "b", "ft", "tf", "f", "t"}:
        meanings["n"] = "closed"
    if used & {"w", "a"}:
        meanings |= {"t": "both", "p": "closed"}
    elif used == {"t", "f"}:
        meanings |= {"t": "forward", "f": "both"}
    if {"n", "s"} <= used or {"e", "w"} <= used:
        # These are points of the compass, as in an address.
        meanings = {"": "both"}
    found = {code: meanings.get(word) for code, word in bare.items()}
    for code in codes:
        if re.fullmatch(r"-?[01](\.0)?", code):
            by_number: dict[int, Direction] = {-1: "backward", 0: "both", 1: "forward"}
            found[code] = by_number[int(float(code))]
    return found
