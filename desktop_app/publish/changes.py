"""What opens, closes and moves from one plan to another, by name."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from desktop_app.base.words import count, listing, naturally, number
from desktop_app.model.area import Area
from desktop_app.model.pairs import nearest_pairs
from desktop_app.model.scenario import Station
from desktop_app.routing.building_sites import spot_names, station_title
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import StationMark


class Held(NamedTuple):
    """A station of a plan. `vehicles` is None where its model counts none."""

    label: str
    vehicles: int | None
    x: float
    y: float


def held_by(shown: Shown) -> dict[str, Held]:
    """Return each station under a key that other plans share."""
    sites = shown.area.sites
    held = {}
    for station, (x, y) in zip(shown.stations, shown.area.station_points(shown.stations)):
        key = _key(station)
        label = sites.labels[sites.index[key]] if "site" in station else key
        held[key] = Held(label, station.get("vehicles"), float(x), float(y))
    return held


def has_posts(shown: Shown) -> bool:
    """Return whether its sites are only where vehicles wait, so that none opens or closes."""
    fleet = shown.outcome.deployment if shown.outcome else None
    return bool(fleet and (fleet.move_up or fleet.is_by_shifts))


def station_marks(shown: Shown, before: Shown | None = None) -> list[StationMark]:
    """Return a plan's stations for its map, with those that close. `before` is usually today."""
    new = held_by(shown)
    earlier = before or shown.today
    old = held_by(earlier) if earlier else new
    if not earlier and not shown.result.is_today and shown.area.sites.existing.any():
        # Its model cannot score today's stations, but beside them its own are new.
        old = {}
    counted = all(station.vehicles is not None for station in (*old.values(), *new.values()))
    # Neither shifts nor the posts of a table hold a number of vehicles.
    if has_posts(shown):
        counted, old = False, new
    names = _names(shown, old, new)

    def size(station: Held | None) -> int:
        return 0 if station is None else (station.vehicles or 0) if counted else 1

    return [
        StationMark(
            station.label
            if key in old or key not in shown.area.sites.index
            else names[key].removeprefix("a site "),
            station.x,
            station.y,
            size(old.get(key)),
            size(new.get(key)),
        )
        for key, station in (old | new).items()
    ]


def changes_of(shown: Shown, before: Shown | None = None) -> list[str]:
    """Return a sentence for each change from today. With no today, the stations that open."""
    shown = shown.judged
    if shown.evaluation.changes and before is None:
        return _in_order(shown.evaluation.changes)
    earlier = before or shown.today
    old = held_by(earlier) if earlier else {}
    new = held_by(shown)
    names = _names(shown, old, new)
    opening = [key for key in new if key not in old]
    closing = [key for key in old if key not in new]

    moves = []
    for source, goal in nearest_pairs(
        closing, opening, {key: station[2:] for key, station in (old | new).items()}
    ):
        closing.remove(source)
        opening.remove(goal)
        moves.append(f"Move {names[source]} to {names[goal]}{_with_vehicles(new[goal])}.")
    lines = [f"Open {names[key]}{_with_vehicles(new[key])}." for key in opening]
    lines += [f"Close {names[key]}." for key in closing]
    for key in new.keys() & old.keys():
        was, now = old[key].vehicles, new[key].vehicles
        if was is not None and now is not None and was != now:
            vehicles = count(abs(now - was), "vehicle")
            order = f"Add {vehicles} at" if now > was else f"Take {vehicles} from"
            moves.append(f"{order} {names[key]}.")
    return _in_order([*lines, *sorted(moves)])


def orders_of(shown: Shown) -> list[str]:
    """Return the changes from today, and then what happens to a closed station's vehicles."""
    if shown.result.is_today:
        return []
    staffing = shown.performance.staffing if shown.performance else ""
    return [*changes_of(shown), *filter(None, [staffing])]


