"""What a layer's columns say of each of its lines."""

import re
from collections import Counter
from functools import cache

import numpy as np
import polars as pl

from desktop_app.base.words import count, listing, number, short
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Answers, offer, question, taking, warning
from desktop_app.exchange.readers.columns import Roles, is_open, roles_of
from desktop_app.exchange.roads import layer_codes, osm_tags
from desktop_app.exchange.roads.building import CLOSED, Way
from desktop_app.exchange.roads.speeds import drives_in_miles, limit_of
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from solvers.arrays import Floats
from solvers.watch import Watch

# Columns that hold an OpenStreetMap tag of the same name.
_TAGS = ("access", "emergency", "motor_vehicle", "motorcar", "junction", "surface", "route", "area")
# pgRouting bars a direction with a cost that is negative or vast.
_COSTS = ("cost", "reverse_cost")
_TICKED = r"(?i)^(t|true|y|yes|1|viaduct|movable)$"


class LayerWays:
    """`unread` gives the code that was not understood, for each feature that has one."""

    def __init__(self, records: Records, settings: Settings, middle: Floats, watch: Watch) -> None:
        self._name = records.name
        self.roles = roles_of(records, fits=lambda role, column: _fits(records, role, column))
        self.roles |= _one_way_by_values(records, self.roles)
        self._tag_columns = [name for name in _TAGS if name in records.header]
        costs = [name for name in _COSTS if name in records.header]
        self._frame = records.load([*self.roles.values(), *self._tag_columns, *costs], watch)
        self.notes = _unused(records, self.roles)
        self.unread: dict[int, str] = {}
        self._mph = self._is_in_mph(settings, middle)
        self.from_level = self._levels("from_level")
        self.to_level = self._levels("to_level")
        over = self._ticks("bridge").astype(float) - self._ticks("tunnel")
        self.level = np.where(self._levels("level") != 0, self._levels("level"), over)
        if "tags" in self.roles:
            layer = self._cells("tags").str.extract(r'"layer"=>"(-?\d+)"').cast(pl.Float64)
            self.level += layer.fill_null(0).to_numpy()

    def ways(self, km: Floats) -> list[Way | None]:
        """Return None for each feature that is not driven. `km` has their lengths."""
        codes = self._cells("one_way")
        if "one_way" not in self.roles and set(_COSTS) <= set(self._frame.columns):
            codes = _codes_by_cost(self._frame)
        directions = layer_codes.directions_of(codes.unique().to_list())
        classes = self._cells("class")
        heading = plain(self.roles.get("class", ""))
        from_osm = heading == "highway" and (classes != "").any()
        class_of = cache(layer_codes.class_of)
        is_built = cache(layer_codes.is_built)
        roles = ("speed", "number", "name", "status")
        rows = zip(classes, codes, self._tags(), *map(self._cells, roles))
        ways: list[Way | None] = []
        left_out: Counter[str] = Counter()
        for at, (written, code, tags, speed, ref, name, status) in enumerate(rows):
            road_class = None if from_osm and not written else class_of(written, heading == "cfcc")
            direction = directions[code]
            if direction is None:
                self.unread[at] = code
            limit = limit_of(speed, self._mph)
            way = road_class and is_built(status) and _way(road_class, direction, limit, ref, name)
            if from_osm and (tags or not code):
                way = _by_tags(way or None, written, tags, direction if code else None, ref, name)
            if not way:
                reason = written if road_class is None else "closed or not built"
                left_out[reason or "no highway"] += 1
            ways.append(way or None)
        self._note(left_out)
        return self._with_minutes(ways, km)

    def _cells(self, role: str) -> pl.Series:
        if role not in self.roles:
            return pl.repeat("", len(self._frame), eager=True)
        return self._frame[self.roles[role]].fill_null("")

    def _numbers(self, role: str) -> Floats:
        cells = self._cells(role).str.replace(",", ".", literal=True)
        return cells.cast(pl.Float64, strict=False).to_numpy()

    def _levels(self, role: str) -> Floats:
        values = np.nan_to_num(self._numbers(role))
        if role == "level":
            return values
        # Layers differ in which number stands for the ground.
        both = np.nan_to_num([self._numbers("from_level"), self._numbers("to_level")])
        known, uses = np.unique(both, return_counts=True)
        return np.where(np.isnan(self._numbers(role)), 0, values - known[uses.argmax()])

    def _ticks(self, role: str) -> Floats:
        return self._cells(role).str.contains(_TICKED).to_numpy().astype(float)

    def _tags(self) -> list[dict[str, str]]:
        """GDAL packs the tags that have no column of their own into one."""
        packed = [
            dict(re.findall(r'"([^"]+)"=>"([^"]*)"', tags)) if tags else {}
            for tags in self._cells("tags")
        ]
        for name in self._tag_columns:
            for tags, value in zip(packed, self._frame[name]):
                if value:
                    tags[name] = value
        return packed

    def _with_minutes(self, ways: list[Way | None], km: Floats) -> list[Way | None]:
        """A time to drive a line gives its speed. A negative one closes it that way."""
        if "minutes" not in self.roles and "minutes_back" not in self.roles:
            return ways
        ahead = self._numbers("minutes")
        back = self._numbers("minutes_back") if "minutes_back" in self.roles else ahead

        def limit(posted: float, minutes: float, length: float) -> float:
            if posted == CLOSED or minutes < 0:
                return CLOSED
            speed = 60 * length / minutes if minutes > 0 else 0
            return speed if 0 < speed < 400 else posted

        timed: list[Way | None] = []
        for way, there, again, length in zip(ways, ahead.tolist(), back.tolist(), km.tolist()):
            if way:
                way = way._replace(
                    forward=limit(way.forward, there, length),
                    backward=limit(way.backward, again, length),
                )
            timed.append(way if way and max(way.forward, way.backward) != CLOSED else None)
        return timed

    def _is_in_mph(self, settings: Settings, middle: Floats) -> bool:
        heading = self.roles.get("speed", "")
        if settings.mph or settings.kmh:
            return settings.mph
        if re.search("mph|kph|kmh|kmph", plain(heading)):
            return "mph" in plain(heading) and "kmph" not in plain(heading)
        speeds = self._numbers("speed")
        speeds = speeds[(speeds > 0) & (speeds < 400) & (speeds != 99)]
        if len(speeds) == 0:
            return False
        posted = (speeds % 5 == 0).mean() > 0.95 and speeds.max() <= 85
        ends_in_5 = (speeds % 10 == 5).mean() > 0.3
        abroad = not drives_in_miles(middle)
        top = number(speeds.max())
        text = f'{self._name}: "{heading}" names no unit, and its speeds run up to {top}.'
        # Britain's limits are round tens too, but stop at 70.
        british = middle[0] > -10 and speeds.max() <= 70 and len(speeds) > 20
        if posted and not abroad and (ends_in_5 or british):
            told = f"{text} Limits are in mph where these roads lie, so they are read so."
            self.notes.append(warning(told, {"They are in km/h": {"kmh": True}}))
            return True
        if posted and (not abroad or (ends_in_5 and len(speeds) > 20)):
            answers: Answers = {"In mph": {"mph": True}, "In km/h": {"kmh": True}}
            self.notes.append(question(f"{text} They are read as km/h, but could be mph.", answers))
        else:
            self.notes.append(f"{text} They are read as km/h.")
        return False

    def _note(self, left_out: Counter[str]) -> None:
        if left_out:
            kinds = [f"{short(kind)} ({size:,})" for kind, size in left_out.most_common()]
            lines = count(left_out.total(), "line")
            self.notes.append(f"{self._name}: {lines} left out as not driven: {listing(kinds, 6)}.")
        if self.unread:
            codes = [
                f'"{short(code)}" ({size:,})'
                for code, size in Counter(self.unread.values()).most_common()
            ]
            text = (
                f'{self._name}: these codes under "{self.roles["one_way"]}" are not understood, so '
                f"their roads run both ways: {listing(codes, 6)}. Write FT, TF or B there."
            )
            self.notes.append(warning(text))


