"""Search for the least total cost by swaps whose gains are kept up to date, compiled.

The tables are Resende and Werneck's (2007). Each round shakes a few stations, descends, and is
undone if it ends too much worse.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled
from solvers.site_rules import SiteRules

_LONGEST_DESCENT = 40
# These are NumPy's own, since Numba compiles a function anew for each plain constant passed to it.
_PUT_IN = np.True_
_TAKE_OUT = np.False_
_NO_SLOT = np.intp(-1)


class Nearest(NamedTuple):
    """Zone z's sites, from the cheapest, start at `starts[z]`. Any other costs its `ceiling`."""

    starts: Ints
    site: NDArray[np.uint32]
    cost: Floats
    ceiling: Floats
    # A row per site.
    costs: Floats


class Plan(NamedTuple):
    """Each station has a slot; the last slot stands for none. A closed site's `slot` is -1.

    Swapping a slot for a site saves gain[site] + extra[slot, site] - loss[slot].
    """

    stations: Ints
    slot: Ints
    first: Ints
    second: Ints
    paid: Floats
    backup: Floats
    gain: Floats
    loss: Floats
    extra: Floats
    # The slots whose best swap may have changed.
    stirred: Bools


class Limits(NamedTuple):
    pinned: Bools
    usable: Bools
    today: Bools
    keep: int


