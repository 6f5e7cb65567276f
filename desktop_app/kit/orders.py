"""The change from one fleet to another, as orders about crews."""

from collections import Counter
from functools import partial

from desktop_app.base.words import clock, count, percent
from desktop_app.evaluation.levers import Move, Tally
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment, UnitKind, vehicles_text
from desktop_app.model.pairs import nearest_pairs
from desktop_app.routing.building_sites import station_named


def orders_between(
    area: Area, before: Deployment, after: Deployment, opens: bool = False
) -> list[str]:
    """With `opens`, a site opens with its first vehicle, and closes with its last."""
    leaving, coming = before.tally - after.tally, after.tally - before.tally
    lines = _of_stations(area, before, after, leaving, coming) if opens else []
    lines += _of_hours(area, leaving, coming) if opens else []
    for (site, old, new), vehicles in _recrewed(leaving, coming).items():
        if old.staff != new.staff:
            what = vehicles_text(old, vehicles)
            if before.tally[site, old] == 1:
                what = what.replace("one", "the", 1)
            lines.append(
                f"Crew {what} at {station_named(area, site)} with {new.staff} people, in place of "
                f"{old.staff or 0}."
            )
        if old._replace(staff=None) != new._replace(staff=None):
            lines.append(f"Crew {station_named(area, site)} {crewing_words(new)}.")
    for (source, goal, kind), vehicles in moves_of(area, leaving, coming).items():
        what = vehicles_text(kind, vehicles)
        lines.append(
            f"Move {what} from {station_named(area, source)} to {station_named(area, goal)}."
        )
    for (site, kind), vehicles in (+coming).items():
        staff = f", with {kind.staff} people{' each' * (vehicles > 1)}" * bool(kind.staff)
        staff += f", {crewing_words(kind)}" * kind.is_on_call
        staff += f", for the hours {kind.hours}" * bool(kind.hours)
        lines.append(f"Add {vehicles_text(kind, vehicles)} at {station_named(area, site)}{staff}.")
    for (site, kind), vehicles in (+leaving).items():
        lines.append(
            f"Take {vehicles_text(kind, vehicles)} off duty at {station_named(area, site)}."
        )
    return list(dict.fromkeys(lines))


def _of_stations(
    area: Area, before: Deployment, after: Deployment, leaving: Tally, coming: Tally
) -> list[str]:
    """Take out of both the vehicles of stations that open, close or move."""
    old, new = before.by_site, after.by_site
    closed = [site for site in old if site not in new]
    opened = [site for site in new if site not in old]
    points = dict(zip(area.sites.ids, area.sites.xy.tolist()))
    name = partial(station_named, area)
    moves = [pair for pair in nearest_pairs(closed, opened, points) if old[pair[0]] == new[pair[1]]]
    moved = {site for pair in moves for site in pair}
    lines = [f"Move {name(site)} to {name(goal)}." for site, goal in moves]
    lines += [
        f"Open {name(site)}, with {count(new[site], 'vehicle')}."
        for site in opened
        if site not in moved
    ]
    lines += [f"Close {name(site)}." for site in closed if site not in moved]
    for side in (leaving, coming):
        for key in [key for key in side if key[0] in (*closed, *opened)]:
            del side[key]
    return lines


def _of_hours(area: Area, leaving: Tally, coming: Tally) -> list[str]:
    """Take out of both the vehicles whose hours are cut."""
    lines = []
    for site, kind in list(+coming):
        always = site, kind._replace(hours="")
        if kind.hours and (vehicles := min(leaving[always], coming[site, kind])):
            leaving[always] -= vehicles
            coming[site, kind] -= vehicles
            what = f"{vehicles_text(kind, vehicles)} at {station_named(area, site)}"
            lines.append(f"Crew {what} only for the hours {kind.hours}.")
    return lines


def _recrewed(leaving: Tally, coming: Tally) -> Counter[tuple[str, UnitKind, UnitKind]]:
    """Take out of both the vehicles that stay where they are, with another crew."""
    found: Counter[tuple[str, UnitKind, UnitKind]] = Counter()
    for site, old in list(leaving.elements()):
        if alike := [kind for at, kind in +coming if at == site and kind[:3] == old[:3]]:
            # The largest crew is the one that has gained, and the others are new.
            new = max(alike, key=lambda kind: kind.staff or 0)
            found[site, old, new] += 1
            leaving[site, old] -= 1
            coming[site, new] -= 1
    return found


def moves_of(area: Area, leaving: Tally, coming: Tally) -> Counter[Move]:
    """Take out of both the vehicles that move, the shortest moves first."""
    points = dict(zip(area.sites.ids, area.sites.xy.tolist()))
    found: Counter[Move] = Counter()
    for kind in dict.fromkeys(kind for _, kind in +coming):
        alike = {at: old for at, old in +leaving if old._replace(crew="") == kind}
        sources = [at for at, old in alike.items() for _ in range(leaving[at, old])]
        goals = [at for at, new in coming.elements() if new == kind]
        for source, goal in nearest_pairs(sources, goals, points):
            found[source, goal, alike[source]] += 1
            leaving[source, alike[source]] -= 1
            coming[goal, kind] -= 1
    return found


def crewing_words(kind: UnitKind) -> str:
    if not kind.is_on_call:
        return "whole-time"
    if kind.crewed and not (kind.available or kind.available_at):
        return f"by day only ({kind.crewed})"
    terms = [f"turnout {clock(kind.turnout)}"] if kind.turnout is not None else []
    terms.append(
        f"{percent(kind.by_hour[0].mean() if kind.available_at else kind.available)} available"
    )
    on_call = f"on call ({', '.join(terms)})"
    return f"by day ({kind.crewed}), and otherwise {on_call}" if kind.crewed else on_call
