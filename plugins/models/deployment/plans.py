"""The rules that a fleet must keep."""

from dataclasses import dataclass, replace

import numpy as np

from plugins.models.deployment.parameters import MOST_UNITS, DeploymentParameters, types_of
from plugins.models.deployment.units import Units
from solvers.arrays import Ints
from solvers.deployment.rules import Rules, Split
from solvers.site_rules import SiteRules
from stationplan import Area, InputError, Station, kit
from stationplan.evaluation import Deployment, SearchSpace, stations_of
from stationplan.words import count

_NO_CAP = 1000


def asked_size(given: DeploymentParameters, units: Units) -> int:
    """Return the crews that a plan has, or with a target the most that it may have."""
    if given.keeps_today and not units.today:
        raise InputError(
            "Add and Move start from today's vehicles, and there are none. Mark today's stations "
            "under Sites, or place a Fleet (fleet)."
        )
    if given.keeps_today and (given.add is not None or not given.target):
        return units.shifts(units.today).total() + (given.add or 0)
    return given.fleet or MOST_UNITS


def caps_of(area: Area, given: DeploymentParameters, units: Units) -> Ints:
    """A cap never turns out a vehicle that is to stay."""
    caps = np.minimum(area.sites.numbers("cap", given.cap or _NO_CAP), _NO_CAP).astype(np.intp)
    if given.keeps_today:
        for site, vehicles in units.today.by_site.items():
            at = area.sites.index[site]
            caps[at] = max(caps[at], vehicles)
    return caps


def site_rules(area: Area, given: DeploymentParameters, units: Units) -> SiteRules:
    rules = kit.with_room(area, given.rules(area, given.stations), caps_of(area, given, units))
    if given.new_sites:
        return rules
    staffed = np.isin(area.sites.ids, list(units.today.by_site))
    return replace(rules, usable=rules.usable & (area.sites.existing | staffed | rules.pinned))


def may_leave(given: DeploymentParameters, units: Units) -> int:
    """Return how many of today's crews may go from where they are. Those of barred sites must."""
    barred = Deployment.of(unit for unit in units.today.units if unit.site in given.must_close)
    return max((given.relocate or 0) + max(-(given.add or 0), 0), units.shifts(barred).total())


def faults_of(
    area: Area, given: DeploymentParameters, units: Units, deployment: Deployment
) -> list[str]:
    vehicles = deployment.by_site
    sites = np.array([area.sites.index[site] for site in vehicles], dtype=np.intp)
    faults = kit.rule_faults(area, site_rules(area, given, units), sites)
    if (over := np.array(list(vehicles.values())) > caps_of(area, given, units)[sites]).any():
        faults.append(f"It passes the cap at {kit.site_names(area, sites[over])}.")
    noun = "shift" if given.day else "vehicle"
    shifts = units.shifts(deployment)
    if shifts.total() > (size := asked_size(given, units)):
        faults.append(f"It has {count(shifts.total(), noun)}, where {size:,} were asked for.")
    left = (units.shifts(units.today) - shifts).total()
    if given.keeps_today and left > (allowed := may_leave(given, units)):
        faults.append(
            f"It takes {count(left, noun)} from today's stations, where {allowed} may go."
        )
    return faults


@dataclass(frozen=True)
class FleetRules:
    """The solver's rules, with what their rows stand for."""

    space: SearchSpace
    rules: Rules

    def stations(self, plan: Ints) -> list[Station]:
        return stations_of(self.space.basis.area, self.space.deployment(plan))

    @staticmethod
    def of(area: Area, given: DeploymentParameters, units: Units) -> "FleetRules":
        today = units.shifts(units.today)
        names = list(dict.fromkeys([*units.new_kinds, *(kind for _, kind in today)]))
        splits = []
        always = dict.fromkeys(kind._replace(hours="", weekdays="") for kind in names)
        for whole in always if units.day else ():
            three = [whole._replace(hours=hours) for hours in ("", units.day, units.night)]
            names += [kind for kind in three if kind not in names]
            splits.append(Split(*map(names.index, three)))
        space = SearchSpace(units.basis, names, splits)
        now = space.plan(today)
        sites = site_rules(area, given, units)
        caps = caps_of(area, given, units)
        is_new = np.array([kind in units.new_kinds for kind in names])
        removes = (given.add or 0) < 0
        leaving = may_leave(given, units) if given.keeps_today else None
        can_come = is_new | (now.any(axis=1) & given.keeps_today)
        high = can_come[:, None] * caps * sites.usable
        staying = now * sites.usable
        low = np.zeros_like(now)
        if given.keeps_today and not given.relocate:
            if not removes:
                low = staying
            elif leaving == -(given.add or 0):
                high = staying
        # Apart from the vehicles that share its crew, one would get a crew for nothing.
        shares_a_crew = np.array([bool(kind.crew) for kind in names])
        high = np.where(shares_a_crew[:, None], np.minimum(high, staying), high)
        rules = Rules(
            kinds=space.rows,
            sites=sites,
            today=now,
            low=low,
            high=high,
            caps=caps,
            addable=is_new & (not removes),
            size=asked_size(given, units),
            leaving=leaving,
            keeps_kinds=given.keeps_today and not removes,
            of_type=_of_type(given, space, now),
        )
        return FleetRules(space, rules)


def _of_type(given: DeploymentParameters, space: SearchSpace, now: Ints) -> list[tuple[int, int]]:
    """When vehicles are taken away, only those of the named types may go."""
    today = np.bincount(space.rows.type, now.sum(axis=1)).astype(int).tolist()
    named = {
        space.types.index(name.casefold()): number for name, number in types_of(given.types).items()
    }
    step = -1 if (given.add or 0) < 0 else 1
    fixed = [
        (at, today[at] * given.keeps_today + step * number)
        for at, number in named.items()
        if number is not None
    ]
    if named and step < 0:
        fixed += [(at, number) for at, number in enumerate(today) if at not in named]
    return fixed
