"""From stations to crews and back, and the rules that a plan must keep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from plugins.common import plans
from plugins.common.replay.rosters import Crew, crews_in, duty_of, shared_out, vehicles_by_site
from plugins.deployment.parameters import MOST_CREWS, DeploymentParameters, types_of
from plugins.deployment.setting import Kind, Setting, todays_fleet
from solvers.arrays import Ints
from solvers.deployment.rules import Kinds, Rules, Split
from solvers.site_rules import SiteRules
from stationplan import Area, InputError, Service, Station
from stationplan.words import choose_from, count

_NO_CAP = 1000


def stations_of(area: Area, crews: Sequence[Crew]) -> list[Station]:
    """The crews are listed only where some have a type or a shift."""
    is_plain = all(Kind.of(crew) == Kind("") for crew in crews)
    stations = []
    for site, vehicles in sorted(
        vehicles_by_site(crews).items(), key=lambda own: area.sites.index[own[0]]
    ):
        listed = [crew.model_dump(exclude={"site"}) for crew in crews if crew.site == site]
        stations.append(
            {"site": site, "vehicles": vehicles} | ({} if is_plain else {"crews": listed})
        )
    return stations


def crews_of(
    area: Area, given: DeploymentParameters, setting: Setting, stations: list[Station]
) -> list[Crew]:
    """A plan from another model may name no vehicles. It gets `fleet`, or else today's."""
    sites = plans.sites_of(area, stations)
    if any("vehicles" not in station for station in stations):
        ids = [station["site"] for station in stations]
        nearest = Service.of(ids, given.crisp(area.times(sites)), area.demand(given.demand))
        load = nearest.per_station(nearest.demand) + 1e-9
        vehicles = shared_out(ids, load, {} if given.fleet else vehicles_by_site(setting.today))
        for _ in range(_whole_vehicles(given, setting) - sum(vehicles.values())):
            vehicles[ids[int(np.argmax(load / list(vehicles.values())))]] += 1
        stations = [{"site": site, "vehicles": number} for site, number in vehicles.items()]
    crews = [setting.normal(crew) for crew in crews_in(stations, setting.today)]
    for crew in crews:
        if crew.type and crew.type.casefold() not in setting.types:
            hint = choose_from(crew.type, setting.addable)
            raise InputError(
                f'The plan has a vehicle of the type "{crew.type}", which is not in use. {hint}'
            )
    return crews


def _whole_vehicles(given: DeploymentParameters, setting: Setting) -> int:
    """Those of `add` do not count, or a move would be credited with vehicles that it lacks."""
    shifts_each = 2 if given.day else 1
    if afresh := (given.fleet or 0) // shifts_each:
        return afresh
    return sum(crew.vehicles for crew in setting.today)


def asked_size(given: DeploymentParameters, setting: Setting) -> int:
    """Return the crews that a plan has, or with a target the most that it may have."""
    if given.keeps_today and not setting.today:
        raise InputError(
            "Add and Move start from today's vehicles, and there are none. Mark today's stations "
            "under Sites, or place a Fleet (fleet)."
        )
    if given.keeps_today and (given.add is not None or not given.target):
        return setting.shifts(setting.today).total() + (given.add or 0)
    return given.fleet or MOST_CREWS


def caps_of(area: Area, given: DeploymentParameters, setting: Setting) -> Ints:
    """A cap never turns out a vehicle that is to stay."""
    caps = np.minimum(area.sites.numbers("cap", given.cap or _NO_CAP), _NO_CAP).astype(np.intp)
    if given.keeps_today:
        for site, vehicles in vehicles_by_site(setting.today).items():
            at = area.sites.index[site]
            caps[at] = max(caps[at], vehicles)
    return caps


def site_rules(area: Area, given: DeploymentParameters, setting: Setting) -> SiteRules:
    rules = plans.with_room(area, given.rules(area, given.stations), caps_of(area, given, setting))
    if given.new_sites:
        return rules
    staffed = np.isin(area.sites.ids, [crew.site for crew in todays_fleet(area)])
    return replace(rules, usable=rules.usable & (area.sites.existing | staffed | rules.pinned))


def may_leave(given: DeploymentParameters, setting: Setting) -> int:
    """Return how many of today's crews may go from where they are. Those of barred sites must."""
    barred = [crew for crew in setting.today if crew.site in given.must_close]
    return max((given.relocate or 0) + max(-(given.add or 0), 0), setting.shifts(barred).total())


