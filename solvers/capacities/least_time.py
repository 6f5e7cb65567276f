"""The p-median in which no station takes more demand than it has room for."""

import math
import threading
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import TOLERANCE, Bools, Floats, Ints, mask_of, within
from solvers.beside import LOADING_SECONDS, Turns, beside
from solvers.covering.p_median import least_time
from solvers.site_rules import SiteRules
from solvers.watch import GAP, Outcome, Watch, gap_closed, settled

# HiGHS would need gigabytes for more, and would not finish.
MOST_PAIRS = 1_500_000
# From this many pairs on, the compiled loops may repay the time that they take to load.
_LARGE = 1500
# The plan that ignores capacities is only a start.
_FREE_SECONDS = 1.0
_FIRST_PLAN_SECONDS = 3.0


class Assigned(NamedTuple):
    """The open sites, and each zone's site; -1 for a zone without demand."""

    opened: Bools
    site: Ints


def least_time_within_capacity(
    times: Floats, demand: Floats, capacity: Floats, rules: SiteRules, watch: Watch
) -> Outcome[Assigned]:
    """No zone is split. A capacity of inf means no limit."""
    roomiest = rules.best(-capacity, rules.limit)
    if not within(demand.sum(), capacity[roomiest].sum()):
        return Outcome("infeasible")
    fitting = np.where(within(demand[:, None], capacity), times, np.inf)
    free = least_time(fitting, demand, rules, watch.quiet(min(watch.remaining / 3, _FREE_SECONDS)))
    if free.status == "stopped":
        # Where routes are missing, even a plan that reaches every zone takes a search.
        free = least_time(fitting, demand, rules, watch.quiet(min(watch.remaining / 2, 30)))
    if free.plan is None or free.bound is None:
        return Outcome(free.status)
    bound = free.bound
    watch.bound(bound)
    best = _BestAssigned(times, demand, capacity, watch)
    for opened in (free.plan, roomiest):
        packed = _packed(fitting, demand, capacity, opened)
        if packed is not None:
            best.offer(Assigned(opened, packed))
    if best.plan is None and (packed := _crammed(fitting, demand, capacity, roomiest)) is not None:
        best.offer(Assigned(roomiest, packed))
    useful = np.isfinite(fitting) & rules.usable & (demand > 0)[:, None]
    pairs = int(useful.sum())
    best.bound = bound

    def by_mip(seconds: float) -> bool:
        """Return whether it is proven that no plan exists."""
        if best.is_proven:
            return False
        zone, site = np.nonzero(useful)
        found = _improve_by_mip(best, zone, site, rules, watch.briefly(seconds))
        best.raise_bound(found.bound or 0.0)
        return found.status == "infeasible" and best.plan is None

    if pairs < 3 * _LARGE and by_mip(math.inf if pairs < _LARGE else 2 * LOADING_SECONDS):
        return Outcome("infeasible")
    if pairs >= _LARGE and not best.is_proven:
        _search_compiled(best, fitting, rules, [free.plan, roomiest])
        # Where the zones barely fit, only HiGHS may find how, or prove that they cannot.
        if best.plan is None and pairs <= MOST_PAIRS and by_mip(math.inf):
            return Outcome("infeasible")
    bound = best.bound
    if best.plan is None:
        return Outcome("stopped", bound=bound)
    return settled(best.plan, best.total, min(bound, best.total))