def _fits(records: Records, role: str, column: str) -> bool:
    cells = records.sample[column].drop_nulls()
    if role == "one_way" and plain(column) in ("dir", "direction"):
        # It may be the N or W of an address.
        meanings = layer_codes.directions_of(cells.unique().to_list())
        return cells.is_in([code for code in meanings if meanings[code]]).sum() > len(cells) / 2
    if role in ("minutes", "minutes_back", "from_level", "to_level", "level"):
        return cells.str.contains(r"^-?\d").sum() > len(cells) / 2
    if role == "class" and plain(column) in ("type", "category"):
        # It may be the St or Ave of an address, where Trail and Walk are streets like any other.
        return not cells.str.contains(r"(?i)^(st|ave?|rd|dr|blvd|ln|ct|street|avenue)\.?$").any()
    return True


def _way(
    road_class: str, direction: layer_codes.Direction | None, limit: float, ref: str, name: str
) -> Way | None:
    if direction == "closed":
        return None
    forward = CLOSED if direction == "backward" else limit
    backward = CLOSED if direction == "forward" else limit
    return Way(road_class, forward, backward, ref, name)


def _by_tags(
    way: Way | None,
    highway: str,
    tags: dict[str, str],
    direction: layer_codes.Direction | None,
    ref: str,
    name: str,
) -> Way | None:
    """Apply OpenStreetMap's own rules, with what the layer's columns say laid over its tags."""
    known = tags | {"highway": way.road_class if way else highway}
    if direction:
        known["oneway"] = {"both": "no", "forward": "yes", "backward": "-1"}.get(
            direction, "reversible"
        )
    if way and max(way.forward, way.backward) > 0:
        known["maxspeed"] = repr(max(way.forward, way.backward))
    tagged = osm_tags.way_of(known)
    if tagged:
        return tagged._replace(number=ref or tagged.number, name=name or tagged.name)
    # A class that OpenStreetMap would not drive, such as a track, stays if it is not shut.
    is_other_class = way and osm_tags.way_of({"highway": way.road_class}) is None
    return way if is_other_class and not osm_tags.is_shut(known) else None


