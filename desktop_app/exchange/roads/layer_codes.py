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
_NOT_DRIVEN = re.compile(
    r"foot|path|cycle|bike|steps|stair|pedestrian|bridle|walk|\btrail|corridor|platform|elevator|"
    r"construction|propos|plann|future|unbuilt|not built|paper|abandon|disused|razed|vacat|retired|"
    r"dismantled|closed|grade ?[45]|raceway|ferrata|bus_stop|river|stream|canal|ditch|drain|"
    r"\brail|\btram|subway|boundary"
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
    "nan nein non doublesens alternating n",
    "closed": "nv closed nonvehicular reversible notravel",
}
_DIRECTION_OF = {code: way for way, codes in _DIRECTIONS.items() for code in codes.split()}


def class_of(text: str) -> str | None:
    """Return a class's name in the project; None if it is not driven."""
    # OSMnx lists the classes of the ways that it merged.
    names = re.findall(r"'([^']+)'", text.casefold()) if text.startswith("[") else [text.casefold()]
    for name in names:
        if re.fullmatch(r"[a-z]\d{4}", name):
            return _MTFCC.get(name)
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
    found = {code: meanings.get(own) for code, own in bare.items()}
    for code in codes:
        if re.fullmatch(r"-?[01](\.0)?", code):
            by_number: dict[int, Direction] = {-1: "backward", 0: "both", 1: "forward"}
            found[code] = by_number[int(float(code))]
    return found
