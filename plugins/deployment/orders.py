"""A plan as orders: what to add, take away and move."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plugins.common.plans import station_title
from plugins.common.replay.rosters import Crew
from plugins.deployment.setting import Kind, Setting
from stationplan import Area
from stationplan.words import count, listing, sentence

_MOST_SPELT_OUT = 5


class Order(NamedTuple):
    """With no `source` vehicles are added, and with no `goal` they are taken away."""

    vehicles: int
    kind: Kind
    source: str | None
    goal: str | None


def orders_between(
    area: Area, setting: Setting, before: Sequence[Crew], after: Sequence[Crew]
) -> list[Order]:
    """Like vehicles that leave and come are paired as moves, the shortest first."""
    old = setting.shifts(before)
    new = setting.shifts(after)
    leaving = {(own.site, Kind.of(own)): own.vehicles for own in setting.crews(old - new)}
    coming = {(own.site, Kind.of(own)): own.vehicles for own in setting.crews(new - old)}
    xy = dict(zip(area.sites.ids, np.nan_to_num(area.sites.xy).tolist()))
    pairs = [(source, goal) for source in leaving for goal in coming if source[1] == goal[1]]
    orders = []
    for source, goal in sorted(pairs, key=lambda pair: math.dist(xy[pair[0][0]], xy[pair[1][0]])):
        if moved := min(leaving[source], coming[goal]):
            orders.append(Order(moved, source[1], source[0], goal[0]))
            leaving[source] -= moved
            coming[goal] -= moved
    added = [Order(number, kind, None, site) for (site, kind), number in coming.items() if number]
    taken = [Order(number, kind, site, None) for (site, kind), number in leaving.items() if number]
    return [*added, *taken, *orders]


def order_text(area: Area, setting: Setting, order: Order) -> str:
    def named(site: str) -> str:
        return station_title(area.sites.labels[area.sites.index[site]])

    what = vehicles_text(order.kind, order.vehicles)
    if order.source and order.goal:
        text = f"move {what} from {named(order.source)} to {named(order.goal)}"
    elif order.goal:
        text = f"add {what} at {named(order.goal)}"
    else:
        text = f"take {what} from {named(order.source or '')}"
    return f"{text} {shift_text(setting, order.kind)}".strip()


def orders_text(area: Area, setting: Setting, orders: Sequence[Order]) -> str:
    if not orders:
        return "Keep every vehicle where it is."
    if len(orders) <= _MOST_SPELT_OUT:
        return " ".join(f"{sentence(order_text(area, setting, order))}." for order in orders)
    groups = {
        "add": [own for own in orders if not own.source],
        "take away": [own for own in orders if not own.goal],
        "move": [own for own in orders if own.source and own.goal],
    }
    parts = [
        f"{verb} {count(sum(order.vehicles for order in own), 'vehicle')}"
        for verb, own in groups.items()
        if own
    ]
    return f"{sentence(listing(parts))}."


def fleet_text(setting: Setting, crews: Sequence[Crew]) -> str:
    """Return, for example, "nine vehicles at four stations: six engines and three ladders"."""
    types: Counter[str] = Counter()
    for crew in crews:
        types[crew.type] += crew.vehicles
    stations = count(len({crew.site for crew in crews}), "station")
    text = f"{count(types.total(), 'vehicle')} at {stations}"
    if len(types) > 1:
        each = (vehicles_text(Kind(name), number) for name, number in types.most_common())
        text += f": {listing(each)}"
    if setting.day:
        shifts = setting.shifts(crews)
        day, night = (
            sum(number for (_, kind), number in shifts.items() if kind[1:] == (hours, ""))
            for hours in (setting.day, setting.night)
        )
        text += f", with {day} on duty by day and {night} by night"
    return f"{text}."


def vehicles_text(kind: Kind, number: int) -> str:
    """A code such as ALS is no noun."""
    name = kind.type
    if not name:
        return count(number, "vehicle")
    is_noun = name.isalpha() and len(name) > 3 and name[-1].casefold() not in "sxy"
    return count(number, name.lower() if is_noun else f"{name} vehicle")


def shift_text(setting: Setting, kind: Kind) -> str:
    if setting.day and not kind.weekdays:
        known = {setting.day: "by day", setting.night: "by night", "": "by day and night"}
        if kind.hours in known:
            return known[kind.hours]
    shift = ", ".join(filter(None, [kind.weekdays, kind.hours]))
    return f"({shift})" if shift else ""
