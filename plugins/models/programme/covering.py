"""The covering model of a programme: each year's demand, and what reaches it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from plugins.models.programme.projects import Estate, Project
from solvers.arrays import Floats, mask_of, within
from solvers.covering.programme import Cover, Programme
from solvers.deployment.estimates import chance_in_time
from solvers.deployment.problem import PlacementProblem
from stationplan import Area, InputError, Watch
from stationplan.evaluation import (
    Deployment,
    in_year,
    main_standard,
    outcome_of,
    station_named,
    station_space,
    zone_bases,
    zone_growth,
)
from stationplan.kit import standards
from stationplan.words import listing

Future = Literal["low", "middle", "high"]
_WEIGHTS: dict[Future, float] = {"low": 0.25, "middle": 0.5, "high": 0.25}
# A chance of coming in time counts in so many steps.
_STEPS = 5
# On a fitted model, what could never bring this share of calls within the standard is not built.
_LEAST_GAIN = 0.001


@dataclass(frozen=True, eq=False)
class Covering:
    """Unless it is for one `future`, it weighs all three, at the middle one's number of calls."""

    estate: Estate
    future: Future | None = None

    def area_in(self, year: int) -> Area:
        return self.estate.area if self.estate.given.demands else in_year(self.estate.area, year)

    def demand_in(self, year: int, future: Future) -> Floats:
        given = self.estate.given
        area = self.area_in(year)
        if given.demands:
            return given.growth * area.demand(given.demands[given.years.index(year)])
        demand = area.demand(given.demand)
        factors, added = zone_growth(area, future)
        return given.growth * (factors * demand + added * demand.sum())

    @cached_property
    def demands(self) -> list[Floats]:
        given = self.estate.given
        alone = self.future or (given.future != "middle" and given.future)
        if alone or given.demands:
            return [self.demand_in(year, alone or "middle") for year in given.years]
        found = []
        for year in given.years:
            each = {future: self.demand_in(year, future) for future in _WEIGHTS}
            mixed = np.average(list(each.values()), axis=0, weights=list(_WEIGHTS.values()))
            found.append(mixed * each["middle"].sum() / max(mixed.sum(), 1e-300))
        return found

    @property
    def total(self) -> float:
        return float(sum(demand.sum() for demand in self.demands))

    def covers(self, start: Deployment, projects: Sequence[Project]) -> list[Cover]:
        sites = self.estate.area.sites

        def vehicles(fleet: Deployment) -> Floats:
            hours = fleet.hours_by_site
            # A station whose vehicles work only some hours is still a station.
            return np.ceil([hours.get(site, 0) / 168 - 1e-9 for site in sites.ids])

        has = vehicles(start)
        gains = np.zeros((len(sites), len(projects)))
        for at, (kind, site, from_site) in enumerate(projects):
            if kind == "move":
                moving = has[sites.index[from_site]]
                gains[[sites.index[from_site], sites.index[site]], at] = -moving, moving
            elif kind != "rebuild":
                opens = kind == "open" and self.estate.basis
                gains[sites.index[site], at] = self.estate.given.new_vehicles if opens else 1
        covers = []
        for year, demand in zip(self.estate.given.years, self.demands):
            reach = self._reach(self.area_in(year))
            steps = len(reach) // len(demand)
            busy = self._busy(demand)
            depth = np.arange(3 if busy else 1)
            worth = np.outer(np.tile(demand, steps) / steps, (1 - busy) * busy**depth)
            # Unless vehicles are often busy, a third in reach adds too little to count.
            worth[:, 2:] *= busy > 0.3
            covers.append(Cover(reach @ gains, reach @ has, worth))
        return covers

    def programme(self) -> tuple[list[Project], Programme]:
        estate, given = self.estate, self.estate.given
        projects = self._worth_trying(list(estate.projects()))
        costs = [estate.cost_of(project) for project in projects]
        if unpriced := {one.site for one, cost in zip(projects, costs) if cost.capital is None}:
            names = listing((station_named(estate.area, site) for site in sorted(unpriced)), 3)
            raise InputError(
                f"Building {names} has no price. Give the price of a station under Costs (costs "
                "--set station=AMOUNT --save), or each site's cost under Sites."
            )
        if given.running_budget is not None and any(cost.yearly is None for cost in costs):
            raise InputError(
                "Running budget (running_budget): no yearly costs are given. Enter them under "
                "Costs, or clear it."
            )
        years = given.years
        closures = estate.costing.between(estate.today, estate.start)
        receipt = np.array([estate.receipt_of(project) for project in projects])
        paid = [[estate.paid_in(project, year) for year in years] for project in projects]
        paid_in = [[-1 if year is None else years.index(year) for year in row] for row in paid]

        def marks(groups: Sequence[Sequence[Project]]) -> np.ndarray:
            found = [[project in group for project in projects] for group in map(set, groups)]
            return np.reshape(np.array(found, dtype=bool), (len(groups), len(projects)))

        rivals, most = _rivals(estate, projects)
        duties = _duties(estate, projects)
        return projects, Programme(
            covers=self.covers(estate.start, projects),
            capital=np.array([cost.capital or 0 for cost in costs]) + receipt,
            receipt=receipt,
            yearly=np.array([cost.yearly or 0 for cost in costs], dtype=float),
            paid_in=np.reshape(np.array(paid_in, dtype=np.intp), (-1, len(years))),
            funds=given.budget * np.arange(1.0, len(years) + 1) - (closures.capital or 0),
            running=np.inf
            if given.running_budget is None
            else given.running_budget - (closures.yearly or 0),
            rivals=marks(rivals),
            most=np.array(most, dtype=float),
            duties=marks([group for group, _ in duties]),
            due=np.array([period for _, period in duties], dtype=np.intp),
        )

    def _worth_trying(self, projects: list[Project]) -> list[Project]:
        estate = self.estate
        if estate.basis is None:
            return projects
        last = self.covers(estate.start, projects)[-1]
        none = last.value(np.zeros(len(projects), dtype=bool))
        least = none + _LEAST_GAIN * self.demands[-1].sum()
        return [
            project
            for at, project in enumerate(projects)
            if project.site in estate.given.must_open
            or ({project.site, project.from_site} & estate.due.keys() and project.kind != "vehicle")
            or Cover(last.gains[:, [at]], last.has, last.worth).value(np.ones(1, dtype=bool))
            >= least
        ]

    def _reach(self, area: Area) -> Floats:
        """Return a row for each zone and step of chance, and whether each site reaches it."""
        given, basis = self.estate.given, self.estate.basis
        if basis is None:
            return within(given.times(area), standards(area, self._standard)[:, None]).astype(float)
        if not basis.standard.is_set:
            raise InputError(_NO_STANDARD)
        chance = chance_in_time(self._problem, zone_bases(area))
        steps = (np.arange(_STEPS) + 0.5) / _STEPS
        return np.vstack([chance >= step for step in steps]).astype(float)

    @property
    def _standard(self) -> float:
        area = self.estate.area
        if self.estate.given.standard is not None:
            return self.estate.given.standard
        main, pace = main_standard(area.standards), area.minutes_per_unit()
        if not (main and pace):
            raise InputError(_NO_STANDARD)
        return main.minutes / pace

    @cached_property
    def _problem(self) -> PlacementProblem:
        basis = self.estate.basis
        assert basis is not None
        sites = basis.area.sites
        usable = mask_of([sites.index[site] for site in basis.today.by_site], len(sites))
        return station_space(basis).problem(usable, Watch())

    def _busy(self, demand: Floats) -> float:
        """Return the chance that a vehicle is not there, when so many calls come."""
        basis = self.estate.basis
        if basis is None:
            return 0
        today = outcome_of(basis, basis.required_today())
        busy = next(measure.value for measure in today.measures if measure.key == "busy") or 0
        growth = demand.sum() / (
            basis.area.demand(self.estate.given.demand).sum() * basis.parameters.growth
        )
        away = float(basis.model.downtime.vehicle.mean())
        return float(np.clip(1 - (1 - busy * growth) * (1 - away), 0.01, 0.9))


