"""Choose shifts, check them on the simulator, and score any."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from plugins.models.shifts.form import ShiftParameters
from plugins.models.shifts.need import week_of, with_units
from solvers.arrays import Ints
from solvers.deployment.evaluator import Evaluator
from solvers.deployment.shifts import DAY_SLOTS, Shift, Week, levels_of
from stationplan import Area, Evaluation, Solution, Station, Watch, kit
from stationplan.evaluation import (
    Deployment,
    Posting,
    check_load,
    deployment_of,
    evaluation_of,
    outcome_of,
    performance_of,
    required_basis,
    runners_up,
    shift_words,
    stations_of,
)
from stationplan.words import number, percent

_MOST_VEHICLES = 200
_TRIES = 6
_REPLICATIONS = 60
# A target is aimed over by so much, for chance.
_MARGIN = 0.004
_RIVALS = 3


def solve(area: Area, given: ShiftParameters, watch: Watch) -> Solution:
    basis = required_basis(area, given)
    posting = Posting(basis, given.type)
    check_load(basis, _MOST_VEHICLES / 2)
    problem = posting.problem(watch)
    week, posts = week_of(posting, problem, given.lengths, watch)
    most = float(week.calls @ week.in_time[:, -1])
    if given.target and given.target > most - _MARGIN:
        return kit.no_plan(
            f"No shifts were found to have {percent(given.target)} of calls in time. With vehicles "
            f"to spare at today's stations, {percent(most)} are. Lower the target."
        )
    rosters: list[list[Shift]] = []

    def fleet(shifts: Sequence[Shift], levels: Sequence[int] = ()) -> Deployment:
        return _fleet(posting, posts, shifts, levels or levels_of(shifts))

    watch.step("Choosing the shifts")
    hours = given.vehicle_hours or posting.vehicles.on_duty.sum() / 2
    if given.target:
        with posting.space.evaluator(problem, lambda at: fleet(rosters[at[0]])) as evaluator:
            shifts = _meeting(week, given.target + _MARGIN, rosters, evaluator, watch)
    else:
        shifts = week.best_within(hours, watch)
    if shifts is None:
        least = week.fewest_for(0, watch) or ()
        return kit.no_plan(
            f"No shifts of these lengths keep up with the calls in {number(hours)} vehicle-hours. "
            f"That takes about {number(_hours(least))}."
            if least
            else "No shifts were found in the time allowed."
        )
    chosen = fleet(shifts)
    share = outcome_of(basis, chosen).values["in-time"]
    rivals = _rivals(week, shifts)
    others = [fleet(other, levels_of(shifts)) for other in rivals.values()]
    details: dict[str, Any] = {
        "need": week.need(given.target or share).reshape(-1, 2).max(axis=1).tolist(),
        "need_for": given.target or share,
        "runners_up": runners_up(basis, chosen, others, list(rivals)),
    }
    message = f"This misses the target of {percent(given.target or 0)}." * (
        share < (given.target or 0)
    )
    worst = int(week.shares(shifts).argmin())
    message += (
        f" Its worst hour, from {worst % DAY_SLOTS // 2}:00, should have about "
        f"{week.shares(shifts)[worst]:.0%} in time."
    )
    return Solution("feasible", stations_of(area, chosen), message=message.strip(), details=details)


def evaluate(area: Area, given: ShiftParameters, stations: list[Station]) -> Evaluation:
    basis = required_basis(area, given)
    fleet = deployment_of(basis, stations)
    types = Posting(basis, given.type).types
    now, was = (one.of_types(types).on_duty for one in (fleet, basis.today))
    size = f"{now.min()} to {now.max()}" if np.ptp(now) else f"{now[0]}"
    words = f"{size} vehicles on duty, for {number(now.sum() / 2)} vehicle-hours a week"
    if fleet == basis.today:
        return evaluation_of(performance_of(basis, fleet), f"Today has {words}.", ())
    order = f"Have {words}, against {number(was.sum() / 2)} today."
    return evaluation_of(performance_of(basis, fleet), order, [order])


def _meeting(
    week: Week, target: float, rosters: list[list[Shift]], evaluator: Evaluator, watch: Watch
) -> list[Shift] | None:
    """Aim anew by what the simulator makes of each roster, and take the least that meets it."""
    aim = target
    shares: list[float] = []
    while len(shares) < _TRIES and not watch.expired:
        watch.step(f"Simulating roster {len(shares) + 1}")
        if (shifts := week.fewest_for(aim, watch)) is None:
            break
        rosters.append(shifts)
        shares.append(evaluator.shares(np.array([len(shares)]), range(_REPLICATIONS))[0])
        if 0 <= shares[-1] - target < _MARGIN / 2:
            break
        aim += target + _MARGIN / 4 - shares[-1]
    ranked = sorted(zip(rosters, shares), key=lambda one: (-min(one[1], target), _hours(one[0])))
    return ranked[0][0] if ranked else None


def _hours(shifts: Sequence[Shift]) -> float:
    return sum(len(shift.slots) for shift in shifts) / 2


def _fleet(
    posting: Posting, posts: Ints, shifts: Sequence[Shift], levels: Sequence[int]
) -> Deployment:
    """A post's shifts of the same hours on different days make one row."""
    rows: defaultdict[tuple[int, int, int], list[set[int]]] = defaultdict(list)
    for shift, level in zip(shifts, levels):
        alike = rows[posts[min(level, len(posts) - 1)], shift.start, shift.length]
        if (days := next((days for days in alike if days.isdisjoint(shift.days)), None)) is None:
            alike.append(days := set())
        days.update(shift.days)
    ids = posting.basis.area.sites.ids
    units = []
    for (site, start, length), alike in rows.items():
        for hours, weekdays in (shift_words(start, length, sorted(days)) for days in alike):
            units.append(posting.kind._replace(hours=hours, weekdays=weekdays).at(ids[site]))
    return with_units(posting, units)


def _rivals(week: Week, shifts: list[Shift]) -> dict[str, list[Shift]]:
    """Return the likeliest rosters in which one shift starts an hour sooner or later."""
    found = {}
    for at, shift in enumerate(shifts):
        for step, way in ((-2, "sooner"), (2, "later")):
            if 0 <= shift.start + step < DAY_SLOTS:
                name = ", ".join(filter(None, shift_words(shift.start, shift.length, shift.days)))
                moved = shift._replace(start=shift.start + step)
                found[f"Start a shift of {name} an hour {way}."] = [
                    *shifts[:at],
                    moved,
                    *shifts[at + 1 :],
                ]
    return dict(sorted(found.items(), key=lambda rival: -week.worth(rival[1]))[:_RIVALS])