class _BestAssigned:
    """The best plan within the capacities so far, reported as it improves."""

    def __init__(self, times: Floats, demand: Floats, capacity: Floats, watch: Watch) -> None:
        self.times = times
        self.demand = demand
        self.capacity = capacity
        self.watch = watch
        self.plan: Assigned | None = None
        self.total = math.inf
        self.bound = 0.0
        self.zones = np.flatnonzero(demand > 0)
        # Whether every cost is a whole number, so that a better plan is better by at least 1.
        self.is_whole = False
        self._lock = threading.Lock()

    @property
    def enough(self) -> float:
        """A bound this high leaves no room for a better plan."""
        if self.plan is None:
            return math.inf

        slack = GAP / 2 * self.total
        return self.total - max(slack, self.is_whole * (1 - 1e-6 - 1e-10 * self.total))

    @property
    def is_proven(self) -> bool:
        return self.plan is not None and gap_closed(self.total, self.bound)

    def offer_sites(self, sites: Ints, site: Ints) -> None:
        """`site` is that of each zone with demand."""
        assigned = np.full(len(self.demand), -1)
        assigned[self.zones] = site
        self.offer(Assigned(mask_of(sites, len(self.capacity)), assigned))

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            bound = self.total if bound >= self.enough else bound
            if bound > self.bound:
                self.bound = bound
                self.watch.bound(self.bound)

    def offer(self, plan: Assigned) -> None:
        zones = self.zones
        total = float(self.times[zones, plan.site[zones]] @ self.demand[zones])
        with self._lock:
            if total < self.total and len(self.overloaded(plan)) == 0:
                self.plan = plan
                self.total = total
                self.watch.plan(plan, total)

    def overloaded(self, plan: Assigned) -> Ints:
        zones = self.zones
        load = np.bincount(plan.site[zones], self.demand[zones], len(self.capacity))
        return np.flatnonzero(~within(load.astype(float), self.capacity))


def _search_compiled(
    best: _BestAssigned, times: Floats, rules: SiteRules, starts: list[Bools]
) -> None:
    """Anneal on one core, while the other bounds by knapsacks. Once plans stop coming, both do."""
    from solvers.capacities.proving import Proof
    from solvers.capacities.searching import Annealer

    watch = best.watch
    demand = best.demand[best.zones]
    costs = times[best.zones] * demand[:, None]
    # A shade under the check's own limit, since loads are summed in another order there.
    room = np.minimum(best.capacity, demand.sum()) * (1 + TOLERANCE / 2)
    best.is_whole = all(np.allclose(row, row.round(), rtol=1e-13, atol=0) for row in costs)
    annealer = Annealer(costs, demand, room, rules, best.offer_sites)
    if best.plan is not None:
        annealer.adopt(np.flatnonzero(best.plan.opened), best.plan.site[best.zones])
    for turn, opened in enumerate(starts * 5):
        if not watch.expired and (turn < len(starts) or not annealer.has_started):
            annealer.start_from(opened)
    # A plan that fits may still use missing routes, which the annealing then works off.
    for opened in () if annealer.has_started else starts:
        for pack in (_packed, _crammed):
            site = pack(np.minimum(times, 1e100), best.demand, best.capacity, opened)
            if site is not None:
                annealer.adopt(np.flatnonzero(opened), site[best.zones])
    patience = watch.quiet(_FIRST_PLAN_SECONDS)
    while best.plan is None and annealer.has_started and not patience.expired:
        annealer.step()
    if best.plan is None or watch.expired:
        return

    paid = costs[np.arange(len(demand)), best.plan.site[best.zones]]
    loads = demand, _most_whole_load(best.capacity, demand)
    proof = Proof(costs, loads, rules, paid + 0.3 * paid.mean(), best, annealer.take_hint)
    turns = Turns()

    def second_core() -> bool:
        if turns.is_for_plans(best.total):
            annealer.step()
        else:
            proof.tree.step()
        return not watch.expired

    with beside(second_core):
        while proof.tree.step():
            pass


