"""From open sites to stations and back, and the checks that every site plan must pass."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import (
    count,
    listing,
    percent,
    sentence,
    span,
    verb,
)
from desktop_app.evaluation.stations import sites_of
from desktop_app.model.area import Area
from desktop_app.model.scenario import Station
from desktop_app.model.service import Service
from desktop_app.routing.building_sites import station_title
from desktop_app.sdk.plugin_api import Solution
from desktop_app.sdk.site_parameters import SiteParameters, StationsParameters
from solvers.arrays import Bools, Floats, Ints, mask_of
from solvers.covering.set_cover import Cover, cheapest_cover
from solvers.covering.swaps import filled
from solvers.fleet.queue import MOST_VEHICLES
from solvers.site_rules import SiteRules
from solvers.watch import Watch

Counted = TypeVar("Counted", bound=StationsParameters)


@dataclass(frozen=True)
class SitePlan:
    """Stations worked out from the inputs. `times` has a row per zone and a column per station."""

    sites: Ints
    times: Floats
    service: Service
    faults: list[str]

    @staticmethod
    def of(
        area: Area,
        parameters: SiteParameters,
        stations: list[Station],
        standard: Floats | float | None = None,
        most: int | None = None,
    ) -> "SitePlan":
        """`faults` has a sentence for each rule on sites that they break; `most` limits them."""
        sites = sites_of(area, stations)
        demand = area.demand(parameters.demand)
        times = parameters.times(area, sites)
        labels = [area.sites.labels[site] for site in sites]
        service = Service.of(labels, times, demand, standard, _nearest(times, sites))
        return SitePlan(
            sites, times, service, rule_faults(area, parameters.rules(area, most), sites)
        )


def stations_at(area: Area, opened: Bools) -> list[Station]:
    return [{"site": area.sites.ids[site]} for site in np.flatnonzero(opened)]


def site_names(area: Area, sites: Bools | Ints) -> str:
    labels = (area.sites.labels[at] for at in np.arange(len(area.sites))[sites])
    return listing(map(station_title, labels))


def zone_names(area: Area, zones: Bools | Ints) -> str:
    """Return, for example, "zone D" or "three zones (A, B and C)"."""
    picked = np.arange(len(area.zones))[zones]
    names = listing((area.zones.labels[at] for at in picked), most=6)
    return f"zone {names}" if len(picked) == 1 else f"{count(len(picked), 'zone')} ({names})"


def unserved_text(area: Area, service: Service, lost: Bools) -> str:
    leave = stations_do(len(service.stations), "leaves", "leave")
    share = percent(service.share_of_demand(lost) or 0)
    return f"{leave} {zone_names(area, lost)} unserved, with {share} of demand."


def _nearest(times: Floats, sites: Ints) -> Ints | None:
    """Return each zone's nearest column, with ties going to the site listed first in the area."""
    if len(sites) == 0 or (np.diff(sites) > 0).all():
        return None
    order = np.argsort(sites)
    return order[times[:, order].argmin(axis=1)]


def rule_faults(area: Area, rules: SiteRules, sites: Ints) -> list[str]:
    """Return a sentence for each rule on sites that a plan breaks."""
    opened = mask_of(sites, len(area.sites))
    faults = []
    if (shut := rules.pinned & ~opened).any():
        faults.append(f"It leaves {site_names(area, shut)} closed, which must open.")
    if (barred := opened & ~rules.usable).any():
        faults.append(f"It opens {site_names(area, barred)}, which must close.")
    if (opened & rules.today).sum() < rules.keep:
        closed = int((rules.today & ~opened).sum())
        allowed = rules.today.sum() - rules.keep
        faults.append(f"It closes {closed} of today's stations, where {allowed} may move.")
    if rules.most is not None and len(sites) > rules.most:
        faults.append(f"It has {count(len(sites), 'station')}, where the limit is {rules.most}.")
    return faults


def with_room(area: Area, rules: SiteRules, caps: Ints) -> SiteRules:
    """Return the rules with every site barred that has a cap of no vehicles."""
    empty = caps == 0
    if (rules.pinned & empty).any():
        names = site_names(area, rules.pinned & empty)
        raise InputError(f"{names} must open, but has a cap of 0 vehicles. Raise it under Sites.")
    return replace(rules, usable=rules.usable & ~empty)


def rule_conflict(area: Area, rules: SiteRules) -> Solution | None:
    """Return why the rules on sites allow no plan, if they do not."""
    barred = rules.today & ~rules.usable
    if not rules.usable.any():
        reason = "Every site must close. Allow at least one."
    elif rules.keep > (rules.today & rules.usable).sum():
        reason = (
            f"Of today's stations, {site_names(area, barred)} must close, which is more than may "
            f"move. Raise Move at most to {barred.sum()}."
        )
    elif not rules.possible:
        pinned = int(rules.pinned.sum())
        forced = []
        if pinned:
            forced.append(f"{count(pinned, 'site')} must open ({site_names(area, rules.pinned)})")
        if rules.keep:
            forced.append(f"{rules.keep} of today's stations must stay")
        reason = (
            f"{sentence(listing(forced))}, and the limit is "
            f"{count(rules.most or 0, 'station')}. Raise Stations to {rules.fewest}, or free some."
        )
    else:
        return None
    return no_plan(f"No plan exists. {reason}")


