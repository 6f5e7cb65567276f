"""Give rows without coordinates those of their addresses, and say which were not placed."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
import shapely

from desktop_app.base.words import count, listing, percent
from desktop_app.exchange.addresses.gazetteer import Gazetteer, Miss
from desktop_app.exchange.addresses.parsing import readings
from desktop_app.exchange.addresses.references import AddressFile
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.address_columns import addresses_in
from desktop_app.exchange.readers.columns import Roles
from desktop_app.exchange.readers.locating import Located, strays
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.model.area import LON_LAT
from solvers.arrays import Bools, Floats
from solvers.travel.ground import LocalMap
from solvers.watch import Watch

_PILE = 0.05
# The calls of one address lie within this: about 200 m in degrees, or 200 units of a plane.
_SAME_DEGREES = 0.002
_SAME_UNITS = 200
_WHY: dict[Miss, str] = {
    "unread": "no address",
    "street": "a street that is not known",
    "vague": "a long street and no number",
    "number": "a number that is not known on its street",
    "crossing": "streets that do not cross",
    "ambiguous": "an address that fits several places",
}


@dataclass(frozen=True)
class Geocoder:
    """`located` is the file's, in the area's coordinate system."""

    file: AddressFile
    located: Located

    def find(self, address: str, town: str) -> Floats | Miss:
        found = self._gazetteer.find(address, town)
        return found if isinstance(found, str) else self._maps[1](found[None])[0]

    @cached_property
    def _maps(self) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
        """To km and back. A plane's coordinates in the thousands are taken for metres."""
        if self.located.crs == LON_LAT:
            flat = LocalMap.around(self.located.known)
            return flat.flatten, flat.restore
        scale = 1000 if abs(self.located.known).max() > 1000 else 1
        return (lambda points: points / scale), (lambda points: points * scale)

    @cached_property
    def _gazetteer(self) -> Gazetteer:
        located = self.located
        shapes = located.shapes
        if shapes is None:
            shapes = np.array(shapely.points(located.xy), dtype=object)
            shapes[located.blank | strays(located)] = None
        return Gazetteer(self.file.reference(shapely.transform(shapes, self._maps[0])))


@dataclass(frozen=True)
class Rows:
    """A file's rows, of which only the `wanted` need a place."""

    records: Records
    frame: pl.DataFrame
    roles: Roles
    wanted: Bools


def placed(
    rows: Rows, located: Located | None, geocoder: Geocoder | None, watch: Watch
) -> Noted[Located | None]:
    name = rows.records.name
    pile = _pile(rows) if rows.records.kind == "calls" else np.zeros(len(rows.frame), dtype=bool)
    notes: list[str] = []
    known = located or (geocoder.located if geocoder else None)
    if "address" not in rows.roles or known is None:
        return Noted(located, _pile_notes(rows, pile, False))
    table = addresses_in(rows.records, rows.frame, rows.roles)
    # Many calls come from one care home, but a geocoder's pile has many addresses.
    is_fallback = table["address"].filter(pile).n_unique() >= 5
    pile &= is_fallback
    notes += _pile_notes(rows, pile, geocoder is not None)
    xy = np.full((len(table), 2), np.nan)
    if located:
        xy = np.where((strays(located) | (pile & bool(geocoder)))[:, None], np.nan, located.xy)
    lacking = np.isnan(xy[:, 0]) & rows.wanted
    if not lacking.any():
        return Noted(located, notes)
    table = table.with_columns(x=xy[:, 0], y=xy[:, 1]).fill_nan(None)
    reach = _SAME_DEGREES if known.crs == LON_LAT else _SAME_UNITS
    found = _from_other_rows(table.filter(~pile), table.filter(lacking), reach)
    asked = table.filter(lacking).select("address", "town").rows()
    if geocoder:
        for at, key in enumerate(dict.fromkeys(key for key in asked if key not in found)):
            found[key] = geocoder.find(key[0] or "", key[1])
            if at % 2000 == 0:
                watch.step(f"Placing the addresses of {name}: {at:,}")
    spots = [found.get(key, "unread") for key in asked]
    is_placed = np.array([not isinstance(spot, str) for spot in spots])
    if is_placed.any():
        xy[np.flatnonzero(lacking)[is_placed]] = [
            spot for spot in spots if not isinstance(spot, str)
        ]
        source = geocoder.located.name if geocoder else "other rows with the same address"
        notes.append(
            f"{name}: {is_placed.sum():,} of {count(len(spots), 'row')} without coordinates "
            f"({percent(is_placed.mean())}) are placed by their addresses, from {source}."
        )
    if geocoder and not is_placed.all():
        notes.append(_misses(rows, lacking, spots))
    if located is None and not is_placed.any():
        return Noted(None, notes)
    return Noted(replace(known, kind=rows.records.kind, name=name, xy=xy, shapes=None), notes)


