"""The road graph that a project keeps, so that it stays routable without its source file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from desktop_app.base.values import Json, digest_of, digest_of_numbers, read_only
from desktop_app.base.words import choose_from, listing
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import LocalMap, beside_edges, km_between

OFF_ROAD = "off road"
FERRY = "ferry"
# Nobody joins or leaves these between junctions.
NO_STOPPING = ("motorway", "motorway_link", FERRY)
# One spot of a road, as in "Mill Road @ 36.90712 -76.09123": its latitude and longitude.
_SPOT = re.compile(r"(.*?)\s*@\s*(-?\d+(?:\.\d+)?)\s+(-?\d+(?:\.\d+)?)")
# How far a spot may lie from its road, and that road from its other carriageway.
_BESIDE_KM = 0.06
_NO_NAME = re.compile(r"(unnamed|unknown|no name)( (road|street|rd|st))?[\W\d]*", re.IGNORECASE)
_WAY = re.compile(r"\s+((north|south|east|west)(bound)?|[nsew]b?)$", re.IGNORECASE)


@dataclass(frozen=True)
class RoadClass:
    """`speed` serves where a road has no limit. The factors multiply its time in traffic."""

    name: str
    speed: float
    light: float = 1.0
    heavy: float = 1.0
    extra: Json = field(default_factory=dict)


class Mark(NamedTuple):
    """A spot, in degrees, where the import "joined" two lines or met an unknown "code"."""

    kind: str
    x: float
    y: float
    text: str = ""


@dataclass(frozen=True, eq=False)
class Streets:
    """Nodes in degrees, and straight edges. A one-way edge runs from tail to head."""

    nodes: Floats
    tail: Ints
    head: Ints
    road_class: Ints
    name: Ints
    limit: Floats
    one_way: Bools

    def __post_init__(self) -> None:
        for column in fields(self):
            object.__setattr__(self, column.name, read_only(getattr(self, column.name)))

    def __reduce__(self) -> tuple[type[Streets], tuple[NDArray[np.generic], ...]]:
        return Streets, self._arrays

    @cached_property
    def km(self) -> Floats:
        return read_only(km_between(self.nodes[self.tail], self.nodes[self.head]))

    @cached_property
    def digest(self) -> str:
        return digest_of_numbers(*self._arrays)

    @property
    def _arrays(self) -> tuple[NDArray[np.generic], ...]:
        return tuple(getattr(self, column.name) for column in fields(self))


@dataclass(frozen=True, eq=False)
class Roads:
    """Each of `names` is a road's numbers and its name. A limit of 0 means none is known.

    With `islands`, a place on roads that are cut off is reached only from those roads.
    """

    streets: Streets
    classes: tuple[RoadClass, ...]
    names: tuple[tuple[str, str], ...]
    use_limits: bool = True
    extra: Json = field(default_factory=dict)
    islands: bool = False
    marks: tuple[Mark, ...] = ()

    def of_class(self, names: tuple[str, ...]) -> Bools:
        """Return which edges belong to these classes."""
        return np.array([kind.name in names for kind in self.classes])[self.streets.road_class]

    def called(self, label: str) -> Bools:
        """Return the edges with this whole name or number, whatever its case and punctuation.

        A name with a spot gives only the edges that cross that spot.
        """
        if spot := _SPOT.fullmatch(label.strip()):
            return self._at_spot(spot[1], np.array([float(spot[3]), float(spot[2])]))
        fits = np.zeros(len(self.names), dtype=bool)
        fits[self._by_label.get(folded(label), [])] = True
        return fits[self.streets.name]

    def has(self, label: str) -> bool:
        return bool(self.called(label).any()) if "@" in label else folded(label) in self._by_label

    def spot_label(self, edge: int) -> str:
        """Return what closes this edge's road at its middle, and nowhere else."""
        streets = self.streets
        x, y = (streets.nodes[streets.tail[edge]] + streets.nodes[streets.head[edge]]) / 2
        return f"{self.titles[streets.name[edge]]} @ {y:.6f} {x:.6f}".strip()

    def both_ways_at(self, edge: int) -> list[str]:
        """Return labels for this spot on its road and on a twin that is named for the other way."""
        streets = self.streets
        middle = (streets.nodes[streets.tail[edge]] + streets.nodes[streets.head[edge]]) / 2
        nodes = LocalMap(*middle).flatten(streets.nodes)
        km, _ = beside_edges(nodes[streets.tail], nodes[streets.head])
        title = self.titles[streets.name[edge]]
        near = dict.fromkeys(
            [title, *(self.titles[street] for street in streets.name[km <= _BESIDE_KM])]
        )
        twins = [other for other in near if other and _WAY.sub("", other) == _WAY.sub("", title)]
        return [f"{twin} @ {middle[1]:.6f} {middle[0]:.6f}" for twin in twins]

    @cached_property
    def titles(self) -> list[str]:
        """What to call each of `names` on a map. Many layers write theirs in capitals."""
        first = (name or numbers.split(";")[0].strip() for numbers, name in self.names)
        named = ("" if _NO_NAME.fullmatch(word) else word for word in first)
        return [_in_small_letters(word) if word.isupper() else word for word in named]

    def left_open(self, closed: Sequence[str]) -> list[str]:
        """Return the roads that are not closed, but whose names start like one that is."""
        keys = set(map(folded, closed))
        starts = tuple(key for key in keys if len(key) > 4)
        return [
            label
            for label in self.labels
            if folded(label).startswith(starts) and folded(label) not in keys
        ]

    def suggestion(self, slip: str) -> str:
        """Return a sentence that points from a slip to the roads that may be meant."""
        if _SPOT.fullmatch(slip.strip()):
            return "No such road passes that latitude and longitude. Click the road on the map."
        alike = [label for label in self.labels if folded(slip) in folded(label)]
        if alike and folded(slip):
            return f"Give each whole name, such as {listing(alike, 6, 'or')}."
        return choose_from(slip, self.labels)

    @cached_property
    def labels(self) -> list[str]:
        """The roads' numbers and names, longest road first."""
        km = np.bincount(self.streets.name, self.streets.km, len(self.names))
        lengths: dict[str, float] = {}
        for names, length in zip(self.names, km):
            for label in _labels_of(*names):
                lengths[label] = lengths.get(label, 0) + length
        return sorted(lengths, key=lambda label: (-lengths[label], label))

    def drives_like(self, other: Roads) -> bool:
        """Return whether every trip takes as long on both."""
        if self._speeds != other._speeds or self.islands != other.islands:
            return False
        return self.streets is other.streets or self.streets.digest == other.streets.digest

    @cached_property
    def digest(self) -> str:
        return digest_of(self.streets.digest, self._speeds, self.names, self.islands)

    def _at_spot(self, name: str, lon_lat: Floats) -> Bools:
        streets = self.streets
        nodes = LocalMap(*lon_lat).flatten(streets.nodes)
        km, share = beside_edges(nodes[streets.tail], nodes[streets.head])
        near = km <= _BESIDE_KM
        if name:
            near &= self.called(name)
        if not near.any():
            return near
        nearest = np.where(near, km, np.inf).argmin()
        abreast = near & (streets.name == streets.name[nearest]) & (share > 0) & (share < 1)
        # Roads without a name cannot be told apart, so only a twin on the same line goes too.
        if not self.titles[streets.name[nearest]]:
            abreast &= km <= km[nearest] + 1e-6
        abreast[nearest] = True
        return abreast

    @cached_property
    def _speeds(self) -> tuple[bool, list[tuple[str, float, float, float]]]:
        return self.use_limits, [
            (kind.name, float(kind.speed), float(kind.light), float(kind.heavy))
            for kind in self.classes
        ]

    @cached_property
    def _by_label(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, names in enumerate(self.names):
            for label in filter(None, map(folded, _labels_of(*names))):
                found.setdefault(label, []).append(at)
        return found


def closure_words(labels: Sequence[str]) -> list[str]:
    """Return closed roads as a reader would name them, without a spot's coordinates."""
    spots = [_SPOT.fullmatch(label.strip()) for label in labels]
    return [
        f"{spot[1] or 'a road with no name'} (at one spot)" if spot else label
        for spot, label in zip(spots, labels)
    ]


def folded(label: str) -> str:
    """Return what two spellings of one road's name or number have in common."""
    return re.sub(r"\W+", "", label.casefold())


def _labels_of(numbers: str, name: str) -> set[str]:
    return {*map(str.strip, numbers.split(";")), name} - {""}


def _in_small_letters(name: str) -> str:
    """Leave codes such as A40, NW and US as they are."""

    def word(found: re.Match[str]) -> str:
        nearest = found[0]
        is_code = nearest in ("NE", "NW", "SE", "SW", "US") or re.match(r"\D+\d", nearest)
        return nearest if is_code else nearest.capitalize()

    return re.sub(r"[\w']+", word, name)
