"""Why some zones cannot be reached, and the smallest change that would reach them."""

from dataclasses import replace

import numpy as np

from desktop_app.base.words import at_least, count, number, sentence, verb
from desktop_app.kit.plans import no_plan, zone_names
from desktop_app.model.area import Area
from desktop_app.sdk.plugin_api import Solution
from solvers.arrays import Bools, Floats, within
from solvers.covering.set_cover import Cover, cheapest_cover
from solvers.site_rules import SiteRules
from solvers.watch import Watch

_ORDINALS = {1: "nearest", 2: "second nearest", 3: "third nearest"}
REMEDY_SECONDS = 20


def time_needed(times: Floats, usable: Bools, cover: int = 1) -> Floats:
    """Return the least standard at which `cover` usable sites reach each zone."""
    if cover == 1:
        return times.min(axis=1, where=usable, initial=np.inf)
    if cover > usable.sum():
        return np.full(len(times), np.inf)
    return np.partition(times[:, usable], cover - 1, axis=1)[:, cover - 1]


def out_of_reach(
    area: Area,
    times: Floats,
    usable: Bools,
    standard: Floats,
    cover: int = 1,
    name: str = "the standard",
    by_zone: bool = True,
) -> str:
    """Say which zones no plan can reach; nothing if there are none.

    `by_zone` says whether a zone's own standard overrides the one of this `name`.
    """
    needed = time_needed(times, usable, cover)
    lost = ~within(needed, standard)
    unit = area.unit
    if not lost.any():
        return ""
    if np.isinf(needed).any():
        return without_route(area, np.isinf(needed), cover)
    worst = int(np.where(lost, needed, -1).argmax())
    zone = area.zones.labels[worst]
    site = area.sites.labels[int((usable & (times[worst] == needed[worst])).argmax())]
    same = (standard[lost] == standard[worst]).all()
    limit = f"{number(standard[worst])} {unit}" if same else "their standards"
    backup = f" from {count(cover, 'station')}" if cover > 1 else ""
    whose = "Its" if lost.sum() == 1 else f"The worst is {zone}: its"
    remedy = f"Raise {name} to {at_least(needed[worst])} {unit}"
    if by_zone and np.isfinite(area.zones.numbers("standard")[lost]).any():
        remedy += ", also where these zones have their own"
    return (
        f"No plan reaches {zone_names(area, lost)} within {limit}{backup}. {whose} "
        f"{_ORDINALS.get(cover, f'{cover}th nearest')} usable site, {site}, is "
        f"{number(needed[worst])} {unit} away. {remedy}, or allow a site nearer to {zone}."
    )


def without_route(area: Area, zones: Bools, cover: int = 1) -> str:
    sites = "any usable site" if cover == 1 else f"{count(cover, 'usable site')}"
    return (
        f"No plan exists. {sentence(zone_names(area, zones))} "
        f"{verb(int(zones.sum()), 'has', 'have')} no route from {sites}. Give travel times "
        f"for {verb(int(zones.sum()), 'it', 'them')}, or allow more sites."
    )


def too_few_stations(reach: Bools, rules: SiteRules, goal: str, watch: Watch) -> tuple[str, int]:
    """Explain a limit on stations under which no plan does what `goal` says.

    Also return how many stations would do: all the sites, where no cover was found in time.
    """
    cause = f"No plan with {count(rules.limit, 'station')} {goal}."
    watch.impossible(f"{cause} Raise Stations.")
    problem = Cover(reach, np.ones(reach.shape[1]), replace(rules, most=None))
    found = cheapest_cover(problem, watch.quiet(REMEDY_SECONDS))
    if not found.objective:
        return f"{cause} Raise Stations.", reach.shape[1]
    enough = round(found.objective)
    return f"{cause} Raise Stations to {enough}.", enough


def routes_missing(
    area: Area, times: Floats, wanted: Bools, rules: SiteRules, watch: Watch
) -> Solution:
    """Explain why no plan gives every `wanted` zone a route."""
    routes = np.isfinite(times) & rules.usable
    if (lost := wanted & ~routes.any(axis=1)).any():
        return no_plan(without_route(area, lost))
    goal = "has a route to every zone, since some parts of the area have no route between them"
    message, _ = too_few_stations(routes[wanted], rules, goal, watch)
    return no_plan(message)
