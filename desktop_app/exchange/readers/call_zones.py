"""Give each call its zone, and each zone its calls an hour."""

from dataclasses import dataclass, replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, percent
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.call_totals import Tally
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.readers.ids import as_id, loose_id
from desktop_app.exchange.readers.kept_calls import kept_calls
from desktop_app.exchange.readers.locating import Located, strays
from desktop_app.exchange.readers.merging import joined
from desktop_app.exchange.readers.recounting import (
    in_known_districts,
    recount,
    with_hexagons_at_calls,
)
from desktop_app.exchange.tables.records import ROW
from desktop_app.model.area import Area
from desktop_app.model.call_log import CallLog
from desktop_app.model.changes import with_zones
from desktop_app.model.flat import FlatMap
from desktop_app.model.places import Places
from desktop_app.model.scenario import free_name
from desktop_app.routing import tiling
from desktop_app.routing.call_hexagons import width_of, zone_rows
from desktop_app.routing.zoning import (
    hexagon_note,
    hexagon_width,
    made_for_calls,
    with_set,
    zone_of,
    zone_of_calls,
    zones_of_calls,
)
from desktop_app.sdk.parameters import checked
from solvers.arrays import Bools, Ints

_SELECTING = {"where", "first_day", "last_day", "weekdays", "hours"}

# A longer list of sites, with none marked as existing, is mostly candidates.
_MOST_UNMARKED = 200


@dataclass(frozen=True)
class _Zoned:
    """`zone` has each row's zone, or -1. The area has new zones if they were needed."""

    area: Area
    zone: Ints
    notes: list[str]


def with_calls(area: Area, log: CallFile, located: Located | None, earlier: str) -> Noted[Area]:
    """Add a log's totals. The demand that they displace is kept as a set named `earlier`."""
    settings = log.settings
    if located is None and "zone" not in log.roles:
        return _with_unplaced_calls(area, log)
    notes = []
    adds = settings.add and settings.keep_calls and area.call_log is not None
    if not adds and (replaced := area.call_totals(settings.demand_set)):
        if settings.add:
            raise _cannot_add(area, log)
        notes.append(f"This replaces {replaced.get('source', 'the earlier calls')}.")
    some_unplaced = len(area.zones) > 0 and not area.zones.located.all()
    if located is None or ("zone" in log.roles and some_unplaced):
        zoned = _by_name(area, log)
    else:
        zoned = _by_place(area, log, located)
    tally = log.tally(zoned.zone, len(zoned.area.zones))
    area = zoned.area
    notes += zoned.notes
    if adds:
        added = _with_more_calls(area, kept_calls(area, log, located, tally), settings, earlier)
        return Noted(added.value, notes + added.notes)
    # One named set of demand is seldom the whole record, so it never displaces kept calls.
    keeps = settings.keep_calls and not (settings.demand_set and area.call_log)
    kept = kept_calls(area, log, located, tally) if keeps else Noted(None)
    if kept.value:
        corrected = {"corrected": area.call_log.corrected} if area.call_log else {}
        area = replace(area, call_log=CallLog(kept.value.stored | corrected))
        notes.append(
            f"The project keeps {count(len(kept.value.tables.calls), 'call')}, with places rounded "
            "to about 50 m and no address, name or free text."
        )
    elif area.call_log and not settings.demand_set:
        notes.append(f"The kept calls are still those of {area.call_log.source}.")
    counted = _with_demand(area, tally, settings.demand_set, earlier)
    return Noted(counted.value, notes + tally.notes + kept.notes + counted.notes)


def _with_unplaced_calls(area: Area, log: CallFile) -> Noted[Area]:
    """They give today's record, and leave the zones and their demand as they are."""
    tally = log.tally(np.zeros(len(log.frame), dtype=np.intp), 1)
    kept = kept_calls(area, log, None, tally) if log.settings.keep_calls else Noted(None)
    if kept.value is None or not (tally.holds.responses or "response" in log.roles):
        raise log.no_places()
    found = Noted(kept.value)
    if area.call_log and log.settings.add:
        found = joined(area.call_log, kept.value)
    elif area.call_log:
        found.notes.append(f"This replaces the kept calls of {area.call_log.source}.")
    text = f"{log.no_places()} Until then, it gives today's record, and no map or plan."
    notes = [*tally.notes, *kept.notes, *found.notes, warning(text)]
    return Noted(replace(area, call_log=found.value), notes)


def with_kept_calls(area: Area, settings: Settings, earlier: str) -> Noted[Area]:
    """Count the kept calls again, on new hexagons if they are asked for."""
    notes = []
    if settings.hexagons:
        area = replace(with_hexagons_at_calls(area, settings.hexagons), calls=None)
        notes.append(hexagon_note(area, settings.hexagons, "where there were calls"))
    if outside := int((zones_of_calls(area) < 0).sum()):
        text = f"{outside:,} of the kept calls lie in no zone, so are not demand."
        notes.append(warning(f"{text} New hexagons would hold those that have a place."))
    tally = recount(area, settings)
    if settings.demand_set:
        asked = settings.model_dump(mode="json", include=_SELECTING, exclude_defaults=True)
        tally = replace(tally, totals=tally.totals | {"selection": asked})
    counted = _with_demand(area, tally, settings.demand_set, earlier)
    return Noted(counted.value, notes + tally.notes + counted.notes)


def _cannot_add(area: Area, log: CallFile) -> InputError:
    fault = "only their totals were kept. Import all the logs together, or keep this one"
    if area.call_log:
        fault = "its calls are not being kept. Keep them (--keep-calls), or count it"
    return InputError(
        f"{log.records.name} cannot be added to the calls that are there: {fault} under a name."
    )


