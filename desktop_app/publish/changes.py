"""What opens, closes and moves from one plan to another, by name."""

import math
from typing import NamedTuple

import numpy as np

from desktop_app.base.words import count, number
from desktop_app.drawing.stations import StationMark
from desktop_app.model.pairs import nearest_pairs
from desktop_app.model.scenario import Station
from desktop_app.routing.building_sites import spot_names, station_title
from desktop_app.sdk.plugin_api import Shown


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
            station.label if key in old else names[key],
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
        return list(shown.evaluation.changes)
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
    return [*lines, *sorted(moves)]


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