def _improve_by_mip(
    best: _BestAssigned, zone: Ints, site: Ints, rules: SiteRules, watch: Watch
) -> Outcome[Floats]:
    """Offer `best` the plans that HiGHS finds with these pairs of `zone` and `site`."""
    sites = len(best.capacity)

    def plan_of(columns: Floats) -> Assigned:
        used = columns[sites:] > 0.5
        assigned = np.full(len(best.demand), -1)
        assigned[zone[used]] = site[used]
        return Assigned(columns[:sites] > 0.5, assigned)

    def on_report(kind: str, news: Any) -> None:
        if kind == "plan":
            columns, _ = news
            best.offer(plan_of(columns))
        elif kind == "bound":
            best.raise_bound(news)

    model = _capacity_model(zone, site, best.times, best.demand, best.capacity, rules)
    start = None
    if best.plan is not None:
        start = np.append(best.plan.opened, best.plan.site[zone] == site)
    while True:
        inner = Watch(watch.remaining, on_report)
        found = mip.solve(model, inner, start, mip_feasibility_tolerance=1e-9)
        if found.plan is None:
            return found
        plan = plan_of(found.plan)
        best.offer(plan)
        overloaded = best.overloaded(plan)
        if len(overloaded) == 0:
            return found
        # These loads passed only by HiGHS's tolerance, so rule each of them out.
        for station in overloaded:
            own = (site == station) & (plan.site[zone] == station)
            row = np.append(np.zeros(sites), own)
            model = model.with_rows(mip.Rows(row[None, :], high=own.sum() - 1.0))


def _packed(times: Floats, demand: Floats, capacity: Floats, opened: Bools) -> Ints | None:
    """Give each zone its nearest station with room, those with most to lose first."""
    stations = np.flatnonzero(opened)
    times = times[:, stations]
    room = _most_load(capacity[stations])
    near = np.sort(np.minimum(times, 1e300), axis=1)
    regret = near[:, min(1, len(stations) - 1)] - near[:, 0]
    site = np.full(len(demand), -1)
    for zone in np.argsort(-regret, kind="stable"):
        if demand[zone] > 0:
            choices = np.where(room >= demand[zone], times[zone], np.inf)
            choice = choices.argmin()
            if np.isinf(choices[choice]):
                return None
            site[zone] = stations[choice]
            room[choice] -= demand[zone]
    return site


def _crammed(times: Floats, demand: Floats, capacity: Floats, opened: Bools) -> Ints | None:
    """Give each zone, largest first, to the station with most room, however far that is."""
    stations = np.flatnonzero(opened)
    routes = np.isfinite(times[:, stations])
    room = _most_load(np.minimum(capacity[stations], demand.sum()))
    site = np.full(len(demand), -1)
    for zone in np.argsort(-demand, kind="stable")[: np.count_nonzero(demand)]:
        choice = np.where(routes[zone], room, -1).argmax()
        if not routes[zone, choice] or room[choice] < demand[zone]:
            return None
        site[zone] = stations[choice]
        room[choice] -= demand[zone]
    return site


def _most_load(capacity: Floats) -> Floats:
    """Return the largest loads that the check of a plan takes to be `within` the capacities."""
    return capacity * (1 + TOLERANCE)


def _most_whole_load(capacity: Floats, demand: Floats) -> Floats:
    """Whole loads cannot use a fraction of room, and bounds are tighter without it."""
    most = _most_load(np.minimum(capacity, demand.sum()))
    return np.floor(most) if (demand == demand.round()).all() else most


def _capacity_model(
    zone: Ints, site: Ints, times: Floats, demand: Floats, capacity: Floats, rules: SiteRules
) -> mip.Model:
    sites = len(capacity)
    pair = np.arange(len(zone))
    width = sites + len(pair)
    unit = demand[demand > 0].mean()
    _, row = np.unique(zone, return_inverse=True)
    most_load = _most_whole_load(capacity, demand)
    room = sparse.diags_array(most_load / unit, shape=(sites, width))
    is_open = mip.entries(pair, site, 1, (len(pair), width))
    is_used = mip.entries(pair, sites + pair, 1, (len(pair), width))
    sites_per_zone = mip.entries(row, sites + pair, 1, (row.max() + 1, width))
    load = mip.entries(site, sites + pair, demand[zone] / unit, (sites, width))
    rows = (
        mip.Rows(sites_per_zone, low=1, high=1),
        mip.Rows(room - load, low=0),
        mip.Rows(is_open - is_used, low=0),
        *replace(rules, most=rules.limit).rows(),
    )
    cost = np.append(np.zeros(sites), times[zone, site] * demand[zone])
    low, high = rules.limits(len(pair))
    return mip.Model(cost, rows, low=low, high=high)
