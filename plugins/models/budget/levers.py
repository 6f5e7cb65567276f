"""Every single change that spends or saves money, with what it costs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from plugins.models.budget.form import BudgetParameters
from solvers.arrays import Ints
from solvers.deployment.estimates import Estimates
from solvers.deployment.problem import PlacementProblem
from stationplan.evaluation import (
    Basis,
    Cost,
    Costing,
    Deployment,
    Tally,
    UnitKind,
    crew_of,
    one_more_person,
    one_more_vehicle,
    recrewed,
    station_space,
    usual_on_call,
)

Pull = Callable[[Tally], bool]
# Only so many of the likeliest new stations and moves are simulated.
_LIKELIEST = 20


class Priced(NamedTuple):
    """`kind` names it in the chart of levers."""

    kind: str
    pull: Pull
    fleet: Deployment
    cost: Cost


def priced_levers(basis: Basis, given: BudgetParameters, problem: PlacementProblem) -> list[Priced]:
    """Return those that can be pulled, whether or not they have a price."""
    costing = Costing(basis.area)
    found = []
    for kind, pull in (
        _savings(basis, given) if given.saving is not None else _gains(basis, given, problem)
    ):
        tally = basis.today.tally
        if pull(tally) and (fleet := Deployment.of_counts(tally)):
            found.append(Priced(kind, pull, fleet, costing.between(basis.today, fleet)))
    return found


def busiest_hours(basis: Basis) -> tuple[int, int]:
    """Return the start and the end of the twelve hours with the most calls."""
    by_hour = basis.model.week.reshape(7, 24).sum(axis=0)
    start = max(range(8, 32), key=lambda hour: round(np.roll(by_hour, -hour)[:12].sum(), 9)) % 24
    return start, (start + 12) % 24


def _gains(
    basis: Basis, given: BudgetParameters, problem: PlacementProblem
) -> Iterator[tuple[str, Pull]]:
    today, sites = basis.today, basis.area.sites
    caps = dict(zip(sites.ids, sites.numbers("cap", np.inf)))
    usual = today.usual_kind()
    stations = [site for site in today.by_site if site not in given.must_open]
    space = station_space(basis)
    plan = space.plan(today.tally)
    estimates = Estimates.of(problem, space.rows, "in-time")
    is_spare = given.rules(basis.area).usable & ~sites.existing & (plan.sum(axis=0) == 0)
    spare = np.flatnonzero(is_spare)
    for at in _best(estimates.additions(plan, 0)[spare]):
        site = sites.ids[spare[at]]
        yield "A new station", _opened(site, usual, given.new_vehicles, caps[site])
    movable = np.array([sites.index[site] for site in stations], dtype=np.intp)
    gains = estimates.gains(plan, np.ones(problem.districts + 1), whole=True)
    gains = np.where(np.isfinite(gains), gains, 0).sum(axis=0)[np.ix_(movable, spare)]
    for at in _best(gains.ravel()):
        goal = sites.ids[spare[at % len(spare)]]
        yield "A station moved", _moved(today, stations[at // len(spare)], goal, caps[goal])
    by_day = "{}-{}".format(*busiest_hours(basis))
    for site in stations:
        for kind in map(today.usual_kind, today.by_type):
            yield "Another vehicle", _at_a_station(site, one_more_vehicle(site, kind, caps[site]))
            day = one_more_vehicle(site, kind._replace(hours=by_day), caps[site])
            yield "Another vehicle, by day", _at_a_station(site, day)
        yield "A whole-time crew", recrewed(site, _whole_time)
    crews = {(site, crew_of(kind)): kind for site, kind, _ in today.counts if kind.staff}
    for (site, crew), kind in crews.items() if basis.standard.asks.staff else ():
        if site in stations:
            most = (today.usual_kind(kind.type).staff or 0) + 1
            yield "One more person", _at_a_station(site, one_more_person(site, crew, most))


def _savings(basis: Basis, given: BudgetParameters) -> Iterator[tuple[str, Pull]]:
    today = basis.today
    by_day = "{}-{}".format(*busiest_hours(basis))
    on_call = usual_on_call(today)

    def called(crewed: str) -> Callable[[UnitKind], UnitKind]:
        terms = {name: getattr(on_call, name) for name in ("available", "available_at", "turnout")}
        return lambda kind: kind if kind.is_on_call else kind._replace(crewed=crewed, **terms)

    for site, kind, _ in today.counts:
        if site not in given.must_open:
            yield "A vehicle withdrawn", _changed(site, kind, None, has_assumed_posts(basis))
            if kind.duty.all() and not kind.is_on_call:
                yield "A vehicle by day only", _changed(site, kind, kind._replace(hours=by_day))
    for site in today.by_site:
        if site not in given.must_open and not has_assumed_posts(basis):
            yield "A station closed", _closed(site, _neighbour(basis, site, given))
            # Travel time leaves out the turnout, and so the harm of a crew on call.
            if basis.standard.clock != "travel":
                yield "A station crewed by day", recrewed(site, called("8-18"))
                yield "A station on call", recrewed(site, called(""))


def _neighbour(basis: Basis, site: str, given: BudgetParameters) -> str | None:
    """Return the station that takes a closed one's vehicles, if they are not withdrawn."""
    if given.closed_vehicles != "moved":
        return None
    sites = basis.area.sites
    others = [other for other in basis.today.by_site if other != site]
    apart = [
        np.linalg.norm(sites.xy[sites.index[one]] - sites.xy[sites.index[site]]) for one in others
    ]
    return others[int(np.argmin(apart))] if others else None


