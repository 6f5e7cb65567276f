"""Find the columns that say where a row is: the most complete pair, or a point in one cell."""

from typing import NamedTuple

import numpy as np

from desktop_app.base.words import percent
from desktop_app.exchange.noted import Noted, offer, warning
from desktop_app.exchange.readers.columns import Roles
from desktop_app.exchange.readers.systems import system_between
from desktop_app.exchange.readers.written_points import coordinate, written_pairs
from desktop_app.exchange.tables.profiles import Profile, Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain, words_of
from solvers.arrays import Floats

# A word for x, and the words for y that go with it.
_PARTNERS = {
    "longitude": "latitude", "lon": "lat", "long": "lat", "lng": "lat", "longitud": "latitud",
    "longitudine": "latitudine", "länge": "breite", "laenge": "breite", "lengte": "breedte",
    "längengrad": "breitengrad", "laengengrad": "breitengrad", "lengtegraad": "breedtegraad",
    "easting": "northing", "eastings": "northings", "east": "north", "ost": "nord", "e": "n",
    "rechtswert": "hochwert", "ostwert": "nordwert", "xcoord": "ycoord", "geox": "geoy", "x": "y",
    "długość": "szerokość", "délka": "šířka", "boylam": "enlem", "pituusaste": "leveysaste",
    "经度": "纬度", "経度": "緯度", "경도": "위도", "долгота": "широта",
}  # fmt: skip


class Pair(NamedTuple):
    x: str
    y: str


def fits_place_role(role: str, profile: Profile) -> bool:
    """A column with no values at the top may have some further down."""
    if role == "point":
        shaped = profile.cells.str.contains("(?i)polygon|linestring").any()
        return shaped or bool(np.isfinite(written_pairs(profile.cells)).any())
    if role in ("x", "y") and profile.filled:
        return any(map(_is_coordinate, profile.cells.drop_nulls().head(200)))
    return True


def with_place_roles(records: Records, profiles: Profiles, roles: Roles) -> Noted[Roles]:
    chosen = records.source.columns
    others = {role: name for role, name in roles.items() if role not in ("x", "y", "point")}
    if records.shapes is not None:
        return Noted(others)
    pairs = _pairs(profiles, [name for name in profiles.names if name not in others.values()])
    if any(role in chosen for role in ("x", "y", "point")):
        return Noted(_as_chosen(records, roles, others, pairs))
    named = Pair(roles["x"], roles["y"]) if {"x", "y"} <= roles.keys() else None
    if named and not any(set(pair) & set(named) for pair in pairs):
        pairs.insert(0, named)
    pairs.sort(
        key=lambda pair: (named is None or pair.x != named.x, not _in_degrees(profiles, pair))
    )
    point = roles.get("point") or _point_column(profiles, roles)
    if pairs:
        best = _most_complete(records, profiles, pairs)
        more_points = point and _points(profiles[point]) > 1.02 * _filled(profiles, best.value)
        if point and more_points:
            return Noted(others | {"point": point})
        return Noted(others | best.value._asdict(), best.notes)
    if point:
        return Noted(others | {"point": point})
    if "x" not in roles and "y" not in roles and (pair := _unnamed_pair(profiles, roles)):
        text = f'{records.name}: by their values, "{pair.x}" is longitude and "{pair.y}" latitude.'
        return Noted(
            others | pair._asdict(), [warning(text, {"Swap them": {"swap": records.kind}})]
        )
    return Noted(roles)


def system_by_twin(records: Records, x: str, y: str) -> str | None:
    """Return the system of a pair of columns, if rows also give their place in degrees."""
    profiles = Profiles(records)
    pair = Pair(x, y)
    if _in_degrees(profiles, pair):
        return None
    for twin in _pairs(profiles, profiles.names):
        if _in_degrees(profiles, twin):
            return system_between(_xy(profiles, pair), _xy(profiles, twin))
    return None


def _as_chosen(records: Records, roles: Roles, others: Roles, pairs: list[Pair]) -> Roles:
    """A chosen x brings its own y."""
    chosen = records.source.columns
    if chosen.get("point"):
        return others | {"point": roles["point"]}
    for pair in pairs:
        if chosen.get("x") and "y" not in chosen and pair.x == roles["x"]:
            roles = roles | {"y": pair.y}
        if chosen.get("y") and "x" not in chosen and pair.y == roles["y"]:
            roles = roles | {"x": pair.x}
    return others | {"x": roles["x"], "y": roles["y"]} if {"x", "y"} <= roles.keys() else roles


