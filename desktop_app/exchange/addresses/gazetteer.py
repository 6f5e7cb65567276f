"""Find where an address lies, among address points and streets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import shapely
from rapidfuzz import process
from rapidfuzz.distance import OSA

from desktop_app.exchange.addresses.parsing import Address, Street, plain_text, readings, street_of
from desktop_app.exchange.tables.layer import Shapes
from solvers.arrays import Floats, Ints

# Why an address was not placed, from the least telling on.
Miss = Literal["unread", "street", "vague", "number", "crossing", "ambiguous"]
_MISSES: Sequence[Miss] = ("unread", "street", "vague", "number", "crossing", "ambiguous")
# Spots within so many km of their middle are one place.
_ONE_PLACE = 0.25
# Two lines that come this near cross. Houses stand further back.
_TOUCHING = 0.03
_NEIGHBOURS = 0.12
# A number that is not listed lies beside one that differs by no more.
_NEAR_NUMBER = 20


@dataclass(frozen=True)
class Reference:
    """Points with their `numbers`, or lines with the `ranges` of their left and right sides.

    Either is NaN where it is not known. The shapes are flat, in km.
    """

    shapes: Shapes
    streets: Sequence[str]
    numbers: Floats
    ranges: Floats
    towns: Sequence[str]


class Gazetteer:
    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._is_line = shapely.get_dimensions(reference.shapes) == 1
        self._towns = np.array(list(map(cache(plain_text), reference.towns)), dtype=object)
        rows: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(reference.streets):
            rows[name].append(row)
        self._by_name: dict[str, dict[Street, list[int]]] = defaultdict(dict)
        for name, members in rows.items():
            if (street := street_of(plain_text(name))).name:
                self._by_name[street.name].setdefault(street, []).extend(members)
        self._names = list(self._by_name)
        self._rows = cache(self._rows_of)
        self._crossings = cache(self._crossings_of)

    def find(self, text: str, town: str = "") -> Floats | Miss:
        miss: Miss = "unread"
        ways = readings(text)
        for is_loose in (False, True):
            for address in ways:
                found = self._find(address, plain_text(f"{town} {address.rest}"), is_loose)
                if not isinstance(found, str):
                    return found
                miss = max(miss, found, key=_MISSES.index)
            if miss == "ambiguous":
                break
        return miss

    def _find(self, address: Address, town: str, is_loose: bool) -> Floats | Miss:
        rows = self._rows(address.street, is_loose)
        if not len(rows) or (address.crossing and not len(self._rows(address.crossing, is_loose))):
            return "street"
        if address.crossing:
            spots, owners = self._crossings(address.street, address.crossing, is_loose)
        elif address.number is not None:
            spots, owners = self._numbered(rows, address.number, address.is_block)
        else:
            spots, owner = shapely.get_coordinates(self._reference.shapes[rows], return_index=True)
            owners = rows[owner]
        if not len(spots):
            return "crossing" if address.crossing else "number"
        if not _is_one_place(spots):
            spots = spots[
                [bool(name) and f" {name} " in f" {town} " for name in self._towns[owners]]
            ]
        if len(spots) and _is_one_place(spots):
            return np.asarray(spots.mean(axis=0))
        return "vague" if address.number is None and not address.crossing else "ambiguous"

    def _rows_of(self, street: Street, is_loose: bool) -> Ints:
        """Loosely, a name may be misspelt, and a street may be written for an avenue."""
        known = self._by_name.get(street.name) or {}
        if street in known:
            return np.array(known[street])
        if is_loose:
            # "Buena Vista" may be written for "Buena Vista Way", and "Park" is no kind in "Park".
            known = known or self._by_name.get(street.name + street.kind) or self._misspelt(street)
        fitting = [
            other
            for other in known
            if _agree(street.side, other.side) and _agree(street.kind, other.kind)
        ]
        if is_loose and not fitting and len({other.kind for other in known}) == 1:
            fitting = [other for other in known if _agree(street.side, other.side)]
        return np.array([row for other in fitting for row in known[other]], dtype=np.intp)

    def _misspelt(self, street: Street) -> dict[Street, list[int]]:
        """21st Street is no slip for 31st, and a short name allows none."""
        name = street.name
        slips = 0 if any(map(str.isdigit, name)) else (len(name) >= 4) + (len(name) >= 9)
        near = process.extract(name, self._names, scorer=OSA.distance, score_cutoff=slips, limit=9)
        return {
            other: rows
            for spelling, distance, _ in near
            if distance == near[0][1]
            for other, rows in self._by_name[spelling].items()
        }

    def _numbered(self, rows: Ints, number: int, is_block: bool) -> tuple[Floats, Ints]:
        """Return the spots that could be this number, and the row of each."""
        reference = self._reference
        slack = 50 if is_block else _NEAR_NUMBER
        off = abs(reference.numbers[rows] - number)
        if not is_block:
            # The other side of the street serves only if this one has none as near.
            off += 0.5 * (off % 2)
        ends = reference.ranges[rows].reshape(-1, 2, 2)
        outside = np.maximum(ends.min(axis=2) - number, number - ends.max(axis=2)).clip(0)
        outside += 0.5 * ((ends[..., 0] - number) % 2) * (not is_block)
        least = min(np.nanmin(off, initial=np.inf), np.nanmin(outside, initial=np.inf))
        if least > slack:
            return np.zeros((0, 2)), rows[:0]
        # Another town's street may have a number that is nearly as near.
        reach = least if least < 1 and not is_block else min(least + _NEAR_NUMBER / 4, slack)
        points = rows[off <= reach]
        line, side = np.nonzero(outside <= least)
        start, end = ends[line, side].T
        along = np.divide(number - start, end - start, np.full(len(line), 0.5), where=end != start)
        on_lines = shapely.line_interpolate_point(
            reference.shapes[rows[line]], along.clip(0, 1), normalized=True
        )
        spots = shapely.get_coordinates(np.concatenate([reference.shapes[points], on_lines]))
        return spots, np.concatenate([points, rows[line]])

    def _crossings_of(self, one: Street, other: Street, is_loose: bool) -> tuple[Floats, Ints]:
        shapes = self._reference.shapes
        ours, theirs = (self._rows(street, is_loose) for street in (one, other))
        theirs = np.setdiff1d(theirs, ours)
        lines = [rows[self._is_line[rows]] for rows in (ours, theirs)]
        are_lines = all(map(len, lines))
        ours, theirs = lines if are_lines else (ours, theirs)
        (near, nearest), apart = shapely.STRtree(shapes[theirs]).query_nearest(
            shapes[ours], _TOUCHING if are_lines else _NEIGHBOURS, return_distance=True
        )
        closest = apart <= apart.min(initial=np.inf) + _TOUCHING
        joins = shapely.shortest_line(shapes[ours[near[closest]]], shapes[theirs[nearest[closest]]])
        return shapely.get_coordinates(joins).reshape(-1, 2, 2).mean(axis=1), ours[near[closest]]


def _agree(one: str, other: str) -> bool:
    return one == other or not (one and other)


def _is_one_place(spots: Floats) -> bool:
    return len(spots) == 1 or bool(np.hypot(*np.ptp(spots, axis=0)) <= 2 * _ONE_PLACE)