def _best(gains: np.ndarray) -> Ints:
    return np.argsort(-gains, kind="stable")[:_LIKELIEST]


def _at(tally: Tally, site: str) -> Tally:
    return Tally({key: size for key, size in tally.items() if key[0] == site and size > 0})


def _at_a_station(site: str, pull: Pull) -> Pull:
    return lambda tally: bool(_at(tally, site)) and pull(tally)


def _whole_time(kind: UnitKind) -> UnitKind:
    whole = kind._replace(available=1.0, available_at="", turnout=None, crewed="")
    return whole if kind.is_on_call else kind


def _opened(site: str, kind: UnitKind, vehicles: int, cap: float) -> Pull:
    def pull(tally: Tally) -> bool:
        is_free = not _at(tally, site)
        tally[site, kind] += vehicles
        return is_free and vehicles <= cap

    return pull


def _moved(today: Deployment, site: str, goal: str, cap: float) -> Pull:
    def pull(tally: Tally) -> bool:
        is_free = not _at(tally, goal) and _at(tally, site).total() == today.by_site[site] <= cap
        for (_, kind), vehicles in _at(tally, site).items():
            tally[site, kind], tally[goal, kind] = 0, vehicles
        return is_free

    return pull


def _closed(site: str, goal: str | None) -> Pull:
    def pull(tally: Tally) -> bool:
        here = _at(tally, site)
        is_open = bool(here) and (goal is None or bool(_at(tally, goal)))
        for (_, kind), vehicles in here.items():
            tally[site, kind] = 0
            tally[goal or site, kind] += vehicles * bool(goal)
        return is_open and bool(+tally)

    return pull


def _changed(site: str, kind: UnitKind, new: UnitKind | None, is_post: bool = False) -> Pull:
    """To take away a station's last vehicle is to close it, which is another lever."""

    def pull(tally: Tally) -> bool:
        is_there = tally[site, kind] > 0
        tally[site, kind] -= 1
        if new:
            tally[site, new] += 1
        return is_there and bool(+tally if is_post else _at(tally, site))

    return pull


def has_assumed_posts(basis: Basis) -> bool:
    """Where the log does not say where vehicles wait, there is no station to close."""
    return bool(basis.model.calibration and basis.model.calibration.roams)