def no_plan(message: str) -> Solution:
    return Solution("infeasible", message=message)


def noting_lack_of_sites(
    solve: Callable[[Area, Counted, Watch], Solution],
) -> Callable[[Area, Counted, Watch], Solution]:
    """Return a solver that says so when the sites are too few to leave it any choice."""

    def solve_and_note(area: Area, parameters: Counted, watch: Watch) -> Solution:
        solution = solve(area, parameters, watch)
        usable = parameters.rules(area).usable
        lack = _lack_of_sites(area, parameters, usable)
        if not (lack and solution.stations):
            return solution
        message = f"{solution.message} {lack} Add candidate sites.".strip()
        return replace(solution, message=message, details=solution.details | {"lacks_sites": True})

    return solve_and_note


def _lack_of_sites(area: Area, parameters: StationsParameters, usable: Bools) -> str:
    has_candidates = not area.sites.existing[usable].all()
    if parameters.stations > usable.sum():
        asked = sentence(count(parameters.stations, "station"))
        sites = count(int(usable.sum()), "usable site")
        beyond = "" if has_candidates else ", and no candidates beyond today's stations"
        return f"{asked} were asked for, but the area has only {sites}{beyond}."
    if parameters.stations == usable.sum() and parameters.moves and not has_candidates:
        return "There is nowhere to move to, since every usable site is a station today."
    return ""


def topped_up(times: Floats, demand: Floats, opened: Bools, rules: SiteRules) -> Bools:
    """Spend the stations that the objective has no use for on a shorter mean time."""
    if opened.sum() >= rules.limit:
        return opened
    longest = times.max(where=np.isfinite(times), initial=0.0) or 1.0
    return filled(np.minimum(times.T, 2 * longest) * demand, opened, rules, always=False)


def todays_stations(area: Area, parameters: SiteParameters) -> list[Station]:
    return stations_at(area, area.sites.existing)


def todays_vehicles(area: Area, parameters: SiteParameters) -> list[Station]:
    """An existing site with no number of vehicles has one; with 0 it stands empty."""
    vehicles = np.minimum(area.sites.numbers("vehicles", 1), MOST_VEHICLES) * area.sites.existing
    return with_vehicles(area, vehicles.astype(np.intp))


def with_vehicles(area: Area, vehicles: Ints) -> list[Station]:
    return [
        {"site": area.sites.ids[at], "vehicles": int(vehicles[at])}
        for at in np.flatnonzero(vehicles)
    ]


def stations_do(amount: int, one: str, many: str) -> str:
    return f"{sentence(count(amount, 'station'))} {verb(amount, one, many)}"


def within_words(area: Area, standard: Floats) -> str:
    if (standard == standard[0]).all():
        return f"within {span(standard[0], area.unit)}"
    return "within their standards"


def harm_rows(area: Area, parameters: SiteParameters, rules: SiteRules) -> Bools:
    """Return a row for each set of sites of which one must open, to keep within `most_harm`."""
    harmless = parameters.harmless(area)
    rows = harmless[~(harmless & rules.pinned).any(axis=1) & ~harmless.all(axis=1)]
    return np.unique(rows, axis=0)


def harm_conflict(
    area: Area, parameters: SiteParameters, rules: SiteRules, watch: Watch
) -> Solution | None:
    """Return why the rules on sites, or the limit on harm, allow no plan, if they do not."""
    if conflict := rule_conflict(area, rules):
        return conflict
    if parameters.most_harm is None or not len(rows := harm_rows(area, parameters, rules)):
        return None
    fewest = cheapest_cover(
        Cover(rows, np.ones(len(area.sites)), replace(rules, most=None)), watch.quiet()
    )
    if fewest.status != "infeasible" and (fewest.bound or 0) <= rules.limit + 1e-6:
        return None
    needs = (
        f" It takes {count(int(fewest.plan.sum()), 'station')}." if fewest.plan is not None else ""
    )
    return no_plan(
        f"No plan keeps every zone within {span(parameters.most_harm)} of today.{needs} Allow more "
        "stations, or more harm."
    )


def harmless_times(area: Area, parameters: SiteParameters) -> Floats:
    """Return the times with no route where a zone would lose more than `most_harm`."""
    times = parameters.times(area)
    return (
        times
        if parameters.most_harm is None
        else np.where(parameters.harmless(area), times, np.inf)
    )