class Exchanges:
    """`opened` must keep the rules. It sets the number of stations."""

    def __init__(self, costs: Floats, rules: SiteRules, opened: Bools) -> None:
        sites, zones = costs.shape
        size = int(opened.sum())
        # A zone is seldom served from far beyond its share of the sites, so its list is cut short.
        most = min(sites, 40 + 3 * sites // size)
        self._nearest = _nearest(costs, rules.usable, most)
        self._limits = Limits(
            rules.pinned.copy(), rules.usable.copy(), rules.today.copy(), rules.keep
        )
        self._plan = Plan(
            stations=np.zeros(size, np.intp),
            slot=np.zeros(sites, np.intp),
            first=np.zeros(zones, np.intp),
            second=np.zeros(zones, np.intp),
            paid=np.zeros(zones),
            backup=np.zeros(zones),
            gain=np.zeros(sites),
            loss=np.zeros(size + 1),
            extra=np.zeros((size + 1, sites)),
            stirred=np.zeros(size + 1, bool),
        )
        self._seed = 0

    def descended(self, opened: Bools) -> Bools:
        """Start anew from this plan, and return the first that no swap betters."""
        _start(self._nearest, self._plan, np.flatnonzero(opened))
        _settle(self._nearest, self._plan, self._limits)
        return self._plan.slot >= 0

    def shaken(self, rounds: int, heat: float, favoured: Ints) -> Bools:
        """Go on from the last plan, and return the best on the way. `heat` is a loss to bear."""
        self._seed += 1
        return _shake(self._nearest, self._plan, self._limits, rounds, heat, favoured, self._seed)


def _nearest(costs: Floats, usable: Bools, most: int) -> Nearest:
    ceiling = costs.max(axis=0)
    sites = np.flatnonzero(usable)
    sizes, found_sites, found_costs = [], [], []
    for start in range(0, costs.shape[1], 256):
        block = np.ascontiguousarray(costs[sites, start : start + 256].T)
        top = ceiling[start : start + 256, None]
        # Where sites tie, as in covering, all that cost less than the ceiling count alike.
        width = max(most, int((block == block.min(axis=1, keepdims=True)).sum(axis=1).max()))
        order = np.broadcast_to(np.arange(len(sites)), block.shape)
        if width < len(sites) / 2:
            order = np.argpartition(block, width, axis=1)[:, :width]
            block = np.take_along_axis(block, order, 1)
        rank = np.argsort(block, axis=1)[:, :width]
        block = np.take_along_axis(block, rank, 1)
        useful = block < top
        sizes.append(useful.sum(axis=1))
        found_sites.append(sites[np.take_along_axis(order, rank, 1)[useful]].astype(np.uint32))
        found_costs.append(block[useful])
    starts = np.append(0, np.cumsum(np.concatenate(sizes)))
    return Nearest(starts, np.concatenate(found_sites), np.concatenate(found_costs), ceiling, costs)


@compiled
def _tally(nearest: Nearest, plan: Plan, zones: Ints, is_new: np.bool_) -> None:
    """Take zones out of the tables, or find their two stations anew and put them in."""
    sign = 1.0 if is_new else -1.0
    for zone in zones:
        site = nearest.site[nearest.starts[zone] : nearest.starts[zone + 1]]
        cost = nearest.cost[nearest.starts[zone] : nearest.starts[zone + 1]]
        if is_new:
            first = second = len(plan.stations)
            paid = backup = nearest.ceiling[zone]
            for at in range(len(site)):
                if plan.slot[site[at]] >= 0:
                    if first < len(plan.stations):
                        second = plan.slot[site[at]]
                        backup = cost[at]
                        break
                    first = plan.slot[site[at]]
                    paid = cost[at]
            for slot in range(len(plan.stations) if second == len(plan.stations) else 0):
                # The list may have been cut short before these.
                stays = (
                    nearest.costs[plan.stations[slot], zone]
                    if len(site) and cost[-1] > cost[0]
                    else backup
                )
                if slot != first and stays < paid:
                    second, backup, first, paid = first, paid, slot, stays
                elif slot != first and stays < backup:
                    second, backup = slot, stays
            plan.first[zone] = first
            plan.second[zone] = second
            plan.paid[zone] = paid
            plan.backup[zone] = backup

        paid = plan.paid[zone]
        backup = plan.backup[zone]
        extra = plan.extra[plan.first[zone]]
        plan.loss[plan.first[zone]] += sign * (backup - paid)
        plan.stirred[plan.first[zone]] = True
        for at in range(len(site)):
            if cost[at] >= backup:
                break
            plan.gain[site[at]] += sign * max(paid - cost[at], 0.0)
            extra[site[at]] += sign * (backup - max(cost[at], paid))


@compiled
def _start(nearest: Nearest, plan: Plan, stations: Ints) -> None:
    plan.slot[:] = -1
    for slot in range(len(stations)):
        plan.stations[slot] = stations[slot]
        plan.slot[stations[slot]] = slot
    plan.gain[:] = 0
    plan.loss[:] = 0
    plan.extra[:] = 0
    _tally(nearest, plan, np.arange(len(plan.paid)), _PUT_IN)


@compiled
def _swap(nearest: Nearest, plan: Plan, slot: int, site: int) -> None:
    zones = np.empty(len(plan.paid), np.intp)
    size = 0
    for zone in range(len(zones)):
        zones[size] = zone
        is_its = (plan.first[zone] == slot) | (plan.second[zone] == slot)
        size += is_its | (nearest.costs[site, zone] < plan.backup[zone])
    _tally(nearest, plan, zones[:size], _TAKE_OUT)
    plan.slot[plan.stations[slot]] = -1
    plan.stations[slot] = site
    plan.slot[site] = slot
    _tally(nearest, plan, zones[:size], _PUT_IN)
    plan.stirred[slot] = True


@compiled
def _must_stay_todays(plan: Plan, limits: Limits, slot: int) -> bool:
    if limits.keep == 0 or not limits.today[plan.stations[slot]]:
        return False
    return limits.today[plan.stations].sum() <= limits.keep


@compiled
def _best_swap(plan: Plan, limits: Limits, held: int | np.intp, least: float) -> tuple[int, int]:
    """Look at the stirred slots, and at the one that is missed least. The slot `held` stays."""
    size = len(plan.stations)
    plan.stirred[plan.loss[:size].argmin()] = True
    best_slot = best_site = -1
    best = least
    for slot in range(size):
        if not plan.stirred[slot] or slot == held or limits.pinned[plan.stations[slot]]:
            continue

        only_today = _must_stay_todays(plan, limits, slot)
        extra = plan.extra[slot]
        bar = plan.loss[slot] + least
        plan.stirred[slot] = False
        for site in range(len(extra)):
            saving = plan.gain[site] + extra[site]
            if saving > bar and plan.slot[site] < 0 and limits.usable[site]:
                if only_today and not limits.today[site]:
                    continue
                plan.stirred[slot] = True
                if saving - plan.loss[slot] > best:
                    best = saving - plan.loss[slot]
                    best_slot = slot
                    best_site = site
    return best_slot, best_site


@compiled
def _settle(nearest: Nearest, plan: Plan, limits: Limits) -> None:
    for _ in range(20 * len(plan.stations) + 100):
        least = 1e-9 * plan.paid.sum()
        slot, site = _best_swap(plan, limits, _NO_SLOT, least)
        if slot < 0:
            plan.stirred[:] = True
            slot, site = _best_swap(plan, limits, _NO_SLOT, least)
        if slot < 0:
            return
        _swap(nearest, plan, slot, site)


@compiled
def _shake(
    nearest: Nearest,
    plan: Plan,
    limits: Limits,
    rounds: int,
    heat: float,
    favoured: Ints,
    seed: int,
) -> Bools:
    np.random.seed(seed)
    total = least = plan.paid.sum()
    best = plan.slot >= 0
    done = np.empty((_LONGEST_DESCENT, 2), np.intp)
    for _ in range(rounds):
        plan.stirred[:] = False
        steps = 0
        held = -1
        zone = np.random.randint(len(plan.paid))
        for _ in range(np.random.randint(1, 4)):
            slot, site = _a_shake(nearest, plan, zone, favoured)
            is_free = slot < len(plan.stations) and not limits.pinned[plan.stations[slot]]
            if is_free and plan.slot[site] < 0 and limits.usable[site]:
                if _must_stay_todays(plan, limits, slot) and not limits.today[site]:
                    continue
                done[steps] = slot, plan.stations[slot]
                steps += 1
                held = slot
                _swap(nearest, plan, slot, site)

        while 0 < steps < _LONGEST_DESCENT:
            # The last slot to move waits, or the descent would only put it back.
            slot, site = _best_swap(plan, limits, held, 1e-9 * total)
            if slot >= 0:
                done[steps] = slot, plan.stations[slot]
                steps += 1
                _swap(nearest, plan, slot, site)
            elif held >= 0:
                plan.stirred[held] = True
                held = -1
            else:
                break

        now = plan.paid.sum()
        if now <= total - heat * np.log(np.random.random()):
            total = now
        else:
            for step in range(steps - 1, -1, -1):
                _swap(nearest, plan, done[step, 0], done[step, 1])
        if total < least:
            least = total
            best = plan.slot >= 0
    return best


@compiled
def _a_shake(nearest: Nearest, plan: Plan, zone: int, favoured: Ints) -> tuple[int, int]:
    """Return a slot and its new site: mostly near this zone, and sometimes far apart."""
    chance = np.random.random()
    size = nearest.starts[zone + 1] - nearest.starts[zone]
    reach = min(size, 3 + 3 * len(plan.slot) // len(plan.stations))
    site = np.random.randint(len(plan.slot))
    if chance < 0.3 and len(favoured):
        site = favoured[np.random.randint(len(favoured))]
    elif reach:
        site = nearest.site[nearest.starts[zone] + np.random.randint(reach)]

    slots = len(plan.stations)
    if chance > 0.85:
        return np.random.randint(slots), site
    if chance > 0.6:
        return plan.first[zone] if chance > 0.7 else plan.second[zone], site
    return int((plan.extra[:slots, site] - plan.loss[:slots]).argmax()), site