def _from_other_rows(
    every: pl.DataFrame, lacking: pl.DataFrame, reach: float
) -> dict[tuple[str | None, str], Floats | Miss]:
    keys = ["address", "town"]
    spread = pl.max_horizontal(pl.col(axis).max() - pl.col(axis).min() for axis in "xy")
    alike = every.drop_nulls().join(lacking, on=keys, how="semi").group_by(keys)
    spots = alike.agg(pl.col("x", "y").median(), spread=spread).filter(pl.col("spread") <= reach)
    return {
        (address, town): np.array([x, y])
        for address, town, x, y, _ in spots.rows()
        if any(way.number is not None or way.crossing for way in readings(address))
    }


def _misses(rows: Rows, lacking: Bools, spots: list[Floats | Miss]) -> str:
    """Rows are named by their numbers, since an address could give away a call."""
    numbers = rows.frame[ROW].filter(lacking).to_list()
    sizes = Counter(spot for spot in spots if isinstance(spot, str))
    told = []
    for miss, size in sizes.most_common():
        missed = [
            row for row, spot in zip(numbers, spots) if isinstance(spot, str) and spot == miss
        ]
        told.append(f"{size:,} with {_WHY[miss]} ({rows.records.rows_text(missed)})")
    return warning(f"{rows.records.name}: not placed are {listing(told)}.")


def _pile(rows: Rows) -> Bools:
    """A geocoder puts each address that it cannot find on one point, such as the town's middle."""
    frame, roles = rows.frame, rows.roles
    place = list(dict.fromkeys(roles[role] for role in ("x", "y", "point") if role in roles))
    none = np.zeros(len(frame), dtype=bool)
    if not place:
        return none
    calls = frame.unique(roles["incident"]) if "incident" in roles else frame
    calls = calls.select(place).drop_nulls()
    spots = calls.filter(pl.any_horizontal(pl.all().str.contains("[1-9]"))).group_by(place)
    largest = spots.len("\0calls").top_k(5, by="\0calls").sort("\0calls", descending=True)
    sizes = largest["\0calls"]
    if len(sizes) < 5 or sizes[0] < max(10, _PILE * len(calls), 5 * sizes[-1]):
        return none
    is_there = pl.all_horizontal(pl.col(name).eq_missing(largest[name][0]) for name in place)
    return frame.select(is_there).to_series().to_numpy(writable=True)


def _pile_notes(rows: Rows, pile: Bools, is_mended: bool) -> list[str]:
    if not pile.any():
        return []
    calls = rows.frame[rows.roles.get("incident", ROW)]
    share = percent(calls.filter(pile).n_unique() / calls.n_unique())
    text = f"{rows.records.name}: {share} of the calls share one point"
    if is_mended:
        return [
            warning(f"{text}, though their addresses differ. They are placed by those instead.")
        ]
    return [
        warning(
            f"{text}. If that is where a geocoder puts what it cannot find, they will draw "
            "stations to it. Blank those places, or place them by their addresses (--addresses)."
        )
    ]