_NO_STANDARD = "Give a value for Standard (standard), or give the project one under Standards."


def _rivals(estate: Estate, projects: list[Project]) -> tuple[list[list[Project]], list[int]]:
    """One station stands on a site, and one that moves is neither rebuilt nor enlarged."""
    groups: dict[tuple[str, str], list[Project]] = {}
    for project in projects:
        kind, site, from_site = project
        keys = [("built" if kind in ("open", "move") else kind, site)]
        for key in keys + [("rebuild", from_site), ("vehicle", from_site)] * (kind == "move"):
            groups.setdefault(key, []).append(project)
    rivals = [group for group in groups.values() if len(group) > 1]
    by_choice = [one for one in projects if one.kind == "move" and one.from_site not in estate.due]
    return [*rivals, by_choice], [*[1] * len(rivals), estate.given.moves or 0]


def _duties(estate: Estate, projects: list[Project]) -> list[tuple[list[Project], int]]:
    years = estate.given.years
    duties = []
    for site, year in estate.due.items():
        ways = [one for one in projects if one.from_site == site or one == Project("rebuild", site)]
        # One that is overdue is rebuilt as soon as it can be.
        soonest = [at for at, by in enumerate(years) if estate.paid_in(ways[0], by) is not None]
        in_time = sum(by <= year for by in years) - 1
        duties.append((ways, max(in_time, min(soonest, default=len(years) - 1))))
    for site in estate.given.must_open:
        if site not in estate.today.by_site:
            duties.append(([one for one in projects if one.site == site], len(years) - 1))
    return duties