def faults_of(
    area: Area, given: DeploymentParameters, setting: Setting, crews: Sequence[Crew]
) -> list[str]:
    vehicles = vehicles_by_site(crews)
    sites = np.array([area.sites.index[site] for site in vehicles], dtype=np.intp)
    faults = plans.rule_faults(area, site_rules(area, given, setting), sites)
    if (over := np.array(list(vehicles.values())) > caps_of(area, given, setting)[sites]).any():
        faults.append(f"It passes the cap at {plans.site_names(area, sites[over])}.")
    noun = "shift" if given.day else "vehicle"
    shifts = setting.shifts(crews)
    if shifts.total() > (size := asked_size(given, setting)):
        faults.append(f"It has {count(shifts.total(), noun)}, where {size:,} were asked for.")
    left = (setting.shifts(setting.today) - shifts).total()
    if given.keeps_today and left > (allowed := may_leave(given, setting)):
        faults.append(
            f"It takes {count(left, noun)} from today's stations, where {allowed} may go."
        )
    return faults


@dataclass(frozen=True)
class Layout:
    """The solver's rules, with the names of their rows."""

    area: Area
    setting: Setting
    kinds: list[Kind]
    rules: Rules

    @staticmethod
    def of(area: Area, given: DeploymentParameters, setting: Setting) -> "Layout":
        today = setting.shifts(setting.today)
        names = list(dict.fromkeys([*setting.new_kinds, *(kind for _, kind in today)]))
        splits = []
        for name in dict.fromkeys(kind.type for kind in names) if setting.day else ():
            three = [Kind(name, hours) for hours in ("", setting.day, setting.night)]
            names += [kind for kind in three if kind not in names]
            splits.append(Split(*map(names.index, three)))
        types = np.array([setting.types.index(kind.type.casefold()) for kind in names])
        kinds = Kinds(
            types, np.array([duty_of(kind.hours, kind.weekdays) for kind in names]), splits
        )
        now = np.zeros((len(names), len(area.sites)), dtype=np.intp)
        for (site, kind), number in today.items():
            now[names.index(kind), area.sites.index[site]] = number
        sites = site_rules(area, given, setting)
        caps = caps_of(area, given, setting)
        is_new = np.array([kind in setting.new_kinds for kind in names])
        removes = (given.add or 0) < 0
        leaving = may_leave(given, setting) if given.keeps_today else None
        can_come = is_new | (now.any(axis=1) & given.keeps_today)
        high = can_come[:, None] * caps * sites.usable
        staying = now * sites.usable
        low = np.zeros_like(now)
        if given.keeps_today and not given.relocate:
            if not removes:
                low = staying
            elif leaving == -(given.add or 0):
                high = staying
        rules = Rules(
            kinds=kinds,
            sites=sites,
            today=now,
            low=low,
            high=high,
            caps=caps,
            addable=is_new & (not removes),
            size=asked_size(given, setting),
            leaving=leaving,
            keeps_kinds=given.keeps_today and not removes,
            of_type=_of_type(
                given, setting, {own: int(now[types == own].sum()) for own in set(types.tolist())}
            ),
        )
        return Layout(area, setting, names, rules)

    def crews(self, plan: Ints) -> list[Crew]:
        joined = self.rules.kinds.joined(plan)
        ids = self.area.sites.ids
        return [
            self.kinds[kind].at(ids[site], joined[kind, site])
            for site, kind in np.argwhere(joined.T)
        ]

    def stations(self, plan: Ints) -> list[Station]:
        return stations_of(self.area, self.crews(plan))


def _of_type(
    given: DeploymentParameters, setting: Setting, today: dict[int, int]
) -> list[tuple[int, int]]:
    """When vehicles are taken away, only those of the named types may go."""
    named = {
        setting.types.index(name.casefold()): number
        for name, number in types_of(given.types).items()
    }
    step = -1 if (given.add or 0) < 0 else 1
    fixed = []
    for own, number in named.items():
        if number is not None:
            kept = today[own] if given.keeps_today else 0
            fixed.append((own, kept + step * number))
    if named and step < 0:
        fixed += [(own, number) for own, number in today.items() if own not in named]
    return fixed