def _names(shown: Shown, old: dict[str, Held], new: dict[str, Held]) -> dict[str, str]:
    """A new site that has only a code is named by its nearest streets too."""
    sites = shown.area.sites
    names = {key: station_title(station.label) for key, station in (old | new).items()}
    for station in shown.stations:
        if "ring" in station:
            names[_key(station)] = _center_words(shown.area, station)
    existing = {key for key in new if key in sites.index and sites.existing[sites.index[key]]}
    coded = [
        key
        for key, station in new.items()
        if key not in (*old, *existing) and station.label == key and math.isfinite(station.x)
    ]
    points = np.reshape([(new[key].x, new[key].y) for key in coded], (-1, 2))
    for key, streets in zip(coded, spot_names(shown.area, points)):
        if streets:
            names[key] = f"{streets} ({key})"
    return names


def _key(station: Station) -> str:
    if "site" in station:
        return station["site"]
    return f"{station.get('ring')} at {number(station.get('at', 0))}"


def _with_vehicles(station: Held) -> str:
    return "" if station.vehicles is None else f", with {count(station.vehicles, 'vehicle')}"


def action_of(plan: Shown) -> str:
    """Say by number what a plan does, as in "close five stations"."""
    shown = plan.judged
    fleet = shown.outcome and shown.outcome.deployment
    if plan.years:
        if len(steps := changes_of(plan)) == 1:
            year, _, order = steps[0].removesuffix(".").partition(": ")
            return f"{order} in {year}"
        return f"carry out {count(len(steps), 'step')} by {max(plan.years)}"
    if fleet and has_posts(shown):
        return "move free vehicles between posts" if fleet.move_up else "work new shifts"
    before = shown.today
    marks = station_marks(shown, before)
    opened = sum(1 for mark in marks if mark.after and not (before and mark.before))
    closed = sum(1 for mark in marks if mark.before and not mark.after)
    moved = min(opened, closed)
    stations = {"open": opened - moved, "close": closed - moved, "move": moved}
    steps = [f"{verb} {count(size, 'station')}" for verb, size in stations.items() if size]

    earlier = before.stations if before else []
    if all("vehicles" in station for station in (*shown.stations, *earlier)):
        added = sum(max(mark.after - (mark.before if before else 0), 0) for mark in marks)
        taken = sum(max(mark.before - mark.after, 0) for mark in marks)
        shifted = min(added, taken)
        if before and before.outcome and shown.outcome and plan.evaluation.changes:
            # As in its orders, a vehicle has moved only if one of its kind comes elsewhere.
            was, now = (one.outcome.deployment.tally for one in (before, shown) if one.outcome)
            coming, leaving = (
                Counter(kind for _, kind in side.elements()) for side in (now - was, was - now)
            )
            if added or taken:
                added, taken, shifted = coming.total(), leaving.total(), (coming & leaving).total()
        vehicles = {"add": added - shifted, "withdraw": taken - shifted}
        # A station that moves takes its vehicles along.
        vehicles["move"] = 0 if moved else shifted
        steps += [f"{verb} {count(size, 'vehicle')}" for verb, size in vehicles.items() if size]
    crews = sum(line.startswith("Crew ") for line in changes_of(plan))
    steps += [f"change {count(crews, 'crew')}"] * bool(crews)
    return listing(steps) or "rearrange the vehicles"


def _in_order(lines: Sequence[str]) -> list[str]:
    """Sort each run of like orders, so that station 2 comes before station 19."""
    runs = groupby(lines, key=lambda line: line.partition(" ")[0])
    return [line for _, run in runs for line in sorted(run, key=naturally)]


def _center_words(area: Area, station: Station) -> str:
    ring = area.rings[area.ring_index[station["ring"]]]
    exits = [
        way_out.id
        for way_out in ring.exits
        if math.isclose(way_out.at, station["at"], abs_tol=1e-6)
    ]
    where = f"at exit {exits[0]} of" if exits else f"{area.trip(station['at'])} round"
    return f"a center {where} {ring.id}"
