"""A programme's steps: when each is paid for and finished, and what should set a later one off."""

from dataclasses import dataclass

import numpy as np

from plugins.models.programme.covering import Covering, Future
from plugins.models.programme.projects import Estate, Project, Schedule
from solvers.arrays import Bools
from stationplan.evaluation import Cost, Deployment
from stationplan.words import count, number

# What is begun in so many years is decided now, whichever forecast comes true.
FIRM_YEARS = 3
# Calls that grow by less than this before a step cannot be what it waits for.
_LEAST_GROWTH = 1.05


@dataclass(frozen=True)
class Step:
    project: Project
    order: str
    start: int
    year: int
    cost: Cost
    receipt: float
    is_firm: bool


def steps_of(estate: Estate, schedule: Schedule) -> list[Step]:
    first = estate.given.years[0]
    steps = []
    for project, year in schedule.items():
        paid = estate.paid_in(project, year)
        start = first if paid is None else paid
        cost, receipt = estate.cost_of(project), estate.receipt_of(project)
        order = estate.order_of(project)
        steps.append(Step(project, order, start, year, cost, receipt, start < first + FIRM_YEARS))
    return steps


def trigger_of(estate: Estate, step: Step, fleet: Deployment, earliest: int) -> str:
    """`fleet` is the programme's last, in which the step's station has its own ground.

    Before `earliest`, there is no money for it.
    """
    given, area = estate.given, estate.area
    kind, site, from_site = step.project
    if due := kind != "vehicle" and estate.due.get(from_site or site):
        return f"The building is due by {due}."
    if step.is_firm:
        return "Decide now."
    covering = Covering(estate)
    last = covering.area_in(given.years[-1])
    sites = np.array([area.sites.index[station] for station in fleet.by_site])
    ground: Bools = sites[given.times(last, sites).argmin(axis=1)] == area.sites.index[site]
    a_year = area.calls_a_year(given.demands[0] if given.demands else given.demand)

    def calls(zones: Bools, year: int, future: Future = "middle") -> float:
        demand = covering.demand_in(year, future)
        return float(demand[zones[: len(demand)]].sum() * (a_year or 1))

    def grows_clearly(zones: Bools) -> bool:
        now, then = calls(zones, given.years[0]), calls(zones, step.start)
        chance = 2 * np.sqrt(then) if a_year else 0
        return then > 0 and then >= _LEAST_GROWTH * now and then - now > chance

    suburbs = zip(last.prospects.suburbs_by(last.year), ground[last.zones_today :])
    for suburb in (suburb for suburb, is_near in suburbs if is_near):
        if step.start < suburb.year <= step.year:
            ahead = count(suburb.year - step.start, "year")
            return f"Start when the first people of {suburb.name} are {ahead} away."
    # The few calls of one ground may swing by more than they grow.
    counted = {"its ground": ground, "the whole service": np.ones_like(ground)}
    where = next((name for name, zones in counted.items() if grows_clearly(zones)), None)
    if where is None:
        return "It waits only for the money."
    zones = counted[where]
    now, then = calls(zones, given.years[0]), calls(zones, step.start)
    mark = float(f"{then:.{3 if then < 1.3 * now else 2}g}")
    mark = min(mark, np.floor(then)) if a_year else mark
    what = f"{number(mark, 0)} calls a year" if a_year else f"a demand of {number(mark)}"
    text = (
        f"Start when {where} passes {what}, from "
        f"{number(now, 0 if a_year else 2)} in {given.years[0]}"
    )
    if given.demands:
        return f"{text}."

    def when(future: Future) -> str:
        years = [
            year for year in given.years if year >= earliest and calls(zones, year, future) >= mark
        ]
        return f"in {years[0]}" if years else f"after {given.years[-1]}"

    if_high = when("high")
    sooner = f"{if_high} if growth is high, and " * (if_high != f"in {step.start}")
    return f"{text}. That is expected in {step.start}: {sooner}{when('low')} if growth is low."