def _with_more_calls(
    area: Area, later: Noted[CallLog | None], settings: Settings, earlier: str
) -> Noted[Area]:
    """Join a later log to the kept calls, and count them all again."""
    if later.value is None:
        raise InputError(f"{later.notes[0]} They cannot be added to the kept calls.")
    assert area.call_log is not None
    both = joined(area.call_log, later.value)
    whole = Settings(
        weekdays=settings.weekdays, hours=settings.hours, demand_set=settings.demand_set
    )
    counted = with_kept_calls(replace(area, call_log=both.value), whole, earlier)
    sets = _with_sets_again(counted.value, settings.demand_set)
    return Noted(sets.value, later.notes + both.notes + counted.notes + sets.notes)


def _with_sets_again(area: Area, but: str | None) -> Noted[Area]:
    """Named sets that were counted from the kept calls take in those that were added."""
    notes: list[str] = []
    for name, totals in (area.calls or {}).get("sets", {}).items():
        if name == but:
            continue
        if isinstance(asked := totals.get("selection"), dict):
            settings = checked(Settings, asked | {"demand_set": name}, area)
            area = with_kept_calls(area, settings, "").value
            notes.append(f'The set "{name}" was counted again.')
        else:
            notes.append(warning(f'The set "{name}" lacks the added calls. Count it again.'))
    return Noted(area, notes)


def _by_name(area: Area, log: CallFile) -> _Zoned:
    names = log.frame[log.roles["zone"]]
    distinct = names.drop_nulls().unique().sort()
    if len(area.zones) == 0:
        area = with_zones(area, [{"id": as_id(name)} for name in distinct])
    loose = {loose_id(zone_id): at for zone_id, at in area.zones.index.items()}
    index = {
        name: area.zones.index.get(as_id(name), loose.get(loose_id(name), -1)) for name in distinct
    }
    zone = names.replace_strict(index, default=-1).to_numpy()
    return _Zoned(area, zone, _left_out(log, zone < 0, "not in a known zone"))


def _by_place(area: Area, log: CallFile, located: Located) -> _Zoned:
    stray = strays(located)
    blank = located.blank
    notes = _left_out(log, stray, "far from all the other calls, as (0, 0) is")
    notes += _left_out(log, blank, "without a place")
    good = np.flatnonzero(~stray & ~blank & log.kept)
    if len(good) == 0:
        raise InputError(f"{log.records.name}: no call is left after the filters. Widen them.")
    flat = FlatMap.for_hexagons(located.xy[good], area.crs)
    points = flat.from_lon_lat(located.xy[good])
    zone = np.full(len(log.frame), -1)
    if log.settings.hexagons or len(area.zones) == 0:
        stations = int(area.sites.existing.sum()) or min(len(area.sites), _MOST_UNMARKED)
        width = hexagon_width(area, points, log.settings.hexagons, stations)
        area = with_zones(area, zone_rows(flat, points, width))
        notes.append(hexagon_note(area, width, "where there were calls"))
        # These zones are whole hexagons, so one test serves all the calls of each.
        centres, owner = tiling.hexagons(points, width)
        zone[good] = zone_of_calls(area, flat, centres)[owner]
        return _Zoned(area, zone, notes)
    if (made := width_of(area)) and len(outside := points[zone_of(area, flat, points) < 0]):
        marked = [row | {"hexagons": made} for row in area.zones.rows]
        rows = area.zones.rows if made_for_calls(area).any() else marked
        more = in_known_districts(area, zone_rows(flat, outside, made, area))
        area = with_zones(area, [*rows, *more])
        notes += [f"Added {count(len(more), 'zone')} where these calls reach further."] * bool(more)
    zone[good] = zone_of_calls(area, flat, points)
    notes += _left_out(log, (zone < 0) & ~stray & ~blank, "outside the zones")
    return _Zoned(area, zone, notes)


def _left_out(log: CallFile, rows: Bools, fault: str) -> list[str]:
    """Return a note on those of these rows that the filters kept, if there are any."""
    rows = rows & log.kept
    if not rows.any():
        return []
    where = log.records.rows_text(log.frame[ROW].filter(rows).to_list())
    share = rows.sum() / log.kept.sum()
    text = f"{log.records.name}, {where}: {fault}, so left out of the demand and the map."
    return [warning(f"{text} That is {percent(share)} of the rows." if share > 0.01 else text)]


def _with_demand(area: Area, tally: Tally, set_name: str | None, earlier: str) -> Noted[Area]:
    """The calls become the main demand, unless they have a name and the zones have their own."""
    rates = tally.demand
    rows = list(area.zones.rows)
    calls = dict(area.calls or {})
    notes = []
    had_demand = any("demand" in row for row in rows)
    if set_name:
        rows = [with_set(row, set_name, rate) for row, rate in zip(rows, rates)]
        calls["sets"] = calls.get("sets", {}) | {set_name: tally.totals}
    if not set_name or not had_demand:
        if had_demand and "calls" not in calls:
            earlier = free_name(earlier, area.zones.demand_sets)
            rows = [with_set(row, earlier, row.get("demand", 1)) for row in rows]
            notes.append(
                "The calls are now the main demand. The zones' own is kept as the set "
                f'"{earlier}".'
            )
        rows = [row | {"demand": rate} for row, rate in zip(rows, rates)]
        sets = {"sets": calls["sets"]} if "sets" in calls else {}
        calls = tally.totals | sets
    return Noted(replace(area, zones=Places(tuple(rows)), calls=calls), notes)
