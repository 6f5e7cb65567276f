"""The single changes that each question chooses among."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plugins.models.crews.parameters import USUAL_DAY, CrewParameters
from solvers.arrays import Ints
from stationplan import InputError
from stationplan.evaluation import Basis, Deployment, UnitKind
from stationplan.words import count, listing

Tally = Counter[tuple[str, UnitKind]]
# From one site to another.
Move = tuple[str, str, UnitKind]
_ON_CALL = UnitKind("", available=0.8, turnout=5.0)


class Lever(NamedTuple):
    """`pull` changes a fleet in place, and says whether it could."""

    pull: Callable[[Tally], bool]
    cost: float = 1.0


@dataclass(frozen=True)
class Choice:
    """With `must_spend`, the whole `budget` is used, even if each lever does harm."""

    start: Deployment
    levers: Sequence[Lever]
    budget: float
    must_spend: bool = False

    def fleet(self, plan: Ints) -> Deployment | None:
        """Return the fleet with each lever pulled so many times, unless that cannot be."""
        tally = self.start.tally
        if all(
            self.levers[at].pull(tally) for at in np.repeat(np.arange(len(plan)), plan).tolist()
        ):
            return Deployment.of_counts(tally)
        return None


def choice_of(basis: Basis, given: CrewParameters) -> Choice:
    today = basis.required_today()
    if given.out:
        return _cover(basis, given)
    if given.crewing:
        return _crewing(basis, given)
    if given.staff is None:
        raise InputError(
            "Give one of More staff (staff), Crew them (crewing) and Stations out (out)."
        )
    if not today.has_staff:
        raise InputError("No vehicle has its staff. Enter those under Fleet.")
    return Choice(today, list(_for_staff(basis, given)), given.staff)


def without(fleet: Deployment, out: Sequence[str]) -> Deployment:
    return Deployment.of(unit for unit in fleet.units if unit.site not in out)


def _for_staff(basis: Basis, given: CrewParameters) -> Iterator[Lever]:
    today = basis.today
    caps = dict(zip(basis.area.sites.ids, basis.area.sites.numbers("cap", np.inf)))
    usual = {name: today.usual_kind(name) for name in today.by_type}
    crews = {(site, _crew_of(kind)): kind for site, kind, _ in today.counts if kind.staff}
    for (site, crew), kind in crews.items():
        if site not in given.must_open:
            most = given.most_staff or (usual[kind.type].staff or 0) + 1
            duty = Deployment.of(
                [kind._replace(staff=1, available=1, turnout=None, available_at="").at(site)]
            )
            yield Lever(_one_more(site, crew, most), duty.staff)
    for site in today.by_site if given.more_vehicles else ():
        for kind in usual.values():
            if kind.staff and site not in given.must_open:
                yield Lever(_another(site, kind, caps[site]), kind.staff)


def _crew_of(kind: UnitKind) -> UnitKind:
    """Return what is alike in the vehicles that one more person could join."""
    return UnitKind("", crew=kind.crew) if kind.crew else kind._replace(staff=None)


def _one_more(site: str, crew: UnitKind, most: int) -> Callable[[Tally], bool]:
    def pull(tally: Tally) -> bool:
        kinds = [
            kind for at, kind in +tally if at == site and kind.staff and _crew_of(kind) == crew
        ]
        kinds.sort(key=lambda kind: kind.staff or 0)
        if (kinds[0].staff or 0) >= most:
            return False
        # A shared crew takes the new person on to each of its vehicles.
        for kind, vehicles in (
            [(kind, tally[site, kind]) for kind in kinds] if crew.crew else [(kinds[0], 1)]
        ):
            tally[site, kind] -= vehicles
            tally[site, kind._replace(staff=(kind.staff or 0) + 1)] += vehicles
        return True

    return pull


def _another(site: str, kind: UnitKind, cap: float) -> Callable[[Tally], bool]:
    def pull(tally: Tally) -> bool:
        tally[site, kind] += 1
        return sum(vehicles for (at, _), vehicles in tally.items() if at == site) <= cap

    return pull


def _crewing(basis: Basis, given: CrewParameters) -> Choice:
    if basis.standard.clock == "travel":
        raise InputError(
            "Travel time leaves out the turnout, which is what a change of crewing changes. Set "
            "Clock (clock) to from dispatch, and give Standard (standard) the minutes for that."
        )
    today = basis.today
    on_call = _on_call(today, given)
    day = given.crewed or USUAL_DAY
    now = {site: {kind.crewing for at, kind in today.tally if at == site} for site in today.by_site}
    among = given.among
    if among is None and given.crewing != "whole-time" and {"whole-time"} in now.values():
        among = "whole-time"

    def crewed(kind: UnitKind) -> UnitKind:
        if among and kind.crewing != among:
            return kind
        whole = kind._replace(available=1.0, available_at="", turnout=None, crewed="")
        if given.crewing == "whole-time":
            return whole if kind.is_on_call else kind
        if given.crewing == "by day only":
            return whole._replace(available=0.0, crewed=day)
        is_told = given.available or given.on_call_turnout is not None
        own = kind if kind.is_on_call and not is_told else on_call
        whole = whole._replace(
            available=own.available, available_at=own.available_at, turnout=own.turnout
        )
        return whole._replace(crewed=day if given.crewing == "day-crewed" else "")

    def lever(site: str) -> Lever:
        def pull(tally: Tally) -> bool:
            rows = [
                (kind, size)
                for (at, kind), size in (+tally).items()
                if at == site and crewed(kind) != kind
            ]
            for kind, vehicles in rows:
                tally[site, kind] -= vehicles
                tally[site, crewed(kind)] += vehicles
            return bool(rows)

        return Lever(pull)

    levers = [lever(site) for site in today.by_site if site not in given.must_open]
    levers = [one for one in levers if one.pull(today.tally)]
    if len(levers) < (given.stations or 1):
        which = f" that are {among}" if among else ""
        raise InputError(
            f"Of the stations{which}, {count(len(levers), 'station') if levers else 'none'} could "
            f"become {given.crewing}. Change Crew them, Of those now or Stations."
        )
    return Choice(today, levers, given.stations or 1, must_spend=True)


def _on_call(today: Deployment, given: CrewParameters) -> UnitKind:
    known = Deployment.of(
        kind._replace(type="", staff=None).at(site, vehicles)
        for site, kind, vehicles in today.counts
        if kind.is_on_call and kind.available
    )
    kind = known.usual_kind() if known else _ON_CALL
    if given.available:
        kind = kind._replace(available=given.available, available_at="")
    return kind if given.on_call_turnout is None else kind._replace(turnout=given.on_call_turnout)


def _cover(basis: Basis, given: CrewParameters) -> Choice:
    today = basis.today
    usual = today.by_site
    sites = basis.area.sites
    if empty := [sites.labels[sites.index[site]] for site in given.out if site not in usual]:
        raise InputError(
            f"Stations out (out): {listing(empty)} has none of the vehicles that are simulated. "
            "Take it off the list."
        )
    start = without(today, given.out)
    if not start:
        raise InputError("Stations out (out): that is all of them. Leave at least one.")

    def lever(source: str, kind: UnitKind, goal: str) -> Lever:
        def pull(tally: Tally) -> bool:
            there = sum(vehicles for (at, _), vehicles in tally.items() if at == goal)
            is_free = tally[source, kind] > 0
            _move(tally, (source, goal, kind))
            return is_free and there < usual[goal]

        return Lever(pull)

    levers = [
        lever(source, kind, goal)
        for goal in dict.fromkeys(given.out)
        for source, kind, _ in start.counts
        # People who are on call cannot wait at another town's station.
        if source not in given.must_open and not kind.is_on_call
    ]
    most = len(set(given.out)) if given.cover_moves is None else given.cover_moves
    return Choice(start, levers, most)


def after_moves(fleet: Deployment, moves: Sequence[Move]) -> Deployment:
    tally = fleet.tally
    for move in moves:
        _move(tally, move)
    return Deployment.of_counts(tally)


def _move(tally: Tally, move: Move) -> None:
    """A vehicle takes its crew along, which leaves any that shared that crew without one."""
    source, goal, kind = move
    tally[source, kind] -= 1
    tally[goal, kind._replace(crew="")] += 1
    for site, other in list(tally) if kind.crew else ():
        if (site, other.crew) == (source, kind.crew):
            tally[site, other] = 0
