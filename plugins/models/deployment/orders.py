"""A plan as orders: what to add, take away and move."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from plugins.models.deployment.units import Units
from stationplan import Area
from stationplan.evaluation import Deployment, UnitKind, nearest_pairs, station_named, vehicles_text
from stationplan.words import count, listing, sentence

_MOST_SPELT_OUT = 5


class Order(NamedTuple):
    """With no `source` vehicles are added, and with no `goal` they are taken away."""

    vehicles: int
    kind: UnitKind
    source: str | None
    goal: str | None


def orders_between(area: Area, units: Units, before: Deployment, after: Deployment) -> list[Order]:
    """Like vehicles that leave and come are paired as moves, the shortest first."""
    old = units.shifts(before)
    new = units.shifts(after)
    leaving = units.joined(old - new).tally
    coming = units.joined(new - old).tally
    points = dict(zip(area.sites.ids, area.sites.xy.tolist()))
    moves = []
    for kind in dict.fromkeys(kind for _, kind in leaving):
        sources, goals = (
            [site for site, held in side.elements() if held == kind] for side in (leaving, coming)
        )
        for (source, goal), vehicles in Counter(nearest_pairs(sources, goals, points)).items():
            moves.append(Order(vehicles, kind, source, goal))
            leaving[source, kind] -= vehicles
            coming[goal, kind] -= vehicles
    added = [Order(number, kind, None, site) for (site, kind), number in coming.items() if number]
    taken = [Order(number, kind, site, None) for (site, kind), number in leaving.items() if number]
    return [*added, *taken, *moves]


def order_text(area: Area, units: Units, order: Order) -> str:
    named = partial(station_named, area)
    what = vehicles_text(order.kind, order.vehicles)
    if order.source and order.goal:
        text = f"move {what} from {named(order.source)} to {named(order.goal)}"
    elif order.goal:
        text = f"add {what} at {named(order.goal)}"
    else:
        text = f"take {what} from {named(order.source or '')}"
    return f"{text} {shift_text(units, order.kind)}".strip()


def orders_text(area: Area, units: Units, orders: Sequence[Order]) -> str:
    if not orders:
        return "Keep every vehicle where it is."
    if len(orders) <= _MOST_SPELT_OUT:
        return " ".join(f"{sentence(order_text(area, units, order))}." for order in orders)
    groups = {
        "add": [order for order in orders if not order.source],
        "take away": [order for order in orders if not order.goal],
        "move": [order for order in orders if order.source and order.goal],
    }
    parts = [
        f"{verb} {count(sum(order.vehicles for order in group), 'vehicle')}"
        for verb, group in groups.items()
        if group
    ]
    return f"{sentence(listing(parts))}."


def fleet_text(units: Units, deployment: Deployment) -> str:
    """Return, for example, "nine vehicles at four stations: six engines and three ladders"."""
    types = deployment.by_type
    stations = count(len(deployment.by_site), "station")
    text = f"{count(types.total(), 'vehicle')} at {stations}"
    if len(types) > 1:
        each = (vehicles_text(UnitKind(name), number) for name, number in types.most_common())
        text += f": {listing(each)}"
    if units.day:
        shifts = units.shifts(deployment)
        day, night = (
            sum(number for (_, kind), number in shifts.items() if kind[1:3] == (hours, ""))
            for hours in (units.day, units.night)
        )
        text += f", with {day} on duty by day and {night} by night"
    return f"{text}."


def shift_text(units: Units, kind: UnitKind) -> str:
    if units.day and not kind.weekdays:
        known = {units.day: "by day", units.night: "by night", "": "by day and night"}
        if kind.hours in known:
            return known[kind.hours]
    shift = ", ".join(filter(None, [kind.weekdays, kind.hours]))
    return f"({shift})" if shift else ""
