"""The change from one fleet to another, as orders about crews."""

from collections import Counter

from plugins.models.crews.levers import Move, Tally
from stationplan import Area
from stationplan.evaluation import Deployment, UnitKind, nearest_pairs, station_named, vehicles_text
from stationplan.words import clock, percent


def orders_between(area: Area, before: Deployment, after: Deployment) -> list[str]:
    leaving, coming = before.tally - after.tally, after.tally - before.tally
    lines = []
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
        lines.append(f"Add {vehicles_text(kind, vehicles)} at {station_named(area, site)}{staff}.")
    for (site, kind), vehicles in (+leaving).items():
        lines.append(
            f"Take {vehicles_text(kind, vehicles)} off duty at {station_named(area, site)}."
        )
    return list(dict.fromkeys(lines))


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