def _one_way_by_values(records: Records, roles: Roles) -> Roles:
    free = [name for name in records.header[:200] if name not in roles.values()]
    for name in free if is_open(records, roles, "one_way") else ():
        codes = records.sample[name].drop_nulls().unique()
        if len(codes) <= 8 and layer_codes.are_directions(codes.to_list()):
            return {"one_way": name}
    return {}


def _codes_by_cost(frame: pl.DataFrame) -> pl.Series:
    ahead, back = (
        pl.col(name).cast(pl.Float64, strict=False).fill_null(0).is_between(0, 1e6, "left")
        for name in _COSTS
    )
    code = pl.when(ahead & back).then(pl.lit("B")).when(ahead).then(pl.lit("FT"))
    return frame.select(code.when(back).then(pl.lit("TF")).otherwise(pl.lit("NV"))).to_series()


def _unused(records: Records, roles: Roles) -> list[str]:
    """Name the columns of few codes, where the roads' classes were not found."""
    free = [name for name in records.header[:200] if name not in (*roles.values(), *_TAGS, *_COSTS)]
    coded = [name for name in free if 1 < records.sample[name].n_unique() <= 30]
    if not (coded and is_open(records, roles, "class")):
        return []
    text = (
        f"{records.name}: no column was read as the class, so every line is driven. These hold "
        f"few values, and went unused: {listing(coded, 6)}."
    )
    return [offer(text, taking("roads", "class", coded))]
