"""The things that a programme can do, and how a plan's stations say when it does them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from plugins.models.programme.form import ProgrammeParameters
from solvers.arrays import Bools
from stationplan import Area, InputError, Station
from stationplan.evaluation import (
    Basis,
    Cost,
    Costing,
    Deployment,
    Outlook,
    SimulationParameters,
    Staffing,
    staffed,
    station_named,
    stations_of,
    vehicles_text,
)
from stationplan.words import listing

# A station can move to so many of the candidates that are nearest to it.
_MOVES_TRIED = 8


class Project(NamedTuple):
    """A station that moves comes `from_site`."""

    kind: Literal["open", "move", "rebuild", "vehicle"]
    site: str
    from_site: str = ""


# The year in which each project is finished.
Schedule = Mapping[Project, int]
_KEYS = {"open": "opens", "move": "opens", "rebuild": "rebuilt", "vehicle": "more_vehicle"}


@dataclass(frozen=True, eq=False)
class Estate:
    """Today's stations and vehicles, and what projects make of them."""

    area: Area
    given: ProgrammeParameters

    @cached_property
    def basis(self) -> Basis | None:
        """Today's calls on the fitted model, if there is one."""
        if self.area.calibration is None:
            return None
        fields = {*Outlook.model_fields, "standard", "demand"} - {"future"}
        values = self.given.model_dump(include=fields)
        return Basis.of(self.area, SimulationParameters().model_copy(update=values))

    @cached_property
    def today(self) -> Deployment:
        if self.basis:
            return self.basis.today
        sites = self.area.sites
        fleet = self.area.deployment
        return Deployment.of(unit for unit in fleet.units if sites.existing[sites.index[unit.site]])

    @cached_property
    def costing(self) -> Costing:
        return Costing(self.area)

    def keeping(self, sites: frozenset[str]) -> Deployment:
        """Return today's fleet once all but these stations have closed."""
        if sites >= set(self.today.by_site):
            return self.today
        if self.basis:
            return staffed(self.basis, sites)
        staffing = Staffing.of(self.area, self.today, sites, 1)
        return staffing.roughly(self.given.closed_vehicles)

    @cached_property
    def start(self) -> Deployment:
        return self.keeping(frozenset(self.today.by_site) - set(self.given.must_close))

    @cached_property
    def due(self) -> dict[str, int]:
        """The stations that must be rebuilt or moved within the programme, with their years."""
        sites = self.area.sites
        years = sites.numbers("rebuild_by", np.inf)
        return {
            site: int(year)
            for site in self.start.by_site
            if (year := years[sites.index[site]]) <= self.given.years[-1]
        }

    def projects(self) -> Iterator[Project]:
        area, given = self.area, self.given
        sites = area.sites
        room = dict(zip(sites.ids, sites.numbers("cap", np.inf)))
        usable = given.rules(area).usable & ~sites.existing
        spare = [site for site in np.array(sites.ids)[usable].tolist() if room[site] >= 1]
        spare = [site for site in spare if site not in self.today.by_site]
        yield from (Project("open", site) for site in spare)
        yield from (Project("rebuild", site) for site in self.due)
        points = sites.xy[[sites.index[site] for site in spare]]
        for site, vehicles in self.start.by_site.items():
            if (given.moves or site in self.due) and site not in given.must_open:
                apart = np.linalg.norm(points - sites.xy[sites.index[site]], axis=1)
                near = np.argsort(apart)[: _MOVES_TRIED if np.isfinite(apart).all() else None]
                goals = (spare[at] for at in near if room[spare[at]] >= vehicles)
                moves = (Project("move", goal, site) for goal in goals)
                yield from filter(self._is_harmless, moves)
            more = Project("vehicle", site)
            if given.more_vehicles and self.basis and vehicles < room[site]:
                yield from [more] * bool(self.cost_of(more).yearly)

    def _is_harmless(self, move: Project) -> bool:
        """Return whether this move alone keeps every zone within the limit on harm."""
        if self.given.most_harm is None:
            return True
        index = self.area.sites.index
        sites = [index[site] for site in self.fleet([move], self.start).by_site]
        return bool(self._harmless[:, sites].any(axis=1).all())

    @cached_property
    def _harmless(self) -> Bools:
        return self.given.harmless(self.area)

    def fleet(self, done: Mapping[Project, int] | list[Project], start: Deployment) -> Deployment:
        tally = start.tally
        usual = self.today.usual_kind()
        for kind, site, from_site in done:
            if kind == "move":
                for at, unit in [key for key in tally if key[0] == from_site]:
                    tally[site, unit] = tally.pop((at, unit))
            elif kind != "rebuild":
                tally[site, usual] += self.given.new_vehicles if kind == "open" else 1
        return Deployment.of_counts(tally)

    def cost_of(self, project: Project) -> Cost:
        # Only the stations that it touches matter, and a large fleet would be slow to compare.
        before = Deployment(tuple(row for row in self.start.counts if row[0] in project[1:]))
        rebuilt = [project.site] * (project.kind == "rebuild")
        return self.costing.between(before, self.fleet([project], before), rebuilt)

    def receipt_of(self, project: Project) -> float:
        if project.kind != "move":
            return 0
        return self.costing.of_site(project.from_site, "sale", self.area.prices.sale) or 0

    def lead_of(self, project: Project) -> int:
        return 0 if project.kind == "vehicle" else self.given.build_years

    def paid_in(self, project: Project, year: int) -> int | None:
        """Return the last of the years that leaves time to build it by this one."""
        latest = year - self.lead_of(project)
        return max((paid for paid in self.given.years if paid <= latest), default=None)

    def order_of(self, project: Project) -> str:
        kind, site, from_site = project
        name = station_named(self.area, site)
        if kind == "move":
            return f"Move {station_named(self.area, from_site)} to {name}"
        if kind == "vehicle":
            return f"Add {vehicles_text(self.today.usual_kind(), 1)} at {name}"
        return f"{kind.capitalize()} {name}"

    def stations(self, fleet: Deployment) -> list[Station]:
        """Without a fitted model, a station always has a vehicle free, and counts none."""
        listed = stations_of(self.area, fleet)
        return listed if self.basis else [{"site": station["site"]} for station in listed]

    def as_stations(self, schedule: Schedule) -> list[Station]:
        stations = {one["site"]: one for one in self.stations(self.fleet(schedule, self.start))}
        for (kind, site, from_site), year in schedule.items():
            stations[site] |= {_KEYS[kind]: year} | ({"from": from_site} if from_site else {})
        return list(stations.values())

    def read(self, stations: list[Station]) -> tuple[Deployment, dict[Project, int]]:
        """Return the fleet that it starts from, and its schedule. With no year, it is at once."""
        today = self.today.by_site
        schedule = {}
        for station in stations:
            site, from_site = station["site"], station.get("from", "")
            if from_site and from_site not in today:
                raise InputError(f'The plan moves "{from_site}", which is no station of today.')
            if site not in today:
                project = Project("move" if from_site else "open", site, from_site)
                schedule[project] = station.get("opens", self.given.years[0])
            for project in (Project("rebuild", site), Project("vehicle", site)):
                if _KEYS[project.kind] in station:
                    schedule[project] = station[_KEYS[project.kind]]
        if strange := {str(year) for year in schedule.values() if year not in self.given.years}:
            raise InputError(f"The plan builds in {listing(strange)}, which Years lacks. Solve it.")
        kept = {station.get("from") or station["site"] for station in stations} & set(today)
        ordered = sorted(schedule.items(), key=lambda item: (item[1], item[0]))
        return self.keeping(frozenset(kept)), dict(ordered)