def _pairs(profiles: Profiles, names: list[str]) -> list[Pair]:
    """Return the columns of numbers whose names differ as x does from y."""
    by_words = {tuple(words_of(name)): name for name in names}
    pairs = []
    for words, name in by_words.items():
        for at, word in enumerate(words):
            partner = by_words.get((*words[:at], _PARTNERS.get(word, ""), *words[at + 1 :]))
            if partner and profiles[name].is_numeric and profiles[partner].is_numeric:
                pairs.append(Pair(name, partner))
    # Three axes are no map.
    solid = {
        tuple("x" if word == "z" else word for word in words) for words in by_words if "z" in words
    }
    flat = [pair for pair in pairs if tuple(words_of(pair.x)) not in solid]
    return [pair for pair in flat or pairs if plain(pair.x) != "e" or _filled(profiles, pair) > 9]


def _most_complete(records: Records, profiles: Profiles, pairs: list[Pair]) -> Noted[Pair]:
    first = pairs[0]
    system = records.source.reading.crs
    if system and not system.endswith("4326") and _in_degrees(profiles, first):
        pairs = [pair for pair in pairs if not _in_degrees(profiles, pair)] or pairs
        first = pairs[0]
    fullest = max(pairs, key=lambda pair: _filled(profiles, pair))
    if _filled(profiles, fullest) <= 1.02 * _filled(profiles, first):
        return Noted(first)
    rows = len(profiles[first.x].cells)
    shares = [percent(_filled(profiles, pair) / rows) for pair in (first, fullest)]
    text = (
        f'{records.name}: "{first.x}" and "{first.y}" place {shares[0]} of the rows, and '
        f'"{fullest.x}" and "{fullest.y}" {shares[1]}'
    )
    kind = records.kind

    def take(pair: Pair) -> dict[str, dict[str, object]]:
        return {f'Take "{pair.x}"': {f"{kind}.column.x": pair.x, f"{kind}.column.y": pair.y}}

    usable = system or _in_degrees(profiles, fullest) or not _in_degrees(profiles, first)
    if usable or not _filled(profiles, first) or system_by_twin(records, *fullest):
        return Noted(fullest, [offer(f"{text}, so those are used.", take(first))])
    advice = "but their coordinate system is unknown. Give it, to use them"
    return Noted(first, [warning(f"{text}, {advice}.", take(fullest))])


def _point_column(profiles: Profiles, roles: Roles) -> str | None:
    free = [name for name in profiles.names if name not in roles.values()]
    found = [name for name in free if _points(profiles[name], True) > profiles[name].filled / 2]
    return max(found, key=lambda name: _points(profiles[name]), default=None)


def _points(profile: Profile, fine: bool = False) -> int:
    """Count the cells that hold a point. A `fine` one has the decimals of a place in degrees."""
    if fine and not profile.cells.str.contains(r"\d\.\d{3}.*\d\.\d{3}").any():
        return 0
    return int(np.isfinite(written_pairs(profile.cells)[:, 0]).sum())


def _unnamed_pair(profiles: Profiles, roles: Roles) -> Pair | None:
    """Two columns side by side, with many decimals and a town's spread, are degrees."""

    def looks_like_degrees(name: str) -> bool:
        values = profiles[name].known_numbers
        values = values[values != 0]
        if name in roles.values() or not profiles[name].is_numeric or len(values) < 3:
            return False
        low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
        fine = (abs(values * 100 - (values * 100).round()) > 1e-6).mean() > 0.5
        return bool(fine and abs(middle) <= 180 and 0 < high - low < 2)

    for first, second in zip(profiles.names, profiles.names[1:]):
        if looks_like_degrees(first) and looks_like_degrees(second):
            sizes = [abs(np.median(profiles[name].known_numbers)) for name in (first, second)]
            # Shares and rates lie near 0 too.
            if max(sizes) > 10 and min(sizes) <= 90:
                return Pair(first, second) if sizes[0] > 90 else Pair(second, first)
    return None


def _xy(profiles: Profiles, pair: Pair) -> Floats:
    xy = np.column_stack([profiles[name].numbers for name in pair])
    return np.where(xy.any(axis=1, keepdims=True), xy, np.nan)


def _filled(profiles: Profiles, pair: Pair) -> int:
    if not profiles[pair.x].is_numeric:
        return min(profiles[name].filled for name in pair)
    return int(np.isfinite(_xy(profiles, pair).sum(axis=1)).sum())


def _in_degrees(profiles: Profiles, pair: Pair) -> bool:
    xy = _xy(profiles, pair)
    xy = xy[np.isfinite(xy.sum(axis=1))]
    return len(xy) == 0 or bool(np.median(abs(xy), axis=0).max() <= 180)


def _is_coordinate(text: str) -> bool:
    try:
        coordinate(text, "point")
    except ValueError:
        return False
    return True
