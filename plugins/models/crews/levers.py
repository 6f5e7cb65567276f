"""The single changes that each question chooses among."""

from collections.abc import Iterator, Sequence

import numpy as np

from plugins.models.crews.parameters import USUAL_DAY, CrewParameters
from stationplan import InputError
from stationplan.evaluation import (
    Basis,
    Choice,
    Deployment,
    Lever,
    Move,
    Tally,
    UnitKind,
    crew_of,
    one_more_person,
    one_more_vehicle,
    recrewed,
    usual_on_call,
)
from stationplan.words import count, listing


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
    crews = {(site, crew_of(kind)): kind for site, kind, _ in today.counts if kind.staff}
    for (site, crew), kind in crews.items():
        if site not in given.must_open:
            most = given.most_staff or (usual[kind.type].staff or 0) + 1
            duty = Deployment.of(
                [kind._replace(staff=1, available=1, turnout=None, available_at="").at(site)]
            )
            yield Lever(one_more_person(site, crew, most), duty.staff)
    for site in today.by_site if given.more_vehicles else ():
        for kind in usual.values():
            if kind.staff and site not in given.must_open:
                yield Lever(one_more_vehicle(site, kind, caps[site]), kind.staff)


def _crewing(basis: Basis, given: CrewParameters) -> Choice:
    if basis.standard.clock == "travel":
        raise InputError(
            "Travel time leaves out the turnout, which is what a change of crewing changes. Set "
            "Clock (clock) to from dispatch, and give Standard (standard) the minutes for that."
        )
    today = basis.today
    on_call = usual_on_call(today)
    if given.available:
        on_call = on_call._replace(available=given.available, available_at="")
    if given.on_call_turnout is not None:
        on_call = on_call._replace(turnout=given.on_call_turnout)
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

    levers = [
        Lever(recrewed(site, crewed)) for site in today.by_site if site not in given.must_open
    ]
    levers = [one for one in levers if one.pull(today.tally)]
    if len(levers) < (given.stations or 1):
        which = f" that are {among}" if among else ""
        raise InputError(
            f"Of the stations{which}, {count(len(levers), 'station') if levers else 'none'} could "
            f"become {given.crewing}. Change Crew them, Of those now or Stations."
        )
    return Choice(today, levers, given.stations or 1, must_spend=True)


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
